"""Residuals of a fitted model, all made from its cumulative hazard."""

import numpy as np

from survlab.data.lifetimes import Lifetimes, require_no_intervals, unchecked_lifetimes
from survlab.inference.fit import Fit
from survlab.results import Array


def cox_snell_residuals(fit: Fit) -> Lifetimes:
    """Each time t carried to H(t), with its censoring, entry and weight.

    If the model is right, H(T) is standard exponential. So the Nelson-Aalen curve of the residuals
    should follow the diagonal.

    >>> from survlab import Exponential, mle
    >>> cox_snell_residuals(mle(Exponential, [1, 3])).time
    array([0.5, 1.5])
    """
    data = _data(fit)
    H = fit._cumulative_hazard_met
    bounded, nobody = np.isfinite(data.upper), np.zeros(len(data), bool)
    lower = H(data.lower, data.event)
    upper = np.where(bounded, H(np.where(bounded, data.upper, 0), data.event), np.inf)
    upper[data.event] = lower[data.event]
    entry = H(data.entry, nobody) * (data.entry > 0)
    return unchecked_lifetimes(lower, upper, entry, data.weights, data.index)


def martingale_residuals(fit: Fit) -> Array:
    """Events seen minus events expected, for each row: delta - (H(t) - H(entry)).

    A residual is at most 1. A large negative one marks a row that lived far longer than predicted.
    After `cox`, H follows the fit's rule for ties, so x times the residual adds up to the score, 0.

    >>> from survlab import Exponential, mle
    >>> martingale_residuals(mle(Exponential, [1, 3]))
    array([ 0.5, -0.5])
    """
    data = _data(fit)
    require_no_intervals(data, "martingale_residuals", "cox_snell_residuals with turnbull")
    residuals = cox_snell_residuals(fit)
    delta, H_t, H_e = data.event, residuals.lower, residuals.entry
    return delta - (H_t - H_e)


def covariate_of(fit: Fit, name: str) -> Array:
    """One column of the covariates of a regression, to set beside its residuals."""
    if fit._design is None or name not in fit._design.names:
        raise ValueError(f"The fit has no covariate {name!r}. Pass the column itself.")
    return fit._design.matrix[:, fit._design.names.index(name)]


def _data(fit: Fit) -> Lifetimes:
    if not isinstance(fit, Fit) or fit.data is None:
        raise TypeError("Residuals need a fit of a lifetime model, as from mle, aft or cox.")
    return fit.data
