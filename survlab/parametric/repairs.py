"""Three estimators that exist where the likelihood of a delayed model is unbounded (week 12)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from survlab.data.lifetimes import (
    Lifetimes,
    require_frequencies,
    require_no_entry,
    require_no_intervals,
)
from survlab.distributions.base import Distribution
from survlab.distributions.delayed import DelayedExponential, DelayedWeibull
from survlab.distributions.lifetime import LifetimeDistribution
from survlab.distributions.loglik import likelihood_of, log_likelihood
from survlab.errors import FitError
from survlab.inference.fit import Fit
from survlab.inference.maximize import Maximum
from survlab.parametric import spacings, weighted
from survlab.parametric.delay_search import Ordered
from survlab.parametric.likelihood import data_to_fit, mle
from survlab.parametric.samples import Samples, Solutions


def corrected_mle(family: type[Distribution], data: Lifetimes | ArrayLike) -> Fit:
    """The corrected maximum likelihood estimate of Cheng and Iles (1987).

    The density of the first event is replaced by F(t2) - F(t1), where t1 and t2 are the first two
    distinct event times; so is that of any event tied with it.

    >>> times = [310, 342, 353, 365, 383, 393, 403, 412, 451, 456]
    >>> corrected_mle(DelayedWeibull, times).params.round(2).tolist()
    [309.75, 2.05, 89.44]
    """
    return _fit(family, data, "corrected_mle", "corrected maximum likelihood")


def weighted_mle(family: type[Distribution], data: Lifetimes | ArrayLike) -> Fit:
    """The weighted maximum likelihood estimate of Cousineau (2009). With y = t - delay it solves

    W2 / shape + mean(log y) = sum(y^shape log y) / sum(y^shape)
    W3 = mean(1 / y) sum(y^shape) / sum(y^(shape - 1))

    and sets scale = (sum(y^shape) / (d W1))^(1 / shape). The means are over the d events. The
    weights, from `cousineau_weights`, hold for complete data; under censoring they are taken at
    n = d, which is an approximation.

    >>> times = [310, 342, 353, 365, 383, 393, 403, 412, 451, 456]
    >>> weighted_mle(DelayedWeibull, times).params["shape"].round(1).item()
    2.3
    """
    return _fit(family, data, "weighted_mle", "weighted maximum likelihood")


def max_spacing(family: type[Distribution], data: Lifetimes | ArrayLike) -> Fit:
    """The estimate that maximises the product of the spacings F(t_i) - F(t_(i-1)).

    The t_i are the ordered events, with F = 0 before the first and F = 1 after the last. A zero
    spacing at a tie becomes the density, and a censored row contributes S.

    >>> max_spacing(DelayedWeibull, [11, 12, 14, 19, 40]).params.round(3).tolist()
    [10.811, 0.454, 7.644]
    """
    return _fit(family, data, "max_spacing", "maximum product of spacings")


_SOLVERS: dict[str, Callable[[Samples, float | None], Solutions]] = {
    "corrected_mle": spacings.corrected,
    "weighted_mle": weighted.weighted,
    "max_spacing": spacings.spacings,
}


def solver(estimator: str, family: type[Distribution]) -> Callable[[Samples], Solutions] | None:
    """The form of a repair that fits a stack of samples, if the family has one."""

    def with_shape_one(samples: Samples) -> Solutions:
        found = _SOLVERS[estimator](samples, 1.0)
        values = np.column_stack([found.values[:, 0], 1 / found.values[:, 2]])
        return replace(found, values=values, cov=found.cov[:, 1:, 1:])

    if family is DelayedWeibull:
        return lambda samples: _SOLVERS[estimator](samples, None)
    return with_shape_one if family is DelayedExponential else None


def _fit(family: type[Distribution], data: Lifetimes | ArrayLike, name: str, method: str) -> Fit:
    data = data_to_fit(family, data)
    require_no_intervals(data.counted(), name, "mle")
    require_no_entry(data, name, "mle")
    require_frequencies(data, f"{name} counts events")

    with np.errstate(all="ignore"):
        if solve := solver(name, family):
            found = solve(Samples.of(data)).single(lambda x: np.nan)
        elif name != "weighted_mle" and issubclass(family, LifetimeDistribution):
            values = mle(family, _as_intervals(data, name)).params.to_numpy()
            found = Maximum(values, np.nan, np.full((len(values),) * 2, np.nan))
        else:
            raise TypeError(f"{name} is not defined for {family.__name__}. Use mle.")
    member = family(*found.values)
    note = (
        "This method has no formula for standard errors: use a bootstrap, and delay_interval for "
        "a delay. The log-likelihood is the ordinary one, not what was maximised, and can be "
        "infinite on a boundary."
    )
    found = replace(found, loglik=log_likelihood(member, data), notes=(*found.notes, note))
    likelihood = likelihood_of(family, data)
    return Fit(
        likelihood, found, model=family.__name__, method=method, data=data, distribution=member
    )


def _as_intervals(data: Lifetimes, name: str) -> Lifetimes:
    """Interval-censored data whose ordinary likelihood is the repaired one."""
    ordered = Ordered(Samples.of(data))
    if ordered.new_event.sum() < 2:
        raise FitError(f"{name} needs at least two different event times.")
    corrected = name == "corrected_mle"
    terms = (spacings.corrected_terms if corrected else spacings.spacing_terms)(ordered)
    time, censored = ordered.time[0], (ordered.weights - ordered.deaths)[0]
    censored[np.flatnonzero(ordered.new_event[0])[-1]] += not corrected  # the last spacing
    lower = np.concatenate([time, time, terms.lower[0]]) + ordered.first_event
    upper = np.concatenate([time, np.full(len(time), np.inf), terms.upper[0]]) + ordered.first_event
    weights = np.concatenate([terms.a[0], censored, terms.m[0]])
    return Lifetimes._unchecked(np.maximum(lower, 0), upper, weights=weights).counted()
