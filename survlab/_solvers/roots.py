"""Solutions of equations: many at once where there is one unknown, else by least squares."""

from collections.abc import Callable, Iterable

import numpy as np
from scipy.optimize import brentq, least_squares
from scipy.optimize.elementwise import find_root

from survlab._solvers.objective import WorkingScale
from survlab.results import Array

Function = Callable[[Array], Array]
_ENDLESS = 640.0  # a log time near the end of floating point, with room left for a power


def solve_between(f: Function, target: Array, low: float, high: float) -> Array:
    """For each target, the x between two positive numbers with f(x) = target; NaN if none."""
    bracket = np.log(low), np.log(high)
    return np.exp(find_root(lambda u, y: f(np.exp(u)) - y, bracket, args=(target,)).x)


def solve_system(f: Function, starts: Iterable[Array], scale: WorkingScale) -> Array | None:
    """The x at which every entry of f(x) is 0, from the first start that leads to one."""
    for start in map(scale.working, starts):
        unit = np.where(scale.bounded | (start == 0), 1, np.abs(start))  # of each unknown

        def x(move: Array, start: Array = start, unit: Array = unit) -> Array:
            return scale.natural(start + move * unit)

        exact = {"xtol": 1e-13, "ftol": 1e-13, "gtol": None, "max_nfev": 100}
        try:
            found = least_squares(lambda move: f(x(move)), np.zeros(len(start)), **exact)
        except ValueError:  # f is infinite at this start
            continue
        if np.abs(found.fun).max() < 1e-8:  # a solution, not merely the closest miss
            return x(found.x)
    return None


def invert(H: Function, targets: Array) -> Array:
    """The times at which H, which rises from 0, reaches the targets; inf if it never does."""
    result = np.where(targets > 0, np.inf, 0.0)
    wanted = (targets > 0) & np.isfinite(targets)
    if not wanted.any():
        return result
    high, reached = bracket(H, targets[wanted].max())
    wanted &= reached >= targets
    if wanted.any():
        # 200 log times, from well before the first root to just after the last, give each target a
        # narrow cell. It is widened in case of rounding.
        grid = np.linspace(bracket(H, targets[wanted].min())[0] - 2, high + 0.01, 200)
        cell = np.searchsorted(H(np.exp(grid)), targets[wanted])
        root = find_root(
            lambda u, target: np.minimum(H(np.exp(u)) / target, 1e6) - 1,  # H may overflow
            (grid[np.maximum(cell - 2, 0)], grid[np.minimum(cell + 1, len(grid) - 1)]),
            args=(targets[wanted],),
            tolerances={"xatol": 1e-13, "fatol": 1e-13},
        )
        result[wanted] = np.where(cell > 0, np.exp(root.x), 0)
    return result


def bracket(H: Function, target: float) -> tuple[float, float]:
    """A log time just past the point where H reaches the target, and H there.

    Strides double from a time of 1 until they pass it; then the range is halved.
    """
    low, high, reached, failure = -_ENDLESS, _ENDLESS, np.nan, None
    u, stride = 0.0, 1.0
    while high - low > 0.05:  # 5% of the time is near enough
        try:  # the second time keeps the start of the axis in view when u is huge
            value, error = float(H(np.exp([u, min(u, 0)]))[0]), None
        except ValueError as problem:  # a user's formula may overflow far beyond its use
            value, error = np.inf, problem
        if value < target:
            low, reached = u, value if high == _ENDLESS else reached
            u = min(u + stride, (low + high) / 2)
        else:
            high, reached, failure = u, value, error
            u = max(u - stride, (low + high) / 2)
        stride *= 2
    if failure is not None:
        raise failure
    return high, reached


def delay_at(
    ratio: Callable[..., Array], target: float, first: float, middle: float, last: float
) -> float:
    """The a, from 0 to `first`, at which the ratio of the three times less a reaches the target.

    The ratio rises with a, to 1.
    """
    if first <= 0 or middle >= last or ratio(first, max(middle, first), last) >= target:
        return 0.0

    def excess(log_gap: float) -> float:
        gap = np.exp(log_gap)  # first - a, which may be far too small to subtract
        return float(ratio(gap, middle - first + gap, last - first + gap)) - target

    narrowest, widest = np.log(first) - 40, np.log(first) + 1e-9  # from the last digit, to a = 0
    if middle <= first or excess(narrowest) <= 0:
        return float(first)
    return max(float(first - np.exp(brentq(excess, narrowest, widest))), 0.0)
