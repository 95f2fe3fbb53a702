"""The source of each week's slides. tests/browser/test_slides.py tests how they look."""

import re
from decimal import Decimal

import pytest

from survlab.teaching import files, notebooks
from survlab.teaching.book import slides
from survlab.teaching.book.contents import read_contents

MINUTES = 50  # in a teaching hour
MOST_WORDS = 75  # on a slide, a formula counting as one
NUMBER = re.compile(r"\d+(?:(?:,|\{,\})\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?")

LECTURES = [p for p in read_contents(files.course_dir(), True)[1] if p.source.stem == "lecture"]
every_week = pytest.mark.parametrize("lecture", LECTURES, ids=lambda p: p.source.parent.name)


def source(lecture):
    assert lecture.slides, "the week has no slides.md"
    return lecture.slides.read_text(encoding="utf-8")


def deck(lecture):
    """The text of each slide, from its title to its notes."""
    return re.split(r"(?m)^(?=## )", source(lecture))


def core(lecture):
    """The cells before Going further, with their stored outputs."""
    cells = notebooks.read(lecture.source).cells
    return cells[: [cell.source.split("\n")[0] for cell in cells].index("## Going further")]


@every_week
def test_the_deck_has_the_frame_of_its_lecture(lecture):
    titles = [slide.split("\n")[0] for slide in deck(lecture)]
    assert titles[0] == core(lecture)[0].source.split("\n")[0]
    assert titles[-2:] == ["## Usual mistakes", "## Summary"]
    assert len(set(titles)) == len(titles)
    assert not re.search(r"(?m)^###", source(lecture)), "every slide is a ## heading"


@every_week
def test_every_slide_has_timed_notes_and_each_hour_is_full(lecture):
    for slide in deck(lecture):
        notes = re.search(r"\n\n% \d min\. \S.*\n(% .*\n)*\s*\Z", slide)
        assert notes and len(slides.TIMING.findall(slide)) == 1, slide
        assert not re.search(r"[$\\`]", notes[0]), "the speaker's window shows plain text"
    hours = source(lecture).split(f"\n{slides.SECOND_HOUR}\n")
    assert [sum(map(int, slides.TIMING.findall(hour))) for hour in hours] == [MINUTES] * 2


@every_week
def test_a_slide_has_few_words(lecture):
    for slide in deck(lecture):
        shown = re.sub(r"(?ms)^```.*?^```|^(%|:::|##|\{\{)[^\n]*", "", slide)
        words = re.findall(r"\S*[A-Za-z]\S*", re.sub(r"\$\$[^$]+\$\$|\$[^$]+\$", "x", shown))
        assert len(words) <= MOST_WORDS, slide


@every_week
def test_every_demonstration_and_named_cell_of_the_core_is_shown_and_no_other(lecture):
    slides.check_slides(lecture)
    in_core = {cell.source for cell in core(lecture)}
    names = {name for name, cell in slides.named_cells(lecture).items() if cell.source in in_core}
    assert {found["name"] for found in slides.REFERENCE.finditer(source(lecture))} == names


@every_week
def test_a_prediction_comes_just_before_each_demonstration(lecture):
    awaited = {n for n, cell in slides.named_cells(lecture).items() if "@sl.explore" in cell.source}
    before = ""
    for slide in deck(lecture):
        if shown := awaited & {found["name"] for found in slides.REFERENCE.finditer(slide)}:
            assert before.startswith("## Predict: ") and "?" in before.split("\n% ")[0], slide
            awaited -= shown
        before = slide


def numbers(text):
    text = re.sub(r" *\\times *10\^\{?(-?\d+)", r"e\1", text)
    return [Decimal(re.sub(r"[{},]", "", number)) for number in NUMBER.findall(text)]


@every_week
def test_every_figure_typed_on_a_slide_is_in_the_core(lecture):
    """So a correction to the lecture cannot leave the slides behind. A figure may be rounded."""
    cells = core(lecture)
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    texts = [cell.source for cell in cells]
    texts += [output.get("text") or output.data["text/plain"] for output in outputs]
    known = [number * scale for number in numbers("\n".join(texts)) for scale in (1, 100)]
    unknown = []
    for number in numbers(source(lecture)):
        unit = Decimal(10) ** number.as_tuple().exponent
        is_small_count = unit == 1 and number <= 20
        if not is_small_count and all(abs(number - x) > unit / 2 for x in known):
            unknown.append(str(number))
    assert unknown == []
