"""The general maximiser: Newton's method, followed by a check that it stopped at a maximum.

scipy's optimisers stop where the gradient is small, which depends on the unit of time and is
equally true far along a ridge that has no top. Newton's steps do not depend on the unit, and they
leave the information matrix behind. scipy's simplex search is the fallback from a poor start.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from survlab._solvers.derivatives import STEP, jacobian
from survlab._solvers.objective import Likelihood, Surface
from survlab.errors import FitError
from survlab.results import Array

_FLAT = 1e-12  # a curvature this small, beside those along the axes, is rounding error
_LONGEST = 2  # first try at a step on the working scale, a factor of 7; doubling can take it to 4
_SETTLED, _STUCK = 1e-11, 1e-7  # promised gains at which to stop, and to accept a step that fails
_AGREES = 1e-9  # a stand-in further out than this at its peak has missed something
_FALLS = 0.02, 50  # a peak falls within 50 times as its Hessian predicts; a ridge or cliff does not


@dataclass(frozen=True)
class Maximum:
    """Where a log-likelihood is largest, its value there, and the inverse of the information."""

    values: Array
    loglik: float
    cov: Array
    notes: tuple[str, ...] = ()


class NoMaximum(FitError):
    """The search found no maximum. `loglik` is the highest value that it reached.

    `at_ceiling` says that it ran up against an upper bound, as a delay does at the first event.
    `last` is where it stopped.
    """

    def __init__(
        self,
        message: str,
        loglik: float = -np.inf,
        at_ceiling: bool = False,
        last: Array | None = None,
    ) -> None:
        super().__init__(message)
        self.loglik, self.at_ceiling, self.last = loglik, at_ceiling, last


def maximize(
    likelihood: Likelihood,
    start: Array,
    fixed: Mapping[str, float] | None = None,
    *,
    retry: bool = True,
) -> Maximum:
    """Maximise over the parameters that are not fixed; those that are get variance 0.

    >>> poisson = Likelihood(("rate",), lambda x: 54 * np.log(x[0]) - 11 * x[0])
    >>> maximize(poisson, np.array([1.0])).values.round(6)
    array([4.909091])
    """
    fixed = fixed or {}
    if likelihood.stand_in is not None:
        with suppress(FitError):
            found = maximize(likelihood.quick(), start, fixed, retry=False)
            value = likelihood(found.values)
            if abs(value - found.loglik) <= _AGREES * max(abs(found.loglik), 1):
                return replace(found, loglik=value)
    free = likelihood.free(fixed)
    values = likelihood.with_values(start, fixed)
    cov = np.zeros((len(values), len(values)))
    if not free.any():
        if not np.isfinite(likelihood(values)):
            raise NoMaximum("The data are impossible at the fixed values of the parameters.")
        return Maximum(values, likelihood(values), cov)

    surface = Surface(likelihood.holding(fixed))
    failures = []
    with np.errstate(all="ignore"):
        for u in _starts(surface, surface.scale.working(values[free]), retry):
            try:
                found = _climb(surface, u)
            except NoMaximum as failure:
                failures.append(failure)
                continue
            values[free], cov[np.ix_(free, free)] = found.values, found.cov
            return replace(found, values=values, cov=cov)
        if likelihood.supplied_score and _score_is_wrong(surface, values[free], retry):
            raise FitError(
                "The search failed, and the supplied score is not the derivative of the "
                "log-likelihood. Find the wrong entry with check_derivatives."
            )
    # The first search that got going has seen the most of the way, so its account is the best.
    account = next((failure for failure in failures if failure.loglik > -np.inf), failures[0])
    account.loglik = max(failure.loglik for failure in failures)
    raise account


def _starts(surface: Surface, start: Array, retry: bool) -> Iterator[Array]:
    """The given start; then, should that fail, the best of a scatter of points around it."""
    yield start
    if surface.likelihood.concave or not retry:
        return
    rng = np.random.default_rng(0)
    for spread in (3, 8, 25):  # in logarithms: factors of up to 20, 3,000 and 1e11
        shifts = rng.uniform(-spread, spread, (30 * len(start), len(start)))  # 30 a parameter
        points = np.where(surface.scale.bounded, start + shifts, start * np.exp(shifts))
        best = max(points, key=surface)
        if np.isfinite(surface(best)):
            options = {"maxfev": 60 * len(start)}  # only to get near; Newton's method does the rest
            search = optimize.minimize(
                lambda u: -surface(u), best, method="Nelder-Mead", options=options
            )
            yield search.x


def _climb(surface: Surface, u: Array) -> Maximum:
    """Newton's method on the working scale, and then if need be on the parameters' own.

    The working scale stretches a peak that lies very near a bound into a plateau with no top in
    view, and bends a long straight ridge.
    """
    try:
        return _newton(surface, u)
    except NoMaximum as failure:
        if failure.last is not None and surface.scale.bounded.any() and not failure.at_ceiling:
            with suppress(Exception):  # outside its bounds, a user's formula may object in any way
                found = _newton(Surface(replace(surface.likelihood, bounds={})), failure.last)
                if np.isfinite(surface.scale.working(found.values)).all():
                    return found
        raise


def _newton(surface: Surface, u: Array) -> Maximum:
    value = surface(u)
    if not np.isfinite(value):
        raise NoMaximum("The log-likelihood is not finite at the starting values. Try others.")
    start, first_se, se = u, None, None  # a standard error that grows marks a flat direction
    for _ in range(100):
        try:
            gradient, hessian = surface.derivatives(u)
        except (ValueError, ArithmeticError):
            break
        if not (np.isfinite(gradient).all() and np.isfinite(hessian).all()):
            break
        cov, curves_down = _invert(-hessian)
        se = np.sqrt(np.diag(cov))
        if first_se is None:
            first_se = np.where(np.diag(hessian) == 0, 0, np.abs(np.diag(hessian)) ** -0.5)
        step = cov @ gradient
        promised = gradient @ step  # twice the gain, if the surface is a parabola
        moved = None if promised < _SETTLED else _line_search(surface, u, value, gradient, step)
        if moved is not None:
            u, value = moved
            continue
        # No step climbs. It is the top if no gain is left, and the surface falls on all sides.
        if curves_down and promised < max(_STUCK, _SETTLED * abs(value)):
            drops = _drops(surface, u + step, cov)
            if ((drops > _FALLS[0]) & (drops < _FALLS[1])).all():
                return _maximum(surface, u + step, cov, drops)
        break
    growth = None if se is None or first_se is None else se / first_se
    raise _explain(surface, start, u, value, growth)


def _invert(information: Array) -> tuple[Array, bool]:
    """The inverse, and whether the surface curves down. Curvature upwards has its sign changed,
    so that a Newton step always points uphill."""
    size = np.sqrt(np.abs(np.diag(information)))  # dividing by it removes the units
    size = np.where(size > 1e-100, size, 1e-100)  # or a flat axis would give 0 / 0
    curvatures, directions = np.linalg.eigh(information / size / size[:, None])
    inverse = directions / np.maximum(np.abs(curvatures), _FLAT) @ directions.T
    return inverse / size / size[:, None], bool(curvatures[0] > _FLAT)


def _line_search(
    surface: Surface, u: Array, value: float, gradient: Array, step: Array
) -> tuple[Array, float] | None:
    """Halve the step until it climbs, or double it while it climbs more than a parabola would."""
    step = step / max(1, np.max(np.abs(step) * surface.scale.bounded) / _LONGEST)
    for halvings in range(400):
        new, promised = surface(u + step), gradient @ step
        if new - value > 0.01 * promised:  # some of what the tangent promised
            break
        if not promised > 1e-15 * abs(value):  # too little to see through the rounding
            return None
        step = step / (2 if halvings < 10 else 16)  # far too long, so shrink faster
    else:
        return None
    if halvings == 0 and new - value > 0.6 * promised:  # a parabola gives half
        for _ in range(8):
            if np.max(np.abs(step) * surface.scale.bounded) > _LONGEST:
                break
            further = surface(u + 2 * step)
            if not further > new:
                break
            step, new = 2 * step, further
    return u + step, new


def _drops(surface: Surface, u: Array, cov: Array) -> Array:
    """How far the surface falls on each side of u, as a multiple of what `cov` predicts.

    At a maximum all are near 1. On a ridge that rises for ever, one side does not fall.
    """
    top = surface(u)

    def at(size: float) -> Array:
        size = max(size, np.sqrt(1e-10 * abs(top)))  # far enough to see through the rounding
        moves = size * cov / np.sqrt(np.diag(cov))[:, None]
        falls = [[top - surface(u + move), top - surface(u - move)] for move in moves]
        return np.array(falls) / (size**2 / 2)

    # A lopsided hill is a parabola only very near its top, so look closer before giving up.
    looks = []
    for size in 1e-2, 1e-3, 1e-4:  # standard errors
        looks.append(at(size))
        if (np.abs(looks[-1] - 1) < 0.2).all():  # a parabola, to within 20%
            return looks[-1]
    return looks[0]


def _maximum(surface: Surface, u: Array, cov: Array, drops: Array) -> Maximum:
    supplied = surface.likelihood.hessian is not None or surface.likelihood.supplied_score
    notes: tuple[str, ...] = ()
    if supplied and np.abs(drops.mean(axis=1) - 1).max() > 0.1:  # the curvature is 10% out
        notes = (
            "The log-likelihood does not curve as its derivatives say, so the standard errors are "
            "in doubt. If you supplied the score or the Hessian, try check_derivatives.",
        )
    slope = surface.scale.slopes(u)[0]
    return Maximum(surface.scale.natural(u), surface(u), cov * np.outer(slope, slope), notes)


def _score_is_wrong(surface: Surface, start: Array, retry: bool) -> bool:
    """Try the score at the start and, since a huge term can hide a wrong one there, at the top."""
    points = [start]
    numerical = replace(surface.likelihood, score=None, hessian=None, supplied_score=False)
    with suppress(NoMaximum):
        points.append(maximize(numerical, start, retry=retry).values)
    return any(_score_differs(surface, surface.scale.working(x)) for x in points)


def _score_differs(surface: Surface, u: Array) -> bool:
    if not np.isfinite(surface(u)):
        return False
    size = surface.size(u)
    noise = 1e-7 * abs(surface(u)) / (STEP * size)  # a hundredth of the bend over one step
    return not np.allclose(surface.gradient(u), jacobian(surface, u, size), rtol=1e-3, atol=noise)


def _explain(
    surface: Surface, start: Array, u: Array, value: float, growth: Array | None
) -> NoMaximum:
    """Blame the parameters whose standard errors grew most, and those that ran to a bound."""
    names, x = surface.likelihood.names, surface.scale.natural(u)
    # A parameter is cleared if its standard error grew less than 1% as much as the worst.
    blamed = np.ones(len(u), bool) if growth is None else ~(growth < 0.01 * growth.max())
    blamed |= surface.scale.bounded & (np.abs(u - start) > 10)  # 20,000 times as near, or far
    where = ", ".join(f"{names[i]!r} (last at {x[i]:.4g})" for i in np.flatnonzero(blamed))
    return NoMaximum(
        f"The log-likelihood has no finite maximum: it keeps rising, or is flat, along {where}. "
        "These data do not determine that part of the model: leave it out, or fix its value.",
        value,
        at_ceiling=bool((x > (1 - 1e-9) * surface.scale.high).any()),
        last=x,
    )
