"""How many times as fast as each peer. Our times include Lifetimes and the standard errors."""

import warnings
from importlib.util import find_spec

import lifelines
import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from scipy import stats
from timing import duration, header, row, timed, times, verdict

import survlab as sl

TRUTH = sl.Weibull(1.5, 10)
OPTIONAL = ("survival", "surpyval")


def sample(n):
    data = sl.simulate(TRUTH, n, censoring=0.3, seed=1)
    return np.array(data.time), np.array(data.event)


def weibull_survlab(time, event, family=sl.Weibull):
    fit = sl.mle(family, sl.Lifetimes(time, event))
    return [*fit.params, *fit.se]


def weibull_lifelines(time, event):
    fit = lifelines.WeibullFitter().fit(time, event)
    return [fit.rho_, fit.lambda_, *np.sqrt(np.diag(fit.variance_matrix_))[::-1]]


def weibull_survival(time, event):
    import survival

    fit = survival.survreg("Surv(t, e) ~ 1", data={"t": time, "e": event.astype(int)})
    return [1 / np.ravel(fit.scale)[0], np.exp(fit.coefficients[0])]


def weibull_surpyval(time, event):
    import surpyval

    return surpyval.Weibull.fit(time, c=1 - event).params[::-1]


WEIBULL_PEERS = {
    "lifelines": weibull_lifelines,
    "survival": weibull_survival,
    "surpyval": weibull_surpyval,
}


def replicates():
    setting = {"dist": TRUTH, "n": 200, "censoring": 0.3, "replicates": 1000, "seed": 1}
    samples = list(zip(*sl.simulate_arrays(**setting), strict=True))

    def ours():
        estimates = sl.sampling_distribution(sl.mle, **setting)
        return np.hstack([estimates, estimates.se])

    return ours, {name: lambda f=f: [f(*s) for s in samples] for name, f in WEIBULL_PEERS.items()}


def one_fit(n, family=sl.Weibull):
    data = sample(n)
    peers = {name: lambda f=f: f(*data) for name, f in WEIBULL_PEERS.items()}
    return lambda: weibull_survlab(*data, family), peers


def hazard_only(n):
    def hazard(t, shape, scale):
        return shape / scale * (t / scale) ** (shape - 1)

    return one_fit(n, sl.from_hazard(hazard, {"shape": 1.0, "scale": 1.0}))


def kaplan_meier():
    time, event = sample(1_000_000)

    def ours():
        km = sl.kaplan_meier(sl.Lifetimes(time, event))
        return km.confint().iloc[km.times.searchsorted(10) - 1]

    def scipy():
        curve = stats.ecdf(stats.CensoredData.right_censored(time, ~event)).sf
        limits = curve.confidence_interval(method="log-log")
        return limits.low.evaluate(10), limits.high.evaluate(10)

    return ours, {"scipy": scipy}


def lognormal():
    data = sl.simulate(sl.LogNormal(2, 0.7), 100_000, censoring=0.3, seed=1)
    time, event = np.array(data.time), np.array(data.event)

    def ours():
        fit = sl.mle(sl.LogNormal, sl.Lifetimes(time, event))
        return [*fit.params, *fit.se]

    def with_lifelines():
        fit = lifelines.LogNormalFitter().fit(time, event)
        return [fit.mu_, fit.sigma_, *np.sqrt(np.diag(fit.variance_matrix_))]

    return ours, {"lifelines": with_lifelines}


def regression_sample():
    time, event = sample(100_000)
    x = pd.DataFrame(np.random.default_rng(1).normal(size=(len(time), 5)), columns=list("abcde"))
    time = time * np.exp(x @ [0.3, -0.2, 0.1, 0.2, -0.4]).to_numpy()
    return time, event, x, x.assign(time=time, event=event.astype(int))


def aft():
    time, event, x, table = regression_sample()

    def ours():
        fit = sl.aft(sl.Weibull, sl.Lifetimes(time, event), x)
        return [*fit.params[list(x)], *fit.se[list(x)]]

    def with_lifelines():
        fit = lifelines.WeibullAFTFitter().fit(table, "time", "event")
        return [*fit.params_["lambda_"][list(x)], *fit.standard_errors_["lambda_"][list(x)]]

    return ours, {"lifelines": with_lifelines}


def cox():
    time, event, x, table = regression_sample()

    def ours():
        fit = sl.cox(sl.Lifetimes(time, event), x)
        return [*fit.params, *fit.se]

    def with_lifelines():
        fit = lifelines.CoxPHFitter().fit(table, "time", "event")
        return [*fit.params_, *fit.standard_errors_]

    def with_survival():
        import survival

        return survival.coxph("Surv(time, event) ~ a + b + c + d + e", data=table).coefficients

    def with_surpyval():
        import surpyval

        return surpyval.CoxPH.fit(time, x.to_numpy(), c=1 - event).params

    return ours, {"lifelines": with_lifelines, "survival": with_survival, "surpyval": with_surpyval}


# The target is the ratio to the first peer.
TASKS = [
    ("1,000 Weibull replicates, n = 200", replicates, 1500),
    ("One Weibull fit, n = 200", lambda: one_fit(200), 100),
    ("One Weibull fit, n = 1,000,000", lambda: one_fit(1_000_000), 25),
    ("Kaplan-Meier with limits, n = 1,000,000", kaplan_meier, 2),
    ("Weibull from its hazard alone, n = 200", lambda: hazard_only(200), 1),
    ("Weibull from its hazard alone, n = 20,000", lambda: hazard_only(20_000), 3),
    ("One lognormal fit, n = 100,000", lognormal, 20),
    ("Weibull `aft`, five covariates, n = 100,000", aft, 8),
    ("Cox, five covariates, n = 100,000", cox, 10),
]


def report():
    installed = [name for name in OPTIONAL if find_spec(name)]
    header("Work", "survlab", "Peer", "Times as fast", "Target", *installed)
    for label, prepare, target in TASKS:
        ours, peers = prepare()
        answer, seconds = timed(ours)
        ratios = {}
        for name, peer in peers.items():
            if name in installed or name not in OPTIONAL:
                with warnings.catch_warnings(action="ignore"):
                    theirs, peer_seconds = timed(peer)
                # The optional peers give estimates only, so compare as many values as there are.
                shared = np.asarray(answer)[..., : np.shape(theirs)[-1]]
                assert_allclose(shared, theirs, rtol=2e-3, err_msg=f"{label}: {name} differs")
                ratios[name] = peer_seconds / seconds
        peer, ratio = next(iter(ratios.items()))
        others = [times(ratios[name]) if name in ratios else "-" for name in installed]
        outcome = f"{target:,}, {verdict(ratio >= target)}"
        row(label, duration(seconds), peer, times(ratio), outcome, *others)
