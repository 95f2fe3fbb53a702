import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import survlab as sl


def ratio(first, middle, last):
    return np.log(middle / first) / np.log(last / first)


def test_three_events_by_hand():
    # With a vast number at risk, H(i) is in proportion to the sum of i exponentials. Then
    # log(H2 / H1) and log(H3 / H2) are independent exponentials of rates 1 and 2, and
    # P(R <= r) = r / (2 - r). The quartiles of R are 2/5 and 6/7.
    t = np.array([100, 100 + np.pi, 100 + 8 * np.e])
    data = sl.Lifetimes([*t, 500], [1, 1, 1, 0], weights=[1, 1, 1, 10**9])
    found = [ratio(*(t - a)) for a in sl.delay_interval(data, 0.5, seed=1)]
    assert_allclose(found, [2 / 5, 6 / 7], atol=0.015)


@pytest.mark.parametrize("n", [12, 400])
def test_against_sorted_weibull_samples_from_numpy(n):
    t = np.sort(sl.DelayedWeibull(300, 0.8, 100).sample(n, seed=3))[[0, n // 3, -1]]
    others = np.sort(np.random.default_rng(1).weibull(2.5, (20_000, n)))
    ratios = ratio(*others[:, [0, n // 3, -1]].T)
    limits = sl.delay_interval(sl.DelayedWeibull(300, 0.8, 100).sample(n, seed=3), 0.8, seed=1)
    assert_allclose([np.mean(ratios < ratio(*(t - a))) for a in limits], [0.1, 0.9], atol=0.012)


@settings(max_examples=15, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 10**6), st.sampled_from([1e-9, 1 / 365.25, 1e9]), st.booleans())
def test_order_unit_weights_and_a_shift(seed, unit, rounded):
    data = sl.simulate(sl.DelayedWeibull(3000, 1.2, 100), 30, censoring=0.2, seed=seed)
    time, weights = np.ceil(data.time) if rounded else data.time, 1 + (np.arange(30) == 0)
    found = sl.delay_interval(sl.Lifetimes(time, data.event, weights=weights), seed=1)
    assert 0 <= found.lower <= found.upper <= time[data.event].min()
    rows = np.append(np.arange(30), 0)[::-1]
    moved = sl.delay_interval(sl.Lifetimes(unit * (time[rows] + 50), data.event[rows]), seed=1)
    assert_allclose(np.maximum(np.array(moved) / unit - 50, 0), found, atol=1e-5)


@pytest.mark.parametrize("shape", [0.5, 2.5])
@pytest.mark.parametrize(
    "record",
    [
        np.ceil,
        lambda t: np.round(5 * np.ceil(t / 5) / 30.4375, 2),
        lambda t: 30 * np.ceil(t / 30) + np.arange(40) % 3,
        lambda t: np.where(np.arange(40) < 4, np.ceil(t), 30 * np.ceil(t / 30)),
        lambda t: np.ceil(30.4375 * np.ceil(t / 30.4375)),
    ],
    ids=["days", "days as months", "late visits", "some to the day", "months as days"],
)
def test_rounding_does_not_invent_a_delay(shape, record):
    rng = np.random.default_rng(1)
    samples = record(sl.Weibull(shape, 100).sample((100, 40), rng))
    assert sum(sl.delay_interval(t, seed=rng).lower > 0 for t in samples) <= 5


def test_a_real_delay_is_seen():
    times = np.ceil(sl.DelayedWeibull(300, 1, 100).sample(50, seed=1))
    lower, upper = sl.delay_interval(times, seed=1)
    assert 250 < lower < 300 < upper


def test_a_sample_that_rejects_every_delay():
    assert sl.delay_interval([1e-12, *np.pi + np.arange(20) / 100], seed=1) == (0, 0)


@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        ([3, 3, 4, 4], sl.FitError, "three different event times"),
        (sl.Lifetimes([3, 4, 5], entry=[0, 1, 0]), sl.DataError, "late entry"),
        (sl.Lifetimes([3, 4, 5], weights=[1, 1, 0.5]), sl.DataError, "not whole"),
        (sl.Lifetimes([3, 4, 5], weights=[1, 1, 1e12]), sl.DataError, "the limit is"),
        (sl.Lifetimes.from_intervals([1, 2, 3], [1, 2, 4]), sl.DataError, "interval-censored"),
    ],
)
def test_what_it_refuses(data, error, message):
    with pytest.raises(error, match=message):
        sl.delay_interval(data)
