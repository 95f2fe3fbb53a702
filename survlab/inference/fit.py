"""A fitted model."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from survlab.data.lifetimes import Lifetimes
from survlab.data.numbers import as_floats
from survlab.errors import DataError, FitError, check_choice
from survlab.inference.estimate import Estimate
from survlab.inference.likelihood import POSITIVE, Likelihood
from survlab.inference.maximize import Maximum
from survlab.inference.profile import profile_limits, profile_loglik
from survlab.results import Array

MAXIMUM_LIKELIHOOD = "maximum likelihood"


class Fit(Estimate):
    """An Estimate that came from fitting a model.

    Beside `params`, `se`, `cov` and `confint`, it has `loglik` (the log-likelihood at the
    estimate), `aic`, `distribution` (the fitted member of the family, if there is one), `data`,
    `method`, `fixed` (parameters held at a value, with standard error 0), `derivatives` (whether
    each was analytic, supplied or numerical) and `notes` (what to know before using it).
    """

    loglik: float
    likelihood: Likelihood
    model: str
    method: str
    data: Lifetimes | None
    distribution: Any
    _fixed: dict[str, float]
    _derivatives: dict[str, str]

    def __init__(
        self,
        likelihood: Likelihood,
        found: Maximum,
        *,
        model: str,
        method: str = MAXIMUM_LIKELIHOOD,
        data: Lifetimes | None = None,
        distribution: Any = None,
        fixed: Mapping[str, float] | None = None,
        derivatives: Mapping[str, str] | None = None,
    ) -> None:
        self._set(
            names=likelihood.names,
            _values=found.values,
            _cov=found.cov,
            notes=found.notes,
            loglik=float(found.loglik),
            likelihood=likelihood,
            model=model,
            method=method,
            data=data,
            distribution=distribution,
            _fixed=dict(fixed or {}),
            _derivatives=dict(derivatives or {}),
        )

    @property
    def fixed(self) -> dict[str, float]:
        """The parameters that were held at a value."""
        return dict(self._fixed)

    @property
    def derivatives(self) -> dict[str, str]:
        """How the score, the Hessian and the cumulative hazard were obtained."""
        return dict(self._derivatives)

    @property
    def n_params(self) -> int:
        """The number of parameters that were estimated."""
        return len(self.names) - len(self._fixed)

    @property
    def aic(self) -> float:
        """Akaike's criterion, -2 loglik + 2 n_params. Smaller is better."""
        return 2 * self.n_params - 2 * self.loglik

    def confint(self, level: float = 0.95, method: str = "wald") -> pd.DataFrame:
        """Confidence intervals, in the columns lower and upper.

        "wald" is estimate -/+ z se. "log" is estimate * exp(-/+ z se / estimate) for parameters
        that must be positive, and Wald for the others. "profile" holds the values at which the
        profile log-likelihood is within z^2 / 2 of its maximum; where it never falls that far,
        the limit is the end of the parameter's range.
        """
        check_choice("method", method, "wald", "log", "profile")
        if method == "log" and not self._positive().any():
            method = "wald"
        if method != "profile":
            return super().confint(level, method)
        self._require_maximum("A profile interval")
        return self._limits([profile_limits(self, name, level) for name in self.names])

    def cumulative_hazard_of_rows(self, t: Array) -> Array:
        """The fitted cumulative hazard of each row of the data, at that row's entry of t."""
        if not hasattr(self.distribution, "cumulative_hazard"):
            raise TypeError(f"A fit of {self.model} has no hazard.")
        return self.distribution.cumulative_hazard(t)

    def _cumulative_hazard_met(self, t: Array, event: Array) -> Array:
        """The cumulative hazard that each row has met by t, where `event` marks those that fail."""
        return self.cumulative_hazard_of_rows(t)

    def _positive(self) -> Array:
        bounded = [self.likelihood.bounds.get(name) == POSITIVE for name in self.names]
        undeclared = self.likelihood.neutral is None and not any(bounded)  # a user's own model
        return super()._positive() & (np.array(bounded, dtype=bool) | undeclared)

    def _require_maximum(self, purpose: str) -> None:
        if self.method != MAXIMUM_LIKELIHOOD:
            raise FitError(
                f"{purpose} needs a maximum likelihood fit, not one by {self.method}. "
                "Use mle, or a bootstrap."
            )

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        heading = f"{self.model} by {self.method}"
        if self.data is not None:
            heading += f": n = {self.data.n}, events {self.data.n_events}"
        lines = [f"Log-likelihood {self.loglik:.4f}, AIC {self.aic:.2f}. Limits are Wald limits."]
        if self._fixed:
            lines.append(f"Fixed, not estimated: {', '.join(self._fixed)}.")
        if self._derivatives:
            parts = (f"{name} {how}" for name, how in self._derivatives.items())
            lines.append(f"Computed with: {', '.join(parts).replace('_', ' ')}.")
        return heading, self.table(), [*lines, *self.notes]


def profile_likelihood(fit: Fit, name: str, values: Any = None) -> pd.Series:
    """The profile log-likelihood: for each value of one parameter, the maximum over the others.

    Without `values`, 41 of them span the 99.9% profile interval.

    >>> from survlab import Weibull, mle
    >>> profile_likelihood(mle(Weibull, [1, 2, 3, 5, 8]), "shape", [1.0, 1.6]).round(3).tolist()
    [-11.675, -10.956]
    """
    fit._require_maximum("A profile likelihood")
    fit.likelihood.free({name: 0})
    if values is None:
        low, high = profile_limits(fit, name, 0.999, finite=True)
        if not low < high:
            raise FitError(f"{name!r} has no standard error to set a range by. Pass values=.")
        values = np.linspace(low, high, 41)
    grid = np.atleast_1d(as_floats(values, "values"))
    if np.isnan(grid).any():
        raise DataError("values must be numbers, and none may be missing (NaN).")
    profile = profile_loglik(fit, name)
    # Working outwards from the estimate lets each search start near its answer.
    order = np.argsort(np.abs(grid - fit.params[name]))
    heights = np.empty(len(grid))
    heights[order] = [profile(value) for value in grid[order]]
    return pd.Series(heights, index=pd.Index(grid, name=name), name="loglik")
