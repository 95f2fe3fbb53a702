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
from survlab.nonparametric.step_curve import (
    StepCurve,
    limits_table,
)
from survlab.results import Array


def ecdf(x: Lifetimes | ArrayLike) -> "EmpiricalCDF":
    """F(t) = d(t) / n, where d(t) is the number of values at or below t.

    >>> curve = ecdf([-1, 2, 2, 5])
    >>> curve.cdf(2), round(curve.se(2), 4)
    (0.75, 0.2165)
    """
    data = as_lifetimes(x, allow_negative=True)
    require_complete(data, "ecdf", "turnbull" if data.has_intervals else "kaplan_meier")
    return EmpiricalCDF(data)


class EmpiricalCDF(StepCurve):
    """The result of `ecdf`. Its standard errors and limits are for F(t)."""

    risk_table: RiskTable
    _n: float
    _cdf: Array

    def __init__(self, data: Lifetimes) -> None:
        table = RiskTable(data)
        count = table.events.cumsum()
        self._set(data=data, risk_table=table, times=table.times, _n=float(count[-1]))
        self._set(_cdf=count / count[-1], survival=table.survivors / count[-1])

    def cdf(self, t: ArrayLike) -> Any:
        """The fraction of the sample at or below t."""
        return self._at(t, self._cdf, 0.0)

    def se(self, t: ArrayLike) -> Any:
        """sqrt(F (1 - F) / n), since d(t) is binomial."""
        return (self.cdf(t) * self.sf(t) / self._n) ** 0.5

    def confint(
        self, t: ArrayLike | None = None, level: float = 0.95, method: str = "plain"
    ) -> pd.DataFrame:
        """Limits for F at each t, by default at every step.

        "plain" is F +- z se, and "exact" the Clopper-Pearson interval for a binomial proportion:
        both cover F at one t. "dkw" is the band of `dkw_band`, which covers it at all t at once.
        """
        check_choice("method", method, "plain", "exact", "dkw")
        times, level = self._times_or_steps(t), as_level(level)
        cdf, n, z, tail = self.cdf(times), self._n, normal_quantile(level), (1 - level) / 2
        if method == "exact":
            d, rest = n * cdf, n * self.sf(times)
            lower = np.where(d > 0, betaincinv(d, rest + 1, tail), 0.0)
            upper = np.where(rest > 0, betaincinv(d + 1, rest, 1 - tail), 1.0)
        else:
            margin = z * self.se(times) if method == "plain" else np.sqrt(-np.log(tail) / (2 * n))
            lower, upper = np.maximum(cdf - margin, 0), np.minimum(cdf + margin, 1)
        return limits_table(times, lower, upper)

    def dkw_band(self, t: ArrayLike | None = None, level: float = 0.95) -> pd.DataFrame:
        """The Dvoretzky-Kiefer-Wolfowitz band F +- sqrt(log(2 / (1 - level)) / (2 n))."""
        return self.confint(t, level, "dkw")

    def _sf_limits(self, t: Array, level: float, method: str = "plain") -> tuple[Array, Array]:
        lower, upper = self.confint(t, level, method).to_numpy().T
        return 1 - upper, 1 - lower

    def table(self, level: float = 0.95, method: str = "plain") -> pd.DataFrame:
        """Each distinct value with its count, F, the standard error and the limits."""
        table = self.risk_table.to_frame(cdf=self._cdf, se=self.se(self.times))
        table = table.drop(columns=["at_risk", "censored"]).rename(columns={"events": "count"})
        return table.join(self.confint(None, level, method))

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        heading = f"Empirical CDF: n = {self.data.n}, median {self.median():g}"
        return heading, self.table(), ["Limits: 95% pointwise, plain."]
