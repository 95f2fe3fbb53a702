"""The integral of a function from 0 to each of many times, all at once.

`scipy.integrate.quad` takes one time a call, and a fit needs every time in the sample at every
step. Here the axis is cut into panels at the sorted times, one Gauss-Lobatto rule is applied to
all panels together, and the pieces are added up. Integrating over u = log t makes the rule
indifferent to the unit of time and turns a power of t, even one infinite at 0, into a smooth curve.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial import legendre

from survlab.results import Array

DEGREE = 10  # of the polynomial through the nodes of a panel, which lie in [-1, 1]
# The roots are real, but from NumPy 2.5 they come in a complex array.
_NODES = np.concatenate([[-1], legendre.Legendre.basis(DEGREE).deriv().roots().real, [1]])
_COEFFICIENTS = np.linalg.inv(legendre.legvander(_NODES, DEGREE))  # of that polynomial
# From the values on a panel: their mean, and the two highest Legendre terms, which show the error.
_RULE = _COEFFICIENTS[[0, -2, -1]].T
# The end nodes sit just inside the panel, so that a jump at a breakpoint is seen from one side.
POSITIONS = np.clip((1 + _NODES) / 2, 1e-10, 1 - 1e-10)
# How far, in log time, the panels before the first time begin. They widen as they matter less.
TOWARDS_ZERO = np.array([40, 34, 28, 23, 19, 15, 12, 10, 8, 6.5, 5, 4, 3, 2.2, 1.5, 1, 0.5])


def integrate(f: Callable[[Array], Array], t: Array, breakpoints: Sequence[float] = ()) -> Array:
    """The integral of a non-negative f from 0 to each finite time in t.

    >>> integrate(lambda t: 0.5 / np.sqrt(t), np.array([4.0, 9.0])).round(9)
    array([2., 3.])
    """
    result = np.where(np.isnan(t), np.nan, 0.0)
    positive = t > 0
    if not positive.any():
        return result
    log_t = np.log(t[positive])
    breaks = np.log([point for point in breakpoints if 0 < point < t[positive].max()])
    first, last = min(log_t.min(), breaks.min(initial=np.inf)), log_t.max()
    cuts = np.unique(  # no panel among the data is wider than 0.25
        np.concatenate([first - TOWARDS_ZERO, np.arange(first, last, 0.25), breaks, log_t])
    )

    def integrand(u: Array) -> Array:
        time = np.exp(u)
        return f(time.ravel()).reshape(u.shape) * time

    tail = power_tail(*integrand(np.array([cuts[0] - 1, cuts[0]])))
    pieces = np.concatenate([[tail], _over_panels(integrand, cuts)])
    result[positive] = np.cumsum(pieces)[np.searchsorted(cuts, log_t)]
    return result


def power_tail(before: float, at_end: float) -> float:
    """The part left of all panels: a power of t, through two values of the integrand 1 apart."""
    if before == 0:
        return 0.0
    return at_end / np.log(at_end / before) if at_end > before * (1 + 1e-9) else np.inf


def _over_panels(integrand: Callable[[Array], Array], cuts: Array) -> Array:
    """The integral over each panel. Panels that hold a jump or a sharp turn are halved."""
    left, width = cuts[:-1], np.diff(cuts)
    panel, total = np.arange(len(left)), np.zeros(len(left))  # the panel that each piece is from
    tolerance = None
    for halvings_left in range(45, -1, -1):  # 2^-45 of a panel is the last digit of a time
        terms = integrand(left[:, None] + width[:, None] * POSITIONS) @ _RULE * width[:, None]
        if tolerance is None:
            so_far = np.cumsum(terms[:, 0])  # errors are judged against the first time after them
            tolerance = 1e-9 * np.maximum(so_far, so_far[len(TOWARDS_ZERO) - 1])
        rough = np.abs(terms[:, 1]) + np.abs(terms[:, 2]) > tolerance[panel]
        if not halvings_left or rough.sum() > 4 * len(total):  # noise, which halving cannot cure
            rough[:] = False
        total += np.bincount(panel[~rough], terms[~rough, 0], len(total))
        if not rough.any():
            break
        left, width, panel = left[rough], width[rough] / 2, panel[rough]
        left, width, panel = np.append(left, left + width), np.tile(width, 2), np.tile(panel, 2)
    return total
