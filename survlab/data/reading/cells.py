"""The ways in which one cell may spell a name, a number, a date or a missing value."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from itertools import dropwhile
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd

from survlab.data.columns import refuse_rows

# Text files hold only text; a workbook also holds numbers and dates that need no parsing.
Cell: TypeAlias = str | float | datetime
Rows: TypeAlias = dict[int, list[Cell]]  # by line of the file
SAMPLE = 300  # rows from which the separator and the header are found
FIRST_YEAR, LAST_YEAR = 1701, 2199  # a year such as 9999 stands for "none"

MISSING = {"", "na", "<na>", "n/a", "nan", "null"}
MISSING |= {"#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?"}
# In a column of labels these may be labels, so there they are kept.
NO_VALUE = MISSING | {"-", "--", "\u2013", "\u2014", ".", "?", "missing", "unknown"}

_PADDING = " \t\r\n\0\x1a\xa0\u200b\u202f\u3000\ufeff"
_PLAIN = {0x2212: "-"} | {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}  # full width
# By decimal mark. The other mark, a space or an apostrophe may group the thousands.
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?P<group>[{other} '\u2019\xa0\u2009\u202f])\d{{3}}"
        rf"(?:(?P=group)\d{{3}})*)(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[+-]?\d+)?|[+-]?inf(?:inity)?"
    )
    for mark, other in (".,", ",.")
}
_MONTHS = "january february march april may june july august september october november december"
_MONTH = r"(?P<month>[a-z]{3,9})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_CLOCK = r"(?:(?:t|,? |:)(?P<clock>\d\d?:\d\d[\d:.]* ?(?:am|pm)? ?(?:z|utc|[+-][\d:]+)?))?"
_DATES = [
    re.compile(pattern + _CLOCK)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",  # 2021-03-25
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",  # 20210325
        rf"(?P<year>\d{{4}})[-/ ]{_MONTH}[-/ ]{_DAY}",  # 2021-Mar-25
        rf"{_DAY}[-/ ]?{_MONTH}[-/, ]*{_YEAR}",  # 25 March 2021
        rf"{_MONTH}[-/ ]{_DAY}[-/, ]+{_YEAR}",  # March 25, 2021
        rf"(?P<first>\d\d?)(?:[-/]|\. ?)(?P<second>\d\d?)(?:[-/]|\. ?){_YEAR}",  # 03/04/2021
    )
]

# What begins with a letter is a word, unless it may be an infinity, a date or a missing value.
_OPENINGS = [name[:3] for name in f"inf {_MONTHS} mon tue wed thu fri sat sun".split()]
_OPENINGS += [f"{re.escape(blank)}$" for blank in sorted(NO_VALUE) if blank[:1].isalpha()]
_SURELY_A_WORD = re.compile(rf"(?!{'|'.join(_OPENINGS)})[a-z][ -~]*", re.ASCII | re.IGNORECASE)
_BETWEEN = "\x01"  # joins cells that are treated as one text


class Flawed(str):
    """Stands in for a cell of a workbook that has no value of its own, and says why."""

    problem: str

    def __new__(cls, text: str, problem: str) -> Self:
        cell = super().__new__(cls, text)
        cell.problem = problem
        return cell


class Unsaved(Flawed):
    """A formula that was never calculated. It counts as a value, so that its row is kept."""


def flaws(*rows: Iterable[Cell]) -> str:
    """What is wrong with the first flawed cell of these, to open a message with; or nothing."""
    return next((f"{c.problem} " for row in rows for c in row if isinstance(c, Flawed)), "")


def refuse_cells(column: pd.Series, bad: Any, problem: str, advice: str) -> None:
    """Raise a DataError that shows the first bad cell of a column, if there is one."""
    problem = f"{column.name!r} {problem}"
    refuse_rows(np.asarray(bad), problem, advice, column.index, column.to_numpy())


def top_lines(starts: Iterable[tuple[int, Cell]], header: int | None) -> list[int]:
    """The lines in which to look for the header, given how each starts. Comments do not count."""
    lines: list[int] = []
    counted = 0
    for line, start in dropwhile(lambda pair: pair[0] < (header or 0), starts):
        counted += bool(counted) or not is_comment(start)
        if counted > SAMPLE:
            break
        lines.append(line)
    return lines


def at(row: list[Cell], j: int) -> Cell:
    """A cell of a row that may end early."""
    return row[j] if j < len(row) else ""


def tidy(text: str) -> str:
    """Text without padding, and with accents stored in one way."""
    return unicodedata.normalize("NFC", text.strip(_PADDING))


def tidy_all(cells: list[str]) -> list[str]:
    """As `tidy` for each, after one look at them all to see whether any needs it."""
    text = _BETWEEN + _BETWEEN.join(cells) + _BETWEEN
    pads = [pad for pad in _PADDING if pad in text]
    padded = any(_BETWEEN + pad in text or pad + _BETWEEN in text for pad in pads)
    return list(map(tidy, cells)) if padded or not unicodedata.is_normalized("NFC", text) else cells


def keys(names: list[str]) -> list[str]:
    """As `key` for each of some tidy names."""
    found = key(_BETWEEN.join(names)).split(_BETWEEN)
    return found if len(found) == len(names) else list(map(key, names))


def key(name: object) -> str:
    """What is left of a column name when case, spaces and underscores are ignored.

    >>> key(" Weight loss") == key("weight_loss")
    True
    """
    return re.sub(r"[\s_]", "", tidy(str(name)).translate(_PLAIN).casefold())


def as_text(cell: Cell) -> str:
    """A cell as a spreadsheet shows it: 2, not 2.0."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def is_blank(cell: Cell) -> bool:
    """Whether a cell says that there is no value."""
    return isinstance(cell, str) and cell.lower() in NO_VALUE


def as_number(cell: Cell, decimal: str) -> float | None:
    """The number in a cell, given the decimal mark; None if it is not one.

    >>> as_number("1,234", "."), as_number("1,234", ","), as_number("1,5", ".")
    (1234.0, 1.234, None)
    """
    if not isinstance(cell, str):
        return None if isinstance(cell, datetime) else cell
    match = _NUMBER[decimal].fullmatch((cell if cell.isascii() else cell.translate(_PLAIN)).lower())
    if not match:
        return None
    return float(match[0].replace(match["group"] or " ", "").replace(decimal, "."))


def as_date(cell: Cell, dayfirst: bool) -> datetime | None:
    """The date in a cell, given the order of day and month; None if it is not one.

    >>> as_date("03/04/2021", True).month, as_date("03/04/2021", False).month
    (4, 3)
    """
    if isinstance(cell, datetime):
        return cell if FIRST_YEAR <= cell.year <= LAST_YEAR else None
    text = " ".join(as_text(cell).lower().split())  # a number may be a date too: 20210403
    text = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", "", text)
    match = next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)
    if not match:
        return None
    parts = match.groupdict()
    if "first" in parts:
        parts["day"], parts["month"] = (parts["first"], parts["second"])[:: 1 if dayfirst else -1]
    named = (i for i, name in enumerate(_MONTHS.split(), 1) if name.startswith(parts["month"]))
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 1900 if year >= 69 else 2000
    try:
        date = datetime(year, int(next(named, parts["month"])), int(parts["day"]))
        if parts["clock"]:
            date = pd.Timestamp(f"{date:%Y-%m-%d} {parts['clock'].upper()}")
    except ValueError:
        return None
    return as_date(date, dayfirst)


def without_plus(cell: Cell) -> Cell:
    """A time without the + that marks it as censored."""
    marked = isinstance(cell, str) and "+" in cell and re.search(r"\d[.,]? *\+$", cell)
    return str(cell)[:-1].rstrip() if marked else cell


@lru_cache(4096, typed=True)  # the first rows are looked at many times
def is_value(cell: Cell) -> bool:
    """Whether a cell holds a number, a censored time or a date, under any convention."""
    return (
        isinstance(cell, Unsaved)
        or any(as_number(without_plus(cell), mark) is not None for mark in ".,")
        or any(as_date(cell, dayfirst) for dayfirst in (True, False))
    )


def is_word(cell: Cell) -> bool:
    """Whether a cell holds a name or a label."""
    return not is_blank(cell) and not is_value(cell)


def are_words(texts: list[str]) -> list[bool]:
    """As `is_word` for each, but quicker where most plainly are."""
    sure = map(_SURELY_A_WORD.fullmatch, texts)
    return [bool(match) or is_word(text) for match, text in zip(sure, texts, strict=True)]


def is_comment(start: Cell) -> bool:
    """Whether a line that starts so may be a comment.

    >>> [is_comment(start) for start in ("# 12 pumps", "#id", "#12", "#N/A,5")]
    [True, True, False, False]
    """
    first = re.split(r"[\s,;|]", str(start).lstrip())[0]
    return bool(re.match(r"#(?!\d)", first)) and not is_blank(first)
