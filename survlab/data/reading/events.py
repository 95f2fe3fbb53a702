"""Tell from a status column which rows are events."""

from difflib import SequenceMatcher
from typing import Any

import numpy as np
import pandas as pd

from survlab.data.reading.cells import NO_VALUE, as_number, refuse_cells, tidy
from survlab.data.status import ANSWERS, ASKS_CENSORED, ASKS_EVENT, CODES, STATES, list_codes
from survlab.errors import DataError

_MOST_CODES = 8  # a column with more is hardly a status


def code(cell: Any) -> str:
    """One spelling for a status.

    >>> code(" Dead"), code("1,0"), code(2.0), code("0E+00")
    ('dead', '1', '2', '0')
    """
    text = tidy(str(cell)).casefold()
    number = as_number(text.replace(",", "."), ".")
    return text if number is None else str(number or 0).removesuffix(".0")


def read_events(column: pd.Series, event_value: Any, censored_value: Any) -> pd.Series:
    """True for an event and False for a censoring; a code that could be either is refused."""
    codes, name = column.map({cell: code(cell) for cell in column.unique()}), column.name
    events, censored = _as_codes(event_value), _as_codes(censored_value)
    present = sorted(set(codes))
    listed = list_codes(present, _MOST_CODES)

    def refuse(bad: Any, problem: str, advice: str) -> None:
        refuse_cells(column, codes.isin(bad), problem, advice)

    refuse(
        NO_VALUE - events - censored,
        "is missing",
        "Say for each row whether the event was seen. If such a cell means censored, list it in "
        "censored_value=, beside event_value=.",
    )
    if event_value is None:
        if censored_value is not None:
            raise DataError("censored_value= needs event_value= as well.")
        advice = f"{listed} Pass event_value= with the code that means the event was seen."
        refuse(set(present) - set(CODES), "has an unknown code", advice)
        if ASKS_CENSORED.search(str(name).lower()):
            refuse(list(ANSWERS), "may mark the censorings, not the events,", advice)
        return codes.map(CODES).astype(bool)

    if events & censored:
        raise DataError(f"{min(events & censored)!r} is in both event_value and censored_value.")
    others = set(present) - events - censored
    if events.isdisjoint(present) and (others or not censored):
        raise DataError(f"event_value={event_value!r} is nowhere in {name!r}. {listed}")
    if censored_value is None:
        # Unlisted codes count as censored only if they say so, or if there is just one.
        if len(others) == 1 and not any(_alike(event, *others) for event in events):
            others = set()
        if all(CODES.get(event, True) for event in events):
            others = {other for other in others if CODES.get(other, True)}
    if others:
        rarest = min(sorted(others), key=codes.value_counts().__getitem__)
        refuse(
            [rarest],
            "has a code that may or may not mean censored",
            f"{listed} Correct any typing errors; then list each code in event_value= or in "
            "censored_value=.",
        )
    return codes.isin(events)


def refuse_unused_status(unused: pd.DataFrame) -> None:
    """Without event=, every row is an event; stop if some column suggests otherwise."""
    found = [(name, _evidence_of_censoring(column)) for name, column in unused.items()]
    likely = [name for name, evidence in found if evidence == "words"]
    binary = [name for name, evidence in found if evidence == "answers"]
    if not likely and not binary:
        return
    reasons = {
        "By name or by codes, a status may be in": likely,
        "There is only 0/1 or yes/no in": binary,
    }
    listed = " ".join(f"{reason} {names}." for reason, names in reasons.items() if names)
    choices = " or ".join(f"event={name!r}" for name in likely or binary)
    raise DataError(
        f"No status column is named. {listed} If a column says which rows are censored, name it "
        f"({choices}); if no row is censored, pass all_events=True."
    )


def _evidence_of_censoring(column: pd.Series) -> str | None:
    """Whether "words" in a column's name or codes suggest a status, or only bare "answers"."""
    codes = set(map(code, column.unique())) - NO_VALUE
    meanings = [CODES.get(found) for found in codes]
    name = str(column.name).lower()
    if ASKS_CENSORED.search(name):
        return "words" if len(codes) <= _MOST_CODES else None
    if ASKS_EVENT.search(name):
        return "words" if len(codes) <= _MOST_CODES and not all(meanings) else None
    if False in map(STATES.get, codes):
        return "words"
    return "answers" if False in meanings and None not in meanings else None


def _as_codes(value: Any) -> set[str]:
    if value is None:
        return set()
    several = isinstance(value, list | tuple | set | np.ndarray)
    codes = set(map(code, value if several else [value]))
    # True and 1 are one value in Python, and so are False and 0.
    return codes.union(*(pair for pair in ({"true", "1"}, {"false", "0"}) if pair & codes))


def _alike(event: str, other: str) -> bool:
    """Whether `other` could be a synonym of `event`, or a slip of the finger."""
    if event in CODES and other in CODES:
        return CODES[event] == CODES[other]
    return abs(len(event) - len(other)) < 2 and SequenceMatcher(None, event, other).ratio() >= 0.75
