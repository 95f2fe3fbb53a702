"""The search over the delay that all its estimators share, and maximum likelihood by that search.

Once the delay is fixed, the other parameters are easy to find. Each estimator supplies a criterion
that finds them and reports which way the delay should move. The search walks from the earliest
delay towards the first event t1, on a grid of log(gap) with gap = t1 - delay, and solves for each
point at which "later" turns into "earlier". So it finds each peak that the grid can show.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize.elementwise import find_root

from survlab._solvers.stacks import NO_EVENTS, Samples, Solution, Solver, inverse, matrix, row_sums
from survlab._solvers.weibull import solve_shape
from survlab.data.ties import starts_new_time
from survlab.results import Array

AT_ZERO = (
    "The delay is on its boundary at 0: these data show no sign of a delay. The usual standard "
    "errors and Wald intervals do not hold there. Use delay_interval, or a family with no delay."
)
AT_FIRST_EVENT = (
    "The delay is on its boundary at the first event, so it has no standard error and no Wald "
    "interval. Use delay_interval."
)
NOT_REGULAR = (
    "With a shape of 2 or less the estimate of the delay is not asymptotically normal, so it has "
    "no standard error and no Wald interval. Use delay_interval."
)
UNBOUNDED = (
    "The likelihood is unbounded and has no interior maximum: with a shape below 1, the density of "
    "the first event grows without limit as the delay nears it. Use one of the repairs: "
    "corrected_mle, weighted_mle or max_spacing."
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
    value: Array  # by which peaks are ranked
    slope: Array  # by the delay, times the gap: that is, by -log(gap), which has no unit


class Ordered:
    """Samples in order of time, with time measured from each sample's first event.

    `first_event` and `second_event` have an entry a sample; the other arrays have a row a sample.
    `previous_event` is the last event before each entry, and `new_event` marks the first event
    at each distinct time.
    """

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

    def since_delay(self, rows: Array, gap: Array) -> tuple[Array, Array, Array]:
        """For some rows: y = max(t - delay, 0) at the delay t1 - gap, the weights, the deaths."""
        return np.maximum(self.time[rows] + gap[:, None], 0), self.weights[rows], self.deaths[rows]


def reciprocal(y: Array) -> Array:
    """1 / y, but 0 for a time before the delay, which contributes nothing."""
    return 1 / np.where(y > 0, y, np.inf)


def with_shape_one(solver: Callable[..., Solution]) -> Solver:
    """A solver for the delayed exponential (delay, rate), from one for the delayed Weibull."""

    def exponential(samples: Samples) -> Solution:
        found = solver(samples, shape=1.0)
        delay, _, scale = found.values
        return replace(found, values=[delay, 1 / scale])

    return exponential


Criterion = Callable[[Array, Array], AtDelay]  # of the samples' numbers, and a gap for each


def search_delay(
    samples: Ordered,
    criterion: Criterion,
    *,
    n_params: int,
    if_rising: str = "No estimate was found.",
    allow_first_event: bool = False,
    allow_negative: bool = False,
) -> Solution:
    """The best (delay, shape, scale) for each sample, without a covariance.

    Where the criterion rises all the way to the first event, that is the estimate if it is
    allowed. If not, `if_rising` is the reason given for there being none.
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
    narrowest = (
        np.minimum(samples.second_event[usable], widest) / 100
    )  # well inside the first spacing
    # The values of log(gap) to try, with a row a usable sample: 22 even steps, then 3 long ones.
    grid = np.linspace(np.log(widest), np.log(narrowest), 22, axis=1)
    grid = np.column_stack([grid, grid[:, -1:] - [2, 6, 18]])  # so near t1, little more changes
    slope = slopes(usable[:, None], grid)
    rows, low, high = _turning_points(usable, grid, slope, slopes)
    gap = np.empty(0)
    if len(rows):
        tolerances = {"xatol": 1e-10, "xrtol": 0.0}
        root = find_root(
            lambda u, r: slopes(r, u), (low, high), args=(rows,), tolerances=tolerances
        )
        gap = np.exp(root.x)

    # The candidates are those turning points, and either end if the criterion rises towards it.
    falling, rising = slope[:, 0] <= 0, slope[:, -1] > 0
    at_zero, at_first = usable[falling & (not allow_negative)], usable[rising & allow_first_event]
    rows = np.concatenate([rows, at_zero, at_first])
    gap = np.concatenate([gap, t1[at_zero], np.zeros(len(at_first))])
    found = at(rows, gap)
    ranked = np.lexsort((-found.value, rows))
    best = ranked[np.unique(rows[ranked], return_index=True)[1]]  # each sample's first in rank
    values = np.full((3, count), np.nan)
    values[:, rows[best]] = np.array([t1[rows] - gap, found.shape, found.scale])[:, best]

    missing = np.isnan(values[0])
    failures = {
        NO_EVENTS: distinct == 0,
        "The first event is at time 0, which leaves no room for a delay.": t1 <= 0,
        TOO_FEW.format(n_params): distinct < n_params,
        RUNS_AWAY: missing & np.isin(np.arange(count), usable[falling]) & allow_negative,
        if_rising: missing,
    }
    notes = {AT_ZERO: values[0] == 0, AT_FIRST_EVENT: values[0] == t1}
    return Solution(values, None, failures, notes)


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
    fine = np.linspace(grid[i, j], grid[i, j + 2], 21, axis=1)  # ten times as fine
    found = crossings(rows, grid, slope), crossings(rows[i], fine, slopes(rows[i, None], fine))
    rows, low, high = (np.concatenate(part) for part in zip(*found, strict=True))
    return rows, low, high


def delayed_weibull(samples: Samples, allow_negative: bool = False) -> Solution:
    """The highest local maximum of the profile log-likelihood of the delay.

    Its derivative by the delay is shape * sum(H(y) / y) - (shape - 1) * sum over events of 1 / y,
    with H(y) = (y / scale)^shape.
    """
    ordered = Ordered(samples)

    def criterion(rows: Array, gap: Array) -> AtDelay:
        y, weights, deaths = ordered.since_delay(rows, gap)
        fit = solve_shape(y, weights, deaths)
        shape, scale = fit.shape, np.exp(fit.log_scale)
        H, over_y = weights * (y / scale[:, None]) ** shape[:, None], reciprocal(y)
        slope = shape * row_sums(H, over_y) - (shape - 1) * row_sums(deaths, over_y)
        return AtDelay(shape, scale, fit.loglik, gap * slope)

    found = search_delay(
        ordered, criterion, n_params=3, if_rising=UNBOUNDED, allow_negative=allow_negative
    )
    delay, shape, scale = found.values
    cov = inverse(_information(samples, delay, shape, scale))
    at_zero = delay == 0
    irregular = (shape <= 2) & ~at_zero
    cov[at_zero] = cov[irregular, 0, :] = cov[irregular, :, 0] = np.nan
    return replace(found, cov=cov, notes={AT_ZERO: at_zero, NOT_REGULAR: irregular})


def _information(samples: Samples, delay: Array, shape: Array, scale: Array) -> Array:
    """Minus the second derivatives by the delay a, shape g and scale b, at the best g and b."""
    y, deaths = np.maximum(samples.time - delay[:, None], 0), samples.deaths
    d, over_y = deaths.sum(axis=1), reciprocal(y)
    L = np.log(np.where(y > 0, y / scale[:, None], 1))  # and H(y) = exp(shape L)
    H = samples.weights * (y / scale[:, None]) ** shape[:, None]
    aa = (shape - 1) * row_sums(deaths + shape[:, None] * H, over_y**2)
    ag = row_sums(deaths - H * (1 + shape[:, None] * L), over_y)
    ab = shape**2 / scale * row_sums(H, over_y)
    gg = d / shape**2 + row_sums(H, L**2)
    gb = -shape / scale * row_sums(H, L)
    return matrix([[aa, ag, ab], [ag, gg, gb], [ab, gb, d * (shape / scale) ** 2]])
