"""The suite's own guards: they must be able to fail."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from nbformat.v4 import new_code_cell, new_notebook

from survlab.teaching import notebooks


@pytest.fixture
def run_suite(tmp_path, request):
    """Run pytest, with this project's settings, on what a test has put in tmp_path."""
    for name in ("conftest.py", "pyproject.toml"):
        shutil.copy(request.config.rootpath / name, tmp_path)

    def run(*arguments, no_skip=""):
        environment = os.environ | {"SURVLAB_NO_SKIP": no_skip}
        command = [sys.executable, "-m", "pytest", "-q", *arguments]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, errors="replace"
        )

    return run


@pytest.mark.parametrize(
    "source",
    [
        "def test_it():\n    pytest.skip('no browser')",
        "pytest.skip('no browser', allow_module_level=True)",
    ],
)
def test_a_skip_fails_when_none_is_allowed(tmp_path, run_suite, source):
    (tmp_path / "test_a.py").write_text(f"import pytest\n{source}", encoding="utf-8")
    assert "skipped" in run_suite("test_a.py").stdout
    strict = run_suite("test_a.py", no_skip="1")
    assert strict.returncode != 0
    assert "allows no skip. Skipped: no browser" in strict.stdout


def test_nbval_finds_a_new_notebook_and_fails_when_a_quoted_figure_drifts(tmp_path, run_suite):
    week = tmp_path / "course" / "week99_new"
    week.mkdir(parents=True)
    tag = {"tags": [notebooks.CHECK_OUTPUT]}
    cells = [
        new_code_cell("import pandas as pd\nfrom figures import rate"),
        new_code_cell("pd.DataFrame({'a': [1]})", metadata=tag),
        new_code_cell("print(rate)", metadata=tag),
    ]
    (week / "figures.py").write_text("rate = 0.25", encoding="utf-8")
    ran = notebooks.execute(new_notebook(cells=cells), week)
    notebooks.write(notebooks.normalized(ran), week / "lecture.ipynb")
    (week / "figures.py").write_text("rate = 0.125", encoding="utf-8")
    output = run_suite().stdout
    assert "1 failed, 2 passed" in output
    assert "0.125" in output


def test_a_solution_that_its_check_calls_wrong_fails_under_nbval(tmp_path, run_suite):
    setup = "from survlab.teaching import Checks\ncheck = Checks()\n"
    setup += "check.number('1.1', 2, mistakes={'Too many.': 3})"
    cells = [new_code_cell(source) for source in (setup, "check('1.1', 2)", "check('1.1', 3)")]
    notebooks.write(notebooks.normalized(new_notebook(cells=cells)), tmp_path / "solutions.ipynb")
    output = run_suite("solutions.ipynb").stdout
    assert "1 failed, 2 passed" in output and "Too many." in output


def test_the_flag_adds_the_marked_tests_and_the_listed_files(tmp_path, run_suite):
    (tmp_path / "tests/browser").mkdir(parents=True)
    (tmp_path / "tests/browser/test_listed.py").write_text("def test_a(): ...", encoding="utf-8")
    marked = "import pytest\n@pytest.mark.full\ndef test_b(): ...\ndef test_c(): ..."
    (tmp_path / "tests/test_marked.py").write_text(marked, encoding="utf-8")
    for options, names in ([], "c"), (["--full", "-m", "full"], "ab"):
        listed = run_suite("tests", "--collect-only", *options).stdout
        assert re.findall(r"::test_(\w)", listed) == list(names)
