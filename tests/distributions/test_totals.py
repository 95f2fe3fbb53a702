"""The quick log-likelihood of a hazard on many rows, against the one that integrates to each."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import survlab as sl
from survlab._solvers.totals import Totals
from survlab.distributions.likelihood import likelihood_of

N = 1000
DATA = sl.simulate(sl.Weibull(1.5, 3), N, censoring=0.3, seed=1)
LATE = sl.Lifetimes(
    DATA.time, DATA.event, entry=DATA.time * np.linspace(0, 0.6, N), weights=np.arange(N) % 3
)
ROUNDED = sl.Lifetimes(np.ceil(DATA.time * 4) / 4, DATA.event)


def weibull(t, shape, scale):
    return shape / scale * (t / scale) ** (shape - 1)


def time_at_risk(data, start, stop):
    return np.sum(np.clip(data.time, start, stop) - start)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.floats(0.2, 5), st.floats(0.5, 20), st.sampled_from([1e-9, 1, 1e9]))
def test_the_totals_equal_the_weibulls_own_formula(shape, scale, unit):
    member, data = sl.Weibull(shape, scale * unit), sl.Lifetimes(DATA.time * unit, DATA.event)
    quick = Totals(data.time, data.event * 1.0, np.ones(N)).loglik(member._log_hazard)
    assert quick == pytest.approx(sl.log_likelihood(member, data), rel=1e-11)


@pytest.mark.parametrize("data", [DATA, LATE, ROUNDED], ids=["right", "late", "tied"])
def test_a_fit_equals_the_built_in_and_integrates_to_every_row_only_once(data):
    sizes = []

    def counted(t, shape, scale):
        sizes.append(np.size(t))
        return weibull(t, shape, scale)

    ours = sl.mle(sl.from_hazard(counted, {"shape": 1, "scale": 1}), data)
    built_in = sl.mle(sl.Weibull, data)
    assert_allclose(ours.params, built_in.params, rtol=1e-8)
    assert_allclose(ours.cov, built_in.cov, rtol=1e-5)
    assert sum(size > 2 * N for size in sizes) <= 1


@pytest.mark.parametrize("breakpoints", [(), 2], ids=["undeclared", "declared"])
@pytest.mark.parametrize("data", [DATA, ROUNDED], ids=["continuous", "events at the jump"])
def test_a_jump_gives_events_over_time_at_risk_on_each_side(data, breakpoints):
    def steps(t, early, late):
        return np.where(t < 2, early, late)

    family = sl.from_hazard(steps, {"early": 1, "late": 1}, breakpoints=breakpoints)
    events = [np.sum(data.event & side) for side in (data.time < 2, data.time >= 2)]
    rates = np.divide(events, [time_at_risk(data, 0, 2), time_at_risk(data, 2, np.inf)])
    assert_allclose(sl.mle(family, data).params, rates, rtol=1e-7)


def test_a_spike_that_falls_between_the_fixed_nodes_still_counts():
    start, stop = 2.0, 2.002

    def spiked(t, rate):
        return rate * (1 + 500 * ((t > start) & (t < stop)))

    family = sl.from_hazard(spiked, {"rate": 1})
    loglik = likelihood_of(family, DATA)
    assert abs(loglik.stand_in(np.ones(1)) - loglik(np.ones(1))) > 100, "the nodes must miss it"
    exposure = DATA.time_at_risk + 500 * time_at_risk(DATA, start, stop)
    assert sl.mle(family, DATA).params["rate"] == pytest.approx(DATA.n_events / exposure, rel=1e-7)


def test_a_negative_hazard_is_still_named():
    with pytest.raises(ValueError, match="hazard is negative"):
        sl.mle(sl.from_hazard(lambda t, a: a - t, {"a": 1}), DATA)
