"""The delta method."""

import inspect
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from survlab._solvers import derivatives
from survlab.inference.estimate import Estimate, arrays_of, log_limits, named_values
from survlab.results import Array


def delta_method(
    g: Callable[..., Any], estimate: Estimate, *, jacobian: Callable[..., Any] | None = None
) -> Estimate:
    """The estimate of g(parameters), with covariance J V J'.

    For one value this is grad(g)' V grad(g), and with one parameter se(g) = |g'(theta)| se(theta).
    V is the covariance of the parameters theta, and J holds the derivatives of g at the estimate:
    a row for each value of g, a column for each parameter.

    `g` receives the parameters by name and returns a number (named "value"), an array or a dict.
    `jacobian`, called in the same way, returns J; without it J is numerical.

    >>> mean = delta_method(lambda rate: 1 / rate, Estimate({"rate": 0.5}, [[0.01]]))
    >>> print(mean.params["value"], mean.se["value"].round(6))
    2.0 0.4
    """
    if not isinstance(estimate, Estimate):
        raise TypeError("delta_method(g, estimate) needs a fit or an Estimate(params, cov).")
    theta, se, V = arrays_of(estimate)
    names, values, change = _evaluate(_by_name(g, estimate.names), theta)
    scale = np.where(np.isfinite(se), se, np.where(theta == 0, 1, np.abs(theta)))
    if jacobian is None:
        J = derivatives.checked_jacobian(change, theta, scale)
    else:
        J = _as_jacobian(_by_name(jacobian, estimate.names)(theta), (len(values), len(theta)))
    _warn_of_zero_gradient(names, np.abs(J) @ scale, change, theta, scale)

    # A parameter without a standard error spoils only the values that depend on it.
    V, unknown = np.nan_to_num(V), (J[:, np.isnan(se)] != 0).any(axis=1)
    cov = J @ V @ J.T
    np.fill_diagonal(cov, np.maximum(np.diag(cov), 0))  # rounding may leave a variance below 0
    cov[unknown, :] = cov[:, unknown] = np.nan
    notes = estimate.notes if unknown.any() else ()
    return Estimate._unchecked(names, values, (cov + cov.T) / 2, notes)


def delta_covariance(J: Array, V: Array) -> Array:
    """J V J' for a Jacobian that is known, or for each of many."""
    return J @ V @ J.mT


def delta_se(gradients: Array, V: Array) -> Array:
    """The standard error for each row of gradients, without the covariances between rows."""
    return np.sqrt(delta_covariance(gradients[:, None, :], V).ravel())


def delta_band(g: Callable[[Array], Array], estimate: Estimate, z: float) -> list[Array]:
    """A positive curve g(theta), and pointwise limits by the delta method for its logarithm.

    There are no limits if the estimate has no standard errors.
    """
    theta, se, V = arrays_of(estimate)
    free, curve = se > 0, g(theta)
    if np.isnan(se).any() or not free.any():
        return [curve]
    scale = np.where(theta > 0, np.minimum(se, theta), se)  # so that no step passes 0
    moves = np.eye(len(theta))[free]
    J = derivatives.jacobian(
        lambda u: np.log(g(theta + u @ moves)), np.zeros(len(moves)), scale[free]
    )
    se_of_log = delta_se(J, V[np.ix_(free, free)])
    return [curve, *log_limits(curve, np.where((curve > 0) & np.isfinite(curve), se_of_log, 0), z)]


def _evaluate(g: derivatives.Function, theta: Array) -> tuple[Any, Array, derivatives.Function]:
    """The names and values of g at the estimate, and its change from there as a function."""
    with np.errstate(all="ignore"):
        names, values = named_values(g(theta))
    if not np.isfinite(values).all():
        bad = int(np.argmin(np.isfinite(values)))
        raise ValueError(
            f"g gives {values[bad]} for {names[bad]!r} at the estimate, so it has no derivative "
            "there and no standard error."
        )

    def change(point: Array) -> Array:
        try:
            with np.errstate(all="ignore"):
                return named_values(g(point))[1] - values
        except (ValueError, ArithmeticError):  # outside the parameter space
            return np.full(len(values), np.nan)

    return names, values, change


def _as_jacobian(given: Any, shape: tuple[int, int]) -> Array:
    J = np.atleast_2d(np.asarray(given, dtype=float))
    J = J.T if shape[1] == len(J) == 1 else J
    if J.shape != shape:
        raise ValueError(
            f"jacobian must have shape {shape}: a row for each value of g, a column for each "
            f"parameter. Got {J.shape}."
        )
    return J


def arguments_of(function: Callable[..., Any]) -> tuple[list[inspect.Parameter], list[str]]:
    """A user's function's arguments, and the names of those that it cannot do without."""
    try:
        arguments = list(inspect.signature(function).parameters.values())
    except ValueError:  # a built-in with no signature
        return [], []
    single = [a for a in arguments if a.kind not in (a.VAR_KEYWORD, a.VAR_POSITIONAL)]
    return arguments, [a.name for a in single if a.default is a.empty]


def _by_name(function: Callable[..., Any], names: tuple[Any, ...]) -> Callable[[Array], Any]:
    """Call a function of named parameters with an array. It need not take all of them."""
    if not all(isinstance(name, str) for name in names):
        return lambda x: function(*x)
    arguments, needed = arguments_of(function)
    if not arguments or arguments[0].kind is inspect.Parameter.POSITIONAL_ONLY:
        return lambda x: function(*x[: len(x) if isinstance(function, np.ufunc) else 0])
    if not set(needed) <= set(names):
        raise TypeError(
            f"The function takes {needed}, but it receives the parameters by name, and they are "
            f"called {list(names)}."
        )
    takes_all = any(a.kind is a.VAR_KEYWORD for a in arguments)
    used = [(i, n) for i, n in enumerate(names) if takes_all or n in [a.name for a in arguments]]
    return lambda x: function(**{name: x[i] for i, name in used})


def _warn_of_zero_gradient(
    names: tuple[Any, ...], linear: Array, f: derivatives.Function, x: Array, scales: Array
) -> None:
    """Warn where g moves with the parameters although its tangent does not."""
    moves = [*np.diag(scales), scales] if len(x) > 1 else [scales]
    change = np.fmax.reduce([np.abs(f(x + move / 100)) for move in moves])
    flat = linear < 1e-3 * change if linear.any() or not scales.any() else linear == 0
    if flat.any():
        warnings.warn(
            f"The gradient of {names[int(np.argmax(flat))]!r} is zero at the estimate, so the "
            "first-order delta method does not apply and its standard error of 0 is not to be "
            "believed. Use a bootstrap or a second-order expansion.",
            stacklevel=3,
        )
