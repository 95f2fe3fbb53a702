"""Two repairs of week 12 that put the probability of an interval in place of a density.

A probability is at most 1, so it cannot grow without limit as a density can. Both maximise

    sum of a log h(y)  -  sum of b H(y)  +  sum of m log(1 - exp(-(H(upper) - H(lower))))

and differ only in the counts a, b and m. With H(y) = exp(shape log y + c) this is concave in
(shape, c), so at each delay Newton's method finds the one maximum.
"""

from typing import Any, NamedTuple

import numpy as np

from survlab._solvers.delay import AtDelay, Ordered, reciprocal, search_delay
from survlab._solvers.stacks import Samples, Solution, row_sums
from survlab._solvers.weibull import LOG_ZERO, solve_shape
from survlab.results import Array


class _Terms(NamedTuple):
    """The counts in the objective, and the ends of its intervals. Each has a row a sample."""

    a: Array  # of densities, at each time
    b: Array  # of individuals, at each time
    m: Array  # of each interval
    lower: Array
    upper: Array


def corrected(samples: Samples, shape: float | None = None) -> Solution:
    """Each event at t1 contributes S(t1) - S(t2) in place of its density."""
    data = Ordered(samples)
    first = data.deaths * (data.time == 0)
    m = first.sum(axis=1, keepdims=True)
    terms = _Terms(
        data.deaths - first, data.weights, m, np.zeros(m.shape), data.second_event[:, None]
    )
    return _search(data, terms, shape, allow_first_event=True)


def spacings(samples: Samples, shape: float | None = None) -> Solution:
    """Each new event time closes one spacing and opens the next; a tied event is a density."""
    data = Ordered(samples)
    m = data.new_event.astype(float)
    lower = np.where(data.new_event, data.previous_event, -np.inf)
    terms = _Terms(data.deaths - m, data.weights, m, lower, np.maximum(data.time, 0))
    unbounded = (
        "The product of spacings is unbounded: events are tied at the first event time, and their "
        "density grows without limit as the delay nears it. Use corrected_mle."
    )
    return _search(data, terms, shape, if_rising=unbounded)


def _search(data: Ordered, terms: _Terms, shape: float | None, **options: Any) -> Solution:
    def criterion(rows: Array, gap: Array) -> AtDelay:
        a, b, m, lower, upper = (part[rows] for part in terms)
        y = np.maximum(data.time[rows] + gap[:, None], 0)
        lower, upper = np.maximum(lower + gap[:, None], 0), upper + gap[:, None]
        found = _at_delay(y, _Terms(a, b, m, lower, upper), shape)
        return AtDelay(found.shape, found.scale, found.value, gap * found.slope)

    return search_delay(data, criterion, n_params=3 if shape is None else 2, **options)


def _at_delay(y: Array, terms: _Terms, fixed_shape: float | None) -> AtDelay:
    """Maximise over the shape and c, with all times measured from the delay."""
    a, b, m, lower, upper = terms
    # Start from the ordinary fit: with a spacing as an event, but without the corrected term.
    events = a + m if m.shape == a.shape else a
    start = solve_shape(y, b, events, shape=fixed_shape)
    unit = np.exp(start.log_scale)[:, None]  # of time, in which c starts at 0
    shape, c = start.shape, np.zeros(len(y))
    # The logarithms of the times, of the intervals' upper ends, and of upper / lower.
    L, L_upper = np.maximum(np.log(y / unit), LOG_ZERO), np.log(upper / unit)
    width = np.minimum(np.log1p((upper - lower) / lower), -LOG_ZERO)
    bL, n_densities, sum_log = b * L, a.sum(axis=1), row_sums(a, L)  # the same at every step

    for _ in range(60):
        g = shape[:, None]
        H = np.exp(g * L + c[:, None])  # below, 700 and 1e-300 stop an overflow and a 0 / 0
        odds = 1 / np.expm1(np.minimum(g * width, 700)) * (lower > 0)  # H(lower) / D
        # D = H(upper) - H(lower), in a form that keeps its digits when the two are close.
        D = np.maximum(np.exp(g * L_upper + c[:, None]) / (1 + odds), 1e-300)
        # The first and second derivatives of log(1 - exp(-D)) by log D ...
        ratio = D / np.expm1(D)
        first, second = m * ratio, m * ratio * (1 - ratio - D)
        # ... and those of log D by the shape. Its derivative by c is 1.
        extra = width * odds  # what the lower end adds to the slope
        slope, bend = L_upper + extra, -extra * (width + extra)

        sum_H, sum_HL = row_sums(b, H), row_sums(bL, H)
        # The score by c and by the shape g, and minus the second derivatives cc, cg and gg.
        by_c = n_densities - sum_H + first.sum(axis=1)
        by_shape = n_densities / shape + sum_log - sum_HL + row_sums(first, slope)
        cc, cg = sum_H - second.sum(axis=1), sum_HL - row_sums(second, slope)
        gg = n_densities / shape**2 + row_sums(bL * L, H)
        gg -= row_sums(second, slope**2) + row_sums(first, bend)
        # Newton's step solves those two linear equations; a fixed shape leaves only that for c.
        d_shape = (by_shape - cg * by_c / cc) / (gg - cg**2 / cc) if fixed_shape is None else 0.0
        d_c = (by_c - cg * d_shape) / cc
        size = np.maximum(2 * np.abs(d_shape) / shape, np.abs(d_c))
        moving = size > 1e-10
        if not moving.any():
            break
        damping = moving / np.maximum(size, 1)  # the shape moves by half at most, and c by 1
        shape, c = shape + damping * d_shape, c + damping * d_c

    log_hazards = n_densities * (np.log(shape / unit[:, 0]) + c) + (shape - 1) * sum_log
    value = log_hazards - sum_H + row_sums(m, np.log(-np.expm1(-D)))
    # The shape and c are at their best, so only the delay's direct effect on the value counts.
    by_delay = row_sums(g * b * H - (g - 1) * a, reciprocal(y))
    by_delay -= shape * row_sums(first, (1 + odds) / upper - odds * reciprocal(lower))
    return AtDelay(shape, unit[:, 0] * np.exp(-c / shape), value, by_delay)
