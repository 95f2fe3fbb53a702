"""Lifetimes with a delay: nothing can happen before it, and an ordinary lifetime starts there."""

from dataclasses import dataclass
from math import comb
from typing import Any, ClassVar

import numpy as np

from survlab.distributions.base import member_of
from survlab.distributions.families import Exponential, Weibull
from survlab.distributions.lifetime import LifetimeDistribution
from survlab.results import Array


@dataclass(frozen=True, repr=False)
class Delayed(LifetimeDistribution):
    """T = delay + Y, where Y is a member of the family `undelayed`."""

    delay: float
    undelayed: ClassVar[type[Exponential] | type[Weibull]]
    real = ("delay",)  # a fit may be allowed a negative delay
    allows_event_at_zero = False

    @property
    def origin(self) -> float:
        """The time before which nothing can happen: the delay."""
        return self.delay

    @property
    def _after(self) -> Exponential | Weibull:
        return member_of(self.undelayed, list(self.params.values())[1:])

    def var(self) -> float:
        """The variance, which the delay does not change."""
        return self._after.var()

    def _log_hazard(self, t: Array) -> Array:
        return self._after._log_hazard(t)

    def _cumulative_hazard(self, t: Array) -> Array:
        return self._after._cumulative_hazard(t)

    def _inverse_cumulative_hazard(self, H: Array) -> Array:
        return self._after._inverse_cumulative_hazard(H)

    def _area(self, tau: Array) -> Array:
        return self._after._area(tau)

    def _moment(self, k: int) -> Any:
        terms = (comb(k, j) * self.delay ** (k - j) * self._after._moment(j) for j in range(k + 1))
        return sum(terms)

    def _gradients(self, t: Array) -> tuple[Array, Array]:
        # More delay means less time since it: the derivative by the delay is minus that by t.
        of_log_hazard, of_H = self._after._gradients(t)
        slope = np.where(t > 0, (getattr(self, "shape", 1) - 1) / t, 0)
        hazard = np.where(t > 0, np.exp(self._log_hazard(t)), 0)
        return np.vstack([-slope, of_log_hazard]), np.vstack([-hazard, of_H])

    @classmethod
    def _start(cls, mean: float) -> tuple[float, ...]:
        return 0.0, *cls.undelayed._start(mean)


@dataclass(frozen=True, repr=False)
class DelayedExponential(Delayed):
    """S(t) = exp(-rate (t - delay)) after the delay, and 1 before it.

    >>> DelayedExponential(delay=5, rate=0.5).mean()
    7.0
    """

    rate: float
    undelayed = Exponential
    neutral = {"delay": 0.0}


@dataclass(frozen=True, repr=False)
class DelayedWeibull(Delayed):
    """S(t) = exp(-((t - delay) / scale)^shape) after the delay, and 1 before it.

    >>> DelayedWeibull(delay=5, shape=2, scale=1).sf([4, 6]).round(4)
    array([1.    , 0.3679])
    """

    shape: float
    scale: float
    undelayed = Weibull
    neutral = {"delay": 0.0, "shape": 1.0}


def without_delay(dist: LifetimeDistribution) -> LifetimeDistribution:
    """The distribution of the time since the delay, if there is one."""
    return dist._after if isinstance(dist, Delayed) else dist
