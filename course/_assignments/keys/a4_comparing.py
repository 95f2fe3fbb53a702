"""The key of assignment 4. Each answer's parameters name the data and earlier answers it uses."""

import numpy as np
import pandas as pd

import survlab as sl

JOBS = ["office", "shop", "site"]


def draw(rng):
    """One student's data. The true values differ between students too."""
    return draw_blades(rng) | draw_claims(rng) | draw_patients(rng)


def draw_blades(rng):
    """Drawn again until each period shows a difference that the usual test misses."""
    while True:
        n, change = rng.integers(150, 230), rng.integers(14, 27)
        coated = rng.random(n) < 0.5
        before = np.where(coated, rng.uniform(0.3, 0.45), 1) * 0.65 / change
        after = np.where(coated, rng.uniform(2.0, 2.6), 1) * 0.9 / change
        allowance = rng.exponential(size=n)
        left = allowance - before * change
        life = np.ceil(np.where(left < 0, allowance / before, change + left / after))
        watched = rng.integers(change // 2, 4 * change, n)
        blades = pd.DataFrame({"shifts": np.minimum(life, watched).astype(int)})
        blades["failed"], blades["coated"] = (life <= watched).astype(int), coated.astype(int)
        (U1, V1), (U2, V2) = early(blades, change), late(blades, change)
        if U1 < -2.2 * V1**0.5 and U2 > 2.2 * V2**0.5 and 0.1 < (U1 + U2) ** 2 / (V1 + V2) < 2.7:
            return {"blades": blades, "change": change}


def draw_claims(rng):
    """Drawn again until one rate is clearly too few, and the other two models are not tied."""
    while True:
        job = rng.integers(3, size=rng.integers(200, 300))
        means = rng.uniform(8, 16) * np.array([1, rng.uniform(1.0, 1.5), rng.uniform(1.7, 2.4)])
        life, watched = rng.exponential(means[job]), rng.uniform(4, 52, len(job))
        weeks = np.maximum(np.minimum(life, watched).round(1), 0.1)
        claims = pd.DataFrame({"job": np.array(JOBS)[job], "weeks": weeks})
        claims["recovered"] = (life <= watched).astype(int)
        one, two = excess(claims, deviance(claims, rates(claims)))
        if one > max(two, 0) + 4 and abs(two) > 0.2 and two > -1.9:
            return {"claims": claims}


def draw_patients(rng):
    """Drawn again until the drug looks harmful alone, and helpful given the score."""
    while True:
        n = rng.integers(260, 340)
        score = rng.normal(5, 1.5, n).clip(0.5, 9.5).round(1)
        treated = (rng.random(n) < 1 / (1 + np.exp(-1.2 * (score - 5)))).astype(int)
        w = np.exp(rng.uniform(-0.8, -0.5) * treated + rng.uniform(0.5, 0.7) * (score - 5))
        life = rng.uniform(500, 900) * (rng.exponential(size=n) / w) ** (1 / 1.2)
        watched = rng.uniform(400, 1500, n)
        days = np.ceil(np.minimum(life, watched)).astype(int)
        order = np.argsort(days, kind="stable")
        # Tied times are moved apart by whole days, so that no method for ties is needed.
        days[order] = np.maximum.accumulate(days[order] - np.arange(n)) + np.arange(n)
        patients = pd.DataFrame({"days": days, "died": (life <= watched).astype(int)})
        patients["treated"], patients["score"] = treated, score
        fit = fit_cox(patients, ["treated", "score"])
        helps = fit.params["treated"] < -2.2 * fit.se["treated"]
        if helps and fit_cox(patients, ["treated"]).params["treated"] > 0.2:
            return {"patients": patients, "points": round(rng.uniform(1.5, 3.0), 1)}


def coated_sums(blades, failed):
    table = sl.logrank(sl.Lifetimes(blades.shifts, event=failed), blades.coated).table()
    return [table.score.loc[1], table.variance.loc[1]]


def early(blades, change):
    return coated_sums(blades, (blades.failed == 1) & (blades.shifts <= change))


def late(blades, change):
    return coated_sums(blades, (blades.failed == 1) & (blades.shifts > change))


def statistics(early, late):
    (U1, V1), (U2, V2) = early, late
    return [(U1 + U2) ** 2 / (V1 + V2), U1**2 / V1 + U2**2 / V2]


def rates(claims):
    totals = claims.groupby("job").sum().loc[JOBS]
    return totals.recovered / totals.weeks


def deviance(claims, rates):
    pooled = claims.recovered.sum() / claims.weeks.sum()
    return 2 * np.sum(claims.groupby("job").recovered.sum().loc[JOBS] * np.log(rates / pooled))


def peak(claims):
    return sl.mle(sl.Exponential, sl.Lifetimes(claims.weeks, event=claims.recovered)).loglik


def excess(claims, deviance):
    site = claims.job == "site"
    three = sum(peak(claims[claims.job == job]) for job in JOBS)
    return [deviance - 4, 2 * (three - peak(claims[site]) - peak(claims[~site])) - 2]


def fit_cox(patients, columns):
    return sl.cox(sl.Lifetimes(patients.days, event=patients.died), patients[columns])


def coefficients(patients):
    return fit_cox(patients, ["treated", "score"]).params


def comparison(patients, points, coefficients):
    difference = np.array([1, points])
    V = fit_cox(patients, ["treated", "score"]).cov.to_numpy()
    margin = 1.96 * np.sqrt(difference @ V @ difference)
    return np.exp(difference @ coefficients + np.array([0, -margin, margin]))


def tickets(patients, coefficients):
    """A row for each death in the first year: everyone's w, or 0 if they are not at risk."""
    days = patients.days.to_numpy()
    deaths = days[(patients.died == 1) & (days <= 365)]
    w = np.exp(patients[["treated", "score"]].to_numpy() @ coefficients)
    return (days >= deaths[:, None]) * w


def expected(patients, coefficients):
    w = tickets(patients, coefficients)
    return np.sum(w @ patients.treated.to_numpy() / w.sum(axis=1))


def survival(patients, coefficients):
    baseline = np.exp(-np.sum(1 / tickets(patients, coefficients).sum(axis=1)))
    untreated = baseline ** np.exp(coefficients[1] * patients.score)
    return [np.mean(untreated ** np.exp(coefficients[0])), np.mean(untreated)]


ANSWERS = {
    "1a": early,
    "1b": late,
    "1c": statistics,
    "2a": rates,
    "2c": deviance,
    "2d": excess,
    "3a": coefficients,
    "3b": comparison,
    "3c": expected,
    "3d": survival,
}
