"""Maximum likelihood with a delay (week 11), by profiling and by direct search."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from survlab.data.lifetimes import Lifetimes
from survlab.data.ties import starts_new_time
from survlab.distributions.delayed import Delayed, DelayedExponential, DelayedWeibull
from survlab.errors import FitError
from survlab.inference.likelihood import Likelihood
from survlab.inference.maximize import Maximum, NoMaximum, maximize
from survlab.parametric import closed_form
from survlab.parametric.boundaries import best_maximum, without_errors
from survlab.parametric.delay_search import (
    AT_FIRST_EVENT,
    AT_ZERO,
    RUNS_AWAY,
    TOO_FEW,
    AtDelay,
    Ordered,
    search_delay,
)
from survlab.parametric.samples import Samples, Solutions, inverses, matrices, row_sums
from survlab.parametric.weibull import solve_shape
from survlab.results import Array

UNBOUNDED = (
    "The likelihood is unbounded and has no interior maximum: with a shape below 1, the density of "
    "the first event grows without limit as the delay nears it. Use one of the repairs: "
    "corrected_mle, weighted_mle or max_spacing."
)
TOO_FLAT = (
    "The direct search found no finite maximum: the likelihood is all but flat along the delay. "
    "Fix the delay or, for right-censored data, try route='profile'."
)
NOT_REGULAR = (
    "With a shape of 2 or less the estimate of the delay is not asymptotically normal, so it has "
    "no standard error and no Wald interval. Use delay_interval."
)


def delayed_exponential(samples: Samples) -> Solutions:
    """The likelihood rises with the delay, up to the first event; then rate = d / sum(y)."""
    delay = np.where(samples.event, samples.time, np.inf).min(axis=1)
    rest = closed_form.exponential(
        replace(samples, time=np.maximum(samples.time - delay[:, None], 0))
    )
    cov = np.full((len(samples), 2, 2), np.nan)
    cov[:, 1:, 1:] = rest.cov
    notes = {AT_FIRST_EVENT: np.ones(len(samples), bool)}
    return Solutions(np.column_stack([delay, rest.values]), cov, rest.failures, notes, rest.loglik)


def delayed_weibull(samples: Samples, allow_negative: bool = False) -> Solutions:
    """The highest local maximum of the profile log-likelihood of the delay.

    Its derivative by the delay is shape * sum(H(y) / y) - (shape - 1) * sum over events of 1 / y,
    with H(y) = (y / scale)^shape.
    """
    ordered = Ordered(samples)

    def criterion(rows: Array, gap: Array) -> AtDelay:
        y, weights, deaths = (
            ordered.since_delay(rows, gap),
            ordered.weights[rows],
            ordered.deaths[rows],
        )
        fit = solve_shape(y, weights, deaths)
        shape, scale = fit.shape, np.exp(fit.log_scale)
        H, inverse = weights * (y / scale[:, None]) ** shape[:, None], reciprocal(y)
        slope = shape * row_sums(H, inverse) - (shape - 1) * row_sums(deaths, inverse)
        return AtDelay(shape, scale, fit.loglik, gap * slope)

    found = search_delay(
        ordered, criterion, n_params=3, keeps_rising=UNBOUNDED, allow_negative=allow_negative
    )
    cov = inverses(_information(samples, found.values))
    at_zero = found.notes[AT_ZERO]
    irregular = (found.values[:, 1] <= 2) & ~at_zero
    cov[at_zero] = cov[irregular, 0, :] = cov[irregular, :, 0] = np.nan
    return replace(found, cov=cov, notes={AT_ZERO: at_zero, NOT_REGULAR: irregular})


def reciprocal(y: Array) -> Array:
    """1 / y, but 0 for a time before the delay, which contributes nothing."""
    return 1 / np.where(y > 0, y, np.inf)


def _information(samples: Samples, values: Array) -> Array:
    """Minus the second derivatives by (delay, shape, scale), where the last two scores are 0."""
    delay, shape, scale = values.T
    y, deaths = np.maximum(samples.time - delay[:, None], 0), samples.deaths
    d, inverse = deaths.sum(axis=1), reciprocal(y)
    L = np.log(np.where(y > 0, y / scale[:, None], 1))
    H = samples.weights * (y / scale[:, None]) ** shape[:, None]
    aa = (shape - 1) * row_sums(deaths + shape[:, None] * H, inverse**2)
    ag = row_sums(deaths - H * (1 + shape[:, None] * L), inverse)
    ab = shape**2 / scale * row_sums(H, inverse)
    gg = d / shape**2 + row_sums(H, L**2)
    gb = -shape / scale * row_sums(H, L)
    return matrices([[aa, ag, ab], [ag, gg, gb], [ab, gb, d * (shape / scale) ** 2]])


def with_delay_bounds(likelihood: Likelihood, data: Lifetimes, transform: str) -> Likelihood:
    """Keep the delay below the first event t1.

    The maximiser then works on logit(delay / t1) or, if the delay may be negative, on
    log(t1 - delay), which is log(1 - delay / t1) but for a constant.
    """
    bounds = (0.0 if transform == "logit" else -np.inf, float(data.counted().upper.min()))
    return replace(likelihood, bounds={**likelihood.bounds, "delay": bounds})


def direct(
    family: type[Delayed],
    likelihood: Likelihood,
    data: Lifetimes,
    fixed: Mapping[str, float],
    given: Mapping[str, float],
) -> Maximum:
    """Maximise over all parameters together, from several delays. Any censoring will do."""
    low, t1 = likelihood.bounds["delay"]
    spread = float(np.max(np.where(np.isfinite(data.upper), data.upper, data.lower)) - t1) or t1
    start = likelihood.with_values(family._start(spread), given)
    if "delay" in fixed:
        if fixed["delay"] > t1 or (fixed["delay"] == t1 and family is not DelayedExponential):
            raise FitError(f"A fixed delay must come before the first event, at {t1:g}.")
        return maximize(likelihood, start, fixed)

    distinct = starts_new_time(np.sort(data.lower[data.event])).sum()
    if family is DelayedWeibull and not (fixed or data.has_intervals) and distinct < 3:
        raise FitError(TOO_FEW.format(3))
    starts = []
    for gap in np.geomspace(min(20 * spread, 0.9 * (t1 - low)), min(spread, t1) / 10 / data.n, 7):
        try:
            starts.append(maximize(likelihood, start, {**fixed, "delay": t1 - gap}).values)
        except NoMaximum:
            if not starts:
                raise
    if "delay" in given:
        starts.append(start)
    edges = {AT_ZERO: {"delay": 0.0}} if low == 0 else {}
    if family is DelayedExponential or fixed.get("shape") == 1:
        edges[AT_FIRST_EVENT] = {"delay": t1}
    try:
        found, edge = best_maximum(likelihood, starts, fixed, edges, retry=False)
    except NoMaximum as failure:
        if low < 0 and likelihood(starts[0]) > likelihood(starts[1]):
            raise FitError(RUNS_AWAY) from None
        raise FitError(UNBOUNDED if failure.at_ceiling else TOO_FLAT) from None
    if edge == AT_ZERO:
        return without_errors(found, likelihood.free(fixed), edge)
    shape = dict(zip(likelihood.names, found.values, strict=True)).get("shape", 1)
    if edge or shape <= 2:
        return without_errors(found, np.array(likelihood.names) == "delay", edge or NOT_REGULAR)
    return found
