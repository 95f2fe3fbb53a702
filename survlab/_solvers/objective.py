"""What is maximised: a log-likelihood, the range of each parameter, and its derivatives."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import expit

from survlab._solvers.derivatives import gradient_and_hessian, jacobian, scale_of
from survlab.results import Array

POSITIVE = (0.0, np.inf)
REAL = (-np.inf, np.inf)
_LARGEST = 10.0  # scale of a bounded parameter: a step is then 2% of the distance to its bound


@dataclass(frozen=True)
class Likelihood:
    """What the maximiser, profile intervals and tests of hypotheses need to know of a model.

    `loglik`, `score` and `hessian` take an array in the order of `names`; a derivative that is
    None is found numerically. `bounds` gives the open range of each parameter that has one.
    `neutral` gives the values at which parameters drop out and leave a smaller model, such as a
    coefficient of 0; it is None if they are unknown. `concave` promises that there is no more
    than one hill, so that a failed search need not be tried again from elsewhere. `stand_in` is a
    quicker way to `loglik`, for a search to use; the search checks it where it ends.
    """

    names: tuple[str, ...]
    loglik: Callable[[Array], Any]
    score: Callable[[Array], Array] | None = None
    hessian: Callable[[Array], Array] | None = None
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    neutral: Mapping[str, float] | None = None
    concave: bool = False
    supplied_score: bool = False  # written by the user, so a suspect if the search fails
    stand_in: Callable[[Array], Any] | None = None

    def __call__(self, x: Array) -> float:
        """The log-likelihood, or -inf where the model is not defined."""
        try:
            with np.errstate(all="ignore"):
                value = float(self.loglik(x))
        except (ValueError, ArithmeticError):
            return -np.inf
        return value if np.isfinite(value) else -np.inf

    def quick(self) -> "Likelihood":
        """The same with its stand-in, if it has one, in the place of `loglik`."""
        return replace(self, loglik=self.stand_in or self.loglik, stand_in=None)

    def try_once(self, x: Array) -> None:
        """Let a fault in a user's formulas show, before a search takes it for a bad step."""
        with np.errstate(all="ignore"):
            if np.isfinite(self.loglik(x)):
                for derivative in filter(None, [self.score, self.hessian]):
                    derivative(x)

    def free(self, fixed: Mapping[str, float]) -> Array:
        """Mark the parameters that are not fixed."""
        unknown = [name for name in fixed if name not in self.names]
        if unknown:
            raise ValueError(f"There is no parameter {unknown[0]!r}; choose from {self.names}.")
        return np.array([name not in fixed for name in self.names], dtype=bool)

    def with_values(self, x: Iterable[float], values: Mapping[str, float]) -> Array:
        """The parameters x, with some of them replaced by name."""
        return np.array([values.get(n, old) for n, old in zip(self.names, x, strict=True)], float)

    def holding(self, fixed: Mapping[str, float]) -> "Likelihood":
        """The same log-likelihood as a function of the parameters that are not fixed."""
        free = self.free(fixed)
        if free.all():
            return self

        def restrict(f: Callable[[Array], Any] | None, pick: Any) -> Any:
            def restricted(x: Array) -> Any:
                whole = np.array([fixed.get(name, 0) for name in self.names], dtype=float)
                whole[free] = x
                return np.asarray(f(whole))[pick]  # type: ignore[misc]

            return f and restricted

        return replace(
            self,
            names=tuple(name for name in self.names if name not in fixed),
            loglik=restrict(self.loglik, ()),
            stand_in=restrict(self.stand_in, ()),
            score=restrict(self.score, free),
            hessian=restrict(self.hessian, np.ix_(free, free)),
        )


class Lazy:
    """What `make` returns, made when first wanted. Unlike functools.cache, it can be pickled."""

    def __init__(self, make: Callable[[], Any]) -> None:
        self._make = make

    @cached_property
    def value(self) -> Any:
        return self._make()


class WorkingScale:
    """A change of variables that frees each parameter x from its bounds a and b.

    With a lower bound u = log(x - a), with an upper bound u = log(b - x), and with both
    u = logit((x - a) / (b - a)). Every real u then stands for a valid x.
    """

    def __init__(self, likelihood: Likelihood) -> None:
        bounds = [likelihood.bounds.get(name, REAL) for name in likelihood.names]
        self.low, self.high = np.array(bounds, dtype=float).reshape(-1, 2).T
        has_low, has_high = np.isfinite(self.low), np.isfinite(self.high)
        self.bounded, self._both = has_low | has_high, has_low & has_high
        # x = anchor + span * share, where the share is exp(u), or expit(u) between two bounds.
        self._anchor = np.where(has_low, self.low, self.high)
        self._span = np.where(self._both, self.high - self.low, np.where(has_low, 1.0, -1.0))

    def working(self, x: Array) -> Array:
        """u for a given x; not finite if x is outside its bounds."""
        with np.errstate(all="ignore"):
            share = (x - self._anchor) / self._span
            return np.where(self.bounded, np.log(share / np.where(self._both, 1 - share, 1)), x)

    def natural(self, u: Array) -> Array:
        """x for a given u."""
        with np.errstate(all="ignore"):
            share = np.where(self._both, expit(u), np.exp(u))
            return np.where(self.bounded, self._anchor + self._span * share, u)

    def slopes(self, u: Array) -> tuple[Array, Array]:
        """The first and second derivatives of x by u, for the chain rule."""
        with np.errstate(all="ignore"):
            first = self._span * np.where(self._both, expit(u) * expit(-u), np.exp(u))
            second = first * np.where(self._both, 1 - 2 * expit(u), 1)
        return np.where(self.bounded, first, 1), np.where(self.bounded, second, 0)


class Surface:
    """A log-likelihood and its derivatives on the working scale."""

    def __init__(self, likelihood: Likelihood, largest: Array | None = None) -> None:
        self.likelihood, self.scale = likelihood, WorkingScale(likelihood)
        self._largest = (
            np.where(self.scale.bounded, _LARGEST, np.inf) if largest is None else largest
        )
        self._latest: Array | None = None  # the last scale of the differences, to start from

    def __call__(self, u: Array) -> float:
        return self.likelihood(self.scale.natural(u))

    def derivatives(self, u: Array) -> tuple[Array, Array]:
        """The gradient and the Hessian: by the chain rule where supplied, else numerical.

        A numerical Hessian comes from differences of the score, if there is one.
        """
        score, hessian = self.likelihood.score, self.likelihood.hessian
        if hessian is None and score is None:
            return gradient_and_hessian(self, u, self.size(u))
        gradient = self.gradient(u)
        if hessian is None:
            second = jacobian(self.gradient, u, self.size(u))
            return gradient, (second + second.T) / 2
        slope, bend = self.scale.slopes(u)
        second = np.outer(slope, slope) * hessian(self.scale.natural(u))
        return gradient, second + np.diag(np.where(bend, gradient * bend / slope, 0))

    def gradient(self, u: Array) -> Array:
        """The gradient alone."""
        if self.likelihood.score is None:
            return jacobian(self, u, self.size(u))
        return self.scale.slopes(u)[0] * self.likelihood.score(self.scale.natural(u))

    def size(self, u: Array) -> Array:
        """The scale for differences at u."""
        self._latest = scale_of(self, u, self._largest, self._latest)
        return self._latest


def natural_surface(likelihood: Likelihood, x: Array) -> Surface:
    """A surface for derivatives at x by the parameters themselves, not on the working scale."""
    scale = WorkingScale(likelihood)
    room = np.minimum(x - scale.low, scale.high - x)  # 0 on a boundary, where steps must cross it
    # These derivatives are reported and do not just steer a search, so the steps are shorter.
    largest = np.where(room > 0, _LARGEST / 4 * room, np.inf)
    return Surface(replace(likelihood, bounds={}), largest)
