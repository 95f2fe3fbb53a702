"""Maximum likelihood for a family, and the estimates that have a formula."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from survlab._solvers.delay import AT_FIRST_EVENT, delayed_weibull
from survlab._solvers.objective import REAL, Likelihood
from survlab._solvers.stacks import NO_EVENTS, Solution, Total, solve_one
from survlab.data.lifetimes import Lifetimes
from survlab.distributions.base import Distribution
from survlab.distributions.information import with_expected_information
from survlab.distributions.likelihood import likelihood_of, supplied_by_user
from survlab.errors import check_choice
from survlab.inference.fit import Fit
from survlab.parametric.fitting import SOLVERS, as_fit, data_to_fit, search, up_to_first_event
from survlab.parametric.log_time import peak_in_log_time
from survlab.results import Array

NO_SPREAD = "All the values are equal, so there is no spread to estimate and no finite maximum."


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
    """The theta that maximises the log-likelihood l, with covariance V = I_obs^-1.

        l(theta) = sum of log f(x)                        for complete data
        l(theta) = sum of [delta log h(t) - H(t)]         with right censoring
        I_obs = minus the second derivatives of l at the estimate

    `sl.log_likelihood` is l in code, with a line for each kind of censoring and for late entry. For
    complete values x, or right-censored times t with d events, its peak is at

        Poisson              rate = mean(x), with variance rate / n
        Normal               mu = mean(x), sigma2 = mean((x - mu)^2)
        Gamma                rate = shape / mean(x), where the shape solves
                             log(shape) - digamma(shape) = log(mean(x)) - mean(log x)
        Exponential          rate = d / sum(t), se = rate / sqrt(d); with entry at e, sum(t - e)
        Weibull (y = t)      scale = (sum(y^shape) / d)^(1 / shape), where the shape solves
                             1 / shape + mean(log y) = sum(y^shape log y) / sum(y^shape)
        DelayedWeibull       the same with y = t - delay and, unless the delay is 0,
                             shape / (shape - 1) = mean(1 / y) sum(y^shape) / sum(y^(shape - 1))
        DelayedExponential   delay = the first event, rate = d / sum(y)

    Sums are over y > 0, and means of y over the events. `sl.parametric.maximum_likelihood??` shows
    the closed forms. A plain array counts as complete data; `fixed` holds parameters at values.

    With `information="expected"`, V = (n I)^-1, where I = -E[the second derivatives of log f];
    under censoring it is taken given each row's time at risk. The "profile" `route` uses the
    equations above, but for the gamma's, where the data allow it, and fits the other families of
    `sl.aft` as regressions with no covariates; "direct" always searches for the peak of l.

    A search climbs to a nearby peak. `start` gives starting values for some or all of the
    parameters, in place of the family's own; it has no effect on the "profile" route's formulas.

    With a delay the estimate is the highest local maximum, if any, and V is NaN where it does not
    hold. The "logit" `delay_transform` searches on logit(delay / t_(1)), which keeps the delay from
    0 to the first event; "log" searches on log(1 - delay / t_(1)), which lets it be negative.

    >>> from survlab import Exponential
    >>> fit = mle(Exponential, Lifetimes([2, 3, 5, 8], event=[1, 0, 1, 1]))
    >>> print(fit.params["rate"].round(4), fit.se["rate"].round(4))
    0.1667 0.0962
    """
    check_choice("information", information, "observed", "expected")
    check_choice("route", route, "profile", "direct")
    check_choice("delay_transform", delay_transform, "logit", "log")
    data = data_to_fit(family, data)
    rows, solver = data.counted(), SOLVERS.get((mle, family))
    held = {name: family.check_parameter(name, x) for name, x in (fixed or {}).items()}

    loglik = likelihood_of(family, rows)  # l(theta) = log_likelihood(family(*theta), rows)
    loglik = up_to_first_event(loglik, family, rows, may_be_negative=delay_transform == "log")
    if solver is delayed_weibull and delay_transform == "log":
        solver = partial(delayed_weibull, allow_negative=True)
    given, sources = _as_start(family, loglik, start, held), _sources(family, loglik)

    # Each way finds the theta at the peak of l, and V = I_obs^-1 there.
    with np.errstate(all="ignore"):
        if solver and route == "profile" and not (held or rows.has_intervals or rows.has_entry):
            found = solve_one(solver, rows.time, rows.event, rows.weights, loglik)
            sources = dict.fromkeys(sources, "analytic")
        elif (
            route == "profile" and not (held or given) and (peak := peak_in_log_time(family, rows))
        ):
            found, sources = peak, dict.fromkeys(sources, "analytic")
        else:
            found = search(loglik, family, rows, held, given)
        if information == "expected":
            found = with_expected_information(family, found, rows)
    return as_fit(family, data, loglik, found, fixed=held, derivatives=sources)


def exponential(t: Array, delta: Array, total: Total) -> Solution:
    """rate = d / sum(t), with variance rate^2 / d."""
    d, exposure = total(delta), total(t)
    rate = d / exposure
    no_time = "No time was spent at risk, so the likelihood has no finite maximum."
    failures = {NO_EVENTS: d == 0, no_time: exposure == 0}
    return Solution([rate], [[rate**2 / d]], failures, loglik=d * np.log(rate) - d)


def poisson(x: Array, delta: Array, total: Total) -> Solution:
    """rate = sum(x) / n, with variance rate / n."""
    n = total(1)
    rate = total(x) / n
    reason = "Every count is 0: the likelihood keeps rising as the rate falls to 0."
    return Solution([rate], [[rate / n]], {reason: rate == 0})


def normal(x: Array, delta: Array, total: Total) -> Solution:
    """mu = sum(x) / n and sigma2 = sum((x - mu)^2) / n: the divisor is n, not n - 1."""
    n = total(1)
    mu = total(x) / n
    sigma2 = total((x - mu) ** 2) / n
    V = [[sigma2 / n, 0], [0, 2 * sigma2**2 / n]]
    return Solution([mu, sigma2], V, {NO_SPREAD: sigma2 <= 1e-28 * mu**2})


def delayed_exponential(t: Array, delta: Array, total: Total) -> Solution:
    """l rises with the delay up to the first event. Then y = t - delay is exponential."""
    delay = np.where(delta, t, np.inf).min(axis=0)
    rest = exponential(np.maximum(t - delay, 0), delta, total)
    V = [[np.nan, np.nan], [np.nan, rest.cov[0][0]]]
    return replace(rest, values=[delay, *rest.values], cov=V, notes={AT_FIRST_EVENT: True})


def _as_start(
    family: type[Distribution], loglik: Likelihood, start: Any, fixed: Mapping[str, float]
) -> dict[str, float]:
    if start is not None and not hasattr(start, "items"):
        raise TypeError(f"start gives values by name, as in {{{loglik.names[0]!r}: 1.0}}.")
    items = () if start is None else start.items()
    given = {name: family.check_parameter(name, x) for name, x in items if name not in fixed}
    for name, x in given.items():
        low, high = loglik.bounds.get(name, REAL)
        if not low < x < high:
            raise ValueError(f"{name} must start strictly between {low:g} and {high:g}; got {x:g}.")
    return given


def _sources(family: type[Distribution], loglik: Likelihood) -> dict[str, str]:
    """For the printed fit: whether each ingredient is analytic, supplied or numerical."""
    if supplied := supplied_by_user(family):
        roles = ("cumulative_hazard", "score", "hessian")
        return {role: "supplied" if role in supplied else "numerical" for role in roles}
    formulas = {"score": loglik.score, "hessian": loglik.hessian}
    return {role: "analytic" if f else "numerical" for role, f in formulas.items()}
