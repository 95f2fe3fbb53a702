"""The Nelson-Aalen estimate of a cumulative hazard."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlab.data.lifetimes import Lifetimes, as_lifetimes, require_no_intervals
from survlab.errors import check_choice
from survlab.inference.estimate import log_limits, normal_quantile
from survlab.nonparametric.risk_table import RiskTable
from survlab.nonparametric.step_curve import StepCurve, as_start, limits_table, note_of_break
from survlab.results import Array


def nelson_aalen(data: Lifetimes | ArrayLike, *, start: float | None = None) -> "HazardCurve":
    """H(t) = the sum of d_j / n_j over the times t_j <= t, and S(t) = exp(-H(t)).

    With `start`, the sum runs over t_j > start. Tied events are not spread out, so compare with
    lifelines' NelsonAalenFitter(nelson_aalen_smoothing=False).

    >>> nelson_aalen(Lifetimes([2, 3, 5, 8], event=[1, 0, 1, 1])).cumulative_hazard(5)
    0.75
    """
    data = as_lifetimes(data)
    require_no_intervals(data, "nelson_aalen", "turnbull")
    table = RiskTable(data, start := as_start(start))
    n, d = table.at_risk, table.events

    H = np.cumsum(d / n)
    se = np.sqrt(np.cumsum(d / n / n))

    data, notes = data if start is None else data[table.rows], note_of_break(table, "nelson_aalen")
    return HazardCurve("Nelson-Aalen", data, table, H, se, start=start, _notes=notes)


class HazardCurve(StepCurve):
    """A cumulative hazard that rises in steps. Its standard errors and limits are for H(t)."""

    risk_table: RiskTable
    _name: str
    _cumulative: Array
    _se: Array

    def __init__(
        self, name: str, data: Lifetimes, table: RiskTable, H: Array, se: Array, **more: Any
    ) -> None:
        super().__init__(data, table.times, np.exp(-H), risk_table=table, **more)
        self._set(_name=name, _cumulative=H, _se=se)

    def cumulative_hazard(self, t: ArrayLike) -> Any:
        """The estimate of H(t)."""
        return self._at(t, self._cumulative, 0.0)

    def se(self, t: ArrayLike) -> Any:
        """The standard error of H(t). Nelson-Aalen's is sqrt(the sum of d_j / n_j^2, t_j <= t)."""
        return self._at(t, self._se, 0.0)

    def confint(
        self, t: ArrayLike | None = None, level: float = 0.95, method: str = "log"
    ) -> pd.DataFrame:
        """Pointwise limits for H: "log" is H exp(+- z se / H), and "plain" is H +- z se."""
        check_choice("method", method, "log", "plain")
        t, z = self._times_or_steps(t), normal_quantile(level)
        H, se = self.cumulative_hazard(t), self.se(t)
        if method == "plain":
            return limits_table(t, np.maximum(H - z * se, 0), H + z * se)
        return limits_table(t, *log_limits(H, se / np.where(H > 0, H, np.inf), z))

    def table(self, level: float = 0.95, method: str = "log") -> pd.DataFrame:
        """The risk table, with H, its standard error and its limits at each time."""
        table = self.risk_table.to_frame(cumulative_hazard=self._cumulative, se=self._se)
        return table.join(self.confint(None, level, method))

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        notes = ["Limits: 95% pointwise, log.", *self._notes]
        return self._heading(self._name), self.table(), notes
