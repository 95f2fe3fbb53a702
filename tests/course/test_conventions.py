"""What every week must satisfy. Select one with `pytest -k week03`."""

import re
import runpy
import subprocess
from pathlib import Path

import numpy as np
import pytest

from survlab.teaching import files, notebooks, sheets
from survlab.teaching.answers import read_numbers
from survlab.teaching.questions import Function, Numbers
from survlab.teaching.tidy import FORMAT

COURSE = files.course_dir()
# The small week that docs/authoring.md quotes is held to the same rules.
EXAMPLE = Path(__file__).parent / "fixtures" / "week00_example"
WEEKS = [EXAMPLE, *sorted(COURSE.glob("week[0-9][0-9]_*"))]
NOTEBOOKS = notebooks.find_notebooks(EXAMPLE) + notebooks.find_notebooks(COURSE)

every_week = pytest.mark.parametrize("week", WEEKS, ids=lambda week: week.name)
every_notebook = pytest.mark.parametrize(
    "path", NOTEBOOKS, ids=lambda path: f"{path.parent.name}-{path.stem}"
)


def load_check(week):
    return runpy.run_path(str(week / "checks.py"))["check"]


def text_of(cells, kind):
    return "\n".join(cell.source for cell in cells if cell.cell_type == kind)


def calls_in(cells):
    return re.findall(r'\bcheck\(\s*"([^"]+)"', text_of(cells, "code"))


def rounded(question, value):
    figures = question.tolerance.figures
    return [float(f"{x:.{figures}g}") for x in read_numbers(value, question.answer)]


@pytest.mark.parametrize(
    ("name", "status"), [("solutions", "right"), ("exercises", "not attempted")]
)
def test_running_the_example_gives_every_check_the_same_status(name, status):
    """The weeks of the course are held to this as nbval runs them: see conftest.py."""
    sheet = notebooks.execute(notebooks.read(EXAMPLE / f"{name}.ipynb"), EXAMPLE)
    outputs = [output for cell in sheet.cells for output in cell.get("outputs", [])]
    shown = [output for output in outputs if "check" in output.get("metadata", {})]
    assert [o.data["text/plain"] for o in shown if o.metadata.check.status != status] == []
    assert {o.metadata.check.label for o in shown} == set(load_check(EXAMPLE).questions)


@every_week
def test_every_check_is_called_under_its_own_problem(week):
    called = []
    for number, cells in sheets.problems(notebooks.read(week / "exercises.ipynb")):
        for label in calls_in(cells):
            assert re.fullmatch(rf"{re.escape(number)}[a-z]?", label), f"{label} is under {number}"
            called.append(label)
    assert sorted(called) == sorted(load_check(week).questions)


@every_week
def test_every_declared_mistake_is_rejected_with_its_own_message(week):
    check = load_check(week)
    for label, question in check.questions.items():
        assert question.mistakes, f"{label} declares no mistake"
        for message, mistake in question.mistakes.items():
            forms = [mistake]
            if isinstance(question, Numbers) and question.tolerance.by_rounding:
                forms.append(rounded(question, mistake))
            for form in forms:
                feedback = check(label, form)
                assert (feedback.status, feedback.message) == ("wrong", message), label


@every_week
def test_every_answer_is_accepted_in_full_and_rounded(week):
    check = load_check(week)
    for label, question in check.questions.items():
        assert check(label, question.answer).status == "right", label
        if isinstance(question, Numbers) and question.tolerance.by_rounding:
            assert check(label, rounded(question, question.answer)).status == "right", label


def is_declared(question, message, given):
    """Whether the message is that of a declared mistake which shares a value with the answer."""
    return message in question.mistakes and bool(
        np.isclose(read_numbers(question.mistakes[message], question.answer), given, 0.01).any()
    )


@every_week
@pytest.mark.parametrize(
    ("factor", "fault"), [(100, "as a percentage would be"), (0.01, "in place of a percentage")]
)
def test_every_answer_on_the_wrong_scale_is_diagnosed(week, factor, fault):
    check = load_check(week)
    for label, question in check.questions.items():
        if isinstance(question, Function):

            def rescaled(*arguments, reference=question.answer):
                value = reference(*arguments)
                return factor * read_numbers(value, value)

            assert fault in check(label, rescaled).message, label
        elif isinstance(question, Numbers):
            right = read_numbers(question.answer, question.answer)
            # All the entries at once, and then each alone.
            for chosen in [True, *np.eye(right.size, dtype=bool)]:
                given = np.where(chosen, factor * right, right)
                if not question.tolerance.accepts(given, right).all():
                    message = check(label, given).message
                    assert fault in message or is_declared(question, message, given), label
            assert "written as text" in check(label, [f"{x:.1%}" for x in right]).message, label


@every_week
@pytest.mark.parametrize("shift", [-0.8, -0.2, 0.4])
def test_every_unrounded_count_is_diagnosed(week, shift):
    check = load_check(week)
    for label, question in check.questions.items():
        if isinstance(question, Numbers) and question.tolerance.exact:
            right = read_numbers(question.answer, question.answer)
            if np.any(right % 1):
                continue
            given = right + shift
            message = check(label, given).message
            assert "not a whole number" in message or is_declared(question, message, given), label


@every_week
def test_the_exercises_are_derived_from_the_solutions(week):
    derived = sheets.derive_exercises(notebooks.read(week / "solutions.ipynb"))
    assert notebooks.read(week / "exercises.ipynb") == derived, f"run: survlab tidy {week}"


@every_week
def test_there_are_eight_problems_each_with_a_hint_and_a_solution(week):
    problems = sheets.problems(notebooks.read(week / "solutions.ipynb"))
    assert len(problems) >= 8, "a heading reads '## Exercise 3.2: title'"
    numbers = [f"{int(week.name[4:6])}.{i + 1}" for i in range(len(problems))]
    assert [number for number, _ in problems] == numbers
    for number, cells in problems:
        text = text_of(cells, "markdown")
        question = sheets.TEXT_SOLUTION.sub("", text)
        solutions = list(sheets.TEXT_SOLUTION.finditer(text))
        assert re.search(r"<details>\s*<summary>Hint", question), f"{number} has no hint"
        assert any(s["body"].strip() for s in solutions), f"{number} has no written solution"
        assert any(s["words"] for s in solutions) or sheets.CODE_SOLUTION.search(
            text_of(cells, "code")
        ), f"{number} leaves the student no place to answer"


@every_week
def test_the_lecture_has_two_demonstrations_and_an_assertion(week):
    code = text_of(notebooks.read(week / "lecture.ipynb").cells, "code")
    assert len(re.findall(r"^@(sl\.)?explore\(", code, re.MULTILINE)) >= 2
    assert re.search(r"^\s*(assert |np\.testing\.assert_)", code, re.MULTILINE)


def test_the_code_of_every_notebook_is_formatted():
    done = subprocess.run([*FORMAT, "--check", *NOTEBOOKS], capture_output=True, encoding="utf-8")
    assert done.returncode == 0, f"run: survlab tidy\n{done.stdout}{done.stderr}"


@every_notebook
def test_the_notebook_has_no_stray_output_or_metadata(path):
    notebook = notebooks.read(path)
    tidy = notebooks.normalized(notebook)
    for cell in [*notebook.cells, *tidy.cells]:
        cell.pop("id", None)  # editing a cell need not change its id
    assert notebook == tidy, f"run: survlab tidy {path}"


@every_notebook
def test_tagged_cells_keep_their_output_and_no_cell_escapes_the_run(path):
    for cell in notebooks.read(path).cells:
        tags = cell.metadata.get("tags", [])
        assert not {"nbval-skip", "skip-execution", "nbval-ignore-output"} & set(tags)
        if notebooks.CHECK_OUTPUT in tags:
            assert cell.get("outputs"), f"no stored output for:\n{cell.source}"
