"""Cousineau's (2009) weighted likelihood equations, and their weights.

At the true parameters, z = (y / scale)^shape is a sample of standard exponentials. The weights are
made of medians, over such samples, of quantities that the likelihood equations replace by limits.
"""

from functools import cache, lru_cache

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import expit, gammaincinv, xlogy

from survlab._solvers.delay import AtDelay, Ordered, reciprocal, search_delay
from survlab._solvers.stacks import Samples, Solution, row_sums
from survlab._solvers.weibull import solve_shape
from survlab.results import Array

_SIMULATED = 200  # this many of the smallest z are random; the others stand as means of groups
_POINTS = 1024  # W3 is tabulated in this many equal steps of 1 / (1 + shape)


def weights_at(n: int, shape: float) -> tuple[float, float, float]:
    """W1, W2 and W3 for n events."""
    w1, w2, log_w3 = _weights(n)
    return w1, w2, float(_look_up(log_w3[None], np.zeros(1, int), np.array([shape]))[0])


def weighted(samples: Samples, shape: float | None = None) -> Solution:
    """The earliest delay that solves the weighted equations. With d events, n is taken as d."""
    ordered = Ordered(samples)
    # The weights are found once for each number of events; `which` gives a sample's number.
    sizes, which = np.unique(np.maximum(ordered.deaths.sum(axis=1), 2), return_inverse=True)
    w1, w2, log_w3 = map(np.array, zip(*(_weights(int(d)) for d in sizes), strict=True))

    def criterion(rows: Array, gap: Array) -> AtDelay:
        y, weights, deaths = ordered.since_delay(rows, gap)
        fit = solve_shape(y, weights, deaths, w2[which[rows]], shape)
        power = weights * (y / np.exp(fit.log_scale)[:, None]) ** fit.shape[:, None]  # sums to d
        ratio = row_sums(deaths, reciprocal(y)) / row_sums(power, reciprocal(y))  # should be W3
        scale = np.exp(fit.log_scale) * w1[which[rows]] ** (-1 / fit.shape)
        # There is no objective to rank solutions by: prefer an early one, and any to none.
        rank = np.where(gap < ordered.first_event[rows], gap, 0)
        w3 = _look_up(log_w3, which[rows], fit.shape)
        return AtDelay(fit.shape, scale, rank, np.log(w3 / ratio))

    reason = "The weighted equations have no solution. Try corrected_mle, or else max_spacing."
    return search_delay(ordered, criterion, n_params=3 if shape is None else 2, if_rising=reason)


def _look_up(log_w3: Array, rows: Array, shape: Array) -> Array:
    """W3 for each shape, by interpolation in its row of the table."""
    position = np.nan_to_num(_POINTS / (1 + shape))
    left = np.minimum(position.astype(int), _POINTS - 1)
    share = position - left
    return np.exp((1 - share) * log_w3[rows, left] + share * log_w3[rows, left + 1])


@lru_cache(maxsize=1024)
def _weights(n: int) -> tuple[float, float, Array]:
    """W1, W2 and the table of log W3. Above 12, they are interpolated between a few sizes."""
    w1 = float(gammaincinv(n, 0.5) / n)  # the sum of the z is gamma distributed
    if n <= 12:
        shortfall, log_ratio = _simulate(n)
    else:
        step = int(np.log(n / 12) / np.log(1.5))  # each size is 1.5 times the last
        below, above = (round(12 * 1.5**k) for k in (step, step + 1))
        share = np.log(n / below) / np.log(above / below)
        pairs = zip(_simulate(below), _simulate(above), strict=True)
        shortfall, log_ratio = ((1 - share) * a + share * b for a, b in pairs)
    return w1, float(1 - shortfall / n), np.log(w1) + log_ratio


@cache
def _simulate(n: int) -> tuple[Array, Array]:
    """n (1 - W2), which settles as n grows, and the table of log(W3 / W1)."""
    m = min(n, _SIMULATED)
    # The gaps between ordered exponentials are independent exponentials, of rates n, n - 1, ...
    z = np.cumsum(_exponentials()[:, :m] / np.arange(n, n - m, -1.0), axis=1)
    counts = np.ones(m)  # how many of the n each column of z stands for
    if n > m:
        # The rest exceed the last of these by standard exponentials: take the means of 80 groups.
        # `beyond` is the share of them above each group's edge, finest in the two tails: the
        # first group holds about 5 of them, and the last 1 in 150.
        beyond = np.concatenate([[1], expit(np.linspace(np.log(n / 5), -5, 79)), [0]])
        means = np.diff(beyond - xlogy(beyond, beyond)) / np.diff(beyond)
        z = np.hstack([z, z[:, -1:] + means])
        counts = np.append(counts, -(n - m) * np.diff(beyond))
        shortfall = _simulate(m)[0]
    else:
        w2 = np.median(row_sums(z, np.log(z)) / z.sum(axis=1) - np.log(z).mean(axis=1))
        shortfall = n * (1 - w2)

    # Values of 1 / (1 + shape) at which to simulate: closest at shape 1, where W3 turns.
    nodes = np.union1d(range(0, 41, 4), range(14, 27)) / 40
    log_relative, medians = np.log(z / z[:, :1]), []
    for node in nodes:
        # (z / the smallest z)^(-1/shape). The shape is at least 1e-3, and exp(-500) stands for 0.
        power = np.exp(np.maximum(-log_relative * node / max(1 - node, 1e-3), -500))
        medians.append(np.median(power @ counts / ((power * z) @ counts)))
    return shortfall, PchipInterpolator(nodes, np.log(medians))(np.linspace(0, 1, _POINTS + 1))


@cache
def _exponentials() -> Array:
    """2^13 rows of quasi-random standard exponentials, the same every time."""
    from scipy.stats import qmc  # slow to import, and needed nowhere else

    return -np.log1p(-qmc.Sobol(_SIMULATED, bits=52, rng=2009).random_base2(13))
