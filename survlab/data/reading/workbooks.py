"""Read the rows of one sheet of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Sequence
from datetime import datetime
from itertools import chain, islice
from typing import Any
from xml.etree.ElementTree import iterparse

from survlab.data.reading.cells import SAMPLE, Cell, Flawed, Rows, Unsaved, at, is_value, key, tidy
from survlab.data.reading.layout import has_names
from survlab.errors import DataError

_UNSAVED = (
    "Cell {}{} holds a formula with no saved value. Open the file in a spreadsheet program and "
    "save it, so that the formulas are calculated."
)
_MERGED = (
    "The cells {} are merged. Unmerge them, and give each column one name and each row its own "
    "values."
)


def read_sheets(archive: zipfile.ZipFile, raw: bytes) -> dict[str, Rows]:
    """The rows of every sheet. A cell that only seems to be empty says why."""
    from openpyxl.reader.excel import ExcelReader  # slow to import, and only needed here

    sheets: dict[str, Rows] = {}
    settings = b"".join(archive.read(n) for n in archive.namelist() if n.endswith("workbook.xml"))
    uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and other things that are not data
        reader = ExcelReader(io.BytesIO(raw), read_only=True, data_only=True)
        reader.read()  # as load_workbook does; but the reader knows where each sheet's XML is
        parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        for sheet in reader.wb.worksheets:
            sheet.reset_dimensions()  # some programs declare too few rows
            rows = {}
            for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
                cells = [_as_cell(value) for value in row]
                while cells and cells[-1] == "":
                    cells.pop()
                if cells:
                    rows[line] = cells
            _mark_flaws(rows, archive.read(parts[sheet.title]), uncalculated)
            sheets[sheet.title] = dict(sorted(rows.items()))
    return sheets


def choose_sheet(sheets: dict[str, Rows], sheet: str | int | None, wanted: Sequence[str]) -> Rows:
    """The sheet that was asked for, or the only one that could be meant."""
    if sheet is not None:
        for name, rows in sheets.items():
            if key(name) == key(sheet):
                return rows
        raise DataError(f"There is no sheet named {sheet!r}. Choose sheet= from {list(sheets)}.")
    tops = {name: list(islice(rows.values(), SAMPLE)) for name, rows in sheets.items() if rows}

    def holds_data(name: str, formulas: bool) -> bool:
        rows = ([c for c in row if formulas or not isinstance(c, Unsaved)] for row in tops[name])
        return sum(any(map(is_value, row)) for row in rows) > 1

    # Pass over sheets of notes, sheets that lack the wanted columns, and sheets of bare formulas.
    names = [name for name in tops if holds_data(name, formulas=True)] or list(tops)
    names = [name for name in names if has_names(chain(*tops[name]), wanted)] or names
    names = [name for name in names if holds_data(name, formulas=False)] or names
    if len(names) > 1:
        raise DataError(f"Several sheets hold data: {names}. Pass one, as in sheet={names[0]!r}.")
    return sheets[names[0]] if names else {}


def _as_cell(value: Any) -> Cell:
    if value is None:
        return ""
    if type(value) in (int, float):
        return float(value)
    return value if isinstance(value, datetime) else tidy(str(value))


def _mark_flaws(rows: Rows, xml: bytes, uncalculated: bool) -> None:
    """openpyxl gives None alike for a blank, an unsaved formula and a cell under a merged one."""
    from openpyxl.utils import get_column_letter, range_boundaries

    def put(line: int, column: int, cell: Cell) -> None:
        row = rows.setdefault(line, [])
        row += [""] * (column - len(row))
        row[column - 1] = cell

    formulas, merged = _formulas_and_merges(xml)
    # XlsxWriter saves 0 for every formula, and asks the spreadsheet to calculate on opening.
    placeholders = uncalculated and set(formulas.values()) == {"0"}
    for (line, column), value in formulas.items():
        if value is None or placeholders:
            problem = _UNSAVED.format(get_column_letter(column), line)
            put(line, column, Unsaved("=formula", problem))
    width, height = max(map(len, rows.values()), default=0), max(rows, default=0)
    for area in merged:
        left, top, right, bottom = range_boundaries(area)
        if top in rows and at(rows[top], left - 1) != "":
            for line in filter(rows.__contains__, range(top, min(bottom, height) + 1)):
                for column in range(left, min(right, width) + 1):
                    if at(rows[line], column - 1) == "":
                        put(line, column, Flawed("", _MERGED.format(area)))


def _formulas_and_merges(xml: bytes) -> tuple[dict[tuple[int, int], str | None], list[str]]:
    """The value saved with each formula, by row and column, and the merged areas."""
    from openpyxl.utils import coordinate_to_tuple

    formulas: dict[tuple[int, int], str | None] = {}
    merged: list[str] = []
    if not re.search(rb"[<:](f|mergeCell)[\s/>]", xml):
        return formulas, merged
    line = 0
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}mergeCell"):
            merged.append(element.attrib["ref"])
        elif element.tag.endswith("}row"):
            line, column = int(float(element.get("r", line + 1))), 0  # addresses are optional
            for cell in element:
                column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else column + 1
                if cell.find("{*}f") is not None and cell.find("{*}is") is None:
                    value = cell.findtext("{*}v")
                    # Only a formula that gives text can have an empty result.
                    formulas[line, column] = value if value or cell.get("t") == "str" else None
            element.clear()
    return formulas, merged
