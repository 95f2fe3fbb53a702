"""The highest of several local maxima, which may lie on the boundary of the parameter space."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from survlab._solvers.delay import AT_FIRST_EVENT, AT_ZERO, NOT_REGULAR, RUNS_AWAY, UNBOUNDED
from survlab._solvers.newton import Maximum, NoMaximum, maximize
from survlab._solvers.objective import Likelihood
from survlab.errors import FitError
from survlab.results import Array

Values = Mapping[str, float]

_TOO_FLAT = (
    "The direct search found no finite maximum: the likelihood is all but flat along the delay. "
    "Fix the delay or, for right-censored data, try route='profile'."
)


def peak_with_zeros(
    likelihood: Likelihood, starts: Sequence[Array], fixed: Values, nonnegative: Sequence[str]
) -> Maximum:
    """The highest peak, where any of the `nonnegative` parameters may be exactly 0."""
    free = [name for name in nonnegative if name not in fixed]
    subsets = (names for size in range(len(free)) for names in combinations(free, size + 1))
    edges = [dict.fromkeys(names, 0.0) for names in subsets]
    found, edge = _highest(likelihood, starts, fixed, edges, retry=True)
    if not edge:
        return found
    note = (
        f"The estimate is on a boundary, with {' and '.join(edge)} at 0, where the usual standard "
        "errors and Wald intervals do not hold. Fix it at 0 to fit the smaller model, or use a "
        "bootstrap."
    )
    return _without_errors(found, likelihood.free(fixed), note)


def peak_with_delay(
    likelihood: Likelihood, start: Array, fixed: Values, spread: float, n: float, *, own: bool
) -> Maximum:
    """The highest peak from seven delays, and from that of the start if it is the user's `own`.

    `spread` is the range of the n times. The delay's upper bound is the first event, t1.
    """
    low, t1 = likelihood.bounds["delay"]
    starts = []
    # From a delay far before the data to one that is nearer to t1 than the times are to each other.
    for gap in np.geomspace(min(20 * spread, 0.9 * (t1 - low)), min(spread, t1) / 10 / n, 7):
        try:
            starts.append(maximize(likelihood, start, {**fixed, "delay": t1 - gap}).values)
        except NoMaximum:
            if not starts:
                raise
    if own:
        starts.append(start)
    at_zero, at_first = {"delay": 0.0}, {"delay": t1}
    edges = [at_zero] if low == 0 else []
    if "shape" not in likelihood.names or fixed.get("shape") == 1:  # the density at t1 is finite
        edges.append(at_first)
    try:
        found, edge = _highest(likelihood, starts, fixed, edges, retry=False)
    except NoMaximum as failure:
        if low < 0 and likelihood(starts[0]) > likelihood(starts[1]):
            raise FitError(RUNS_AWAY) from None
        raise FitError(UNBOUNDED if failure.at_ceiling else _TOO_FLAT) from None
    if edge is at_zero:
        return _without_errors(found, likelihood.free(fixed), AT_ZERO)
    if dict(zip(likelihood.names, found.values, strict=True)).get("shape", 1) <= 2:
        note = AT_FIRST_EVENT if edge else NOT_REGULAR
        return _without_errors(found, np.array(likelihood.names) == "delay", note)
    return found


def _highest(
    likelihood: Likelihood,
    starts: Sequence[Array],
    fixed: Values,
    edges: Sequence[Values],
    retry: bool,
) -> tuple[Maximum, Values]:
    """The highest local maximum, and the edge on which it lies (empty if none).

    An edge is the parameter values that define a piece of the boundary. The maximiser cannot reach
    one, since it lies at infinity on the working scale.
    """
    found, failures = [], []
    for edge in edges:
        held = {**fixed, **edge}
        try:
            best = maximize(likelihood, starts[0], held, retry=retry)
            # It is a peak only if a small step inwards, towards the start, goes down.
            inside = 0.999 * best.values + 0.001 * starts[0]
            steps_in = [{**held, name: inside[likelihood.names.index(name)]} for name in edge]
            nearby = [maximize(likelihood, best.values, step, retry=False) for step in steps_in]
        except NoMaximum:
            continue
        if all(other.loglik <= best.loglik for other in nearby):
            found.append((best, edge))
    for start in starts:
        try:
            found.append((maximize(likelihood, start, fixed, retry=retry), {}))
        except NoMaximum as failure:
            failures.append(failure)
        retry = False  # one wide search will do
    if not found:
        raise min(failures, key=lambda failure: failure.at_ceiling)
    return max(found, key=lambda candidate: candidate[0].loglik)


def _without_errors(found: Maximum, which: Array, note: str) -> Maximum:
    """The same estimate, with NaN for the standard errors that do not hold and a note on why."""
    cov = np.where(which | which[:, None], np.nan, found.cov)
    return replace(found, cov=cov, notes=(*found.notes, note))
