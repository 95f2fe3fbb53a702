"""Turn what a user hands in into checked columns of numbers."""

from typing import Any

import numpy as np
import pandas as pd

from survlab.data.numbers import as_array, as_floats, refuse_other_kinds
from survlab.errors import DataError
from survlab.results import Array

DRAWN = "drawn row"  # the name of the index of a bootstrap sample


def refuse_rows(
    bad: Array, problem: str, advice: str, index: pd.Index | None, values: Any = None
) -> None:
    """Raise a DataError that names the first bad row and counts them, if there are any."""
    if not bad.any():
        return
    first, count = int(np.argmax(bad)), int(bad.sum())
    where = f"row {first}" if index is None else f"{index.name or 'row'} {index[first]}"
    if values is not None:
        value = values[first]
        where += f" ({str(value)!r})" if isinstance(value, str) else f" ({value})"
    rows = f"1 row, at {where}" if count == 1 else f"{count} rows, first at {where}"
    raise DataError(f"{problem} in {rows}. {advice}")


def shared_index(**columns: Any) -> pd.Index | None:
    """The index of those columns that have one. Rows pair up by position, so all must agree."""
    indexes = {
        name: column if isinstance(column, pd.Index) else column.index
        for name, column in columns.items()
        if isinstance(column, pd.Series | pd.DataFrame) or (name == "data" and column is not None)
    }
    names = list(indexes)
    for name in names[1:]:
        first, other = indexes[names[0]], indexes[name]
        # A table that is made from a bootstrap sample counts 0, 1, 2, ... and pairs by position.
        fresh = DRAWN in (first.name, other.name) and pd.RangeIndex in (type(first), type(other))
        if len(first) == len(other) and not fresh and not first.equals(other):
            raise DataError(
                f"{names[0]} and {name} have different indexes, so it is unclear which rows "
                "belong together. Take them from the same table, or pass .to_numpy() to pair "
                "them by position."
            )
    return indexes[names[0]] if names else None


def as_column(values: Any, name: str, rows: int | None = None) -> Array:
    """A one-dimensional array, of the given length if there is one."""
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        refuse_other_kinds(values.data, name)
        values = np.where(values.mask, np.nan, values.data.astype(object))
    try:
        column = as_array(values)
    except ValueError:
        raise DataError(f"{name} must hold one value a row, but some rows hold several.") from None
    if column.ndim != 1:
        found = f"a single {type(values).__name__}" if column.ndim == 0 else f"shape {column.shape}"
        raise DataError(f"{name} must be one column, such as a list or a Series; got {found}.")
    if rows is not None and len(column) != rows:
        raise DataError(
            f"{name} has length {len(column)}, but there are {rows} rows: row "
            f"{min(len(column), rows)} is the first of {abs(len(column) - rows)} without a "
            "partner. Take all columns from the same table."
        )
    if len(column) == 0:
        raise DataError(f"{name} has no rows. If the table was filtered, check the filter.")
    return column


def as_numbers(values: Any, name: str, index: pd.Index | None, rows: int | None = None) -> Array:
    """A new column of floats with nothing missing."""
    column = as_column(values, name, rows)
    refuse_other_kinds(column, name)
    if column.dtype.kind == "b":
        raise DataError(f"{name} holds bool values, not real numbers. Check the column.")
    if column.dtype.kind not in "iuf":
        refuse_rows(
            pd.isna(pd.to_numeric(column.astype(object), errors="coerce")) & ~pd.isna(column),
            f"{name} is not a number",
            "Correct it; read_lifetimes understands files with times such as 12+ or 1,5.",
            index,
            column,
        )
    numbers = as_floats(column, name).copy()
    refuse_rows(
        np.isnan(numbers), f"{name} is missing (NaN)", "Fill in or remove such rows.", index
    )
    return numbers


def as_nonnegative(
    values: Any, name: str, index: pd.Index | None, rows: int | None = None
) -> Array:
    """A new column of finite floats, none below zero."""
    numbers = as_numbers(values, name, index, rows)
    refuse_rows(numbers < 0, f"{name} is negative", "It must be 0 or more.", index, numbers)
    refuse_rows(np.isinf(numbers), f"{name} is infinite", "It must be a finite number.", index)
    return numbers


def as_selection(values: Any, index: pd.Index | None, rows: int) -> Array:
    """The rows chosen by a mask with one entry a row, or by their positions."""
    column = as_column([values] if np.isscalar(values) else values, "The selection")
    advice = "Say whether such rows are wanted, as with mask.fillna(False)."
    refuse_rows(pd.isna(column), "The selection is missing", advice, shared_index(values=values))
    if column.dtype.kind == "O":
        column = np.array(column.tolist())
    if column.dtype.kind == "b":
        shared_index(data=index, selection=values)
        return as_column(column, "The selection", rows)
    if column.dtype.kind not in "iu":
        raise DataError("Select rows by a mask of True and False, or by whole-number positions.")
    return column
