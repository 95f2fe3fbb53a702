"""The steps of a book build, in order."""

import os
import tempfile
from pathlib import Path

from survlab.teaching.book.contents import BookError, read_contents
from survlab.teaching.book.execute import cache_folder, execute, run_main
from survlab.teaching.book.folding import has_solutions
from survlab.teaching.book.site import check_destination, check_links, publish, trim
from survlab.teaching.book.staging import stage
from survlab.teaching.files import LIBRARY, book_config, checkout, course_dir
from survlab.teaching.notebooks import SheetError


def build_book(output: Path | None = None, *, solutions: bool = True) -> Path:
    """Build the course as a web site in the folder `output`, and return that folder.

    The default is `_build/html`, in the checkout or else in the working directory. A failing
    cell, a warning or a broken link raises `BookError` and leaves `output` as it was.
    """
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
            publish(_build(course, Path(scratch).resolve(), solutions), output)
    except (OSError, SheetError) as error:
        raise BookError(str(error)) from error
    return output


def _build(course: Path, scratch: Path, solutions: bool) -> Path:
    source, site = scratch / "source", scratch / "_build" / "html"
    toc, pages = read_contents(course, solutions)
    for page in pages:
        if not solutions and has_solutions(page.notebook):
            raise BookError(f"{page.source} holds a solution, so it cannot be in this edition.")
    execute(pages, pictures=site)
    stage(toc, pages, source, site, solutions=solutions)
    print("Writing the pages", flush=True)
    _run_jupyter_book(source, scratch)
    trim(site)
    check_links(site)
    return site


def _run_jupyter_book(source: Path, scratch: Path) -> None:
    paths = [str(source), "--config", str(book_config()), "--path-output", str(scratch)]
    arguments = ["build", *paths, "--warningiserror", "--nitpick", "--keep-going", "--quiet"]
    finished = run_main("jupyter_book.cli.main", arguments, scratch, {"NO_COLOR": "1"})
    if finished.returncode != 0:
        # After Sphinx's own messages, Jupyter Book adds a traceback that only points to them.
        report = finished.stderr.split("Traceback (most recent")[0].strip() or finished.stderr
        report = report.replace(f"{source}{os.sep}", "") or finished.stdout
        raise BookError(f"Jupyter Book found faults in the pages:\n{report}")
