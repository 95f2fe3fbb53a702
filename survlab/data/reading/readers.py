"""Read a text file or a workbook as a table or as lifetimes."""

import warnings
from collections.abc import Sequence
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from survlab.data.columns import refuse_rows
from survlab.data.lifetimes import Lifetimes
from survlab.data.reading.cells import Unsaved, are_words, flaws, keys, without_plus
from survlab.data.reading.events import code, read_events, refuse_unused_status
from survlab.data.reading.table import Table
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
    table = Table(path, [], decimal, dayfirst, encoding, sheet, sep, header, skip)
    if table.doubt:
        raise DataError(table.doubt)
    rows = table.cells.to_numpy() if table.sep is None else ()  # only a workbook has flawed cells
    if problem := flaws(c for row in (table.header, *rows) for c in row if isinstance(c, Unsaved)):
        raise DataError(problem.strip())
    columns = {name: table.converted(name) for name in table.cells}
    if problem := flaws(*rows):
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
    table = Table(path, names, decimal, dayfirst, encoding, sheet, sep, header, skip, event_value)

    columns = {}
    if start is not None and end is not None:
        columns["time"] = table.days_between(start, end)
        if entry is not None:
            columns["entry"] = table.days_between(start, entry)
        plus = pd.Series(False, table.cells.index)
    else:
        if time is None and table.cells.shape[1] > 1:
            raise DataError(f"Name the column of times with time=. {table.choices()}")
        written = table.column(time or table.cells.columns[0])
        bare = written.map(without_plus).astype(object)
        columns["time"], plus = table.numbers(bare), bare != written
        _refuse_total(columns["time"])
        if entry is not None:
            columns["entry"] = table.numbers(table.column(entry))
    if weights is not None:
        columns["weights"] = table.numbers(table.column(weights))

    columns["event"] = ~plus
    if event is not None:
        columns["event"] = read_events(table.column(event), event_value, censored_value)
    elif not all_events and not plus.any():
        used = [table.column(name).name for name in names]
        if table.cells.shape[1] > 1:
            refuse_unused_status(table.cells.drop(columns=used))
    if plus.any():
        refuse_rows(
            (plus == (all_events or columns["event"])).to_numpy(),
            f"The + that marks a censored time disagrees with {event or 'all_events'!r}",
            "Make them agree, or rely on the + alone.",
            plus.index,
        )
    Lifetimes(**columns)  # checked while the index still gives the line of the file
    return Lifetimes(**{name: column.reset_index(drop=True) for name, column in columns.items()})


def _refuse_total(times: pd.Series) -> None:
    """A last time that is the sum of six or more others is hardly so by chance."""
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
    words = labels[np.array(are_words(labels.tolist()), dtype=bool)]
    if 0 < len(words) < len(labels) / 2:
        return f"{column.name!r} stays text, because of {words.iloc[0]!r} at line {words.index[0]}."
    seen: dict[str, str] = {}
    spellings = [found.rstrip(".") for found in keys(words.tolist())]
    if len(set(spellings)) == len(spellings):
        return None
    for (line, label), spelling in zip(words.items(), spellings, strict=True):
        first = seen.setdefault(spelling, label)
        if first != label and code(label) not in CODES:
            return (
                f"In {column.name!r}, {label!r} at line {line} is kept apart from {first!r}. If "
                "they are one group, spell them alike."
            )
    return None
