"""Find the table among the rows of a file: its header, its columns and its data."""

import re
from collections.abc import Collection, Sequence
from typing import NoReturn

import pandas as pd

from survlab.data.reading.cells import Cell, Rows, at, flaws, is_value, is_word, top_lines
from survlab.data.reading.files import Contents
from survlab.data.reading.header import TWO_LINES, find_header, find_shape
from survlab.errors import DataError

_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|median|count|summe|gesamt) ?:?")


def find_table(
    contents: Contents, wanted: Sequence[str], header: int | None, skip: Collection[int]
) -> tuple[list[Cell], pd.DataFrame]:
    """The header, and the cells below it by line. Only empty rows and `skip` are left out."""
    rows = {line: row for line, row in contents.rows.items() if line not in skip}
    if not rows:
        raise DataError("The file is empty.")
    if header is None and all(re.match(r"#(#|\s+\D|$)", str(row[0])) for row in rows.values()):
        raise DataError("The file has only comments: every line starts with #.")
    if header is not None and header not in rows:
        raise DataError(f"header={header!r} is not a line with text in it. Lines count from 1.")
    top = {n: rows[n] for n in top_lines({n: row[0] for n, row in rows.items()}, header)}
    shape = find_shape(top)
    start, numeric = header or find_header(top, shape, wanted), shape.numeric
    names = [f"{cell:.15g}" if isinstance(cell, float) else str(cell) for cell in rows[start]]
    body = {line: row for line, row in rows.items() if line > start}
    if not body:
        raise DataError(f"There are no rows of data below the column names at line {start}.")
    if len(names) == 1 and re.search(r"\w[,;]\w", names[0]):  # or "5,1" would be read as 5.1
        raise DataError(
            f"Line {start} has all its names in one cell ({names[0][:60]!r}). Split the cells "
            "with the spreadsheet's Text to Columns, and save again."
        )
    if contents.sep:
        _refuse_ragged_rows(body, names, numeric, contents.sep)
    _refuse_other_rows(body, rows[start], numeric)

    width = max(len(names), *map(len, body.values()))
    padded = [row + [""] * (width - len(row)) for row in body.values()]
    table = pd.DataFrame(padded, pd.Index(list(body), name="line"), dtype=object)
    names += [""] * (width - len(names))
    keep = [j for j, name in enumerate(names) if name or (table[j] != "").any()]
    names = [" ".join(names[j].split()) or f"column {j + 1}" for j in keep]
    # Names go into lower case, unless that is all that tells two of them apart.
    lower = [name.lower() for name in names]
    names = [low if lower.count(low) == 1 else name for name, low in zip(names, lower, strict=True)]
    return rows[start], table[keep].set_axis(names, axis="columns")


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


def _refuse_ragged_rows(body: Rows, names: list[str], numeric: list[int], sep: str) -> None:
    """A separator too many or too few moves values into the wrong columns."""
    width = max(j + 1 for j, name in enumerate(names) if name)
    needed = min(width, max(numeric, default=-1) + 1)
    for line, row in body.items():
        spilled = any(row[len(names) :]) or (sep == "," and any(map(is_value, row[width:])))
        if spilled or len(row) < needed:
            _refuse(
                line,
                row,
                f"has {len(row)} cell{'s' * (len(row) > 1)}, but there are {width} column names",
                f"Look for a {sep!r} too many or too few, put cells that hold one in quotation "
                "marks, or pass sep=",
            )


def _refuse_other_rows(body: Rows, header: list[Cell], numeric: list[int]) -> None:
    """Units, totals and notes are not data; but only the user may decide to leave a row out."""
    lines = list(body)
    for line, row in body.items():
        if row == header:
            _refuse(line, row, "repeats the column names", "Keep one table in a file")
    for line in lines[:1] + lines[-1:]:
        cells = [at(body[line], j) for j in numeric]
        written = [cell for cell in body[line] if cell != ""]
        units = set(written) == {"-"}
        note = len(written) == 1 and " " in str(written[0])
        if cells and not any(map(is_value, cells)) and (units or note or any(map(is_word, cells))):
            advice = "Correct it"
            if line == lines[0]:
                advice = flaws(header, body[line]) + f"{TWO_LINES}; otherwise correct it"
            _refuse(line, body[line], "has text where the other rows have numbers", advice)
    for line in lines[-5:]:
        j, label = next((j, cell) for j, cell in enumerate(body[line]) if cell != "")
        summary = _SUMMARY.fullmatch(str(label).lower())
        if summary and sum(at(row, j) == label for row in body.values()) == 1:
            _refuse(line, body[line], "looks like a summary of other rows", "Relabel it if not")


def _refuse(line: int, row: list[Cell], problem: str, advice: str) -> NoReturn:
    shown = " | ".join(str(cell) for cell in row if cell != "")[:60]
    raise DataError(
        f"The row at line {line} ({shown!r}) {problem}. {advice}. If it is not data, pass "
        f"skip=[{line}]."
    )
