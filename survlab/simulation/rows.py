"""Draw rows of the data together with their covariates."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from survlab.data.columns import DRAWN, shared_index
from survlab.data.lifetimes import Lifetimes, as_lifetimes
from survlab.errors import DataError
from survlab.inference.estimate import named_values
from survlab.results import Array


class Rows:
    """The data and any covariates, handed out in the types in which they came in.

    Lifetimes carry the labels of their rows (or else their positions) in `index`.

    >>> Rows([10, 20, 30], ["a", "b", "c"]).take(np.array([2, 2, 0]))
    (array([30., 30., 10.]), array(['c', 'c', 'a'], dtype='<U1'))
    """

    def __init__(self, data: Any, covariates: Any) -> None:
        self.data = as_lifetimes(data, allow_negative=True)
        self.plain_numbers = not isinstance(data, Lifetimes)
        self.covariates = covariates
        columns = covariates if isinstance(covariates, Mapping) else {"covariates": covariates}
        named = {f"covariate {name!r}": column for name, column in columns.items()}
        index = shared_index(data=self.data.index, **named)
        for column in columns.values() if covariates is not None else ():
            if np.shape(column)[:1] != (len(self.data),):
                raise DataError(
                    f"covariates must have a row for each of the {len(self.data)} rows of the "
                    f"data; got shape {np.shape(column)}."
                )
        index = pd.RangeIndex(len(self.data)) if index is None else index
        self._index = index.rename(DRAWN) if index.names == [None] else index

    def take(self, chosen: Array | slice, weights: Array | None = None) -> tuple[Any, ...]:
        """The estimator's arguments for the chosen rows, with new weights if any are given."""
        data, more = self.data, () if self.covariates is None else (self.covariates,)
        weights = data.weights[chosen] if weights is None else weights
        columns = data.lower[chosen], data.upper[chosen], data.entry[chosen]
        sample = Lifetimes._unchecked(*columns, weights, self._index[chosen])
        return np.array(sample) if self.plain_numbers else sample, *(_take(x, chosen) for x in more)

    def resamples(
        self, estimator: Callable[..., Any], count: int, rng: np.random.Generator
    ) -> Iterator[tuple[Any, ...]]:
        """n individuals drawn with replacement, `count` times. Weighted rows get new weights."""
        counted = np.flatnonzero(self.data.weights)
        weights, n, tried = self.data.weights[counted], int(self.data.n), False
        for _ in range(count):
            if (weights == 1).all():
                chosen, frequencies = counted[rng.integers(n, size=n)], None
            else:
                frequencies = rng.multinomial(n, weights / n).astype(float)
                chosen, frequencies = counted[frequencies > 0], frequencies[frequencies > 0]
            if not tried and not np.array_equal(chosen, np.arange(len(self.data))):
                self.refuse_columns_left_behind(estimator)
                tried = True
            yield self.take(chosen, frequencies)

    def refuse_columns_left_behind(self, estimator: Callable[..., Any]) -> None:
        """Refuse an estimator that pairs the rows with a column which is not drawn with them.

        Such an estimator fails when it gets one row too many, and changes its answer when the
        rows are shuffled. Either alone may be innocent: a fixed size, or its own random numbers.
        """

        def answer(chosen: Array) -> Array | None:
            try:
                with warnings.catch_warnings(action="ignore"):
                    return named_values(estimator(*self.take(chosen)))[1]
            except Exception:  # numpy, pandas and survlab each object to a length in their own way
                return None

        everyone, rng = np.arange(len(self.data)), np.random.default_rng(0)
        if answer(np.append(everyone, 0)) is not None or (original := answer(everyone)) is None:
            return
        for _ in range(5):  # one shuffle of a few rows may change nothing
            shuffled = answer(rng.permutation(everyone))
            if shuffled is None or not np.allclose(shuffled, original, 1e-6, 0, equal_nan=True):
                raise DataError(
                    "The estimator uses a column from outside the data, such as covariates or "
                    "groups, which stays in its old order while the rows are drawn. Pass it as "
                    "covariates=, and the estimator gets both: bootstrap(sl.cox, data, "
                    "covariates=X), or bootstrap(lambda data, groups: ..., data, "
                    "covariates=groups)."
                )


def _take(columns: Any, chosen: Array | slice) -> Any:
    if isinstance(columns, Mapping):
        return {name: _take(column, chosen) for name, column in columns.items()}
    if isinstance(columns, pd.DataFrame | pd.Series):
        return columns.iloc[chosen].copy()
    return (columns if hasattr(columns, "dtype") else np.array(columns))[chosen].copy()
