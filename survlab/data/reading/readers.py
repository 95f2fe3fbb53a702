"""Read a text file or a workbook as a table or as lifetimes."""

import warnings
from collections.abc import Sequence
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from survlab.data.columns import refuse_rows
from survlab.data.lifetimes import Lifetimes
from survlab.data.reading.cells import MISSING, Unsaved, flaws, is_word, key, without_plus
from survlab.data.reading.events import code, read_events, refuse_unused_status
from survlab.data.reading.files import read_rows
from survlab.data.reading.layout import find_table, refuse_codes_as_decimals
from survlab.data.reading.values import DATES, NUMBERS, fitting_options, read_dates, read_numbers
from survlab.data.status import CODES
from survlab.errors import DataError


def read_table(
    path: str | PathLike[str],
    *,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    sep: str | None = None,
    header: int | None = None,
    skip: Sequence[int] = (),
) -> pd.DataFrame:
    """The table in a local text file or xlsx workbook of up to 200 MB, however it was saved.

    Column names are trimmed and put in lower case. Columns of numbers, of dates and of true and
    false are converted; any other stays text. Titles, # comments above the names and empty rows
    are left out, data never. Columns are separated by commas, semicolons, tabs, | or spaces.

    The options are needed only when the file is ambiguous, and then the error names the one to
    give: `decimal` is "." or ","; `dayfirst` says whether 03/04/2021 is in April; `encoding` is a
    code page such as "cp1250"; `sheet` is the name of a sheet; `sep` is the separator; `header`
    is the line of the column names and `skip` lists lines that are not data, counting from 1.

    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "pumps.csv")
    ...     _ = path.write_bytes(b"Pump trial\\n\\nHours ;Make\\n1.200,5;A\\n80;B\\n")
    ...     read_table(path)
        hours make
    0  1200.5    A
    1    80.0    B
    """
    file = _File(path, [], decimal, dayfirst, encoding, sheet, sep, header, skip)
    if file.doubt:
        raise DataError(file.doubt)
    cells = [file.header, *(file.table.to_numpy() if file.sep is None else ())]
    if problem := flaws(cell for row in cells for cell in row if isinstance(cell, Unsaved)):
        raise DataError(problem.strip())
    columns = {name: file.converted(file.cells(name)) for name in file.table}
    if problem := flaws(*cells[1:]):
        warnings.warn(f"{problem}Until then, all but the first read as missing.", stacklevel=2)
    for column in columns.values():
        if column.dtype.kind == "O" and (doubt := _doubt_about_text(column.dropna())):
            warnings.warn(doubt, stacklevel=2)
    return pd.DataFrame(columns).reset_index(drop=True)


def read_lifetimes(
    path: str | PathLike[str],
    *,
    time: str | None = None,
    event: str | None = None,
    event_value: Any = None,
    censored_value: Any = None,
    all_events: bool = False,
    entry: str | None = None,
    start: str | None = None,
    end: str | None = None,
    weights: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    sep: str | None = None,
    header: int | None = None,
    skip: Sequence[int] = (),
) -> Lifetimes:
    """The lifetimes in a file, row for row as `read_table` gives it, and with the same options.

    `time`, `event`, `entry` and `weights` name columns, in any letter case. A time written 12+ is
    censored. In place of `time`, `start` and `end` name columns of dates: the times are then in
    days since `start`, and `entry` is a date too.

    The event column may hold 1/0, true/false, yes/no or dead/alive/censored. For other codes,
    `event_value` gives the one (or a list) that means an event; if several others remain,
    `censored_value` must list them. `all_events=True` confirms that no row is censored, although
    some column looks like a status.

    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "trial.csv")
    ...     _ = path.write_bytes(b"Weeks,Status\\n6,Dead\\n9,alive\\n10,dead\\n")
    ...     data = read_lifetimes(path, time="weeks", event="status")
    >>> data.n_events, data.time_at_risk
    (2, 25.0)
    """
    if (start is None) != (end is None) or (time is not None and start is not None):
        raise DataError("Give either time=, or both start= and end=.")
    if event is None and (event_value is not None or censored_value is not None):
        raise DataError("event_value= is a code in the event column. Name that column with event=.")
    if event is not None and all_events:
        raise DataError("Give either event= or all_events=True.")
    names = [name for name in (time, event, entry, start, end, weights) if name is not None]
    if not all(isinstance(name, str) for name in names):
        raise DataError("Give each column by its name, as in time='days'.")
    file = _File(path, names, decimal, dayfirst, encoding, sheet, sep, header, skip, event_value)

    columns = {}
    if start is not None and end is not None:
        columns["time"] = file.days_between(start, end)
        if entry is not None:
            columns["entry"] = file.days_between(start, entry)
        plus = pd.Series(False, file.table.index)
    else:
        if time is None and file.table.shape[1] > 1:
            raise DataError(f"Name the column of times with time=. {file.choices()}")
        written = file.column(time or file.table.columns[0])
        bare = written.map(without_plus).astype(object)
        columns["time"], plus = file.numbers(bare), bare != written
        _refuse_total(columns["time"])
        if entry is not None:
            columns["entry"] = file.numbers(file.column(entry))
    if weights is not None:
        columns["weights"] = file.numbers(file.column(weights))

    columns["event"] = ~plus
    if event is not None:
        columns["event"] = read_events(file.column(event), event_value, censored_value)
    elif not all_events and not plus.any():
        used = [file.column(name).name for name in names]
        if file.table.shape[1] > 1:
            refuse_unused_status(file.table.drop(columns=used))
    if plus.any():
        refuse_rows(
            (plus == (all_events or columns["event"])).to_numpy(),
            f"The + that marks a censored time disagrees with {event or 'all_events'!r}",
            "Make them agree, or rely on the + alone.",
            plus.index,
        )
    Lifetimes(**columns)  # checked while the index still gives the line of the file
    return Lifetimes(**{name: column.reset_index(drop=True) for name, column in columns.items()})


class _File:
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
        contents = read_rows(path, words, sheet, sep, encoding, header, set(skip))
        self.header, self.table = find_table(contents, names, header, set(skip))
        if contents.sep == "," and decimal is None:
            refuse_codes_as_decimals(self.table)
        self.sep, self.doubt = contents.sep, contents.doubt
        self.decimal, self.dayfirst = decimal, dayfirst

    def choices(self) -> str:
        return f"The columns are {list(self.table)}."

    def column(self, name: str) -> pd.Series:
        """The cells of a column, each with a value of its own."""
        column = self.cells(name)
        if problem := flaws(column):
            raise DataError(problem.strip())
        return column

    def cells(self, name: str) -> pd.Series:
        found = [label for label in self.table if label == name]
        found = found or [label for label in self.table if key(label) == key(name)]
        found = found or [label for label in self.table if key(label) == f"#{key(name)}"]
        if len(found) > 1:
            raise DataError(f"{len(found)} columns are called {name!r}. Rename them in the file.")
        if self.doubt and (not found or any("\ufffd" in cell for cell in self.table[found[0]])):
            raise DataError(self.doubt)
        if not found:
            raise DataError(
                f"{flaws(self.header)}There is no column {name!r}. {self.choices()} If those are "
                "not the names, pass header= or sep=."
            )
        return self.table[found[0]]

    def numbers(self, column: pd.Series) -> pd.Series:
        if not fitting_options(column, NUMBERS) and fitting_options(column, DATES):
            raise DataError(
                f"{column.name!r} holds dates, from line {column.index[0]}. Name the dates on "
                "which each lifetime starts and ends with start= and end=, in place of time=."
            )
        return _complete(read_numbers(column, self.table, self.decimal, self.sep))

    def days_between(self, start: str, end: str) -> pd.Series:
        first, last = self.column(start), self.column(end)
        for column in first, last:
            if fitting_options(column, NUMBERS) and not fitting_options(column, DATES):
                raise DataError(
                    f"{column.name!r} holds numbers, not dates, from line {column.index[0]}. If "
                    "they are a spreadsheet's day numbers, format them as dates there. If they "
                    "are ages or times at entry and exit, use entry= and time=."
                )
        since, until = (_complete(read_dates(c, self.table, self.dayfirst)) for c in (first, last))
        if since.dt.tz != until.dt.tz:
            raise DataError(f"Only one of {start!r} and {end!r} has time zones. Give both or none.")
        days = (until.dt.as_unit("us") - since.dt.as_unit("us")) / np.timedelta64(1, "D")
        advice = "Check the order of day and month, and write years with four digits."
        problem = f"{last.name!r} is before {first.name!r}"
        refuse_rows((days < 0).to_numpy(), problem, advice, days.index, last.to_numpy())
        return days

    def converted(self, column: pd.Series) -> pd.Series:
        """The column in the type that all of its cells have."""
        cells = set(column.unique())
        if set(map(str.lower, map(str, cells))) <= {"true", "false"}:
            return column.str.lower() == "true"
        # A float would merge identifiers of more than 15 digits.
        long = any(isinstance(cell, str) and cell.isdigit() and len(cell) > 15 for cell in cells)
        if not long and fitting_options(column, NUMBERS):
            numbers = read_numbers(column, self.table, self.decimal, self.sep)
            whole = (numbers == numbers.round()) & (numbers.abs() < 1e15)
            return numbers.astype("int64") if whole.all() else numbers
        if fitting_options(column, DATES):
            return read_dates(column, self.table, self.dayfirst)
        text = {cell: f"{cell:.15g}" if isinstance(cell, float) else str(cell) for cell in cells}
        return column.map({cell: s for cell, s in text.items() if s.lower() not in MISSING})


def _complete(column: pd.Series) -> pd.Series:
    advice = "Fill it in (for a censored row, up to when it was last seen), or list it in skip=."
    refuse_rows(column.isna().to_numpy(), f"{column.name!r} is missing", advice, column.index)
    return column


def _refuse_total(times: pd.Series) -> None:
    *others, last = times
    if np.count_nonzero(others) >= 6 and 0 < last < np.inf and abs(sum(others) / last - 1) < 1e-9:
        line = times.index[-1]
        raise DataError(
            f"The time at line {line} is the sum of all the others. If it is a total, pass "
            f"skip=[{line}]; if it is a lifetime, move the row up."
        )


def _doubt_about_text(column: pd.Series) -> str | None:
    """What may be a slip in a column of text. Only the user can tell: AA and Aa are two groups."""
    labels = column.drop_duplicates()
    words = labels[[is_word(label) for label in labels]]
    if 0 < len(words) < len(labels) / 2:
        return f"{column.name!r} stays text, because of {words.iloc[0]!r} at line {words.index[0]}."
    seen: dict[str, str] = {}
    for line, label in words.items():
        first = seen.setdefault(key(label).rstrip("."), label)
        if first != label and code(label) not in CODES:
            return (
                f"In {column.name!r}, {label!r} at line {line} is kept apart from {first!r}. If "
                "they are one group, spell them alike."
            )
    return None
