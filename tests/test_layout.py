"""The shape of the library."""

import ast
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest

import survlab

ROOT = Path(survlab.__file__).parent
FOLDERS = ["inference", "distributions", "nonparametric", "parametric", "simulation", "plotting"]
ORDER = ["errors", "results", "data", "_solvers", *FOLDERS, "teaching", "cli", "__main__"]
MODULES = [path for path in ROOT.rglob("*.py") if path != ROOT / "__init__.py"]
each_module = pytest.mark.parametrize(
    "path", MODULES, ids=lambda path: path.relative_to(ROOT).as_posix()
)


@cache
def nodes(path):
    return list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def imported(path):
    """Every import, even one inside a function or for type checking alone."""
    for node in nodes(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@each_module
def test_imports_point_up_and_never_to_lifelines(path):
    layer = ORDER.index(path.relative_to(ROOT).parts[0].removesuffix(".py"))
    for top, *rest in (name.split(".") for name in imported(path)):
        assert top != "lifelines"
        if top == "survlab" and rest:
            assert ORDER.index(rest[0]) <= layer


def file_of(name):
    """The file that an imported name such as survlab.data.ties.is_before comes from."""
    for length in range(name.count(".") + 1, 0, -1):
        stem = ROOT.parent.joinpath(*name.split(".")[:length])
        for path in stem.with_suffix(".py"), stem / "__init__.py":
            if path.is_file():
                return path


def test_imports_make_no_circle():
    uses = {
        path: {file_of(name) for name in imported(path) if name.startswith("survlab.")}
        for path in MODULES
    }
    assert set(TopologicalSorter(uses).static_order()) >= set(MODULES)  # a circle raises


@cache
def defined_in(folder):
    names = set()
    for node in (node for path in folder.glob("*.py") for node in nodes(path)):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(getattr(node, "ctx", None), ast.Store):
            names.add(getattr(node, "id", None) or getattr(node, "attr", None))
    return names


@each_module
def test_private_names_stay_in_their_folder(path):
    """A class may use what it inherits, through self, cls or super()."""
    used = {name.rpartition(".")[2] for name in imported(path)} | {
        node.attr
        for node in nodes(path)
        if isinstance(node, ast.Attribute)
        and ast.unparse(node.value) not in ("self", "cls", "super()")
    }
    private = {name for name in used if name.startswith("_") and not name.endswith("__")}
    assert private <= defined_in(path.parent)


@each_module
def test_solvers_know_only_arrays_and_keep_their_stacks(path):
    ours = {name for name in imported(path) if name.startswith("survlab.")}
    if path.parent.name == "_solvers":
        allowed = (
            "survlab._solvers.",
            "survlab.errors.",
            "survlab.results.Array",
            "survlab.data.ties.",
        )
        assert all(name.startswith(allowed) for name in ours)
    else:
        assert not {name.rpartition(".")[2] for name in ours} & {"Samples", "Ordered", "row_sums"}


def test_importing_loads_nothing_that_draws():
    code = "import survlab, sys; print(*{'matplotlib', 'ipywidgets', 'lifelines'} & {*sys.modules})"
    result = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not result.stdout.strip()


@pytest.mark.parametrize("package", ["data", *FOLDERS])
def test_the_namespace_is_flat(package):
    assert set(import_module(f"survlab.{package}").__all__) <= set(survlab.__all__)
