"""The reference values of week 5, from R's survival 3.5.3 unless a test says otherwise."""

import numpy as np
import pytest

import survlab as sl


@pytest.fixture(scope="module")
def lung():
    table = sl.load_dataset("lung")
    return sl.Lifetimes(table.days, event=table.died)


def residents(sex):
    table = sl.load_dataset("channing_house")
    group = table[table.sex == sex]
    return sl.Lifetimes(group.exit_age, event=group.died, entry=group.entry_age)


def test_remission_on_6mp_at_week_23():
    # summary(survfit(Surv(time, cens) ~ treat, MASS::gehan), times = 23)
    treated = sl.load_dataset("leukaemia").query("treatment == '6-MP'")
    km = sl.kaplan_meier(sl.Lifetimes(treated.weeks, event=treated.relapsed))
    assert (km.sf(23), km.se(23)) == pytest.approx((0.4481793, 0.1345915), abs=5e-8)


def test_lung_at_one_year(lung):
    # summary(survfit(Surv(time, status) ~ 1, lung, conf.type = "log-log"), times = 365)
    km = sl.kaplan_meier(lung)
    assert (km.sf(365), km.se(365)) == pytest.approx((0.4092416, 0.0358236), abs=5e-8)
    assert km.confint(365).iloc[0].tolist() == pytest.approx([0.338714, 0.478381], abs=5e-7)
    assert sl.nelson_aalen(lung).cumulative_hazard(365) == pytest.approx(0.8883246, abs=5e-8)


def test_lung_median(lung):
    # survfit(Surv(time, status) ~ 1, lung, conf.type = "log-log")
    km = sl.kaplan_meier(lung)
    assert (km.median(), *km.median_confint()) == (310, 284, 361)


def test_lung_restricted_mean(lung):
    # summary(survfit(Surv(time, status) ~ 1, lung), rmean = 730)$table
    km = sl.kaplan_meier(lung)
    assert km.restricted_mean(730) == pytest.approx(357.073252, abs=5e-7)
    assert km.restricted_mean_se(730) == pytest.approx(16.219344, abs=5e-7)


def test_channing_house_women_at_1000_months():
    # summary(survfit(Surv(ageentry, age, death) ~ gender, KMsurv::channing), times = 1000)
    assert sl.kaplan_meier(residents("female")).sf(1000) == pytest.approx(0.5739984, abs=5e-8)


def test_channing_house_men_collapse_unless_the_start_is_later():
    men = residents("male")
    with pytest.warns(UserWarning, match="781"):
        assert sl.kaplan_meier(men).sf([777, 781, 1000]).tolist() == [0.5, 0, 0]
    # survfit(Surv(pmax(ageentry, 900), age, death) ~ 1) on the men with age > 900
    assert sl.kaplan_meier(men, start=900).sf(1020) == pytest.approx(0.5647679, abs=5e-8)


@pytest.mark.parametrize("exact_within", [0, 4])
@pytest.mark.parametrize("treatment", ["combined", "radiotherapy"])
def test_turnbull_maximizes_the_likelihood_of_the_cosmesis_data(treatment, exact_within):
    # The log-likelihood is concave in the masses, so it is greatest exactly when its slope
    # towards every single time is at most n. The recorded ends are whole months.
    table = sl.load_dataset("breast_cosmesis")
    lower, upper = table.loc[table.treatment == treatment, ["lower", "upper"]].to_numpy().T
    # The data have no exact time, so the second case makes some from the narrowest intervals.
    lower = np.where(upper - lower <= exact_within, upper, lower)
    curve = sl.turnbull(sl.Lifetimes.from_intervals(lower, upper))
    lower = np.minimum(lower, upper - 0.5)  # an exact time
    times = np.arange(1, 62)[:, None]
    slopes = np.sum(((lower < times) & (times <= upper)) / (curve.sf(lower) - curve.sf(upper)), 1)
    assert slopes.max() == pytest.approx(len(lower), rel=1e-6)
