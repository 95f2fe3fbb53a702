"""Accelerated failure time regression: log T = intercept + x'b + sigma W."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlab._solvers.derivatives import jacobian
from survlab._solvers.newton import Maximum, maximize
from survlab._solvers.objective import Likelihood
from survlab.data.covariates import Design, refuse_status_as_column
from survlab.data.lifetimes import Lifetimes
from survlab.data.numbers import as_floats
from survlab.distributions import Exponential
from survlab.distributions.base import Distribution, member_of
from survlab.distributions.lifetime import LifetimeDistribution
from survlab.errors import DataError, FitError
from survlab.inference.delta import delta_covariance, delta_se
from survlab.inference.estimate import log_limits, normal_quantile
from survlab.inference.fit import Fit
from survlab.parametric.fitting import data_to_fit, typical_lifetime
from survlab.parametric.log_time import MODELS, log_times, tuned_likelihood
from survlab.results import Array


def aft(family: type[Distribution], data: Lifetimes | ArrayLike, covariates: Any) -> "AFTFit":
    """Fit log T = b0 + x'b + sigma W by maximum likelihood, under any censoring.

    With z = (log t - b0 - x'b) / sigma, and the hazard h and cumulative hazard H of W,

        l = sum of delta [log h(z) - log(sigma t)] - sum of H(z)

    The family sets the distribution of W, and with it that of T:

        Weibull       log h(z) = z, H(z) = exp(z)    shape = 1 / sigma, scale = exp(b0 + x'b)
        Exponential   the same, with sigma = 1       rate = exp(-b0 - x'b)
        LogLogistic   W is standard logistic         shape and scale as for the Weibull
        LogNormal     W is standard normal           mu = b0 + x'b

    One more unit of a covariate multiplies every quantile of T by exp(b). The parameters are
    `intercept` = b0, one for each column of the table `covariates` and, but for the exponential,
    `log_scale` = log(sigma). A text column becomes indicators, column_level. `sl.AFTFit` predicts.

    >>> groups = pd.DataFrame({"arm": ["a", "a", "b", "b"]})
    >>> np.exp(aft(Exponential, [1, 3, 5, 7], groups).params).round(6).to_dict()
    {'intercept': 2.0, 'arm_b': 3.0}
    """
    refuse_status_as_column(data, covariates)
    data = data_to_fit(family, data)
    if family not in MODELS:
        choices = ", ".join(known.__name__ for known in MODELS)
        raise TypeError(f"aft is for the families {choices}; got {family.__name__}.")
    design, W = Design(data, covariates, reserved=("intercept", "log_scale")), MODELS[family]
    names = ("intercept", *design.names, *([] if family is Exponential else ["log_scale"]))
    rows, counted = data.counted(), data.weights > 0
    delta, interval, late = rows.event, np.isfinite(rows.upper) & ~rows.event, rows.entry > 0
    log_t, log_u, log_e = log_times(rows)

    def terms(mu: Array, sigma: float) -> Array:
        """Each row's term of l, where mu = b0 + x'b."""
        z = (log_t - mu) / sigma
        H_t, H_u = W.H(z), W.H((log_u[interval] - mu[interval]) / sigma)
        term = -H_t  # log S(t), for every row
        term[delta] += W.log_h(z[delta]) - np.log(sigma) - log_t[delta]
        term[interval] += np.log(-np.expm1(H_t[interval] - H_u))  # times 1 - S(u) / S(t)
        term[late] += W.H((log_e[late] - mu[late]) / sigma)  # divided by S(e)
        return rows.weights * term

    def likelihood(x: Array) -> Likelihood:
        """l in theta = (b0, b, log sigma). The solver searches, and `terms` confirms its peak."""
        x, b = x if counted.all() else x[counted], slice(1, 1 + x.shape[1])
        tuned = tuned_likelihood(family, rows, x, names)
        return replace(
            tuned,
            loglik=lambda theta: terms(
                theta[0] + x @ theta[b], np.exp(theta[b.stop :].sum())
            ).sum(),
            stand_in=tuned.loglik,
            neutral=dict.fromkeys(names[1:], 0.0),
        )

    # The search is on standardised columns, which are well conditioned in any units.
    standard, own = likelihood(design.standardized), likelihood(design.matrix)
    start = np.append(np.log(typical_lifetime(rows)), np.zeros(len(names) - 1))
    standardized = maximize(standard, start)
    found = _in_own_units(standardized, design)
    fit = AFTFit(own, found, model=f"{family.__name__} regression", data=data)
    return fit._with(family, design, standardized)


def _in_own_units(found: Maximum, design: Design) -> Maximum:
    """From standardised columns: each b is divided by its spread, and b0 loses center'b."""
    J, b = np.eye(len(found.values)), slice(1, 1 + len(design.names))
    J[0, b], J[b, b] = -design.center / design.spread, np.diag(1 / design.spread)
    return replace(found, values=J @ found.values, cov=delta_covariance(J, found.cov))


def _baseline(family: Any, log_scale: float) -> LifetimeDistribution:
    """The distribution of T / exp(mu), which is the same for every row."""
    return member_of(family, MODELS[family].parameters(0.0, np.exp(log_scale)))


class AFTFit(Fit):
    """The result of `aft`: a Fit that also predicts.

    A prediction takes new covariates (a DataFrame, or a dict for one row) and returns the columns
    estimate, se, lower and upper. The standard error is from the delta method. The limits are Wald
    limits for log(mean), log(quantile) or log(-log S), carried back, so they stay in range.
    """

    family: type[Distribution]
    _design: Design
    _standard: Maximum  # the fit to standardised columns, from which predictions lose no digits

    def _with(self, family: type[Distribution], design: Design, standard: Maximum) -> "AFTFit":
        self._set(family=family, _design=design, _standard=standard)
        return self

    def distribution_at(self, covariates: Any) -> Distribution:
        """The fitted distribution of T for one row of covariates."""
        location = self._location(self._design.encode(covariates))
        if len(location) != 1:
            raise DataError(f"distribution_at takes one row of covariates; got {len(location)}.")
        return self.family(*MODELS[self.family].parameters(location[0], np.exp(self._log_scale)))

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
            slopes = jacobian(shifted, np.zeros(2), np.array([np.exp(self._log_scale), 1]))
            J = np.column_stack([slopes[:, :1] * X, slopes[:, 1]])[:, : len(self.names)]
            estimate, se_of_log = np.exp(shifted(np.zeros(2))), delta_se(J, self._standard.cov)
            limits = log_limits(estimate, se_of_log, normal_quantile(level))
            columns = estimate, estimate * se_of_log, *limits
        return pd.DataFrame(np.column_stack(columns), index, ["estimate", "se", "lower", "upper"])
