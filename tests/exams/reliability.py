"""The numbers in the reliability exam's mark scheme, each checked by a second route."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

import survlab as sl


def slope(function, x, step=1e-6):
    return (function(x + step) - function(x - step)) / (2 * step)


def assert_printed(printed, exact, decimals):
    assert_allclose(printed, np.round(exact, decimals), rtol=1e-12)


def question_1():
    ages = np.linspace(0, 600, 13)
    wearing = stats.weibull_min(2.3, scale=320)
    assert np.all(np.diff(wearing.sf(ages + 50) / wearing.sf(ages)) < 0)

    time = np.array([120, 150, 190, 240, 240, 280, 330, 330, 400, 400])
    failed = np.array([1, 0, 1, 1, 0, 1, 1, 1, 0, 0], dtype=bool)
    times, failures = np.unique(time[failed], return_counts=True)
    at_risk = np.array([np.sum(time >= t) for t in times])
    H = np.cumsum(failures / at_risk)
    curve = sl.nelson_aalen(sl.Lifetimes(time, event=failed))
    assert_allclose(H, curve.cumulative_hazard(times))
    yield "c", [np.column_stack([times, at_risk, failures, H])]

    rise, run = np.log(H[-1] / H[0]), np.log(times[-1] / times[0])
    shape = rise / run
    scale = times[-1] / H[-1] ** (1 / shape)
    assert_allclose(sl.Weibull(shape, scale).cumulative_hazard(times[[0, -1]]), H[[0, -1]])
    yield "d", [rise, run, shape, scale]


def question_2():
    def diode(rate):
        return stats.weibull_min(1 / 3, scale=rate**-3)

    def moment_rate(mean):
        return (6 / mean) ** (1 / 3)

    # With a rate of 1, the moments and the slope are the coefficients of powers of the rate.
    mean, square = 6, 720
    assert_allclose([diode(2).moment(1), diode(2).moment(2)], [mean / 2**3, square / 2**6])
    variance, divisor = square - mean**2, 3 * mean
    assert_allclose(slope(moment_rate, mean), -1 / divisor, rtol=1e-6)
    assert_allclose(variance / divisor**2, 19 / 9)
    power = np.log2(slope(moment_rate, mean / 2**3) / slope(moment_rate, mean))
    yield "c", [variance, round(power), divisor, 90 * variance / divisor**2]

    failures = np.array([2, 9, 30, 75, 160, 340, 610, 1000])
    roots, d, last_root = 41.55, len(failures), np.cbrt(failures[-1])
    assert_printed(roots, np.cbrt(failures).sum(), 2)
    survivors = 20 - d
    Q = roots + survivors * last_root
    rate = d / Q

    def loglik(rate):
        return diode(rate).logpdf(failures).sum() + survivors * diode(rate).logsf(1000)

    best = optimize.minimize_scalar(lambda x: -loglik(x), bounds=(0.01, 0.1))
    assert_allclose(rate, best.x, rtol=1e-3)
    yield "d", [survivors, last_root, Q, d, rate, d / roots]

    null = 0.02
    wald = (rate - null) ** 2 * d / rate**2
    U, information = d / null - Q, d / null**2
    score = U**2 / information
    D = 2 * (d * np.log(rate / null) - d + null * Q)
    assert_allclose([wald, score], (d - null * Q) ** 2 / d)
    assert_allclose(U, slope(loglik, null), rtol=1e-3)
    assert_allclose(information, -slope(lambda x: slope(loglik, x), null), rtol=1e-3)
    assert_allclose(D, 2 * (loglik(rate) - loglik(null)), rtol=1e-3)
    assert wald < 3.84 < D
    # Under type II censoring 2 * rate * Q is exactly chi-squared, and that test rejects too.
    assert stats.chi2.cdf(2 * null * Q, 2 * d) < 0.025
    yield "e", [rate - null, wald, U, information, score, d * np.log(rate / null), null * Q, D]

    counts = [5, 3, 20 - 5 - 3]
    power, p = counts[1] + 2 * counts[2], np.exp(-5 * rate)
    inspected = sl.Lifetimes.from_intervals([0, 125, 1000], [125, 1000, np.inf], weights=counts)
    by_library = sl.log_likelihood(sl.Weibull(1 / 3, rate**-3), inspected)
    assert_allclose(np.log(p**power * (1 - p) ** sum(counts[:2])), by_library)
    yield "f", [power, sum(counts[:2])]


def capacitors():
    """The simulated test behind question 3's output."""
    x = pd.DataFrame(
        {"heat": np.repeat([0, 1, 2], 40), "new_seal": np.tile(np.repeat([0, 1], 20), 3)}
    )
    noise = np.random.default_rng(5).weibull(2.3, 120)
    life = np.exp(8.3 - 0.65 * x.heat + 0.35 * x.new_seal).to_numpy() * noise
    return sl.Lifetimes(np.minimum(life, 3000), event=life <= 3000), x


def question_3():
    data, x = capacitors()
    fit, cox = sl.aft(sl.Weibull, data, x), sl.cox(data, x)
    b0, b1, b2, log_sigma = printed = [8.3238, -0.6713, 0.4462, -0.8028]
    se, covariance = np.array([0.1184, 0.0765, 0.1036, 0.0952]), 0.00137
    assert_printed(printed, fit.params, 4)
    assert_printed(se, fit.se, 4)
    assert_printed(covariance, fit.cov.loc["new_seal", "log_scale"], 5)
    assert_printed(-1.032, cox.params["new_seal"], 3)
    assert len(np.unique(data.time[data.event])) == data.n_events == 79
    assert x.iloc[data.time.argmin()].tolist() == [2, 0]

    limits = b2 + 1.96 * se[2] * np.array([-1, 1])
    assert_allclose(limits, fit.confint().loc["new_seal"], rtol=1e-3)
    yield "a", [np.exp(b2), limits, np.exp(limits)]

    sigma = np.exp(log_sigma)
    g, gradient = -b2 / sigma, np.array([-1, b2]) / sigma
    new, standard = (sl.Weibull(1 / sigma, np.exp(mu)) for mu in [b0 + b2, b0])
    assert_allclose(new.hazard([100, 2000]) / standard.hazard([100, 2000]), np.exp(g))
    squares, cross = (gradient * se[2:]) ** 2, 2 * gradient.prod() * covariance
    variance = squares.sum() + cross
    by_library = sl.delta_method(
        lambda intercept, heat, new_seal, log_scale: -new_seal / np.exp(log_scale), fit
    )
    assert_allclose(np.sqrt(variance), by_library.se["value"], rtol=1e-3)
    errors = np.sqrt([variance, squares.sum()])
    yield "c", [sigma, g, gradient, squares, -cross, variance, errors]

    mu, p = b0 + b1 * (65 - 85) / 10 + b2, 10 / 100
    H = -np.log(1 - p)
    quantile = np.exp(mu) * H**sigma
    in_use = pd.DataFrame({"heat": [-2], "new_seal": [1]})
    assert_allclose(quantile, fit.predict_quantile(in_use, p=p)["estimate"], rtol=1e-3)
    yield "d", [mu, p, H, np.exp(mu), H**sigma, quantile]

    c1, c2 = cox.params
    total = 20 * (1 + np.exp(c1) + np.exp(2 * c1)) * (1 + np.exp(c2))
    assert_allclose(total, np.exp(x @ cox.params).sum())


def inverters():
    """The simulated fleet behind question 4: the earlier of two causes, censored at ten years."""
    rng = np.random.default_rng(3)
    defect = (rng.exponential(size=200) / (2 * 0.04)) ** 2
    wear = np.sqrt(2 * rng.exponential(size=200) / 0.01)
    life = np.minimum(defect, wear)
    return sl.Lifetimes(np.minimum(life, 10), event=life <= 10)


def question_4():
    a, b = 0.04, 0.01

    def h(t, a=a, b=b):
        return a / np.sqrt(t) + b * t

    lowest = optimize.minimize_scalar(h, bounds=(0.1, 10)).x
    assert_allclose(lowest, (a / (2 * b)) ** (2 / 3), rtol=1e-4)

    heights = h(np.array([1, 3]))
    rule, terms = 2 * heights.sum(), np.array([2 * a * np.sqrt(4), b * 4**2 / 2])
    assert_allclose(terms.sum(), integrate.quad(h, 0, 4)[0])
    yield "b", [heights, rule, terms, terms.sum(), 100 * (1 - rule / terms.sum())]

    data, family = inverters(), sl.from_hazard(h, start={"a": a, "b": b})
    t, failed = data.time, data.event
    score = [
        np.sum(failed / (np.sqrt(t) * h(t))) - 2 * np.sqrt(t).sum(),
        np.sum(failed * t / h(t)) - np.sum(t**2) / 2,
    ]
    assert_allclose(score, sl.score(family(a=a, b=b), data), rtol=1e-5)

    U, information = np.array([-126, -474]), np.array([[13_000, 40_600], [40_600, 458_000]])
    assert_printed(U, score, 0)
    assert_allclose(information, -sl.hessian(family(a=a, b=b), data), rtol=3e-3)
    step = np.linalg.solve(information, U)
    yield "d", [np.linalg.det(information), step, [a, b] + step]

    residuals = sl.cox_snell_residuals(sl.mle(family, data))
    assert_allclose([residuals.time.sum(), data.n_events], 99, rtol=1e-5)


def question_5():
    time = np.array([150, 210, 230, 260, 340, 420, 570, 600])
    cracked = np.array([0, 1, 0, 1, 1, 1, 1, 0], dtype=bool)
    welds, (first, second) = sl.Lifetimes(time, event=cracked), time[cracked][:2]
    y = np.maximum(time - first, 0)
    rate = cracked.sum() / y.sum()
    median = first + np.log(2) / rate
    fit = sl.mle(sl.DelayedExponential, welds)
    assert_allclose([first, rate, median], [*fit.params, fit.distribution.median()])
    yield "b", [y, y.sum(), cracked.sum(), rate, median]

    miss = 1 - 0.95
    margin = -np.log(miss) / (25 * 0.004)
    assert_allclose(stats.expon(scale=1 / 0.004).sf(margin) ** 25, miss)
    yield "c", [miss, 1 / miss, margin, 205 - margin]

    def climb(shape):
        delays = first - np.geomspace(first, 1e-9, 30)
        members = [sl.DelayedWeibull(delay, shape, 250) for delay in delays]
        return np.diff([sl.log_likelihood(member, welds) for member in members])

    # Equal gains for equal ratios of the gap: the log-likelihood has no bound.
    assert np.all(climb(0.5) > 0.1) and np.all(climb(1) > 0)
    yield "e", [second - first]

    truth = sl.DelayedWeibull(delay=200, shape=0.9, scale=250)
    table = {
        sl.mle: (189, 178, 1.62),
        sl.corrected_mle: (0, 212, 0.89),
        sl.max_spacing: (0, 197, 0.87),
    }
    for estimator, (failures, delay, shape) in table.items():
        fits = sl.sampling_distribution(estimator, truth, 15, replicates=200, seed=12)
        assert fits.failures == failures
        assert_printed(delay, fits["delay"].mean(), 0)
        assert_printed(shape, fits["shape"].mean(), 2)
        if estimator is sl.max_spacing:
            assert np.mean(fits["delay"] > 200) > 1 / 3
    yield "f", [200 - table[sl.mle][0], table[sl.corrected_mle][1] - 200]
