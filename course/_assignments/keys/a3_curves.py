"""The key of assignment 3. Each answer's parameters name the data and earlier answers it uses."""

import numpy as np
import pandas as pd
from scipy import optimize

import survlab as sl


def draw(rng):
    """One student's data. The true values differ between students too."""
    return draw_policies(rng) | draw_registry(rng) | draw_belts(rng)


def draw_policies(rng):
    n = rng.integers(220, 340)
    life = np.ceil(sl.Weibull(rng.uniform(0.7, 1.0), rng.uniform(35, 80)).sample(n, seed=rng))
    watched = rng.integers(6, 85, n)
    months, lapsed = np.minimum(life, watched).astype(int), (life <= watched).astype(int)
    return {
        "policies": pd.DataFrame({"months": months, "lapsed": lapsed}),
        "start": rng.integers(9, 19),
        "end": rng.integers(38, 55),
    }


def draw_registry(rng):
    """Drawn again until the hazard clearly falls, and ignoring entry hides the fall."""
    while True:
        n = rng.integers(380, 480)
        life = sl.Weibull(rng.uniform(0.55, 0.7), rng.uniform(25, 55)).sample(n, seed=rng)
        life = np.maximum(life.round(1), 0.1)
        entry = np.where(rng.random(n) < 0.25, 0, rng.uniform(1, 30, n)).round(1)
        closing = (entry + rng.uniform(24, 72, n)).round(1)
        table = pd.DataFrame({"entry": entry, "months": np.minimum(life, closing)})
        table["died"] = (life <= closing).astype(int)
        registry = table[life > entry]
        right, wrong = averages(cumulative(registry)), naive(registry)
        if right[0] > 1.5 * right[1] and wrong[0] < 1.1 * wrong[1]:
            return {"registry": registry}


def draw_belts(rng):
    """Drawn again until wear is beyond doubt and the Wald interval is well above zero."""
    while True:
        truth = sl.Weibull(rng.uniform(2.2, 3.2), rng.uniform(18, 40))
        sample = sl.simulate(truth, rng.integers(50, 80), censoring=0.6, seed=rng)
        months = np.maximum(sample.time.round(1), 0.1)
        belts = pd.DataFrame({"months": months, "failed": sample.event.astype(int)})
        limit = round(float(truth.hazard(truth.quantile(rng.uniform(0.5, 0.7)))), 3)
        fit = fit_belts(belts)
        wears = fit.params["shape"] > 1 + 3 * fit.se["shape"]
        if wears and 0.08 < log_age_se(belts, limit) < 0.25:
            return {"belts": belts, "limit": limit}


def lapse_curve(policies):
    return sl.kaplan_meier(sl.Lifetimes(policies.months, event=policies.lapsed))


def stay(policies, start, end):
    curve = lapse_curve(policies)
    return curve.sf(end) / curve.sf(start)


def stay_se(policies, start, end, stay):
    curve = lapse_curve(policies[policies.months > start])
    return stay * curve.se(end) / curve.sf(end)


def limits(stay, stay_se):
    w = stay_se / (stay * -np.log(stay))
    return np.exp(-np.exp(np.log(-np.log(stay)) + np.array([1.96, -1.96]) * w))


def in_force(policies, start, end):
    curve = lapse_curve(policies)
    return (curve.restricted_mean(end) - curve.restricted_mean(start)) / curve.sf(start)


def cumulative(registry):
    lives = sl.Lifetimes(registry.months, event=registry.died, entry=registry.entry)
    return sl.nelson_aalen(lives).cumulative_hazard([12, 48])


def averages(cumulative):
    return [cumulative[0], (cumulative[1] - cumulative[0]) / 3]


def naive(registry):
    return averages(cumulative(registry.assign(entry=0)))


def fit_belts(belts):
    return sl.mle(sl.Weibull, sl.Lifetimes(belts.months, event=belts.failed))


def weibull(belts):
    return fit_belts(belts).params


def age(weibull, limit):
    shape, scale = weibull
    return scale * (limit * scale / shape) ** (1 / (shape - 1))


def log_age_se(belts, limit):
    def log_age(shape, scale):
        return np.log(age([shape, scale], limit))

    return sl.delta_method(log_age, fit_belts(belts)).se["value"]


def age_se(belts, limit, age):
    return age * log_age_se(belts, limit)


def deviances(belts, limit, age, age_se):
    months, failed = belts.months.to_numpy(), belts.failed.to_numpy()

    def minus_loglik(shape, held):
        hazard = limit * (months / held) ** (shape - 1)
        return np.sum(months * hazard / shape - failed * np.log(hazard))

    peak, ends = fit_belts(belts).loglik, [age - 1.96 * age_se, age + 1.96 * age_se]
    shapes = [optimize.fminbound(minus_loglik, 1, 15, args=(end,)) for end in ends]
    return [2 * (peak + minus_loglik(*pair)) for pair in zip(shapes, ends, strict=True)]


ANSWERS = {
    "1a": stay,
    "1c": stay_se,
    "1d": limits,
    "1e": in_force,
    "2a": cumulative,
    "2b": averages,
    "2c": naive,
    "3a": weibull,
    "3b": age,
    "3c": age_se,
    "3d": deviances,
}
