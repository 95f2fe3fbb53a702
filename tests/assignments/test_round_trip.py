"""From the lecturer's folder, through nbgrader's own commands, to the exported marks."""

import json
import re
import subprocess
import sys

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from survlab.teaching import notebooks
from survlab.teaching.assignments import lay_out
from survlab.teaching.assignments.coursework import label_of

NAME = "a2_likelihood"
EARLY = "2a"  # two later answers rest on it
CLASS = ["right", "slip", "blank", "copied", "typed"]
CLASS += ["crashing", "killed", "endless", "renamed", "absent", "astray"]


def nbgrader(folder, *arguments, fails=False):
    command = [sys.executable, "-m", "nbgrader", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, errors="replace")
    assert (done.returncode != 0) == fails, done.stderr
    return done.stderr


def enrol(folder, students):
    rows = "".join(f'{student},First,"Last, with a comma",\n' for student in students)
    header = "id,first_name,last_name,email\n"
    (folder / "students.csv").write_text(header + rows, encoding="utf-8")
    nbgrader(folder, "db", "student", "import", "students.csv")


def grading(cell):
    return cell.metadata.get("nbgrader", {})


def worked(folder, name, identifier, solve=True):
    """The released notebook, filled in from the model solution, and its cells by their IDs."""
    notebook = notebooks.read(folder / "release" / name / f"{name}.ipynb")
    model = notebooks.read(folder / "source" / name / f"{name}.ipynb")
    for cell, solved in zip(notebook.cells, model.cells, strict=True):
        if solve and grading(cell).get("solution"):
            cell.source = solved.source
        cell.source = cell.source.replace('student = ""', f"student = {identifier!r}")
    return notebook, {grading(cell).get("grade_id"): cell for cell in notebook.cells}


def submit(folder, student, notebook, name=NAME, file=None):
    path = folder / "submitted" / student / name / (file or f"{name}.ipynb")
    path.parent.mkdir(parents=True)
    nbformat.write(notebook, path)


def computed_parts(folder, name=NAME):
    """The variable and the marks of each part that is marked automatically."""
    return {
        grading(cell)["grade_id"]: (found[1], grading(cell)["points"])
        for cell in notebooks.read(folder / "source" / name / f"{name}.ipynb").cells
        if (found := re.match(r"hand_in\((\w+)", cell.source))
    }


def exported(folder, name=NAME):
    nbgrader(folder, "export")
    marks = pd.read_csv(folder / "grades.csv").fillna({"attention": ""})
    return marks[marks.assignment == name].set_index("student_id")


def new_course(folder, students):
    lay_out(folder)
    (folder / "secret.txt").write_text("0123456789abcdef" * 4, encoding="utf-8")  # so, seeded
    enrol(folder, students)
    return folder


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    """A class whose submissions have all been through autograde."""
    folder = new_course(tmp_path_factory.mktemp("José marks"), CLASS)
    nbgrader(folder, "generate_assignment", NAME)
    parts = computed_parts(folder)
    *_, last = parts

    submit(folder, "right", worked(folder, NAME, " RIGHT")[0])
    nbgrader(folder, "autograde", NAME)
    submit(folder, "blank", worked(folder, NAME, "", solve=False)[0])
    notebook, _ = worked(folder, NAME, "astray", solve=False)
    notebook.cells.append(new_markdown_cell("My answer to 1(b)."))
    submit(folder, "ASTRAY", notebook)
    submit(folder, "copied", worked(folder, NAME, "right")[0])
    submit(folder, "stranger", worked(folder, NAME, "example")[0])
    submit(folder, "renamed", worked(folder, NAME, "renamed")[0], file="my work.ipynb")

    notebook, cells = worked(folder, NAME, "typed", solve=False)
    for cell in notebooks.read(folder / "autograded/right" / NAME / f"{NAME}.ipynb").cells:
        if (label := grading(cell).get("grade_id")) in parts:
            cells[f"{label}-work"].source = f"{parts[label][0]} = {cell.outputs[0].metadata.answer}"
    submit(folder, "typed", notebook)

    for student, label, line in [
        ("slip", EARLY, f"{parts[EARLY][0]} *= 0.9"),
        ("crashing", last, f"del {parts[last][0]}\n1 / 0"),
        ("killed", last, "import os\nos._exit(1)"),
    ]:
        notebook, cells = worked(folder, NAME, student)
        cells[f"{label}-work"].source += f"\n{line}"
        submit(folder, student, notebook)
    log = nbgrader(folder, "autograde", NAME, fails=True)  # of the renamed notebook

    notebook, _ = worked(folder, NAME, "endless")
    notebook.cells.append(new_code_cell("import time\ntime.sleep(3600)"))
    submit(folder, "endless", notebook)
    log += nbgrader(folder, "autograde", NAME, "--student=endless", "--Execute.timeout=10")
    (folder / "log.txt").write_text(log, encoding="utf-8")
    return folder


def test_each_submission_gets_its_marks_and_any_fault_is_named(course):
    marks = exported(course)
    points = [points for _, points in computed_parts(course).values()]
    by_hand, twice = "answers await marking by hand", "this identifier is listed in two spellings"
    expected = {
        "right": (sum(points), by_hand),
        "slip": (sum(points) - computed_parts(course)[EARLY][1], by_hand),
        "blank": (0, "no identifier was given"),
        "copied": (0, f"another's data were used; {by_hand}"),
        "typed": (0, ""),
        "crashing": (sum(points[:-1]), by_hand),
        "killed": (sum(points[:-1]), f"Python stopped part of the way through; {by_hand}"),
        "stranger": (0, f"no data were drawn for this student; {by_hand}"),
        "astray": (0, f"{twice}; nothing was submitted"),
        "ASTRAY": (0, f"{twice}; a written answer is blank, but text cells were added"),
        "absent": (0, "nothing was submitted"),
    }
    assert {s: (marks.score[s], marks.attention[s]) for s in expected} == expected
    assert marks.attention["endless"].startswith("a cell ran out of time, at 10 s")
    assert pd.isna(marks.score["renamed"]) and "failed" in marks.attention["renamed"]
    assert set(marks.max_score) == {30} and marks.last_name["right"] == "Last, with a comma"
    log = (course / "log.txt").read_text(encoding="utf-8")
    assert f"ATTENTION: endless, {NAME}: a cell ran out of time" in log


def test_marks_given_by_hand_reach_the_export_and_survive_a_second_layout(course):
    from nbgrader.api import Gradebook

    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as gradebook:
        for grade in gradebook.find_submission_notebook(NAME, NAME, "right").grades:
            if grade.needs_manual_grade:  # as the form does
                grade.manual_score, grade.needs_manual_grade = grade.max_score, False
        gradebook.db.commit()
        assert gradebook.find_submission_notebook(NAME, NAME, "endless").flagged
    lay_out(course)
    with (course / "submitted/crashing" / NAME / f"{NAME}.ipynb").open("a") as replaced:
        replaced.write("\n")
    marks = exported(course)
    assert marks.loc["right", ["score", "attention"]].tolist() == [30, ""]
    assert "has changed since it was marked" in marks.attention["crashing"]


def test_the_feedback_explains_and_gives_nothing_away(course):
    for student in ("slip", "typed"):
        nbgrader(course, "generate_feedback", NAME, f"--student={student}")
    slip, typed = (
        (course / "feedback" / student / NAME / f"{NAME}.html").read_text(encoding="utf-8")
        for student in ("slip", "typed")
    )
    assert "Follows from an earlier slip" in slip and "For your data the answer is" in typed
    assert "SOLUTION" in slip and "SOLUTION" not in typed
    assert "0123456789abcdef" not in slip + typed


def test_every_assignment_is_released_clean_and_its_solution_earns_every_computed_mark(tmp_path):
    folder = new_course(tmp_path, ["ab1234"])
    nbgrader(folder, "generate_assignment", "*")
    names = sorted(key.stem for key in folder.glob("keys/*.py"))
    for name in names:
        released = {f.name: f.read_text(encoding="utf-8") for f in folder.glob(f"release/{name}/*")}
        assert set(released) == {f"{name}.ipynb", "coursework.py", "data.json"}
        assert not re.search("0123456789abcdef|SOLUTION|Marks\\.|ab1234", str(released))
        for cell in worked(folder, name, "", solve=False)[0].cells:
            if grading(cell).get("solution"):
                assert re.fullmatch(r"# Your code here|\*Your answer: .*", cell.source)
        submit(folder, "ab1234", worked(folder, name, "ab1234")[0], name)
    nbgrader(folder, "autograde", "*")
    nbgrader(folder, "export")
    scores = pd.read_csv(folder / "grades.csv").set_index("assignment").score
    assert scores.to_dict() == {
        name: sum(points for _, points in computed_parts(folder, name).values()) for name in names
    }


def test_data_that_students_may_have_are_never_changed(tmp_path):
    folder = new_course(tmp_path, ["early"])

    def generate():
        log = nbgrader(folder, "generate_assignment", NAME, "--force")
        return log, json.loads((folder / "release" / NAME / "data.json").read_bytes())

    first_log, first = generate()
    enrol(folder, ["late"])
    (folder / "secret.txt").write_text("another", encoding="utf-8")
    log, second = generate()
    assert "KEPT" in log and "KEPT" not in first_log
    assert second.pop(label_of("late")) and second == first


def test_an_answer_that_the_key_lacks_stops_the_release(tmp_path):
    lay_out(tmp_path)
    with (tmp_path / "keys" / f"{NAME}.py").open("a", encoding="utf-8") as key:
        key.write("del ANSWERS['1a']\n")
    assert "differ in 1a" in nbgrader(tmp_path, "generate_assignment", NAME, fails=True)
    assert not (tmp_path / "release" / NAME).exists()
