"""The book's answer boxes in Chromium, held to the verdicts of the notebook's `check`."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest

from survlab.teaching import Checks, book, files
from survlab.teaching.answers import read_numbers
from survlab.teaching.book.boxes import answer_box
from survlab.teaching.questions import Choice, Function

STATIC = Path(book.__file__).with_name("static") / "pages"
WEEKS = sorted(files.course_dir().glob("week[0-9][0-9]_*"))
MARKUP = '<img src=x onerror="window.ran = true"></form></script> $x$ &amp; "'

SUBMIT = """(answers) => answers.map(([label, text]) => {
  const form = [...document.forms].find((form) => form.dataset.label === label);
  form.querySelector("input").value = text;
  form.requestSubmit();
  return form.querySelector("output").textContent.trim();
})"""


def unusual_checks():
    """Questions with what no sheet may have: infinities, zeros, nested values and markup."""
    check = Checks()
    check.number("a", -0.25, mistakes={MARKUP: 4})
    check.numbers("b", {"Rate": 0.5, "se": 1250}, mistakes={"A variance.": {"se": 1250**2}})
    check.numbers("c", [[0, np.inf], [1000, np.nan]], mistakes={"Finite.": [0, 9, 1000, 1]})
    check.numbers("d", {"limits": [1, 2], "n": 30}, atol=0, mistakes={"Few.": {"n": 3}})
    check.numbers("e", np.arange(12), atol=0.02, rtol=0.01, mistakes={"Ones.": np.ones(12)})
    check.choice("f", "-1", mistakes={MARKUP: "1"}, options=["no effect"], synonyms={"x": "-1"})
    return check


@pytest.fixture
def open_boxes(browser, tmp_path):
    """A function that opens a page of a sheet's boxes, from disk and offline."""
    errors = []
    with browser.new_context(offline=True) as context:
        tab = context.new_page()
        tab.on("pageerror", lambda error: errors.append(error))

        def open_page(check):
            scripts = [(STATIC / name).as_uri() for name in ("boxes.js", "verdicts.js")]
            html = [f'<script src="{script}"></script>' for script in scripts]
            html += [answer_box(label, q.as_data()) for label, q in check.questions.items()]
            (tmp_path / "page.html").write_text("\n".join(html), encoding="utf-8")
            tab.goto((tmp_path / "page.html").as_uri())
            return tab

        yield open_page
    assert errors == []


def attempts(question):
    """Every declared answer and mistake, and others on both sides of each rule."""
    if isinstance(question, Choice):
        for word in [*question.options, *question.synonyms, "constructor"]:
            yield from [word, f" ({word.upper()}). ", word.replace(" ", "-"), f"{word}s"]
        return
    right = read_numbers(question.answer, question.answer)
    mistakes = [read_numbers(wrong, question.answer) for wrong in question.mistakes.values()]
    for values in [right, *mistakes]:
        yield values.tolist()
        for figures in range(1, 7):
            yield [float(f"{x:.{figures}g}") for x in values]
    changed = [right * factor for factor in (100, 0.01, -1, 0, np.nan, np.inf)]
    changed += [right * (1 + step) for step in np.geomspace(1e-7, 1, 22)]
    changed += [right + step for step in (-0.8, -0.021, 1e-9, 0.019, 0.4, 1)]
    for values in changed:
        for chosen in [True, *np.eye(right.size, dtype=bool)[:3]]:
            yield np.where(chosen, values, right).tolist()
    yield from [right[::-1].tolist(), [*right.tolist(), 1.0]]
    yield (right * np.resize([100, 7, 0.01], right.size)).tolist()
    if isinstance(question.answer, dict) and len(question.answer) == right.size:
        named = dict(zip(question.answer, right.tolist(), strict=True))
        yield from [dict(reversed(named.items())), named | {"other": 1.0}]


@pytest.mark.parametrize("week", [*WEEKS, None], ids=lambda week: week.name if week else "unusual")
def test_a_box_says_what_the_notebook_says(open_boxes, week):
    check = runpy.run_path(str(week / "checks.py"))["check"] if week else unusual_checks()
    boxed = {label: q for label, q in check.questions.items() if not isinstance(q, Function)}
    with np.errstate(invalid="ignore"):
        cases = [(label, answer) for label, q in boxed.items() for answer in attempts(q)]
    typed = [(label, a if isinstance(a, str) else json.dumps(a)) for label, a in cases]
    shown = open_boxes(check).evaluate(SUBMIT, [list(pair) for pair in typed])
    expected = [repr(check(label, answer)) for label, answer in cases]
    assert [row for row in zip(typed, shown, expected, strict=True) if row[1] != row[2]] == []
    for label, question in boxed.items():
        declared = [f"{label}: wrong. {message}" for message in question.mistakes]
        assert {f"{label}: right.", *declared} <= set(shown)


@pytest.mark.parametrize(
    ("label", "typed", "verdict"),
    [
        ("a", "-1/4", "right."),
        ("a", " \u22121 / 4 ", "right."),
        ("a", "-.25", "right."),
        ("a", "x = -2.5E-1", "right."),
        ("b", "0.5 1250", "right."),
        ("b", "(1/2; 1.25e3)", "right."),
        ("b", "se = 1250, rate: 0.5", "right."),
        ("c", "0, inf, 1000, nan", "right."),
        ("d", "n = 30, limits = (1, 2)", "right."),
        ("a", "", "not attempted. Type your answer"),
        ("a", "...", "not attempted. Type your answer"),
        ("f", "()", "not attempted. Type your answer"),
        ("a", "-25%", "wrong. Expected a number, but got a percentage."),
        ("a", "-0,25", "wrong. Expected one number, but got 2. A comma separates"),
        ("b", "0.5, 1,250", "wrong. Expected 2 numbers (rate, se), but got 3. A comma separates"),
        ("b", "rate = 0.5, rate = 1250", "wrong. Expected the names rate, se."),
        ("a", "0 - 0.25", 'wrong. Cannot read "-".'),
        ("a", "-0.25 days", 'wrong. Cannot read "days".'),
        ("a", "-1/2/2", 'wrong. Cannot read "-1/2/2".'),
        ("a", "0x4", 'wrong. Cannot read "0x4".'),
    ],
)
def test_a_box_reads_numbers_as_people_type_them(open_boxes, label, typed, verdict):
    (shown,) = open_boxes(unusual_checks()).evaluate(SUBMIT, [[label, typed]])
    assert shown.startswith(f"{label}: {verdict}")


def test_enter_gives_a_verdict_and_an_edit_withdraws_it(open_boxes):
    tab = open_boxes(unusual_checks())
    address, box, output = tab.url, tab.get_by_label("Answer b"), tab.locator("output").nth(1)
    box.fill("0.5, 1250")
    box.press("Enter")
    assert output.inner_text().strip() == "b: right."
    box.press("0")
    assert output.inner_text() == "2 numbers, separated by commas: Rate, se."
    assert tab.url == address


def test_what_is_typed_or_declared_stays_text(open_boxes):
    tab = open_boxes(unusual_checks())
    answers = [["a", "<b>bold</b>"], ["a", "<i>"], ["a", MARKUP], ["f", MARKUP], ["a", "4"]]
    _, quoted, _, _, declared = tab.evaluate(SUBMIT, answers)
    assert 'Cannot read "<i>"' in quoted
    assert declared == f"a: wrong. {MARKUP}"
    assert tab.locator("img, b, i").count() == 0
    assert tab.evaluate("window.ran") is None
