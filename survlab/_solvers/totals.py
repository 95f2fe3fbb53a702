"""A censored log-likelihood from the hazard at a few hundred fixed times, however many the rows.

With u = log t, both log h and the integrand h(t) t of H are close to polynomials on short panels
of u. The sum of log h over the events, and the sum of H over the rows, are then weighted sums of
their values at the panels' nodes, and the weights depend on the data alone.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial import legendre

from survlab._solvers.quadrature import DEGREE, POSITIONS, TOWARDS_ZERO, power_tail
from survlab.results import Array

_WIDEST, _FEWEST = 0.25, 24  # panels among the data: their width in log time, and their number
_TOLERANCE = 1e-9  # for the last terms, as a share of the sums; the error itself is far smaller
# From the values at a panel's nodes to the Legendre coefficients of the polynomial through them.
_COEFFICIENTS = np.linalg.inv(legendre.legvander(2 * POSITIONS - 1, DEGREE))
# Column k holds the Legendre coefficients of the integral of P_k from -1 to x.
_INTEGRALS = legendre.legint(np.eye(DEGREE + 1), lbnd=-1)


class Totals:
    """l = sum of d log h(t) - sum of c H(t), over positive times t with weights d and c.

    >>> t, ones = np.array([1.0, 2.0, 5.0]), np.ones(3)
    >>> round(Totals(t, ones, ones).loglik(np.log), 9)  # h(t) = t, so H(t) = t^2 / 2
    -12.697414907
    """

    def __init__(self, t: Array, d: Array, c: Array, breakpoints: Sequence[float] = ()) -> None:
        u = np.log(t)
        breaks = np.log([point for point in breakpoints if 0 < point < t.max()])
        first, last = min(u.min(), breaks.min(initial=np.inf)), u.max()
        among = np.linspace(first, last, max(_FEWEST, int((last - first) / _WIDEST) + 2))
        cuts = np.unique(np.concatenate([first - TOWARDS_ZERO, among, breaks]))
        left, width = cuts[:-1], np.diff(cuts)
        panel = np.searchsorted(cuts, u) - 1
        # P_0 to P_11 at each time's place in its panel: a row a polynomial, a column a time.
        P = legendre.legvander(2 * (u - left[panel]) / width[panel] - 1, DEGREE + 1).T

        def moments(weights: Array, rows: Array) -> Array:
            """The weighted sums of these rows of P in each panel: a row a panel."""
            return np.array([np.bincount(panel, weights * row, len(left)) for row in rows]).T

        # At a jump only the hazard itself knows which side counts, so such times are nodes too.
        at_break = np.isin(t, breakpoints) & (d > 0)
        self._own_times, where = np.unique(t[at_break], return_inverse=True)
        self._own_weights = np.bincount(where, d[at_break])
        of_events, of_rows = moments(np.where(at_break, 0, d), P[:-1]), moments(c, P)

        ending = of_rows[:, 0]  # the weight that ends in each panel, and that outlasts it
        beyond = ending[::-1].cumsum()[::-1] - ending
        by_coefficient = of_rows @ _INTEGRALS / 2
        by_coefficient[:, 0] += beyond
        nodes = np.exp(left[:, None] + width[:, None] * POSITIONS)
        self._before, self._total = np.exp([cuts[0] - 1, cuts[0]]), c.sum()
        self._times = np.concatenate([nodes.ravel(), self._before, self._own_times])
        self._stretch = nodes * width[:, None]  # dt for each node, over a panel of length 1
        self._has_events = of_events[:, 0] > 0
        self._of_log_h = of_events[self._has_events] @ _COEFFICIENTS
        self._of_h = by_coefficient @ _COEFFICIENTS
        # The weight that an error in a panel can have, in each of the two sums.
        self._events = of_events[self._has_events, 0]
        self._at_risk = np.abs(beyond) + np.bincount(panel, np.abs(c), len(left))

    def loglik(self, log_hazard: Callable[[Array], Array]) -> float | None:
        """l; or None, if the hazard is too rough on some panel for a polynomial to follow it."""
        values, size = log_hazard(self._times), self._stretch.size
        log_h = values[:size].reshape(self._stretch.shape)
        h, log_h = np.exp(log_h) * self._stretch, log_h[self._has_events]
        tail = power_tail(*np.exp(values[size : size + 2]) * self._before)
        sum_H = np.vdot(self._of_h, h) + self._total * tail
        sum_log_h = np.vdot(self._of_log_h, log_h) + self._own_weights @ values[size + 2 :]
        highest = _COEFFICIENTS[-2:].T  # the last two Legendre terms show the error
        error = (self._at_risk @ np.abs(h @ highest) + self._events @ np.abs(log_h @ highest)).sum()
        value = float(sum_log_h - sum_H)
        is_sound = np.isfinite(value) and error <= _TOLERANCE * (self._events.sum() + sum_H)
        return value if is_sound else None
