"""The search over the delay that all the estimators of a delayed model share.

Once the delay is fixed, the other parameters are easy to find. Each estimator supplies a criterion
that finds them and reports which way the delay should move. The search walks from a delay of 0
towards the first event t1, in equal steps of log(t1 - delay), and solves for each point at which
"later" turns into "earlier". It finds every local maximum, not just the one nearest a start.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize.elementwise import find_root

from survlab.data.ties import starts_new_time
from survlab.parametric.samples import NO_EVENTS, Samples, Solutions
from survlab.results import Array

AT_ZERO = (
    "The delay is on its boundary at 0: these data show no sign of a delay. The usual standard "
    "errors and Wald intervals do not hold there. Use delay_interval, or a family with no delay."
)
AT_FIRST_EVENT = (
    "The delay is on its boundary at the first event, so it has no standard error and no Wald "
    "interval. Use delay_interval."
)
TOO_FEW = "There is no finite maximum: {0} parameters need at least {0} different event times."
RUNS_AWAY = (
    "The likelihood has no finite maximum: it keeps rising as the delay goes to minus infinity. "
    "Use delay_transform='logit', which keeps the delay at 0 or more."
)


class AtDelay(NamedTuple):
    """What a criterion finds at a given delay. A positive slope asks for a later delay."""

    shape: Array
    scale: Array
    value: Array
    slope: Array


class Ordered:
    """Samples in order of time, with time measured from each sample's first event."""

    def __init__(self, samples: Samples) -> None:
        order = np.argsort(samples.time, axis=1)
        time, event, self.weights = (
            np.take_along_axis(values, order, axis=1)
            for values in (samples.time, samples.event, samples.weights)
        )
        # Times that are equal up to rounding error are made exactly equal.
        time = np.maximum.accumulate(np.where(starts_new_time(time), time, -np.inf), axis=1)
        self.deaths = self.weights * event
        self.first_event = np.where(event, time, np.inf).min(axis=1)
        self.time = time - self.first_event[:, None]
        latest = np.maximum.accumulate(np.where(event, self.time, -np.inf), axis=1)
        self.previous_event = np.column_stack([np.full(len(time), -np.inf), latest[:, :-1]])
        self.new_event = event & (self.time > self.previous_event)
        self.second_event = np.where(event & (self.time > 0), self.time, np.inf).min(axis=1)

    def since_delay(self, rows: Array, gap: Array) -> Array:
        """y = max(t - delay, 0) in the given samples, for the delay t1 - gap."""
        return np.maximum(self.time[rows] + gap[:, None], 0)


Criterion = Callable[[Array, Array], AtDelay]  # of the samples' numbers, and a gap for each


def search_delay(
    samples: Ordered,
    criterion: Criterion,
    *,
    n_params: int,
    keeps_rising: str | None,
    allow_negative: bool = False,
) -> Solutions:
    """The best (delay, shape, scale) for each sample, without a covariance.

    `keeps_rising` is the reason to give where the criterion rises all the way to the first event;
    None accepts the first event as the estimate.
    """
    count, t1 = len(samples.time), samples.first_event
    distinct = samples.new_event.sum(axis=1)
    usable = np.flatnonzero((distinct >= n_params) & (t1 > 0))

    def at(rows: Array, gap: Array) -> AtDelay:
        size = max(1, 30_000 // samples.time.shape[1])  # small blocks stay in the processor's cache
        blocks = [
            criterion(rows[i : i + size], gap[i : i + size]) for i in range(0, len(rows), size)
        ]
        return AtDelay(*np.hstack([np.empty((4, 0)), *blocks]))

    def slopes(rows: Array, log_gap: Array) -> Array:
        rows = np.broadcast_to(rows, log_gap.shape).ravel().astype(int)
        return at(rows, np.exp(log_gap).ravel()).slope.reshape(log_gap.shape)

    # Beyond a thousand times the range of the data, a Weibull no longer changes with its delay.
    widest = np.minimum(1e3 * samples.time[usable, -1], np.inf if allow_negative else t1[usable])
    narrowest = np.minimum(samples.second_event[usable], widest) / 100
    grid = np.linspace(np.log(widest), np.log(narrowest), 22, axis=1)
    grid = np.column_stack([grid, grid[:, -1:] - [2, 6, 18]])
    slope = slopes(usable[:, None], grid)
    rows, low, high = _turning_points(usable, grid, slope, slopes)
    gap = np.empty(0)
    if len(rows):
        tolerances = {"xatol": 1e-10, "xrtol": 0.0}
        root = find_root(
            lambda u, r: slopes(r, u), (low, high), args=(rows,), tolerances=tolerances
        )
        gap = np.exp(root.x)

    falling, rising = usable[slope[:, 0] <= 0], usable[slope[:, -1] > 0]
    at_zero = falling[:0] if allow_negative else falling
    at_first = rising if keeps_rising is None else rising[:0]
    rows = np.concatenate([rows, at_zero, at_first])
    gap = np.concatenate([gap, t1[at_zero], np.zeros(len(at_first))])
    found = at(rows, gap)
    ranked = np.lexsort((-found.value, rows))
    best = ranked[np.unique(rows[ranked], return_index=True)[1]]
    values = np.full((count, 3), np.nan)
    values[rows[best]] = np.column_stack([t1[rows] - gap, found.shape, found.scale])[best]

    missing, number = np.isnan(values[:, 0]), np.arange(count)
    failures = {
        NO_EVENTS: distinct == 0,
        "The first event is at time 0, which leaves no room for a delay.": t1 <= 0,
        TOO_FEW.format(n_params): distinct < n_params,
        RUNS_AWAY: missing & np.isin(number, falling) & allow_negative,
        keeps_rising or "No estimate was found.": missing,
    }
    notes = {AT_ZERO: values[:, 0] == 0, AT_FIRST_EVENT: values[:, 0] == t1}
    return Solutions(values, np.full((count, 3, 3), np.nan), failures, notes)


def _turning_points(
    rows: Array, grid: Array, slope: Array, slopes: Callable[[Array, Array], Array]
) -> tuple[Array, Array, Array]:
    """The sample, and the two ends, of each step of the grid in which the slope turns negative."""

    def crossings(rows: Array, grid: Array, slope: Array) -> list[Array]:
        i, j = np.nonzero((slope[:, :-1] > 0) & (slope[:, 1:] <= 0))
        return [rows[i], grid[i, j + 1], grid[i, j]]

    # A shallow hill can hide between grid points, so look closer wherever the slope dips.
    middle = slope[:, 1:-1]
    i, j = np.nonzero((middle > 0) & (middle < slope[:, :-2]) & (middle < slope[:, 2:]))
    fine = np.linspace(grid[i, j], grid[i, j + 2], 21, axis=1)
    found = crossings(rows, grid, slope), crossings(rows[i], fine, slopes(rows[i, None], fine))
    rows, low, high = (np.concatenate(part) for part in zip(*found, strict=True))
    return rows, low, high
