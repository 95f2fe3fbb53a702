"""Settings for the whole suite, the notebooks under course/ included."""

import os

import pytest

# Two workers and their kernels would otherwise each start a thread for every core.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

collect_ignore_glob = [
    "course/*.py",
    "*/_build",
    "course/_assignments",
    "tests/*.ipynb",
    "tests/*/fixtures",
]
collect_ignore = [
    f"tests/benchmarks/{name}.py" for name in ("benchmark", "files", "growth", "sliders", "speed")
]


@pytest.fixture(autouse=True)
def _numpy_warnings_stay_on():
    import numpy as np  # only after the number of threads has been set

    with np.errstate():  # lifelines turns some off for good, which would hide them from later tests
        yield


def pytest_collectstart(collector):
    # Only plain text is stored in a notebook, so nbval has nothing else to compare.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html", "text/markdown", "image/svg+xml", "stderr")


def _forbid_skip(report):
    if report.skipped and os.environ.get("SURVLAB_NO_SKIP") == "1":
        reason = report.longrepr[-1] if isinstance(report.longrepr, tuple) else report.longrepr
        report.outcome = "failed"
        report.longrepr = f"SURVLAB_NO_SKIP=1 allows no skip. {reason}"
        vars(report).pop("wasxfail", None)
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _forbid_skip((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _forbid_skip((yield))
