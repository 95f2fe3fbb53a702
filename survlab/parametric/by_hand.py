"""For likelihoods and derivatives that the user writes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from survlab._solvers.derivatives import STEP, gradient_and_hessian
from survlab._solvers.newton import NoMaximum, maximize
from survlab._solvers.objective import POSITIVE, Likelihood, natural_surface
from survlab.data.lifetimes import Lifetimes, as_lifetimes
from survlab.data.numbers import as_float
from survlab.distributions.base import Distribution
from survlab.distributions.hazard import as_names
from survlab.distributions.likelihood import as_derivative, data_for, likelihood_of
from survlab.errors import FitError
from survlab.inference.fit import Fit
from survlab.results import Array, Result

UserFunction = Callable[..., Any]


def maximize_likelihood(
    loglik: UserFunction,
    start: Mapping[str, float],
    *,
    positive: Iterable[str] = (),
    score: UserFunction | None = None,
    hessian: UserFunction | None = None,
    data: Lifetimes | None = None,
) -> Fit:
    """The theta that maximises a log-likelihood l that you wrote, with covariance I_obs^-1.

    Newton's method repeats the step -l''(theta)^-1 U(theta), where U is the score, until U is 0.
    I_obs is -l'' there.

    `loglik`, and `score` and `hessian` if you have them, receive the parameters by name. `start`
    maps each name to a starting value, and `positive` names those that must stay above 0. Passing
    the `data` that `loglik` uses lets a test refuse to compare fits to different data.

    >>> fit = maximize_likelihood(
    ...     lambda rate: 54 * np.log(rate) - 11 * rate, {"rate": 1.0}, positive=["rate"]
    ... )
    >>> print(fit.params["rate"].round(4), fit.cov.loc["rate", "rate"].round(4))
    4.9091 0.4463
    """
    likelihood, x = _likelihood(loglik, start, positive, score, hessian)
    given = {"score": score, "hessian": hessian}
    try:
        found = maximize(likelihood, x)  # theta, l(theta) and I_obs^-1
    except NoMaximum as failure:
        advice = "Check also that the function is the log-likelihood and not its negative"
        advice += ", and try check_derivatives on the Hessian." if hessian else "."
        raise FitError(f"{failure} {advice}") from None
    return Fit(
        likelihood,
        found,
        model="Your model",
        data=None if data is None else as_lifetimes(data, allow_negative=True),
        derivatives={role: "supplied" if f else "numerical" for role, f in given.items()},
    )


def _likelihood(
    loglik: UserFunction,
    start: Mapping[str, float],
    positive: Iterable[str],
    score: UserFunction | None,
    hessian: UserFunction | None,
) -> tuple[Likelihood, Array]:
    if not isinstance(start, Mapping | pd.Series) or len(start) == 0:
        raise TypeError("Give each parameter a name and a value, as in {'rate': 1.0}.")
    names = tuple(start.keys())
    bounds = dict.fromkeys(as_names(positive, names), POSITIVE)
    start = {name: as_float(value, name) for name, value in start.items()}
    for name in bounds:
        if not start[name] > 0:
            raise ValueError(f"{name} is declared positive, but starts at {start[name]}.")

    def value(x: Array) -> float:
        result = loglik(**dict(zip(names, x, strict=True)))
        if result is None or np.size(result) != 1:
            raise TypeError("The log-likelihood must return one number: the sum over the rows.")
        return float(np.asarray(result).item())

    def derivative(f: UserFunction | None, order: int) -> Any:
        return f and (lambda x: as_derivative(f(**dict(zip(names, x, strict=True))), names, order))

    formulas = derivative(score, 1), derivative(hessian, 2)
    likelihood = Likelihood(names, value, *formulas, bounds, supplied_score=score is not None)
    x = np.array([start[name] for name in names])
    likelihood.try_once(x)
    return likelihood, x


class DerivativeCheck(Result):
    """Derivatives by formula beside numerical ones. `ok` says whether they all agree."""

    ok: bool
    _rows: pd.DataFrame

    def __init__(self, rows: pd.DataFrame) -> None:
        self._set(_rows=rows, ok=bool(rows["agrees"].all()))

    def table(self) -> pd.DataFrame:
        """A row for each entry of the score and the Hessian."""
        return self._rows.copy()

    def __bool__(self) -> bool:
        return self.ok

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        wrong = ", ".join(self._rows.index[~self._rows["agrees"]])
        heading = "The derivatives agree" if self.ok else f"The derivatives differ in {wrong}"
        return heading, self._rows, ()


def check_derivatives(
    model: Distribution | UserFunction,
    at: Any,
    *,
    score: UserFunction | None = None,
    hessian: UserFunction | None = None,
) -> DerivativeCheck:
    """Compare a hand-made score and Hessian with central differences of the log-likelihood.

    `check_derivatives(dist, data)` checks the formulas of a family at one member, and
    `check_derivatives(loglik, {name: value}, score=..., hessian=...)` those for a log-likelihood
    of your own. Choose a point away from the maximum, and avoid values of 1: a missing factor
    does not show in a score of 0, nor a wrong power in a 1.

    >>> def loglik(rate):
    ...     return 54 * np.log(rate) - 11 * rate
    >>> check_derivatives(loglik, {"rate": 2.0}, score=lambda rate: 54 / rate + 11).ok
    False
    """
    if isinstance(model, Distribution):
        if score or hessian:
            raise TypeError("Give the score and Hessian of a family to from_hazard.")
        likelihood = likelihood_of(type(model), data_for(type(model), at))
        x = np.array(list(model.params.values()))
    else:
        likelihood, x = _likelihood(model, at, (), score, hessian)
    if likelihood.score is None and likelihood.hessian is None:
        raise ValueError("There is nothing to check: neither a score nor a Hessian was given.")
    if not np.isfinite(likelihood(x)):
        raise ValueError("The log-likelihood is not finite at this point. Choose another.")

    names, rows = likelihood.names, {}
    with np.errstate(all="ignore"):
        scale = natural_surface(likelihood, x).size(x)
        first, second = gradient_and_hessian(likelihood, x, scale)
        # An entry near 0 is judged against the size that the curvature sets for it.
        size = np.sqrt(np.abs(np.diag(second)) + 1e-6 / (STEP * scale) ** 2)
        if likelihood.score is not None:
            for i, value in enumerate(likelihood.score(x)):
                rows[f"score[{names[i]}]"] = value, first[i], size[i]
        if likelihood.hessian is not None:
            values = likelihood.hessian(x)
            for i, j in product(range(len(x)), repeat=2):
                entry = values[i, j], second[i, j], size[i] * size[j]
                rows[f"hessian[{names[i]}, {names[j]}]"] = entry
    table = pd.DataFrame(rows, index=["formula", "numerical", "size"]).T
    tolerance = 1e-5 * (table.pop("size") + table["numerical"].abs())
    table["agrees"] = (table["formula"] - table["numerical"]).abs() <= tolerance
    return DerivativeCheck(table)
