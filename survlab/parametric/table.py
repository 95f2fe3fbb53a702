"""Which solver serves which estimator and family, for exact and right-censored times.

A pair that is not here goes to the general search. One that is here is also fitted to all the
replicates of a simulation at once.
"""

from survlab import distributions as families
from survlab._solvers.delay import delayed_weibull, with_shape_one
from survlab._solvers.spacings import corrected, spacings
from survlab._solvers.stacks import from_formula
from survlab._solvers.weibull import weibull
from survlab._solvers.weighted import weighted
from survlab.distributions import DelayedExponential, DelayedWeibull
from survlab.parametric.fitting import SOLVERS
from survlab.parametric.maximum_likelihood import (
    delayed_exponential,
    exponential,
    mle,
    normal,
    poisson,
)
from survlab.parametric.moments import FORMULAS, by_formula, method_of_moments
from survlab.parametric.repairs import corrected_mle, max_spacing, weighted_mle

SOLVERS |= {
    (mle, families.Exponential): from_formula(exponential),
    (mle, families.Poisson): from_formula(poisson),
    (mle, families.Normal): from_formula(normal),
    (mle, families.Weibull): weibull,
    (mle, DelayedExponential): from_formula(delayed_exponential),
    (mle, DelayedWeibull): delayed_weibull,
    (corrected_mle, DelayedExponential): with_shape_one(corrected),
    (corrected_mle, DelayedWeibull): corrected,
    (weighted_mle, DelayedExponential): with_shape_one(weighted),
    (weighted_mle, DelayedWeibull): weighted,
    (max_spacing, DelayedExponential): with_shape_one(spacings),
    (max_spacing, DelayedWeibull): spacings,
    **{(method_of_moments, family): by_formula(family, f) for family, f in FORMULAS.items()},
}
