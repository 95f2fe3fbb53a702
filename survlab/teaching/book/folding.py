"""An exercise sheet as a reader of the book sees it: problems in view, solutions folded."""

import ast
import re

import nbformat
from nbformat import NotebookNode

from survlab.teaching.book.boxes import HOW_TO_USE, answer_box
from survlab.teaching.sheets import (
    CODE_SOLUTION,
    HOW_TO_ANSWER,
    MARKER,
    TEXT_SOLUTION,
    WRITE_HERE,
    derive_exercises,
)

BLANKS_TAG = "blanks"  # on the unsolved copy of a cell, which printed solutions leave out

_ONLY_BLANKS = re.compile(r"(\s|# Your code here|\w+ = \.\.\.)*")


def has_solutions(notebook: NotebookNode) -> bool:
    return any(MARKER.search(cell.source) for cell in notebook.cells)


def fold_solutions(notebook: NotebookNode, *, boxes: bool) -> list[NotebookNode]:
    """The cells of a sheet that has been run. Neighbouring solution blocks share one fold.

    The calls of `check` are left out. With `boxes`, an answer box stands in for each.
    """
    instructions = HOW_TO_USE if boxes else ""
    unsolved = (c.source for c in derive_exercises(notebook).cells if c.cell_type == "code")
    cells: list[NotebookNode] = []
    solution: list[NotebookNode] = []

    def close_fold() -> None:
        if solution:
            opening = _markdown('<details class="solution"><summary>Solution</summary>')
            cells.extend([opening, *solution, _markdown("</details>")])
            solution.clear()

    def show(cell: NotebookNode) -> None:
        if not _ONLY_BLANKS.fullmatch(cell.source):
            close_fold()
            cells.append(cell)

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            # Splitting gives the text before a block, the block's two groups, and so on.
            for i, piece in enumerate(TEXT_SOLUTION.split(cell.source)):
                if i % 3 == 0:
                    piece = piece.replace(HOW_TO_ANSWER, instructions)
                    show(_markdown(piece.replace(WRITE_HERE, "")))
                elif i % 3 == 2:
                    solution.append(_markdown(_inside_fold(piece)))
        elif CODE_SOLUTION.search(cell.source):
            given = _without_checks(next(unsolved))
            if not _ONLY_BLANKS.fullmatch(given):
                unsolved_copy = nbformat.v4.new_code_cell(given, metadata={"tags": [BLANKS_TAG]})
                cells.append(unsolved_copy)  # ahead of the fold still open
            solved = CODE_SOLUTION.sub(lambda block: block["body"].rstrip("\n"), cell.source)
            solution.append(_code(cell, solved))
        elif cell.source.strip():
            show(_code(cell, next(unsolved)))
        if boxes:  # ahead of the fold still open
            cells += [_markdown(answer_box(c.label, c.question)) for c in _checks(cell)]
    close_fold()
    return cells


def _markdown(text: str) -> NotebookNode:
    return nbformat.v4.new_markdown_cell(text.strip("\n"))


def _inside_fold(text: str) -> str:
    """Drop the label that the fold now carries. A heading would end the fold, so make it bold."""
    text = re.sub(r"\A\s*\*\*Solution\.\*\* *", "", text)
    pieces = text.split("```")
    pieces[::2] = [re.sub(r"(?m)^#{1,6} +(.+?) *$", r"**\1**\n", prose) for prose in pieces[::2]]
    return "```".join(pieces)


def _code(cell: NotebookNode, source: str) -> NotebookNode:
    outputs = [output for output in cell.outputs if "check" not in output.get("metadata", {})]
    return nbformat.from_dict(cell | {"source": _without_checks(source), "outputs": outputs})


def _checks(cell: NotebookNode) -> list[NotebookNode]:
    """What each call of `check` in the cell has noted of its question."""
    notes = [output.get("metadata", {}).get("check", {}) for output in cell.get("outputs", [])]
    return list({note.label: note for note in notes if "question" in note}.values())


def _without_checks(source: str) -> str:
    try:
        statements = ast.parse(source).body
    except SyntaxError:  # an IPython command, say
        return source
    lines = source.split("\n")
    for statement in reversed(statements):
        if ast.unparse(statement).startswith(("check(", "from checks import check")):
            del lines[statement.lineno - 1 : statement.end_lineno]
    return re.sub(r"\n{4,}", "\n\n\n", "\n".join(lines)).strip("\n")
