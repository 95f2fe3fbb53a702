"""Every pandas and numpy type gives what plain floats give, or a DataError."""

import datetime
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import survlab as sl

LUNG = sl.load_dataset("lung").head(60)
TIME, OLD = LUNG.days / 10, LUNG.age > 62
DATA, WEIBULL = sl.Lifetimes(TIME, LUNG.died), sl.Weibull(2, 30)
KM, FIT = sl.kaplan_meier(DATA), sl.mle(sl.Weibull, DATA)
COX, AFT = sl.cox(DATA, LUNG[["age"]]), sl.aft(sl.Weibull, DATA, LUNG[["age"]])


def each(name, **cases):
    return pytest.mark.parametrize(name, cases.values(), ids=cases.keys())


takes_a_column = each(
    "call",
    time=lambda x: sl.Lifetimes(x).time,
    entry=lambda x: sl.Lifetimes(TIME + 1, entry=x).entry,
    upper=lambda x: sl.Lifetimes.from_intervals(0 * TIME, x).upper,
    step_curve=KM.sf,
    distribution=WEIBULL.sf,
    restricted_mean=WEIBULL.restricted_mean,
    prediction=lambda x: AFT.predict_survival({"age": 60}, x),
    new_covariate=lambda x: AFT.predict_mean({"age": x}),
    incidence=sl.cumulative_incidence(DATA, LUNG.sex).probability,
    episodes=lambda x: sl.split_episodes(LUNG.assign(x=x), time="age", event="died", at="x").stop,
    rows=AFT.cumulative_hazard_of_rows,
    profile=lambda x: sl.profile_likelihood(FIT, "scale", x[:2]),
)
takes_a_number = each(
    "call",
    sf=WEIBULL.sf,
    quantile=KM.quantile,
    tau=KM.restricted_mean,
    start=lambda x: sl.kaplan_meier(DATA, start=x).sf(9),
    parameter=lambda x: sl.Weibull(2, x).mean(),
    fixed=lambda x: sl.mle(sl.Weibull, DATA, fixed={"scale": x}).params,
    level=FIT.confint,
    null=lambda x: sl.wald_test(FIT, {"scale": x}).statistic,
    censoring=partial(sl.censoring_limit, WEIBULL),
    covariate=lambda x: COX.predict({"age": x}).sf(20),
)


@takes_a_column
@each(
    "column",
    nullable=TIME.astype("Float64"),
    nullable_single=TIME.astype("Float32"),
    single=TIME.to_numpy("float32"),
    categorical=TIME.astype("category"),
    categorical_single=TIME.astype("float32").astype("category"),
    objects=TIME.astype(object),
    masked=np.ma.array(TIME.to_numpy()),
)
def test_a_column_of_numbers(call, column):
    assert_allclose(call(column), call(TIME), rtol=1e-12)


DURATIONS = pd.to_timedelta(TIME, "D")
not_numbers = each(
    "column",
    durations=DURATIONS,
    python_durations=pd.Series([datetime.timedelta(x) for x in TIME], dtype=object),
    one_among_numbers=[np.timedelta64(3, "D"), *TIME[1:]],
    zoned_dates=pd.Timestamp("2020-01-01", tz="UTC") + DURATIONS,
    python_dates=(pd.Timestamp("2020-01-01") + DURATIONS).dt.date,
    periods=(pd.Timestamp("2020-01-01") + DURATIONS).dt.to_period("D"),
)


@takes_a_column
@not_numbers
def test_a_column_of_dates_or_durations(call, column):
    with pytest.raises(sl.DataError, match="dates or durations"):
        call(column)


@not_numbers
def test_a_covariate_of_dates_or_durations(column):
    with pytest.raises(sl.DataError, match="dates or durations"):
        sl.cox(DATA, {"x": column})


@takes_a_column
def test_a_column_of_intervals(call):
    with pytest.raises(sl.DataError, match="intervals"):
        call(pd.cut(TIME, 3))


@takes_a_number
def test_one_number(call):
    assert_allclose(call(np.float32(0.7)), call(0.7), rtol=1e-12)
    for duration in pd.Timedelta(365, "D"), np.timedelta64(365, "D"), datetime.timedelta(365):
        with pytest.raises(sl.DataError, match="dates or durations"):
            call(duration)


@each(
    "call",
    mask=lambda x: DATA[x].time,
    event=lambda x: sl.Lifetimes(TIME, x).event,
    groups=lambda x: sl.logrank(DATA, x).statistic,
    covariate=lambda x: sl.cox(DATA, {"x": x}).params,
    strata=lambda x: sl.cox(DATA, LUNG.age, strata=x).params,
    cluster=lambda x: sl.cox(DATA, LUNG.age, cluster=x).se,
    cause=lambda x: sl.cumulative_incidence(DATA, x).probability(30),
)
@pytest.mark.parametrize("dtype", ["boolean", "category", object])
def test_true_and_false(call, dtype):
    assert_allclose(call(OLD.astype(dtype)), call(OLD))
    with pytest.raises(sl.DataError, match="missing.*at row 3"):
        call(OLD.astype(dtype).mask(OLD.index == 3))


@pytest.mark.parametrize("dtype", ["category", "interval"])
def test_bands_are_levels_in_their_own_order(dtype):
    bands = pd.cut(LUNG.age, [5, 58, 68, 100])
    letters = bands.cat.rename_categories(list("abc"))
    fit, expected = sl.cox(DATA, bands.astype(dtype)), sl.cox(DATA, letters)
    assert_allclose(fit.params, expected.params)
    assert fit.predict({"age": bands[0]}).sf(30) == expected.predict({"age": letters[0]}).sf(30)
    assert_allclose(
        sl.logrank(DATA, bands.astype(dtype)).table(), sl.logrank(DATA, letters).table()
    )


def test_a_selection_that_is_neither_a_mask_nor_positions():
    assert_allclose(DATA[pd.array([3, 1], dtype="Int64")].time, TIME[[3, 1]])
    with pytest.raises(sl.DataError, match="mask of True and False"):
        DATA[TIME]
