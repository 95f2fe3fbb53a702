import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx
from scipy.optimize import isotonic_regression

import survlab as sl

intervals = sl.Lifetimes.from_intervals


def test_all_mass_on_the_innermost_interval():
    curve = sl.turnbull(intervals([1, 2], [5, np.inf]))
    assert curve.table().to_numpy().tolist() == [[2, 5, 1, 0]]
    assert curve.sf_bounds([2, 3, 5, np.inf]).to_numpy().tolist() == [
        [1, 1],
        [0, 1],
        [0, 0],
        [0, 0],
    ]
    assert "undetermined" in repr(curve)
    with pytest.raises(sl.DataError, match=r"inside the innermost interval \(2, 5\]"):
        sl.turnbull(curve.data, start=3)


def test_overlapping_intervals_by_hand():
    # The likelihood is p^2 (1 - p) for the mass p on (0, 1]; the row (0, 3] is certain.
    curve = sl.turnbull(intervals([0, 0, 2], [1, 3, 3], weights=[2, 5, 1]))
    assert_allclose(curve.mass, [2 / 3, 1 / 3])
    assert curve.loglik == approx(np.log(4 / 27))


def test_the_tail_beyond_the_last_sighting_is_undetermined():
    curve = sl.turnbull(intervals([0, 2], [1, np.inf]))
    assert_allclose(curve.sf_bounds([2, 3]), [[0.5, 0.5], [0, 0.5]])
    assert curve.quantile(0.9) == np.inf


def test_equals_kaplan_meier_on_right_censored_data(weighted):
    t = np.arange(0, 40, 0.5)
    assert_allclose(sl.turnbull(weighted).sf(t), sl.kaplan_meier(weighted).sf(t), atol=1e-12)


def test_current_status_data_give_the_isotonic_regression():
    rng = np.random.default_rng(1)
    visit = np.sort(rng.uniform(0, 2, 5000))
    failed = rng.weibull(2, 5000) <= visit
    curve = sl.turnbull(intervals(np.where(failed, 0, visit), np.where(failed, visit, np.inf)))
    assert_allclose(curve.cdf(visit), isotonic_regression(failed * 1.0).x, atol=1e-7)


def assert_is_maximum(data, curve):
    """No shift of mass to any point raises the likelihood: checked with the full table."""
    ends = np.unique([*data.lower, *data.upper[np.isfinite(data.upper)], *data.entry])
    points = np.union1d(ends, [*(ends[1:] + ends[:-1]) / 2, ends[-1] + 1])
    mass = np.zeros(len(points))
    mass[points.searchsorted(np.minimum(curve.upper, points[-1]))] = curve.mass
    lower, upper, entry = data.lower[:, None], data.upper[:, None], data.entry[:, None]
    inside = ((lower < points) | (lower == upper) & (lower == points)) & (points <= upper)
    possible = (entry < points) | (entry == 0)
    slope = data.weights / (inside @ mass) @ inside - data.weights / (possible @ mass) @ possible
    assert mass.sum() == approx(1)
    assert slope.max() < 1e-6 * data.n
    assert curve.loglik == approx(data.weights @ np.log(inside @ mass / (possible @ mass)))


@pytest.mark.parametrize("exact_within", [0, 4])
def test_breast_cosmesis_reaches_the_maximum(exact_within):
    table = sl.load_dataset("breast_cosmesis")
    # The data have no exact time, so the second case makes some from the narrowest intervals.
    lower = np.where(table.upper - table.lower <= exact_within, table.upper, table.lower)
    data = intervals(lower, table.upper)
    assert_is_maximum(data, sl.turnbull(data))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("decades", [1, 6])
def test_every_kind_of_row_together_reaches_the_maximum(seed, decades):
    rng, n = np.random.default_rng(seed), 400
    t = rng.weibull(1.5, n)
    lower = np.maximum(t - rng.exponential(0.3, n), 0)
    upper = np.where(rng.random(n) < 0.2, np.inf, t + rng.exponential(0.3, n))
    exact = rng.random(n) < 0.1
    lower[exact] = upper[exact] = t[exact]
    entry = lower * rng.random(n) * (rng.random(n) < 0.5)
    data = intervals(lower, upper, entry=entry, weights=10 ** rng.uniform(0, decades, n))
    assert_is_maximum(data, sl.turnbull(data))


row = st.tuples(
    st.sampled_from([0, 0, 0, 1, 2, 3]),
    st.integers(0, 5),
    st.sampled_from([0, 1, 2, 4, np.inf]),
    st.sampled_from([0.5, 1, 30]),
)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.lists(row.filter(lambda r: r[1] or 0 < r[2] < np.inf), min_size=1, max_size=10))
def test_small_tied_samples_reach_the_maximum(rows):
    entry, wait, width, weights = np.array(rows, dtype=float).T
    data = intervals(entry + wait, entry + wait + width, entry=entry, weights=weights)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The risk set empties")
        curve = sl.turnbull(data)
    if curve.sf(entry.max()) > 0:
        assert_is_maximum(data, curve)
    else:
        assert "risk set empties" in repr(curve)
