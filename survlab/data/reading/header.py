"""Find the line of column names among the titles, comments and data at the top of a file."""

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from survlab.data.reading.cells import (
    Cell,
    Rows,
    at,
    flaws,
    is_comment,
    is_value,
    is_word,
    key,
)
from survlab.errors import DataError

TWO_LINES = "If the names take up two lines, write them in one"
_ID = re.compile(r"#[^\s#]")


class Shape(NamedTuple):
    """The columns that most rows of data fill, and those that most fill with numbers or dates."""

    filled: list[int]
    numeric: list[int]

    def fits(self, row: list[Cell]) -> bool:
        """Whether a row looks like the data."""
        values = sum(is_value(at(row, j)) for j in self.numeric)
        cells = sum(at(row, j) != "" for j in self.filled)
        return values > len(self.numeric) / 2 and cells > len(self.filled) / 2


def find_shape(rows: Rows) -> Shape:
    """The shape of those rows that hold values, comments aside."""
    data = [row for row in rows.values() if any(map(is_value, row))] or list(rows.values())
    ids = bool(_ID.match(str(data[-1][0])))  # then such a start does not make a comment
    data = [r for r in data if not is_comment(r[0]) or (ids and _ID.match(str(r[0])))] or data
    columns = [[at(row, j) for row in data] for j in range(max(map(len, data)))]
    filled = [j for j, cells in enumerate(columns) if cells.count("") <= len(data) / 2]
    return Shape(filled, [j for j in filled if sum(map(is_value, columns[j])) > len(data) / 2])


def find_header(rows: Rows, shape: Shape, wanted: Sequence[str]) -> int:
    """Of the lines above the first row of data, the one that names most columns."""
    labels = {label for row in rows.values() if shape.fits(row) for label in _labels(row)}
    rows = _without_comments(rows, shape, labels, wanted)
    filled, numeric = shape

    def named(line: int) -> list[int]:
        return [j for j in filled if at(rows[line], j) != "" and not is_value(rows[line][j])]

    above = list(takewhile(lambda line: not shape.fits(rows[line]), rows))
    most = max((len(named(line)) for line in above), default=0)
    lines = [line for line in above if len(named(line)) == most]
    for line in lines:
        if _has_names(rows[line], wanted):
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
    suspect = _like_data(rows[last], labels) or any(
        re.search(r"\d", str(cell)) for cell in rows[last]
    )
    phrases = all(" " in "".join(map(str, rows[line])) for line in others)
    if not suspect and phrases and last - 1 not in rows:
        return last
    raise DataError(
        f"{flaws(rows[others[-1]], rows[last])}Either line {others[-1]} or line {last} could hold "
        f"the column names. Pass header={last} if the first is a title, skip=[{last}] if the "
        f"second holds units, or header={others[-1]} if it is data. {TWO_LINES}."
    )


def _without_comments(
    rows: Rows, shape: Shape, labels: set[tuple[int, str]], wanted: Sequence[str]
) -> Rows:
    """Leave out lines that start with #, but only above the names, which may start with # too."""
    marked = {line for line, row in rows.items() if str(row[0]).startswith("#")}
    top = list(takewhile(lambda line: line in marked or not shape.fits(rows[line]), rows))
    end, last = max(top, default=0), max(rows)
    ids = any(shape.fits(rows[line]) for line in marked if line > end or line == last)

    def may_be_id(line: int) -> bool:
        whole = len(rows[line]) > max(shape.filled, default=0)
        return whole and 0 not in shape.numeric and bool(_ID.match(str(rows[line][0])))

    def may_be_data(line: int, names: int) -> bool:
        among_ids = ids and may_be_id(names)
        labeled = may_be_id(line) and (among_ids or shape.fits(rows[line]))
        return labeled or not is_comment(rows[line][0])

    found = [line for line in top if _has_names(rows[line], wanted)]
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


def _has_names(row: list[Cell], wanted: Sequence[str]) -> bool:
    return bool(wanted) and set(map(key, row)) >= set(map(key, wanted))


def _is_gap(cell: Cell) -> bool:
    return cell != "" and not is_word(cell)


def _labels(row: list[Cell]) -> set[tuple[int, str]]:
    """The words of a row by column, with P1 and P2 counted as one."""
    return {(j, re.sub(r"\d+", "0", str(cell))) for j, cell in enumerate(row) if is_word(cell)}


def _like_data(row: list[Cell], labels: set[tuple[int, str]]) -> bool:
    """A row of data must never pass for the header: a number, a gap or a label gives it away."""
    odd = any(_is_gap(cell) or re.search(r"\b\d", str(cell)) for cell in row)
    return odd or bool(_labels(row) & labels)
