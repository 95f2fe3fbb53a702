"""Settings for the whole suite, the notebooks under course/ included."""

import gc
import os

import pytest

# Two workers and their kernels would otherwise each start a thread for every core.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)  # thousands of collected tests make each search for garbage slow

collect_ignore_glob = [
    "course/*.py",
    "*/_build",
    "course/_assignments",
    "tests/*.ipynb",
    "tests/*/fixtures",
]
collect_ignore = [
    f"tests/benchmarks/{name}.py"
    for name in ("benchmark", "commands", "files", "growth", "sliders", "speed")
]

# These need Chromium or the instructor extra, or take minutes. Only --full runs them, and any
# other test that is marked `full`.
FULL = [
    "tests/browser/*",
    "tests/assignments/test_questions.py",
    "tests/assignments/test_round_trip.py",
    "tests/benchmarks/test_calibration.py",
    "tests/test_packaging.py",
    "tests/test_suite.py",
    "survlab/teaching/assignments/*",
    "survlab/teaching/book/printing.py",
]
# What every check must say when nbval runs a sheet of this name.
STATUS = {"solutions.ipynb": "right", "exercises.ipynb": "not attempted"}


def pytest_addoption(parser):
    about = "add the whole book, its slides and PDFs, marking, calibration and installation"
    parser.addoption("--full", action="store_true", help=about)


def _is_full(path):
    return any(map(path.match, FULL))


def pytest_ignore_collect(collection_path, config):
    return True if _is_full(collection_path) and not config.getoption("--full") else None


@pytest.hookimpl(tryfirst=True)  # before -m is applied
def pytest_collection_modifyitems(config, items):
    for item in items:
        if _is_full(item.path):
            item.add_marker("full")
    if not config.getoption("--full"):
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("full")])
        items[:] = [item for item in items if not item.get_closest_marker("full")]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """nbval has run the cell. It does not know that a check can disagree without raising."""
    yield
    if item.path.name in STATUS:
        for output in item.test_outputs or ():
            status = output.get("metadata", {}).get("check", {}).get("status")
            if status not in (None, STATUS[item.path.name]):
                pytest.fail(output["data"]["text/plain"])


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
