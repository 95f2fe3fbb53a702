"""Maximum likelihood for a family."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from survlab.data.columns import refuse_rows
from survlab.data.lifetimes import Lifetimes
from survlab.distributions import (
    DelayedExponential,
    DelayedWeibull,
    Exponential,
    Normal,
    Poisson,
    Weibull,
)
from survlab.distributions.base import Distribution, require_family
from survlab.distributions.delayed import Delayed
from survlab.distributions.hazard import HazardFamily
from survlab.distributions.loglik import data_for, derivative_sources, likelihood_of
from survlab.errors import FitError, check_choice
from survlab.inference.fit import Fit
from survlab.inference.likelihood import REAL, Likelihood
from survlab.inference.maximize import Maximum, NoMaximum
from survlab.parametric import closed_form, delayed
from survlab.parametric.boundaries import best_maximum, without_errors
from survlab.parametric.information import with_expected_information
from survlab.parametric.samples import NO_EVENTS, Samples, Solutions
from survlab.parametric.weibull import weibull

# For exact and right-censored times, these families need no search over all their parameters.
SOLVERS: dict[type[Distribution], Callable[..., Solutions]] = {
    Exponential: closed_form.exponential,
    Normal: closed_form.normal,
    Poisson: closed_form.poisson,
    Weibull: weibull,
    DelayedExponential: delayed.delayed_exponential,
    DelayedWeibull: delayed.delayed_weibull,
}


def mle(
    family: type[Distribution],
    data: Lifetimes | ArrayLike,
    *,
    fixed: Mapping[str, float] | None = None,
    start: Mapping[str, float] | None = None,
    information: str = "observed",
    route: str = "profile",
    delay_transform: str = "logit",
) -> Fit:
    """The maximum likelihood fit of a family. A plain array counts as complete data.

    `fixed` holds parameters at given values. The covariance is the inverse of the "observed" or
    the "expected" `information`; under censoring the expectation is taken given each row's time
    at risk. The "profile" `route` uses a formula, or profiles out the scale, where the family and
    the data allow it; "direct" always searches over all parameters together.

    A search climbs to a nearby peak. `start` gives starting values for some or all of the
    parameters, in place of the family's own; it has no effect on the "profile" route's formulas.

    With a delay the estimate is the highest local maximum, and there may be none. The "logit"
    `delay_transform` keeps the delay between 0 and the first event; "log" lets it be negative.

    >>> fit = mle(Exponential, Lifetimes([2, 3, 5, 8], event=[1, 0, 1, 1]))
    >>> print(fit.params["rate"].round(4), fit.se["rate"].round(4))
    0.1667 0.0962
    """
    check_choice("information", information, "observed", "expected")
    check_choice("route", route, "profile", "direct")
    check_choice("delay_transform", delay_transform, "logit", "log")
    data = data_to_fit(family, data)
    rows = data.counted()
    held = {name: family.check_parameter(name, x) for name, x in (fixed or {}).items()}
    likelihood = likelihood_of(family, rows)
    if issubclass(family, Delayed):
        likelihood = delayed.with_delay_bounds(likelihood, rows, delay_transform)
    given = _as_start(family, likelihood, start, held)

    solve = SOLVERS.get(family)
    if family is DelayedWeibull:
        solve = partial(delayed.delayed_weibull, allow_negative=delay_transform == "log")
    sources = derivative_sources(family)
    with np.errstate(all="ignore"):
        if solve and route == "profile" and not (held or rows.has_intervals or rows.has_entry):
            found = solve(Samples.of(rows)).single(likelihood)
            sources = dict.fromkeys(sources, "analytic")
        elif issubclass(family, Delayed):
            found = delayed.direct(family, likelihood, rows, held, given)
        else:
            found = _search(family, likelihood, rows, held, given)
        if information == "expected":
            found = with_expected_information(family, found, rows)
    return Fit(
        likelihood,
        found,
        model=family.__name__,
        data=data,
        distribution=family(*found.values),
        fixed=held,
        derivatives=sources,
    )


def data_to_fit(family: type[Distribution], data: Lifetimes | ArrayLike) -> Lifetimes:
    """The data as Lifetimes, if the family can be fitted to them."""
    require_family(family)
    data = data_for(family, data)
    if data.n_events == 0:
        raise FitError(NO_EVENTS)
    if data.upper.min() == 0 and not _allows_event_at_zero(family):
        refuse_rows(
            (data.upper == 0) & (data.weights > 0),
            "There is an event at time 0",
            f"That is impossible in a {family.__name__} fit: the density at 0 is 0 for some values "
            "of the parameters, or infinite, so the likelihood has no maximum. If 0 means 'within "
            "the first unit of time', give it as the interval (0, 1] to Lifetimes.from_intervals.",
            data.index,
        )
    return data


def _allows_event_at_zero(family: type[Distribution]) -> bool:
    if not issubclass(family, HazardFamily):
        return getattr(family, "allows_event_at_zero", True)
    members = [family(*np.multiply(family.starting_values, near)) for near in (0.9, 1.1)]
    try:
        return all(0 < member.hazard(0) < np.inf for member in members)
    except ValueError:
        return False


def typical_lifetime(data: Lifetimes) -> float:
    """Time at risk per event, with an interval taken at its middle: the exponential's mean."""
    time = np.where(np.isfinite(data.upper), (data.lower + data.upper) / 2, data.lower)
    return float(data.weights @ (time - data.entry) / data.n_events) or 1.0


def _as_start(
    family: type[Distribution], likelihood: Likelihood, start: Any, fixed: Mapping[str, float]
) -> dict[str, float]:
    if start is not None and not hasattr(start, "items"):
        raise TypeError(f"start gives values by name, as in {{{likelihood.names[0]!r}: 1.0}}.")
    items = () if start is None else start.items()
    given = {name: family.check_parameter(name, x) for name, x in items if name not in fixed}
    for name, x in given.items():
        low, high = likelihood.bounds.get(name, REAL)
        if not low < x < high:
            raise ValueError(f"{name} must start strictly between {low:g} and {high:g}; got {x:g}.")
    return given


def _search(
    family: type[Distribution],
    likelihood: Likelihood,
    data: Lifetimes,
    fixed: Mapping[str, float],
    given: Mapping[str, float],
) -> Maximum:
    mean, last = typical_lifetime(data), data.lower.max() or data.upper.min()
    guesses = [family._start(mean), *([] if given else family._other_starts(mean, last))]
    starts = [likelihood.with_values(guess, {**given, **fixed}) for guess in guesses]
    supplied = getattr(family, "supplied", {})
    if supplied:
        likelihood.try_once(starts[0])
    may_vanish = [name for name in family.nonnegative if name not in fixed]
    edges = {
        " and ".join(names): dict.fromkeys(names, 0.0)
        for size in range(1, len(may_vanish) + 1)
        for names in combinations(may_vanish, size)
    }
    try:
        found, edge = best_maximum(likelihood, starts, fixed, edges)
    except NoMaximum as failure:
        raise FitError(f"{failure} {_advice(supplied)}") from None
    if not edge:
        return found
    note = (
        f"The estimate is on a boundary, with {edge} at 0, where the usual standard errors and "
        "Wald intervals do not hold. Fix it at 0 to fit the smaller model, or use a bootstrap."
    )
    return without_errors(found, likelihood.free(fixed), note)


def _advice(supplied: Mapping[str, object]) -> str:
    advice = "If you expect a peak elsewhere, pass values near it as start=."
    if "hessian" in supplied:
        advice += " A mistake in the supplied Hessian has the same effect: try check_derivatives."
    elif supplied:
        advice += " If a parameter may be 0 or negative, declare it with nonnegative= or real=."
    return advice
