"""Many right-censored samples as the rows of one array, so that all are fitted at once.

A solver takes such a stack. One data set is a stack of one, so a single fit and a thousand
replicates run the same code. `solve_one` and `solve_all` are the only ways in.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from survlab._solvers.newton import Maximum
from survlab.errors import FitError
from survlab.results import Array

NO_EVENTS = (
    "There are no events: every time is censored. The likelihood keeps rising as the hazard "
    "falls to 0, so there is no estimate. Check how the events are coded."
)


@dataclass(frozen=True)
class Samples:
    """Times, event indicators and weights, each with a row a sample."""

    time: Array
    event: Array
    weights: Array

    @property
    def deaths(self) -> Array:
        """The weight of each event, and 0 for a censored time."""
        return self.weights * self.event


@dataclass(frozen=True)
class Solution:
    """The estimate of each parameter, and their covariance matrix (None if there is no formula).

    `failures` maps each reason why there may be no estimate to whether it applies; the first that
    does counts. `notes` maps remarks likewise. Inside a solver, each number and each truth value
    is an array with an entry for each sample.
    """

    values: Sequence[Any] | Array
    cov: Any
    failures: Mapping[str, Any] = field(default_factory=dict)
    notes: Mapping[str, Any] = field(default_factory=dict)
    loglik: Any = None  # at the estimate, if it came at no cost


Solver = Callable[[Samples], Solution]
Total = Callable[[Any], Any]  # the sum over the individuals of a sample, by their weights


def from_formula(formula: Callable[[Array, Array, Total], Solution]) -> Solver:
    """A solver from a formula in (t, delta, total) that is written for one sample.

    It is handed the samples as columns, so that numpy's broadcasting applies it to each.
    """

    def solver(samples: Samples) -> Solution:
        def total(values: Any) -> Array:
            return row_sums(samples.weights, np.broadcast_to(values, samples.time.T.shape).T)

        return formula(samples.time.T, samples.event.T, total)

    return solver


def solve_one(
    solver: Solver, time: Array, event: Array, weights: Array, loglik: Callable[[Array], float]
) -> Maximum:
    """The estimate from one data set. `loglik` is called if the solver did not find it anyway."""
    found, values, cov, reasons = _solve(solver, Samples(time[None], event[None], weights[None]))
    if reasons[0]:
        raise FitError(reasons[0])
    notes = tuple(note for note, applies in found.notes.items() if np.any(applies))
    height = loglik(values[0]) if found.loglik is None else found.loglik[0]
    return Maximum(values[0], height, cov[0], notes)


def solve_all(solver: Solver, time: Array, event: Array) -> tuple[Array, Array, Array]:
    """For each row: the estimates, their standard errors, and why there are none (or "")."""
    _, values, cov, reasons = _solve(solver, Samples(time, event, np.ones(time.shape)))
    with np.errstate(invalid="ignore"):
        return values, np.sqrt(np.einsum("rii->ri", cov)), reasons


def _solve(solver: Solver, samples: Samples) -> tuple[Solution, Array, Array, Array]:
    with np.errstate(all="ignore"):  # a sample with no estimate passes through 0 / 0 and the like
        found = solver(samples)
    values = np.column_stack(list(found.values))
    count, k = values.shape
    cov = np.full((count, k, k), np.nan) if found.cov is None else matrix(found.cov)
    reasons = np.full(count, "", dtype=object)
    reasons[~np.isfinite(values).all(axis=1)] = "No finite estimate was found."
    for reason, failed in reversed(list(found.failures.items())):
        reasons[failed] = reason
    return found, values, cov.reshape(count, k, k), reasons


def row_sums(a: Array, b: Array) -> Array:
    """The sum of a * b along each row, without storing the product."""
    return np.einsum("ij,ij->i", a, b)


def matrix(entries: Sequence[Sequence[Any]] | Array) -> Array:
    """A matrix from a list of its rows; one for each sample, if the entries are arrays."""
    if isinstance(entries, np.ndarray):
        return entries
    flat = np.stack(np.broadcast_arrays(*(entry for row in entries for entry in row)), axis=-1)
    return flat.reshape(*flat.shape[:-1], len(entries), -1)


def inverse(matrices: Array) -> Array:
    """The inverse of a matrix, or of each in a stack; NaN where there is none."""
    size = np.abs(matrices).max(axis=-1, keepdims=True)  # rows may differ in their unit
    scaled = (matrices / size).reshape(-1, *matrices.shape[-2:])
    usable = np.isfinite(scaled).all(axis=(1, 2))
    usable[usable] = np.linalg.slogdet(scaled[usable])[0] != 0
    result = np.full(scaled.shape, np.nan)
    result[usable] = np.linalg.inv(scaled[usable])
    return result.reshape(matrices.shape) / size.mT
