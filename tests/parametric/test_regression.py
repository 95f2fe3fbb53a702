import lifelines
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import survlab as sl

lung = sl.load_dataset("lung")
DATA = sl.Lifetimes(lung.days, lung.died)
COVARIATES = lung[["age", "sex"]]
MAN = {"age": 60, "sex": "male"}


def test_two_exponential_groups_by_hand():
    data = sl.Lifetimes([1, 3, 5, 7, 6], [1, 1, 1, 0, 1])
    fit = sl.aft(sl.Exponential, data, pd.DataFrame({"arm": list("aabbb")}))
    assert fit.params.to_dict() == pytest.approx({"intercept": np.log(2), "arm_b": np.log(9 / 2)})
    assert_allclose(fit.cov, [[0.5, -0.5], [-0.5, 1]], rtol=1e-6)
    mean = fit.predict_mean({"arm": "b"}).iloc[0]
    assert_allclose(mean[["estimate", "se"]], [9, 9 / np.sqrt(2)], rtol=1e-6)


# survreg(Surv(days, died) ~ age + sex, lung, dist = ...): coefficients, then standard errors
@pytest.mark.parametrize(
    ("family", "params", "se"),
    [
        (sl.Exponential, [7.3215414, -0.01561871, -0.4809349], [0.5850465, 0.00910568, 0.1670943]),
        (
            sl.Weibull,
            [7.0390233, -0.01225703, -0.3820851, -0.2822953],
            [0.4487109, 0.00695747, 0.1274768, 0.0618833],
        ),
        (
            sl.LogNormal,
            [7.4464959, -0.02335646, -0.5192537, 0.0513354],
            [0.5323750, 0.00838824, 0.1551522, 0.0560157],
        ),
        (
            sl.LogLogistic,
            [6.8773338, -0.01400509, -0.4775092, -0.5699060],
            [0.4907892, 0.00771443, 0.1403553, 0.0654332],
        ),
    ],
)
def test_against_r(family, params, se):
    fit = sl.aft(family, DATA, COVARIATES)
    assert_allclose([fit.params, fit.se], [params, se], rtol=2e-6)


# survreg(Surv(lower, upper, type = "interval2") ~ treatment, cosmesis): effect and log-likelihood
@pytest.mark.parametrize(
    ("family", "exact_within", "expected"),
    [
        (sl.Exponential, 0, [0.7415812, -149.866356]),
        (sl.Weibull, 0, [0.5675505, -143.320827]),
        (sl.LogNormal, 0, [0.4210005, -146.622332]),
        (sl.LogLogistic, 0, [0.4873069, -145.585062]),
        (sl.Exponential, 4, [0.7286894, -164.460087]),
        (sl.Weibull, 4, [0.5472958, -157.151749]),
        (sl.LogNormal, 4, [0.3963684, -160.444864]),
        (sl.LogLogistic, 4, [0.4684198, -159.261457]),
    ],
)
def test_intervals_against_r(family, exact_within, expected):
    table = sl.load_dataset("breast_cosmesis")
    # The data have no exact time, so half the cases make some from the narrowest intervals.
    lower = np.where(table.upper - table.lower <= exact_within, table.upper, table.lower)
    fit = sl.aft(family, sl.Lifetimes.from_intervals(lower, table.upper), table[["treatment"]])
    assert_allclose([fit.params["treatment_radiotherapy"], fit.loglik], expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("family", "fitter"),
    [
        (sl.Weibull, lifelines.WeibullAFTFitter),
        (sl.LogNormal, lifelines.LogNormalAFTFitter),
        (sl.LogLogistic, lifelines.LogLogisticAFTFitter),
    ],
)
def test_ties_and_late_entry_against_lifelines(family, fitter):
    rng = np.random.default_rng(1)
    x = rng.normal(size=200)
    time = np.ceil(10 * np.exp(0.5 * x) * rng.weibull(1.5, 200))
    table = pd.DataFrame({"x": x, "time": time, "event": rng.random(200) < 0.7})
    table["entry"] = np.floor(time * rng.uniform(0, 0.5, 200))
    peer = fitter().fit(table, "time", "event", entry_col="entry")
    fit = sl.aft(family, sl.Lifetimes(time, table.event, entry=table.entry), table[["x"]])
    expected = peer.summary.xs("x", level=1).iloc[0][["coef", "se(coef)"]]
    assert_allclose([fit.params["x"], fit.se["x"]], expected, rtol=2e-3)
    assert fit.loglik == pytest.approx(peer.log_likelihood_)


def test_quantiles_against_r():
    # predict(fit, data.frame(age = 60, sex = "male"), "quantile", p = c(.1, .5), se.fit = TRUE)
    table = sl.aft(sl.Weibull, DATA, COVARIATES).predict_quantile(MAN, [0.1, 0.5])
    assert_allclose(
        table[["estimate", "se"]], [[68.348871, 9.247763], [282.91521, 22.450732]], 1e-6
    )


@pytest.mark.parametrize("family", [sl.Weibull, sl.LogNormal, sl.LogLogistic])
def test_predictions_against_the_delta_method(family):
    fit = sl.aft(family, DATA, COVARIATES)

    def quantities(intercept, age, sex_male, log_scale):
        location, sigma = intercept + 60 * age + sex_male, np.exp(log_scale)
        params = (location, sigma) if family is sl.LogNormal else (1 / sigma, np.exp(location))
        return [family(*params).mean(), family(*params).sf(365)]

    expected = sl.delta_method(quantities, fit)
    table = pd.concat([fit.predict_mean(MAN), fit.predict_survival(MAN, 365)])
    assert_allclose([table.estimate, table.se], [expected.params, expected.se], rtol=1e-6)
    assert ((table.lower < table.estimate) & (table.estimate < table.upper)).all()
    assert fit.distribution_at(MAN).mean() == pytest.approx(expected.params[0])
    assert fit.predict_survival(MAN, [0, np.inf]).to_numpy().tolist() == [[1, 0, 1, 1], [0] * 4]


@pytest.mark.parametrize(("factor", "shift"), [(1e-9, 0), (1e9, 0), (1, 1e9)])
def test_covariates_need_no_centering_or_scaling(factor, shift):
    fit = sl.aft(sl.Weibull, DATA, COVARIATES)
    moved = sl.aft(sl.Weibull, DATA, COVARIATES.assign(age=lung.age * factor + shift))
    assert_allclose(moved.table()[1:].mul([factor, 1, 1], axis=0), fit.table()[1:], rtol=1e-6)
    man = {**MAN, "age": 60 * factor + shift}
    assert_allclose(moved.predict_mean(man), fit.predict_mean(MAN), rtol=1e-6)


@pytest.mark.parametrize(
    ("covariates", "message"),
    [
        (lung[["age", "ecog"]], "'ecog' is missing.*1 row, at row 13"),
        (COVARIATES.assign(one=1), "'one' is constant"),
        (COVARIATES.assign(site="a"), "'site' is constant"),
        (COVARIATES.assign(months=12 * lung.age), r"'months' repeats.*\['age'\]"),
        (COVARIATES.assign(alive=1 - lung.died), "along .*'alive'"),
        (COVARIATES.assign(age=lung.age.astype(str).replace("74", "?")), "'age' holds numbers"),
        (COVARIATES.iloc[::-1], "different indexes"),
        (COVARIATES.iloc[1:], "length 227"),
        (COVARIATES.rename(columns={"age": "intercept"}), "Rename"),
    ],
)
def test_bad_covariates_are_named(covariates, message):
    with pytest.raises(ValueError, match=message):
        sl.aft(sl.Weibull, DATA, covariates)


def test_an_unknown_level_in_a_prediction():
    with pytest.raises(sl.DataError, match="unknown level"):
        sl.aft(sl.Weibull, DATA, COVARIATES).predict_mean({"age": 60, "sex": "M"})
