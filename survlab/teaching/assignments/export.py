"""What `nbgrader export` writes: its usual columns, and why a mark may not be final."""

from collections import Counter

import pandas as pd
from nbgrader.api import Gradebook, SubmittedAssignment
from nbgrader.plugins import ExportPlugin

from survlab.teaching import notebooks
from survlab.teaching.assignments.assignment import Assignment
from survlab.teaching.assignments.coursework import label_of

_DETAILS = "last_name", "first_name", "email"


class Export(ExportPlugin):
    """A row for each assignment and student. A submission that has not been run has no score."""

    def export(self, gradebook: Gradebook) -> None:
        rows, spellings = [], Counter(label_of(student.id) for student in gradebook.students)
        for entry in gradebook.assignments:
            assignment = Assignment(self.config, entry.name)
            submissions = {submission.student.id: submission for submission in entry.submissions}
            for student in gradebook.students:
                if not (_chosen(entry.name, self.assignment) and _chosen(student.id, self.student)):
                    continue
                marks, notes = _marks(assignment, student.id, submissions.get(student.id))
                if spellings[label_of(student.id)] > 1:
                    notes.insert(0, "this identifier is listed in two spellings")
                rows.append(
                    {"assignment": entry.name, "duedate": entry.duedate, "student_id": student.id}
                    | {part: getattr(student, part) for part in _DETAILS}
                    | marks
                    | {"max_score": entry.max_score, "attention": "; ".join(notes)}
                )
        destination = self.to or "grades.csv"
        pd.DataFrame(rows).to_csv(destination, index=False)
        self.log.info(f"Exported the marks to {destination}")
        if count := sum(bool(row["attention"]) for row in rows):
            self.log.warning(f"Rows that need attention: {count}. The last column says why.")


def _chosen(name: str, wanted: list) -> bool:
    return not wanted or name in map(str, wanted)


def _marks(
    assignment: Assignment, student: str, submission: SubmittedAssignment | None
) -> tuple[dict, list[str]]:
    """The columns of marks, and whatever needs attention."""
    marks = dict.fromkeys(["timestamp", "raw_score", "late_submission_penalty", "score"])
    marked = sorted(assignment.folder("autograded", student).glob("*.ipynb"))
    if submission is None or not marked:
        if submission or assignment.folder("submitted", student).exists():
            return marks, ["submitted, but autograde has not run it, or failed"]
        return marks | {"raw_score": 0, "score": 0}, ["nothing was submitted"]
    records = [notebooks.read(file).metadata for file in marked]
    notes = [note for record in records for note in record.get("attention", [])]
    if any(record.get("submitted") != assignment.fingerprint(student) for record in records):
        notes.append("the submission has changed since it was marked")
    notes += ["answers await marking by hand"] * submission.needs_manual_grade
    penalty = submission.late_submission_penalty
    return {
        "timestamp": submission.timestamp,
        "raw_score": submission.score,
        "late_submission_penalty": penalty,
        "score": max(0.0, submission.score - penalty),
    }, notes
