from functools import partial

import numpy as np
import pandas as pd
import pytest
from lifelines.statistics import multivariate_logrank_test
from numpy.testing import assert_allclose
from pytest import approx

import survlab as sl


def test_four_rows_by_hand():
    test = sl.logrank([1, 2, 3, 4], list("ABAB"))
    expected, variance = 1 / 2 + 1 / 3 + 1 / 2, 1 / 4 + 2 / 9 + 1 / 4
    assert test.table().loc["A"].tolist() == approx([2, 2, expected, 2 - expected, variance])
    assert (test.statistic, test.df) == approx(((2 - expected) ** 2 / variance, 1))


def test_against_r(lung, lung_data):
    # survdiff(Surv(time, event) ~ group) on each data set
    assert sl.logrank(lung_data, lung.sex).statistic == approx(10.32674)
    assert sl.logrank(lung_data, lung.age > 63).pvalue == approx(0.17022, abs=1e-5)
    assert sl.logrank(lung_data, lung.age >= 63).pvalue == approx(0.39091, abs=1e-5)
    table = sl.load_dataset("leukaemia")
    test = sl.logrank(sl.Lifetimes(table.weeks, table.relapsed), table.treatment)
    assert test.statistic == approx(16.79294)
    table = sl.load_dataset("veteran")
    test = sl.logrank(sl.Lifetimes(table.days, table.died), table.cell_type)
    assert (test.statistic, test.df) == approx((25.403700, 3))
    assert_allclose(test.table().expected, [15.693765, 34.549478, 30.102079, 47.654678])


@pytest.mark.parametrize(
    ("ours", "theirs"), [("logrank", None), ("gehan", "wilcoxon"), ("peto", "peto")]
)
def test_weights_against_lifelines_on_repeated_rows(ours, theirs, tied, repeated):
    data = sl.Lifetimes(tied.time, tied.event, weights=tied.weight)
    test = sl.logrank(data, tied.group, weighting=ours)
    other = multivariate_logrank_test(
        repeated.time, repeated.group, repeated.event, weightings=theirs
    )
    assert (test.statistic, test.pvalue) == approx((other.test_statistic, other.p_value))


def test_cutting_a_row_in_two_changes_nothing(tied):
    long = tied[tied.time > 3]
    parts = pd.concat(
        [
            tied[tied.time <= 3].assign(entry=0),
            long.assign(entry=0, time=3, event=False),
            long.assign(entry=3),
        ]
    )
    cut = sl.logrank(sl.Lifetimes(parts.time, parts.event, entry=parts.entry), parts.group)
    assert cut.statistic == approx(
        sl.logrank(sl.Lifetimes(tied.time, tied.event), tied.group).statistic
    )


def test_without_ties_it_is_the_score_test_of_a_cox_model():
    rng = np.random.default_rng(1)
    time, table = rng.exponential(size=60), pd.DataFrame({"g": rng.choice(list("abc"), 60)})
    data = sl.Lifetimes(time, rng.random(60) < 0.8, entry=time * rng.random(60))
    score = sl.score_test(sl.cox(data, table[[]]), sl.cox(data, table))
    assert sl.logrank(data, table.g).statistic == approx(score.statistic)


def test_a_group_that_is_never_compared_costs_a_degree_of_freedom():
    test = sl.logrank(sl.Lifetimes([1, 2, 3, 4, 0.5], [1, 1, 1, 1, 0]), list("BCBCA"))
    assert (test.statistic, test.df) == approx((8 / 13, 1))
    assert "lowers the df" in repr(test)


def test_empty_groups_are_left_out_and_categories_keep_their_order():
    groups = pd.Categorical(["z", "a", "z", "a", "m"], categories=["z", "m", "a", "unused"])
    test = sl.logrank(sl.Lifetimes([1, 2, 3, 4, 5], weights=[1, 1, 1, 1, 0]), groups)
    assert test.table().index.tolist() == ["z", "a"]
    assert test.statistic == approx(8 / 13)


@pytest.mark.parametrize(
    ("data", "groups", "error", "message"),
    [
        (sl.Lifetimes([1, 2], [0, 0]), ["a", "b"], sl.FitError, "no events"),
        ([1, 1], ["a", "b"], sl.FitError, "cannot be compared"),
        ([1, 2], ["a", "a"], sl.DataError, "two or more groups"),
        ([1, 2, 3], ["a", np.nan, "b"], sl.DataError, "missing.*row 1"),
        ([1, 2, 3], ["a", "b"], sl.DataError, "length 2"),
        (np.arange(2000), np.arange(2000), sl.DataError, "use cox"),
        (pd.Series([1, 2], [7, 8]), pd.Series(["a", "b"], [8, 7]), sl.DataError, "indexes"),
        (sl.Lifetimes.from_intervals([0, 1], [1, 2]), ["a", "b"], sl.DataError, "aft"),
    ],
)
def test_refusals(data, groups, error, message):
    with pytest.raises(error, match=message):
        sl.logrank(data, groups)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (np.arange(1.0, 41), np.arange(1.0, 41) + 0.01),
        (np.arange(1.0, 41), np.arange(1.0, 30)),
        (sl.Lifetimes(np.arange(1, 41)), pd.Series(np.arange(1, 41))),
        ([6, 7, 10], [1, 8, 22]),
        ([1, 2, 3], sl.Lifetimes([1, 2, 3], event=[1, 0, 1])),
        (np.arange(1, 61), np.random.default_rng(1).geometric(0.2, 60)),  # whole days, many tied
    ],
)
def test_a_second_sample_is_not_taken_for_labels(a, b):
    with pytest.raises(sl.DataError, match="For two samples a and b, write logrank"):
        sl.logrank(a, b)


def test_a_second_sample_in_a_few_whole_units_is_queried():
    a, b = np.sort(np.random.default_rng(1).integers(1, 13, (2, 200)))
    with pytest.warns(UserWarning, match="For two samples a and b"):
        sl.logrank(a, b)


def test_many_labels_are_still_labels():
    lung = sl.load_dataset("lung").dropna(subset=["institution"])
    assert sl.logrank(sl.Lifetimes(lung.days, lung.died), lung.institution).df == 17
    assert sl.logrank(np.arange(1, 51), np.arange(50) % 10 / 4).df == 9
    assert sl.logrank([1, 2, 3], [2, 0, 1]).df == 2
    assert "not chi-squared" in repr(sl.logrank(np.arange(1, 9), list("abcdefgh")))


@pytest.mark.parametrize("estimator", [sl.logrank, sl.cox, partial(sl.aft, sl.Weibull)])
def test_a_status_after_bare_times_is_not_taken_for_groups_or_a_covariate(estimator):
    lung = sl.load_dataset("lung")
    with pytest.raises(sl.DataError, match=r"'died' looks like a status.*Lifetimes\(times, event"):
        estimator(lung.days, lung.died)
    estimator(sl.Lifetimes(lung.days), lung.died)
    estimator(lung.days, lung.sex.rename("marital_status"))
