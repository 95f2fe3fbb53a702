"""How time and peak memory grow with ten times the rows."""

import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
from timing import duration, header, row, timed

import survlab as sl

SIZES = 20_000, 200_000


def inputs(n):
    rng, dist = np.random.default_rng(1), sl.DelayedWeibull(5, 2.5, 10)
    right = sl.simulate(dist, n, censoring=0.3, seed=rng)
    time, event = right.time, right.event
    upper = np.where(event, time + rng.uniform(0, 3, n), np.inf)
    return {
        "complete": dist.sample(n, rng),
        "right": right,
        "late": sl.Lifetimes(time, event, entry=time * rng.uniform(0, 0.8, n)),
        "intervals": sl.Lifetimes.from_intervals(time - event * rng.uniform(0, 3, n), upper),
        "x": {name: rng.normal(size=n) for name in "abc"},
        "groups": rng.integers(3, size=n),
        "n": n,
        "causes": rng.integers(1, 3, size=n),
        "states": rng.integers(3, 5, size=n),
        "pairs": np.arange(n) // 2,
        "table": pd.DataFrame({"time": time, "event": event}),
        "breaks": np.linspace(0, 30, n // 20),
    }


def replicates(n):
    return sl.sampling_distribution(sl.mle, sl.Weibull(2, 1), 200, replicates=n // 20, seed=1)


def in_pairs(data, x, pairs):
    fit = sl.cox(data, x, strata=pairs)
    return fit.proportional_hazards_test(), sl.martingale_residuals(fit), fit.concordance()


def in_clusters(data, x, pairs):
    return sl.cox(data, x, cluster=pairs).predict(dict.fromkeys(x, 0))


def logrank_in_pairs(data, groups, pairs):
    return sl.logrank(data, groups, strata=pairs)


episodes = partial(sl.split_episodes, time="time", event="event", at=[8, 12, 16])
by_hazard = sl.from_hazard(lambda t, a, b: a * t**b, {"a": 0.001, "b": 2})
WORK = {
    "`ecdf`": (sl.ecdf, "complete"),
    "`kaplan_meier`, late entry": (sl.kaplan_meier, "late"),
    "`nelson_aalen`": (sl.nelson_aalen, "right"),
    "`turnbull`": (sl.turnbull, "intervals"),
    "`logrank`, late entry": (sl.logrank, "late", "groups"),
    "`cox`, late entry": (sl.cox, "late", "x"),
    "`cox` with `concordance`": (lambda *given: sl.cox(*given).concordance(), "right", "x"),
    "`cox` in strata of two, with its checks": (in_pairs, "right", "x", "pairs"),
    "`cox` in clusters of two, with a curve": (in_clusters, "right", "x", "pairs"),
    "`logrank` in strata of two": (logrank_in_pairs, "right", "groups", "pairs"),
    "`split_episodes`": (episodes, "table"),
    "`cumulative_incidence`": (sl.cumulative_incidence, "right", "causes"),
    "`fine_gray`": (partial(sl.fine_gray, of=1), "right", "causes", "x"),
    "`aalen_johansen`, late entry": (sl.aalen_johansen, "late", "states", "causes"),
    "`exposure`, late entry, 1,000 to 10,000 breaks": (sl.exposure, "late", "breaks"),
    "`aft`": (partial(sl.aft, sl.Weibull), "right", "x"),
    "`method_of_moments`": (partial(sl.method_of_moments, sl.Gamma), "complete"),
    "`mle`, Weibull": (partial(sl.mle, sl.Weibull), "right"),
    "`mle`, lognormal, intervals": (partial(sl.mle, sl.LogNormal), "intervals"),
    "`mle`, from a hazard": (partial(sl.mle, by_hazard), "right"),
    **{
        f"`{estimator.__name__}`, with a delay": (partial(estimator, sl.DelayedWeibull), "right")
        for estimator in (sl.mle, sl.corrected_mle, sl.weighted_mle, sl.max_spacing)
    },
    "`sampling_distribution`, 1,000 to 10,000 replicates": (replicates, "n"),
}


def measure(work):
    work()  # weighted_mle simulates its weights once for each size, and keeps them
    _, seconds = timed(work, budget=1)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak


def report():
    header("Estimator", "Time", "Grew by", "Peak memory", "Grew by")
    data = [inputs(n) for n in SIZES]
    for label, (function, *names) in WORK.items():
        small, large = (measure(partial(function, *map(d.get, names))) for d in data)
        growth = [f"{b / a:.1f}" for a, b in zip(small, large, strict=True)]
        row(label, duration(large[0]), growth[0], f"{large[1] / 1e6:.0f} MB", growth[1])
