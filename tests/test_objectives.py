"""Each solver's answer maximises the objective, or solves the equations, that its estimator states.

The rivals are found without any of the library's solvers: small moves, and scipy's simplex search.
"""

import sys
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import survlab as sl
from survlab.parametric import repairs
from survlab.parametric.fitting import SOLVERS

LUNG = sl.load_dataset("lung")
X = LUNG[["age", "sex"]]
SEEDS = range(3)


def rows_of(estimator):
    return [family for function, family in SOLVERS if function is estimator]


def sample(family, seed, censoring=0.3):
    """Seed 0 is plain, 1 has ties, and 2 has ties and weights."""
    rng = np.random.default_rng(seed)
    if family in (sl.Normal, sl.Poisson):
        time, event = rng.poisson(6, 60), None
    else:
        data = sl.simulate(sl.DelayedWeibull(20, 2.5, 30), 60, censoring=censoring, seed=rng)
        time, event = data.time.round() if seed else data.time, data.event
    weights = np.where(time > time.min() + 10, rng.integers(0, 4, 60), 1) if seed == 2 else None
    return sl.Lifetimes(time, event, weights=weights)


def assert_is_peak(objective, theta):
    def height(move):
        try:
            with np.errstate(all="ignore"):
                return np.nan_to_num(objective(theta * (1 + move)), nan=-np.inf)
        except ValueError:  # outside the parameter space
            return -np.inf

    top, k = height(np.zeros(len(theta))), len(theta)
    assert np.isfinite(top) and theta.all()
    moves = [size * np.array(way) for way in product([-1, 0, 1], repeat=k) for size in (1e-5, 1e-3)]
    simplex = {"initial_simplex": 1e-3 * np.eye(k + 1, k), "xatol": 1e-9, "fatol": 1e-12}
    rival = optimize.minimize(
        lambda m: -height(m), np.zeros(k), method="Nelder-Mead", options=simplex
    )
    assert max(-rival.fun, *map(height, moves)) <= top + 1e-9


def stated(estimator, family, data):
    """The fit, and the objective that is written inside the estimator."""
    seen, repair = [], repairs._repair
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(repairs, "_repair", lambda *given: seen.append(given[2]) or repair(*given))
        return estimator(family, data), seen[0]


def test_a_point_beside_the_peak_is_noticed():
    data = sample(sl.Weibull, 0)
    theta = sl.mle(sl.Weibull, data).params.to_numpy()
    with pytest.raises(AssertionError):
        assert_is_peak(lambda x: sl.log_likelihood(sl.Weibull(*x), data), theta * [1.0001, 1])


def test_every_estimator_in_the_table_is_tested_here():
    tested = {sl.mle, sl.method_of_moments, sl.corrected_mle, sl.max_spacing, sl.weighted_mle}
    assert {estimator for estimator, _ in SOLVERS} == tested


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("family", [*rows_of(sl.mle), sl.Gamma, sl.Gompertz])
def test_mle_maximises_the_log_likelihood(family, seed):
    data = sample(family, seed)
    fit = sl.mle(family, data)
    assert_is_peak(lambda x: sl.log_likelihood(family(*x), data), fit.params.to_numpy())
    assert_allclose(fit.loglik, sl.log_likelihood(fit.distribution, data), rtol=1e-12)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("family", [*rows_of(sl.method_of_moments), sl.Gompertz])
def test_the_moments_of_the_fit_are_those_of_the_sample(family, seed):
    data = sample(family, seed, censoring=0)
    member = sl.method_of_moments(family, data).distribution
    for j in range(1, len(member.params) + 1):
        m_j = np.average(data.time**j, weights=data.weights)
        assert_allclose(member._moment(j), m_j, rtol=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("estimator", "family"),
    [(f, x) for f in (sl.corrected_mle, sl.max_spacing) for x in [*rows_of(f), sl.Weibull]],
)
def test_a_repair_maximises_its_objective(estimator, family, seed):
    fit, objective = stated(estimator, family, data := sample(family, seed))

    def up_to_the_first_event(theta):
        member = family(*theta)
        return objective(member) if member.origin <= data.upper.min() else -np.inf

    assert_is_peak(up_to_the_first_event, fit.params.to_numpy())
    assert f"{objective(fit.distribution):.4f}" in fit.notes[-1]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("family", rows_of(sl.weighted_mle))
def test_the_weighted_estimate_solves_its_equations(family, seed):
    fit, objective = stated(sl.weighted_mle, family, sample(family, seed))
    assert objective(fit.distribution) > -1e-16
    for move in 1e-3 * np.eye(len(fit.names)):
        assert objective(family(*fit.params * (1 - move))) < -1e-9


@pytest.mark.parametrize("member", [sl.DelayedWeibull(0.5, 1.5, 4), sl.Gamma(2, 0.5)], ids=str)
def test_the_repairs_objectives_are_the_lectures(member):
    data = sl.Lifetimes([1, 1, 2, 3, 5, 5, 9, 12], [1, 1, 1, 0, 1, 1, 1, 0])
    log_S = np.log(member.sf([3, 12])).sum()
    l_c = 2 * np.log(member.sf(1) - member.sf(2)) + np.log(member.pdf([2, 5, 5, 9])).sum() + log_S
    D = np.diff(member.cdf([1, 2, 5, 9]), prepend=0, append=1)
    M = np.log(D).sum() + np.log(member.pdf([1, 5])).sum() + log_S
    assert_allclose(stated(sl.corrected_mle, sl.Gamma, data)[1](member), l_c, rtol=1e-12)
    assert_allclose(stated(sl.max_spacing, sl.Gamma, data)[1](member), M, rtol=1e-12)


@pytest.mark.parametrize("estimator", [sl.corrected_mle, sl.max_spacing])
def test_close_times_cost_a_repair_no_digits(estimator):
    def fit(gap):
        return estimator(sl.Gamma, [1, 1 + gap, 2, 3, 5, 9, 12]).params

    assert_allclose(fit(1e-10), fit(1e-7), rtol=1e-6)
    assert_allclose(fit(1e-10), fit(1e-4), rtol=1e-3)


def lung(late, intervals=False):
    rng, days = np.random.default_rng(1), LUNG.days.to_numpy()
    more = {"entry": days * rng.random(228) * (days > 200), "weights": rng.integers(0, 3, 228)}
    if not intervals:
        return sl.Lifetimes(days, LUNG.died, **(more if late else {}))
    upper = np.where(LUNG.died, days + 60 * (np.arange(228) % 3), np.inf)
    return sl.Lifetimes.from_intervals(days * (days > 100), upper, **(more if late else {}))


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize("ties", ["efron", "breslow"])
def test_cox_maximises_the_partial_likelihood(ties, late):
    fit = sl.cox(lung(late), X, ties)
    assert_is_peak(fit.likelihood.loglik, fit.params.to_numpy())


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize("family", [sl.Exponential, sl.Weibull, sl.LogNormal, sl.LogLogistic])
def test_aft_maximises_the_likelihood_of_each_rows_own_distribution(family, late):
    data = lung(late, intervals=True)
    fit = sl.aft(family, data, X)
    assert_is_peak(fit.likelihood.loglik, fit.params.to_numpy())
    rows = np.flatnonzero(data.weights)
    terms = [sl.log_likelihood(fit.distribution_at(X.iloc[i]), data[[i]]) for i in rows]
    assert_allclose(fit.loglik, sum(terms), rtol=1e-12)


@pytest.mark.parametrize("late", [False, True])
def test_no_change_of_a_jump_improves_on_turnbull(late, monkeypatch):
    module, data = sys.modules["survlab.nonparametric.turnbull"], lung(late, intervals=True)
    solve, curve = module.best_jumps, sl.turnbull(data)
    exact = data.lower == data.upper
    S_l, S_u, S_e = (curve.sf(t) for t in (data.lower - 1e-6 * exact, data.upper, data.entry))
    L = ((S_l - np.where(np.isinf(data.upper), 0, S_u)) / S_e)[data.weights > 0]
    assert_allclose(curve.loglik, data.counted().weights @ np.log(L), rtol=1e-10)

    rng = np.random.default_rng(0)

    def beside(*given):
        jumps = solve(*given)
        chosen = rng.permutation(np.arange(len(jumps)) < 3)
        return np.maximum(jumps + chosen * rng.normal(0, 1e-4, len(jumps)), 0)

    monkeypatch.setattr(module, "best_jumps", beside)
    losses = [curve.loglik - sl.turnbull(data).loglik for _ in range(40)]
    assert min(losses) > -1e-10 and np.median(losses) > 1e-6


@pytest.mark.parametrize("estimator", [sl.mle, sl.method_of_moments, sl.max_spacing])
def test_a_family_that_is_not_in_the_table_gets_the_same_answer_by_search(estimator):
    class Own(sl.DelayedWeibull):
        pass

    times = [310, 342, 353, 365, 383, 393, 403, 412, 451, 456]
    assert_allclose(estimator(Own, times).params, estimator(sl.DelayedWeibull, times).params, 1e-5)
