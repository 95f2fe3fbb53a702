"""The lifetime families of week 2."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from survlab.distributions.base import member_of
from survlab.distributions.lifetime import LifetimeDistribution
from survlab.results import Array


@dataclass(frozen=True, repr=False)
class Exponential(LifetimeDistribution):
    """Constant hazard: h(t) = rate, and S(t) = exp(-rate t).

    >>> Exponential(rate=0.25).mean()
    4.0
    """

    rate: float

    def _log_hazard(self, t: Array) -> Array:
        return np.full(t.shape, np.log(self.rate))

    def _cumulative_hazard(self, t: Array) -> Array:
        return self.rate * t

    def _inverse_cumulative_hazard(self, H: Array) -> Array:
        return H / self.rate

    def _area(self, tau: Array) -> Array:
        return -np.expm1(-self.rate * tau) / self.rate

    def _moment(self, k: int) -> Any:
        return special.gamma(1 + k) / self.rate**k

    def _gradients(self, t: Array) -> tuple[Array, Array]:
        return np.full((1, len(t)), 1 / self.rate), np.array([t])

    def _hessians(self, t: Array) -> tuple[Array, Array]:
        return np.full((1, 1, len(t)), -1 / self.rate**2), np.zeros((1, 1, len(t)))

    @classmethod
    def _start(cls, mean: float) -> tuple[float, ...]:
        return (1 / mean,)


@dataclass(frozen=True, repr=False)
class Weibull(LifetimeDistribution):
    """A hazard that is a power of time: S(t) = exp(-(t / scale)^shape).

    The hazard falls for a shape below 1 and rises for a shape above 1.

    >>> round(Weibull(shape=2, scale=1).hazard(40), 9)
    80.0
    """

    shape: float
    scale: float
    neutral = {"shape": 1.0}
    allows_event_at_zero = False

    def _log_hazard(self, t: Array) -> Array:
        return np.log(self.shape / self.scale) + special.xlogy(self.shape - 1, t / self.scale)

    def _cumulative_hazard(self, t: Array) -> Array:
        return (t / self.scale) ** self.shape

    def _inverse_cumulative_hazard(self, H: Array) -> Array:
        return self.scale * H ** (1 / self.shape)

    def _area(self, tau: Array) -> Array:
        H = self._cumulative_hazard(tau)
        return np.where(H < 1e-17, tau, self._moment(1) * special.gammainc(1 / self.shape, H))

    def _moment(self, k: int) -> Any:
        return self.scale**k * special.gamma(1 + k / self.shape)

    def _gradients(self, t: Array) -> tuple[Array, Array]:
        gamma, beta, v = self.shape, self.scale, _log(t / self.scale)
        H, by_beta = self._cumulative_hazard(t), np.full(len(t), -gamma / beta)
        return np.array([1 / gamma + v, by_beta]), H * [v, by_beta]  # of log h, and of H

    def _hessians(self, t: Array) -> tuple[Array, Array]:
        gamma, beta, H, v = self.shape, self.scale, self._cumulative_hazard(t), _log(t / self.scale)
        of_log_h = np.array([[-1 / gamma**2, -1 / beta], [-1 / beta, gamma / beta**2]])
        mixed = -H * (1 + gamma * v) / beta
        of_H = np.array([[H * v**2, mixed], [mixed, H * gamma * (gamma + 1) / beta**2]])
        return np.broadcast_to(of_log_h[..., None], of_H.shape), of_H

    @classmethod
    def _start(cls, mean: float) -> tuple[float, ...]:
        return 1.0, mean


@dataclass(frozen=True, repr=False)
class Gompertz(LifetimeDistribution):
    """A hazard that grows exponentially: h(t) = rate exp(growth t).

    With a negative growth the hazard dies away, and a fraction exp(rate / growth) lives for ever.

    >>> round(Gompertz(rate=1e-4, growth=0.08).median(), 2)
    79.0
    """

    rate: float
    growth: float
    real = ("growth",)
    neutral = {"growth": 0.0}

    def _log_hazard(self, t: Array) -> Array:
        return np.log(self.rate) + (self.growth * t if self.growth else np.zeros(t.shape))

    def _cumulative_hazard(self, t: Array) -> Array:
        return self.rate * (np.expm1(self.growth * t) / self.growth if self.growth else t)

    def _inverse_cumulative_hazard(self, H: Array) -> Array:
        if not self.growth:
            return H / self.rate
        return np.log1p(np.maximum(self.growth * H / self.rate, -1)) / self.growth

    def _moment(self, k: int) -> Any:
        return np.inf if self.growth < 0 else super()._moment(k)

    def _gradients(self, t: Array) -> tuple[Array, Array]:
        x = self.growth * t
        # The integral of u exp(x u) over (0, 1); its formula is 0 / 0 at x = 0.
        series = 1 / 2 + x / 3 + x**2 / 8 + x**3 / 30
        integral = np.where(np.abs(x) < 1e-3, series, (x * np.exp(x) - np.expm1(x)) / x**2)
        of_H = [self._cumulative_hazard(t) / self.rate, self.rate * t**2 * integral]
        return np.array([np.full(len(t), 1 / self.rate), t]), np.array(of_H)

    @classmethod
    def _start(cls, mean: float) -> tuple[float, ...]:
        return 1 / mean, 0.01 / mean


@dataclass(frozen=True, repr=False)
class Makeham(LifetimeDistribution):
    """Gompertz ageing plus accidents at any age: h(t) = constant + rate exp(growth t).

    >>> round(Makeham(constant=0.001, rate=1e-4, growth=0.08).hazard(0), 6)
    0.0011
    """

    constant: float
    rate: float
    growth: float
    nonnegative = ("constant",)
    neutral = {"constant": 0.0}

    @property
    def _ageing(self) -> Gompertz:
        return member_of(Gompertz, [self.rate, self.growth])

    def _log_hazard(self, t: Array) -> Array:
        return np.log(self.constant + self.rate * np.exp(self.growth * t))

    def _cumulative_hazard(self, t: Array) -> Array:
        return (self.constant * t if self.constant else 0) + self._ageing._cumulative_hazard(t)

    def _gradients(self, t: Array) -> tuple[Array, Array]:
        of_log_hazard, of_H = self._ageing._gradients(t)
        h = np.exp(self._log_hazard(t))
        return np.vstack([1 / h, of_log_hazard * (1 - self.constant / h)]), np.vstack([t, of_H])

    @classmethod
    def _start(cls, mean: float) -> tuple[float, ...]:
        return 0.2 / mean, 0.2 / mean, 1 / mean

    @classmethod
    def _other_starts(cls, mean: float, last: float) -> list[tuple[float, ...]]:
        # Ageing that sets in ever later, and has caught up with the accidents by the last time.
        return [(1 / mean, np.exp(-power) / mean, power / last) for power in (10, 30)]


@dataclass(frozen=True, repr=False)
class LogLogistic(LifetimeDistribution):
    """Odds of death that are a power of time: S(t) = 1 / (1 + (t / scale)^shape).

    The scale is the median. For a shape above 1 the hazard rises and then falls.

    >>> LogLogistic(shape=2, scale=3).sf(3)
    0.5
    """

    shape: float
    scale: float
    allows_event_at_zero = False

    def _log_hazard(self, t: Array) -> Array:
        power = special.xlogy(self.shape - 1, t / self.scale) - self._cumulative_hazard(t)
        return np.where(np.isinf(t), -np.inf, np.log(self.shape / self.scale) + power)

    def _cumulative_hazard(self, t: Array) -> Array:
        return np.logaddexp(0, self.shape * np.log(t / self.scale))

    def _inverse_cumulative_hazard(self, H: Array) -> Array:
        return self.scale * np.expm1(H) ** (1 / self.shape)

    def _moment(self, k: int) -> Any:
        return np.where(self.shape > k, self.scale**k / np.sinc(k / self.shape), np.inf)

    def _gradients(self, t: Array) -> tuple[Array, Array]:
        p, s, L, F = self.shape, self.scale, _log(t / self.scale), self._cdf(t)
        return np.array([1 / p + (1 - F) * L, -(1 - F) * p / s]), np.array([F * L, -F * p / s])

    @classmethod
    def _start(cls, mean: float) -> tuple[float, ...]:
        return 1.0, mean


@dataclass(frozen=True, repr=False)
class LogNormal(LifetimeDistribution):
    """log T is normal with mean mu and standard deviation sigma.

    >>> LogNormal(mu=0, sigma=1).sf(1)
    0.5
    """

    mu: float
    sigma: float
    real = ("mu",)
    allows_event_at_zero = False

    def _log_hazard(self, t: Array) -> Array:
        z = (np.log(t) - self.mu) / self.sigma
        log_density = -(z**2) / 2 - np.log(t * self.sigma * np.sqrt(2 * np.pi))
        return np.where(np.isinf(z), -np.inf, log_density - special.log_ndtr(-z))

    def _cumulative_hazard(self, t: Array) -> Array:
        return -special.log_ndtr((self.mu - np.log(t)) / self.sigma)

    def _inverse_cumulative_hazard(self, H: Array) -> Array:
        return np.exp(self.mu - self.sigma * special.ndtri_exp(-H))

    def _moment(self, k: int) -> Any:
        return np.exp(k * self.mu + (k * self.sigma) ** 2 / 2)

    @classmethod
    def _start(cls, mean: float) -> tuple[float, ...]:
        return np.log(mean), 1.0


@dataclass(frozen=True, repr=False)
class Gamma(LifetimeDistribution):
    """Density f(t) = rate^shape t^(shape - 1) exp(-rate t) / Gamma(shape).

    For a whole-number shape, the sum of that many exponential lifetimes.

    >>> Gamma(shape=3, rate=2).mean()
    1.5
    """

    shape: float
    rate: float
    neutral = {"shape": 1.0}
    allows_event_at_zero = False

    def _log_hazard(self, t: Array) -> Array:
        x = self.rate * t
        log_density = special.xlogy(self.shape - 1, x) - x - special.gammaln(self.shape)
        excess = np.where(np.isinf(t), 0, log_density + self._cumulative_hazard(t))
        return np.log(self.rate) + excess

    def _cumulative_hazard(self, t: Array) -> Array:
        a, x = self.shape, self.rate * t
        H = -np.log(special.gammaincc(a, x))
        early, late = H < 0.01, (H > 600) & np.isfinite(x)
        H[early] = -np.log1p(-special.gammainc(a, x[early]))
        if late.any():  # S underflows, so use twenty terms of its continued fraction
            x, fraction = x[late], 0.0
            for j in range(20, 0, -1):
                fraction = j * (a - j) / (x + 2 * j + 1 - a + fraction)
            H[late] = x - a * np.log(x) + special.gammaln(a) + np.log(x + 1 - a + fraction)
        return H

    def _quantile(self, p: Array) -> Array:
        return special.gammaincinv(self.shape, p) / self.rate

    def _inverse_cumulative_hazard(self, H: Array) -> Array:
        return special.gammainccinv(self.shape, np.exp(-H)) / self.rate

    def _sample(self, n: int | tuple[int, ...], rng: np.random.Generator) -> Array:
        return rng.gamma(self.shape, 1 / self.rate, n)  # much faster than inversion

    def _moment(self, k: int) -> Any:
        return special.poch(self.shape, k) / self.rate**k

    @classmethod
    def _start(cls, mean: float) -> tuple[float, ...]:
        return 1.0, 1 / mean


def _log(x: Array) -> Array:
    """log x, but 0 at 0, where the factor that multiplies it vanishes."""
    return np.log(np.where(x > 0, x, 1))
