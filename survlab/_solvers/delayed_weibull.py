"""The maximum likelihood fit of the delayed Weibull, by profiling (week 11)."""

from dataclasses import replace

import numpy as np

from survlab._solvers import delay as search
from survlab._solvers.delay import AtDelay, Ordered, reciprocal
from survlab._solvers.stacks import Samples, Solution, inverse, matrix, row_sums
from survlab._solvers.weibull import solve_shape
from survlab.results import Array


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

    found = search.search_delay(
        ordered, criterion, n_params=3, if_rising=search.UNBOUNDED, allow_negative=allow_negative
    )
    delay, shape, scale = found.values
    cov = inverse(_information(samples, delay, shape, scale))
    at_zero = delay == 0
    irregular = (shape <= 2) & ~at_zero
    cov[at_zero] = cov[irregular, 0, :] = cov[irregular, :, 0] = np.nan
    return replace(found, cov=cov, notes={search.AT_ZERO: at_zero, search.NOT_REGULAR: irregular})


def _information(samples: Samples, delay: Array, shape: Array, scale: Array) -> Array:
    """Minus the second derivatives by the delay a, shape g and scale b, at the best g and b."""
    y, deaths = np.maximum(samples.time - delay[:, None], 0), samples.deaths
    d, over_y = deaths.sum(axis=1), reciprocal(y)
    L = np.log(np.where(y > 0, y / scale[:, None], 1))
    H = samples.weights * (y / scale[:, None]) ** shape[:, None]
    aa = (shape - 1) * row_sums(deaths + shape[:, None] * H, over_y**2)
    ag = row_sums(deaths - H * (1 + shape[:, None] * L), over_y)
    ab = shape**2 / scale * row_sums(H, over_y)
    gg = d / shape**2 + row_sums(H, L**2)
    gb = -shape / scale * row_sums(H, L)
    return matrix([[aa, ag, ab], [ag, gg, gb], [ab, gb, d * (shape / scale) ** 2]])
