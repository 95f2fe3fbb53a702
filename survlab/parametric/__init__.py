"""Estimators for parametric models."""

from survlab.parametric.by_hand import check_derivatives, maximize_likelihood
from survlab.parametric.delay_interval import delay_interval
from survlab.parametric.likelihood import mle
from survlab.parametric.moments import method_of_moments
from survlab.parametric.regression import AFTFit, aft
from survlab.parametric.repairs import corrected_mle, max_spacing, weighted_mle
from survlab.parametric.residuals import cox_snell_residuals, martingale_residuals
from survlab.parametric.weighted import cousineau_weights

__all__ = [
    "AFTFit",
    "aft",
    "check_derivatives",
    "corrected_mle",
    "cousineau_weights",
    "cox_snell_residuals",
    "delay_interval",
    "martingale_residuals",
    "max_spacing",
    "maximize_likelihood",
    "method_of_moments",
    "mle",
    "weighted_mle",
]
