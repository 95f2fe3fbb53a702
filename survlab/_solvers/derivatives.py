"""Numerical derivatives by central differences, and the one rule for their step.

The step is h = STEP * scale, where a variable's scale is a distance over which the function changes
appreciably, such as a standard error. Differences with steps h and 2h are combined so that their
h^2 errors cancel. What remains is of order h^4, so h can be large enough to keep rounding small.
"""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np

from survlab.results import Array

Function = Callable[[Array], Any]
STEP = 1 / 500  # STEP^4 and the rounding error of a second difference are both about 1e-11


def jacobian(f: Function, x: Array, scale: Array) -> Array:
    """The first derivatives of f at x, along a new last axis. For a scalar f, its gradient.

    df/dx = [8 (f(x + h) - f(x - h)) - (f(x + 2h) - f(x - 2h))] / (12 h)

    >>> jacobian(lambda x: x[0] ** 2 * x[1], np.array([3.0, 2.0]), np.ones(2)).round(9)
    array([12.,  9.])
    """
    steps = STEP * scale
    columns = [
        (8 * (f(x + move) - f(x - move)) - (f(x + 2 * move) - f(x - 2 * move))) / (12 * h)
        for h, move in zip(steps, np.diag(steps), strict=True)
    ]
    return np.stack(columns, axis=-1)


def gradient_and_hessian(f: Function, x: Array, scale: Array) -> tuple[Array, Array]:
    """The first and second derivatives of f at x, along one and two new last axes.

    >>> gradient_and_hessian(lambda x: x[0] * x[1], np.array([3.0, 2.0]), np.ones(2))[0].round(9)
    array([2., 3.])
    """
    center, steps = f(x), STEP * scale

    def along(move: Array) -> tuple[Array, Array]:
        up, down, far_up, far_down = (f(x + size * move) - center for size in (1, -1, 2, -2))
        slope = (8 * (up - down) - (far_up - far_down)) / 12
        return slope, (16 * (up + down) - (far_up + far_down)) / 12

    moves = np.diag(steps)
    first = np.empty((*np.shape(center), len(x)))
    second = np.empty((*np.shape(center), len(x), len(x)))
    for i, move in enumerate(moves):
        first[..., i], second[..., i, i] = along(move)
    for i, j in combinations(range(len(x)), 2):
        # Along a diagonal, the second derivative is f_ii + 2 f_ij + f_jj.
        mixed = (along(moves[i] + moves[j])[1] - second[..., i, i] - second[..., j, j]) / 2
        second[..., i, j] = second[..., j, i] = mixed
    return first / steps, second / np.outer(steps, steps)


def scale_of(f: Function, x: Array, largest: Array, guess: Array | None = None) -> Array:
    """The scale of a log-likelihood f: over one step it bends by about one part in 100,000.

    Letting f set the scale makes its derivatives equally accurate in any unit of time.
    """
    center = f(x)
    wanted = 1e-5 * max(abs(center), 1.0)
    scale = np.minimum(np.where(x == 0, 0.5, np.abs(x)) if guess is None else guess, largest)
    for i, axis in enumerate(np.eye(len(x))):
        limit = largest[i]  # falls with each scale that proves too large
        for _ in range(40):
            move = 2 * STEP * scale[i] * axis
            up, down = f(x + move) - center, f(x - move) - center
            # The slope has a small say, or the scale would grow for ever where f is straight.
            bend = abs(up + down) / 4 + abs(up - down) / 1000
            if not np.isfinite(bend):
                scale[i] = limit = scale[i] / 30
            elif bend > 5 * wanted:  # the bend goes as the square; move 100-fold at most
                scale[i] *= max(np.sqrt(wanted / bend), 0.01)
                limit = 3 * scale[i]
            elif bend < wanted / 20 and scale[i] < limit:
                scale[i] = min(scale[i] * np.sqrt(wanted / max(bend, 1e-4 * wanted)), limit)
            else:
                break
    return scale


def checked_jacobian(f: Function, x: Array, scale: Array) -> Array:
    """As `jacobian`, for a user's f, whose scale is only a guess and which is NaN where undefined.

    Each scale shrinks tenfold until two in a row give the same answer. A scale of 0 gives 0.
    """

    def column(axis: Array, size: float) -> Array:
        best, best_error, previous = None, np.inf, np.array(np.nan)
        for trial in 5 * size * 0.1 ** np.arange(10):  # the first step is 1% of the guess
            slope = jacobian(lambda u: f(x + u * axis), np.zeros(1), np.array([trial]))[:, 0]
            both = np.maximum(np.abs(slope) + np.abs(previous), 1e-300)
            error = np.max(np.abs(slope - previous) / both)
            if error < best_error:
                best, best_error = previous, error
            if error < 1e-7:
                break
            previous = slope
        if best is None:
            raise ValueError(
                "g is not defined on both sides of the estimate: it has no derivative."
            )
        return np.asarray(best)

    pairs = zip(np.eye(len(x)), scale, strict=True)
    return np.column_stack([column(axis, size) if size else 0 * f(x) for axis, size in pairs])
