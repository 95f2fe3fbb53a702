"""The distributions, installed outside the checkout. Nothing here needs the network."""

import hashlib
import json
import os
import re
import shutil
import site
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile
from pathlib import Path

import pytest
import yaml
from packaging.specifiers import SpecifierSet

ROOT = Path(__file__).resolve().parents[1]
SCRIPTS = "Scripts" if os.name == "nt" else "bin"
SETTING = "share/jupyter/lab/settings/overrides.d/survlab.json"
C_LOCALE = {"LC_ALL": "C"}
ASCII_ONLY = C_LOCALE | {"PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def run(*command, cwd, **variables):
    done = subprocess.run(command, cwd=cwd, env=os.environ | variables, capture_output=True)
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")
    return done.stdout.decode(errors="replace")


def new_environment(prefix):
    """Make one that borrows the dependencies, and return its site-packages."""
    venv.create(prefix, symlinks=os.name != "nt")
    packages = next(prefix.rglob("site-packages"))
    borrowed = [os.fsencode(folder) for folder in site.getsitepackages()]
    line = f"import os, sys; sys.path += map(os.fsdecode, {borrowed})"  # ASCII, for any locale
    (packages / "borrowed.pth").write_text(line, encoding="ascii")
    return packages


def new_clone(folder):
    for name in ("survlab", "course"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("run.py", "pyproject.toml", "README.md", "jupyter_book_config.yml"):
        shutil.copy(ROOT / name, folder)
    return folder


class Installation:
    """A new environment that has its own survlab and borrows only the dependencies."""

    def __init__(self, folder, *requirement):
        self.home, self.prefix = folder / "home", folder / "environment"
        self.home.mkdir()
        packages = new_environment(self.prefix)
        self.scripts = self.prefix / SCRIPTS
        offline = ["--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed"]
        self.run("python", "-m", "pip", "install", *offline, *requirement)
        self.package = packages / "survlab"

    def run(self, program, *arguments):
        return run(self.scripts / program, *arguments, cwd=self.home, PYTHONIOENCODING="utf-8")

    def course(self):
        code = "from survlab.teaching.files import course_dir; print(course_dir())"
        return Path(self.run("python", "-c", code).strip())

    def state(self):
        return {path: path.stat().st_mtime_ns for path in self.prefix.rglob("*")}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from the source distribution, so it has only what that carries."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT, cwd=folder)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def git_url(tmp_path_factory):
    """A new repository of the files as they stand, committed or not."""
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    folder = tmp_path_factory.mktemp("repository")
    run("git", "init", cwd=folder)
    git = ["git", f"--git-dir={folder / '.git'}", f"--work-tree={ROOT}"]
    settings = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    run(*git, "add", ".", cwd=ROOT)
    run(*git, *settings, "commit", "-m", "The course", cwd=ROOT)
    return f"git+{folder.as_uri()}"


def test_environment_yml_lists_the_dependencies_of_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    environment = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
    python, *conda, pip = environment["dependencies"]
    assert sorted(conda + pip["pip"]) == sorted([*project["dependencies"], "pip", "-e ."])
    version = re.fullmatch(r"python=(3\.\d+)", python)  # Binder passes over a range
    assert version and version[1] in SpecifierSet(project["requires-python"])


def test_the_wheel_carries_the_package_the_course_and_the_book_configuration(wheel):
    shared = f"survlab-{wheel.name.split('-')[1]}.data/data/{SETTING}"
    expected = {"survlab/jupyter_book_config.yml", shared}
    for folder in ("survlab", "course"):
        for path in (ROOT / folder).rglob("*"):
            parts = path.relative_to(ROOT).parts
            if path.is_file() and not any(part.startswith((".", "__pycache__")) for part in parts):
                expected.add("/".join(parts if folder == "survlab" else ("survlab", *parts)))
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


@pytest.mark.parametrize("source", ["wheel", "git_url"])
def test_start_works_from_an_installation_and_writes_nothing_into_it(source, request, tmp_path):
    installed = Installation(tmp_path, request.getfixturevalue(source))
    before = installed.state()
    assert installed.course().samefile(installed.package / "course")
    installed.run("survlab", "start", "--no-open")
    installed.run("python", "-c", "import survlab; survlab.load_dataset('lung')")
    mine, course = installed.home / "my-course", ROOT / "course"
    for path in [course / "welcome.ipynb", *course.glob("week*/lecture.ipynb")]:
        assert (mine / path.relative_to(course)).read_bytes() == path.read_bytes()
    assert not [*mine.rglob("solutions.ipynb"), *mine.rglob("marking_guide.md")]
    assert installed.state() == before


def test_an_editable_installation_uses_the_checkout(tmp_path):
    clone = new_clone(tmp_path / "clone")  # not ROOT, which the borrowed packages lead to
    assert Installation(tmp_path, "--editable", clone).course().samefile(clone / "course")


def test_an_installation_makes_jupyterlab_render_markdown_and_sets_nothing_else(wheel, tmp_path):
    settings = (Installation(tmp_path, wheel).prefix / SETTING).read_text(encoding="utf-8")
    viewers = {"defaultViewers": {"markdown": "Markdown Preview"}}
    assert json.loads(settings) == {"@jupyterlab/docmanager-extension:plugin": viewers}


def run_py(clone, **variables):
    # pip reads the second variable backwards: 0 turns the isolation off.
    offline = {"PIP_NO_INDEX": "1", "PIP_NO_BUILD_ISOLATION": "0", "PIP_NO_DEPS": "1"}
    offline["PIP_IGNORE_INSTALLED"] = "1"
    return run(sys.executable, "run.py", "--no-open", cwd=clone, **offline, **variables)


def imported_from(clone, **variables):
    """The folder whose survlab the clone's Python imports, when started somewhere else."""
    code = "import os, survlab.cli; print(os.fsencode(survlab.__file__).hex())"
    found = run(clone / ".venv" / SCRIPTS / "python", "-P", "-c", code, cwd=ROOT, **variables)
    return Path(os.fsdecode(bytes.fromhex(found))).parents[1]


def test_run_py_works_in_a_folder_with_an_accent_in_any_locale_and_after_a_move(tmp_path):
    clone = new_clone(tmp_path.resolve() / "José cours")
    packages = new_environment(clone / ".venv")
    assert "José cours" in run_py(clone, **ASCII_ONLY, PYTHONIOENCODING="utf-8")
    assert [path.name for path in packages.glob("*.pth")] == ["borrowed.pth"]
    # Held to ASCII, Python 3.13 cannot load compiled packages borrowed from an accented folder.
    strictest = ASCII_ONLY if sys.prefix.isascii() else C_LOCALE
    for locale in (C_LOCALE, strictest):
        assert imported_from(clone, **locale) == clone
    assert imported_from(clone, PYTHONPATH=str(ROOT)) == ROOT
    run(clone / ".venv" / SCRIPTS / "survlab", "start", "--no-open", cwd=tmp_path, **strictest)

    clone = clone.rename(clone.with_name("Łódź"))
    with pytest.raises(AssertionError, match="The course has moved"):
        imported_from(clone)
    run_py(clone, PYTHONIOENCODING="cp1252")
    assert imported_from(clone) == clone
    run(clone / ".venv" / SCRIPTS / "survlab", "--help", cwd=tmp_path)


def test_run_py_mends_an_environment_that_rests_on_a_pth_file(tmp_path):
    clone = new_clone(tmp_path.resolve() / "José cours")
    link = new_environment(clone / ".venv") / "_survlab.pth"
    link.write_bytes(bytes(clone))
    state = hashlib.sha256((clone / "pyproject.toml").read_bytes() + bytes(clone)).hexdigest()
    (clone / ".venv" / "survlab-installed.txt").write_text(state, encoding="utf-8")
    assert "Installing" not in run_py(clone, **C_LOCALE)
    assert not link.exists()

    (clone / "survlab" / "__init__.py").write_text("edition = 2", encoding="utf-8")
    code = "import importlib, survlab; print(importlib.reload(survlab).edition)"
    assert run(clone / ".venv" / SCRIPTS / "python", "-c", code, cwd=tmp_path).strip() == "2"


def test_the_book_its_slides_and_pdfs_are_built_from_a_wheel_and_nothing_is_written_into_it(
    wheel, tmp_path
):
    installed = Installation(tmp_path, wheel)
    # The whole book is built by another test. Here one small week stands in for them all.
    course, week = installed.package / "course", "week00_example"
    for folder in filter(Path.is_dir, list(course.iterdir())):
        shutil.rmtree(folder)
    shutil.copytree(ROOT / "tests" / "course" / "fixtures" / week, course / week)
    for page in course.glob("index.*"):
        page.unlink()
    (course / "index.md").write_text("# The course\n", encoding="utf-8")
    pages = [f"{week}/lecture", f"{week}/exercises", "datasets", "reference"]
    part = {"caption": "One week", "chapters": [{"file": page} for page in pages]}
    contents = {"format": "jb-book", "root": "index", "parts": [part]}
    (course / "_toc.yml").write_text(yaml.safe_dump(contents), encoding="utf-8")

    before = installed.state()
    installed.run("survlab", "book", "--output", "site", "--pdf")
    built = installed.home / "site" / week
    assert 'type="range"' in (built / "slides.html").read_text(encoding="utf-8")
    assert sorted(pdf.stem for pdf in built.glob("*.pdf")) == ["exercises", "lecture", "solutions"]
    html = {p: (installed.home / "site" / f"{p}.html").read_text(encoding="utf-8") for p in pages}
    assert 'type="range"' in html[f"{week}/lecture"]
    assert "Three deaths in 19 months" in html[f"{week}/exercises"]
    assert installed.state() == before


def test_an_assignment_is_set_and_marked_from_a_wheel(wheel, tmp_path):
    installed, name = Installation(tmp_path, wheel), "a1_lifetimes"
    before, folder = installed.state(), installed.home / "marks"
    installed.run("survlab", "assignments", "marks")
    nbgrader = [installed.scripts / "python", "-m", "nbgrader"]
    borrowed = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])  # for alembic
    run(*nbgrader, "generate_assignment", name, cwd=folder, PATH=borrowed)
    model = shutil.copytree(folder / "source" / name, folder / "submitted/example" / name)
    text = (model / f"{name}.ipynb").read_text(encoding="utf-8")
    solved = text.replace(r"student = \"\"", "student = 'example'")
    (model / f"{name}.ipynb").write_text(solved, encoding="utf-8")
    run(*nbgrader, "autograde", name, cwd=folder)
    marked = (folder / "autograded/example" / name / f"{name}.ipynb").read_text(encoding="utf-8")
    assert marked.count('"Right."') == text.count("hand_in(") > 0
    assert installed.state() == before
