"""An estimate with its covariance matrix, and the intervals that follow from the two."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from survlab.data.numbers import as_float, as_floats, refuse_other_kinds
from survlab.errors import DataError
from survlab.results import Array, Result


def as_level(level: float) -> float:
    """A confidence level."""
    level = as_float(level, "level")
    if not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, such as 0.95; got {level:g}.")
    if level in (0.001, 0.01, 0.025, 0.05, 0.1):  # other libraries ask for alpha = 1 - level
        warnings.warn(
            f"level={level:g} gives limits that cover the truth {100 * level:g}% of the time. For "
            f"{100 - 100 * level:g}% limits, pass level={1 - level:g}.",
            stacklevel=2,
        )
    return level


def normal_quantile(level: float) -> float:
    """The z with P(-z < Z < z) = level for a standard normal Z.

    >>> round(normal_quantile(0.95), 2)
    1.96
    """
    return float(ndtri((1 + as_level(level)) / 2))


def log_limits(estimate: Any, se_of_log: Any, z: float) -> tuple[Array, Array]:
    """Wald limits for the logarithm, carried back. Its standard error is se / estimate."""
    with np.errstate(all="ignore"):
        return estimate / np.exp(z * se_of_log), estimate * np.exp(z * se_of_log)


class Estimate(Result):
    """Estimates of some named quantities, and the covariance matrix of their estimators.

    `params` is a dict, a Series, an array or a number (which is named "value").

    >>> estimate = Estimate({"rate": 0.5}, [[0.01]])
    >>> estimate.confint().round(3)
          lower  upper
    rate  0.304  0.696
    """

    names: tuple[Any, ...]
    notes: tuple[str, ...]
    _values: Array
    _cov: Array

    def __init__(self, params: Any, cov: ArrayLike, *, notes: Sequence[str] = ()) -> None:
        names, values = named_values(params)
        if isinstance(cov, pd.DataFrame) and not isinstance(cov.index, pd.RangeIndex):
            if set(cov.index) != set(names) or set(cov.columns) != set(names):
                raise DataError(f"cov is labelled {list(cov.index)}, but params {list(names)}.")
            cov = cov.loc[list(names), list(names)]
        matrix = np.atleast_2d(as_floats(cov, "cov")).copy()
        if matrix.shape != (len(names), len(names)):
            raise DataError(
                f"cov must have a row and a column for each of the {len(names)} parameters; "
                f"got shape {matrix.shape}."
            )
        if (np.diag(matrix) < 0).any():
            raise DataError(
                "cov has a negative variance on its diagonal. If it came from a Hessian, "
                "invert minus the Hessian."
            )
        scale = np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))
        if (np.abs(matrix - matrix.T) > 1e-3 * scale).any():
            raise DataError("cov must be symmetric.")
        if (np.abs(matrix) > 1.001 * scale).any():
            raise DataError("cov is not a covariance matrix: it has a correlation beyond 1.")
        self._set(names=names, _values=values, _cov=matrix, notes=tuple(notes))

    @classmethod
    def _unchecked(cls, names: Any, values: Array, cov: Array, notes: Any, **more: Any) -> Self:
        """From arrays that survlab itself made, which may hold NaN or inf."""
        self = cls.__new__(cls)
        self._set(names=names, _values=values, _cov=cov, notes=tuple(notes), **more)
        return self

    @property
    def params(self) -> pd.Series:
        """The estimates, by name."""
        return pd.Series(self._values, index=list(self.names), name="estimate", copy=True)

    @property
    def se(self) -> pd.Series:
        """The standard errors: the square roots of the diagonal of `cov`."""
        return pd.Series(self._se, index=list(self.names), name="se")

    @property
    def cov(self) -> pd.DataFrame:
        """The estimated covariance matrix."""
        return pd.DataFrame(self._cov, index=list(self.names), columns=list(self.names), copy=True)

    @property
    def _se(self) -> Array:
        return np.sqrt(np.diag(self._cov))

    def confint(self, level: float = 0.95, method: str = "wald") -> pd.DataFrame:
        """Confidence intervals, in the columns lower and upper.

        "wald" is estimate -/+ z se. "log" is estimate * exp(-/+ z se / estimate): the Wald
        interval for the logarithm, carried back, so that a positive quantity stays positive.
        Quantities that are not positive have no logarithm, and keep the Wald interval.
        """
        theta, se, z = self._values, self._se, normal_quantile(level)
        limits = np.array([theta - z * se, theta + z * se])
        if method == "log":
            positive = self._positive()
            if not positive.any():
                raise ValueError("A log interval needs a positive quantity. Use method='wald'.")
            with np.errstate(all="ignore"):
                limits = np.where(positive, log_limits(theta, se / theta, z), limits)
        elif method != "wald":
            raise ValueError(
                f"method must be 'wald' or 'log' (or 'profile', for a fit); got {method!r}."
            )
        return self._limits(limits.T)

    def _positive(self) -> Array:
        return self._values > 0

    def _limits(self, limits: ArrayLike) -> pd.DataFrame:
        return pd.DataFrame(limits, index=list(self.names), columns=["lower", "upper"])

    def table(self) -> pd.DataFrame:
        """The estimates, their standard errors and the 95% limits of `confint()`."""
        limits = self.confint().add_suffix(" 95%")
        return pd.concat([self.params, self.se, limits], axis=1)

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        return "Estimate, with Wald limits", self.table(), self.notes


def arrays_of(estimate: Estimate) -> tuple[Array, Array, Array]:
    """`params`, `se` and `cov` without their labels, which is much quicker."""
    return estimate._values, estimate._se, estimate._cov


def named_values(result: Any) -> tuple[tuple[Any, ...], Array]:
    """The names and values in an Estimate, a dict, a Series, an array or a number."""
    if isinstance(result, Estimate):
        return result.names, result._values
    if isinstance(result, Mapping | pd.Series):
        names = tuple(result.keys())
        values = list(result.values()) if isinstance(result, Mapping) else result
    elif np.ndim(result) == 0:
        names, values = ("value",), [result]
    else:
        names, values = tuple(range(len(result))), result
    try:
        numbers = as_floats(values, "The estimate").reshape(len(names)).copy()
    except (TypeError, ValueError):
        refuse_other_kinds(np.fromiter(values, object), "The estimate")
        numbers = None
    if numbers is None or result is None:
        raise TypeError(
            "Expected a number, a one-dimensional array or a dict of numbers; "
            f"got {type(result).__name__}."
        )
    return names, numbers
