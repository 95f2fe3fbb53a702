"""The key of assignment 5 on the medical route.

Each answer's parameters name the data and earlier answers that it uses.
"""

import numpy as np
import pandas as pd

import survlab as sl


def draw(rng):
    """One student's data. The true values differ between students too."""
    return draw_registry(rng) | draw_valves(rng) | draw_trial(rng)


def draw_registry(rng):
    while True:
        n = rng.integers(240, 301)
        severity, diabetes = rng.normal(size=n), rng.binomial(1, 0.45, n)
        treated = rng.binomial(1, 1 / (1 + np.exp(-0.9 * severity)))
        effect = rng.uniform(-0.5, -0.1) + rng.uniform(-0.6, 0) * diabetes
        log_ratio = rng.uniform(0.8, 1.1) * severity + 0.5 * diabetes + effect * treated
        shape = rng.uniform(1, 1.5)
        life = rng.uniform(25, 50) * rng.weibull(shape, n) * np.exp(-log_ratio / shape)
        end = rng.uniform(24, 72, n)
        registry = pd.DataFrame(
            {
                "treated": treated,
                "diabetes": diabetes,
                "marker": np.ceil(900 * np.exp(severity)).astype(int),
                "months": np.minimum(life, end).round(3).clip(0.001),
                "died": (life <= end).astype(int),
            }
        )
        registry = registry.drop_duplicates("months")  # no ties
        cut = 10 * rng.integers(45, 71)
        if excess(registry, cut) < -5 and drug_effect(registry)[0] < -0.25:
            return {"registry": registry, "cut": cut, "level": 100 * rng.integers(8, 21)}


def draw_valves(rng):
    while True:
        n, window = rng.integers(280, 341), rng.integers(30, 61)
        rate, early, late = 1 / rng.uniform(500, 800), rng.uniform(2.2, 4), rng.uniform(0.3, 0.55)
        wait = np.ceil(rng.exponential(rng.uniform(150, 300), n))
        # Inversion: a patient dies when the cumulative hazard reaches an exponential draw.
        left = rng.exponential(1 / rate, n) - wait
        in_window = np.clip(left / early, 0, window)
        after = np.maximum(left - early * window, 0) / late
        life = np.ceil(wait + np.minimum(left, 0) + in_window + after)
        end = rng.integers(700, 1500, n)
        days = np.minimum(life, end)
        valves = pd.DataFrame(
            {
                "operated": wait < days,
                "operation_day": np.where(wait < days, wait, 0),
                "days": days,
                "died": life <= end,
            }
        ).astype(int)
        harm, benefit = ratios(valves, window)
        if harm > 1.6 and benefit < 0.7 and ever_ratio(valves) < 0.7:
            return {"valves": valves, "window": window}


def draw_trial(rng):
    while True:
        n, horizon = rng.integers(150, 191), rng.integers(12, 19)
        protocol = np.repeat([0, 1], n)
        pneumonia = rng.exponential(1 / rng.uniform(0.025, 0.05), 2 * n)
        off = rng.uniform(10, 14) * rng.weibull(1.3, 2 * n) / rng.uniform(1.5, 2) ** protocol
        end = np.minimum(rng.exponential(80, 2 * n), 28)
        times = np.array([pneumonia, off, end])
        trial = pd.DataFrame({"protocol": protocol, "days": np.ceil(times.min(axis=0)).astype(int)})
        trial["outcome"] = np.array(["pneumonia", "off", "censored"])[times.argmin(axis=0)]
        if trial[trial.days > horizon].protocol.value_counts().reindex([0, 1]).fillna(0).min() < 4:
            continue
        (usual, new), (infection, leaving) = incidences(trial, horizon), cause_ratios(trial)
        if (
            usual - new > 0.05
            and 0.8 < infection < 1.2
            and leaving > 1.4
            and share([usual, new], mixed(trial, horizon)) > 0.55
        ):
            return {"trial": trial, "horizon": horizon}


# Question 1


def lives(registry):
    return sl.Lifetimes(registry.months, event=registry.died)


def columns(registry):
    table = registry[["treated", "diabetes"]]
    return table.assign(log_marker=np.log(registry.marker), both=table.treated * table.diabetes)


def excess(registry, cut):
    x = registry[["treated", "diabetes", "marker"]]
    w = np.exp(x.to_numpy() @ sl.cox(lives(registry), x).params.to_numpy())
    months, low = registry.months.to_numpy(), registry.marker.to_numpy() < cut
    at_risk = months >= months[registry.died == 1, None]  # a row for each death
    return registry.died[low].sum() - np.sum((at_risk @ (w * low)) / (at_risk @ w))


def drug_effect(registry):
    # With diabetes as the reference level, the effect wanted is a single coefficient.
    fit = sl.cox(lives(registry), columns(registry.assign(diabetes=1 - registry.diabetes)))
    return [fit.params["treated"], fit.se["treated"]]


def limits(drug_effect):
    b, se = drug_effect
    return np.exp([b - 1.96 * se, b + 1.96 * se])


def gain(registry, level):
    fit = sl.aft(sl.Weibull, lives(registry), columns(registry))
    pair = pd.DataFrame({"treated": [0, 1], "diabetes": 1, "marker": level})
    without, with_drug = fit.predict_quantile(columns(pair), p=0.5).estimate
    return with_drug - without


# Question 2


def ever_ratio(valves):
    fit = sl.cox(sl.Lifetimes(valves.days, event=valves.died), valves[["operated"]])
    return np.exp(fit.params["operated"])


def phases_fit(valves, window):
    operation = np.where(valves.operated == 1, valves.operation_day, np.inf)
    rows = pd.concat(
        [
            valves.assign(start=0, end=operation, early=0, late=0),
            valves.assign(start=operation, end=operation + window, early=1, late=0),
            valves.assign(start=operation + window, end=np.inf, early=0, late=1),
        ],
        ignore_index=True,
    ).query("start < days")
    died = (rows.died == 1) & (rows.days <= rows.end)
    episodes = sl.Lifetimes(np.minimum(rows.days, rows.end), event=died, entry=rows.start)
    return sl.cox(episodes, rows[["early", "late"]])


def ratios(valves, window):
    return np.exp(phases_fit(valves, window).params)


def break_even(ratios, window):
    early, late = ratios
    return window + window * (early - 1) / (1 - late)


def break_even_se(valves, window, ratios):
    early, late = ratios
    gradient = window / (1 - late) * np.array([early, late * (early - 1) / (1 - late)])
    return np.sqrt(gradient @ phases_fit(valves, window).cov.to_numpy() @ gradient)


# Question 3


def steps(trial, protocol, outcome, horizon):
    """The fraction of those at risk in one arm who have the outcome, on each day."""
    arm, days = trial[trial.protocol == protocol], np.arange(1, horizon + 1)[:, None]
    events = np.sum(arm.days[arm.outcome == outcome].to_numpy() == days, axis=1)
    return events / np.sum(arm.days.to_numpy() >= days, axis=1)


def incidence(trial, horizon, pneumonia_arm, off_arm):
    pneumonia = steps(trial, pneumonia_arm, "pneumonia", horizon)
    free = np.cumprod(1 - pneumonia - steps(trial, off_arm, "off", horizon))
    return np.append(1, free[:-1]) @ pneumonia


def incidences(trial, horizon):
    return [incidence(trial, horizon, 0, 0), incidence(trial, horizon, 1, 1)]


def cause_ratios(trial):
    fits = [
        sl.cox(sl.Lifetimes(trial.days, event=trial.outcome == outcome), trial[["protocol"]])
        for outcome in ["pneumonia", "off"]
    ]
    return [np.exp(fit.params["protocol"]) for fit in fits]


def mixed(trial, horizon):
    return incidence(trial, horizon, 0, 1)


def share(incidences, mixed):
    usual, new = incidences
    return (usual - mixed) / (usual - new)


ANSWERS = {
    "1a": excess,
    "1b": drug_effect,
    "1c": limits,
    "1d": gain,
    "2a": ever_ratio,
    "2b": ratios,
    "2d": break_even,
    "2e": break_even_se,
    "3a": incidences,
    "3b": cause_ratios,
    "3c": mixed,
    "3d": share,
}
