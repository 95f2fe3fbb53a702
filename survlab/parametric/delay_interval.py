"""An interval for the delay of a delayed Weibull, by inverting a test (week 12)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from survlab._solvers.roots import delay_at
from survlab.data.lifetimes import Lifetimes, as_lifetimes, require_counts_from_start
from survlab.data.numbers import MOST_AT_ONCE, refuse_above
from survlab.data.ties import recording_step
from survlab.errors import FitError
from survlab.inference.estimate import as_level
from survlab.nonparametric.risk_table import RiskTable
from survlab.nonparametric.step_curve import Interval
from survlab.results import Array, Seed

_DRAWS = 10_000
_MOST_TERMS = 50  # in a simulated sum; more are taken in this many blocks


def delay_interval(
    data: Lifetimes | ArrayLike, level: float = 0.95, *, seed: Seed = None
) -> Interval:
    """(lower, upper) for the delay of a delayed Weibull, whatever its shape and scale.

    With the d event times in order and k = d // 3, a delay a is tested by

        R(a) = log((t_(k+1) - a) / (t_(1) - a)) / log((t_(d) - a) / (t_(1) - a)).

    At the true delay this is the same ratio of the cumulative hazards H_(i) = the sum of E_j / n_j
    over j <= i, with standard exponentials E_j and n_j at risk. So its quantiles can be simulated.
    The interval holds every a from 0 to t_(1) with R(a) between them. A lower limit of 0 means no
    evidence of a delay. (0, 0) means that even 0 is too late, which casts doubt on the model.

    Times that are tied or lie on a grid, such as whole days, are taken to be rounded up, and the
    interval widens to allow for that. Add half a step to the upper limit if they were rounded to
    the nearest, and a whole step if down. Right censoring is allowed, but late entry is not.

    >>> times = [310, 342, 353, 365, 383, 393, 403, 412, 451, 456]
    >>> [round(limit) for limit in delay_interval(times, seed=1)]
    [0, 308]
    """
    tail, table = (1 - as_level(level)) / 2, _risk_table(as_lifetimes(data).counted())
    events = table.events.astype(int)
    t = np.repeat(table.times, events)
    # Tied events leave the risk set one by one.
    n = np.repeat(table.at_risk + events.cumsum() - events, events) - np.arange(len(t))
    k = len(t) // 3

    def R(first: Any, middle: Any, last: Any) -> Array:
        return np.log(middle / first) / np.log(last / first)

    # Draws of H_(1), H_(k+1) and H_(d), each the one before plus a sum of E_j / n_j.
    rng = np.random.default_rng(seed)
    H = np.cumsum([_sum_of_gaps(part, rng) for part in (n[:1], n[1 : k + 1], n[k + 1 :])], axis=0)
    low, high = np.quantile(R(*H), [tail, 1 - tail])

    # Solve R(first - a, middle - a, last - a) = each quantile. R is largest if the first and the
    # last were rounded up, and smallest if the middle one was.
    first, middle, last, step = t[0], t[k], t[-1], recording_step(t, k + 1)
    lower = delay_at(R, low, first - step, middle, last - step)
    return Interval(lower, delay_at(R, high, first, middle - step, last))


def _sum_of_gaps(n: Array, rng: np.random.Generator) -> Array:
    """Draws of the sum of E_j / n_j. A block of terms is a gamma of the same mean and variance."""
    total = np.zeros(_DRAWS)
    for block in np.array_split(n, min(len(n), _MOST_TERMS)):
        mean, variance = np.sum(1 / block), np.sum(1 / block**2)
        shape = round(mean**2 / variance, 9)  # exactly 1 for a single term, which is faster
        total += rng.gamma(shape, mean / shape, _DRAWS)
    return total


def _risk_table(data: Lifetimes) -> RiskTable:
    require_counts_from_start(data, "delay_interval", "mle, with confint(method='profile')")
    refuse_above(MOST_AT_ONCE, data.n_events, "The number of events")
    table = RiskTable(data)
    if np.count_nonzero(table.events) < 3:
        raise FitError(
            "delay_interval needs at least three different event times. With fewer, all that can "
            "be said is that the delay is before the first event."
        )
    return table
