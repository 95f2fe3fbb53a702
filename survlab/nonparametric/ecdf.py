"""The empirical distribution function of a complete sample."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from survlab.data.lifetimes import Lifetimes, as_lifetimes, require_complete
from survlab.errors import check_choice
from survlab.inference.estimate import as_level, normal_quantile
from survlab.nonparametric.risk_table import RiskTable
from survlab.nonparametric.step_curve import StepCurve, limits_table
from survlab.results import Array


def ecdf(x: Lifetimes | ArrayLike) -> "EmpiricalCDF":
    """F(t) = d(t) / n, where d(t) is the number of values at or below t.

    d(t) is binomial, so the estimate is unbiased, with variance F(t) (1 - F(t)) / n. The result's
    `confint` has pointwise limits and the DKW band.

    >>> curve = ecdf([-1, 2, 2, 5])
    >>> curve.cdf(2), round(curve.se(2), 4)
    (0.75, 0.2165)
    """
    data = as_lifetimes(x, allow_negative=True)
    require_complete(data, "ecdf", "turnbull" if data.has_intervals else "kaplan_meier")
    table = RiskTable(data)
    d = table.events.cumsum()  # d(t), at each distinct value t
    n = float(d[-1])
    F = d / n
    se = np.sqrt(F * (1 - F) / n)
    S = table.survivors / n  # 1 - F, without rounding error
    return EmpiricalCDF(data, table.times, S, risk_table=table, _n=n, _cdf=F, _se=se)


class EmpiricalCDF(StepCurve):
    """The result of `ecdf`. Its standard errors and limits are for F(t)."""

    risk_table: RiskTable
    _n: float
    _cdf: Array
    _se: Array

    def cdf(self, t: ArrayLike) -> Any:
        """The fraction of the sample at or below t."""
        return self._at(t, self._cdf, 0.0)

    def se(self, t: ArrayLike) -> Any:
        """sqrt(F (1 - F) / n), since d(t) is binomial."""
        return self._at(t, self._se, 0.0)

    def confint(
        self, t: ArrayLike | None = None, level: float = 0.95, method: str = "plain"
    ) -> pd.DataFrame:
        """Limits for F at each t, by default at every step.

        "plain" is F +- z se, and "exact" the Clopper-Pearson interval for a binomial proportion:
        both cover F at one t. "dkw" is the band of `dkw_band`, which covers it at all t at once.
        """
        check_choice("method", method, "plain", "exact", "dkw")
        t, level = self._times_or_steps(t), as_level(level)
        F, n, z, alpha = self.cdf(t), self._n, normal_quantile(level), 1 - level
        if method == "exact":
            d, rest = n * F, n * self.sf(t)
            lower = betaincinv(d, rest + 1, alpha / 2)
            upper = betaincinv(d + 1, rest, 1 - alpha / 2)
            return limits_table(t, np.where(d > 0, lower, 0.0), np.where(rest > 0, upper, 1.0))
        epsilon = z * self.se(t) if method == "plain" else np.sqrt(np.log(2 / alpha) / (2 * n))
        return limits_table(t, np.maximum(F - epsilon, 0), np.minimum(F + epsilon, 1))

    def dkw_band(self, t: ArrayLike | None = None, level: float = 0.95) -> pd.DataFrame:
        """The Dvoretzky-Kiefer-Wolfowitz band F +- sqrt(log(2 / (1 - level)) / (2 n))."""
        return self.confint(t, level, "dkw")

    def table(self, level: float = 0.95, method: str = "plain") -> pd.DataFrame:
        """Each distinct value with its count, F, the standard error and the limits."""
        table = self.risk_table.to_frame(cdf=self._cdf, se=self._se)
        table = table.drop(columns=["at_risk", "censored"]).rename(columns={"events": "count"})
        return table.join(self.confint(None, level, method))

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        heading = f"Empirical CDF: n = {self.data.n}, median {self.median():g}"
        return heading, self.table(), ["Limits: 95% pointwise, plain."]
