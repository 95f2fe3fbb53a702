"""Peaks that are hard to find: far from the start, beside another, or all but on a boundary."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import survlab as sl


def kidney():
    """Months to infection in 119 dialysis patients (Nahman et al. 1992; R, KMsurv::kidney)."""
    infected = [6, 1, 2, 2, 2, 1, 1, 0, 2, 1, 1, 1, 0, 0, 0, 2, 1, 1, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0]
    censored = [10, 4, 7, 8, 4, 6, 3, 7, 4, 3, 4, 3, 6, 1, 4, 0, 2, 1, 3, 1, 2, 3, 0, 1, 2, 2, 1, 1]
    months = np.delete(np.arange(29), 17) + 0.5
    return sl.Lifetimes(np.tile(months, 2), np.repeat([1, 0], 28), weights=infected + censored)


def makeham_profile(data, growth):
    """At a given growth the hazard mixes two known curves, and the mixture has one peak."""
    t, d = data.time, data.n_events
    flat, ageing = 1 / t.sum(), np.exp(growth * t[data.event]) * growth / np.expm1(growth * t).sum()
    best = optimize.minimize_scalar(
        lambda share: -np.log((1 - share) * flat + share * ageing).sum(), bounds=(0, 1)
    )
    return d * np.log(d) - d - best.fun


def test_a_peak_far_from_the_usual_start():
    fit = sl.mle(sl.Makeham, kidney())
    assert_allclose(fit.params, [0.02282, 2.796e-9, 0.6406], rtol=3e-4)
    assert fit.loglik == pytest.approx(-122.543, abs=5e-4)


def test_the_higher_of_two_peaks_and_a_start_that_asks_for_the_lower():
    data = sl.simulate(sl.Weibull(1.3, 1), 40, censoring=0.7, seed=2)
    grid = np.geomspace(0.5, 60, 200) / data.time.max()
    heights = np.array([makeham_profile(data, growth) for growth in grid])
    lower, higher = heights[1:-1][(heights[1:-1] > heights[:-2]) & (heights[1:-1] > heights[2:])]
    assert higher > lower + 0.5
    assert sl.mle(sl.Makeham, data).loglik == pytest.approx(higher, abs=1e-3)
    near = sl.mle(
        sl.Makeham, data, start={"constant": 0.1, "rate": 0.2, "growth": 2 / data.time.max()}
    )
    assert near.loglik == pytest.approx(lower, abs=1e-3)


@pytest.mark.parametrize("route", ["profile", "direct"])
@pytest.mark.parametrize(
    ("family", "start"), [(sl.Weibull, {"shape": 3}), (sl.DelayedWeibull, {"delay": 200})]
)
def test_a_start_does_not_move_the_only_peak(family, start, route):
    times = [310, 342, 353, 365, 383, 393, 403, 412, 451, 456]
    found = sl.mle(family, times, start=start, route=route)
    assert_allclose(found.params, sl.mle(family, times).params, rtol=1e-5)


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ({"slope": 1}, "no parameter 'slope'"),
        ({"shape": -1}, "positive"),
        ({"delay": 5}, "between"),
    ],
)
def test_a_bad_start(start, message):
    with pytest.raises(ValueError, match=message):
        sl.mle(sl.DelayedWeibull, [3, 4, 6, 9], start=start)


@pytest.mark.parametrize("distance", [1e-2, 1e-4, 1e-7])
def test_a_peak_very_near_zero(distance):
    def loglik(a, b):
        return -100 - ((a - distance) ** 2 + (a - distance) * (b - 2) + (b - 2) ** 2) / 2

    fit = sl.maximize_likelihood(loglik, {"a": 1.0, "b": 1.0}, positive=["a"])
    assert_allclose(fit.params, [distance, 2], rtol=1e-3)
    assert_allclose(fit.se, np.sqrt(4 / 3), rtol=1e-2)


def test_a_peak_beyond_zero_is_no_maximum():
    def loglik(a):
        assert a >= 0
        return -((a + 1e-3) ** 2)

    with pytest.raises(sl.FitError, match="no finite maximum"):
        sl.maximize_likelihood(loglik, {"a": 1.0}, positive=["a"])


@pytest.mark.parametrize("delay", [1e-2, 1e-3, 1e-4])
def test_a_delay_very_near_zero(delay):
    times = sl.DelayedWeibull(300, 3, 100).sample(80, seed=2)
    far = sl.mle(sl.DelayedWeibull, times)
    near = sl.mle(sl.DelayedWeibull, times - far.params["delay"] + delay, route="direct")
    assert near.params["delay"] == pytest.approx(delay, rel=0.01)
    assert_allclose(near.se, far.se, rtol=0.01)
