"""An estimator over many samples: all at once where it has a solver, else one by one."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from survlab._solvers.stacks import Solver, solve_all
from survlab.data.numbers import as_count, refuse_above
from survlab.distributions.base import Distribution, require_family
from survlab.distributions.elementary import Normal, Poisson
from survlab.distributions.likelihood import data_for
from survlab.errors import DataError, FitError
from survlab.inference.delta import arguments_of
from survlab.inference.estimate import Estimate, arrays_of, named_values
from survlab.parametric.fitting import SOLVERS
from survlab.parametric.moments import method_of_moments
from survlab.results import Array, Seed
from survlab.simulation.censoring import Draw, as_data, sampler

CHUNK = 40_000  # values drawn and fitted at a time, which bounds the memory
PATIENCE = 2  # seconds before a progress bar appears
MOST_REPLICATES = 10**7
MOST_DRAWS = 10**10  # in all the replicates together


class Replicates(pd.DataFrame):
    """A DataFrame of estimates, with a row a replicate and a column a parameter.

    `se` is a DataFrame of the same shape, with each replicate's own standard errors (NaN if the
    estimator gives none). A replicate with no estimate is a row of NaN: `failures` counts them,
    and `reasons` maps each cause to its count. A selection of rows is a plain DataFrame.
    """

    _metadata = ["se", "failures", "reasons"]
    se: pd.DataFrame
    failures: int
    reasons: dict[str, int]

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n{self._count()}"

    def _repr_html_(self) -> str:
        return f"{super()._repr_html_() or ''}<p>{self._count()}</p>"

    def _count(self) -> str:
        return f"No estimate in {self.failures} of {len(self)} replicates."


def sampling_distribution(
    estimator: Callable[..., Any],
    dist: Distribution,
    n: int,
    *,
    censoring: float = 0.0,
    replicates: int = 1000,
    seed: Seed = None,
    family: type[Distribution] | None = None,
    cap: bool = False,
) -> Replicates:
    """Simulate many samples of size n from `dist`, and apply the estimator to each.

    The estimator is a function of (family, data), such as `mle`, or of the data alone. It fits the
    family of `dist` unless `family` names another, and returns a fit, a number, an array or a dict.
    The result is a DataFrame with a row a replicate, whose `.se` holds the standard errors. A
    replicate with no estimate is NaN, and is counted in `.failures`.

    The library's estimators fit all replicates at once for the families that the course simulates.
    Any other runs in a loop, with a progress bar if that takes long.

    >>> from survlab import Weibull, mle
    >>> estimates = sampling_distribution(mle, Weibull(2, 3), 200, censoring=0.3, seed=1)
    >>> estimates.mean().round(1).to_dict(), estimates.failures
    ({'shape': 2.0, 'scale': 3.0}, 0)
    """
    draw = sampler(dist, n, censoring, seed, cap)
    count = as_replicates(replicates, n)
    return Estimator(estimator, family, type(dist)).fit_drawn(
        draw, int(n), count, complete=not censoring
    )


def as_replicates(replicates: int, n: float) -> int:
    """The number of replicates, if that many of n rows each can be done in hours."""
    count = as_count(replicates, "replicates", MOST_REPLICATES)
    refuse_above(MOST_DRAWS, count * float(n), "The size of a sample times replicates")
    return count


class Estimator:
    """An estimator as a function of the data and any covariates, however it was handed in."""

    def __init__(
        self,
        function: Callable[..., Any],
        family: Any,
        default_family: Any = None,
        *,
        with_covariates: bool = False,
    ) -> None:
        if not callable(function) or isinstance(function, type):
            raise TypeError(f"The estimator must be a function, such as mle; got {function!r}.")
        needs = arguments_of(function)[1]
        if "covariates" in needs[1:] and not with_covariates:
            raise TypeError(
                "This estimator needs covariates. Pass them to bootstrap as covariates=."
            )
        if isinstance(function, partial) and len(function.args) == 1 and not function.keywords:
            self.function, self.family = function.func, function.args[0]
        elif family is not None or len(needs) > 1 + with_covariates:
            self.function, self.family = function, family or default_family
            if self.family is None:
                raise TypeError("Say which family the estimator should fit, as in family=Weibull.")
            require_family(self.family)
        else:
            self.function, self.family = function, None

    def __call__(self, *data: Any) -> Any:
        return self.function(*data) if self.family is None else self.function(self.family, *data)

    def solver(self, complete: bool) -> Solver | None:
        """The solver that fits many right-censored samples at once, if there is one."""
        refused = self.function is method_of_moments and not complete  # the loop will say why
        if refused or not isinstance(self.function, Hashable):
            return None
        return SOLVERS.get((self.function, self.family))

    def fit_drawn(
        self, draw: Draw, n: int, count: int, *, complete: bool, plain_numbers: bool = False
    ) -> Replicates:
        """Fit `count` samples of size n, which `draw` makes a chunk at a time."""
        size = max(1, CHUNK // n)
        chunks = (draw(min(size, count - done)) for done in range(0, count, size))
        solver, parts = self.solver(complete), []
        if solver is None:
            samples = (sample for chunk in chunks for sample in zip(*chunk, strict=True))
            each = ((t if plain_numbers else as_data(t, event),) for t, event in samples)
            return self.fit_each(each, count)
        with _progress(count) as bar:
            for time, event in chunks:
                if self.family in (Normal, Poisson) or time.min() < 0:
                    data_for(self.family, as_data(time.ravel(), event.ravel()))  # as one fit would
                parts.append(solve_all(solver, time, event))
                bar.update(len(time))
        values, se, reasons = (np.concatenate(part) for part in zip(*parts, strict=True))
        return _collect(self.family.parameter_names(), values, se, reasons)

    def fit_each(
        self, samples: Iterable[tuple[Any, ...]], count: int, needed: tuple[Any, ...] = ()
    ) -> Replicates:
        """Fit the samples in a loop. Each is the data, and then any covariates.

        An estimate that lacks one of the `needed` names counts as a failure.
        """
        outcomes, refused = [], 0
        with _progress(count) as bar:
            for data in samples:
                row, se, reason = {}, {}, ""
                try:
                    result = self(*data)
                except (FitError, DataError) as failure:
                    reason, refused = str(failure), refused + isinstance(failure, DataError)
                else:
                    names, values = named_values(result)
                    row = dict(zip(names, values, strict=True))
                    if isinstance(result, Estimate):
                        se = dict(zip(names, arrays_of(result)[1], strict=True))
                    reason = _why_unusable(row, needed)
                outcomes.append((row, se, reason))
                bar.update()
        rows, errors, reasons = zip(*outcomes, strict=True)
        if refused == count:  # not bad luck, but an estimator that does not suit the data
            raise DataError(reasons[0])
        known = isinstance(self.family, type) and issubclass(self.family, Distribution)
        names = tuple(dict.fromkeys(name for row in rows for name in row))
        names = names or (self.family.parameter_names() if known else ("value",))
        both = np.array([[[x.get(n, np.nan) for n in names] for x in xs] for xs in (rows, errors)])
        return _collect(names, both[0], both[1], np.array(reasons, object))


def _why_unusable(row: dict[Any, float], needed: tuple[Any, ...]) -> str:
    # If it is the reference level that was not drawn, the others change their meaning.
    if absent := [name for name in needed if name not in row]:
        return f"There is no estimate of {absent[0]!r}, as when a level is not drawn."
    return "The estimator returned NaN." if np.isnan(list(row.values())).all() else ""


def _progress(count: int) -> tqdm:
    return tqdm(total=count, desc="Replicates", delay=PATIENCE, leave=False)


def _collect(names: tuple[Any, ...], values: Array, se: Array, reasons: Array) -> Replicates:
    failed = reasons != ""
    values[failed] = se[failed] = np.nan
    table = Replicates(values, columns=list(names))
    table.se = pd.DataFrame(se, columns=list(names))
    table.failures, table.reasons = int(failed.sum()), dict(Counter(reasons[failed]))
    return table
