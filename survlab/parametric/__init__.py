"""Estimators for parametric models."""

from survlab.inference.residuals import cox_snell_residuals, martingale_residuals
from survlab.parametric import table  # noqa: F401 (it tells the estimators their solvers)
from survlab.parametric.by_hand import check_derivatives, maximize_likelihood
from survlab.parametric.delay_interval import delay_interval
from survlab.parametric.maximum_likelihood import mle
from survlab.parametric.moments import method_of_moments
from survlab.parametric.regression import AFTFit, aft
from survlab.parametric.repairs import corrected_mle, cousineau_weights, max_spacing, weighted_mle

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
