"""Maxima that may lie on the boundary of the parameter space."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from survlab.inference.likelihood import Likelihood
from survlab.inference.maximize import Maximum, NoMaximum, maximize
from survlab.results import Array


def best_maximum(
    likelihood: Likelihood,
    starts: Sequence[Array],
    fixed: Mapping[str, float],
    edges: Mapping[str, Mapping[str, float]],
    *,
    retry: bool = True,
) -> tuple[Maximum, str]:
    """The highest local maximum, inside or on an edge, and the label of that edge ("" if none).

    `edges` maps a label to the parameter values that define a piece of the boundary. The
    maximiser cannot reach one, since it lies at infinity on the working scale.
    """
    found, failures = [], []
    for label, edge in edges.items():
        try:
            best = maximize(likelihood, starts[0], {**fixed, **edge}, retry=retry)
            inside = dict(
                zip(likelihood.names, 0.999 * best.values + 0.001 * starts[0], strict=True)
            )
            nearby = [
                maximize(
                    likelihood, best.values, {**fixed, **edge, name: inside[name]}, retry=False
                )
                for name in edge
            ]
        except NoMaximum:
            continue
        if all(step_in.loglik <= best.loglik for step_in in nearby):
            found.append((best, label))
    for start in starts:
        try:
            found.append((maximize(likelihood, start, fixed, retry=retry), ""))
        except NoMaximum as failure:
            failures.append(failure)
        retry = False  # one wide search will do
    if not found:
        raise min(failures, key=lambda failure: failure.at_ceiling)
    return max(found, key=lambda candidate: candidate[0].loglik)


def without_errors(found: Maximum, which: Array, note: str) -> Maximum:
    """The same estimate, with NaN for the standard errors that do not hold and a note on why."""
    cov = np.where(which | which[:, None], np.nan, found.cov)
    return replace(found, cov=cov, notes=(*found.notes, note))
