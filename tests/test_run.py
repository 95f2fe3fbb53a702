"""What run.py decides to do. Its child processes are recorded here, not started."""

import runpy
import shutil
import signal
import subprocess
from pathlib import Path

import pytest


class Clone:
    def __init__(self, root):
        self.root = root
        self.pip_status = 0

    def run(self, *arguments):
        """The modules that run.py runs, each with its arguments."""
        self.script, self.calls = runpy.run_path(str(self.root / "run.py")), {}
        assert self.script["main"](list(arguments)) == 0
        return self.calls

    def call(self, command, **_):
        if "-m" in command:
            module, *arguments = command[command.index("-m") + 1 :]
            self.calls[module] = arguments
            if module == "venv":
                Path(self.script["PYTHON"]).parent.mkdir(parents=True)
                Path(self.script["PYTHON"]).touch()
            return self.pip_status if module == "pip" else 0
        return 0


@pytest.fixture
def clone(tmp_path, monkeypatch, request):
    clone = Clone(tmp_path / "clone")
    clone.root.mkdir()
    for name in ("run.py", "pyproject.toml"):
        shutil.copy(request.config.rootpath / name, clone.root)
    monkeypatch.setattr(subprocess, "call", clone.call)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    return clone


def test_it_installs_once_and_passes_on_its_arguments(clone):
    assert list(clone.run()) == ["venv", "pip", "survlab.cli"]
    assert clone.run("mine", "--no-open") == {"survlab.cli": ["start", "mine", "--no-open"]}
    assert clone.run("book", "--no-solutions") == {"survlab.cli": ["book", "--no-solutions"]}


def test_the_test_tools_are_added_when_first_needed(clone):
    assert clone.run()["pip"][-1] == "."
    calls = clone.run("test", "-k", "week03")
    assert calls["pip"][-1] == ".[test]"
    assert calls["pytest"][-2:] == ["-k", "week03"]
    assert "pip" not in clone.run()
    assert "pip" not in clone.run("test")
    assert clone.run("test", "--full")["pip"][-1] == ".[instructor,test]"


@pytest.mark.parametrize("command", [["book", "--pdf"], ["assignments", "marks"]])
def test_the_instructor_extra_is_added_only_for_a_command_that_needs_it(clone, command):
    assert clone.run("book")["pip"][-1] == "."
    assert clone.run("tidy")["pip"][-1] == ".[test]"
    calls = clone.run(*command)
    assert calls["pip"][-1] == ".[instructor,test]" and calls["survlab.cli"] == command
    assert "pip" not in clone.run(*command) and "pip" not in clone.run("tidy")


def test_new_dependencies_or_a_moved_folder_install_again(clone):
    clone.run()
    (clone.root / "pyproject.toml").write_text("# changed", encoding="utf-8")
    assert list(clone.run()) == ["pip", "survlab.cli"]
    clone.root = clone.root.rename(clone.root.with_name("moved"))
    assert list(clone.run()) == ["pip", "survlab.cli"]


def test_a_failed_installation_is_tried_again(clone):
    clone.pip_status = 1
    with pytest.raises(SystemExit, match="installation failed"):
        clone.run()
    clone.pip_status = 0
    assert list(clone.run()) == ["pip", "survlab.cli"]
