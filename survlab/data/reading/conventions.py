"""Reading a column of numbers or dates under each of the two ways of writing them."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from survlab.data.reading.cells import FIRST_YEAR, LAST_YEAR, Cell, as_date, as_number, is_blank
from survlab.results import Array

_BATCH = 1000  # cells; one odd cell sends only its own batch the slow way
_ISO_DATES = re.compile(r"(?:\d{4}-\d\d-\d\d(?:[T ](?:[01]\d|2[0-3])(?::\d\d){1,2})?\n)+", re.ASCII)


def _plain_numbers(cells: Sequence[str], decimal: str) -> Array:
    """Written with these characters alone, a number is whatever Python takes for one."""
    text = "".join(cells)
    if text.encode("ascii").translate(None, f"0123456789+-eE{decimal}".encode()):
        raise ValueError
    if decimal != "." and decimal in text:
        cells = [cell.replace(decimal, ".") for cell in cells]
    return np.fromiter(map(float, cells), dtype=float, count=len(cells))


def _plain_dates(cells: Sequence[str], dayfirst: bool) -> Array:
    if not _ISO_DATES.fullmatch("\n".join(cells) + "\n"):
        raise ValueError
    dates = list(map(datetime.fromisoformat, cells))
    if not FIRST_YEAR <= min(dates).year <= max(dates).year <= LAST_YEAR:
        raise ValueError
    return np.fromiter(dates, dtype=object)


class Convention(NamedTuple):
    """A choice between two ways of writing, and the argument that makes it."""

    argument: str
    options: tuple[Any, Any]
    parse: Callable[[Cell, Any], Any]
    parse_plain: Callable[[Any, Any], Array]  # many cells at once; it raises unless all are plain
    dtype: type
    kind: str
    example: str

    def read(self, cells: Array, option: Any) -> Array | None:
        """The value of each cell, missing where it is blank; None if any cannot be read so."""
        values: Array = np.empty(len(cells), self.dtype)
        for start in range(0, len(cells), _BATCH):
            batch = cells[start : start + _BATCH].tolist()
            try:
                values[start : start + _BATCH] = self.parse_plain(batch, option)
            except (TypeError, ValueError):
                for i, cell in enumerate(batch, start):
                    values[i] = value = self.parse(cell, option)
                    if value is None and not is_blank(cell):
                        return None
        return values


NUMBERS = Convention(
    "decimal",
    (".", ","),
    as_number,
    _plain_numbers,
    float,
    "a number",
    "1234.5, with no unit or remark",
)
DATES = Convention("dayfirst", (True, False), as_date, _plain_dates, object, "a date", "2024-01-31")


class Column:
    """A column as its distinct `cells`, of which row i holds number `codes[i]`."""

    def __init__(self, written: pd.Series) -> None:
        self.written = written
        self.codes, self.cells = pd.factorize(written.to_numpy())
        self._readings: dict[Convention, dict[Any, Array]] = {}

    def readings(self, convention: Convention) -> dict[Any, Array]:
        """The values of the cells, under each option by which all that are not blank have one."""
        if convention not in self._readings:
            found = {option: convention.read(self.cells, option) for option in convention.options}
            self._readings[convention] = {k: v for k, v in found.items() if v is not None}
        return self._readings[convention]

    def by_row(self, values: Any) -> pd.Series:
        """From a value for each distinct cell to a value for each row."""
        rows = values.take(self.codes)
        return pd.Series(rows, self.written.index, dtype=rows.dtype, name=self.written.name)
