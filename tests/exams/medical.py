"""The numbers in the medical statistics mark scheme, each checked by a second route."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from scipy import integrate, stats

import survlab as sl

Z_95, Z_POWER = 1.96, 1.28
SIDES = np.array([-Z_95, Z_95])


def read(times):
    """The times and event indicators in a list such as "3 4+ 6"."""
    words = times.split()
    return np.array([float(w.rstrip("+")) for w in words]), np.array(["+" not in w for w in words])


def count(event_times, time, event):
    """The number at risk and the number of events at each of the event times."""
    column = event_times[:, None]
    return (time >= column).sum(axis=1), ((time == column) & event).sum(axis=1)


def kaplan_meier(time, event):
    return sl.kaplan_meier(sl.Lifetimes(time, event=event))


def question_1():
    time, died = read("3 4+ 6 6 7+ 9 9+ 11 13+ 15 17+ 20 22+ 24+ 24+")
    months = np.unique(time[died])
    n, d = count(months, time, died)
    curve, early = np.cumprod(1 - d / n), months <= 12
    s, median = curve[early][-1], months[curve <= 0.5][0]
    library = kaplan_meier(time, died)
    assert_allclose([*curve, median], [*library.sf(months), library.median()])
    yield "a", [np.column_stack([months, n, d, curve]), s, median]

    denominators = (n * (n - d))[early]
    v = np.sum(d[early] / denominators)
    w = np.sqrt(v) / -np.log(s)
    powers = np.exp(-SIDES * w)
    assert_allclose(s * np.sqrt(v), library.se(12))
    assert_allclose(s**powers, library.confint(12).iloc[0], rtol=1e-4)
    yield "c", [denominators, v, np.sqrt(v), s * np.sqrt(v), -np.log(s), w, powers, s**powers]

    lost, values = np.isin(time, [4, 7]), []
    for new_time, new_died in [(time, died | lost), (np.where(lost, 24, time), died)]:
        past_9 = len(time) - np.sum(new_died & (new_time <= 9))
        at_11 = np.sum(new_time >= 11)
        estimate = past_9 / len(time) * (at_11 - 1) / at_11
        assert_allclose(estimate, kaplan_meier(new_time, new_died).sf(12))
        values += [past_9, at_11 - 1, at_11, estimate]
    yield "e", values


def question_2():
    time, admitted = read("3 8+ 11 14+ 18+ 2 5 5 8 12+")
    operated = np.arange(10) < 5
    months = np.unique(time[admitted])
    n, d = count(months, time, admitted)
    n1, d1 = count(months, time[operated], admitted[operated])
    p = n1 / n
    E, V = d * p, d * p * (1 - p) * (n - d) / (n - 1)
    statistic = (d1.sum() - E.sum()) ** 2 / V.sum()
    pilot = sl.Lifetimes(time, event=admitted)
    assert_allclose(statistic, sl.logrank(pilot, operated).statistic)
    table = np.column_stack([months, n, n1, d, d1, E, V])
    yield "a", [table, d1.sum(), E.sum(), V.sum(), statistic]

    fit = sl.mle(sl.Exponential, pilot)
    log_rate = sl.delta_method(lambda rate: np.log(rate), fit)
    assert_allclose(log_rate.se["value"] ** 2, 1 / d.sum(), rtol=1e-5)

    r = 0.65
    needed = 4 * (Z_95 + Z_POWER) ** 2 / np.log(r) ** 2
    assert_allclose(stats.ncx2.sf(Z_95**2, 1, needed * np.log(r) ** 2 / 4), 0.9, atol=1e-3)
    events = np.ceil(needed)
    yield "c", [np.log(r), needed, events, np.floor(needed)]

    rates = np.log(2) / 2 * np.array([1, r])
    seen = 1 - (np.exp(-rates) - np.exp(-3 * rates)) / (2 * rates)
    for rate, chance in zip(rates, seen, strict=True):
        assert_allclose(chance, integrate.quad(sl.Exponential(rate).cdf, 1, 3)[0] / 2)
    patients = events / seen.mean()
    fewest = np.ceil(np.floor(needed) / seen.mean())
    in_each = np.ceil(patients / 2)
    yield "d", [rates, seen, seen.mean(), patients, 2 * in_each, in_each, fewest]


def simulated_trial():
    """The patients behind the output in Question 3. Their lifetimes are log-logistic."""
    rng = np.random.default_rng(2)
    x = pd.DataFrame({"drug": np.repeat([0, 1], 200), "bulbar": rng.binomial(1, 0.3, 400)})
    lifetime = np.exp(3 + 0.3 * x.drug - 0.4 * x.bulbar + 0.45 * rng.logistic(size=400))
    closing = rng.uniform(36, 60, 400)
    return sl.Lifetimes(np.minimum(lifetime, closing), event=lifetime <= closing), x


def hazard_ratio(family, b, sigma, t):
    """Drug to placebo in an accelerated failure time model, with a placebo scale of 1."""
    return family(1 / sigma, np.exp(b)).hazard(t) / family(1 / sigma, 1).hazard(t)


def question_3():
    data, x = simulated_trial()
    weibull, logistic = (sl.aft(family, data, x) for family in [sl.Weibull, sl.LogLogistic])
    assert data.n_events == 346
    assert_allclose(weibull.params.round(3), [3.317, 0.228, -0.262, -0.447])
    assert_allclose(weibull.se.round(3), [0.053, 0.069, 0.075, 0.043])
    assert_allclose(logistic.params.round(3), [3.003, 0.278, -0.369, -0.835])
    assert_allclose(logistic.se.round(3), [0.060, 0.076, 0.085, 0.045])
    logliks = np.round([weibull.loglik, logistic.loglik], 1)
    covariance = round(weibull.cov.loc["drug", "log_scale"], 5)
    assert_allclose([*logliks, covariance], [-1448.1, -1433.2, 0.00020])

    # A student has only the rounded output, so the scheme starts from that.
    b, log_sigma = weibull.params.round(3)[["drug", "log_scale"]]
    se_b, se_log_sigma = weibull.se.round(3)[["drug", "log_scale"]]
    yield "a", [np.exp(b), b + SIDES * se_b, np.exp(b + SIDES * se_b)]

    sigma, t = np.exp(log_sigma), np.geomspace(0.01, 10, 7)
    c, g1, g2 = -b / sigma, -1 / sigma, b / sigma
    assert_allclose(hazard_ratio(sl.Weibull, b, sigma, t), np.exp(c))
    terms = np.array([(g1 * se_b) ** 2, 2 * g1 * g2 * covariance, (g2 * se_log_sigma) ** 2])
    se = np.sqrt(terms.sum())
    library = sl.delta_method(lambda drug, log_scale, **_: -drug / np.exp(log_scale), weibull)
    assert_allclose([c, se], [library.params["value"], library.se["value"]], atol=1e-3)
    interval = np.exp(c + SIDES * se)
    yield "c", [sigma, c, g1, g2, np.abs(terms), terms.sum(), se, np.exp(c), Z_95 * se, interval]

    k = len(weibull.params)
    aic = -2 * logliks + 2 * k
    assert_allclose(aic, [weibull.aic, logistic.aic], atol=0.1)
    yield "d", [k, aic, aic[0] - aic[1]]

    b, log_sigma = logistic.params.round(3)[["drug", "log_scale"]]
    sigma = np.exp(log_sigma)
    rho, u = np.exp(-b / sigma), t ** (1 / sigma)
    ratios = hazard_ratio(sl.LogLogistic, b, sigma, t)
    assert_allclose(ratios, rho * (1 + u) / (1 + rho * u))
    assert_allclose(ratios, 1 - (1 - rho) / (1 + rho * u))
    yield "e", [sigma, rho]


def paired_fit(counts):
    """A stratified Cox fit to pairs with these three counts. Each survivor falls later."""
    m1, m0, _ = counts
    pairs = [([1, 2], [1, 1]), ([2, 1], [1, 1]), ([1, 2], [0, 1])]
    time, fell = np.repeat(pairs, counts, axis=0).transpose(1, 0, 2).reshape(2, -1)
    pair, sedative = np.arange(len(time)) // 2, 1 - np.arange(len(time)) % 2
    fit = sl.cox(sl.Lifetimes(time, event=fell), {"sedative": sedative}, strata=pair)
    b, variance = np.log(m1 / m0), 1 / m1 + 1 / m0
    loglik = m1 * b - (m1 + m0) * np.log(1 + np.exp(b))
    found = [fit.params["sedative"], fit.se["sedative"] ** 2, fit.loglik]
    assert_allclose([b, variance, loglik], found, rtol=1e-6)
    return b, variance, loglik


def question_4():
    women, men = np.array([30, 14, 56]), np.array([12, 10, 28])
    b, variance, loglik = paired_fit(women + men)
    yield "c", [np.exp(b), b, np.sqrt(variance), np.exp(b + SIDES * np.sqrt(variance))]

    by_sex = np.array([paired_fit(women), paired_fit(men)])
    estimates, variances, logliks = by_sex.T
    assert_allclose(stats.chi2.sf(estimates**2 / variances, 1).round(2), [0.02, 0.67])
    difference = estimates[0] - estimates[1]
    wald, deviance = difference**2 / variances.sum(), 2 * (logliks.sum() - loglik)
    table = stats.chi2_contingency([women[:2], men[:2]], correction=False, lambda_=0)
    assert_allclose(deviance, table.statistic)
    yield "d", [by_sex[:, :2], difference, variances.sum(), wald, np.sqrt(wald), deviance]


def question_5():
    never, before, after = 4800, 1200, 2500
    clear = np.array([120, 680]) / (never + before)  # the hazards of death and of discharge
    infected = np.array([55, 145]) / after
    naive = np.array([55 / (before + after), 120 / never])
    ratios = infected / clear
    wrong = [before + after, naive, naive[0] / naive[1]]
    yield "b", [*wrong, never + before, infected[0], clear[0], ratios[0], infected[0] / naive[1]]

    for rates in [infected, clear]:
        death, discharge = sl.Exponential(rates[0]), sl.Exponential(rates[1])
        area = integrate.quad(lambda u, a=death, b=discharge: a.pdf(u) * b.sf(u), 0, 14)[0]
        assert_allclose(area, rates[0] / rates.sum() * (1 - np.exp(-14 * rates.sum())))

    dying = np.array([infected[0] / infected.sum(), clear[0] / clear.sum()])
    assert_allclose(dying, [55 / 200, 120 / 800])
    yield "d", [infected[1], dying[0], clear[1], dying[1], dying[0] / dying[1], ratios[1]]

    time, left = read("3 8 13 2 5 5 10 16 6+ 15+")
    cause = np.repeat([1, 2, 0], [3, 5, 2])
    days = np.unique(time[left & (time <= 14)])
    n, deaths = count(days, time, cause == 1)
    _, discharges = count(days, time, cause == 2)
    just_before = np.append(1, np.cumprod(1 - (deaths + discharges) / n)[:-1])
    steps = just_before * deaths / n
    one_minus_km = 1 - np.prod(1 - deaths / n)
    library = sl.cumulative_incidence(sl.Lifetimes(time, event=left), cause)
    assert_allclose(steps.sum(), library.probability(14).loc[14, 1])
    assert_allclose(one_minus_km, kaplan_meier(time, cause == 1).cdf(14))
    table = np.column_stack([days, n, deaths, discharges, just_before, steps])
    yield "e", [table, steps.sum(), one_minus_km]
