import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from survlab.teaching.notebooks import SheetError
from survlab.teaching.sheets import WRITE_HERE, derive_exercises

BEGIN, END, HERE = "### BEGIN SOLUTION", "### END SOLUTION", "# Your code here"


def derived(*cells):
    return [cell.source for cell in derive_exercises(new_notebook(cells=list(cells))).cells]


@pytest.mark.parametrize(
    ("solution", "exercise"),
    [
        (f"{BEGIN}\nd = 3\na, b = d, 2\n{END}\nf(b, a)", f"{HERE}\na = ...\nb = ...\nf(b, a)"),
        (f"{BEGIN}\nplot(3)\n{END}", HERE),
        (
            f"%matplotlib inline\n{BEGIN}\nx = 1\n{END}\nx",
            f"%matplotlib inline\n{HERE}\nx = ...\nx",
        ),
        (
            f"def f(t):\n    {BEGIN}\n    y = t\n    return y\n    {END}",
            f"def f(t):\n    {HERE}\n    return ...",
        ),
        (
            f"def f(t):\n    {BEGIN}\n    y = t\n    {END}\n    return y",
            f"def f(t):\n    {HERE}\n    y = ...\n    return y",
        ),
        (
            f"for i in x:\n    {BEGIN}\n    print(i)\n    {END}",
            f"for i in x:\n    {HERE}\n    ...",
        ),
        (
            f"{BEGIN}\ndef f(t, k):\n    return t\n\n\n{END}\ng(f)",
            f"{HERE}\n\n\ndef f(t, k):\n    return ...\n\n\ng(f)",
        ),
        (
            f"{BEGIN}\nt = k = 1\n{END}\ng(lambda t: t, [k for k in x])",
            f"{HERE}\ng(lambda t: t, [k for k in x])",
        ),
        (
            f"{BEGIN}\na = 1\n{END}\nf(a)\n{BEGIN}\nb = a\n{END}\nf(b)",
            f"{HERE}\na = ...\nf(a)\n{HERE}\nb = ...\nf(b)",
        ),
    ],
)
def test_what_replaces_a_solution_in_code(solution, exercise):
    assert derived(new_code_cell(solution)) == [exercise]


def test_only_the_same_problem_decides_which_names_are_left():
    sheet = derived(
        new_code_cell(f"{BEGIN}\na = b = 1\n{END}"),
        new_code_cell("f(a)"),
        new_markdown_cell("## Exercise 1.2: next"),
        new_code_cell("b = 2\nf(b)"),
    )
    assert sheet[0] == f"{HERE}\na = ..."


def test_an_explanation_vanishes_and_an_answer_in_words_leaves_a_prompt():
    block = f"<!-- {BEGIN}%s -->\n\nSecret.\n\n<!-- {END} -->"
    texts = [block % "", f"Before.\n\n{block % ''}\n\nAfter.", block % " (in words)"]
    assert derived(*map(new_markdown_cell, texts)) == ["Before.\n\nAfter.", WRITE_HERE]


@pytest.mark.parametrize(
    "cell",
    [
        new_code_cell(f"{BEGIN}\nx = 1"),
        new_code_cell(f"x = 1\n{END}"),
        new_code_cell(f"{BEGIN}\n{BEGIN}\nx = 1\n{END}"),
        new_code_cell("# begin solution\nx = 1\n# end solution"),
        new_code_cell(f"x = f(\n    {BEGIN}\n    a=1,\n    b=2)\n    {END}"),
        new_markdown_cell(f"{BEGIN}\nSecret.\n{END}"),
        new_markdown_cell("<!-- BEGIN SOLUTION -->\nSecret.\n<!-- END SOLUTION -->"),
    ],
)
def test_a_faulty_marker_stops_the_derivation(cell):
    with pytest.raises(SheetError):
        derived(cell)
