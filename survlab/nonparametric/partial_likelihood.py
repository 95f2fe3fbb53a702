"""Cox's partial likelihood and its derivatives, in time and memory proportional to the rows."""

from typing import NamedTuple

import numpy as np

from survlab.errors import DataError
from survlab.nonparametric.risk_table import RiskTable
from survlab.results import Array

_MOST_TERMS = 20_000_000


class _Sums(NamedTuple):
    b: Array
    risk: Array  # exp(x'b - shift), for each row
    shift: float
    at_risk: Array  # R, for each time
    denominator: Array  # R - f D, for each term


class PartialLikelihood:
    """log L = (the sum of x'b over the events) - (the sum of log(R - f D) over the terms).

    At an event time, R adds up exp(x'b) over those at risk and D over the d who have the event.
    Efron's method has d terms there, with f = 0, 1/d, ..., (d - 1)/d. Breslow's has f = 0 in all,
    so one term counted d times. If d is fractional, Efron's last term counts for that fraction.
    """

    def __init__(self, table: RiskTable, x: Array, ties: str) -> None:
        self.table, self.x = table, np.asfortranarray(x)
        d = table.events
        terms = np.ceil(d) if ties == "efron" else d > 0
        if terms.sum() > max(_MOST_TERMS, len(x)):
            raise DataError(
                f"The weights add up to {d.sum():.3g} events, too many for Efron's method, which "
                "takes them one at a time. Use ties='breslow'."
            )
        terms = terms.astype(int)
        self.slot = np.repeat(np.arange(len(d)), terms)
        rank = np.arange(len(self.slot)) - (terms.cumsum() - terms)[self.slot]
        self.fraction = rank / d[self.slot]
        self.count = np.minimum(d[self.slot] - rank, 1) if ties == "efron" else d[self.slot]
        self._latest: _Sums | None = None

    def sums(self, b: Array) -> _Sums:
        """What the log-likelihood and its derivatives share; kept for the latest b."""
        latest = self._latest
        if latest is None or not np.array_equal(b, latest.b):
            linear = self.x @ b
            shift = max(linear.max() - 600, 0)  # cancels from every ratio, and prevents overflow
            risk = np.exp(linear - shift)
            at_risk, failing = self.table.sum_at_risk(risk), self.table.sum_of_events(risk)
            denominator = at_risk[self.slot] - self.fraction * failing[self.slot]
            latest = self._latest = _Sums(b.copy(), risk, shift, at_risk, denominator)
        return latest

    def loglik(self, b: Array) -> float:
        """The partial log-likelihood."""
        sums, table = self.sums(b), self.table
        numerator = (table.weights * table.event) @ (self.x @ b - sums.shift)
        return float(numerator - self.count @ np.log(sums.denominator))

    def score(self, b: Array, g: Array | float = 1.0) -> Array:
        """The sum over events of g(t) (x - the mean of x in the risk set); g is given by time."""
        table = self.table
        g = np.broadcast_to(g, table.times.shape)
        observed = table.event * g[table.stop - 1]
        return (table.weights * (observed - self._expected(b, g))) @ self.x

    def information(self, b: Array, g: Array | float = 1.0) -> Array:
        """The sum over events of g(t) times the covariance matrix of x in the risk set."""
        g = np.broadcast_to(g, self.table.times.shape)
        # The means of x x' are added up row by row, so no matrix is stored for each time.
        squares = (self.x.T * (self.table.weights * self._expected(b, g))) @ self.x
        means = self.means(b)
        return squares - (means * (self.count * g[self.slot])) @ means.T

    def means(self, b: Array) -> Array:
        """The risk-weighted mean of x in each term: a row a covariate, a column a term."""
        sums = self.sums(b)
        means = np.empty((len(b), len(self.slot)))
        for mean, column in zip(means, self.x.T, strict=True):
            values = sums.risk * column
            mean[:] = self.table.sum_at_risk(values)[self.slot]
            if self.fraction.any():
                mean -= self.fraction * self.table.sum_of_events(values)[self.slot]
        return means / sums.denominator

    def by_time(self, values: Array) -> Array:
        """Add up the terms of each time."""
        return np.bincount(self.slot, self.count * values, len(self.table.times))

    def jumps(self, b: Array) -> tuple[Array, Array]:
        """At each time, the jump of the baseline H, and the part that its own events are spared."""
        denominator = self.sums(b).denominator
        return self.by_time(1 / denominator), self.by_time(self.fraction / denominator)

    def _expected(self, b: Array, g: Array) -> Array:
        """The number of events that each row expects while at risk, each multiplied by g(t)."""
        (jumps, spared), table = self.jumps(b), self.table
        exposure = table.ranges.by_row(g * jumps)
        return self.sums(b).risk * (exposure - table.event * (g * spared)[table.stop - 1])
