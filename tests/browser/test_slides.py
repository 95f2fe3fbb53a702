"""Every deck in Chromium, opened from disk, with every outside request refused."""

import pytest

from survlab.teaching.files import course_dir

pytestmark = pytest.mark.book

PROJECTOR = {"viewport": {"width": 1280, "height": 720}}
WEEKS = sorted(week.name for week in course_dir().glob("week[0-9][0-9]_*"))
SLIDE = "section.present:not(.stack)"
EXAMPLE = "week05_kaplan_meier"


def open_deck(tab, site, week):
    tab.goto((site / week / "slides.html").as_uri())
    tab.wait_for_selector("body[data-typeset]", state="attached")


def turn_to(tab, index, step=99):
    """Show a slide, with all its steps unless told otherwise."""
    tab.evaluate(f"Reveal.slide({index}, 0, {step})")
    tab.evaluate("async () => { document.body.offsetHeight; await document.fonts.ready; }")
    return tab.locator(SLIDE)


def first_with(tab, selector):
    return tab.evaluate("(s) => Reveal.getSlides().findIndex((x) => x.querySelector(s))", selector)


def faults_of(slide):
    faults = [f"overflows at {part}" for part in slide.evaluate("overflowing")]
    faults += [f"not typeset: {text}" for text in slide.evaluate("untypeset")]
    if slide.evaluate("(s) => [...s.querySelectorAll('img')].some((i) => !i.naturalWidth)"):
        faults.append("a picture is missing")
    return faults


@pytest.mark.parametrize("week", WEEKS)
def test_every_slide_fits_and_is_typeset_and_every_slider_works(reader, site, week):
    assert '<a href="slides.html">Slides</a>' in (site / week / "lecture.html").read_text("utf-8")
    with reader(**PROJECTOR) as (tab, note):
        open_deck(tab, site, week)
        assert tab.locator("figure.explore").count() >= 2
        for index in range(tab.evaluate("Reveal.getTotalSlides()")):
            slide = turn_to(tab, index)
            for fault in faults_of(slide):
                note(fault)
            for slider in slide.get_by_role("slider").all():
                figure, default = slide.locator("figure.explore"), slider.input_value()
                shown = set()
                for value in ("0", slider.get_attribute("max"), default):
                    slider.fill(value)
                    tab.wait_for_function("(f) => settled(f)", arg=figure.element_handle())
                    shown.add(figure.locator("img").first.get_attribute("src"))
                if len(shown) < 2:
                    note(f"the slider {slider.get_attribute('aria-label')} changes nothing")


@pytest.mark.parametrize(
    ("html", "fault"),
    [
        ("<p>A line</p>" * 20, "overflows"),
        (f"<pre><code>{'x' * 120}</code></pre>", "overflows"),
        (rf"<p class='math display'>\[{'x + ' * 40}x\]</p>", "overflows"),
        (r"<p class='math'>\(\nosuchcommand\)</p>", "not typeset"),
        ("<p>$x^2$</p>", "not typeset"),
    ],
    ids=["tall", "long code", "wide formula", "unknown command", "left as TeX"],
)
def test_a_faulty_slide_is_found(reader, site, html, fault):
    with reader(**PROJECTOR) as (tab, _):
        open_deck(tab, site, EXAMPLE)
        slide = turn_to(tab, 1)
        slide.evaluate("(slide, html) => slide.insertAdjacentHTML('beforeend', html)", html)
        tab.evaluate("MathJax.typesetPromise([...document.querySelectorAll('.present > .math')])")
        assert [found for found in faults_of(slide) if found.startswith(fault)]


def test_a_derivation_appears_a_row_at_a_time(reader, site):
    with reader(**PROJECTOR) as (tab, _):
        open_deck(tab, site, EXAMPLE)
        index = first_with(tab, "mjx-mtr.fragment + mjx-mtr.fragment")
        rows = turn_to(tab, index, step=-1).locator("mjx-mtr")
        for count in range(1, 4):
            tab.keyboard.press("Space")
            rows.nth(count - 1).wait_for(state="visible")
            assert [row.is_visible() for row in rows.all()] == [i < count for i in range(3)]


def test_the_keys_turn_the_slides_again_after_a_slider_is_dragged(reader, site):
    with reader(**PROJECTOR) as (tab, _):
        open_deck(tab, site, EXAMPLE)
        index = first_with(tab, "figure.explore")
        slider = turn_to(tab, index).get_by_role("slider")
        slider.click()
        assert slider.input_value() != "0"
        tab.wait_for_function("document.activeElement === document.body")
        tab.keyboard.press("PageDown")
        assert tab.evaluate("Reveal.getIndices().h") == index + 1


def test_the_speakers_window_shows_the_notes_and_their_timing(reader, site):
    with reader(**PROJECTOR) as (tab, _):
        open_deck(tab, site, EXAMPLE)
        assert not turn_to(tab, 1).locator("aside.notes").is_visible()
        with tab.expect_popup() as popup:
            tab.keyboard.press("s")
        popup.value.get_by_text("3 min, until minute 4.").wait_for()
