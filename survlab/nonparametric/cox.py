"""Cox's proportional hazards model."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlab._solvers.cox import RiskSets, linear_predictor
from survlab._solvers.newton import Maximum, NoMaximum, maximize
from survlab._solvers.objective import Likelihood
from survlab._solvers.stacks import inverse
from survlab.data.covariates import Design, refuse_status_as_column
from survlab.data.lifetimes import Lifetimes, as_lifetimes, require_no_intervals
from survlab.errors import DataError, FitError, check_choice
from survlab.inference.delta import delta_se
from survlab.inference.fit import Fit
from survlab.inference.hypotheses import HypothesisTest
from survlab.nonparametric.nelson_aalen import HazardCurve
from survlab.nonparametric.risk_table import RiskTable, count_up_to
from survlab.results import Array


def cox(data: Lifetimes | ArrayLike, covariates: Any, ties: str = "efron") -> "CoxFit":
    """Fit h(t | x) = h0(t) exp(x'b) by maximising the partial log-likelihood

        l(b) = sum over the events of [x'b - log W_j]

    where W_j adds up w = exp(x'b) over those at risk at the event's time. If d_j events are tied,
    `ties="breslow"` uses W_j for each. "efron" uses W_j - (m / d_j) D_j for m = 0, ..., d_j - 1,
    where D_j adds up w over those events.

    With the mean xbar_j and variance v_j of x in the risk set, weighted by w, the score is U = sum
    of (x - xbar_j), and V = I_obs^-1 with I_obs = sum of v_j. The result's `baseline` is H0(t) =
    sum of d_j / W_j up to t. A table with no columns gives the null model.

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
    design, table = Design(data, covariates), RiskTable(data)
    x = np.asfortranarray(design.matrix[table.rows] - design.center)  # centring changes no ratio
    d, delta = table.events, table.weights * table.event  # delta counts each row's events
    sets = RiskSets(x, table.event, table.weights, table.ranges, d, efron=ties == "efron")

    def loglik(b: Array) -> float:
        xb = linear_predictor(x, b)[0]
        w = np.exp(xb)
        W = table.sum_at_risk(w)
        if ties == "breslow":
            return delta @ xb - d[d > 0] @ np.log(W[d > 0])
        # There is a pair (j, m) for each event. Its count is 1, unless the weights are fractions.
        D, j, m = table.sum_of_events(w), sets.j, sets.m
        return delta @ xb - sets.count @ np.log(W[j] - m / d[j] * D[j])

    def hessian(b: Array) -> Array:
        return -sets.information(b)  # I_obs = the sum of v_j; sets.score is U

    null = dict.fromkeys(design.names, 0.0)
    likelihood = Likelihood(design.names, loglik, sets.score, hessian, neutral=null, concave=True)
    found = _maximize(likelihood, design, d.sum())
    fit = CoxFit(likelihood, found, model=f"Cox model ({ties.title()} ties)", data=data)
    return fit._with(ties, design, table, sets)


def _maximize(likelihood: Likelihood, design: Design, events: float) -> Maximum:
    """Newton's method from b = 0, or the reason why there is no maximum."""
    names, start = design.names, np.zeros(len(design.names))
    if names and likelihood.hessian:
        # Only differences between those at risk together say anything about b.
        information = -likelihood.hessian(start) / np.outer(design.spread, design.spread)
        sizes, directions = np.linalg.eigh(information)
        if sizes[0] < 1e-13 * events:
            columns = [n for n, x in zip(names, directions[:, 0], strict=True) if abs(x) > 1e-4]
            what = "Covariate" if len(columns) == 1 else "A combination of the covariates"
            raise FitError(
                f"{what} {', '.join(map(repr, columns))} does not vary among those at risk at any "
                "event, so its effect cannot be estimated. Drop a column."
            )
    try:
        return maximize(likelihood, start)
    except NoMaximum as failure:
        raise FitError(
            f"{failure} In a Cox model the usual cause is separation: each event befalls the "
            "one at risk with the highest (or lowest) value of a covariate, or of a "
            "combination, as when one group has no events. Look also for one wild value, such "
            "as 9999 for 'missing', whose risk is too large to compute."
        ) from None


class CoxFit(Fit):
    """The result of `cox`: `params` holds log hazard ratios, and `loglik` is a partial one."""

    data: Lifetimes
    ties: str
    _design: Design
    _table: RiskTable
    _sets: RiskSets

    def _with(self, ties: str, design: Design, table: RiskTable, sets: RiskSets) -> "CoxFit":
        self._set(ties=ties, _design=design, _table=table, _sets=sets)
        return self

    def hazard_ratios(self, level: float = 0.95, method: str = "wald") -> pd.DataFrame:
        """exp(b) for one unit of each covariate, with "wald" or "profile" limits."""
        check_choice("method", method, "wald", "profile")
        table = pd.concat([self.params.rename("hazard_ratio"), self.confint(level, method)], axis=1)
        with np.errstate(over="ignore"):
            return np.exp(table)

    @cached_property
    def baseline(self) -> HazardCurve:
        """Breslow's estimate: H0(t) = the sum of d_j / W_j over the event times up to t.

        It is the curve at covariates of 0 and the first level of any text, and has
        `cumulative_hazard(t)` and `sf(t)`. lifelines' baseline is at the covariates' means.
        It is Breslow's under either rule for ties; R adapts it to Efron's, and so differs a little.
        """
        return self._curve("Cox baseline", np.zeros(len(self.names)))  # H = cumsum(d / W) at x = 0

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
            return np.exp(np.log(average) + self._xb)

    @property
    def _xb(self) -> Array:
        """x'b for each row of the data, with x centred; 0 for a row of weight 0."""
        return self._design.standardized @ (self._values * self._design.spread)

    def _cumulative_hazard_met(self, t: Array, event: Array) -> Array:
        """As the likelihood counts it. Under Efron's rule tied events leave the risk set one by
        one, so each meets only a part of the last jump."""
        jumps, spared = self._sets.jumps(self._values)
        steps = count_up_to(self._table.times, t)
        H0 = np.append(0, jumps.cumsum())[steps] - event * np.append(0, spared)[steps]
        return H0 * np.exp(self._xb - linear_predictor(self._sets.x, self._values)[1])

    def _curve(self, name: str, covariates: Array) -> HazardCurve:
        table, b, x = self._table, self._values, covariates - self._design.center
        xb, shift = linear_predictor(self._sets.x, b)
        d, w = table.events, np.exp(xb)
        W = np.where(d > 0, table.sum_at_risk(w), np.inf)
        xbar = np.transpose([table.sum_at_risk(w * column) / W for column in self._sets.x.T])
        with np.errstate(over="ignore", invalid="ignore"):
            share = np.exp(x @ b - shift - np.log(W))  # exp(x'b) / W_j, safe from overflow
            H = np.cumsum(d * share)
            # The variance of the jumps at a known b, plus the delta method for b.
            gradient = np.cumsum((d * share)[:, None] * (x - xbar.reshape(len(d), len(b))), axis=0)
            variance = np.cumsum(d * share**2) + delta_se(gradient, self._cov) ** 2
        if not 0 < variance[-1] < np.inf:
            raise FitError(
                f"{name}: the covariates {covariates.tolist()} are so far from the data that the "
                "hazard cannot be computed. Use predict with values inside the range of the data."
            )
        return HazardCurve(name, self.data, table, H, np.sqrt(variance), predicted=True)

    def schoenfeld_residuals(self, *, scaled: bool = False) -> pd.DataFrame:
        """For each row with an event, in order of time: s = x less its mean in the risk set.

        Scaled, they are b + d V s, for d events and the covariance V of b, and scatter
        around the coefficient as it is at that time (Grambsch and Therneau). This is R's
        "scaledsch"; lifelines leaves out b. A row stands once, whatever its weight.
        """
        sets, table, b, V = self._sets, self._table, self._values, self._cov
        rows, d_j = table.event_rows, table.events
        j = table.stop[rows] - 1  # the time of each event; with ties, Efron's means are averaged
        xbar = np.transpose([sets.by_time(mean)[j] / d_j[j] for mean in sets.means(b)])
        s = sets.x[rows] - xbar.reshape(len(j), len(b))
        index = pd.Index(table.times[j], name="time")
        return pd.DataFrame(b + d_j.sum() * s @ V if scaled else s, index, list(self.names))

    def proportional_hazards_test(self, transform: str = "km") -> HypothesisTest:
        """The score test of theta = 0 in b(t) = b + theta g(t); `table()` has each column's.

        For one covariate it is (sum of g_j s_j)^2 / sum of v_j (g_j - gbar)^2.
        g(t) is 1 - (Kaplan-Meier just before t) for "km", t for "identity" and log t for "log".
        This is the exact score test of R's cox.zph(terms=FALSE), from survival 3. lifelines uses
        an older approximation to it, so its figures are near but not equal.
        """
        check_choice("transform", transform, "km", "identity", "log")
        if not self.names:
            raise FitError("The null model has no covariates whose effect could change with time.")
        sets, table, b = self._sets, self._table, self._values
        g = np.where(table.events > 0, table.times, table.times[-1])
        notes = []
        if transform == "km":
            g = 1 - np.append(1, np.cumprod(1 - table.events / table.at_risk)[:-1])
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
        # g - gbar, on a scale of 1: neither changes the statistic.
        g = (g - np.average(g, weights=table.events)) / (np.ptp(g[table.events > 0]) or np.inf)

        U, cross = sets.score(b, g), sets.information(b, g)  # the sums of g_j s_j and of g_j v_j
        # What is left of the information once b is estimated: the sum of v_j (g_j - gbar)^2.
        left = sets.information(b, g**2) - cross @ inverse(sets.information(b)) @ cross
        unit = np.outer(self._design.spread, self._design.spread)
        if not np.linalg.eigvalsh(np.nan_to_num(left / unit))[0] > 1e-10 * (table.events @ g**2):
            too_few = (
                "There are too few distinct event times at which the covariates vary to see "
                "whether their effects change with time."
            )
            raise FitError(notes[0] if notes else too_few)
        each = [HypothesisTest("", u**2 / v, 1) for u, v in zip(U, np.diag(left), strict=True)]
        rows = [{"statistic": one.statistic, "df": 1, "pvalue": one.pvalue} for one in each]
        return HypothesisTest(
            f"Test of proportional hazards ({transform} time), all columns",
            U @ inverse(left) @ U,
            len(U),
            table=pd.DataFrame(rows, index=list(self.names)),
            notes=notes,
        )

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        heading, table, notes = super()._summary()
        table["hazard ratio"] = self.hazard_ratios().hazard_ratio
        note = "The likelihood is partial: compare it and the AIC only with other Cox models."
        return heading, table, [*notes, note]
