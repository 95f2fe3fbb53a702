"""The reference values of week 4, from R's survival package."""

import pytest

import survlab as sl


def test_exponential_on_lung():
    # survreg(Surv(days, died) ~ 1, lung, dist = "exponential")
    lung = sl.load_dataset("lung")
    data = sl.Lifetimes(lung.days, event=lung.died)
    fit = sl.mle(sl.Exponential, data)
    assert (data.n_events, data.time_at_risk) == (165, 69_593)
    assert fit.params["rate"] == pytest.approx(0.00237093, abs=5e-9)
    assert fit.se["rate"] == pytest.approx(0.000184577, abs=5e-10)


def test_a_reversed_indicator_gives_the_faulty_lung_figures():
    lung = sl.load_dataset("lung")
    fit = sl.mle(sl.Exponential, sl.Lifetimes(lung.days, event=lung.died == 0))
    assert fit.data.n_events == 63
    assert [fit.params["rate"], fit.se["rate"]] == pytest.approx([9.1e-4, 1.1e-4], abs=5e-6)


def test_weibull_on_fans():
    # survreg(Surv(hours, failed) ~ 1, fans)
    fans = sl.load_dataset("fans")
    fit = sl.mle(sl.Weibull, sl.Lifetimes(fans.hours, event=fans.failed))
    assert fit.params["shape"] == pytest.approx(1.058446, abs=5e-7)
    assert fit.params["scale"] == pytest.approx(26296.85, abs=5e-3)


def test_weibull_on_breast_cosmesis():
    # survreg(Surv(lower, upper, type = "interval2") ~ 1), with NA for the ends 0 and inf
    cosmesis = sl.load_dataset("breast_cosmesis")
    fit = sl.mle(sl.Weibull, sl.Lifetimes.from_intervals(cosmesis.lower, cosmesis.upper))
    assert fit.params["shape"] == pytest.approx(1.499996, abs=5e-7)
    assert fit.params["scale"] == pytest.approx(37.38476, abs=5e-6)


@pytest.mark.parametrize("censoring", [0.3, 0.7])
def test_the_shortcuts_stay_biased_in_a_large_sample(censoring):
    data = sl.simulate(sl.Exponential(1), 200_000, censoring=censoring, seed=1)
    proper, as_deaths, dropped = (
        sl.mle(sl.Exponential, sample).params["rate"]
        for sample in (data, data.time, data.time[data.event])
    )
    assert proper == pytest.approx(1, rel=0.02)
    assert as_deaths == pytest.approx(1 / (1 - censoring), rel=0.02)
    assert dropped > as_deaths
