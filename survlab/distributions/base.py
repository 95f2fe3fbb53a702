"""What every family has. The class is the family, and an instance is one member of it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from survlab.data.numbers import MOST_AT_ONCE, as_float, as_floats, refuse_above
from survlab.results import Array, Seed


@dataclass(frozen=True, repr=False)
class Distribution:
    """A distribution whose fields are its parameters.

    Parameters are positive, but for those named in `nonnegative` or `real`. `neutral` gives the
    values at which the family becomes a smaller one, as a Weibull of shape 1 is exponential.
    """

    real: ClassVar[tuple[str, ...]] = ()
    nonnegative: ClassVar[tuple[str, ...]] = ()
    neutral: ClassVar[dict[str, float] | None] = {}

    def __post_init__(self) -> None:
        for name in self.parameter_names():
            value = self.check_parameter(name, getattr(self, name))
            object.__setattr__(self, name, value)

    @classmethod
    def check_parameter(cls, name: str, value: Any) -> float:
        """The value as a float, if the parameter can take it."""
        if name not in cls.parameter_names():
            raise ValueError(
                f"{cls.__name__} has no parameter {name!r}; it has {cls.parameter_names()}."
            )
        number = value if type(value) is float else as_float(value, f"{cls.__name__}: {name}")
        if isinstance(value, str) or not np.isfinite(number):
            raise ValueError(f"{cls.__name__}: {name} must be one finite number; got {value!r}.")
        may_be_zero = name in cls.nonnegative
        if name not in cls.real and (number < 0 or (number == 0 and not may_be_zero)):
            needed = "0 or more" if may_be_zero else "positive"
            raise ValueError(f"{cls.__name__}: {name} must be {needed}; got {value}.")
        return number

    @classmethod
    @cache
    def parameter_names(cls) -> tuple[str, ...]:
        """The names of the family's parameters, in order."""
        return tuple(field.name for field in fields(cls))

    @property
    def params(self) -> dict[str, float]:
        """The parameters, by name."""
        return {name: getattr(self, name) for name in self.parameter_names()}

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.6g}" for name, value in self.params.items())
        return f"{type(self).__name__}({values})"

    def pdf(self, t: ArrayLike) -> Any:
        """The density f(t)."""
        return evaluate(lambda t: np.exp(self._log_density(t)), t)

    def cdf(self, t: ArrayLike) -> Any:
        """The distribution function F(t) = P(T <= t)."""
        return evaluate(self._cdf, t)

    def sf(self, t: ArrayLike) -> Any:
        """The survival function S(t) = P(T > t)."""
        return evaluate(self._sf, t)

    def quantile(self, p: ArrayLike) -> Any:
        """The first t with F(t) >= p."""
        p = as_floats(p, "p")
        if not np.all((p >= 0) & (p <= 1)):
            raise ValueError(f"p must be a probability, between 0 and 1; got {p!s}.")
        return evaluate(self._quantile, p)

    def median(self) -> float:
        """The quantile at one half."""
        return self.quantile(0.5)

    def mean(self) -> float:
        """E[T]; inf where the tail is too heavy for one."""
        with np.errstate(all="ignore"):
            return float(self._moment(1))

    def var(self) -> float:
        """E[T^2] - E[T]^2; inf where the tail is too heavy for one."""
        with np.errstate(all="ignore"):
            second = float(self._moment(2))
        return second - self.mean() ** 2 if second < np.inf else np.inf

    def sample(self, n: int | tuple[int, ...], seed: Seed = None) -> Array:
        """n independent draws, or an array of them if n is a shape."""
        refuse_above(MOST_AT_ONCE, as_floats(n, "n").prod(), "The number of draws")
        with np.errstate(all="ignore"):
            return self._sample(n, np.random.default_rng(seed))

    def _sample(self, n: int | tuple[int, ...], rng: np.random.Generator) -> Array:
        return self._quantile(rng.random(n))  # inversion

    def _log_density(self, t: Array) -> Array:
        raise NotImplementedError

    def _cdf(self, t: Array) -> Array:
        raise NotImplementedError

    def _sf(self, t: Array) -> Array:
        raise NotImplementedError

    def _quantile(self, p: Array) -> Array:
        raise NotImplementedError

    def _moment(self, k: int) -> Any:
        """E[T^k]."""
        raise NotImplementedError

    @classmethod
    def _start(cls, mean: float) -> tuple[float, ...]:
        """Starting values for a fit to data with about this mean."""
        raise NotImplementedError

    @classmethod
    def _other_starts(cls, mean: float, last: float) -> list[tuple[float, ...]]:
        """More starts, if the likelihood can have several peaks. `last` is the latest time."""
        return []


Member = TypeVar("Member", bound=Distribution)


def member_of(family: type[Member], theta: Iterable[Any]) -> Member:
    """A member made without checks: for a search, or with arrays as parameters."""
    member = family.__new__(family)
    member.__dict__.update(zip(family.parameter_names(), theta, strict=True))
    return member


def moment(family: type[Distribution], theta: Iterable[Any], j: int) -> Any:
    """E[X^j] at the parameters theta."""
    return member_of(family, theta)._moment(j)


def starting_values(
    family: type[Distribution], mean: float, last: float | None = None
) -> list[tuple[float, ...]]:
    """Where a search begins for data with about this mean; with the `last` time, every start."""
    return [family._start(mean), *([] if last is None else family._other_starts(mean, last))]


def evaluate(formula: Callable[[Array], Array], t: ArrayLike) -> Any:
    """Apply a formula to a number or an array, and give back the same kind."""
    values = as_floats(t, "t")
    # At 0 and at infinity the formulas pass through log(0) or overflow on the way to their limits.
    with np.errstate(all="ignore"):
        result = np.where(np.isnan(values), np.nan, formula(values.ravel()).reshape(values.shape))
    return result if values.ndim else float(result)


def require_family(family: Any) -> None:
    """Refuse anything but a family, with a word on the usual slips."""
    if isinstance(family, Distribution):
        name = type(family).__name__
        raise TypeError(f"Pass the family itself, {name}, not the one member {family}.")
    if not (isinstance(family, type) and issubclass(family, Distribution)):
        raise TypeError(
            f"The first argument must be a family, such as Weibull; got {type(family).__name__}."
        )


def require_member(dist: Any) -> None:
    """Refuse anything but one member of a family."""
    if not isinstance(dist, Distribution):
        raise TypeError(
            "Expected a distribution with values for its parameters, such as Weibull(2, 3) or "
            f"fit.distribution; got {getattr(dist, '__name__', type(dist).__name__)}."
        )
