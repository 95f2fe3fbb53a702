"""The iteration for Turnbull's estimate.

The likelihood is written in the increase h_j of the cumulative hazard over each innermost interval:

    log L = -sum_j c_j h_j + sum_i w_i log(1 - exp(-D_i)).

c_j is the number known to be at risk throughout interval j and to survive it. The second sum is
over the rows with an event, and D_i adds the h_j inside row i's own interval. This is concave in h,
late entry or not, so a point where no h_j can improve it is the maximum.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import isotonic_regression
from scipy.sparse.linalg import cg

from survlab._solvers.ranges import Ranges, sum_from_the_end
from survlab.data.ties import starts_new_time
from survlab.errors import FitError
from survlab.results import Array

_TOLERANCE = 1e-9  # of each score, as a share of the number exposed
_MAX_ITERATIONS = 2000


def innermost_intervals(lower: Array, upper: Array, entries: Array) -> tuple[Array, ...]:
    """Their two ends, and for each row how many lie before its entry, lower and upper."""
    seen, late = np.isfinite(upper), entries > 0
    values = np.unique(np.concatenate([lower, upper[seen], entries]))
    values = values[starts_new_time(values)]

    # Position 2k stands just before values[k] and 2k + 1 at it, so that an exact time is the
    # interval (2k, 2k + 1] and needs no case of its own.
    def position(times: Array) -> Array:
        return 2 * values.searchsorted(times, side="right") - 1

    high = position(upper)
    low = np.where(seen, np.minimum(position(lower), high - 1), position(lower))
    entry = np.where(late, np.minimum(position(entries), low), 0)
    opens, closes = np.unique(low), np.unique(np.append(high[seen], entry[late]))
    # An interval is innermost if it closes before the next one opens.
    following = np.append(closes, 2 * len(values))[closes.searchsorted(opens, side="right")]
    innermost = following <= np.append(opens[1:], 2 * len(values) - 1)
    opens, closes = opens[innermost], following[innermost]
    entered, first, stop = (closes.searchsorted(x, side="right") for x in (entry, low, high))
    return values[opens // 2], values[closes // 2], entered, first, stop


def best_jumps(
    entered: Array, first: Array, stop: Array, seen: Array, weights: Array, size: int
) -> Array:
    """The h_j of `size` intervals. Row i survives those from entered[i] to first[i] - 1 and, if
    its event is `seen`, has it in one from first[i] to stop[i] - 1."""
    surviving = Ranges(entered, first, size).by_position(weights)  # the c_j
    first, stop, weights = first[seen], stop[seen], weights[seen]

    def covered() -> Array:
        changes = np.bincount(first, minlength=size + 1) - np.bincount(stop, minlength=size + 1)
        return changes.cumsum()[:-1] > 0

    # Where somebody may fail and nobody is known to survive, h is infinite; that explains in full
    # every event that could have happened there. Where no other event could, h is 0.
    certain = covered() & (surviving == 0)
    count = np.append(0, certain.cumsum())
    rest = count[stop] == count[first]
    first, stop, weights = first[rest], stop[rest], weights[rest]
    jumps, free = np.where(certain, np.inf, 0.0), covered()
    if not free.any():
        return jumps
    # Number the free intervals afresh, and merge the rows that span the same ones.
    count = np.append(0, free.cumsum())
    pairs, which = np.unique(count[first] * len(count) + count[stop], return_inverse=True)
    first, stop = np.divmod(pairs, len(count))
    jumps[free] = _iterate(first, stop, np.bincount(which, weights), surviving[free])
    return jumps


def _iterate(first: Array, stop: Array, weights: Array, surviving: Array) -> Array:
    """EM alone crawls. Convex minorant (ICM) steps find the h_j that are 0, Newton's the rest."""
    size = len(surviving)
    single = stop - first == 1  # such rows need no difference of sums, which would lose digits

    def within(jumps: Array) -> Array:
        """For each row, the sum over its intervals."""
        cumulative = np.append(0, jumps.cumsum())
        return np.where(single, jumps[first], cumulative[stop] - cumulative[first])

    def over(values: Array) -> Array:
        """For each interval, the sum over the rows that span it."""
        wide = values * ~single
        changes = np.bincount(stop, wide, size + 1) - np.bincount(first, wide, size + 1)
        return sum_from_the_end(changes)[1:] + np.bincount(first, values * single, size)

    def odds(jumps: Array) -> Array:
        """The derivative of log(1 - exp(-D)) for each row."""
        return 1 / np.expm1(np.minimum(within(jumps), 700))  # exp(709) overflows

    def climb(jumps: Array, step: Array) -> Array:
        """Halve the step until it raises log L."""
        slope = odds(jumps)
        for _ in range(30):
            move = np.maximum(step, -jumps)
            # The change in log L, in a form that keeps its digits when the move is small.
            with np.errstate(all="ignore"):
                change = within(move)
                gain = weights @ np.log1p(-slope * np.expm1(-change)) - surviving @ move
                promised = weights @ (slope * change) - surviving @ move
            if gain >= 0.1 * promised > 0 and (within(jumps + move) > 0).all():  # a tenth will do
                return jumps + move
            step = step / 2
        return jumps

    def derivatives(jumps: Array) -> tuple[Array, Array]:
        """The score for each h_j, and minus the second derivative of each row's term."""
        slope = odds(jumps)
        return over(weights * slope) - surviving, weights * slope * (1 + slope)

    # Share each event equally among its intervals: for exact times this is already Kaplan-Meier.
    jumps = np.log1p(over(weights / (stop - first)) / surviving)
    possible = over(weights)  # the number who may have failed in each interval
    for iteration in range(_MAX_ITERATIONS):
        score, bend = derivatives(jumps)
        if (np.where(jumps > 0, np.abs(score), score) <= _TOLERANCE * (surviving + possible)).all():
            return jumps

        # ICM: a Newton step for H with a diagonal Hessian, made increasing by isotonic regression.
        diagonal = (np.bincount(first, bend, size + 1) + np.bincount(stop, bend, size + 1))[1:]
        diagonal = np.maximum(diagonal, 1e-8 * surviving)  # never 0
        target = jumps.cumsum() - np.diff(score, append=0) / diagonal
        cumulative = np.maximum(isotonic_regression(target, weights=diagonal).x, 0)
        jumps = climb(jumps, np.diff(cumulative, prepend=0) - jumps)

        # EM: multiply each h_j by (expected events) / (h_j times the number exposed).
        jumps = jumps * (over(weights * odds(jumps)) + possible) / (surviving + possible)

        if iteration % 5 == 4:  # it is the costly step, so it is taken less often
            jumps = climb(jumps, _newton_step(jumps, first, stop, *derivatives(jumps)))
    raise FitError(
        f"Turnbull's estimate did not converge in {_MAX_ITERATIONS} steps. Weights of very "
        "different sizes can cause this."
    )


def _newton_step(jumps: Array, first: Array, stop: Array, score: Array, bend: Array) -> Array:
    """Newton's step for the positive h_j. A row links only two values of H, so it is sparse."""
    positive = jumps > 1e-14  # any less is rounding error
    node = np.append(0, positive.cumsum())  # which distinct value of H precedes each interval
    links = sparse.csr_array((bend, (node[first], node[stop])), shape=(node[-1] + 1,) * 2)
    # Extra curvature, which vanishes at the maximum, keeps each step within about h_j.
    damping = np.abs(score[positive]) / jumps[positive]
    links = links + sparse.diags_array(damping, offsets=1)
    links = links + links.T
    diagonal = links.sum(axis=1)[1:]
    information = sparse.diags_array(diagonal) - links[1:, 1:]
    gradient = -np.diff(score[positive], append=0)
    with np.errstate(all="ignore"):  # a rough solution will do, since the step is checked
        change = cg(information, gradient, maxiter=500, M=sparse.diags_array(1 / diagonal))[0]
    step = np.zeros(len(score))
    step[positive] = np.diff(change, prepend=0)
    return step
