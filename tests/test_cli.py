import io
import sys

import pytest

from survlab import cli
from survlab.teaching import files


@pytest.fixture(autouse=True)
def opened(monkeypatch, tmp_path):
    """The calls that would have opened JupyterLab."""
    calls = []
    monkeypatch.setattr(cli, "open_lab", lambda *arguments: calls.append(arguments))
    monkeypatch.chdir(tmp_path)
    return calls


def test_no_open_prepares_my_course_and_launches_nothing(tmp_path, opened, capsys):
    assert cli.main(["start", "--no-open"]) == 0
    assert (tmp_path / "my-course" / "welcome.ipynb").is_file()
    assert not list(tmp_path.rglob("solutions.ipynb"))
    assert "To open it" in capsys.readouterr().out
    assert opened == []


def test_a_path_that_the_output_cannot_spell_is_printed_with_escapes(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    assert cli.main(["start", "Łódź", "--no-open"]) == 0
    assert "\\u0141ód\\u017a" in sys.stdout.buffer.getvalue().decode("cp1252")


def test_start_opens_the_folder_and_passes_on_jupyters_options(tmp_path, opened):
    assert cli.main(["start", "my work", "--solutions", "--", "--port", "8890"]) == 0
    assert opened == [(tmp_path.resolve() / "my work", ["--port", "8890"])]
    copied = list(tmp_path.rglob("solutions.ipynb"))
    assert len(copied) == len(list(files.course_dir().glob("*/solutions.ipynb")))


def test_starting_inside_ones_folder_makes_no_second_copy(tmp_path, opened, monkeypatch):
    cli.main(["start", "mine"])
    monkeypatch.chdir(tmp_path / "mine")
    cli.main(["start"])
    assert opened[0] == opened[1]


@pytest.mark.parametrize("folder", ["notes", "notes/course"])
def test_an_impossible_folder_gets_a_message(tmp_path, opened, capsys, folder):
    (tmp_path / "notes").write_text("mine", encoding="utf-8")
    assert cli.main(["start", folder]) == 1
    assert "notes" in capsys.readouterr().err
    assert opened == []


def test_a_checkout_takes_precedence_over_the_installed_course(tmp_path, monkeypatch):
    assert files.checkout() is None
    for folder in ("course", "survlab"):
        (tmp_path / folder).mkdir()
    (tmp_path / "survlab" / "cli.py").touch()
    monkeypatch.chdir(tmp_path / "course")
    assert files.course_dir() == tmp_path.resolve() / "course"
    assert files.book_config() == tmp_path.resolve() / "jupyter_book_config.yml"


def test_tidy_will_not_rewrite_the_installed_course(capsys):
    assert cli.main(["tidy"]) == 1
    assert "Outside a checkout" in capsys.readouterr().err
