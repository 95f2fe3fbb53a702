"""One assignment in the lecturer's folder, as the steps that we add to nbgrader see it."""

from hashlib import sha256
from pathlib import Path

from nbformat import NotebookNode
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config

from survlab.teaching.assignments.coursework import DATA_FILE
from survlab.teaching.assignments.key import Key
from survlab.teaching.assignments.layout import KEYS, SECRET


class Assignment:
    """Its files. `key` is None for a lecturer's own assignment with ordinary nbgrader tests."""

    def __init__(self, config: Config, name: str) -> None:
        self.name = name
        self._course = CourseDirectory(config=config)
        self.secret_file = Path(self._course.root, SECRET)
        self.key_file = Path(self._course.root, KEYS, f"{name}.py")
        self.data_file = self.folder("source") / DATA_FILE

    def key(self) -> Key | None:
        return Key(self.key_file) if self.key_file.is_file() else None

    def folder(self, stage: str, student: str = ".") -> Path:
        """Where it lies at a stage such as "release" or "submitted"."""
        directory = getattr(self._course, f"{stage}_directory")
        return Path(self._course.format_path(directory, student, self.name))

    def fingerprint(self, student: str) -> str:
        """A digest of what the student has submitted, by which to see that it was replaced."""
        submitted = sorted(self.folder("submitted", student).glob("*.ipynb"))
        return sha256(b"".join(file.read_bytes() for file in submitted)).hexdigest()


def answer_cells(notebook: NotebookNode) -> dict[str, NotebookNode]:
    """The marked cells that call `hand_in`, by their labels."""
    return {
        cell.metadata.nbgrader.grade_id: cell
        for cell in notebook.cells
        if (grading := cell.metadata.get("nbgrader", {})).get("grade")
        and not grading.get("solution")
        and "hand_in(" in cell.source
    }
