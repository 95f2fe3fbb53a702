"""What `nbgrader export` writes: its usual columns, and why a mark may not be final."""

import pandas as pd
from nbgrader.api import Gradebook, SubmittedAssignment
from nbgrader.plugins import ExportPlugin

from survlab.teaching import notebooks
from survlab.teaching.assignments.assignment import Assignment


class Export(ExportPlugin):
    """A row for each assignment and student. A submission that has not been run has no score."""

    def export(self, gradebook: Gradebook) -> None:
        rows = []
        for entry in gradebook.assignments:
            assignment = Assignment(self.config, entry.name)
            submissions = {submission.student.id: submission for submission in entry.submissions}
            for student in gradebook.students:
                if _chosen(entry.name, self.assignment) and _chosen(student.id, self.student):
                    who = {"student_id": student.id, "last_name": student.last_name}
                    who |= {"first_name": student.first_name, "email": student.email}
                    marks = _marks(assignment, student.id, submissions.get(student.id))
                    attention = marks.pop("attention")
                    rows.append(
                        {"assignment": entry.name, "duedate": entry.duedate, **who, **marks}
                        | {"max_score": entry.max_score, "attention": attention}
                    )
        destination = self.to or "grades.csv"
        pd.DataFrame(rows).to_csv(destination, index=False)
        self.log.info(f"Exported the marks to {destination}")
        if count := sum(bool(row["attention"]) for row in rows):
            self.log.warning(f"Rows that need attention: {count}. The last column says why.")


def _chosen(name: str, wanted: list) -> bool:
    return not wanted or name in map(str, wanted)


def _marks(assignment: Assignment, student: str, submission: SubmittedAssignment | None) -> dict:
    marks = dict.fromkeys(["timestamp", "raw_score", "late_submission_penalty", "score"])
    marked = sorted(assignment.folder("autograded", student).glob("*.ipynb"))
    if submission is None or not marked:
        if submission or assignment.folder("submitted", student).exists():
            return marks | {"attention": "submitted, but autograde has not run it, or failed"}
        return marks | {"raw_score": 0, "score": 0, "attention": "nothing was submitted"}
    notes = [note for f in marked for note in notebooks.read(f).metadata.get("attention", [])]
    notes += ["answers await marking by hand"] * submission.needs_manual_grade
    penalty = submission.late_submission_penalty
    return {
        "timestamp": submission.timestamp,
        "raw_score": submission.score,
        "late_submission_penalty": penalty,
        "score": max(0.0, submission.score - penalty),
        "attention": "; ".join(notes),
    }
