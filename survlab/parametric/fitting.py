"""What the estimators of a family share: the checks of the data, and the two ways to an answer."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from survlab._solvers.delay import TOO_FEW
from survlab._solvers.newton import Maximum, NoMaximum, maximize
from survlab._solvers.objective import Likelihood
from survlab._solvers.peaks import peak_with_delay, peak_with_zeros
from survlab._solvers.stacks import NO_EVENTS, Solver
from survlab.data.columns import refuse_rows
from survlab.data.lifetimes import Lifetimes
from survlab.data.ties import starts_new_time
from survlab.distributions.base import Distribution, require_family, starting_values
from survlab.distributions.delayed import Delayed, DelayedWeibull
from survlab.distributions.hazard import HazardFamily
from survlab.distributions.likelihood import data_for, supplied_by_user
from survlab.errors import FitError
from survlab.inference.fit import Fit

# The tuned solver for (estimator, family). Its rows name the estimators, so they stand in table.py.
SOLVERS: dict[tuple[Callable[..., object], type[Distribution]], Solver] = {}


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


def as_fit(
    family: type[Distribution], data: Lifetimes, loglik: Likelihood, found: Maximum, **about: Any
) -> Fit:
    """The result, with the fitted member of the family."""
    member = family(*found.values)
    return Fit(loglik, found, model=family.__name__, data=data, distribution=member, **about)


def typical_lifetime(data: Lifetimes) -> float:
    """Time at risk per event, with an interval taken at its middle: the exponential's mean."""
    time = np.where(np.isfinite(data.upper), (data.lower + data.upper) / 2, data.lower)
    return float(data.weights @ (time - data.entry) / data.n_events) or 1.0


def up_to_first_event(
    loglik: Likelihood, family: type[Distribution], data: Lifetimes, may_be_negative: bool = False
) -> Likelihood:
    """Keep a delay below the first event, which also sets the scale on which it is searched for."""
    if not issubclass(family, Delayed):
        return loglik
    bounds = (-np.inf if may_be_negative else 0.0, float(data.upper.min()))
    return replace(loglik, bounds={**loglik.bounds, "delay": bounds})


def search(
    objective: Likelihood,
    family: type[Distribution],
    data: Lifetimes,
    fixed: Mapping[str, float],
    given: Mapping[str, float],
) -> Maximum:
    """Maximise over all the parameters together, from the family's starts or the `given` values."""
    if issubclass(family, Delayed):
        return _search_with_delay(objective, family, data, fixed, given)
    last = None if given else data.lower.max() or data.upper.min()
    guesses = starting_values(family, typical_lifetime(data), last)
    starts = [objective.with_values(guess, {**given, **fixed}) for guess in guesses]
    if supplied := supplied_by_user(family):
        objective.quick().try_once(starts[0])
    try:
        return peak_with_zeros(objective, starts, fixed, family.nonnegative)
    except NoMaximum as failure:
        if objective.stand_in:
            objective.try_once(starts[0])
        advice = "If you expect a peak elsewhere, pass values near it as start=."
        if "hessian" in supplied:
            advice += (
                " A mistake in the supplied Hessian has the same effect: try check_derivatives."
            )
        elif supplied:
            advice += " If a parameter may be 0 or negative, declare it with nonnegative= or real=."
        raise FitError(f"{failure} {advice}") from None


def _search_with_delay(
    objective: Likelihood,
    family: type[Delayed],
    data: Lifetimes,
    fixed: Mapping[str, float],
    given: Mapping[str, float],
) -> Maximum:
    t1, has_shape = objective.bounds["delay"][1], issubclass(family, DelayedWeibull)
    spread = float(np.max(np.where(np.isfinite(data.upper), data.upper, data.lower)) - t1) or t1
    start = objective.with_values(starting_values(family, spread)[0], given)
    if "delay" in fixed:
        if fixed["delay"] > t1 or (fixed["delay"] == t1 and has_shape):
            raise FitError(f"A fixed delay must come before the first event, at {t1:g}.")
        return maximize(objective, start, fixed)
    distinct = starts_new_time(np.sort(data.lower[data.event])).sum()
    if has_shape and not (fixed or data.has_intervals) and distinct < 3:
        raise FitError(TOO_FEW.format(3))
    return peak_with_delay(objective, start, fixed, spread, data.n, own="delay" in given)
