"""The log-likelihood of censored data, for every family, and what a search needs to know of it."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlab._solvers.objective import POSITIVE, Lazy, Likelihood
from survlab._solvers.totals import Totals
from survlab.data.columns import refuse_rows
from survlab.data.lifetimes import Lifetimes, as_lifetimes, require_complete
from survlab.distributions.base import Distribution, member_of, require_member
from survlab.distributions.elementary import Normal, Poisson
from survlab.distributions.lifetime import LifetimeDistribution
from survlab.results import Array

_MANY_ROWS = 200


def log_likelihood(dist: Distribution, data: Lifetimes | ArrayLike) -> float:
    """The log-likelihood l of one member of a family; -inf if it makes the data impossible.

    It is the sum over the rows of

        log f(t) = log h(t) - H(t)    for an event at t
        log S(t) = -H(t)              for a time censored at t
        log[S(t) - S(u)]              for a lifetime in an interval, from t up to u

    and late entry at e divides by S(e), which adds H(e). np.expm1(x) is an accurate exp(x) - 1.

    >>> from survlab import Exponential
    >>> log_likelihood(Exponential(1), Lifetimes([2, 3], event=[1, 0]))
    -5.0
    """
    require_member(dist)
    data = data_for(type(dist), data).counted()
    t, delta, weights = data.lower, data.event, data.weights
    with np.errstate(all="ignore"):
        if not isinstance(dist, LifetimeDistribution):  # the normal and the Poisson
            return float(weights @ dist._log_density(t))
        interval, late, times, split = _all_times(data)
        H_t, H_u, H_e = split(dist._cumulative_hazard_at(times))
        terms = -H_t  # log S(t), for every row
        terms[delta] += dist._log_hazard_at(t[delta])  # an event: f = h S
        terms[interval] += np.log(-np.expm1(H_t[interval] - H_u))  # times 1 - S(u) / S(t)
        terms[late] += H_e  # divided by S(e)
        return -np.inf if np.isinf(H_t).any() else float(weights @ terms)


def _all_times(data: Lifetimes) -> tuple[Array, Array, Array, Callable[[Array], list[Array]]]:
    """The rows that are intervals, and those that enter late. Then every t, u and e in one array,
    so that one quadrature serves all, and the function that takes such an array apart."""
    interval, late = np.isfinite(data.upper) & ~data.event, data.entry > 0
    u, n = data.upper[interval], len(data)
    parts = slice(n), slice(n, n + len(u)), slice(n + len(u), None)
    times = np.concatenate([data.lower, u, data.entry[late]])
    return interval, late, times, lambda values: [values[..., part] for part in parts]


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


def likelihood_of(family: type[Distribution], data: Lifetimes) -> Likelihood:
    """`log_likelihood` as a function of the parameters, with the derivatives that have formulas."""
    data, names, supplied = data.counted(), family.parameter_names(), supplied_by_user(family)

    def derivative(order: int, given: Any, formula: str) -> Callable[[Array], Array] | None:
        if given:
            return lambda x: as_derivative(given(data, **member_of(family, x).params), names, order)
        if hasattr(family, formula):
            return lambda x: _by_formula(member_of(family, x), data, order)
        return None

    return Likelihood(
        names,
        lambda theta: log_likelihood(member_of(family, theta), data),
        derivative(1, supplied.get("score"), "_gradients"),
        derivative(2, supplied.get("hessian"), "_hessians"),
        bounds={name: POSITIVE for name in names if name not in family.real},
        neutral=family.neutral,
        supplied_score="score" in supplied,
        stand_in=_from_totals(family, data),
    )


def _from_totals(family: Any, data: Lifetimes) -> Callable[[Array], float] | None:
    """A quicker l for many rows, where H would otherwise be integrated up to each of them."""
    supplied = supplied_by_user(family)
    if not supplied or "cumulative_hazard" in supplied or len(data) < _MANY_ROWS:
        return None
    if data.has_intervals or data.upper.min() == 0 or not data.lower.any():
        return None  # l is then not a plain sum of values of log h and H, at positive times

    @Lazy
    def totals() -> Totals:
        t, w = np.concatenate([data.lower, data.entry]), data.weights
        d, c = np.concatenate([w * data.event, 0 * w]), np.concatenate([w, -w])
        return Totals(t[t > 0], d[t > 0], c[t > 0], family.breakpoints)

    def loglik(theta: Array) -> float:
        member = member_of(family, theta)
        value = totals.value.loglik(member._log_hazard)
        return log_likelihood(member, data) if value is None else value

    return loglik


def supplied_by_user(family: type[Distribution]) -> dict[str, Callable[..., Any]]:
    """The functions that were given to `from_hazard`, by their role."""
    return getattr(family, "supplied", {})


def _by_formula(dist: Any, data: Lifetimes, order: int) -> Array:
    """The score (order 1) or the Hessian (order 2): each line of l, differentiated."""
    interval, late, times, split = _all_times(data)
    y, weights = dist._elapsed(times), data.weights
    of_log_h, of_H = dist._gradients(y) if order == 1 else dist._hessians(y)
    of_H_t, _, of_H_e = split(of_H)
    total = split(of_log_h)[0][..., data.event] @ weights[data.event]
    total += of_H_e @ weights[late] - of_H_t @ weights
    if interval.any():

        def across(values: Array) -> Array:
            at_t, at_u, _ = split(values)
            return at_u - at_t[..., interval]

        # With D = H(u) - H(t), log(1 - exp(-D)) has derivatives r and -r (1 + r) by D.
        r = 1 / np.expm1(across(dist._cumulative_hazard(y)))
        total += across(of_H) @ (weights[interval] * r)
        if order == 2:
            gradient = across(dist._gradients(y)[1])
            total -= gradient * (weights[interval] * r * (1 + r)) @ gradient.T
    return total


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
