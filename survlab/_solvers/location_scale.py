"""The derivatives of a regression in which a row sees the coefficients only through its location.

So each row's term is differentiated by two numbers, its location mu and log(sigma), however many
columns there are, and the chain rule does the rest.
"""

from collections.abc import Callable

import numpy as np

from survlab._solvers.derivatives import gradient_and_hessian
from survlab._solvers.objective import Likelihood
from survlab.results import Array


def likelihood_of_terms(
    terms: Callable[[Array, float], Array], x: Array, names: tuple[str, ...], *, concave: bool
) -> Likelihood:
    """The sum of `terms(mu, sigma)`, in theta = (b0, b, log sigma), where mu = b0 + x'b.

    If the names stop short of log sigma, then sigma is 1.
    """
    X, k = np.column_stack([np.ones(len(x)), x]), len(names)
    latest: dict[bytes, tuple[Array, Array]] = {}  # the score and the Hessian are found together

    def split(theta: Array) -> tuple[Array, float]:
        return X @ theta[: X.shape[1]], np.exp(theta[X.shape[1] :].sum())

    def derivatives(theta: Array) -> tuple[Array, Array]:
        if found := latest.get(theta.tobytes()):
            return found
        mu, sigma = split(theta)
        # Both have a row for each row of X; after that, index 0 is mu and 1 is log sigma.
        first, second = gradient_and_hessian(
            lambda move: terms(mu + move[0], sigma * np.exp(move[1])),
            np.zeros(2),
            np.array([sigma, 1]),
        )
        score = np.append(X.T @ first[:, 0], first[:, 1].sum())
        by_b, mixed = X.T * second[:, 0, 0] @ X, X.T @ second[:, 0, 1:]
        hessian = np.block([[by_b, mixed], [mixed.T, second[:, 1, 1].sum()]])
        latest.clear()
        return latest.setdefault(theta.tobytes(), (score[:k], hessian[:k, :k]))

    return Likelihood(
        names,
        lambda theta: terms(*split(theta)).sum(),
        lambda theta: derivatives(theta)[0],
        lambda theta: derivatives(theta)[1],
        neutral=dict.fromkeys(names[1:], 0.0),
        concave=concave,
    )
