"""The step that `nbgrader generate_assignment` gains: draw everybody's data."""

import json
from typing import Any

from nbformat import NotebookNode
from nbgrader.api import Gradebook
from nbgrader.converters.base import NbGraderException
from nbgrader.preprocessors import NbGraderPreprocessor

from survlab.teaching.assignments.assignment import Assignment, answer_cells
from survlab.teaching.assignments.coursework import DATA_FILE, EXAMPLE, label_of
from survlab.teaching.files import write_if_changed


class DrawData(NbGraderPreprocessor):
    """Write data.json beside the notebook. Data once drawn are never changed."""

    def preprocess(self, nb: NotebookNode, resources: dict[str, Any]) -> tuple[NotebookNode, dict]:
        assignment = Assignment(self.config, resources["nbgrader"]["assignment"])
        key = assignment.key()
        # Without an entry in the key, nbgrader would give full marks for any number.
        if unmatched := sorted(set(key.steps if key else ()) ^ set(answer_cells(nb))):
            raise NbGraderException(
                f"The hand_in cells and {assignment.key_file} differ in {', '.join(unmatched)}."
            )
        if key is None:
            return nb, resources
        with Gradebook(resources["nbgrader"]["db_url"]) as gradebook:
            students = [student.id for student in gradebook.students]
        if not students:
            self.log.warning("There are no students yet, so only example data are drawn.")

        secret = assignment.secret_file.read_text(encoding="utf-8").strip()
        drawn = {label_of(student): key.draw(secret, student) for student in [EXAMPLE, *students]}
        file = assignment.data_file
        kept = json.loads(file.read_text(encoding="utf-8")) if file.exists() else {}
        if len(kept) == 1:
            kept = {}  # the example alone, on which no marks rest
        if any(drawn.get(label, data) != data for label, data in kept.items()):
            self.log.warning(
                "The key now draws other data, but the earlier data were KEPT, since students may "
                f"have them. If nobody has, delete {file} and generate the assignment again."
            )
        content = json.dumps(dict(sorted((drawn | kept).items()))).encode()
        for copy in (file, assignment.folder("release") / DATA_FILE):
            write_if_changed(copy, content)
        return nb, resources
