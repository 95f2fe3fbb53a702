"""The simulation and the root behind the interval for a delay."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from survlab.results import Array

_DRAWS = 10_000
_MOST_TERMS = 50  # in a simulated sum; more are taken in this many blocks


def delay_at(
    ratio: Callable[..., Array], target: float, first: float, middle: float, last: float
) -> float:
    """The a from 0 to the first time at which R(a) reaches the target. R rises with a, to 1."""
    if first <= 0 or middle >= last or ratio(first, max(middle, first), last) >= target:
        return 0.0

    def excess(log_gap: float) -> float:
        gap = np.exp(log_gap)  # first - a, which may be far too small to subtract
        return float(ratio(gap, middle - first + gap, last - first + gap)) - target

    narrowest, widest = np.log(first) - 40, np.log(first) + 1e-9  # from the last digit, to a = 0
    if middle <= first or excess(narrowest) <= 0:
        return float(first)
    return max(float(first - np.exp(brentq(excess, narrowest, widest))), 0.0)


def sum_of_gaps(n: Array, rng: np.random.Generator) -> Array:
    """Draws of the sum of E_j / n_j. A block of terms is a gamma of the same mean and variance."""
    total = np.zeros(_DRAWS)
    for block in np.array_split(n, min(len(n), _MOST_TERMS)):
        mean, variance = np.sum(1 / block), np.sum(1 / block**2)
        shape = round(mean**2 / variance, 9)  # exactly 1 for a single term, which is faster
        total += rng.gamma(shape, mean / shape, _DRAWS)
    return total
