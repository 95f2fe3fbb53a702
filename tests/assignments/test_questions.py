"""Each assignment's notebook against its key, for many students. No kernel is started."""

import itertools
import json
import re
import sys
from copy import deepcopy
from functools import cache
from types import SimpleNamespace

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from survlab.teaching import files, notebooks
from survlab.teaching.assignments.key import Key
from survlab.teaching.assignments.layout import ORIGINALS
from survlab.teaching.tidy import LINE_LENGTH

FOLDER = files.course_dir() / ORIGINALS
NAMES = sorted(path.stem for path in FOLDER.glob("keys/*.py"))
STUDENTS = [f"s{number}" for number in range(12)]
MARKS = 30

every_assignment = pytest.mark.parametrize("name", NAMES)


@cache
def load(name):
    cells = notebooks.read(FOLDER / "source" / name / f"{name}.ipynb").cells
    return Key(FOLDER / "keys" / f"{name}.py"), cells


@cache  # a draw fits models until the data suit the questions, which is slow
def drawn_for(name, student):
    return load(name)[0].draw("a secret", student)


def data_of(name, student):
    drawn = deepcopy(drawn_for(name, student))
    return {k: pd.DataFrame(v) if isinstance(v, dict) else v for k, v in drawn.items()}


def grading(cell):
    return cell.metadata.get("nbgrader", {})


def is_written(cell):
    return grading(cell).get("grade") and grading(cell)["solution"]


@cache
def model_answers(name, student, slip=None):
    """What the model solution hands in. With `slip`, that answer is 3% out, and is used later."""
    key, cells = load(name)
    answers, variables = {}, {}

    def hand_in(answer, count=1):
        assert np.size(answer) == count
        answers[label] = np.asarray(answer, dtype=float).ravel().tolist()

    helper = SimpleNamespace(my_data=lambda _: data_of(name, student), hand_in=hand_in)
    with pytest.MonkeyPatch.context() as patch, matplotlib.rc_context():
        patch.setitem(sys.modules, "coursework", helper)
        for cell in cells:
            label = grading(cell).get("grade_id")
            if slip and label == slip:
                variable = key.steps[slip].__name__
                variables[variable] = 0.97 * np.squeeze(np.asarray(variables[variable], float))[()]
            if cell.cell_type == "code":
                exec(cell.source, variables)
    plt.close("all")
    return answers


def without_marks(name, student, answers):
    verdicts = load(name)[0].judge(data_of(name, student), answers)
    return {label: v.message for label, v in verdicts.items() if not v.earns_marks}


def test_there_are_four_assignments_for_all_and_one_for_each_route():
    assert [name.split("_")[0] for name in NAMES] == ["a1", "a2", "a3", "a4", "a5", "a5", "a5"]


@every_assignment
def test_the_model_solution_is_right_for_every_student_even_when_rounded(name):
    for student in STUDENTS:
        answers = model_answers(name, student)
        verdicts = load(name)[0].judge(data_of(name, student), answers)
        assert {k: v.message for k, v in verdicts.items() if v.message != "Right."} == {}, student
        rounded = {label: [float(f"{x:.4g}") for x in xs] for label, xs in answers.items()}
        assert without_marks(name, student, rounded) == {}, student


@every_assignment
def test_a_slip_costs_only_its_own_marks(name):
    student, carried = STUDENTS[0], 0
    for label in load(name)[0].steps:
        answers, right = model_answers(name, student, label), model_answers(name, student)
        assert list(without_marks(name, student, answers)) == [label]
        carried += sum(answers[other] != right[other] for other in right) > 1
    assert carried >= 4, "answers that later ones rest on"


@every_assignment
def test_copied_numbers_are_right_only_by_rare_chance(name):
    pairs = list(itertools.permutations(STUDENTS, 2))
    lost = [without_marks(name, copier, model_answers(name, other)) for copier, other in pairs]
    labels = load(name)[0].steps
    earned = {label: np.mean([label not in losses for losses in lost]) for label in labels}
    assert np.mean(list(earned.values())) <= 0.02 and max(earned.values()) <= 0.08, earned


@every_assignment
def test_data_depend_on_the_secret_and_the_student_alone_and_are_small(name):
    key = load(name)[0]
    data = key.draw("a secret", "ab12")
    assert data == key.draw("a secret", " AB12 ")
    assert key.draw("another", "ab12") != data != key.draw("a secret", "ab13")
    assert len(json.dumps(data)) < 25_000  # everybody's go into one file


@every_assignment
def test_each_part_states_its_marks_and_the_name_of_its_answer(name):
    key, cells = load(name)
    graded = [(i, cell) for i, cell in enumerate(cells) if grading(cell).get("grade")]
    for i, cell in graded:
        label, points = grading(cell)["grade_id"], grading(cell)["points"]
        question = cells[i - 1 if is_written(cell) else i - 2].source
        assert re.search(rf"(?ms)^\({label[-1]}\) .*\*\*\[{points} marks?\]\*\*\s*\Z", question), (
            label
        )
        if not is_written(cell):
            variable = key.steps[label].__name__
            assert f"`{variable}`" in question, label
            assert re.fullmatch(rf"hand_in\({variable}(, count=\d+)?\)", cell.source), label
    assert [grading(c)["grade_id"] for _, c in graded if not is_written(c)] == list(key.steps)
    assert sum(grading(cell)["points"] for _, cell in graded) == MARKS
    assert 6 <= sum(grading(cell)["points"] for _, cell in graded if is_written(cell)) <= 12
    assert f"{MARKS} marks" in cells[0].source


@every_assignment
def test_solutions_are_only_in_solution_cells_and_no_output_is_stored(name):
    for cell in load(name)[1]:
        assert ("BEGIN SOLUTION" in cell.source) == bool(grading(cell).get("solution")), cell.source
        if cell.cell_type == "code":
            assert not cell.outputs
            assert max(map(len, cell.source.split("\n"))) <= LINE_LENGTH, cell.source
