"""The log-likelihood of log T = x'b + sigma W under any censoring, with its exact derivatives.

Every row's term is a function g of z = (log t - x'b) / sigma. With theta = (b, log sigma), the
gradient of z is -a, where a = (x / sigma, z). So the score is the sum of -g' a, and the Hessian is
that of g'' a a', plus a part from the second derivatives of z that the score already holds.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit, log_ndtr

from survlab.results import Array

# g, g' and g'' at each z. The derivatives are put off, since a search mostly wants g alone.
Term = Callable[[Array], tuple[Array, Callable[[], tuple[Array, Array]]]]
_LOG_ROOT_TWO_PI = np.log(2 * np.pi) / 2


class Noise(NamedTuple):
    """The distribution of W, by its log density and its log survival function."""

    log_f: Term
    log_S: Term


def _extreme_log_f(z: Array) -> tuple[Array, Callable]:
    H = np.exp(z)
    return z - H, lambda: (1 - H, -H)


def _extreme_log_S(z: Array) -> tuple[Array, Callable]:
    g = -np.exp(z)
    return g, lambda: (g, g)


def _logistic_log_f(z: Array) -> tuple[Array, Callable]:
    g = -np.abs(z) - 2 * np.log1p(np.exp(-np.abs(z)))
    return g, lambda: (-np.tanh(z / 2), -2 * np.exp(g))


def _logistic_log_S(z: Array) -> tuple[Array, Callable]:
    g = -np.maximum(z, 0) - np.log1p(np.exp(-np.abs(z)))
    return g, lambda: (-(F := expit(z)), -F * np.exp(g))


def _normal_log_f(z: Array) -> tuple[Array, Callable]:
    return -0.5 * z * z - _LOG_ROOT_TWO_PI, lambda: (-z, np.full(len(z), -1.0))


def _normal_log_S(z: Array) -> tuple[Array, Callable]:
    g = log_ndtr(-z)
    return g, lambda: (-(h := np.exp(-0.5 * z * z - _LOG_ROOT_TWO_PI - g)), h * (z - h))


EXTREME_VALUE = Noise(_extreme_log_f, _extreme_log_S)
LOGISTIC = Noise(_logistic_log_f, _logistic_log_S)
NORMAL = Noise(_normal_log_f, _normal_log_S)


class _Times(NamedTuple):
    """Some rows: the log `y` of a time, the weight `w`, and in `X` a column of covariates."""

    y: Array
    w: Array
    X: Array


class LocationScale:
    """`loglik`, `score` and `hessian` in theta = (b, log sigma). Without the last, sigma is 1.

    x has a row for each observation; b starts with the intercept. A lifetime lies between
    exp(log_t) and exp(log_u), and enters at exp(log_e).

    >>> y, ones = np.array([0.0, 2.0]), np.ones(2)
    >>> model = LocationScale(NORMAL, np.empty((2, 0)), y, y, -np.inf * ones, ones)
    >>> model.score(np.array([0.0, 0.0])).tolist()
    [2.0, 2.0]
    """

    def __init__(
        self, W: Noise, x: Array, log_t: Array, log_u: Array, log_e: Array, weights: Array
    ) -> None:
        def times(y: Array, chosen: Array, sign: int = 1) -> _Times:
            rows = np.flatnonzero(chosen)
            X = np.array([np.ones(len(rows)), *(column[rows] for column in x.T)])
            return _Times(y[rows], sign * weights[rows], X)

        event = log_t == log_u
        interval, started = ~event & (log_u < np.inf), log_t > -np.inf
        events = times(log_t, event)
        # An interval is S(t) times 1 - S(u) / S(t), and late entry divides by S(e).
        parts = [(W.log_f, events), (W.log_S, times(log_t, ~event & started))]
        parts += [(W.log_S, times(log_e, log_e > -np.inf, sign=-1))]
        self._parts = [(term, rows) for term, rows in parts if len(rows.y)]
        self._W, self._k = W, 1 + x.shape[1]
        self._d, self._sum_log_t = events.w.sum(), events.w @ events.y
        self._lower, self._upper = (
            times(np.where(started, log_t, 0), interval),
            times(log_u, interval),
        )
        self._started = started[interval]  # otherwise S(t) is 1, whatever theta is
        self._theta: Array | None = None  # the last point, whose derivatives often follow
        self._found: tuple[Array, Array] | None = None

    def loglik(self, theta: Array) -> float:
        self._move_to(theta)
        return float(self._value)

    def score(self, theta: Array) -> Array:
        return self._derivatives(theta)[0][: len(theta)]

    def hessian(self, theta: Array) -> Array:
        return self._derivatives(theta)[1][: len(theta), : len(theta)]

    def _move_to(self, theta: Array) -> None:
        if self._theta is not None and np.array_equal(theta, self._theta):
            return
        b, log_sigma = theta[: self._k], theta[self._k :].sum()
        self._theta, self._sigma, self._found = None, np.exp(log_sigma), None

        def at(term: Term, rows: _Times) -> tuple[Array, Array, Callable]:
            z = (rows.y - (b @ rows.X if len(b) > 1 else b)) / self._sigma
            return z, *term(z)

        self._terms = [(rows, *at(term, rows)) for term, rows in self._parts]
        self._value = sum(rows.w @ g for rows, _, g, _ in self._terms)
        self._value -= self._d * log_sigma + self._sum_log_t
        if len(self._started):
            self._ends = [at(self._W.log_S, rows) for rows in (self._lower, self._upper)]
            self._gap = self._ends[0][1] * self._started - self._ends[1][1]  # H(u) - H(t)
            self._value += self._lower.w @ np.log(-np.expm1(-self._gap))
        self._theta = theta.copy()

    def _derivatives(self, theta: Array) -> tuple[Array, Array]:
        self._move_to(theta)
        if self._found is not None:
            return self._found
        k = self._k
        score, hessian = np.zeros(k + 1), np.zeros((k + 1, k + 1))

        def add(X: Array, z: Array, first: Array, second: Array) -> None:
            """The sums of -g' a and of g'' a a', but for the division by sigma."""
            score[:k] -= X @ first
            score[k] -= z @ first
            hessian[:k, :k] += (X * second) @ X.T
            hessian[:k, k] += X @ (second := second * z)
            hessian[k, k] += z @ second

        for rows, z, _, slopes in self._terms:
            first, second = slopes()
            add(rows.X, z, rows.w * first, rows.w * second)
        if len(self._started):
            # log(1 - exp(-gap)) has the derivatives r and -r (1 + r) by the gap.
            X, w, r = self._lower.X, self._lower.w, 1 / np.expm1(self._gap)
            of_gap = np.zeros((k + 1, len(r)))  # its gradient, times r
            for sign, (z, _, slopes) in zip((self._started, -1), self._ends, strict=True):
                first, second = (np.where(r > 0, sign * r * slope, 0) for slope in slopes())
                add(X, z, w * first, w * second)
                of_gap -= np.vstack([X, z]) * first
            hessian -= (of_gap * np.where(r > 0, w * (1 + 1 / r), 0)) @ of_gap.T

        unit = np.append(np.full(k, 1 / self._sigma), 1)
        score, hessian = score * unit, hessian * np.outer(unit, unit)
        hessian[:, k] -= score  # z's second derivatives by log sigma and anything are a
        hessian[k, :k] = hessian[:k, k]
        score[k] -= self._d
        self._found = score, hessian
        return self._found
