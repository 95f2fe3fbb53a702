"""Which pages the book has, and which file of the course each is made from."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
import yaml
from myst_nb.core.read import is_myst_markdown_notebook, read_myst_markdown_notebook
from nbformat import NotebookNode

from survlab.teaching import folder
from survlab.teaching.files import files_under
from survlab.teaching.notebooks import METADATA

# The files that an edition without solutions must not draw on.
WITHHELD = (*folder.WITHHELD, "checks.py")
# The pages that `reference.py` writes.
GENERATED = ("datasets", "reference")


class BookError(RuntimeError):
    """The book cannot be built. The message names the page, cell or folder at fault."""


@dataclass(eq=False)
class Page:
    """One page of the book. A Markdown file is held as a notebook of one cell."""

    name: str  # as in _toc.yml, such as "week03_estimation/lecture"
    source: Path
    notebook: NotebookNode
    companions: list[Path]  # the data and modules beside the source

    @property
    def code_cells(self) -> list[NotebookNode]:
        return [cell for cell in self.notebook.cells if cell.cell_type == "code"]

    @property
    def is_sheet(self) -> bool:
        return Path(self.name).name == "exercises"

    @property
    def slides(self) -> Path | None:
        """The source of a lecture's slides, if it has any."""
        slides = self.source.with_name(folder.SLIDES)
        return slides if self.source.stem == "lecture" and slides.is_file() else None

    @property
    def printed(self) -> list[str]:
        """The names of its PDFs. A sheet with solutions has two; a page outside a folder, none."""
        stems = dict.fromkeys([Path(self.name).name, self.source.stem])
        return [f"{stem}.pdf" for stem in stems if "/" in self.name]


def read_contents(course: Path, solutions: bool) -> tuple[dict[str, Any], list[Page]]:
    """The table of contents, cut down to the pages of this edition, and those pages."""
    try:
        toc = yaml.safe_load((course / "_toc.yml").read_text(encoding="utf-8"))
    except (OSError, yaml.YAMLError) as error:
        raise BookError(f"Cannot read the table of contents: {error}") from None
    pages = []

    def present(name: str) -> bool:
        if name in GENERATED:
            return True
        source = _source(course, name, solutions)
        if source is None:
            print(f"Left out, since there is no such file: {name}", flush=True)
        elif solutions or source.name not in WITHHELD:
            pages.append(Page(name, source, _read(source), _companions(source, course)))
            return True
        return False

    def prune(entries: list[dict[str, Any]]) -> list[dict[str, Any]]:
        kept = []
        for entry in entries:
            keep = "file" not in entry or present(entry["file"])
            sections = prune(entry.pop("sections", []))
            if keep:
                kept.append(entry | {"sections": sections} if sections else entry)
            else:
                kept += sections
        return kept

    if not isinstance(toc, dict) or "parts" not in toc or not present(toc.get("root", "index")):
        raise BookError(f"{course / '_toc.yml'} needs a `root` page that exists, and `parts`.")
    for part in toc["parts"]:
        part["chapters"] = prune(part.get("chapters", []))
    toc["parts"] = [part for part in toc["parts"] if part["chapters"]]
    for lecture in sorted({*course.glob("*/lecture.ipynb")} - {page.source for page in pages}):
        print(f"Left out, since _toc.yml does not list it: {lecture}", flush=True)
    return toc, pages


def _source(course: Path, name: str, solutions: bool) -> Path | None:
    candidates = [course / f"{name}.ipynb", course / f"{name}.md"]
    if solutions and Path(name).name == "exercises":
        candidates.insert(0, candidates[0].with_name("solutions.ipynb"))
    return next((path for path in candidates if path.is_file()), None)


def _read(source: Path) -> NotebookNode:
    try:
        text = source.read_text(encoding="utf-8")
        if source.suffix == ".ipynb":
            cells = nbformat.reads(text, as_version=4).cells
        elif is_myst_markdown_notebook(text):
            cells = read_myst_markdown_notebook(text).cells
        else:
            cells = [nbformat.v4.new_markdown_cell(text)]
    except (ValueError, nbformat.ValidationError) as error:
        raise BookError(f"Cannot read {source}: {error}") from None
    # Made afresh, so that no stored output or widget state reaches the book.
    new_cell = {"code": nbformat.v4.new_code_cell, "markdown": nbformat.v4.new_markdown_cell}
    return nbformat.v4.new_notebook(
        cells=[
            new_cell[cell.cell_type](cell.source, metadata=cell.metadata)
            for cell in cells
            if cell.cell_type in new_cell
        ],
        metadata={"language_info": METADATA["language_info"]},
    )


def _companions(source: Path, course: Path) -> list[Path]:
    return [
        file
        for file in files_under(source.parent)
        if file.suffix not in (".ipynb", ".md")
        and file.name != "_toc.yml"
        and (source.parent != course or file.parent == course)
    ]
