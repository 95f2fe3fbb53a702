"""Turn a status column into events and censorings."""

from typing import Any

import pandas as pd

from survlab.data.columns import as_column, refuse_rows
from survlab.results import Array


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
            f"Its codes are {', '.join(map(repr, codes[:6]))}{', ...' * (len(codes) > 6)}. Recode "
            f"it so that True means the event was seen: if that is code {codes[-1]!r}, write "
            f"event=(status == {codes[-1]!r}).",
            index,
            column,
        )
    return seen
