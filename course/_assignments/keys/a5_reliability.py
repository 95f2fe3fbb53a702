"""The key of assignment 5 on the reliability route.

Each answer's parameters name the data and earlier answers that it uses.
"""

import numpy as np
import pandas as pd
from scipy import integrate, optimize

import survlab as sl

W_5_PERCENT = np.log(-np.log(0.95))  # the 5% quantile of W


def draw(rng):
    """One student's data. The true values differ between students too."""
    return draw_capacitors(rng) | draw_gearboxes(rng) | draw_springs(rng)


def draw_capacitors(rng):
    while True:
        celsius = np.repeat([105, 115, 125, 140], rng.integers(18, 31))
        scale = rng.uniform(500, 1400) * np.exp(rng.uniform(0.7, 1.1) * arrhenius(celsius))
        life = np.ceil(scale * rng.weibull(rng.uniform(1.6, 3), len(celsius)))
        capacitors = pd.DataFrame({"celsius": celsius, "hours": np.minimum(life, 3000)})
        capacitors["failed"] = (life <= 3000).astype(int)
        service = 1000 * rng.integers(20, 61)
        if (
            capacitors.groupby("celsius").failed.sum().min() >= 4
            and 30 < hottest(estimates(capacitors), service) < 85
        ):
            return {"capacitors": capacitors, "service": service}


def draw_gearboxes(rng):
    while True:
        n, scale = rng.integers(180, 261), rng.uniform(3.5, 7)
        life = np.minimum(rng.exponential(scale * rng.uniform(3, 6), n), scale * rng.weibull(4, n))
        age = rng.uniform(0.2, 1.7 * scale, n)
        gearboxes = pd.DataFrame({"years": np.minimum(life, age).round(2).clip(0.01)})
        gearboxes["failed"] = (life <= age).astype(int)
        # Early failures keep the estimate of c away from 0.
        if gearboxes.failed[gearboxes.years < 0.3 * scale].sum() >= 7:
            planned_cost = rng.integers(8, 21)
            return {
                "gearboxes": gearboxes,
                "proposed": round(scale * rng.uniform(0.85, 1.1), 1),
                "planned_cost": planned_cost,
                "failure_cost": round(planned_cost * rng.uniform(4, 8)),
            }


def draw_springs(rng):
    while True:
        delay, scale = rng.uniform(80, 250), rng.uniform(150, 400)
        life = (delay + scale * rng.weibull(rng.uniform(0.6, 0.85), rng.integers(20, 33))).round(1)
        end = np.full(len(life), round(delay + 1.6 * scale, -1))
        end[:2] = (delay * rng.uniform(0.2, 0.6, 2)).round(1)  # the two whose clamps slip
        springs = pd.DataFrame({"kilocycles": np.minimum(life, end)})
        springs["broke"] = (life <= end).astype(int)
        claim, breaks = round(delay * rng.uniform(0.8, 0.98)), life[life <= end]
        enough = 12 <= len(set(breaks)) == len(breaks) < len(life) - 3
        if enough and corrected(springs)[0] < 0.9 and profile_only_rises(springs):
            return {"springs": springs, "claim": claim}


def profile_only_rises(springs):
    delays = first_break(springs) * (1 - np.geomspace(1, 1e-4, 15))
    return all(slope(springs, delay, at_claim(springs, delay)) > 0 for delay in delays)


# Question 1


def arrhenius(celsius):
    return 11605 / (celsius + 273.15) - 11605 / 398.15


def aft_fit(capacitors):
    lives = sl.Lifetimes(capacitors.hours, event=capacitors.failed)
    return sl.aft(sl.Weibull, lives, {"x": arrhenius(capacitors.celsius)})


def estimates(capacitors):
    b0, b1, log_sigma = aft_fit(capacitors).params
    return [b0, b1, np.exp(log_sigma)]


def hottest(estimates, service):
    b0, b1, sigma = estimates

    def excess(celsius):
        return b0 + b1 * arrhenius(celsius) + sigma * W_5_PERCENT - np.log(service)

    return optimize.brentq(excess, -270, 5000)


def hottest_se(capacitors, estimates, hottest):
    _, b1, sigma = estimates
    # The gradient of the log quantile, divided by its slope in temperature.
    gradient = np.array([1, arrhenius(hottest), sigma * W_5_PERCENT])
    per_degree = b1 * 11605 / (hottest + 273.15) ** 2
    return np.sqrt(gradient @ aft_fit(capacitors).cov.to_numpy() @ gradient) / abs(per_degree)


# Question 2


def survival(t, c, k):
    return np.exp(-c * t - k * t**4 / 4)


def wear(gearboxes):
    t, failures = gearboxes.years.to_numpy(), gearboxes.years[gearboxes.failed == 1].to_numpy()

    # At the maximum the H(t_i) add up to d. Only the share of c in that total is unknown.
    def parameters(share):
        return len(failures) * np.array([share / t.sum(), (1 - share) / np.sum(t**4 / 4)])

    def score_of_c(share):
        c, k = parameters(share)
        return np.sum(1 / (c + k * failures**3)) - t.sum()

    return parameters(optimize.brentq(score_of_c, 1e-6, 1 - 1e-6))


def spares(gearboxes, wear):
    ages = gearboxes.years[gearboxes.failed == 0]
    return np.sum(1 - survival(ages + 1, *wear) / survival(ages, *wear))


def mean_service(age, wear):
    return integrate.quad(survival, 0, age, args=tuple(wear))[0]


def yearly_cost(wear, proposed, planned_cost, failure_cost):
    each = failure_cost - (failure_cost - planned_cost) * survival(proposed, *wear)
    return each / mean_service(proposed, wear)


def best_age(wear, planned_cost, failure_cost):
    c, k = wear

    def gap(age):  # has the sign of the cost's derivative
        balance = (c + k * age**3) * mean_service(age, wear) - (1 - survival(age, c, k))
        return balance - planned_cost / (failure_cost - planned_cost)

    return optimize.brentq(gap, 0.01, 30)


# Question 3


def first_break(springs):
    return springs.kilocycles[springs.broke == 1].min()


def since(springs, delay):
    """The positive times since the delay, and which of them are breaks."""
    y = springs.kilocycles.to_numpy() - delay
    return y[y > 0], springs.broke.to_numpy()[y > 0] == 1


def at_claim(springs, claim):
    y, broke = since(springs, claim)

    def shape_equation(shape):
        return 1 / shape + np.log(y[broke]).mean() - np.average(np.log(y), weights=y**shape)

    shape = optimize.brentq(shape_equation, 0.05, 30)
    return [shape, (np.sum(y**shape) / broke.sum()) ** (1 / shape)]


def slope(springs, claim, at_claim):
    (y, broke), shape = since(springs, claim), at_claim[0]
    forward = broke.sum() * shape * np.sum(y ** (shape - 1)) / np.sum(y**shape)
    return forward - (shape - 1) * np.sum(1 / y[broke])


def corrected(springs):
    lives = sl.Lifetimes(springs.kilocycles, event=springs.broke)
    _, shape, scale = sl.corrected_mle(sl.DelayedWeibull, lives).params
    return [shape, scale]


def risk(springs, claim, at_claim):
    return sl.DelayedWeibull(claim, *at_claim).cdf(first_break(springs))


ANSWERS = {
    "1a": estimates,
    "1b": hottest,
    "1c": hottest_se,
    "2a": wear,
    "2b": spares,
    "2c": yearly_cost,
    "2d": best_age,
    "3a": at_claim,
    "3b": slope,
    "3d": corrected,
    "3e": risk,
}
