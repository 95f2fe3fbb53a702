"""The one door by which a user's numbers come in, whatever type holds them."""

from datetime import date, time, timedelta
from typing import Any

import numpy as np
import pandas as pd

from survlab.errors import DataError
from survlab.results import Array

MOST_AT_ONCE = 10**8  # random numbers in one array, which then takes 800 MB

_DATES = date, time, timedelta, np.datetime64, np.timedelta64, pd.Period, pd.offsets.BaseOffset
# numpy would turn most of these into floats without a word: a duration into nanoseconds.
_NOT_NUMBERS: dict[Any, str] = {
    _DATES: "dates or durations, but must be numbers. Choose one unit of time, and convert "
    'to it as in (end - start) / pd.Timedelta(1, unit="days")',
    pd.Interval: "intervals, not numbers. For lifetimes known to an interval, pass the two ends "
    "to Lifetimes.from_intervals",
    np.complexfloating | complex: "complex values, not real numbers",
}


def as_floats(values: Any, name: str) -> Array:
    """A number, or an array of any shape, in double precision. What is missing becomes NaN.

    >>> as_floats(pd.array([0.1, None], dtype="Float32"), "t").tolist()
    [0.1, nan]
    """
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.nan, as_floats(values.data, name))
    try:
        array = as_array(values)
    except ValueError:
        raise DataError(f"{name} must hold numbers, in rows of one length.") from None
    if array.dtype == float:
        return array
    refuse_other_kinds(array, name)
    if array.dtype.kind == "f" and array.itemsize < 8:
        # A single-precision 0.1 widens to 0.10000000149, which is a later time than 0.1.
        return array.astype(str).astype(float)
    if array.dtype.kind == "O":
        cells = [np.nan if x is None or x is pd.NA else x for x in array.flat]
        cells = [str(x) if isinstance(x, np.float32 | np.float16) else x for x in cells]
        array = np.fromiter(cells, object).reshape(array.shape)
    try:
        return array.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        raise DataError(f"{name} must be numbers: {error}.") from None


def as_float(value: Any, name: str) -> float:
    """One number."""
    array = as_floats(value, name)
    if array.size != 1:
        raise DataError(f"{name} must be one number; got {array.size}.")
    return array.item()


def as_count(value: Any, name: str, most: float = MOST_AT_ONCE) -> int:
    """A whole number, from 1 to a limit."""
    number = np.nan if isinstance(value, str) else as_float(value, name)
    if not number.is_integer() or number < 1:
        raise ValueError(f"{name} must be a whole number, 1 or more; got {value!r}.")
    refuse_above(most, number, name)
    return int(number)


def refuse_above(most: float, size: float, name: str) -> None:
    """Refuse at once a job that would fill the memory or run for days."""
    if size > most:
        raise DataError(f"{name} is {size:,.0f}, and the limit is {most:,.0f}.")


def as_array(values: Any) -> Array:
    """As np.asarray, which would widen single precision on its way out of some pandas types."""
    dtype = getattr(values, "dtype", None)
    if isinstance(dtype, pd.CategoricalDtype) and dtype.categories.dtype.kind == "f":
        return np.append(as_floats(dtype.categories, ""), np.nan)[pd.Categorical(values).codes]
    if dtype is not None and hasattr(dtype, "numpy_dtype") and dtype.kind == "f":
        return values.to_numpy(dtype.numpy_dtype, na_value=np.nan)
    return np.asarray(values)


def refuse_other_kinds(array: Array, name: str) -> None:
    """Refuse dates, durations, intervals and complex numbers, even a few among numbers."""
    types = set(map(type, array.flat)) if array.dtype.kind == "O" else {array.dtype.type}
    for kinds, what in _NOT_NUMBERS.items():
        if any(issubclass(found, kinds) for found in types):
            raise DataError(f"{name} holds {what}.")
