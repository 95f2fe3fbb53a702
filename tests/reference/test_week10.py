"""The reference values of week 10: a Weibull built from its hazard, and where a Weibull fails."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import survlab as sl

SAMPLE = sl.Lifetimes(sl.load_dataset("weibull_sample").time)


def hazard(t, shape, scale):
    return shape / scale * (t / scale) ** (shape - 1)


def score(data, shape, scale):
    v = np.log(data.time / scale)
    H = np.exp(shape * v)
    return [np.sum(1 / shape + v - v * H), shape / scale * np.sum(H - 1)]


def hessian(data, shape, scale):
    v = np.log(data.time / scale)
    H = np.exp(shape * v)
    mixed = np.sum(H - 1 + shape * v * H) / scale
    return [
        [-np.sum(1 / shape**2 + v**2 * H), mixed],
        [mixed, -shape / scale**2 * np.sum((shape + 1) * H - 1)],
    ]


START = {"shape": 1.0, "scale": 1.0}
FAMILIES = {
    "hazard only": sl.from_hazard(hazard, START),
    "score and Hessian": sl.from_hazard(hazard, START, score=score, hessian=hessian),
    "score only": sl.from_hazard(hazard, START, score=score),
    "built in": sl.Weibull,
}
every_way = pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)


@every_way
def test_log_likelihood_and_derivatives_away_from_the_maximum(family):
    member = family(shape=1.8, scale=2.8)
    assert sl.log_likelihood(member, SAMPLE) == pytest.approx(-179.214236, abs=5e-7)
    assert_allclose(sl.score(member, SAMPLE), [-10.494704, 8.878147], rtol=0, atol=5e-7)
    expected = [[-73.46091, 30.34099], [30.34099, -50.20468]]
    assert_allclose(sl.hessian(member, SAMPLE), expected, rtol=0, atol=5e-6)


@every_way
def test_estimates_standard_errors_and_wald_intervals(family):
    fit = sl.mle(family, SAMPLE)
    assert_allclose(fit.params, [1.70232, 2.96359], rtol=0, atol=5e-6)
    assert_allclose(fit.se, [0.1285, 0.1839], rtol=0, atol=5e-5)
    assert_allclose(fit.confint(), [[1.4504, 1.9542], [2.6031, 3.3241]], rtol=0, atol=5e-5)


@pytest.mark.parametrize(
    ("family", "analytic"),
    [
        (sl.Exponential, ["score", "hessian"]),
        (sl.Weibull, ["score", "hessian"]),
        (sl.Gompertz, ["score"]),
        (sl.LogLogistic, ["score"]),
    ],
)
def test_built_in_families_have_analytic_derivatives(family, analytic):
    derivatives = sl.mle(family, SAMPLE, route="direct").derivatives
    assert {derivatives[name] for name in analytic} == {"analytic"}


def test_a_weibull_misplaces_in_time_the_deaths_of_the_low_rated_veterans():
    # H from the coefficients of survreg(Surv(days, died) ~ karnofsky, veteran), summed over the
    # rows of survSplit(cut = 90) with karnofsky <= 50
    veteran = sl.load_dataset("veteran")
    fit = sl.aft(sl.Weibull, sl.Lifetimes(veteran.days, event=veteran.died), veteran[["karnofsky"]])
    low = veteran[veteran.karnofsky <= 50]
    intercept, slope, log_scale = fit.params
    scale, shape = np.exp(intercept + slope * low.karnofsky), np.exp(-log_scale)
    early, whole = (np.sum((t / scale) ** shape) for t in (low.days.clip(upper=90), low.days))
    assert_allclose([early, whole - early], [35.302545, 16.279658], rtol=1e-6)
    assert (low.died[low.days <= 90].sum(), low.died[low.days > 90].sum()) == (43, 7)
