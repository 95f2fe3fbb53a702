"""The step of `nbgrader autograde` that runs a submission and judges its answers.

They are judged after the student's kernel has ended, so that neither the key nor the secret
is in any notebook.
"""

from typing import Any

import nbformat
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbgrader.api import Gradebook
from nbgrader.converters.base import NbGraderException
from nbgrader.preprocessors import Execute
from nbgrader.utils import determine_grade, is_grade, setenv

from survlab.teaching.assignments.assignment import Assignment, answer_cells
from survlab.teaching.assignments.coursework import MARKING, label_of, read_data
from survlab.teaching.assignments.key import Key, Verdict


class Mark(Execute):
    """Run a submission, and give each hand_in cell the output from which nbgrader marks it."""

    def preprocess(self, nb: NotebookNode, resources: dict[str, Any]) -> tuple[NotebookNode, dict]:
        about = resources["nbgrader"]
        name, student = about["assignment"], about["student"]
        assignment = Assignment(self.config, name)
        key, attention = assignment.key(), []
        if key is None and answer_cells(nb):
            raise NbGraderException(f"{assignment.key_file} is missing.")
        try:
            with setenv(**{MARKING: "1"}):
                nb, resources = super().preprocess(nb, resources)
        except (CellTimeoutError, DeadKernelError):
            if key is None:
                raise  # nbgrader would give full marks to the cells that never ran
            attention.append("Python stopped part of the way through")
        errors = [output.get("ename") for cell in nb.cells for output in cell.get("outputs", [])]
        if "CellTimeoutError" in errors:
            attention.append(f"a cell ran out of time, at {self.timeout} s")
        if key:
            attention += _mark(nb, key, read_data(assignment.data_file, student), student)
        if _may_have_answered_elsewhere(nb):
            attention.append("a written answer is blank, but text cells were added")

        nb.metadata.update(attention=attention, submitted=assignment.fingerprint(student))
        if attention:
            self.log.warning(f"ATTENTION: {student}, {name}: {'; '.join(attention)}")
            notice = nbformat.v4.new_markdown_cell(f"**Attention:** {'; '.join(attention)}.")
            nb.cells.insert(0, notice)
            with Gradebook(about["db_url"]) as gradebook:
                gradebook.find_submission_notebook(about["notebook"], name, student).flagged = True
                gradebook.db.commit()
        return nb, resources


def _mark(nb: NotebookNode, key: Key, data: dict[str, Any] | None, student: str) -> list[str]:
    """Mark in place, and return whatever a lecturer should look into."""
    cells = answer_cells(nb)
    answers = {label: given[-1] for label, c in cells.items() if (given := _noted([c], "answer"))}
    used = _noted(nb.cells, "data_of")
    if data is None or (used and label_of(student) not in used):
        fault = "another's data were used" if data else "no data were drawn for this student"
        verdicts = dict.fromkeys(key.steps, Verdict(False, f"Not marked: {fault}."))
        attention = [fault]
    else:
        verdicts = key.judge(data, answers)
        attention = [] if used else ["no identifier was given"]
    for label, cell in cells.items():
        verdict = verdicts[label] if label in answers else Verdict(False, "No answer was recorded.")
        if verdict.earns_marks:
            output = nbformat.v4.new_output("stream", text=verdict.message)
            cell.outputs = [o for o in cell.outputs if o.output_type == "display_data"]
        else:
            output = nbformat.v4.new_output("error", ename="NoMarks", traceback=[verdict.message])
        cell.outputs.append(output)
    if lost := [label for label in key.steps if label not in cells]:
        attention.append(f"the notebook lacks the hand_in cells of {', '.join(lost)}")
    return attention


def _may_have_answered_elsewhere(nb: NotebookNode) -> bool:
    """nbgrader gives 0 to an untouched written answer, and does not ask anyone to look."""
    texts = [cell for cell in nb.cells if cell.cell_type == "markdown" and cell.source.strip()]
    blank = any(is_grade(cell) and determine_grade(cell)[0] == 0 for cell in texts)
    return blank and any("nbgrader" not in cell.metadata for cell in texts)


def _noted(cells: list[NotebookNode], what: str) -> list[Any]:
    notes = [output.get("metadata", {}) for cell in cells for output in cell.get("outputs", [])]
    return [note[what] for note in notes if what in note]
