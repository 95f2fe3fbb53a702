"""The method of moments, and the solutions of its equations that have a formula."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from survlab import distributions as families
from survlab._solvers import stacks
from survlab._solvers.derivatives import jacobian
from survlab._solvers.objective import WorkingScale
from survlab._solvers.roots import solve_between, solve_system
from survlab._solvers.stacks import Solution, Solver, Total, inverse, matrix
from survlab.data.lifetimes import Lifetimes, require_complete
from survlab.distributions.base import Distribution, moment, require_family, starting_values
from survlab.distributions.delayed import Delayed
from survlab.distributions.likelihood import data_for, likelihood_of
from survlab.errors import FitError
from survlab.inference.delta import delta_covariance
from survlab.inference.fit import Fit
from survlab.parametric.fitting import SOLVERS, as_fit
from survlab.parametric.maximum_likelihood import NO_SPREAD, mle
from survlab.results import Array

_NO_MATCH = "No member of the family has the moments of this sample. Use mle."
Formula = Callable[[Any, Any, Any], tuple[Any, ...]]  # theta, from (mean, var, skew)


def method_of_moments(family: type[Distribution], data: Lifetimes | ArrayLike) -> Fit:
    """Solve E[X^j] = m_j for j = 1, ..., k, where the family has k parameters.

    The sample moments are m_j = sum(x^j) / n. With var = m_2 - m_1^2, the solutions are

        Exponential   rate = 1 / m_1
        Normal        mu = m_1, sigma2 = var
        Gamma         shape = m_1^2 / var, rate = m_1 / var

    and `sl.parametric.moments??` shows all such formulas. The standard errors come from the delta
    method: under the fitted model, the m_j have covariances (E[X^(i+j)] - E[X^i] E[X^j]) / n.

    >>> method_of_moments(families.Gamma, [1, 2, 3, 6]).params.round(3).to_dict()
    {'shape': 2.571, 'rate': 0.857}
    """
    require_family(family)
    data = data_for(family, data)
    require_complete(data, "method_of_moments", "mle")
    rows, k = data.counted(), len(family.parameter_names())
    x, n, orders = rows.time, rows.n, range(1, k + 1)

    solver = SOLVERS.get((method_of_moments, family))  # the equations, solved by hand
    if solver is None:
        with np.errstate(over="ignore"):
            m = np.array([rows.weights @ x**j / n for j in orders])

        def equations(theta: Array) -> Array:
            return np.log([moment(family, theta, j) for j in orders] / m)  # 0 where E[X^j] = m_j

        theta = _solve(equations, family, rows, m[0])
        solver = by_formula(family, lambda *_: tuple(theta))

    loglik = likelihood_of(family, data)
    found = stacks.solve_one(solver, x, rows.event, rows.weights, loglik)
    return as_fit(family, data, loglik, found, method="the method of moments")


def _weibull(mean: Any, var: Any, skew: Any) -> tuple[Any, ...]:
    """E[X^2] / E[X]^2 does not involve the scale, so it gives the shape."""

    def log_ratio(shape: Array) -> Array:
        return special.gammaln(1 + 2 / shape) - 2 * special.gammaln(1 + 1 / shape)

    shape = solve_between(log_ratio, np.log1p(var / mean**2), 0.01, 1e6)
    return shape, mean / special.gamma(1 + 1 / shape)


def _log_logistic(mean: Any, var: Any, skew: Any) -> tuple[Any, ...]:
    """Likewise. Only a shape above 2 has a variance."""
    shape = solve_between(lambda p: np.tan(np.pi / p) * p / np.pi, 1 + var / mean**2, 2 + 1e-9, 1e6)
    return shape, mean * np.sinc(1 / shape)


def _log_normal(mean: Any, var: Any, skew: Any) -> tuple[Any, ...]:
    """E[X^2] / E[X]^2 = exp(sigma^2)."""
    sigma2 = np.log1p(var / mean**2)
    return np.log(mean) - sigma2 / 2, np.sqrt(sigma2)


def _delayed_weibull(mean: Any, var: Any, skew: Any) -> tuple[Any, ...]:
    """The skewness involves neither the delay nor the scale, so it gives the shape."""

    def skewness(shape: Array) -> Array:
        m1, m2, m3 = (special.gamma(1 + j / shape) for j in (1, 2, 3))
        return (m3 - 3 * m1 * m2 + 2 * m1**3) / (m2 - m1**2) ** 1.5

    shape = solve_between(skewness, skew, 0.05, 100)
    m1, m2 = special.gamma(1 + 1 / shape), special.gamma(1 + 2 / shape)
    scale = np.sqrt(var / (m2 - m1**2))
    return mean - scale * m1, shape, scale


FORMULAS: dict[type[Distribution], Formula] = {
    families.Exponential: lambda mean, var, skew: (1 / mean,),
    families.Poisson: lambda mean, var, skew: (mean,),
    families.Normal: lambda mean, var, skew: (mean, var),
    families.Gamma: lambda mean, var, skew: (mean**2 / var, mean / var),
    families.DelayedExponential: lambda mean, var, skew: (mean - np.sqrt(var), 1 / np.sqrt(var)),
    families.Weibull: _weibull,
    families.LogLogistic: _log_logistic,
    families.LogNormal: _log_normal,
    families.DelayedWeibull: _delayed_weibull,
}


def by_formula(family: type[Distribution], formula: Formula) -> Solver:
    """The solver that applies a formula for theta, and adds the standard errors."""

    def estimate(x: Array, delta: Array, total: Total) -> Solution:
        n = total(1)
        mean = total(x) / n
        squares = (x - mean) ** 2  # m_2 - m_1^2 is the same, but can lose all its digits
        var = total(squares) / n
        theta = np.array(formula(mean, var, total(squares * (x - mean)) / n / var**1.5))
        positive = [name not in family.real for name in family.parameter_names()]
        failures = {
            NO_SPREAD: (var <= 1e-28 * mean**2) & (len(theta) > 1),
            _NO_MATCH: ~np.isfinite(theta).all(axis=0) | (theta[positive] <= 0).any(axis=0),
        }
        cov = _covariance(family, theta, np.sqrt(var), n)
        note = "No standard errors: the fitted tail is too heavy for them, or the spread too small."
        notes = {note: np.isnan(cov)}
        if issubclass(family, Delayed):
            note = "The delay is negative or after the first event: moments allow that."
            notes[note] = (theta[0] < 0) | (theta[0] > x.min(axis=0))
        return Solution(theta, cov, failures, notes)

    return stacks.from_formula(estimate)


def _covariance(family: type[Distribution], theta: Array, sd: Any, n: Any) -> Array:
    """The delta method: V is that of the m_j, and J inverts the derivatives of the E[X^j]."""
    k, theta = len(theta), theta.copy()
    orders, scale = range(1, k + 1), np.where(theta == 0, 1, np.abs(theta))
    if family is families.LogNormal:
        scale[0] = 1
    elif family is families.Normal or issubclass(family, Delayed):
        # A shift changes no variance, and a large one would drown the higher moments in rounding.
        theta[0], scale[0] = 0, np.reshape(sd, theta[0].shape)
    E = {j: moment(family, theta, j) for j in range(1, 2 * k + 1)}
    V = matrix([[(E[i + j] - E[i] * E[j]) / n for j in orders] for i in orders])

    def moments(move: Array) -> Array:
        moved = [
            value + share * size for value, share, size in zip(theta, move, scale, strict=True)
        ]
        return np.stack([moment(family, moved, j) for j in orders], axis=-1)

    J = inverse(jacobian(moments, np.zeros(k), np.ones(k))) * matrix([[size] for size in scale])
    cov = delta_covariance(J, V)
    swamped = (1 - E[1] ** 2 / E[2]) ** k < 1e-12  # so little spread that V is rounding error
    cov[swamped | ~np.isfinite(cov).all(axis=(-2, -1))] = np.nan
    return cov


def _solve(
    equations: Callable[[Array], Array], family: type[Distribution], data: Lifetimes, mean: float
) -> Array:
    """Search for a solution, from the maximum likelihood fit if there is one."""
    starts = [np.array(starting_values(family, mean or 1.0)[0])]
    with suppress(ValueError):
        starts.insert(0, mle(family, data).params.to_numpy())
    with np.errstate(all="ignore"):
        theta = solve_system(equations, starts, WorkingScale(likelihood_of(family, data)))
    if theta is None:
        raise FitError(_NO_MATCH)
    return theta
