"""Turn a status column into events and censorings."""

import re
from typing import Any

import pandas as pd

from survlab.data.columns import as_column, refuse_rows
from survlab.results import Array

# Answers depend on the question in the column's name; states speak for themselves.
ANSWERS = dict.fromkeys(["1", "true", "yes", "y"], True)
ANSWERS |= dict.fromkeys(["0", "false", "no", "n"], False)
STATES = dict.fromkeys(["dead", "died", "death", "deceased", "failed", "failure", "event"], True)
STATES |= dict.fromkeys(["alive", "living", "censored", "suspended"], False)
CODES = ANSWERS | STATES

# Names of columns in which "yes" means censored, and of those in which it means an event.
ASKS_CENSORED = re.compile(r"(?<![a-z])(right|is)?(cens|cnsr|alive|living|surviv(ed|or)|suspen)")
ASKS_EVENT = re.compile(
    r"status|event|outcome|died|dead|death|fail|relapsed?|observed|^delta$|^[a-z]?stat$"
)


def as_events(values: Any, index: pd.Index | None, rows: int) -> Array:
    """A new column of booleans, from True and False or from 1 and 0 and nothing else."""
    column = as_column(values, "event", rows)
    if column.dtype.kind == "b":
        return column.copy()
    refuse_rows(
        pd.isna(column),
        "event is missing (NaN)",
        "Say for each row whether the event was seen (1) or the time is censored (0).",
        index,
    )
    if column.dtype.kind not in "iuf":
        column = column.astype(object)
    seen = column == 1
    bad = ~seen & (column != 0)
    if bad.any():
        codes = sorted(pd.unique(column).tolist(), key=str)
        refuse_rows(
            bad,
            "event is neither 0 nor 1",
            f"{list_codes(codes, 6)} Recode it so that True means the event was seen. "
            f"{_recoding(codes, values)}",
            index,
            column,
        )
    return seen


def list_codes(codes: list[Any], most: int) -> str:
    """A sentence that shows the first few codes of a column."""
    return f"Its codes are {', '.join(map(repr, codes[:most]))}{', ...' * (len(codes) > most)}."


def _recoding(codes: list[Any], values: Any) -> str:
    """Advice that picks a code only for its meaning: the wrong one would swap every row."""
    known = STATES if ASKS_CENSORED.search(str(getattr(values, "name", "")).lower()) else CODES
    meaning = {code: known.get(str(code).strip().lower().removesuffix(".0")) for code in codes}
    possible = [code for code in codes if meaning[code] is not False]
    if not possible:
        return "None of these codes names an event."
    if all(meaning[code] for code in possible):
        test = (
            f"(status == {possible[0]!r})" if len(possible) == 1 else f"np.isin(status, {possible})"
        )
        return f"Going by their meaning, write event={test}."
    choices = " or ".join(f"event=(status == {code!r})" for code in possible[:6])
    return (
        f"Look up which code means the event before you write {choices}; for several, use "
        "np.isin(status, [...])."
    )
