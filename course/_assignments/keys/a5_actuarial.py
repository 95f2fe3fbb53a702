"""The key of assignment 5 on the actuarial route.

Each answer's parameters name the data and earlier answers that it uses.
"""

import numpy as np
import pandas as pd
from scipy import optimize, stats
from scipy.linalg import expm

YEAR = 365.25  # days
CENSUS_TIMES = {"jan_2021": 0, "oct_2021": 0.75, "jan_2023": 2, "jan_2024": 3}
ARROWS = [("well", "sick"), ("well", "dead"), ("sick", "well"), ("sick", "dead")]


def draw(rng):
    """One student's data. The true values differ between students too."""
    return draw_scheme(rng) | draw_stays(rng) | draw_annuitants(rng)


def draw_scheme(rng):
    size = rng.uniform(900, 2500) * rng.uniform(0.82, 0.9) ** np.arange(6)
    census = pd.DataFrame({"age": np.arange(59, 65)})
    for date in CENSUS_TIMES:
        census[date] = rng.poisson(size * rng.uniform(0.8, 1.2))
    years, older = np.array(exposures(census)), np.arange(4)
    exits = pd.DataFrame({"age": 60 + older})
    exits["death"] = rng.poisson(years * rng.uniform(0.005, 0.009) * 1.1**older)
    exits["ill_health"] = rng.poisson(years * rng.uniform(0.012, 0.04) * 1.2**older)
    exits["voluntary"] = rng.poisson(years * rng.uniform(0.06, 0.12) * 1.2**older)
    return {"census": census, "exits": exits, "multiple": round(rng.uniform(1.8, 3), 1)}


def draw_stays(rng):
    while True:
        well_days, sick_days = YEAR / rng.uniform(0.2, 0.35), rng.uniform(45, 80)
        rows = []
        for policy in range(1, rng.integers(100, 121)):
            state, day, end = "well", 0, rng.integers(1500, 2900)
            while state in ("well", "sick"):
                if state == "well":
                    waits = {"sick": rng.exponential(well_days), "dead": rng.exponential(70 * YEAR)}
                else:  # recovery slows as a sickness goes on, so the Markov model is wrong
                    waits = {"well": sick_days * rng.weibull(0.55), "dead": rng.exponential(2500)}
                waits["censored"] = end - day
                to = min(waits, key=waits.get)
                leaves = day + int(np.ceil(waits[to]))
                if leaves > day:
                    rows.append([policy, state, day, leaves, to])
                state, day = to, leaves
        stays = pd.DataFrame(rows, columns=["policy", "state", "entry", "exit", "to"])
        deferred = 7 * rng.integers(34, 49)
        if (
            len(stays) <= 520
            and all(np.sum((stays.state == g) & (stays.to == h)) >= 3 for g, h in ARROWS)
            and long_ratio(stays, deferred, intensities(stays)) > 1.4
        ):
            return {
                "stays": stays,
                "deferred": deferred,
                "benefit": 500 * rng.integers(16, 61),
                "interest": rng.integers(20, 51) / 1000,
            }


def draw_annuitants(rng):
    while True:
        age = np.arange(65, 95)
        force = rng.uniform(0.007, 0.012) * np.exp(rng.uniform(0.095, 0.115) * (age - 65))
        exposure = rng.uniform(700, 1400) * np.exp(-(((age - 68) / 18) ** 2))
        annuitants = pd.DataFrame({"age": age, "exposure": exposure.round(1)})
        annuitants["deaths"] = rng.poisson(exposure * (force + rng.uniform(0.015, 0.04)))
        annuitants["standard_q"] = (1 - np.exp(-force)).round(5)
        by_ratio, by_addition = pearson(annuitants, smr(annuitants), addition(annuitants))
        if by_addition < stats.chi2.ppf(0.9, 29) and by_ratio > stats.chi2.ppf(0.99, 29):
            return {"annuitants": annuitants, "pension": 100 * rng.integers(40, 161)}


# Question 1


def exposures(census):
    by_last_birthday = np.trapezoid(census[list(CENSUS_TIMES)], list(CENSUS_TIMES.values()))
    return (by_last_birthday[:4] + by_last_birthday[1:5]) / 2


def retires_ill(exits, exposures, multiple):
    """Ill health, death and voluntary leaving, as absorbing states 1 to 3."""
    counts = exits[["ill_health", "death", "voluntary"]].to_numpy() * [1, 1, multiple]
    P = np.eye(4)
    for count, exposure, years in zip(counts, exposures, [0.5, 1, 1, 0.5], strict=True):
        Q = np.zeros((4, 4))
        Q[0] = np.append(-count.sum(), count) / exposure
        P = P @ expm(Q * years)
    return P[0, 1]


def ill_health(exits, exposures):
    return retires_ill(exits, exposures, 1)


def with_offer(exits, exposures, multiple):
    return retires_ill(exits, exposures, multiple)


# Question 2


def intensities(stays):
    years = (stays.exit - stays.entry).groupby(stays.state).sum() / YEAR
    return [np.sum((stays.state == g) & (stays.to == h)) / years[g] for g, h in ARROWS]


def sick_at(t, intensities):
    """P_01(t), from the two eigenvalues of the generator's block for the living."""
    falls_sick, dies_well, recovers, dies_sick = intensities
    leaves_well, leaves_sick = falls_sick + dies_well, recovers + dies_sick
    gap = np.sqrt((leaves_well - leaves_sick) ** 2 + 4 * falls_sick * recovers)
    slow = (leaves_well + leaves_sick - gap) / 2
    return falls_sick * np.exp(-slow * t) * (1 - np.exp(-gap * t)) / gap


def deferred_value(intensities, benefit, interest, deferred):
    t, w = np.arange(1, 11), deferred / YEAR
    paid = sick_at(t - w, intensities) * np.exp(-w * np.sum(intensities[2:]))
    return benefit * np.sum(paid / (1 + interest) ** t)


def value(intensities, benefit, interest):
    return deferred_value(intensities, benefit, interest, 0)


def long_ratio(stays, deferred, intensities):
    sick = stays[stays.state == "sick"]
    days = (sick.exit - sick.entry).to_numpy()
    ends, counts = np.unique(days[(sick.to != "censored") & (days <= deferred)], return_counts=True)
    kaplan_meier = np.prod(1 - counts / np.sum(days >= ends[:, None], axis=1))
    return kaplan_meier * np.exp(np.sum(intensities[2:]) * deferred / YEAR)


# Question 3


def standard(annuitants):
    return -np.log(1 - annuitants.standard_q.to_numpy())


def graduations(annuitants, smr, addition):
    return smr * standard(annuitants), standard(annuitants) + addition


def smr(annuitants):
    return annuitants.deaths.sum() / (annuitants.exposure @ standard(annuitants))


def addition(annuitants):
    deaths, force = annuitants.deaths.to_numpy(), standard(annuitants)
    years = annuitants.exposure.sum()
    return optimize.brentq(lambda c: np.sum(deaths / (force + c)) - years, 0, 1)


def pearson(annuitants, smr, addition):
    expected = [annuitants.exposure * rates for rates in graduations(annuitants, smr, addition)]
    return [np.sum((annuitants.deaths - e) ** 2 / e) for e in expected]


def prices(annuitants, smr, addition, pension):
    return [
        pension * np.sum(np.exp(rates - np.cumsum(rates)) / 1.04 ** np.arange(30))
        for rates in graduations(annuitants, smr, addition)
    ]


ANSWERS = {
    "1a": exposures,
    "1b": ill_health,
    "1c": with_offer,
    "2a": intensities,
    "2b": value,
    "2d": deferred_value,
    "2e": long_ratio,
    "3a": smr,
    "3b": addition,
    "3c": pearson,
    "3d": prices,
}
