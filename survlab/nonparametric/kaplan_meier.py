"""The Kaplan-Meier (product-limit) estimate of a survival curve."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlab.data.lifetimes import Lifetimes, as_lifetimes, require_no_intervals
from survlab.data.numbers import as_float
from survlab.errors import check_choice
from survlab.inference.estimate import normal_quantile
from survlab.nonparametric.ranges import sum_from_the_end
from survlab.nonparametric.risk_table import RiskTable
from survlab.nonparametric.step_curve import (
    Interval,
    StepCurve,
    as_start,
    format_time,
    limits_table,
    warn_of_break,
)
from survlab.results import Array


def kaplan_meier(data: Lifetimes | ArrayLike, *, start: float | None = None) -> "KaplanMeier":
    """S(t) = the product of 1 - d_j / n_j over the times t_j <= t.

    At t_j there are n_j at risk and d_j events. With `start`, the product runs over t_j > start
    and estimates P(T > t | T > start).

    >>> km = kaplan_meier(Lifetimes([2, 3, 5, 8], event=[1, 0, 1, 1]))
    >>> km.sf(5), km.median(), km.restricted_mean(6)
    (0.375, 5.0, 4.625)
    """
    data = as_lifetimes(data)
    require_no_intervals(data, "kaplan_meier", "turnbull")
    table = RiskTable(data, start := as_start(start))
    return KaplanMeier(data, table, start, warn_of_break(table, "kaplan_meier"))


class KaplanMeier(StepCurve):
    """The result of `kaplan_meier`. Its standard errors and limits are for S(t)."""

    risk_table: RiskTable
    _notes: tuple[str, ...]

    def __init__(
        self, data: Lifetimes, table: RiskTable, start: float | None, notes: tuple[str, ...]
    ) -> None:
        self._set(
            data=data if start is None else data[table.rows],
            start=start,
            risk_table=table,
            times=table.times,
            survival=(table.survivors / table.at_risk).cumprod(),
            _notes=notes,
        )

    @cached_property
    def _greenwood_terms(self) -> Array:
        """d / (n (n - d)). Where all die, S is 0 from then on and has no variance."""
        table = self.risk_table
        terms = table.events / table.at_risk
        terms /= np.where(table.survivors > 0, table.survivors, np.inf)
        return terms

    @cached_property
    def _se_of_log(self) -> Array:
        return np.sqrt(self._greenwood_terms.cumsum())

    def se(self, t: ArrayLike) -> Any:
        """Greenwood's formula: S(t) sqrt(the sum of d_j / (n_j (n_j - d_j)) over t_j <= t)."""
        return self.sf(t) * self._at(t, self._se_of_log, 0.0)

    def confint(
        self, t: ArrayLike | None = None, level: float = 0.95, method: str = "log-log"
    ) -> pd.DataFrame:
        """Pointwise limits for S at each t, by default at every time of the table.

        The normal interval is made for log(-log S), log S or ("plain") S itself, carried back and
        kept inside [0, 1]. Where S is 0 or 1, both limits equal it.
        """
        return limits_table(self._times_or_steps(t), *self._sf_limits(t, level, method))

    def _sf_limits(
        self, t: ArrayLike | None, level: float, method: str = "log-log"
    ) -> tuple[Array, Array]:
        check_choice("method", method, "log-log", "log", "plain")
        s, se_of_log = self.survival, self._se_of_log
        if t is not None:
            t = self._times_or_steps(t)
            s, se_of_log = self.sf(t), self._at(t, se_of_log, 0.0)
        margin = normal_quantile(level) * se_of_log
        with np.errstate(all="ignore"):
            if method == "plain":
                return np.maximum(s * (1 - margin), 0), np.minimum(s * (1 + margin), 1)
            if method == "log":
                return s * np.exp(-margin), np.minimum(s * np.exp(margin * (s > 0)), 1)
            log_s = np.log(s)
            np.divide(margin, log_s, out=margin, where=s < 1)  # in place, which saves time
            factor = np.exp(margin, out=margin)
            lower, upper = log_s / factor, log_s * factor
        return np.exp(lower, out=lower), np.exp(upper, out=upper)

    def quantile_confint(self, p: float, level: float = 0.95, method: str = "log-log") -> Interval:
        """The times at which the two limits for S first reach 1 - p (Brookmeyer and Crowley)."""
        lower, upper = self._sf_limits(None, level, method)
        return Interval(self._first_time_below(lower, p), self._first_time_below(upper, p))

    def median_confint(self, level: float = 0.95, method: str = "log-log") -> Interval:
        """The times at which the two limits for S first reach 1/2; inf if one never does."""
        return self.quantile_confint(0.5, level, method)

    def restricted_mean(self, tau: float) -> float:
        """The mean of min(T, tau): the area under the curve from 0 to tau.

        Keep tau within the follow-up: past the last time the curve is only held flat. After a
        conditional start the area still runs from 0; subtract `start` for the time that remains.
        """
        return float(self._areas(tau).sum())

    def restricted_mean_se(self, tau: float) -> float:
        """sqrt(the sum of A_j^2 d_j / (n_j (n_j - d_j))), with A_j the area from t_j to tau."""
        after, terms = sum_from_the_end(self._areas(tau))[1:], self._greenwood_terms
        return float(np.sqrt(after[terms > 0] ** 2 @ terms[terms > 0]))

    def _areas(self, tau: float) -> Array:
        """The area under each step, up to tau."""
        if np.ndim(tau) or not (tau := as_float(tau, "tau")) >= 0:
            raise ValueError(f"tau must be one time of 0 or more; got {tau}.")
        widths = np.diff(np.minimum(self.times, tau), prepend=0, append=tau)
        heights = np.append(1.0, self.survival)
        return heights * np.where(heights > 0, widths, 0)

    def table(self, level: float = 0.95, method: str = "log-log") -> pd.DataFrame:
        """The risk table, with S, its standard error and its limits at each time."""
        lower, upper = self._sf_limits(None, level, method)
        se = self.survival * self._se_of_log
        return self.risk_table.to_frame(survival=self.survival, se=se, lower=lower, upper=upper)

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        lower, upper = map(format_time, self.median_confint())
        notes = [f"Limits: 95% pointwise, log-log. For the median: ({lower}, {upper})."]
        if self.survival[-1] > 0:
            notes.append(f"Follow-up ends at {self.times[-1]:g}; the data say nothing beyond it.")
        return self._heading("Kaplan-Meier"), self.table(), [*notes, *self._notes]
