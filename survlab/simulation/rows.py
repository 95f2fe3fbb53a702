"""Draw rows of the data together with their covariates."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from survlab.data.columns import DRAWN, shared_index
from survlab.data.lifetimes import Lifetimes, as_lifetimes, unchecked_lifetimes
from survlab.errors import DataError
from survlab.inference.estimate import named_values
from survlab.results import Array

_ADVICE = (
    "stays in its old order while the rows are drawn. Pass it as covariates=, and the estimator "
    "gets both: bootstrap(sl.cox, data, covariates=X), or bootstrap(lambda data, groups: ..., "
    "data, covariates=groups)."
)


class Rows:
    """The data and any covariates, handed out in the types in which they came in.

    Lifetimes keep the labels of their rows, if they have any, in `index`.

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
        self._index = index.rename(DRAWN) if index is not None and index.names == [None] else index

    def take(self, chosen: Array | slice, weights: Array | None = None) -> tuple[Any, ...]:
        """The estimator's arguments for the chosen rows, with new weights if any are given."""
        data, more = self.data, () if self.covariates is None else (self.covariates,)
        weights = data.weights[chosen] if weights is None else weights
        columns = data.lower[chosen], data.upper[chosen], data.entry[chosen]
        index = None if self._index is None else self._index[chosen]
        sample = unchecked_lifetimes(*columns, weights, index)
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

        Such an estimator changes its answer when the rows are shuffled. So does one that draws
        random numbers with a fixed seed, but that one does not fail on a row too many.
        """

        def answer(chosen: Array) -> Array | None:
            try:
                with warnings.catch_warnings(action="ignore"):
                    return named_values(estimator(*self.take(chosen)))[1]
            except Exception:  # numpy, pandas and survlab each object to a length in their own way
                return None

        everyone, rng = np.arange(len(self.data)), np.random.default_rng(0)
        original, resampled = answer(everyone), answer(rng.choice(everyone, len(everyone)))
        if original is None:
            return
        # An optimiser's last digits depend on the order too, but far less than on the sample.
        comparable = resampled is not None and resampled.shape == original.shape
        with np.errstate(invalid="ignore"):
            noise = (
                1e-3 * np.nan_to_num(np.abs(resampled - original), posinf=0) if comparable else 0
            )

        def changes(chosen: Array) -> bool:
            new = answer(chosen)
            if new is None or new.shape != original.shape:
                return True
            return not np.allclose(new, original, 1e-6, noise + 1e-12, equal_nan=True)

        # One shuffle of a few rows may change nothing.
        if any(changes(rng.permutation(everyone)) for _ in range(3)):
            if answer(np.append(everyone, 0)) is None:
                raise DataError(
                    "The estimator uses a column from outside the data, such as covariates or "
                    f"groups, which {_ADVICE}"
                )
            if not changes(everyone):  # or it is simply random
                warnings.warn(
                    "The estimator's answer depends on the order of the rows. If it picks groups "
                    f"or covariates by position, the limits are wrong, since that column {_ADVICE}",
                    stacklevel=2,
                )


def _take(columns: Any, chosen: Array | slice) -> Any:
    if isinstance(columns, Mapping):
        return {name: _take(column, chosen) for name, column in columns.items()}
    if isinstance(columns, pd.DataFrame | pd.Series):
        return columns.iloc[chosen].copy()
    return (columns if hasattr(columns, "dtype") else np.array(columns))[chosen].copy()
