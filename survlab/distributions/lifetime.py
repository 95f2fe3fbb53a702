"""A lifetime distribution: give its hazard, and everything else follows."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from survlab._solvers.quadrature import integrate
from survlab._solvers.roots import bracket, invert
from survlab.data.numbers import as_floats
from survlab.distributions.base import Distribution, evaluate
from survlab.results import Array


class LifetimeDistribution(Distribution):
    """A distribution of times, with hazard h, cumulative hazard H and survival S = exp(-H).

    A family defines `_log_hazard` and `_start`. All else is found numerically from the hazard,
    unless the family has a formula for it. The private methods take the time since the `origin`.

    A family may also define `_gradients(t)`, the derivatives of log h and of H by its parameters,
    and `_hessians(t)`, their second derivatives. Its score and Hessian are then analytic under
    every kind of censoring.
    """

    breakpoints: ClassVar[tuple[float, ...]] = ()
    # False where the density at 0 is 0 or infinite, depending on the parameters.
    allows_event_at_zero: ClassVar[bool] = True

    @property
    def origin(self) -> float:
        """The time before which nothing can happen."""
        return 0.0

    def hazard(self, t: ArrayLike) -> Any:
        """The hazard h(t) = f(t) / S(t)."""
        return evaluate(lambda t: np.exp(self._log_hazard_at(t)), t)

    def cumulative_hazard(self, t: ArrayLike) -> Any:
        """The cumulative hazard H(t): the integral of h from 0 to t."""
        return evaluate(self._cumulative_hazard_at, t)

    def restricted_mean(self, tau: ArrayLike) -> Any:
        """E[min(T, tau)]: the area under S from 0 to tau."""
        tau = as_floats(tau, "tau")
        if not np.all(tau >= 0):
            raise ValueError(f"tau must be a time, 0 or more; got {tau!s}.")

        def area(tau: Array) -> Array:
            endless = np.isinf(tau)
            elapsed = self._elapsed(np.where(endless, 0, tau))
            result = np.minimum(tau, self.origin) + self._area(elapsed)
            return np.where(endless, self.mean(), result) if endless.any() else result

        return evaluate(area, tau)

    def _log_hazard(self, t: Array) -> Array:
        raise NotImplementedError

    def _cumulative_hazard(self, t: Array) -> Array:
        endless = np.isinf(t)
        H = integrate(
            lambda u: np.exp(self._log_hazard(u)), np.where(endless, 0, t), self.breakpoints
        )
        if endless.any():
            reached = bracket(self._cumulative_hazard, 800)[1]  # exp(-800) is 0 in floating point
            H[endless] = reached if reached < 800 else np.inf
        return H

    def _inverse_cumulative_hazard(self, H: Array) -> Array:
        return invert(self._cumulative_hazard, H)

    def _area(self, tau: Array) -> Array:
        return integrate(lambda t: np.exp(-self._cumulative_hazard(t)), tau, self.breakpoints)

    def _moment(self, k: int) -> Any:
        """The integral of k t^(k-1) S(t), up to S = exp(-33) and with a power-law tail beyond."""
        end = self._inverse_cumulative_hazard(np.array([33.0]))
        if np.isinf(end[0]):
            return np.inf
        power = (end * np.exp(self._log_hazard(end)))[0]
        if power <= k * (1 + 1e-6):
            return np.inf

        def integrand(t: Array) -> Array:
            return k * t ** (k - 1) * np.exp(-self._cumulative_hazard(t))

        tail = k * end[0] ** k * np.exp(-33.0) / (power - k)
        return integrate(integrand, end, self.breakpoints)[0] + tail

    def _elapsed(self, t: Array) -> Array:
        return np.maximum(t - self.origin, 0)

    def _log_hazard_at(self, t: Array) -> Array:
        started = t >= self.origin
        if started.all():
            return self._log_hazard(t - self.origin)
        result = np.full(t.shape, -np.inf)
        result[started] = self._log_hazard(t[started] - self.origin)
        return result

    def _cumulative_hazard_at(self, t: Array) -> Array:
        return self._cumulative_hazard(self._elapsed(t))

    def _log_density(self, t: Array) -> Array:
        H = self._cumulative_hazard_at(t)
        alive = np.isfinite(H) & np.isfinite(t)
        return np.where(alive, self._log_hazard_at(np.where(alive, t, -np.inf)) - H, -np.inf)

    def _sf(self, t: Array) -> Array:
        return np.exp(-self._cumulative_hazard_at(t))

    def _cdf(self, t: Array) -> Array:
        return -np.expm1(-self._cumulative_hazard_at(t))

    def _quantile(self, p: Array) -> Array:
        return self.origin + self._inverse_cumulative_hazard(-np.log1p(-p))


def log_density(dist: Distribution, t: Array) -> Array:
    """log f(t), even where f itself would round to 0."""
    return dist._log_density(t)
