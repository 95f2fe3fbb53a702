"""The steps of a book build, in order."""

import tempfile
from pathlib import Path

from survlab.teaching.book.contents import BookError, read_contents
from survlab.teaching.book.execute import cache_folder, execute
from survlab.teaching.book.folding import has_solutions
from survlab.teaching.book.site import check_destination, check_links, publish, trim
from survlab.teaching.book.slides import build_slides, check_slides
from survlab.teaching.book.sphinx_run import run_sphinx
from survlab.teaching.book.staging import stage
from survlab.teaching.extras import missing_extra
from survlab.teaching.files import LIBRARY, book_config, checkout, course_dir
from survlab.teaching.notebooks import SheetError


def build_book(output: Path | None = None, *, solutions: bool = True, pdf: bool = False) -> Path:
    """Build the course as a web site in the folder `output`, and return that folder.

    The default is `_build/html`, in the checkout or else in the working directory. A failing
    cell, a warning or a broken link raises `BookError` and leaves `output` as it was.
    With `pdf`, which needs the `instructor` extra, each lecture, sheet and exam is also printed.
    """
    if pdf and (advice := missing_extra("Printing", "bs4", "pypandoc", "typst")):
        raise BookError(advice)
    output = Path(output or (checkout() or Path.cwd()) / "_build" / "html").expanduser().resolve()
    course = course_dir().resolve()
    for kept_clean in (course, LIBRARY):
        if output.is_relative_to(kept_clean):
            raise BookError(f"The book is never written inside {kept_clean}. Give --output DIR.")
    if cache_folder().is_relative_to(output):
        raise BookError(f"The cache holds solutions, so it must lie outside {output}.")
    try:
        check_destination(output)
        with tempfile.TemporaryDirectory(prefix="survlab-book-") as scratch:
            publish(_build(course, Path(scratch).resolve(), solutions, pdf), output)
    except (OSError, SheetError) as error:
        raise BookError(str(error)) from error
    return output


def _build(course: Path, scratch: Path, solutions: bool, pdf: bool) -> Path:
    source, site = scratch / "source", scratch / "_build" / "html"
    toc, pages = read_contents(course, solutions)
    for page in pages:
        if not solutions and has_solutions(page.notebook):
            raise BookError(f"{page.source} holds a solution, so it cannot be in this edition.")
        if page.slides:
            check_slides(page)
    execute(pages, pictures=site)
    stage(toc, pages, source, site, solutions=solutions, pdf=pdf)

    print("Writing the pages", flush=True)
    paths = [str(source), "--config", str(book_config()), "--path-output", str(scratch)]
    strict = ["--warningiserror", "--nitpick", "--keep-going", "--quiet"]
    run_sphinx("jupyter_book.cli.main", ["build", *paths, *strict], source)
    build_slides(pages, scratch, site)
    if pdf:
        from survlab.teaching.book.printing import print_pages

        print("Printing the PDFs", flush=True)
        print_pages(pages, site)
    trim(site)
    check_links(site)
    return site
