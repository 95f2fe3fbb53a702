"""Accelerated failure time regression: log T = intercept + x'b + sigma W."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlab.data.covariates import Design, refuse_status_as_column
from survlab.data.lifetimes import Lifetimes
from survlab.data.numbers import as_floats
from survlab.distributions import Exponential, LogLogistic, LogNormal, Weibull
from survlab.distributions.base import Distribution
from survlab.distributions.lifetime import LifetimeDistribution
from survlab.distributions.loglik import contributions
from survlab.errors import DataError, FitError
from survlab.inference.derivatives import gradient_and_hessian, jacobian
from survlab.inference.estimate import normal_quantile
from survlab.inference.fit import Fit
from survlab.inference.likelihood import Likelihood
from survlab.inference.maximize import maximize
from survlab.parametric.likelihood import data_to_fit, typical_lifetime
from survlab.results import Array

# The parameters of each family, from the location and the scale sigma of log T.
_PARAMETERS: dict[type[Distribution], Callable[[Any, Any], tuple[Any, ...]]] = {
    Exponential: lambda location, sigma: (np.exp(-location),),
    Weibull: lambda location, sigma: (1 / sigma, np.exp(location)),
    LogLogistic: lambda location, sigma: (1 / sigma, np.exp(location)),
    LogNormal: lambda location, sigma: (location, sigma),
}


def aft(family: type[Distribution], data: Lifetimes | ArrayLike, covariates: Any) -> "AFTFit":
    """Fit log T = intercept + x'b + sigma W by maximum likelihood, under any censoring.

    The family (Exponential, Weibull, LogNormal or LogLogistic) sets the distribution of W. One more
    unit of a covariate multiplies every quantile of T by exp(b). The parameters are `intercept`,
    one for each column of the DataFrame `covariates`, and `log_scale` = log(sigma), which the
    exponential lacks. A text column becomes indicators, named column_level.

    >>> groups = pd.DataFrame({"arm": ["a", "a", "b", "b"]})
    >>> np.exp(aft(Exponential, [1, 3, 5, 7], groups).params).round(6).to_dict()
    {'intercept': 2.0, 'arm_b': 3.0}
    """
    refuse_status_as_column(data, covariates)
    data = data_to_fit(family, data)
    if family not in _PARAMETERS:
        choices = ", ".join(known.__name__ for known in _PARAMETERS)
        raise TypeError(f"aft is for the families {choices}; got {family.__name__}.")
    design = Design(data, covariates, reserved=("intercept", "log_scale"))
    names = ("intercept", *design.names, *["log_scale"] * (family is not Exponential))
    rows, counted = data.counted(), data.weights > 0

    # Search on standardised columns, then change back: b = b* / spread.
    start = np.zeros(len(names))
    start[0] = np.log(typical_lifetime(rows))
    standard = maximize(_likelihood(family, rows, design.standardized[counted], names), start)
    back, columns = np.eye(len(names)), slice(1, 1 + len(design.names))
    back[0, columns], back[columns, columns] = (
        -design.center / design.spread,
        np.diag(1 / design.spread),
    )
    found = replace(standard, values=back @ standard.values, cov=back @ standard.cov @ back.T)

    likelihood = _likelihood(family, rows, design.matrix[counted], names)
    fit = AFTFit(likelihood, found, model=f"{family.__name__} regression", data=data)
    fit._set(family=family, _design=design, _standard=standard)
    return fit


def _baseline(family: Any, log_scale: float) -> LifetimeDistribution:
    """The distribution of T / exp(location), which is the same for every row."""
    return family._unchecked(_PARAMETERS[family](0.0, np.exp(log_scale)))


def _likelihood(
    family: type[Distribution], data: Lifetimes, matrix: Array, names: tuple[str, ...]
) -> Likelihood:
    model = _Model(family, data, matrix)
    neutral = dict.fromkeys(names[1:], 0.0)
    return Likelihood(
        names, model.loglik, model.score, model.hessian, neutral=neutral, concave=not data.has_entry
    )


class _Model:
    """The log-likelihood and its derivatives by x = (intercept, b, log sigma)."""

    def __init__(self, family: type[Distribution], data: Lifetimes, matrix: Array) -> None:
        self.family, self.data = family, data
        self.X = np.column_stack([np.ones(len(data)), matrix])
        self._latest: tuple[Array, Array, Array] | None = None  # x, its score and its Hessian

    def loglik(self, x: Array) -> float:
        return float(self.data.weights @ self._terms(*self._split(x)))

    def score(self, x: Array) -> Array:
        return self._derivatives(x)[1]

    def hessian(self, x: Array) -> Array:
        return self._derivatives(x)[2]

    def _split(self, x: Array) -> tuple[Array, float]:
        """Each row's location, and log sigma (0 for the exponential)."""
        p = self.X.shape[1]
        return self.X @ x[:p], x[p:].sum()

    def _terms(self, location: Array, log_scale: float) -> Array:
        data, speed = self.data, np.exp(-location)
        rescaled = Lifetimes._unchecked(data.lower * speed, data.upper * speed, data.entry * speed)
        return contributions(_baseline(self.family, log_scale), rescaled) - data.event * location

    def _derivatives(self, x: Array) -> tuple[Array, Array, Array]:
        if self._latest is not None and np.array_equal(x, self._latest[0]):
            return self._latest
        # A row depends on the coefficients only through its location. So differentiate by two
        # numbers, however many columns there are, and let the chain rule do the rest.
        X, k, (location, log_scale) = self.X, len(x), self._split(x)
        first, second = gradient_and_hessian(
            lambda move: self.data.weights * self._terms(location + move[0], log_scale + move[1]),
            np.zeros(2),
            np.array([np.exp(log_scale), 1]) / 500,
        )
        mixed = X.T @ second[:, 0, 1:]
        hessian = np.block([[X.T * second[:, 0, 0] @ X, mixed], [mixed.T, second[:, 1, 1].sum()]])
        score = np.append(X.T @ first[:, 0], first[:, 1].sum())
        self._latest = x.copy(), score[:k], hessian[:k, :k]
        return self._latest


class AFTFit(Fit):
    """The result of `aft`: a Fit that also predicts.

    A prediction takes new covariates (a DataFrame, or a dict for one row) and returns the columns
    estimate, se, lower and upper. The standard error is from the delta method. The limits are Wald
    limits for log(mean), log(quantile) or log(-log S), carried back, so they stay in range.
    """

    family: type[Distribution]
    _design: Design
    _standard: Any

    def distribution_at(self, covariates: Any) -> Distribution:
        """The fitted distribution of T for one row of covariates."""
        location = self._location(self._design.encode(covariates))
        if len(location) != 1:
            raise DataError(f"distribution_at takes one row of covariates; got {len(location)}.")
        return self.family(*_PARAMETERS[self.family](location[0], np.exp(self._log_scale)))

    def predict_mean(self, covariates: Any, level: float = 0.95) -> pd.DataFrame:
        """The mean lifetime: exp(location) times the mean of the baseline."""
        if _baseline(self.family, self._log_scale + 1e-3).mean() == np.inf:
            raise FitError("The fitted tail is too heavy to have a mean. Use predict_quantile.")
        return self._predict(covariates, level, lambda m, base: m + np.log(base.mean()))

    def predict_quantile(
        self, covariates: Any, p: ArrayLike = 0.5, level: float = 0.95
    ) -> pd.DataFrame:
        """The time by which a fraction p has failed. For one row, p may be an array."""
        p = as_floats(p, "p")
        if not np.all((p > 0) & (p < 1)):
            raise ValueError(f"p must be a probability, strictly between 0 and 1; got {p!s}.")
        return self._predict(covariates, level, lambda m, base: m + np.log(base.quantile(p)), p=p)

    def predict_survival(self, covariates: Any, t: ArrayLike, level: float = 0.95) -> pd.DataFrame:
        """The probability of living beyond t. For one row, t may be an array."""
        t = as_floats(t, "t")
        if not np.all(t >= 0):
            raise ValueError(f"t must be a time, 0 or more; got {t!s}.")

        def log_H(location: Array, base: LifetimeDistribution) -> Array:
            H = base.cumulative_hazard(t * np.exp(-location))
            return np.log(np.clip(H, 1e-300, 1e300))

        H = self._predict(covariates, level, log_H, t=t)
        S = np.exp(-H[["estimate", "upper", "lower"]].to_numpy())
        return H.assign(estimate=S[:, 0], se=S[:, 0] * H["se"], lower=S[:, 1], upper=S[:, 2])

    def cumulative_hazard_of_rows(self, t: Array) -> Array:
        """The fitted cumulative hazard of each row of the data, at that row's entry of t."""
        t, speed = as_floats(t, "t"), np.exp(-self._location(self._design.matrix))
        return _baseline(self.family, self._log_scale).cumulative_hazard(t * speed)

    @property
    def _log_scale(self) -> float:
        return float(self.params.get("log_scale", 0.0))

    def _standardize(self, matrix: Array) -> Array:
        centered = (matrix - self._design.center) / self._design.spread
        return np.column_stack([np.ones(len(matrix)), centered])

    def _location(self, matrix: Array) -> Array:
        return self._standardize(matrix) @ self._standard.values[: 1 + matrix.shape[1]]

    def _predict(
        self,
        covariates: Any,
        level: float,
        log_of: Callable[[Array, LifetimeDistribution], Array],
        **at: ArrayLike,
    ) -> pd.DataFrame:
        """A positive quantity and its limits, given its logarithm as a function of the location."""
        matrix, index = self._design.encode(covariates), self._design.table(covariates).index
        for name, values in at.items():
            if np.ndim(values) and len(index) == 1:
                index = pd.Index(np.asarray(values), name=name)
            elif np.ndim(values) and np.shape(values) != (len(index),):
                raise DataError(
                    f"For {len(index)} rows of covariates, give one {name} or one a row."
                )
        location, X = self._location(matrix), self._standardize(matrix)

        def shifted(move: Array) -> Array:
            return log_of(location + move[0], _baseline(self.family, self._log_scale + move[1]))

        with np.errstate(all="ignore"):
            steps = np.array([np.exp(self._log_scale), 1]) * 1e-4
            slopes = jacobian(shifted, np.zeros(2), steps)
            J = np.column_stack([slopes[:, :1] * X, slopes[:, 1]])[:, : len(self.names)]
            se = np.sqrt(np.einsum("ij,jk,ik->i", J, self._standard.cov, J))
            estimate, factor = np.exp(shifted(np.zeros(2))), np.exp(normal_quantile(level) * se)
            columns = estimate, estimate * se, estimate / factor, estimate * factor
        return pd.DataFrame(np.column_stack(columns), index, ["estimate", "se", "lower", "upper"])
