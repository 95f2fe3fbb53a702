"""The location-scale solver, against the likelihood as the lectures write it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import survlab as sl
from survlab._solvers.derivatives import gradient_and_hessian
from survlab.parametric.log_time import MODELS, tuned_likelihood

RIGHT = sl.simulate(sl.Weibull(1.5, 3), 40, censoring=0.3, seed=1)
T, SEEN, X = RIGHT.time, RIGHT.event, np.random.default_rng(1).normal(size=(40, 2))
KINDS = {
    "right": RIGHT,
    "late": sl.Lifetimes(T, SEEN, entry=T * np.linspace(0, 0.6, 40), weights=1 + np.arange(40) % 3),
    "mixed": sl.Lifetimes.from_intervals(
        T * np.tile([0, 0.5, 1, 1], 10), np.where(SEEN, T, np.inf)
    ),
}

every_family = pytest.mark.parametrize("family", MODELS, ids=lambda family: family.__name__)
every_kind = pytest.mark.parametrize("data", KINDS.values(), ids=KINDS)


def row_by_row(family, data, theta):
    """Each row under its own member of the family."""
    mu, sigma = theta[0] + X @ theta[1:3], np.exp(theta[3:].sum())
    total = 0
    for i, location in enumerate(mu):
        member = family(*MODELS[family].parameters(location, sigma))
        t, u = data.lower[i], data.upper[i]
        chance = member.pdf(t) if t == u else member.sf(t) - member.sf(u)
        total += data.weights[i] * np.log(chance / member.sf(data.entry[i]))
    return total


@every_family
@every_kind
def test_its_value_and_derivatives_are_those_of_the_likelihood(family, data):
    theta = np.array([1.2, 0.2, -0.1, -0.3])[: 2 + len(family.parameter_names())]
    tuned = tuned_likelihood(family, data, X, tuple("abcd")[: len(theta)])
    assert tuned(theta) == pytest.approx(row_by_row(family, data, theta), rel=1e-12)
    score, hessian = gradient_and_hessian(tuned, theta, np.ones(len(theta)))
    assert_allclose(tuned.score(theta), score, rtol=1e-7)
    assert_allclose(tuned.hessian(theta), hessian, rtol=1e-6, atol=1e-6)


@every_family
@every_kind
def test_a_fit_with_no_covariates_is_that_of_the_direct_search(family, data):
    tuned, direct = sl.mle(family, data), sl.mle(family, data, route="direct")
    assert set(tuned.derivatives.values()) == {"analytic"}
    assert tuned.loglik == pytest.approx(direct.loglik, rel=1e-12)
    assert_allclose(tuned.params, direct.params, rtol=1e-7)
    assert_allclose(tuned.cov, direct.cov, rtol=1e-4)


def test_a_complete_lognormal_sample_gives_the_mean_and_spread_of_its_logs():
    fit = sl.mle(sl.LogNormal, np.exp([1, 1, 5, 5]))
    assert_allclose([*fit.params, *fit.se], [3, 2, 2 / 4**0.5, 2 / 8**0.5], rtol=1e-6)


@every_family
@every_kind
def test_the_lectures_formula_confirms_a_regression_at_the_first_try(family, data, monkeypatch):
    calls, model = [], MODELS[family]
    counted = model._replace(log_h=lambda z: calls.append(z) or model.log_h(z))
    monkeypatch.setitem(MODELS, family, counted)
    fit = sl.aft(family, data, pd.DataFrame(X, columns=["a", "b"]))
    assert fit.loglik == pytest.approx(row_by_row(family, data, fit.params.to_numpy()), rel=1e-12)
    assert len(calls) == 1
