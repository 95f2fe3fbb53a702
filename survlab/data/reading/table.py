"""The table in a file. Its columns become numbers or dates by the evidence in the whole of it."""

from collections.abc import Sequence
from datetime import datetime
from os import PathLike
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from survlab.data.columns import refuse_rows
from survlab.data.reading.cells import (
    MISSING,
    as_date,
    as_text,
    flaws,
    is_blank,
    is_value,
    key,
    refuse_cells,
    without_plus,
)
from survlab.data.reading.conventions import DATES, NUMBERS, Column, Convention
from survlab.data.reading.files import ZIP, read_bytes, read_text, read_workbook
from survlab.data.reading.grid import Grid
from survlab.data.reading.layout import find_table, refuse_codes_as_decimals
from survlab.data.reading.separators import split_text
from survlab.data.reading.workbooks import choose_sheet
from survlab.errors import DataError
from survlab.results import Array


class Table:
    """The cells of a file. Columns are converted on request, so only those in use can fail."""

    def __init__(
        self,
        path: str | PathLike[str],
        names: list[str],
        decimal: str | None,
        dayfirst: bool | None,
        encoding: str | None,
        sheet: str | None,
        sep: str | None,
        header: int | None,
        skip: Sequence[int],
        event_value: Any = None,
    ) -> None:
        for convention, given in (NUMBERS, decimal), (DATES, dayfirst):
            if given not in (None, *convention.options):
                one, other = convention.options
                raise DataError(f"{convention.argument} is {one!r} or {other!r}; got {given!r}.")
        if np.size(skip) and np.asarray(skip).dtype.kind != "i":
            raise DataError(f"skip lists the numbers of lines, as in skip=[2, 40]; got {skip!r}.")
        if np.ndim(skip) != 1:
            raise DataError(f"skip lists the lines to leave out: write skip=[{skip}].")
        words = [*names, event_value] if isinstance(event_value, str) else names
        raw = read_bytes(path)  # its kind is told from its first bytes, not from its name
        self.sep = self.doubt = None  # a workbook has no separator, and no doubt about its letters
        if raw.startswith(ZIP):
            grid = Grid.of_rows(choose_sheet(read_workbook(raw), sheet, words))
        elif sheet is not None:
            raise DataError("This is a text file, so it has no sheets. Leave out sheet=.")
        else:
            text, self.doubt = read_text(raw, encoding, words)
            grid, self.sep = split_text(text, words, sep, header, set(skip))
        self.header, self.cells = find_table(grid, self.sep, names, header, set(skip))
        if self.sep == "," and decimal is None:
            refuse_codes_as_decimals(self.cells)
        self.decimal, self.dayfirst = decimal, dayfirst

    def choices(self) -> str:
        return f"The columns are {list(self.cells)}."

    def column(self, name: str) -> pd.Series:
        """The cells of a column, each with a value of its own."""
        column = self._find(name)
        if problem := flaws(column):
            raise DataError(problem.strip())
        return column

    def _find(self, name: str) -> pd.Series:
        """The column of this very name; or else of one like it; or else with a # before it."""
        found = [label for label in self.cells if label == name]
        found = found or [label for label in self.cells if key(label) == key(name)]
        found = found or [label for label in self.cells if key(label) == f"#{key(name)}"]
        if len(found) > 1:
            raise DataError(f"{len(found)} columns are called {name!r}. Rename them in the file.")
        if self.doubt and (not found or any("\ufffd" in cell for cell in self.cells[found[0]])):
            raise DataError(self.doubt)
        if not found:
            raise DataError(
                f"{flaws(self.header)}There is no column {name!r}. {self.choices()} If those are "
                "not the names, pass header= or sep=."
            )
        return self.cells[found[0]]

    def numbers(self, written: pd.Series) -> pd.Series:
        column = Column(written)
        if not column.readings(NUMBERS) and column.readings(DATES):
            raise DataError(
                f"{written.name!r} holds dates, from line {written.index[0]}. Name the dates on "
                "which each lifetime starts and ends with start= and end=, in place of time=."
            )
        return _complete(self._as_numbers(column))

    def days_between(self, start: str, end: str) -> pd.Series:
        first, last = self.column(start), self.column(end)
        columns = Column(first), Column(last)
        for column in columns:
            if column.readings(NUMBERS) and not column.readings(DATES):
                raise DataError(
                    f"{column.written.name!r} holds numbers, not dates, from line "
                    f"{first.index[0]}. If they are a spreadsheet's day numbers, format them as "
                    "dates there. If they are ages or times at entry and exit, use entry= and "
                    "time=."
                )
        since, until = (_complete(self._as_dates(column)) for column in columns)
        if since.dt.tz != until.dt.tz:
            raise DataError(f"Only one of {start!r} and {end!r} has time zones. Give both or none.")
        days = (until.dt.as_unit("us") - since.dt.as_unit("us")) / np.timedelta64(1, "D")
        advice = "Check the order of day and month, and write years with four digits."
        refuse_cells(last, days < 0, f"is before {first.name!r}", advice)
        return days

    def converted(self, name: str) -> pd.Series:
        """The column in the type that all of its cells have."""
        column = Column(self._find(name))
        if all(str(cell).lower() in ("true", "false") for cell in column.cells):
            return column.by_row(np.array([cell.lower() == "true" for cell in column.cells]))
        if column.readings(NUMBERS) and not _has_long_codes(column.cells):
            numbers = self._as_numbers(column)
            whole = (numbers == numbers.round()) & (numbers.abs() < 1e15)
            return numbers.astype("int64") if whole.all() else numbers
        if column.readings(DATES):
            return self._as_dates(column)
        cells = column.cells.tolist() if self.sep else map(as_text, column.cells)
        texts = [np.nan if text.lower() in MISSING else text for text in cells]
        return column.by_row(pd.Series(texts).array)

    def _as_numbers(self, column: Column) -> pd.Series:
        """Floats, with NaN for blanks."""
        # Between commas, 1.234 is a plain decimal. "1,234" in quotation marks may still be either.
        plain = self.sep == "," and "," not in "".join(column.cells.tolist())
        return column.by_row(self._read(column, NUMBERS, self.decimal, {"."} if plain else set()))

    def _as_dates(self, column: Column) -> pd.Series:
        """Dates, with NaT for blanks; in UTC if they name a time zone."""
        _refuse_half_converted(column)
        dates = self._read(column, DATES, self.dayfirst, set())
        zoned = np.array([date is not None and date.tzinfo is not None for date in dates])
        if zoned.any():
            problem = f"{column.written.name!r} lacks the time zone that other rows have"
            refuse_rows(
                (~zoned & pd.notna(dates))[column.codes], problem, "Add it.", self.cells.index
            )
        return column.by_row(pd.to_datetime(dates, utc=bool(zoned.any())).as_unit("ns").array)

    def _read(self, column: Column, convention: Convention, given: Any, votes: set) -> Array:
        """Read by the option that is given or that fits. If both fit, the other columns vote."""
        readings = {k: v for k, v in column.readings(convention).items() if given in (None, k)}
        if not readings:
            _explain(column, convention, given)
        first, *second = readings.values()
        if not second or not (differ := (first != second[0]) & pd.notna(first)).any():
            return first
        for _, neighbor in self.cells.items():
            found = Column(neighbor.map(without_plus)).readings(convention)
            votes = votes | set(found if len(found) == 1 else ())
        if len(votes) != 1:
            a, b = (values[differ][0] for values in readings.values())
            a, b = (f"{x:%d %B %Y}" if isinstance(x, datetime) else as_text(x) for x in (a, b))
            argument, (one, other) = convention.argument, convention.options
            raise DataError(
                f"In {column.written.name!r}, {_first(column, differ)} is ambiguous. Pass "
                f"{argument}={one!r} if it means {a}, or {argument}={other!r} if it means {b}."
            )
        return readings[votes.pop()]


def _explain(column: Column, convention: Convention, given: Any) -> NoReturn:
    """No option reads the whole column: go through it cell by cell, to say where and why."""
    argument, (one, other) = convention.argument, convention.options
    fails = {
        option: np.array(
            [convention.parse(c, option) is None and not is_blank(c) for c in column.cells]
        )
        for option in (convention.options if given is None else [given])
    }
    problem = f"is not {convention.kind}" + ("" if given is None else f" with {argument}={given!r}")
    unreadable = np.logical_and.reduce(list(fails.values()))[column.codes]
    refuse_cells(column.written, unreadable, problem, f"Write it like {convention.example}.")
    raise DataError(
        f"{column.written.name!r} is written in two ways: {_first(column, fails[other])} needs "
        f"{argument}={one!r}, but {_first(column, fails[one])} needs {argument}={other!r}. "
        "Correct one of them."
    )


def _first(column: Column, marked: Array) -> str:
    """The first row that holds one of the marked cells, in words."""
    rows = column.written[marked[column.codes]]
    return f"{rows.iloc[0]!r} at line {rows.index[0]}"


def _has_long_codes(cells: Array) -> bool:
    """A float would merge identifiers of more than 15 digits."""
    return max(map(len, filter(str.isdigit, map(str, cells.tolist()))), default=0) > 15


def _complete(column: pd.Series) -> pd.Series:
    advice = "Fill it in (for a censored row, up to when it was last seen), or list it in skip=."
    refuse_rows(column.isna().to_numpy(), f"{column.name!r} is missing", advice, column.index)
    return column


def _refuse_half_converted(column: Column) -> None:
    """A spreadsheet set to the wrong order swaps the dates it can, and leaves the rest as text."""
    stored = [cell for cell in column.cells if isinstance(cell, datetime)]
    if any(date.day != date.month for date in stored) and all(date.day <= 12 for date in stored):
        refuse_cells(
            column.written,
            [is_value(c) and as_date(c, True) != as_date(c, False) for c in column.written],
            "holds spreadsheet dates, but text",
            "The spreadsheet may have swapped day and month in the others. Check them against "
            "the source, and write all of them like 2024-01-31.",
        )
