"""Cox's proportional hazards model."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlab.data.covariates import Design, refuse_status_as_column
from survlab.data.lifetimes import Lifetimes, as_lifetimes, require_no_intervals
from survlab.errors import DataError, FitError, check_choice
from survlab.inference.fit import Fit
from survlab.inference.hypotheses import HypothesisTest
from survlab.inference.likelihood import Likelihood
from survlab.inference.maximize import NoMaximum, maximize
from survlab.nonparametric.nelson_aalen import HazardCurve
from survlab.nonparametric.partial_likelihood import PartialLikelihood
from survlab.nonparametric.risk_table import RiskTable, count_up_to
from survlab.results import Array


def cox(data: Lifetimes | ArrayLike, covariates: Any, ties: str = "efron") -> "CoxFit":
    """Fit h(t | x) = h0(t) exp(x'b) by maximising the partial likelihood.

    Each event contributes exp(x'b) / (the sum of exp(x'b) over those at risk). `ties` is
    "efron" or "breslow". A table with no columns gives the null model.

    >>> fit = cox([1, 2, 3], {"dose": [1, 0, 1]})
    >>> fit.hazard_ratios().round(3)
          hazard_ratio  lower   upper
    dose         0.707  0.042  11.786
    """
    check_choice("ties", ties, "efron", "breslow")
    refuse_status_as_column(data, covariates)
    data = as_lifetimes(data)
    require_no_intervals(data, "cox", "aft")
    if not data.n_events:
        raise FitError("There are no events, so there is no partial likelihood to maximise.")
    return CoxFit(data, Design(data, covariates), ties)


class CoxFit(Fit):
    """The result of `cox`: `params` holds log hazard ratios, and `loglik` is a partial one."""

    data: Lifetimes
    _design: Design
    ties: str
    _partial: PartialLikelihood

    def __init__(self, data: Lifetimes, design: Design, ties: str) -> None:
        table, names, spread = RiskTable(data), design.names, design.spread
        partial = PartialLikelihood(table, design.standardized[table.rows], ties)
        _refuse_flat(partial, names)
        model = _InOwnUnits(partial, spread)
        likelihood = Likelihood(
            names,
            model.loglik,
            model.score,
            model.hessian,
            neutral=dict.fromkeys(names, 0.0),
            concave=True,
        )
        try:
            found = maximize(likelihood, np.zeros(len(names)))
        except NoMaximum as failure:
            raise FitError(
                f"{failure} In a Cox model the usual cause is separation: each event befalls the "
                "one at risk with the highest (or lowest) value of a covariate, or of a "
                "combination, as when one group has no events. Look also for one wild value, such "
                "as 9999 for 'missing', whose risk is too large to compute."
            ) from None
        super().__init__(likelihood, found, model=f"Cox model ({ties.title()} ties)", data=data)
        self._set(_design=design, ties=ties, _partial=partial)

    @property
    def _b(self) -> Array:
        """The coefficients of the standardised columns, in which all sums are made."""
        return self._values * self._design.spread

    @property
    def _event_rows(self) -> Array:
        """The rows of the risk table that have an event, in order of time."""
        rows = np.flatnonzero(self._partial.table.event)
        return rows[self._partial.table.stop[rows].argsort(kind="stable")]

    def hazard_ratios(self, level: float = 0.95, method: str = "wald") -> pd.DataFrame:
        """exp(b) for one unit of each covariate, with "wald" or "profile" limits."""
        check_choice("method", method, "wald", "profile")
        table = pd.concat([self.params.rename("hazard_ratio"), self.confint(level, method)], axis=1)
        with np.errstate(over="ignore"):
            return np.exp(table)

    @cached_property
    def baseline(self) -> HazardCurve:
        """Breslow's estimate: H0(t) adds up d / (the sum of exp(x'b) at risk) up to t.

        It is the curve at covariates of 0 and the first level of any text, and has
        `cumulative_hazard(t)` and `sf(t)`. lifelines' baseline is at the covariates' means.
        It is Breslow's under either rule for ties; R adapts it to Efron's, and so differs a little.
        """
        return self._curve("Cox baseline", np.zeros(len(self.names)))

    def predict(self, covariates: Any) -> HazardCurve:
        """The curve H(t | x) = H0(t) exp(x'b) of one individual, such as {"age": 60}.

        It has `sf`, `cumulative_hazard` and `median`; its `se` and `confint` are for H, and allow
        for the uncertainty in both H0 and b.
        """
        rows = self._design.encode(covariates)
        if len(rows) != 1:
            raise DataError(f"predict takes one individual at a time; got {len(rows)} rows.")
        return self._curve("Cox prediction", rows[0])

    def cumulative_hazard_of_rows(self, t: Array) -> Array:
        """H0(t) exp(x'b) for each row of the data, at that row's entry of t."""
        average = self._curve("", self._design.center).cumulative_hazard(t)
        with np.errstate(divide="ignore", over="ignore"):
            return np.exp(np.log(average) + self._design.standardized @ self._b)

    def _cumulative_hazard_met(self, t: Array, event: Array) -> Array:
        """As the likelihood counts it. Under Efron's rule tied events leave the risk set one by
        one, so each meets only a part of the last jump."""
        jumps, spared = self._partial.jumps(self._b)
        steps = count_up_to(self._partial.table.times, t)
        H0 = np.append(0, jumps.cumsum())[steps] - event * np.append(0, spared)[steps]
        shift = self._partial.sums(self._b).shift
        return H0 * np.exp(self._design.standardized @ self._b - shift)

    def _curve(self, name: str, x: Array) -> HazardCurve:
        table, sums, design = self._partial.table, self._partial.sums(self._b), self._design
        z, steps = (x - design.center) / design.spread, table.events > 0
        at_risk = np.where(steps, sums.at_risk, 1)
        means = [table.sum_at_risk(sums.risk * column) / at_risk for column in self._partial.x.T]
        with np.errstate(over="ignore", invalid="ignore"):
            share = np.where(steps, np.exp(z @ self._b - sums.shift - np.log(at_risk)), 0)
            jumps = table.events * share
            # The variance of the jumps at a known b, plus the delta method for b.
            distance = z - np.reshape(means, (len(z), len(jumps))).T
            gradient = (jumps[:, None] * distance).cumsum(axis=0) * design.spread
            variance = (jumps * share).cumsum() + (gradient @ self._cov * gradient).sum(axis=1)
        if not 0 < variance[-1] < np.inf:
            raise FitError(
                f"{name}: the covariates {x.tolist()} are so far from the data that the hazard "
                "cannot be computed. Use predict with values inside the range of the data."
            )
        return HazardCurve(
            name, self.data, table, jumps.cumsum(), np.sqrt(variance), predicted=True
        )

    def schoenfeld_residuals(self, *, scaled: bool = False) -> pd.DataFrame:
        """For each row with an event, in order of time: x less its mean in the risk set.

        Scaled, they are b + d V r, for d events and the covariance V of b, and scatter
        around the coefficient as it is at that time (Grambsch and Therneau). This is R's
        "scaledsch"; lifelines leaves out b. A row stands once, whatever its weight.
        """
        partial, table, rows = self._partial, self._partial.table, self._event_rows
        slots = table.stop[rows] - 1
        residuals = partial.x[rows]
        for column, mean in zip(residuals.T, partial.means(self._b), strict=True):
            column -= partial.by_time(mean)[slots] / table.events[slots]
        residuals *= self._design.spread
        if scaled:
            residuals = self._values + table.events.sum() * residuals @ self._cov
        index = pd.Index(table.times[slots], name="time")
        return pd.DataFrame(residuals, index=index, columns=list(self.names))

    def proportional_hazards_test(self, transform: str = "km") -> HypothesisTest:
        """The score test of theta = 0 in b(t) = b + theta g(t); `table()` has each column's.

        g(t) is 1 - (Kaplan-Meier just before t) for "km", t for "identity" and log t for "log".
        This is the exact score test of R's cox.zph(terms=FALSE), from survival 3. lifelines uses
        an older approximation to it, so its figures are near but not equal.
        """
        check_choice("transform", transform, "km", "identity", "log")
        if not self.names:
            raise FitError("The null model has no covariates whose effect could change with time.")
        partial, table, b = self._partial, self._partial.table, self._b
        g = np.where(table.events > 0, table.times, table.times[-1])
        notes = []
        if transform == "km":
            g = 1 - np.append(1, (table.survivors / table.at_risk).cumprod()[:-1])
            emptied = np.flatnonzero(table.survivors == 0)
            if len(emptied) and table.events[emptied[0] + 1 :].any():
                notes.append(
                    f"Kaplan-Meier falls to 0 at time {table.times[emptied[0]]:g}, before later "
                    "rows enter, so on its scale all later times are one and no change among them "
                    "can be seen. Use transform='identity' or 'log'."
                )
        elif transform == "log":
            if not g.all():
                raise DataError("An event at time 0 has no logarithm. Use transform='km'.")
            g = np.log(g)
        g = (g - np.average(g, weights=table.events)) / (np.ptp(g[table.events > 0]) or np.inf)

        score, cross = partial.score(b, g), partial.information(b, g)
        # The information about theta that is left once b has been estimated.
        left = partial.information(b, g**2)
        left -= cross @ np.linalg.solve(partial.information(b), cross)
        if np.linalg.eigvalsh(left)[0] <= 1e-10 * (table.events @ g**2):
            too_few = (
                "There are too few distinct event times at which the covariates vary to see "
                "whether their effects change with time."
            )
            raise FitError(notes[0] if notes else too_few)
        each = [HypothesisTest("", u**2 / v, 1) for u, v in zip(score, np.diag(left), strict=True)]
        rows = [{"statistic": one.statistic, "df": 1, "pvalue": one.pvalue} for one in each]
        return HypothesisTest(
            f"Test of proportional hazards ({transform} time), all columns",
            float(score @ np.linalg.solve(left, score)),
            len(score),
            table=pd.DataFrame(rows, index=list(self.names)),
            notes=notes,
        )

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        heading, table, notes = super()._summary()
        table["hazard ratio"] = self.hazard_ratios().hazard_ratio
        note = "The likelihood is partial: compare it and the AIC only with other Cox models."
        return heading, table, [*notes, note]


class _InOwnUnits(NamedTuple):
    """The partial likelihood of standardised columns, by the coefficients of the user's own."""

    partial: PartialLikelihood
    spread: Array

    def loglik(self, b: Array) -> float:
        return self.partial.loglik(b * self.spread)

    def score(self, b: Array) -> Array:
        return self.partial.score(b * self.spread) * self.spread

    def hessian(self, b: Array) -> Array:
        return -self.partial.information(b * self.spread) * np.outer(self.spread, self.spread)


def _refuse_flat(partial: PartialLikelihood, names: tuple[str, ...]) -> None:
    """Only differences between those at risk together say anything about b."""
    if names:
        sizes, directions = np.linalg.eigh(partial.information(np.zeros(len(names))))
        if sizes[0] < 1e-13 * partial.table.events.sum():
            columns = [n for n, x in zip(names, directions[:, 0], strict=True) if abs(x) > 1e-4]
            what = "Covariate" if len(columns) == 1 else "A combination of the covariates"
            raise FitError(
                f"{what} {', '.join(map(repr, columns))} does not vary among those at risk at any "
                "event, so its effect cannot be estimated. Drop a column."
            )
