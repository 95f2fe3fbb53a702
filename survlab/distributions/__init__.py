"""The families, and the log-likelihood that they share."""

from survlab.distributions.delayed import DelayedExponential, DelayedWeibull
from survlab.distributions.elementary import Normal, Poisson
from survlab.distributions.families import (
    Exponential,
    Gamma,
    Gompertz,
    LogLogistic,
    LogNormal,
    Makeham,
    Weibull,
)
from survlab.distributions.hazard import from_hazard
from survlab.distributions.information import hessian, score
from survlab.distributions.likelihood import log_likelihood

__all__ = [
    "DelayedExponential",
    "DelayedWeibull",
    "Exponential",
    "Gamma",
    "Gompertz",
    "LogLogistic",
    "LogNormal",
    "Makeham",
    "Normal",
    "Poisson",
    "Weibull",
    "from_hazard",
    "hessian",
    "log_likelihood",
    "score",
]
