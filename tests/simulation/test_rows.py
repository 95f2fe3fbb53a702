"""A bootstrap keeps each row together with its covariates."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import survlab as sl

LUNG = sl.load_dataset("lung")
DATA, X = sl.Lifetimes(LUNG.days, LUNG.died), LUNG[["sex"]]
MALE = (LUNG.sex == "male").to_numpy()
few = partial(sl.bootstrap, replicates=12, seed=1)


def test_a_cox_coefficient():
    result = sl.bootstrap(sl.cox, DATA, covariates=X, seed=1)
    assert_allclose(result.confint().loc["sex_male"], [0.25, 0.88], atol=0.05)
    assert_allclose(result.se, sl.cox(DATA, X).se, rtol=0.1)


@pytest.mark.parametrize("weights", [None, np.arange(228) % 3], ids=["plain", "weighted"])
@pytest.mark.parametrize("index", [LUNG.index, LUNG.index[::-1] + 500])
def test_every_way_of_keeping_the_rows_together_agrees(weights, index):
    table = LUNG.set_axis(index)
    data = sl.Lifetimes(table.days, table.died, weights=weights)
    expected = few(lambda d: sl.cox(d, table[["sex"]].loc[d.index]), data).replicates
    for covariates in table[["sex"]], table.sex, {"sex": list(table.sex)}:
        assert_allclose(few(sl.cox, data, covariates=covariates).replicates, expected)
    bare = sl.Lifetimes(data.time, data.event, weights=weights)
    assert_allclose(
        few(lambda d, x: sl.cox(d, {"x": x}), bare, covariates=MALE).replicates, expected
    )


def test_against_rows_drawn_by_hand():
    rng = np.random.default_rng(1)
    tables = [LUNG.iloc[rng.integers(228, size=228)] for _ in range(12)]
    fits = [sl.aft(sl.Weibull, sl.Lifetimes(t.days, t.died), t[["sex"]]) for t in tables]
    found = few(sl.aft, DATA, covariates=X, family=sl.Weibull)
    assert_allclose(found.replicates, [fit.params for fit in fits])


@pytest.mark.parametrize(
    ("estimator", "data"),
    [
        (lambda d: sl.cox(d, X), DATA),
        (partial(sl.cox, covariates=X), DATA),
        (lambda d: sl.cox(d, X), sl.Lifetimes(DATA.time, DATA.event, entry=DATA.time / 9)),
        (lambda d: sl.cox(d, X), sl.Lifetimes(DATA.time, DATA.event, weights=1 + MALE)),
        (lambda d: sl.aft(sl.Weibull, d, {"male": MALE}), DATA),
        (lambda d: sl.logrank(d, list(MALE)).statistic, DATA),
        (lambda d: sl.kaplan_meier(d[LUNG.sex == "male"]).median(), DATA),
        (lambda d: sl.mle(sl.DelayedExponential, d[MALE]), DATA),
        (lambda d: np.corrcoef(d.time, LUNG.age)[0, 1], DATA),
        (lambda t: sl.kaplan_meier(sl.Lifetimes(t, LUNG.died)).sf(365), LUNG.days),
    ],
)
def test_a_column_left_behind_is_refused(estimator, data):
    with pytest.raises(sl.DataError, match="covariates=X"):
        few(estimator, data)


@pytest.mark.parametrize(
    "estimator",
    [
        lambda d: sl.bootstrap(np.mean, d.time, replicates=5).se,
        lambda d: np.sort(d.time) @ np.linspace(0, 1, 228),
        lambda d: d[pd.Series(d.time) > 100].time_at_risk,
        lambda d: d.time.mean() - sl.kaplan_meier(DATA).median(),
    ],
)
def test_innocent_estimators_are_not_refused(estimator):
    result = few(estimator, DATA)
    assert result.failures == 0 and result.se.item() > 0


@pytest.mark.parametrize(
    "estimator",
    [
        lambda d: d[:100].time_at_risk - d[100:].time_at_risk,
        lambda d: sl.kaplan_meier(d[np.flatnonzero(MALE)]).sf(365),
        lambda d: pd.Series(d.time).corr(LUNG.age),
        lambda d: sl.bootstrap(np.mean, d.time, replicates=5, seed=1).se,  # innocent, so no error
    ],
)
def test_any_other_use_of_the_order_is_queried(estimator):
    with pytest.warns(UserWarning, match="order of the rows.*covariates=X"):
        few(estimator, DATA)


def test_positions_are_never_passed_off_as_labels():
    table = LUNG.sort_values("age")
    bare = sl.Lifetimes(table.days.to_numpy(), table.died.to_numpy())
    with pytest.raises(KeyError):
        few(lambda d: sl.cox(d, table[["sex"]].loc[d.index]), bare)


def test_a_resample_without_the_reference_level_is_a_failure():
    arm = pd.Series(["a", *"bc" * 10], name="arm")
    result = sl.bootstrap(
        sl.aft, np.arange(1, 22), covariates=arm, family=sl.Weibull, replicates=30, seed=1
    )
    assert result.failures > 0 and "level is not drawn" in " ".join(result.notes)
    assert result.replicates.isna().sum().tolist() == [result.failures] * 4


def test_covariates_that_do_not_belong():
    with pytest.raises(sl.DataError, match="each of the 228 rows"):
        few(sl.cox, DATA, covariates=X[:100])
    with pytest.raises(sl.DataError, match="different indexes"):
        few(sl.cox, DATA, covariates=X[::-1])
    with pytest.raises(TypeError, match="as covariates="):
        few(sl.cox, DATA)
    with pytest.raises(sl.DataError, match="resample='rows'"):
        few(sl.aft, DATA, covariates=X, family=sl.Weibull, resample="model")
