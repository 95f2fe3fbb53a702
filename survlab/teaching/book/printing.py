"""PDFs of the book's finished pages: their HTML is pruned, pandoc makes Typst, Typst makes PDF."""

import re
import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from html import escape
from pathlib import Path

import pypandoc
import typst
from bs4 import BeautifulSoup, Tag

from survlab.teaching.book.boxes import HOW_TO_USE
from survlab.teaching.book.contents import BookError, Page
from survlab.teaching.book.execute import WORKERS
from survlab.teaching.book.folding import BLANKS_TAG

PREAMBLE = Path(__file__).with_name("static") / "print.typ"
FULL_WIDTH = 900  # the pixels on screen of a figure that fills the width of the page
SCREEN_ONLY = (
    "style, script, noscript, .headerlink, .downloads, .toctree-wrapper, details.hide, "
    "form.answer, .needs-notebook, .explore-note, .picture > div + div"
)


def print_pages(pages: Sequence[Page], site: Path) -> None:
    """Write each page's PDFs beside it in the site."""
    jobs = [(site / f"{page.name}.html", name) for page in pages for name in page.printed]
    with ThreadPoolExecutor(WORKERS) as pool:
        list(pool.map(lambda job: _print(site, *job), jobs))


def _print(site: Path, page: Path, name: str) -> None:
    html = for_paper(page.read_text(encoding="utf-8"), solutions=name != "exercises.pdf")
    where = f"{page.parent.name}/{name}"
    # Pandoc only warns of a formula that it cannot read, and would print its TeX.
    converted = subprocess.run(
        [pypandoc.get_pandoc_path(), "-f", "html", "-t", "typst", "--fail-if-warnings"],
        input=html,
        capture_output=True,
        encoding="utf-8",
    )
    if converted.returncode != 0:
        raise BookError(f"Pandoc cannot convert {where}:\n{converted.stderr}")
    source = page.with_name(name).with_suffix(".typ")
    source.write_text(PREAMBLE.read_text(encoding="utf-8") + converted.stdout, encoding="utf-8")
    try:
        # Typst's own fonts alone, so that the pages are the same on every machine.
        typst.compile(source, page.with_name(name), site, ignore_system_fonts=True)
    except typst.TypstError as error:
        raise BookError(f"Typst cannot set {where}:\n{error}") from None
    source.unlink()


def for_paper(page: str, *, solutions: bool) -> str:
    """The article of a page, as plain HTML without what works only on a screen."""
    article = _parse(page).select("article")[0]
    for element in article.select(SCREEN_ONLY):
        element.extract()
    for element in article.select(f".tag_{BLANKS_TAG}" if solutions else "details.solution"):
        element.extract()
    if article.select("details.solution"):
        article.select("h1")[0].append(", with solutions")
    for text in article.find_all(string=HOW_TO_USE):
        text.extract()

    for formula in article.select("span.math"):
        mode = "; mode=display" if "display" in formula["class"] else ""
        formula.name, formula.attrs = "script", {"type": f"math/tex{mode}"}
        formula.string = _keep_spacing(formula.get_text().strip()[2:-2])
    for listing in article.select("pre"):
        language = "python" if listing.find_parent(class_=re.compile("python")) else "output"
        code = escape(listing.get_text().rstrip())
        listing.replace_with(_parse(f'<pre class="{language}">{code}</pre>'))
    for figure in article.select("figure.explore"):
        _state_sliders(figure)
    for image in article.select(".picture img"):
        image["width"] = f"{min(100, 100 * int(str(image['width'])) // FULL_WIDTH)}%"
        del image["height"]
    for fold in article.select("details"):
        _open(fold)
    for link in article.select("a:not([href^=http])"):
        link.name, link.attrs = "em", {}  # the title of a page or section
    for cell in article.select(".text-right, .dataframe td, .dataframe th"):
        cell["align"] = "right"
    for picture in article.select(".cell_output .picture"):
        picture.name = "div" if picture.find_parent("figure") else "figure"
    for wrapper in article.select("div, section, span, td > p, th > p"):
        wrapper.unwrap()
    return article.decode_contents()


def _keep_spacing(tex: str) -> str:
    r"""Pandoc would give \; no width, and put spaces into a large number or a censored time.

    >>> print(_keep_spacing(r"13{,}000,\;15{+}"))
    \text{13,000},\ \text{15+}
    """
    number = r"\d+(\{,\}\d{3})+(\.\d+)?|[\d.]+\{\+\}"
    tex = re.sub(number, lambda found: rf"\text{{{re.sub('[{}]', '', found[0])}}}", tex)
    return tex.replace(r"\;", r"\ ")


def _state_sliders(figure: Tag) -> None:
    """Say in the caption at which position the picture was drawn."""
    settings = [
        f"{slider['aria-label']}: {slider['aria-valuetext']}" for slider in figure.select("input")
    ]
    figure.select("figcaption")[0].append(f" [{'; '.join(settings)}]")
    figure.select(".explore-sliders")[0].extract()


def _open(fold: Tag) -> None:
    """A solution stands under a small heading, and a hint in a quotation."""
    label = fold.summary.extract().get_text() if fold.summary else "Details"
    if "solution" in fold.get_attribute_list("class"):
        fold.insert(0, _parse(f"<h4>{escape(label)}</h4>"))
        fold.unwrap()
    else:
        fold.name = "blockquote"
        (fold.p or fold).insert(0, _parse(f"<strong>{escape(label)}.</strong> "))


def _parse(html: str) -> BeautifulSoup:
    return BeautifulSoup(html, "html.parser")
