"""Each week's slides.md as a reveal.js deck, with figures and sliders from its lecture."""

import re
from collections.abc import Sequence
from html import escape
from pathlib import Path

from nbformat import NotebookNode

from survlab.teaching.book.contents import BookError, Page
from survlab.teaching.book.prose import for_book
from survlab.teaching.book.sphinx_run import run_sphinx
from survlab.teaching.files import copy_files, files_under
from survlab.teaching.sheets import MARKER

STATIC = Path(__file__).with_name("static")
NAME_TAG = "name:"
SECOND_HOUR = "## Second hour"
REFERENCE = re.compile(r"(?m)^\{\{ *(?P<name>.*?)(?P<code>\.code)? *\}\} *$")
TIMING = re.compile(r"(?m)^% (\d+) min\.")

_DEMONSTRATION = re.compile(r"(?ms)^@(?:\w+\.)?explore\(.*?^def (\w+)")
_FORMULA_AND_STOP = re.compile(r'<span class="math">[^<]*</span>[.,;:?)]+')
_SETTINGS = {
    "extensions": [
        "myst_parser",
        "sphinx.ext.mathjax",
        "sphinx_revealjs",
        "survlab.teaching.book.prose",
    ],
    "myst_enable_extensions": ["colon_fence", "dollarmath"],
    "smartquotes": False,
    "html_copy_source": False,
    "mathjax_path": "mathjax/tex-chtml.js",  # the book's copy
    "mathjax3_config": {
        "tex": {"packages": {"[-]": ["noundefined"]}},
        "chtml": {"matchFontHeight": False},  # a hidden slide has no font to measure
    },
    "revealjs_html_theme": "revealjs-simple",
    "revealjs_style_theme": "white",  # the others fetch fonts
    "revealjs_notes_from_comments": True,
    "revealjs_css_files": ["slides.css"],
    "revealjs_js_files": ["explore.js", "slides.js"],
    "revealjs_script_plugins": [
        {"name": "RevealNotes", "src": "revealjs/plugin/notes/notes.js"},
        {"name": "RevealHighlight", "src": "revealjs/plugin/highlight/highlight.js"},
    ],
    "revealjs_script_conf": """{
        width: 1280, height: 720, margin: 0.03, center: false, display: "flex", hash: true,
        hashOneBasedIndex: true, navigationMode: "linear", scrollActivationWidth: null,
        slideNumber: "c/t", transition: "none"
    }""",
}
# What a deck loads of reveal.js. The book has the rest of what Sphinx writes.
_NEEDED = re.compile(
    r"/(LICENSE|reveal\.(js|css)|white\.css|notes\.js|highlight\.js|.*\.woff|source-sans-pro\.css)$"
)


def build_slides(pages: Sequence[Page], scratch: Path, site: Path) -> None:
    """Put slides.html beside each lecture that has slides. The lectures have been run."""
    source, built = scratch / "slides", scratch / "slides-built"
    decks = {Path(page.name).with_name("slides"): page for page in pages if page.slides}
    if not decks:
        return
    for name, lecture in decks.items():
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / f"{name}.md").write_text(_prepared(lecture), encoding="utf-8")
        copy_files(lecture.companions, lecture.source.parent, (source / name).parent)
    settings = _SETTINGS | {"root_doc": min(decks).as_posix()}
    (source / "conf.py").write_text(f"globals().update({settings!r})", encoding="utf-8")
    run_sphinx("sphinx.cmd.build", ["-b", "revealjs", "-Wq", "--keep-going", source, built], source)

    reveal = [f for f in files_under(built / "_static/revealjs") if _NEEDED.search(f.as_posix())]
    decks_and_images = [*(built / f"{name}.html" for name in decks), *built.glob("_images/*")]
    copy_files(reveal + decks_and_images, built, site)
    copy_files(files_under(STATIC / "slides"), STATIC / "slides", site / "_static")


def named_cells(lecture: Page) -> dict[str, NotebookNode]:
    """A demonstration has the name of its function; any other cell, that of a tag `name:…`."""
    cells: dict[str, NotebookNode] = {}
    for cell in lecture.code_cells:
        tags = [tag for tag in cell.metadata.get("tags", []) if tag.startswith(NAME_TAG)]
        for name in [t.removeprefix(NAME_TAG) for t in tags] + _DEMONSTRATION.findall(cell.source):
            if cells.setdefault(name, cell) is not cell:
                raise BookError(f"Two cells of {lecture.source} have the name {name}.")
    return cells


def check_slides(lecture: Page) -> None:
    """Refuse a name that the lecture lacks. Nothing need have been run."""
    text, cells = _text(lecture), named_cells(lecture)
    if MARKER.search(text):
        raise BookError(f"{lecture.slides} holds a solution, and slides are always published.")
    for reference in REFERENCE.finditer(text):
        if reference["name"] not in cells:
            line = text.count("\n", 0, reference.start()) + 1
            raise BookError(
                f"{lecture.slides}, line {line}: the lecture has no cell named "
                f"{reference['name']!r}. Its names are: {', '.join(cells) or 'none'}."
            )


def _text(lecture: Page) -> str:
    assert lecture.slides
    try:
        return lecture.slides.read_text(encoding="utf-8-sig")
    except UnicodeError as error:
        raise BookError(f"Cannot read {lecture.slides} as UTF-8: {error}") from None


def _prepared(lecture: Page) -> str:
    cells = named_cells(lecture)

    def from_lecture(reference: re.Match[str]) -> str:
        cell = cells[reference["name"]]
        if reference["code"]:
            return f"\n`````python\n{cell.source}\n`````\n"
        if not cell.outputs:
            raise BookError(f"{lecture.slides}: the cell {reference['name']!r} shows nothing.")
        return "".join(f"\n`````{{raw}} html\n{_html(output)}\n`````\n" for output in cell.outputs)

    hours = _text(lecture).partition(f"\n{SECOND_HOUR}")
    text = for_book("".join(map(_with_clock, hours)), retarget=lambda link: None)
    text = _FORMULA_AND_STOP.sub(r'<span class="unbroken">\g<0></span>', text)
    back = '<p class="lecture-link"><a href="lecture.html">The lecture in full</a></p>'
    text = re.sub(r"(?m)^# .*$", rf"\g<0>\n\n{back}\n", text, count=1)
    return "---\norphan: true\n---\n" + REFERENCE.sub(from_lecture, text)


def _with_clock(hour: str) -> str:
    """Add to each slide's timing the minute of the hour at which it should end.

    >>> print(_with_clock("% 2 min. Begin.\\n% 3 min. Go on."))
    % 2 min, until minute 2. Begin.
    % 3 min, until minute 5. Go on.
    """
    clock = 0

    def until(timing: re.Match[str]) -> str:
        nonlocal clock
        clock += int(timing[1])
        return f"% {timing[1]} min, until minute {clock}."

    return TIMING.sub(until, hour)


def _html(output: NotebookNode) -> str:
    data = output.get("data", {})
    if "text/html" in data:
        return f'<div class="output">{data["text/html"]}</div>'
    text = output.get("text") or data.get("text/plain") or "\n".join(output.get("traceback", []))
    return f'<pre class="output">{escape(text.rstrip())}</pre>'
