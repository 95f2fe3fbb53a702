"""The log-likelihood of censored data, and its derivatives, for every family.

A row contributes log h(t) - H(t) if its event was seen at t, -H(t) if it is right-censored at t,
and log(S(a) - S(b)) = -H(a) + log(1 - exp(H(a) - H(b))) if it lies in (a, b]. Late entry at e
divides by S(e), which adds H(e).
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlab.data.columns import refuse_rows
from survlab.data.lifetimes import Lifetimes, as_lifetimes, require_complete
from survlab.distributions.base import Distribution, require_member
from survlab.distributions.elementary import Normal, Poisson
from survlab.distributions.lifetime import LifetimeDistribution
from survlab.errors import DataError
from survlab.inference import derivatives
from survlab.inference.likelihood import POSITIVE, Likelihood
from survlab.results import Array


def log_likelihood(dist: Distribution, data: Lifetimes | ArrayLike) -> float:
    """The log-likelihood of one member of a family; -inf if it makes the data impossible.

    For right-censored data it is the sum of event * log h(t) - H(t).

    >>> from survlab import Exponential
    >>> log_likelihood(Exponential(1), Lifetimes([2, 3], event=[1, 0]))
    -5.0
    """
    require_member(dist)
    data = data_for(type(dist), data).counted()
    with np.errstate(all="ignore"):
        return float(data.weights @ contributions(dist, data))


def score(dist: Distribution, data: Lifetimes | ArrayLike) -> pd.Series:
    """The gradient of the log-likelihood, by parameter: analytic if there is a formula.

    >>> from survlab import Exponential
    >>> score(Exponential(1), Lifetimes([2, 3], event=[1, 0]))["rate"].item()
    -4.0
    """
    likelihood, x, steps = _near(dist, data)
    with np.errstate(all="ignore"):
        if likelihood.score is None:
            values = derivatives.jacobian(likelihood, x, steps())
        else:
            values = likelihood.score(x)
    return pd.Series(values, index=list(likelihood.names), name="score")


def hessian(dist: Distribution, data: Lifetimes | ArrayLike) -> pd.DataFrame:
    """The second derivatives of the log-likelihood. Minus this is the observed information.

    Without a formula they come from differences of the score or, failing that, of the
    log-likelihood.

    >>> from survlab import Exponential
    >>> hessian(Exponential(0.5), Lifetimes([2, 3], event=[1, 0])).loc["rate", "rate"].item()
    -4.0
    """
    likelihood, x, steps = _near(dist, data)
    with np.errstate(all="ignore"):
        if likelihood.hessian is not None:
            values = likelihood.hessian(x)
        elif likelihood.score is not None:
            values = derivatives.jacobian(likelihood.score, x, steps())
            values = (values + values.T) / 2
        else:
            values = derivatives.gradient_and_hessian(likelihood, x, steps())[1]
    return pd.DataFrame(values, index=list(likelihood.names), columns=list(likelihood.names))


def _near(dist: Distribution, data: Any) -> tuple[Likelihood, Array, Callable[[], Array]]:
    if not np.isfinite(log_likelihood(dist, data)):
        raise DataError(f"The log-likelihood of {dist} is not finite, so it has no derivatives.")
    likelihood = likelihood_of(type(dist), data_for(type(dist), data))
    x = np.array(list(dist.params.values()))
    largest = np.where([name in likelihood.bounds for name in likelihood.names], x, 0) / 200
    largest[largest == 0] = np.inf
    return likelihood, x, lambda: derivatives.choose_steps(likelihood, x, largest)


def data_for(family: type[Distribution], data: Lifetimes | ArrayLike) -> Lifetimes:
    """The data as Lifetimes, if they are of a kind that the family can describe."""
    data = as_lifetimes(data, allow_negative=family is Normal)
    if not issubclass(family, LifetimeDistribution):
        require_complete(data, f"The {family.__name__} family", "a lifetime family")
    if family is Poisson:
        advice = "The Poisson family is for counts."
        refuse_rows(data.lower % 1 != 0, "The value is not whole", advice, data.index, data.lower)
    if family is not Normal:
        advice = f"The {family.__name__} family has no negative values."
        refuse_rows(data.lower < 0, "The value is negative", advice, data.index, data.lower)
    return data


def contributions(dist: Distribution, data: Lifetimes) -> Array:
    """Each row's term in the log-likelihood, before weighting."""
    if not isinstance(dist, LifetimeDistribution):
        return dist._log_density(data.lower)
    rows = _Rows(data)
    at_lower, at_upper, at_entry = rows.split(dist._cumulative_hazard_at(rows.times))
    terms = -at_lower
    terms[data.event] += dist._log_hazard_at(data.lower[data.event])
    terms[rows.interval] += np.log(-np.expm1(at_lower[rows.interval] - at_upper))
    terms[rows.late] += at_entry
    return np.where(np.isinf(at_lower), -np.inf, terms)


class _Rows:
    """Every time at which H is needed, in one array, so that one quadrature serves all."""

    def __init__(self, data: Lifetimes) -> None:
        self.interval, self.late = np.isfinite(data.upper) & ~data.event, data.entry > 0
        self.times = np.concatenate([data.lower, data.upper[self.interval], data.entry[self.late]])
        self._ends = len(data), len(data) + int(self.interval.sum())

    def split(self, values: Array) -> tuple[Array, Array, Array]:
        first, second = self._ends
        return values[..., :first], values[..., first:second], values[..., second:]


def _total(family: type[Distribution], data: Lifetimes, x: Array) -> float:
    return float(data.weights @ contributions(family._unchecked(x), data))


def _supplied(family: Any, data: Lifetimes, order: int, x: Array) -> Array:
    function = family.supplied["score" if order == 1 else "hessian"]
    value = function(data, **family._unchecked(x).params)
    return as_derivative(value, family.parameter_names(), order)


def _analytic(family: Any, data: Lifetimes, order: int, x: Array) -> Array:
    """The score (order 1) or Hessian (order 2), from the derivatives of log h and of H."""
    dist = family._unchecked(x)
    rows, weights = _Rows(data), data.weights
    elapsed = dist._elapsed(rows.times)
    of_log_hazard, of_H = (dist._gradients if order == 1 else dist._hessians)(elapsed)
    at_lower, at_upper, at_entry = rows.split(of_H)
    total = rows.split(of_log_hazard)[0][..., data.event] @ weights[data.event]
    total += at_entry @ weights[rows.late] - at_lower @ weights
    if rows.interval.any():

        def across(values: Array) -> Array:
            at_lower, at_upper, _ = rows.split(values)
            return at_upper - at_lower[..., rows.interval]

        # log(1 - exp(-D)) has first derivative r = 1 / (exp(D) - 1) and second -r (1 + r).
        r = 1 / np.expm1(across(dist._cumulative_hazard(elapsed)))
        total += across(of_H) @ (weights[rows.interval] * r)
        if order == 2:
            gradient = across(dist._gradients(elapsed)[1])
            total -= gradient * (weights[rows.interval] * r * (1 + r)) @ gradient.T
    return total


def likelihood_of(family: type[Distribution], data: Lifetimes) -> Likelihood:
    """The log-likelihood of a family as a function of its parameters."""
    data, names = data.counted(), family.parameter_names()

    def derivative(role: str, order: int) -> Callable[[Array], Array] | None:
        how = {"supplied": _supplied, "analytic": _analytic}.get(derivative_sources(family)[role])
        return None if how is None else partial(how, family, data, order)

    return Likelihood(
        names,
        partial(_total, family, data),
        derivative("score", 1),
        derivative("hessian", 2),
        bounds={name: POSITIVE for name in names if name not in family.real},
        neutral=family.neutral,
        supplied_score=derivative_sources(family)["score"] == "supplied",
    )


def derivative_sources(family: type[Distribution]) -> dict[str, str]:
    """Whether each ingredient of a fit is "analytic", "supplied" by the user or "numerical"."""
    if hasattr(family, "supplied"):
        roles = ("cumulative_hazard", "score", "hessian")
        return {role: "supplied" if role in family.supplied else "numerical" for role in roles}
    formulas = {"score": "_gradients", "hessian": "_hessians"}
    return {k: "analytic" if hasattr(family, v) else "numerical" for k, v in formulas.items()}


def as_derivative(value: Any, names: tuple[str, ...], order: int) -> Array:
    """What a user's score (order 1) or Hessian (order 2) returned, as an array."""
    if isinstance(value, Mapping | pd.Series) and set(value.keys()) == set(names):
        value = [value[name] for name in names]
    elif isinstance(value, pd.DataFrame) and set(value.columns) == set(value.index) == set(names):
        value = value.loc[list(names), list(names)]
    array, shape = np.array(value, dtype=float), (len(names),) * order
    if array.shape != shape and not array.size == len(names) == 1:
        raise TypeError(
            f"The {('score', 'Hessian')[order - 1]} must have shape {shape}, in the order "
            f"{names}; got shape {array.shape}."
        )
    return array.reshape(shape)
