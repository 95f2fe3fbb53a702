"""Find the table among the rows of a file: its header, its columns and its data."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import takewhile
from typing import NoReturn

import numpy as np
import pandas as pd

from survlab.data.reading.cells import (
    Cell,
    Rows,
    as_text,
    at,
    flaws,
    is_comment,
    is_value,
    is_word,
    key,
    top_lines,
)
from survlab.data.reading.grid import Grid
from survlab.errors import DataError

_TWO_LINES = "If the names take up two lines, write them in one"
_ID = re.compile(r"#[^\s#]")  # an id such as #A1, which starts as a comment does
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|median|count|summe|gesamt) ?:?")


class _Shape:
    """The columns that most rows of data fill, and those that most fill with numbers or dates."""

    def __init__(self, rows: Rows) -> None:
        # The rows of data are those that hold values, comments aside.
        data = [row for row in rows.values() if any(map(is_value, row))] or list(rows.values())
        ids = bool(_ID.match(str(data[-1][0])))  # then such a start does not make a comment
        data = [r for r in data if not is_comment(r[0]) or (ids and _ID.match(str(r[0])))] or data
        columns = [[at(row, j) for row in data] for j in range(max(map(len, data)))]
        self.filled = [j for j, cells in enumerate(columns) if cells.count("") <= len(data) / 2]
        self.numeric = [j for j in self.filled if sum(map(is_value, columns[j])) > len(data) / 2]

    def fits(self, row: list[Cell]) -> bool:
        """Whether a row looks like the data."""
        values = sum(is_value(at(row, j)) for j in self.numeric)
        cells = sum(at(row, j) != "" for j in self.filled)
        return values > len(self.numeric) / 2 and cells > len(self.filled) / 2


def find_table(
    grid: Grid, sep: str | None, wanted: Sequence[str], header: int | None, skip: Collection[int]
) -> tuple[list[Cell], pd.DataFrame]:
    """The header, and the cells below it by line. Only empty rows and `skip` are left out."""
    grid = grid[~np.isin(grid.lines, list(skip))]
    if not len(grid):
        raise DataError("The file is empty.")
    starts = grid.column(0)
    if header is None and all(re.match(r"#(#|\s+\D|$)", str(start)) for start in starts):
        raise DataError("The file has only comments: every line starts with #.")
    if header is not None and header not in grid.lines.tolist():
        raise DataError(f"header={header!r} is not a line with text in it. Lines count from 1.")
    top = grid[np.isin(grid.lines, top_lines(zip(grid.lines, starts, strict=True), header))].rows()
    shape = _Shape(top)
    start, numeric = header or _find_header(top, shape, wanted), shape.numeric
    names, body = list(map(as_text, top[start])), grid[grid.lines > start]
    if not len(body):
        raise DataError(f"There are no rows of data below the column names at line {start}.")
    if len(names) == 1 and re.search(r"\w[,;]\w", names[0]):  # or "5,1" would be read as 5.1
        raise DataError(
            f"Line {start} has all its names in one cell ({names[0][:60]!r}). Split the cells "
            "with the spreadsheet's Text to Columns, and save again."
        )
    if sep:
        _refuse_ragged_rows(body, names, numeric, sep)
    _refuse_other_rows(body, top[start], numeric)

    width = max(len(names), body.widths.max())
    columns = {j: body.column(j) for j in range(width)}
    names += [""] * (width - len(names))
    keep = [j for j, name in enumerate(names) if name or (columns[j] != "").any()]
    names = [" ".join(names[j].split()) or f"column {j + 1}" for j in keep]
    # Names go into lower case, unless that is all that tells two of them apart.
    lower = [name.lower() for name in names]
    names = [low if lower.count(low) == 1 else name for name, low in zip(names, lower, strict=True)]
    lines = pd.Index(body.lines, name="line")
    table = pd.DataFrame({j: columns[j] for j in keep}, lines, dtype=object, copy=False)
    table.columns = pd.Index(names)
    return top[start], table


def refuse_codes_as_decimals(table: pd.DataFrame) -> None:
    """Times and status codes under a title, with no names, look like one column of decimals."""
    cells = table.iloc[:, 0]
    # Two rows may look like codes by chance, and 5,0 throughout is whole numbers to one decimal.
    if table.shape[1] > 1 or len(cells) < 3 or all(str(cell).endswith("0") for cell in cells):
        return
    if all(re.fullmatch(r"\d+,[012]", str(cell)) for cell in cells):
        raise DataError(
            f"{cells.iloc[0]!r} at line {cells.index[0]} is ambiguous, as are the rows below it. "
            "If each is a time and a status, add a line of column names above them. If each is "
            "one number, pass decimal=','."
        )


def has_names(cells: Iterable[Cell], wanted: Sequence[str]) -> bool:
    """Whether some names are wanted, and all are among these cells."""
    return bool(wanted) and set(map(key, cells)) >= set(map(key, wanted))


def _find_header(rows: Rows, shape: _Shape, wanted: Sequence[str]) -> int:
    """Of the lines above the first row of data, the one that names most columns."""
    labels = {label for row in rows.values() if shape.fits(row) for label in _labels(row)}
    rows = _without_comments(rows, shape, labels, wanted)
    filled, numeric = shape.filled, shape.numeric

    def named(line: int) -> list[int]:
        return [j for j in filled if at(rows[line], j) != "" and not is_value(rows[line][j])]

    above = list(takewhile(lambda line: not shape.fits(rows[line]), rows))
    most = max((len(named(line)) for line in above), default=0)
    lines = [line for line in above if len(named(line)) == most]
    for line in lines:
        if has_names(rows[line], wanted):
            return line
    # R and pandas leave the first column, of row numbers, without a name.
    few = not most or (most <= len(filled) / 2 and named(lines[0]) != filled[1:])
    # A first row whose numbers are all missing is not a header either.
    gaps = not few and numeric and all(_is_gap(at(rows[lines[0]], j)) for j in numeric)
    if few or (gaps and _labels(rows[lines[0]]) & labels):
        first = next((line for line in rows if line not in above), min(rows)) if few else lines[0]
        raise DataError(
            f"{flaws(*(rows[line] for line in [*above[-2:], first]))}Found no column names above "
            f"the data at line {first}. Add a line of names, or pass header= with the number of "
            "the line that has them."
        )
    if len(lines) == 1 or not numeric:
        return lines[0]
    # A title is a phrase with an empty line below it.
    *others, last = lines
    suspect = _like_data(rows[last], labels) or re.search(r"\d", "".join(map(str, rows[last])))
    phrases = all(" " in "".join(map(str, rows[line])) for line in others)
    if not suspect and phrases and last - 1 not in rows:
        return last
    raise DataError(
        f"{flaws(rows[others[-1]], rows[last])}Either line {others[-1]} or line {last} could hold "
        f"the column names. Pass header={last} if the first is a title, skip=[{last}] if the "
        f"second holds units, or header={others[-1]} if it is data. {_TWO_LINES}."
    )


def _without_comments(
    rows: Rows, shape: _Shape, labels: set[tuple[int, str]], wanted: Sequence[str]
) -> Rows:
    """Leave out lines that start with #, but only above the names, which may start with # too."""
    marked = {line for line, row in rows.items() if str(row[0]).startswith("#")}
    top = list(takewhile(lambda line: line in marked or not shape.fits(rows[line]), rows))
    end, last = max(top, default=0), max(rows)
    # Marked rows among the data show that its ids start with #.
    ids = any(shape.fits(rows[line]) for line in marked if line > end or line == last)

    def may_be_id(line: int) -> bool:
        whole = len(rows[line]) > max(shape.filled, default=0)
        return whole and 0 not in shape.numeric and bool(_ID.match(str(rows[line][0])))

    def may_be_data(line: int, names: int) -> bool:
        among_ids = ids and may_be_id(names)
        labeled = may_be_id(line) and (among_ids or shape.fits(rows[line]))
        return labeled or not is_comment(rows[line][0])

    found = [line for line in top if has_names(rows[line], wanted)]
    names = next((line for line in found if line not in marked), max(found, default=0))
    # Only numbers below can show that a later line, too, is not data.
    for line in top if shape.numeric and not found else ():
        if names and line in marked and may_be_data(line, names):
            break
        if all(is_word(at(rows[line], j)) for j in shape.filled[1:] or shape.filled):
            names = names if names and _like_data(rows[line], labels) else line
            if line not in marked:
                break
    return {line: row for line, row in rows.items() if line >= names or line not in marked}


def _is_gap(cell: Cell) -> bool:
    """Whether a cell is written, but not as a name: NA, or a number."""
    return cell != "" and not is_word(cell)


def _labels(row: list[Cell]) -> set[tuple[int, str]]:
    """The words of a row by column, with P1 and P2 counted as one."""
    return {(j, re.sub(r"\d+", "0", str(cell))) for j, cell in enumerate(row) if is_word(cell)}


def _like_data(row: list[Cell], labels: set[tuple[int, str]]) -> bool:
    """A row of data must never pass for the header: a number, a gap or a label gives it away."""
    odd = any(_is_gap(cell) or re.search(r"\b\d", str(cell)) for cell in row)
    return odd or bool(_labels(row) & labels)


def _refuse_ragged_rows(body: Grid, names: list[str], numeric: list[int], sep: str) -> None:
    """A separator too many or too few moves values into the wrong columns."""
    width = max(j + 1 for j, name in enumerate(names) if name)
    needed = min(width, max(numeric, default=-1) + 1)
    for line, row in body[(body.widths > width) | (body.widths < needed)].rows().items():
        spilled = any(row[len(names) :]) or (sep == "," and any(map(is_value, row[width:])))
        if spilled or len(row) < needed:
            _refuse(
                line,
                row,
                f"has {len(row)} cell{'s' * (len(row) > 1)}, but there are {width} column names",
                f"Look for a {sep!r} too many or too few, put cells that hold one in quotation "
                "marks, or pass sep=",
            )


def _refuse_other_rows(body: Grid, header: list[Cell], numeric: list[int]) -> None:
    """Units, totals and notes are not data; but only the user may decide to leave a row out."""
    for line, row in body[body.column(0) == header[0]].rows().items():
        if row == header:
            _refuse(line, row, "repeats the column names", "Keep one table in a file")
    for line, row in body[[0, -1]].rows().items():  # units come first, and notes last
        cells = [at(row, j) for j in numeric]
        written = [cell for cell in row if cell != ""]
        units = set(written) == {"-"}
        note = len(written) == 1 and " " in str(written[0])
        if cells and not any(map(is_value, cells)) and (units or note or any(map(is_word, cells))):
            advice = "Correct it"
            if line == body.lines[0]:
                advice = flaws(header, row) + f"{_TWO_LINES}; otherwise correct it"
            _refuse(line, row, "has text where the other rows have numbers", advice)
    for line, row in body[-5:].rows().items():  # a label that other rows have too is data
        j, label = next((j, cell) for j, cell in enumerate(row) if cell != "")
        if _SUMMARY.fullmatch(str(label).lower()) and np.sum(body.column(j) == label) == 1:
            _refuse(line, row, "looks like a summary of other rows", "Relabel it if not")


def _refuse(line: int, row: list[Cell], problem: str, advice: str) -> NoReturn:
    shown = " | ".join(str(cell) for cell in row if cell != "")[:60]
    raise DataError(
        f"The row at line {line} ({shown!r}) {problem}. {advice}. If it is not data, pass "
        f"skip=[{line}]."
    )
