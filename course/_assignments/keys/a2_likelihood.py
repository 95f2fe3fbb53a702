"""The key of assignment 2. Each answer's parameters name the data and earlier answers it uses."""

import numpy as np
import pandas as pd
from scipy import optimize

import survlab as sl


def draw(rng):
    """One student's data. The true values differ between students too."""
    return draw_claims(rng) | draw_patients(rng) | draw_transformers(rng)


def draw_claims(rng):
    offset = rng.integers(15, 40)
    weeks = offset * rng.pareto(rng.uniform(2.8, 5.0), rng.integers(120, 220))
    weeks = np.maximum(weeks.round(1), 0.1)
    cover = round(np.quantile(weeks, rng.uniform(0.82, 0.92)))
    return {"claims": pd.DataFrame({"weeks": weeks}), "offset": offset, "cover": cover}


def draw_patients(rng):
    n, gap = rng.integers(150, 260), rng.integers(6, 11)
    first_positive = np.ceil(rng.exponential(rng.uniform(50, 120), n) / gap)
    planned = rng.integers(4, 9, n)
    attended = np.where(rng.random(n) < rng.uniform(0.2, 0.3), rng.integers(1, planned), planned)
    outcome = np.where(attended < planned, "withdrew", "completed")
    outcome = np.where(first_positive <= attended, "positive", outcome)
    tests = np.minimum(first_positive, attended).astype(int)
    return {"patients": pd.DataFrame({"tests": tests, "outcome": outcome}), "gap": gap}


def draw_transformers(rng):
    n, window = rng.integers(350, 500), rng.integers(9, 14)
    life = sl.Weibull(rng.uniform(2.2, 3.4), rng.uniform(36, 50)).sample(n, seed=rng).round(1)
    entry = rng.uniform(0.5, 50, n).round(1)
    closing = (entry + window).round(1)
    table = pd.DataFrame({"entry_age": entry, "exit_age": np.minimum(life, closing)})
    table["failed"] = (life <= closing).astype(int)
    return {"transformers": table[life > entry], "design_life": rng.integers(22, 31)}


def moment(claims, offset):
    return 1 + offset / claims.weeks.mean()


def estimate(claims, offset):
    # log(1 + T / offset) is exponential with rate theta.
    fit = sl.mle(sl.Exponential, np.log1p(claims.weeks / offset))
    return [fit.params["rate"], fit.se["rate"]]


def limits(estimate, offset, cover):
    theta, se = estimate
    return (1 + cover / offset) ** -np.array([theta + 1.96 * se, theta - 1.96 * se])


def needed(claims, cover, limits):
    se = (limits[1] - limits[0]) / (2 * 1.96)
    return len(claims) * (sl.ecdf(claims.weeks).se(cover) / se) ** 2


def rate(patients, gap):
    # Each test is positive with probability 1 - exp(-rate * gap).
    return -np.log(1 - np.sum(patients.outcome == "positive") / patients.tests.sum()) / gap


def rate_se(patients, gap, rate):
    return 2 * np.sinh(rate * gap / 2) / (gap * np.sqrt(np.sum(patients.outcome == "positive")))


def one_year(patients, gap, rate):
    withdrew = patients.outcome == "withdrew"
    positive = np.sum(withdrew | (patients.outcome == "positive"))
    share = positive / (patients.tests.sum() + withdrew.sum())
    return [1 - np.exp(-52 * rate), 1 - (1 - share) ** (52 / gap)]


def fit_weibull(entry, time, failed):
    """For a given shape the best scale has a formula, so only the shape needs a search."""
    entry, time, failed = np.asarray(entry), np.asarray(time), np.asarray(failed) == 1

    def scale(shape):
        return (np.sum(time**shape - entry**shape) / failed.sum()) ** (1 / shape)

    def minus_loglik(shape):
        return -np.sum(np.log(shape) + shape * np.log(time[failed] / scale(shape)))

    shape = optimize.fminbound(minus_loglik, 0.2, 20, xtol=1e-9)
    return [shape, scale(shape)]


def weibull(transformers):
    return fit_weibull(transformers.entry_age, transformers.exit_age, transformers.failed)


def forecast(transformers, weibull):
    ages, S = transformers.exit_age[transformers.failed == 0], sl.Weibull(*weibull).sf
    return np.sum(1 - S(ages + 5) / S(ages))


def early(transformers, design_life, weibull):
    from_new = fit_weibull(0, transformers.exit_age, transformers.failed)
    return [sl.Weibull(*params).cdf(design_life) for params in [weibull, from_new]]


ANSWERS = {
    "1a": moment,
    "1c": estimate,
    "1d": limits,
    "1e": needed,
    "2a": rate,
    "2b": rate_se,
    "2c": one_year,
    "3a": weibull,
    "3b": forecast,
    "3c": early,
}
