"""Lifetimes: the one container for censored data, and the one place where data are checked."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlab.data.columns import (
    as_column,
    as_nonnegative,
    as_numbers,
    as_selection,
    refuse_rows,
    shared_index,
)
from survlab.data.status import as_events
from survlab.data.ties import is_before
from survlab.errors import DataError
from survlab.results import Array, Result


class Lifetimes(Result):
    """Lifetimes that may be censored, may enter late and may carry frequencies.

    `event` is true where the event was seen at `time`, and false where the lifetime is only known
    to exceed it; without it, all events were seen. A row is at risk for entry < t <= time, and an
    entry of 0 means from the very start. A row of weight 3 counts as three equal rows.

    Every row is held as an interval (`lower`, `upper`]: its ends are equal for an event, and
    `upper` is infinite for a right-censored time. `data[mask]` selects rows.

    >>> data = Lifetimes([2, 3, 5, 8], event=[1, 0, 1, 1])
    >>> data.n, data.n_events, data.time_at_risk
    (4, 3, 18.0)
    """

    lower: Array
    upper: Array
    event: Array
    entry: Array
    weights: Array
    index: pd.Index | None

    def __init__(
        self,
        time: ArrayLike,
        event: ArrayLike | None = None,
        *,
        entry: ArrayLike | None = None,
        weights: ArrayLike | None = None,
    ) -> None:
        index = shared_index(time=time, event=event, entry=entry, weights=weights)
        rows = _common_length(time=time, event=event, entry=entry, weights=weights)
        lower = as_nonnegative(time, "time", index)
        upper = lower if event is None else np.where(as_events(event, index, rows), lower, np.inf)
        self._check_and_store(lower, upper, entry, weights, index)

    @classmethod
    def from_intervals(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        *,
        entry: ArrayLike | None = None,
        weights: ArrayLike | None = None,
    ) -> Self:
        """Lifetimes known to lie in (lower, upper].

        A lower end of 0 means left-censored, an upper end of inf right-censored, and equal ends
        an exact time. After a late entry, left-censored means between the entry and `upper`.

        >>> Lifetimes.from_intervals([0, 1, 2], [1, 2, np.inf]).has_intervals
        True
        """
        index = shared_index(lower=lower, upper=upper, entry=entry, weights=weights)
        rows = _common_length(lower=lower, upper=upper, entry=entry, weights=weights)
        low = as_nonnegative(lower, "lower", index)
        refuse_rows(
            pd.isna(as_column(upper, "upper", rows)),
            "upper is missing (NaN)",
            "If these rows are right-censored, write inf: upper.fillna(np.inf).",
            index,
        )
        high = as_numbers(upper, "upper", index)
        refuse_rows(high < 0, "upper is negative", "It must be 0 or more.", index, high)
        with np.errstate(invalid="ignore"):
            reversed_ends = is_before(high, low)
        refuse_rows(reversed_ends, "upper is below lower", "Are the two swapped?", index, high)
        data = cls.__new__(cls)
        data._check_and_store(low, np.where(is_before(low, high), high, low), entry, weights, index)
        return data

    def _check_and_store(
        self, lower: Array, upper: Array, entry: Any, weights: Any, index: pd.Index | None
    ) -> None:
        if weights is not None:
            weights = as_nonnegative(weights, "weights", index)
            if not weights.any():
                raise DataError("All weights are 0, so there are no observations.")
        if entry is not None:
            entry = as_nonnegative(entry, "entry", index)
            lower = np.where((lower == 0) & (upper > 0) & np.isfinite(upper), entry, lower)
            advice = "Entry and exit are times on the same clock, and entry comes first."
            refuse_rows(is_before(lower, entry), "entry is after the exit", advice, index, entry)
            refuse_rows(
                (entry > 0) & ~is_before(entry, upper),
                "The event is not after the entry",
                "A row is at risk only after its entry: record the times more finely, or "
                "remove such rows.",
                index,
                entry,
            )
            entry = np.where(is_before(entry, lower), entry, lower)
        self._store(lower, upper, entry, weights, index)

    def _store(self, lower: Array, upper: Array, entry: Any, weights: Any, index: Any) -> None:
        entry = np.zeros(len(lower)) if entry is None else entry
        weights = np.ones(len(lower)) if weights is None else weights
        self._set(lower=lower, upper=upper, event=lower == upper)
        self._set(entry=entry, weights=weights, index=index)

    @property
    def time(self) -> Array:
        """The time of the event or of the right censoring."""
        if self.has_intervals:
            raise DataError("Some rows are intervals and have no one time: use .lower and .upper.")
        return self.lower

    @cached_property
    def n(self) -> float:
        """The number of individuals: the sum of the weights."""
        return _count(self.weights.sum())

    @cached_property
    def n_events(self) -> float:
        """The number of individuals whose event was seen, exactly or within an interval."""
        return _count((self.weights * np.isfinite(self.upper)).sum())

    @property
    def time_at_risk(self) -> float:
        """The total time under observation: the sum of time - entry."""
        return float(self.weights @ (self.time - self.entry))

    @cached_property
    def has_intervals(self) -> bool:
        """Whether any row is left-censored or interval-censored."""
        return bool((np.isfinite(self.upper) & ~self.event).any())

    @cached_property
    def has_entry(self) -> bool:
        """Whether any row enters late."""
        return bool(self.entry.any())

    @property
    def is_complete(self) -> bool:
        """Whether every lifetime was followed from its start and seen exactly."""
        return bool(self.event.all()) and not self.has_entry

    def counted(self) -> Self:
        """The rows of positive weight, which are the only ones that an estimator can see."""
        return self if self.weights.all() else self[self.weights > 0]

    def to_frame(self) -> pd.DataFrame:
        """The rows as a table."""
        if self.has_intervals:
            columns = {"lower": self.lower, "upper": self.upper}
        else:
            columns = {"time": self.lower, "event": self.event}
        if self.has_entry:
            columns = {"entry": self.entry, **columns}
        if (self.weights != 1).any():
            columns["weight"] = self.weights
        return pd.DataFrame(columns, index=self.index)

    def __len__(self) -> int:
        return len(self.lower)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        require_complete(self, "Treating Lifetimes as plain numbers", "its .time and .event")
        if (self.weights != 1).any():
            raise DataError("Plain numbers would lose the weights. Use .time and .weights.")
        return np.array(self.lower, dtype=dtype, copy=copy)

    def __iter__(self) -> Iterator[float]:
        return iter(np.asarray(self))

    def __getitem__(self, rows: Any) -> Self:
        if not isinstance(rows, slice):
            rows = as_selection(rows, self.index, len(self))
        if not self.weights[rows].any():
            raise DataError("The selection holds no observations. Check the condition.")
        data, index = type(self).__new__(type(self)), self.index
        columns = self.lower[rows], self.upper[rows], self.entry[rows], self.weights[rows]
        data._store(*columns, None if index is None else index[rows])
        return data

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        censored = self.n - self.n_events
        heading = f"Lifetimes: n = {self.n}, events {self.n_events}, right-censored {censored}"
        return heading, self.to_frame(), ()


def as_lifetimes(data: Lifetimes | ArrayLike, *, allow_negative: bool = False) -> Lifetimes:
    """Lifetimes as they are; a plain array as complete data.

    Negative values are for samples that are not times, such as draws from a normal distribution.
    """
    if isinstance(data, Lifetimes):
        return data
    if isinstance(data, pd.DataFrame):
        raise DataError(
            "Got a whole table. Say which columns to use: Lifetimes(table.time, event=table.event)."
        )
    if not allow_negative:
        return Lifetimes(data)
    index = shared_index(values=data)
    values = as_numbers(data, "The sample", index)
    refuse_rows(np.isinf(values), "The sample is infinite", "It must be finite.", index)
    return unchecked_lifetimes(values, values, index=index)


def unchecked_lifetimes(
    lower: Array, upper: Array, entry: Any = None, weights: Any = None, index: Any = None
) -> Lifetimes:
    """Wrap arrays that survlab itself made, or has already checked."""
    data = Lifetimes.__new__(Lifetimes)
    data._store(lower, upper, entry, weights, index)
    return data


def require_complete(data: Lifetimes, estimator: str, instead: str) -> None:
    """Refuse censoring and late entry, and name the estimator that allows for them."""
    if not data.counted().is_complete:
        raise DataError(
            f"{estimator} needs complete data, but some of these lifetimes are censored or enter "
            f"late, which would bias it. Use {instead}."
        )


def require_no_intervals(data: Lifetimes, estimator: str, instead: str) -> None:
    """Refuse left and interval censoring, and name the estimator that allows for them."""
    if data.has_intervals:
        refuse_rows(
            np.isfinite(data.upper) & ~data.event,
            f"{estimator} needs exact or right-censored times, but the lifetime is left-censored "
            "or interval-censored",
            f"Use {instead}.",
            data.index,
        )


def require_counts_from_start(data: Lifetimes, estimator: str, for_intervals: str = "mle") -> None:
    """Refuse intervals, late entry and fractional weights, for an estimator that orders events."""
    require_no_intervals(data.counted(), estimator, for_intervals)
    if data.counted().has_entry:
        raise DataError(f"{estimator} is not defined for data with late entry. Use mle.")
    require_frequencies(data, f"{estimator} counts events")


def require_frequencies(data: Lifetimes, reason: str) -> None:
    """Refuse weights that are not whole numbers, and say why they must be."""
    advice = f"{reason}, so it needs frequencies."
    refuse_rows(data.weights % 1 != 0, "weights is not whole", advice, data.index, data.weights)


def _common_length(**columns: Any) -> int:
    (first, values), *others = columns.items()
    rows = len(as_column(values, first))
    for name, column in others:
        if column is not None:
            as_column(column, name, rows)
    return rows


def _count(total: float) -> float:
    """A whole number where the weights add up to one, so that it prints as a count."""
    return int(total) if total == int(total) else float(total)
