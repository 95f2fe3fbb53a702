from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import survlab as sl
from survlab.simulation import replicates

DELAYED = sl.DelayedWeibull(5, 1.5, 2)
FOUR = [sl.mle, sl.corrected_mle, sl.weighted_mle, sl.max_spacing]


@pytest.mark.parametrize("censoring", [0.05, 0.5, 0.95])
@pytest.mark.parametrize(
    "dist", [sl.Weibull(0.4, 1e9), sl.LogLogistic(0.8, 1), sl.Gamma(9, 2), DELAYED], ids=repr
)
def test_the_censored_fraction_is_as_asked(dist, censoring):
    data = sl.simulate(dist, 40_000, censoring=censoring, seed=1)
    assert 1 - data.event.mean() == pytest.approx(censoring, abs=0.01)
    censored = data.time[~data.event]
    assert dist.origin < censored.min() < censored.max() < sl.censoring_limit(dist, censoring)


def test_the_cap_holds_in_every_sample():
    for cap in True, False:
        _, event = sl.simulate_arrays(DELAYED, 10, censoring=0.3, seed=1, cap=cap)
        assert ((~event).sum(axis=1).max() == 3) == cap


def test_a_slider_changes_only_what_it_names():
    small, large = (sl.simulate(DELAYED, n, censoring=0.3, seed=1) for n in (10, 100))
    assert_array_equal(small.time, large.time[:10])
    assert_array_equal(large.time[large.event], DELAYED.sample(100, seed=1)[large.event])


@pytest.mark.parametrize(
    ("dist", "arguments", "message"),
    [
        (DELAYED, {"censoring": 30}, "fraction"),
        (DELAYED, {"n": 2.5}, "whole number"),
        (sl.Normal(0, 1), {"censoring": 0.2}, "Only lifetimes"),
        (sl.Gompertz(1, -1), {"censoring": 0.2}, "never has the event"),
        (sl.Gompertz(1, -1), {}, "never end"),
    ],
)
def test_what_cannot_be_simulated(dist, arguments, message):
    with pytest.raises(ValueError, match=message):
        sl.simulate(dist, **{"n": 100, "seed": 1, **arguments})


@pytest.mark.parametrize(
    ("estimator", "dist", "n", "censoring"),
    [
        (sl.mle, sl.Exponential(1), 3, 0.7),
        (sl.mle, sl.Weibull(2, 3), 4, 0.6),
        (sl.mle, sl.Poisson(0.3), 4, 0),
        (sl.mle, sl.Normal(0, 1), 4, 0),
        (sl.method_of_moments, sl.Gamma(2, 3), 10, 0),
        (sl.method_of_moments, sl.Weibull(2, 3), 10, 0),
        *[(estimator, DELAYED, 12, 0.3) for estimator in FOUR],
        *[(estimator, sl.DelayedExponential(1, 1), 5, 0.4) for estimator in FOUR],
    ],
)
def test_arrays_and_a_loop_give_the_same_answers(estimator, dist, n, censoring, monkeypatch):
    run = partial(
        sl.sampling_distribution, dist=dist, n=n, censoring=censoring, replicates=30, seed=1
    )
    loop = run(lambda family, data: estimator(family, data))
    monkeypatch.setattr(replicates, "CHUNK", 7 * n)
    monkeypatch.delattr(replicates.Estimator, "fit_each")
    arrays = run(estimator)
    assert_allclose(arrays, loop, rtol=1e-7)
    assert_allclose(arrays.se, loop.se, rtol=1e-6)
    assert arrays.failures == loop.failures == arrays.isna().all(axis=1).sum()


def test_failures_are_kept_and_counted():
    estimates = sl.sampling_distribution(sl.mle, sl.Exponential(1), 2, censoring=0.5, seed=1)
    _, event = sl.simulate_arrays(sl.Exponential(1), 2, censoring=0.5, seed=1)
    assert_array_equal(estimates["rate"].isna(), ~event.any(axis=1))
    assert f"No estimate in {estimates.failures} of 1000" in repr(estimates)
    assert "no events" in next(iter(estimates.reasons))


def test_an_estimator_of_ones_own():
    time, _ = sl.simulate_arrays(DELAYED, 5, replicates=8, seed=1)
    estimates = sl.sampling_distribution(np.median, DELAYED, 5, replicates=8, seed=1)
    assert_allclose(estimates["value"], np.median(time, axis=1))
    with pytest.raises(AttributeError):
        sl.sampling_distribution(lambda data: data.typo, DELAYED, 5)
    with pytest.raises(sl.DataError, match="Use mle"):
        sl.sampling_distribution(sl.method_of_moments, DELAYED, 50, censoring=0.5, replicates=5)


def test_a_long_loop_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(replicates, "PATIENCE", 0)
    sl.bootstrap(np.mean, [1, 2, 3], replicates=5)
    assert "0/5" in capsys.readouterr().err


def test_bootstrap_of_a_mean_against_its_formula():
    x = np.array([-1.0, 2, 3, 7, 9])
    result = sl.bootstrap(lambda sample: sample.mean(), x, replicates=4000, seed=1)
    assert result.params["value"] == 4
    assert result.se["value"] == pytest.approx(x.std() / np.sqrt(5), rel=0.05)
    assert_allclose(result.confint(method="basic"), 8 - result.confint().to_numpy()[:, ::-1])


@pytest.mark.parametrize("kind", ["rows", "model", "weights"])
def test_bootstrap_agrees_with_the_information_in_a_large_sample(kind):
    data = sl.simulate(sl.Weibull(1.5, 2), 300, censoring=0.4, seed=1)
    if kind == "weights":
        data = sl.Lifetimes(data.time, data.event, weights=np.full(300, 4))
    resample = "model" if kind == "model" else "rows"
    result = sl.bootstrap(sl.mle, data, family=sl.Weibull, resample=resample, seed=1)
    assert_allclose(result.se, sl.mle(sl.Weibull, data).se, rtol=0.12)


def test_the_interval_for_an_exponential_delay_against_its_formula():
    x = sl.DelayedExponential(10, 1).sample(50, seed=1)
    result = sl.bootstrap(sl.mle, x, family=sl.DelayedExponential, replicates=5000, seed=1)
    distance = -np.log([0.025, 0.975]) / (50 * result.params["rate"])
    basic = result.confint(method="basic").loc["delay"]
    assert_allclose(x.min() - basic, distance, rtol=0.15)
    assert result.confint().loc["delay"].tolist() == [basic["lower"], x.min()]


def test_the_interval_for_a_delay_estimated_at_zero_does_not_collapse():
    times = sl.load_dataset("insulating_fluid").query("kilovolts == 38").time
    result = sl.bootstrap(sl.max_spacing, times, family=sl.DelayedWeibull, seed=12)
    assert result.params["delay"] == 0
    assert result.confint().loc["delay"].tolist() == [0, times.min()]


@pytest.mark.parametrize("estimator", FOUR)
def test_bootstrap_intervals_with_a_delay(estimator):
    data = sl.simulate(DELAYED, 60, censoring=0.2, seed=1)
    result = sl.bootstrap(estimator, data, family=sl.DelayedWeibull, replicates=200, seed=1)
    limits, truth = result.confint(0.99), list(DELAYED.params.values())
    assert ((limits.lower < truth) & (limits.upper > truth)).all()
    assert ("gave no estimate" in repr(result)) == (result.failures > 0)
    assert "delay_interval" in repr(result)


VAST = sl.Lifetimes([1, 2, 3], weights=[1e12, 1, 1e12])


@pytest.mark.parametrize(
    "job",
    [
        partial(sl.bootstrap, sl.mle, VAST, family=sl.Weibull, resample="model"),
        partial(sl.bootstrap, sl.ecdf, sl.Lifetimes([1, 2], weights=[1e30, 1])),
        partial(sl.bootstrap, np.mean, [1, 2, 3], replicates=10**9),
        partial(sl.sampling_distribution, sl.mle, DELAYED, 10, replicates=10**9),
        partial(sl.sampling_distribution, sl.mle, DELAYED, 10**7, replicates=10**6),
        partial(sl.simulate, DELAYED, 10**12),
        partial(sl.simulate_arrays, DELAYED, 10**6, replicates=10**6),
        partial(DELAYED.sample, 10**12),
    ],
)
def test_a_job_beyond_any_machine_is_refused_before_it_starts(job):
    with pytest.raises(sl.DataError, match="the limit is"):
        job()


def test_a_median_that_is_not_reached_has_no_log_limits():
    data = sl.Lifetimes([1, 2, 3, 4, 5, 6], [1, 1, 0, 0, 0, 0])
    result = sl.bootstrap(lambda d: sl.kaplan_meier(d).median(), data, replicates=50, seed=1)
    assert result.confint(method="log").isna().all(axis=None)
