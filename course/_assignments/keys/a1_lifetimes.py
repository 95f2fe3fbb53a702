"""The key of assignment 1. Each answer's parameters name the data and earlier answers it uses."""

import numpy as np
import pandas as pd

import survlab as sl


def draw(rng):
    """One student's life table, constants and uniform numbers."""
    ages = np.arange(106)
    infancy = rng.uniform(0.003, 0.008) * np.exp(-2.0 * ages)
    ageing = rng.uniform(0.03, 0.06) * np.exp(rng.uniform(0.09, 0.11) * (ages - 80))
    q = (1 - np.exp(-infancy - rng.uniform(0.0002, 0.0008) - ageing)).round(5)
    q[-1] = 1
    younger = rng.integers(62, 71)
    u = rng.uniform(0.0001, 0.9999, (2, 200)).round(4)
    return {
        "table": pd.DataFrame({"age": ages, "q": q}),
        "age": rng.integers(58, 73),
        "extra": round(rng.uniform(0.025, 0.09), 3),
        "risk": round(rng.uniform(0.05, 0.13), 3),
        "mu": round(rng.uniform(7.5, 9.5), 2),
        "sigma": round(rng.uniform(2.2, 3.2), 2),
        "wear_shape": round(rng.uniform(2.5, 4.0), 1),
        "wear_median": rng.integers(320, 520),
        "warranty": rng.choice([78, 104, 130, 156]),
        "burn_in": rng.integers(2, 7),
        "force_at_60": round(rng.uniform(0.004, 0.009), 5),
        "doubling": round(rng.uniform(6.5, 8.5), 1),
        "older": younger + rng.integers(2, 6),
        "younger": younger,
        "uniforms": pd.DataFrame({"older": u[0], "younger": u[1]}),
    }


def survival_from(table, age):
    """The table's chances of living 0, 1, 2, ... more years."""
    return np.append(1, np.cumprod(1 - table.q[table.age >= age]))


def healthy(table, age):
    return survival_from(table, age)[10]


def chances(healthy, risk, extra):
    return [(1 - risk) * healthy, np.exp(-10 * extra) * healthy]


def crossing(risk, extra):
    return sl.Exponential(extra).quantile(risk)


def years(table, age, risk, extra):
    S = survival_from(table, age)
    curves = [(1 - risk) * S, np.exp(-extra * np.arange(len(S))) * S]
    return [np.sum(curve[:-1] + curve[1:]) / 2 for curve in curves]


def highest_risk(years, risk):
    return 1 - (1 - risk) * years[1] / years[0]


def scales(mu, wear_shape, wear_median):
    return [np.exp(mu), wear_median / sl.Weibull(wear_shape, 1).median()]


def claims(scales, sigma, wear_shape, warranty, burn_in):
    ages = np.array([warranty, burn_in, burn_in + warranty])
    S = sl.Weibull(1 / sigma, scales[0]).sf(ages) * sl.Weibull(wear_shape, scales[1]).sf(ages)
    return [1 - S[0], 1 - S[2] / S[1]]


def safest_age(scales, sigma, wear_shape):
    # The slope of a Weibull hazard at t is (shape - 1) h(1) t^(shape - 2).
    falling = (1 - 1 / sigma) * sl.Weibull(1 / sigma, scales[0]).hazard(1)
    rising = (wear_shape - 1) * sl.Weibull(wear_shape, scales[1]).hazard(1)
    return (falling / rising) ** (1 / (wear_shape - 1 / sigma))


def long_burn_in(scales, sigma, wear_shape, warranty, safest_age):
    # To fail in the factory is to fail from new, within a "warranty" as long as the burn-in.
    scrapped = claims(scales, sigma, wear_shape, warranty=safest_age, burn_in=0)[0]
    return [scrapped, claims(scales, sigma, wear_shape, warranty, burn_in=safest_age)[1]]


def forces(force_at_60, doubling, older, younger):
    return sl.Gompertz(force_at_60, np.log(2) / doubling).hazard([older - 60, younger - 60])


def first_death(forces, doubling):
    return sl.Gompertz(sum(forces), np.log(2) / doubling).median()


def alone(forces, doubling, uniforms):
    growth = np.log(2) / doubling
    older = sl.Gompertz(forces[0], growth).quantile(uniforms.older)
    younger = sl.Gompertz(forces[1], growth).quantile(uniforms.younger)
    return np.mean(np.abs(older - younger))


ANSWERS = {
    "1a": healthy,
    "1b": chances,
    "1c": crossing,
    "1d": years,
    "1e": highest_risk,
    "2a": scales,
    "2b": claims,
    "2d": safest_age,
    "2e": long_burn_in,
    "3a": forces,
    "3b": first_death,
    "3c": alone,
}
