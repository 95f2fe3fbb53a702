"""The table in a file. Its columns become numbers or dates by the evidence in the whole of it."""

from collections.abc import Callable, Sequence
from datetime import datetime
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from survlab.data.columns import refuse_rows
from survlab.data.reading.cells import (
    MISSING,
    Cell,
    as_date,
    as_number,
    as_text,
    flaws,
    is_blank,
    is_value,
    key,
    refuse_cells,
    without_plus,
)
from survlab.data.reading.files import ZIP, read_bytes, read_text, read_workbook
from survlab.data.reading.layout import find_table, refuse_codes_as_decimals
from survlab.data.reading.separators import split_text
from survlab.data.reading.workbooks import choose_sheet
from survlab.errors import DataError


class Convention(NamedTuple):
    """A choice between two ways of writing, and the argument that makes it."""

    argument: str
    options: tuple[Any, Any]
    parse: Callable[[Cell, Any], Any]
    kind: str
    example: str

    def fitting(self, column: pd.Series) -> list[Any]:
        """The options under which every cell that is not blank can be read."""
        cells = [cell for cell in column.unique() if not is_blank(cell)]
        return [o for o in self.options if all(self.parse(cell, o) is not None for cell in cells)]


NUMBERS = Convention("decimal", (".", ","), as_number, "a number", "1234.5, with no unit or remark")
DATES = Convention("dayfirst", (True, False), as_date, "a date", "2024-01-31")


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
            rows = choose_sheet(read_workbook(raw), sheet, words)
        elif sheet is not None:
            raise DataError("This is a text file, so it has no sheets. Leave out sheet=.")
        else:
            text, self.doubt = read_text(raw, encoding, words)
            rows, self.sep = split_text(text, words, sep, header, set(skip))
        self.header, self.cells = find_table(rows, self.sep, names, header, set(skip))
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

    def numbers(self, column: pd.Series) -> pd.Series:
        if not NUMBERS.fitting(column) and DATES.fitting(column):
            raise DataError(
                f"{column.name!r} holds dates, from line {column.index[0]}. Name the dates on "
                "which each lifetime starts and ends with start= and end=, in place of time=."
            )
        return _complete(self._as_numbers(column))

    def days_between(self, start: str, end: str) -> pd.Series:
        first, last = self.column(start), self.column(end)
        for column in first, last:
            if NUMBERS.fitting(column) and not DATES.fitting(column):
                raise DataError(
                    f"{column.name!r} holds numbers, not dates, from line {column.index[0]}. If "
                    "they are a spreadsheet's day numbers, format them as dates there. If they "
                    "are ages or times at entry and exit, use entry= and time=."
                )
        since, until = (_complete(self._as_dates(c)) for c in (first, last))
        if since.dt.tz != until.dt.tz:
            raise DataError(f"Only one of {start!r} and {end!r} has time zones. Give both or none.")
        days = (until.dt.as_unit("us") - since.dt.as_unit("us")) / np.timedelta64(1, "D")
        advice = "Check the order of day and month, and write years with four digits."
        refuse_cells(last, days < 0, f"is before {first.name!r}", advice)
        return days

    def converted(self, name: str) -> pd.Series:
        """The column in the type that all of its cells have."""
        column = self._find(name)
        cells = set(column.unique())
        if set(map(str.lower, map(str, cells))) <= {"true", "false"}:
            return column.str.lower() == "true"
        # A float would merge identifiers of more than 15 digits.
        long = any(isinstance(cell, str) and cell.isdigit() and len(cell) > 15 for cell in cells)
        if not long and NUMBERS.fitting(column):
            numbers = self._as_numbers(column)
            whole = (numbers == numbers.round()) & (numbers.abs() < 1e15)
            return numbers.astype("int64") if whole.all() else numbers
        if DATES.fitting(column):
            return self._as_dates(column)
        text = {cell: as_text(cell) for cell in cells}
        return column.map({cell: s for cell, s in text.items() if s.lower() not in MISSING})

    def _as_numbers(self, column: pd.Series) -> pd.Series:
        """Floats, with NaN for blanks."""
        # Between commas, 1.234 is a plain decimal. "1,234" in quotation marks may still be either.
        plain = self.sep == "," and not any("," in cell for cell in column.unique())
        return self._read(column, NUMBERS, self.decimal, {"."} if plain else set()).astype(float)

    def _as_dates(self, column: pd.Series) -> pd.Series:
        """Dates, with NaT for blanks; in UTC if they name a time zone."""
        _refuse_half_converted(column)
        dates = self._read(column, DATES, self.dayfirst, set())
        zoned = np.array([date is not None and date.tzinfo is not None for date in dates])
        if zoned.any():
            problem = f"{column.name!r} lacks the time zone that other rows have"
            refuse_rows(~zoned & dates.notna().to_numpy(), problem, "Add it.", column.index)
        return pd.to_datetime(dates, utc=bool(zoned.any())).dt.as_unit("ns")

    def _read(self, column: pd.Series, convention: Convention, given: Any, votes: set) -> pd.Series:
        """Read by the option that is given or that fits. If both fit, the other columns vote."""
        argument, options, parse, kind, example = convention
        codes, cells = pd.factorize(column.to_numpy())
        blank = np.array([is_blank(cell) for cell in cells])[codes]
        readings = {
            option: np.array([parse(cell, option) for cell in cells], dtype=object)[codes]
            for option in (options if given is None else [given])
        }
        fails = {option: pd.isna(values) & ~blank for option, values in readings.items()}
        problem = f"is not {kind}" + ("" if given is None else f" with {argument}={given!r}")
        unreadable = np.logical_and.reduce(list(fails.values()))
        refuse_cells(column, unreadable, problem, f"Write it like {example}.")

        def cell_at(rows: Any) -> str:
            return f"{column[rows].iloc[0]!r} at line {column[rows].index[0]}"

        fitting = [option for option in readings if not fails[option].any()]
        one, other = options
        if not fitting:
            raise DataError(
                f"{column.name!r} is written in two ways: {cell_at(fails[other])} needs "
                f"{argument}={one!r}, but {cell_at(fails[one])} needs {argument}={other!r}. "
                "Correct one of them."
            )
        if len(fitting) == 2 and (differ := readings[one] != readings[other]).any():
            for _, neighbor in self.cells.items():
                found = convention.fitting(neighbor.map(without_plus))
                votes = votes | set(found if len(found) == 1 else ())
            if len(votes) != 1:
                a, b = (readings[option][differ][0] for option in options)
                a, b = (f"{x:%d %B %Y}" if isinstance(x, datetime) else as_text(x) for x in (a, b))
                raise DataError(
                    f"In {column.name!r}, {cell_at(differ)} is ambiguous. Pass {argument}={one!r} "
                    f"if it means {a}, or {argument}={other!r} if it means {b}."
                )
            fitting = list(votes)
        return pd.Series(readings[fitting[0]], column.index, dtype=object, name=column.name)


def _complete(column: pd.Series) -> pd.Series:
    advice = "Fill it in (for a censored row, up to when it was last seen), or list it in skip=."
    refuse_rows(column.isna().to_numpy(), f"{column.name!r} is missing", advice, column.index)
    return column


def _refuse_half_converted(column: pd.Series) -> None:
    """A spreadsheet set to the wrong order swaps the dates it can, and leaves the rest as text."""
    stored = [cell for cell in column if isinstance(cell, datetime)]
    if any(date.day != date.month for date in stored) and all(date.day <= 12 for date in stored):
        refuse_cells(
            column,
            [is_value(cell) and as_date(cell, True) != as_date(cell, False) for cell in column],
            "holds spreadsheet dates, but text",
            "The spreadsheet may have swapped day and month in the others. Check them against "
            "the source, and write all of them like 2024-01-31.",
        )
