"""The numbers in the actuarial mark scheme, each main answer checked by a second route."""

from itertools import combinations
from math import comb

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from scipy import integrate, linalg, optimize, stats

import survlab as sl


def area(f, lower, upper):
    return integrate.quad(f, lower, upper)[0]


def assert_printed(printed, exact, decimals):
    """The output quoted in the paper is a real fit, rounded."""
    assert_allclose(printed, np.round(np.asarray(exact, dtype=float), decimals), atol=1e-9)


def question_1():
    alive = {70: 10_000, 75: 9014, 80: 7596, 85: 5729, 90: 3598}
    e80, multiple = 10.0, 1.65
    rate, growth = 0.016 * np.exp(-7), 0.1
    law = sl.Gompertz(rate, growth)

    def tpx(t, x):
        return np.exp(-rate / growth * np.exp(growth * x) * np.expm1(growth * t))

    assert_printed(list(alive.values()), 10_000 * law.sf(list(alive)) / law.sf(70), 0)
    assert_printed(e80, area(lambda t: tpx(t, 80), 0, 60), 2)
    assert_allclose(tpx(7, 73), np.exp(-area(law.hazard, 73, 80)))

    p70, p80 = alive[80] / alive[70], alive[90] / alive[80]
    ratio = np.log(p80) / np.log(p70)
    kappa = np.log(ratio) / 10
    assert_allclose(kappa, growth, rtol=1e-3)
    yield "b", [p70, p80, np.log(p80), np.log(p70), ratio, kappa, np.log(2) / kappa]

    rating = np.log(multiple) / kappa
    assert_allclose(multiple * law.hazard(78), law.hazard(78 + rating), rtol=1e-3)
    yield "c", [rating]

    p75 = alive[80] / alive[75]
    first, later = 5 * (1 + p75) / 2, p75 * e80
    assert_allclose(first + later, area(lambda t: tpx(t, 70) ** multiple, 0, 60), rtol=3e-3)
    yield "d", [p75, first, later, first + later]

    constant = -(multiple - 1) * np.log(p70) / 10
    t = np.arange(1, 11)
    first_way, second_way = tpx(t, 70) ** multiple, tpx(t, 70) * np.exp(-constant * t)
    assert_allclose(first_way[-1], second_way[-1], rtol=1e-4)
    assert np.all(first_way[:-1] > second_way[:-1])
    yield "e", [multiple - 1, constant]


def question_2():
    entry = np.array([0, 0, 0, 0, 3, 9, 12, 16, 22, 26])
    time = np.array([5, 14, 20, 30, 9, 45, 20, 52, 34, 39])
    died = np.array([1, 0, 1, 0, 1, 0, 1, 0, 1, 1]) == 1
    claims = sl.Lifetimes(time, event=died, entry=entry)

    times, d_j = np.unique(time[died], return_counts=True)
    n_j = np.array([np.sum((entry < t) & (t <= time)) for t in times])
    S = np.cumprod(1 - d_j / n_j)
    v = np.sum((d_j / (n_j * (n_j - d_j)))[times <= 24])
    S24 = S[times <= 24][-1]
    curve = sl.kaplan_meier(claims)
    assert_allclose(S, curve.sf(times))
    assert_allclose(S24 * np.sqrt(v), curve.se(24))
    yield "b", [np.column_stack([times, n_j, d_j, S]), v, S24 * np.sqrt(v)]

    d, at_risk = died.sum(), np.sum(time - entry)
    rate, se = d / at_risk, np.sqrt(d) / at_risk
    fit = sl.mle(sl.Exponential, claims)
    assert_allclose([rate, se], [fit.params["rate"], fit.se["rate"]])
    yield "c", [d, time.sum(), entry.sum(), at_risk, rate, se]

    survival = np.exp(-24 * rate)
    survival_se = -survival * np.log(survival) / np.sqrt(d)
    delta = sl.delta_method(lambda rate: np.exp(-24 * rate), fit)
    assert_allclose(survival_se, delta.se["value"], rtol=1e-6)
    yield "d", [-24 * rate, survival, survival_se]

    # Part (e) has no numbers, so its two claims are checked on claims with rate 1.
    rng = np.random.default_rng(2)
    life, takeover = rng.exponential(size=20_000), rng.uniform(0, 2, 20_000)
    entered = np.where(life > takeover, takeover, 0)
    assert len(life) / np.sum(life - entered) > 1.3
    assert_allclose(len(life) / life.sum(), 1, atol=0.03)


def simulated_policies(n=1500):
    """Online sales have a higher hazard of lapse, but only in their first year."""
    rng = np.random.default_rng(0)
    channel = rng.choice(3, n, p=[0.5, 0.3, 0.2])
    age = (rng.uniform(25, 55, n) - 40) / 10
    online, telephone = 1 * (channel == 1), 1 * (channel == 2)
    w = np.exp(-0.25 * age + 0.2 * telephone)
    early, late = 0.09 * w * np.exp(online), 0.07 * w
    allowance = rng.exponential(size=n)
    lapse = np.where(allowance < early, allowance / early, 1 + (allowance - early) / late)
    limit = rng.uniform(2, 6, n)
    policies = sl.Lifetimes(np.minimum(lapse, limit), event=lapse <= limit)
    return policies, pd.DataFrame({"age": age, "online": online, "telephone": telephone})


def question_3():
    b, se = np.array([-0.240, 0.417, 0.201]), np.array([0.055, 0.105, 0.122])
    full, age_alone, baseline = -3226.72, -3234.46, 0.780
    early, late = 1.10, -0.05

    policies, x = simulated_policies()
    fit, restricted = sl.cox(policies, x), sl.cox(policies, x[["age"]])
    residuals = fit.schoenfeld_residuals(scaled=True).online
    assert policies.n_events == 467 and residuals.index.is_unique
    assert_printed([*b, *se, baseline], [*fit.params, *fit.se, fit.baseline.sf(3)], 3)
    assert_printed([full, age_alone], [fit.loglik, restricted.loglik], 2)
    assert_printed([0.18, 27.24, 0.65], fit.proportional_hazards_test().table().statistic, 2)
    assert_printed([early, late], residuals.groupby(residuals.index > 1).mean(), 2)

    limits = b[1] + np.array([-1.96, 1.96]) * se[1]
    ratios = np.exp([b[1], *limits])
    assert_allclose(ratios, fit.hazard_ratios().loc["online"], rtol=1e-3)
    yield "b", [ratios[0], limits, ratios[1:]]

    D = 2 * (full - age_alone)
    assert_allclose(D, sl.likelihood_ratio_test(restricted, fit).statistic, atol=0.02)
    assert D > stats.chi2.ppf(0.95, 2)
    yield "c", [D]

    predictor = b @ [-1, 0, 1]
    survival = baseline ** np.exp(predictor)
    predicted = fit.predict({"age": -1, "online": 0, "telephone": 1})
    assert_allclose(survival, predicted.sf(3), rtol=1e-3)
    yield "d", [predictor, np.exp(predictor), survival, 1 - survival]

    yield "e", [np.exp(early), np.exp(late)]


def question_4():
    healthy_years, sick_years = 4000, 225
    mu01, mu02, mu03 = np.array([480, 20, 300]) / healthy_years
    mu10, mu12 = np.array([405, 45]) / sick_years
    leave0, leave1 = mu01 + mu02 + mu03, mu10 + mu12
    Q = np.zeros((4, 4))
    Q[:2] = [[-leave0, mu01, mu02, mu03], [mu10, -leave1, mu12, 0]]
    yield "a", [Q[:2], np.sqrt(45) / sick_years]

    def dependent(recovery):
        return mu12 / (recovery + mu12) * -np.expm1(-recovery - mu12)

    one_spell = np.vstack([np.zeros(4), Q[1], np.zeros((2, 4))])  # recovery made absorbing
    assert_allclose(dependent(mu10), linalg.expm(one_spell)[1, 2])
    yield "b", [dependent(mu10), -np.expm1(-mu12)]

    assert dependent(2 * mu10) < dependent(mu10)
    yield "c", [2 * mu10 + mu12, dependent(2 * mu10)]

    def P(t):
        return linalg.expm(Q * t)[0]

    p, slope = P(2), (P(2 + 1e-5) - P(2 - 1e-5)) / 2e-5
    flows = [mu10 * p[1] - leave0 * p[0], mu01 * p[0] - leave1 * p[1]]
    assert_allclose(slope[:2], flows, rtol=1e-6)

    share = mu01 / leave1
    net = leave0 - mu10 * share
    m0, m1 = 1 / net, share / net
    assert_allclose([m0, m1], integrate.quad_vec(P, 0, 300)[0][:2])
    yield "e", [share, net, m0, m1, 20_000 * share]

    assert_allclose(area(lambda t: linalg.expm(one_spell * t)[1, 1], 0, 20), 1 / leave1)
    yield "f", [1 / leave1]


def question_5():
    dates, counts = np.array([0, 1, 2.5]), np.array([1160, 1220, 1260])
    pieces = np.diff(dates) * (counts[:-1] + counts[1:]) / 2
    assert_allclose(pieces.sum(), integrate.trapezoid(counts, dates))
    exposure = np.array([pieces.sum(), 2840, 2610, 2390, 2150, 1930, 1700, 1480])
    deaths = np.array([124, 122, 147, 150, 118, 124, 144, 119])
    crude = np.array([deaths[0], np.sqrt(deaths[0])]) / exposure[0]
    yield "a", [dates[2] - dates[1], pieces, pieces.sum(), 80 + 1 / 2, crude]

    u = np.arange(80, 88) + 0.5 - 84

    def graduate(E):
        def loglik(a, b):
            return stats.poisson.logpmf(deaths, E * np.exp(a + b * u)).sum()

        return sl.maximize_likelihood(loglik, {"a": -3, "b": 0.1}).params.to_numpy()

    def scores(p):
        gap = deaths - exposure * np.exp(p[0] + p[1] * u)
        return gap.sum(), u @ gap

    fitted = graduate(exposure)
    assert_allclose(optimize.root(scores, [-3, 0.1]).x, fitted, rtol=1e-6)
    a, b = fitted.round(4)
    force = np.exp(a + b * u)
    expected = exposure * force
    z = (deaths - expected) / np.sqrt(expected)
    assert_printed([-2.8248, 0.1004], fitted, 4)
    assert_printed([127.3, 131.1, 133.2, 134.8, 134.1, 133.1], expected[:6], 1)
    assert_printed([-0.29, -0.79, 1.20, 1.31, -1.39, -0.79], z[:6], 2)
    X2 = np.sum(z[:6].round(2) ** 2) + np.sum(z[6:] ** 2)
    pearson = stats.chisquare(deaths, expected, sum_check=False).statistic
    assert_allclose(X2, pearson, atol=0.05)
    assert X2 < stats.chi2.ppf(0.95, len(u) - 2)
    yield "c", [np.column_stack([u, force, expected, z])[6:], X2, len(u) - 2]

    def groups(positive):
        return sum(i - 1 not in positive for i in positive)

    positive = set(np.flatnonzero(z > 0))
    n1, n2, G = len(positive), len(z) - len(positive), groups(positive)
    orders = [comb(n2 + 1, g) * comb(n1 - 1, g - 1) for g in range(1, G + 1)]
    pvalue = sum(orders) / comb(len(z), n1)
    assert_allclose(pvalue, np.mean([groups(c) <= G for c in combinations(range(len(z)), n1)]))
    smallest = orders[0] / comb(len(z), n1)
    assert smallest > 0.05
    yield "d", [n1, n2, G, orders, comb(len(z), n1), pvalue, smallest]

    alive = np.exp(-np.cumsum(force[:2]))
    interest = 0.04
    value = 5000 * (1 + alive @ (1 + interest) ** -np.array([1.0, 2.0]))
    law = sl.Gompertz(rate=np.exp(a - 4 * b), growth=b)  # years lived after 80
    assert_allclose(value, 5000 * sum(law.sf(t) / 1.04**t for t in range(3)), rtol=1e-4)
    yield "e", [u[:2], force[:2], alive, 1 + interest, value, round(value, -2)]

    assert_allclose(graduate(1.07 * exposure), fitted - [np.log(1.07), 0], rtol=1e-6)
