"""The Weibull fit with the scale profiled out.

For a given shape the best scale is (sum(y^shape) / d)^(1 / shape), where d counts the events. What
remains is one equation for the shape:

    1 / shape + mean of log y over the events = sum(y^shape log y) / sum(y^shape).

Its left side falls and its right side rises, so it has at most one root.
"""

from typing import NamedTuple

import numpy as np

from survlab._solvers.stacks import NO_EVENTS, Samples, Solution, row_sums
from survlab.data.ties import TOLERANCE
from survlab.results import Array

# Stands for log(0): its exponential is 0, and 0 times it is 0 and not NaN.
LOG_ZERO = -1e100


class Profile(NamedTuple):
    """The solution for each sample, and the sums that its log-likelihood and information need."""

    shape: Array
    log_scale: Array
    d: Array  # the number of events
    event_mean: Array  # of log(y / scale), over the events
    tilted_mean: Array  # of log(y / scale), with weights y^shape
    tilted_var: Array  # likewise

    @property
    def loglik(self) -> Array:
        """The log-likelihood, in which sum((y / scale)^shape) has become d."""
        log_hazard = np.log(self.shape) - self.log_scale + (self.shape - 1) * self.event_mean
        return self.d * (log_hazard - 1)


def solve_shape(
    y: Array, weights: Array, deaths: Array, w2: Array | float = 1.0, shape: float | None = None
) -> Profile:
    """Solve the shape equation in each row of y, by Newton's method on log(shape).

    The weighted estimator of week 12 puts `w2` in place of the 1 in 1 / shape. A given `shape` is
    kept, and only the scale is found. The shape is NaN where the equation has no root.
    """
    longest = y.max(axis=1)
    log_y = np.maximum(np.log(y / longest[:, None]), LOG_ZERO)  # at most 0: no power overflows
    weighted_log_y = weights * log_y
    weighted_square = weighted_log_y * log_y
    d = deaths.sum(axis=1)
    event_mean = row_sums(deaths, log_y) / d
    if shape is None:
        # The right side is below 0, so the root is above this; it is often about twice this.
        low = np.log(np.where(event_mean < -TOLERANCE, -w2 / event_mean, np.nan))
        high, u = low + 50, low + 0.7  # u is log(shape); no root is exp(50) times as large
    else:
        low = high = u = np.full(len(y), np.log(shape))

    power = np.empty_like(log_y)  # y^shape, overwritten at each step to save time
    for _ in range(100):
        gamma = np.exp(u)
        np.exp(np.multiply(gamma[:, None], log_y, out=power), out=power)
        total = row_sums(power, weights)
        mean = row_sums(power, weighted_log_y) / total
        var = row_sums(power, weighted_square) / total - mean**2
        # The left side less the right, over minus its derivative by u.
        step = (w2 / gamma + event_mean - mean) / (w2 / gamma + gamma * var)
        moving = np.abs(step) > 1e-10
        if shape is not None or not moving.any():
            break
        low, high = np.where(step > 0, u, low), np.where(step > 0, high, u)
        new = u + np.minimum(step, 2)  # 7-fold at most; outside (low, high), bisect instead
        u = np.where(moving, np.where((low < new) & (new < high), new, (low + high) / 2), u)

    shift = np.log(total / d) / gamma  # log(scale / longest)
    return Profile(gamma, np.log(longest) + shift, d, event_mean - shift, mean - shift, var)


def weibull(samples: Samples) -> Solution:
    """The maximum likelihood estimates, and the inverse of the observed information."""
    fit = solve_shape(samples.time, samples.weights, samples.deaths)
    shape, scale = fit.shape, np.exp(fit.log_scale)
    var_shape = 1 / (fit.d * (1 / shape**2 + fit.tilted_var))
    slope = scale * fit.tilted_mean / shape  # of the best scale, as the shape changes
    var_scale = (scale / shape) ** 2 / fit.d + slope**2 * var_shape
    cov = [[var_shape, slope * var_shape], [slope * var_shape, var_scale]]
    all_last = (
        "The likelihood has no finite maximum: every event is at the longest time in the data, so "
        "it keeps rising as the shape grows. Fit an Exponential, or fix the shape."
    )
    failures = {
        NO_EVENTS: fit.d == 0,
        "A Weibull lifetime cannot end at time 0.": fit.event_mean < -1e50,  # it holds a LOG_ZERO
        all_last: np.isnan(shape),
    }
    return Solution([shape, scale], cov, failures, loglik=fit.loglik)
