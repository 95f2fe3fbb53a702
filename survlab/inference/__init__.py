"""Estimates, fits, the delta method, tests of hypotheses and residuals."""

from survlab.inference.delta import delta_method
from survlab.inference.estimate import Estimate
from survlab.inference.fit import Fit, profile_likelihood
from survlab.inference.hypotheses import (
    HypothesisTest,
    likelihood_ratio_test,
    score_test,
    wald_test,
)
from survlab.inference.residuals import cox_snell_residuals, martingale_residuals

__all__ = [
    "Estimate",
    "Fit",
    "HypothesisTest",
    "cox_snell_residuals",
    "delta_method",
    "likelihood_ratio_test",
    "martingale_residuals",
    "profile_likelihood",
    "score_test",
    "wald_test",
]
