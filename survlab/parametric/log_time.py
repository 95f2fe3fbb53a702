"""The families in which log T = mu + sigma W, for a W with no parameters, and their one solver."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_expit, log_ndtr

from survlab._solvers import location_scale
from survlab._solvers.derivatives import jacobian
from survlab._solvers.location_scale import LocationScale, Noise
from survlab._solvers.newton import Maximum, NoMaximum, maximize
from survlab._solvers.objective import Lazy, Likelihood
from survlab.data.lifetimes import Lifetimes
from survlab.distributions import Exponential, LogLogistic, LogNormal, Weibull
from survlab.distributions.base import Distribution
from survlab.inference.delta import delta_covariance
from survlab.parametric.fitting import typical_lifetime
from survlab.results import Array


class LogTime(NamedTuple):
    """The log hazard and cumulative hazard of W, and the parameters of T = exp(mu + sigma W)."""

    log_h: Callable[[Array], Array]
    H: Callable[[Array], Array]
    parameters: Callable[[Any, Any], tuple[Any, ...]]
    tuned: Noise  # the same W with its derivatives, for the solver


MODELS: dict[type[Distribution], LogTime] = {
    Exponential: LogTime(
        lambda z: z, np.exp, lambda mu, sigma: (np.exp(-mu),), location_scale.EXTREME_VALUE
    ),
    Weibull: LogTime(
        lambda z: z, np.exp, lambda mu, sigma: (1 / sigma, np.exp(mu)), location_scale.EXTREME_VALUE
    ),
    LogLogistic: LogTime(
        log_expit,
        lambda z: -log_expit(-z),
        lambda mu, sigma: (1 / sigma, np.exp(mu)),
        location_scale.LOGISTIC,
    ),
    LogNormal: LogTime(
        lambda z: -(z**2 + np.log(2 * np.pi)) / 2 - log_ndtr(-z),
        lambda z: -log_ndtr(-z),
        lambda mu, sigma: (mu, sigma),
        location_scale.NORMAL,
    ),
}


def log_times(rows: Lifetimes) -> tuple[Array, Array, Array]:
    """The logs of each row's time, of the end of its interval, and of its entry."""
    with np.errstate(divide="ignore"):
        log_t, log_u, log_e = np.log(rows.lower), np.log(rows.upper), np.log(rows.entry)
    at_zero = rows.upper == 0  # only the exponential allows such an event; log t then cancels
    log_t[at_zero] = log_u[at_zero] = -700
    return log_t, log_u, log_e


def tuned_likelihood(
    family: type[Distribution], rows: Lifetimes, x: Array, names: tuple[str, ...]
) -> Likelihood:
    """l and its exact derivatives in (b0, b, log sigma), where mu = b0 + x'b."""
    # A Fit keeps one of these for tests and profiles, which may never be asked for.
    model = Lazy(lambda: LocationScale(MODELS[family].tuned, x, *log_times(rows), rows.weights))
    return Likelihood(
        names,
        lambda theta: model.value.loglik(theta),
        lambda theta: model.value.score(theta),
        lambda theta: model.value.hessian(theta),
        concave=not rows.has_entry,
    )


def peak_in_log_time(family: type[Distribution], rows: Lifetimes) -> Maximum | None:
    """The family's fit as a regression with no covariates; None if it is not found so."""
    if family not in MODELS:
        return None
    names = ("mu", "log sigma")[: len(family.parameter_names())]
    loglik = tuned_likelihood(family, rows, np.empty((len(rows), 0)), names)
    try:
        start = np.array([np.log(typical_lifetime(rows)), 0])[: len(names)]
        found = maximize(loglik, start, retry=False)
    except NoMaximum:
        return None

    def parameters(theta: Array) -> Array:
        return np.array(MODELS[family].parameters(theta[0], np.exp(theta[1:].sum())))

    J = jacobian(parameters, found.values, np.ones(len(names)))
    if not np.isfinite(J).all() or not J.any(axis=1).all():  # beyond the range of floating point
        return None
    return replace(found, values=parameters(found.values), cov=delta_covariance(J, found.cov))
