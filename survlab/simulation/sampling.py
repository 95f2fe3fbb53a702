"""The sampling distribution of an estimator, by simulation."""

from collections.abc import Callable
from typing import Any

from survlab.distributions.base import Distribution
from survlab.results import Seed
from survlab.simulation.censoring import sampler
from survlab.simulation.replicates import Estimator, Replicates, as_replicates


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
    return Estimator(estimator, family, type(dist)).fit_stacks(
        draw, int(n), count, complete=not censoring
    )
