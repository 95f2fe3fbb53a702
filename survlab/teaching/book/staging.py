"""Write the folder that Jupyter Book reads. What is not put here cannot reach the site."""

import posixpath
import re
import shutil
from collections.abc import Callable, Sequence
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import nbformat
import yaml

from survlab.teaching.book.contents import WITHHELD, Page
from survlab.teaching.book.folding import fold_solutions, has_solutions
from survlab.teaching.book.prose import for_book
from survlab.teaching.book.reference import datasets_page, reference_page
from survlab.teaching.files import copy_files

# What JupyterLab shows of a collapsed cell. The book's fold has a label of its own.
_COLLAPSED_LABEL = re.compile(r"\A# Run this cell for .*\n+")


def stage(
    toc: dict[str, Any],
    pages: Sequence[Page],
    source: Path,
    site: Path,
    *,
    solutions: bool,
    pdf: bool,
) -> None:
    """Write the pages, which have been run, into `source`, and their downloads into `site`."""
    shutil.copytree(
        Path(__file__).with_name("static") / "pages",
        source / "_static",
        copy_function=shutil.copyfile,
    )
    (source / "_toc.yml").write_text(yaml.safe_dump(toc), encoding="utf-8")
    (source / "datasets.md").write_text(datasets_page(), encoding="utf-8")
    (source / "reference.md").write_text(reference_page(), encoding="utf-8")

    withheld = () if solutions else WITHHELD
    for page in pages:
        target = source / f"{page.name}.ipynb"
        target.parent.mkdir(parents=True, exist_ok=True)
        published = [file for file in page.companions if file.name not in withheld]
        copy_files(published, page.source.parent, target.parent)  # for the prose's links and images
        notebook = page.notebook
        if page.is_sheet or has_solutions(notebook):
            notebook.cells = fold_solutions(notebook, boxes=solutions)
        for cell in page.code_cells:
            cell.source = _COLLAPSED_LABEL.sub("", cell.source)
        retarget = _retargeter(page, pages, withheld)
        prose = [cell for cell in notebook.cells if cell.cell_type == "markdown"]
        for cell in prose:
            cell.source = for_book(cell.source, retarget)
        if prose and (links := _other_forms(page, pdf) + _offer_downloads(page, site, withheld)):
            prose[0].source = _below_title(prose[0].source, links)
        nbformat.write(notebook, target)


def _retargeter(
    page: Page, pages: Sequence[Page], withheld: tuple[str, ...]
) -> Callable[[str], str | None]:
    """A function from a link on this page to the staged file; None if that is not published."""
    names = {other.source.resolve(): other.name for other in pages}
    names |= {_student_file(other).resolve(): other.name for other in pages}

    def retarget(link: str) -> str | None:
        file = (page.source.parent / unquote(link)).resolve()
        if file in names:
            here = posixpath.dirname(page.name) or "."
            return quote(posixpath.relpath(names[file], here)) + ".ipynb"
        if file.is_file() and (file.name in withheld or file.suffix in (".ipynb", ".md")):
            return None
        return link  # if it leads nowhere, Sphinx says so

    return retarget


def _student_file(page: Page) -> Path:
    return page.source.with_name("exercises.ipynb") if page.is_sheet else page.source


def _other_forms(page: Page, pdf: bool) -> str:
    """Links to the page's slides and PDFs, which later steps of the build write."""
    labels = {"slides.html": "Slides"} if page.slides else {}
    if pdf:
        labels |= dict(zip(page.printed, ["PDF", "PDF with solutions"], strict=False))
    links = [f'<a href="{quote(file)}">{label}</a>' for file, label in labels.items()]
    return f'<p class="downloads forms">{" ".join(links)}</p>' if links else ""


def _offer_downloads(page: Page, site: Path, withheld: tuple[str, ...]) -> str:
    """Copy the notebook, and the files that it needs, to the site. Return the links to them."""
    notebook = _student_file(page)
    if notebook.suffix != ".ipynb" or not notebook.is_file():
        return ""
    uses_checks = "from checks import" in notebook.read_text(encoding="utf-8")
    needed = [file for file in page.companions if uses_checks or file.name != "checks.py"]
    if any(file.name in withheld for file in needed):
        return ""  # it would not run
    copy_files([notebook, *needed], notebook.parent, (site / page.name).parent)
    names = [file.relative_to(notebook.parent).as_posix() for file in (notebook, *needed)]
    links = [f'<a href="{quote(name)}" download>{escape(name)}</a>' for name in names]
    beside = f", and keep {', '.join(links[1:])} beside it" if needed else ""
    return f'<p class="downloads">To run this page in JupyterLab, download {links[0]}{beside}.</p>'


def _below_title(text: str, html: str) -> str:
    title = re.search(r"(?m)^# .*$", text)
    end = title.end() if title else len(text)
    return f"{text[:end]}\n\n{html}\n\n{text[end:]}"
