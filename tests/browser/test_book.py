"""The whole book in Chromium, opened from disk, with every outside request refused."""

import runpy
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from pypdf import PdfReader

from survlab.teaching.answers import read_numbers
from survlab.teaching.files import course_dir
from survlab.teaching.questions import Choice, Function

pytestmark = pytest.mark.book

DESKTOP = {"viewport": {"width": 1280, "height": 900}}
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "color_scheme": "dark"}

# Lines of code that wrap, and displayed formulas that scroll sideways. A table of data may scroll.
TOO_WIDE = """() => {
  document.querySelectorAll("article pre").forEach((pre) => (pre.style.whiteSpace = "pre"));
  return [...document.querySelectorAll("article :is(pre, .math.display)")]
    .filter((element) => element.scrollWidth > element.clientWidth + 1)
    .map((element) => element.textContent.slice(0, 80));
}"""


@pytest.fixture(scope="module")
def pages(site):
    found = sorted(p for p in site.rglob("*.html") if "_static" not in p.relative_to(site).parts)
    found = [page for page in found if page.stem != "slides"]
    assert site / "index.html" in found
    return found


def visit(tab, page):
    """Open a page with its folds open, and wait for its formulas."""
    tab.goto(page.as_uri())
    tab.evaluate("document.querySelectorAll('article details').forEach((d) => (d.open = true))")
    tab.evaluate("async () => { await MathJax.startup.promise; await document.fonts.ready; }")


def press(tab, figure, slider, key):
    """Move a slider by keyboard. Return the value shown, the figure's size and its pixels."""
    slider.press(key)
    tab.wait_for_function("(figure) => settled(figure)", arg=figure.element_handle())
    size = figure.evaluate("(figure) => [figure.offsetWidth, figure.offsetHeight]")
    picture = figure.locator("img").first
    picture.evaluate("(image) => image.scrollIntoView({block: 'center', behavior: 'instant'})")
    return slider.evaluate("(s) => s.nextSibling.value"), size, picture.screenshot()


def test_every_slider_changes_its_figure(reader, pages):
    with reader(**DESKTOP) as (tab, note):
        for page in pages:
            if 'class="explore"' not in page.read_text(encoding="utf-8"):
                assert page.stem not in ("index", "lecture"), f"{page} has no demonstration"
                continue
            visit(tab, page)
            for figure in tab.locator("figure.explore").all():
                for slider in figure.get_by_role("slider").all():
                    name, default = slider.get_attribute("aria-label"), slider.input_value()
                    low, low_size, low_pixels = press(tab, figure, slider, "Home")
                    high, high_size, high_pixels = press(tab, figure, slider, "End")
                    if low == high or low_pixels == high_pixels:
                        note(f"the slider {name} changes nothing")
                    if low_size != high_size:
                        note(f"the slider {name} makes the page jump")
                    assert f"{name} {high}" in figure.locator("img").first.get_attribute("alt")
                    slider.fill(default)


def test_every_page_is_light_typeset_and_fits_a_phone(reader, pages):
    with reader(**PHONE) as (tab, note):
        loaded = set()
        tab.on("request", lambda request: loaded.add(request.url))
        for page in pages:
            loaded.clear()
            visit(tab, page)
            for fault in tab.locator("main").evaluate("untypeset"):
                note(f"not typeset: {fault}")
            if tab.evaluate("document.documentElement.scrollWidth") > PHONE["viewport"]["width"]:
                note("wider than a phone")
            if tab.evaluate("[...document.images].some((image) => !image.naturalWidth)"):
                note("a picture is missing")
            files = {Path(url2pathname(urlsplit(u).path)) for u in loaded if u.startswith("file:")}
            assert page in files and any(file.name == "tex-chtml.js" for file in files)
            size = sum(file.stat().st_size for file in files)
            if page.stem == "lecture" and size > 3e6:
                note(f"loads {size} bytes")


def test_nothing_is_cut_off_on_a_laptop(reader, pages):
    with reader(**DESKTOP) as (tab, note):
        for page in pages:
            visit(tab, page)
            for text in tab.evaluate(TOO_WIDE):
                note(f"too wide: {text}")


def test_every_sheet_has_a_working_box_for_every_answer_that_can_be_typed(reader, site):
    with reader(**DESKTOP) as (tab, _):
        for checks in sorted(course_dir().glob("week*/checks.py")):
            tab.goto((site / checks.parent.name / "exercises.html").as_uri())
            for label, question in runpy.run_path(str(checks))["check"].questions.items():
                if isinstance(question, Function):
                    assert tab.get_by_text(f"Answer {label} is a function").is_visible()
                    continue
                answer = question.answer
                if not isinstance(question, Choice):
                    answer = ", ".join(map(str, read_numbers(answer, answer)))
                box = tab.get_by_label(f"Answer {label}", exact=True)
                box.fill(answer)  # it must be in view, with no fold opened
                box.press("Enter")
                assert tab.get_by_text(f"{label}: right.", exact=True).is_visible()


def test_every_lecture_sheet_and_exam_links_its_pdfs(site):
    course = course_dir()
    printed = [*course.glob("week*/*.ipynb"), *course.glob("exams/*/*.md")]
    assert len(printed) == 3 * 18 + 2 * 3
    for source in printed:
        pdf = site / source.relative_to(course).with_suffix(".pdf")
        page = pdf.with_name(f"{pdf.stem.replace('solutions', 'exercises')}.html")
        assert f'href="{pdf.name}"' in page.read_text(encoding="utf-8")
        pages = PdfReader(pdf).pages
        if pdf.stem == "lecture":
            pictures = page.read_text(encoding="utf-8").count('class="picture"')
            assert sum(len(p["/Resources"].get("/XObject", ())) for p in pages) >= pictures > 1
        assert len(pages) > 1


def test_the_site_is_small(site):
    assert sum(file.stat().st_size for file in site.rglob("*") if file.is_file()) <= 150e6


def test_a_phone_can_move_a_slider_and_open_the_menu(reader, site):
    with reader(**PHONE) as (tab, _):
        visit(tab, site / "index.html")
        figure = tab.locator("figure.explore")
        first = figure.locator("img").first.get_attribute("src")
        figure.get_by_role("slider").first.tap(position={"x": 3, "y": 15})
        tab.wait_for_function("(figure) => settled(figure)", arg=figure.element_handle())
        assert figure.locator("img").first.get_attribute("src") != first
        tab.locator(".primary-toggle:visible").tap()
        tab.locator(".bd-sidebar-primary a:visible", has_text="Data sets").tap(timeout=10_000)
        tab.wait_for_url("**/datasets.html")


def test_a_fast_drag_skips_to_its_last_position(reader, site):
    with reader(**DESKTOP) as (tab, _):
        visit(tab, site / "index.html")
        figure = tab.locator("figure.explore")
        figure.evaluate("""(figure) => {
          window.redraws = 0;
          new MutationObserver((changes) => (window.redraws += changes.length))
            .observe(figure.querySelector("img"), {attributeFilter: ["src"]});
          const slider = figure.querySelector("input");
          for (let step = 0; step < 100; step++) {
            slider.value = step % (Number(slider.max) + 1);
            slider.dispatchEvent(new Event("input"));
          }
        }""")
        tab.wait_for_function("(figure) => settled(figure)", arg=figure.element_handle())
        assert 1 <= tab.evaluate("window.redraws") <= 2


def test_without_scripts_the_default_frame_shows(reader, site, page_checks):
    with reader(java_script_enabled=False, **DESKTOP) as (tab, _):
        tab.goto((site / "index.html").as_uri())
        figure = tab.locator("figure.explore")
        assert figure.evaluate(f"(figure) => {{ {page_checks}; return settled(figure); }}")
        assert figure.locator("img").first.is_visible()
        assert figure.get_by_role("slider").first.is_disabled()


def test_search_works_from_disk(reader, site):
    with reader(**DESKTOP) as (tab, _):
        visit(tab, site / "index.html")
        tab.locator(".search-button__button:visible").first.click()
        tab.locator("input[name=q]:visible").press_sequentially("Loprinzi")
        tab.keyboard.press("Enter")
        tab.locator("#search-results a", has_text="Data sets").first.click()
        tab.wait_for_url("**/datasets.html*")
