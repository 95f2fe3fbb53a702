"""`survlab assignments`: it only ever adds files."""

import os

import pytest

from survlab import cli
from survlab.teaching import extras, files
from survlab.teaching.assignments import lay_out
from survlab.teaching.folder import FolderError, update_folder


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_second_run_keeps_edits_marks_and_the_secret_and_restores_what_is_missing(tmp_path):
    lay_out(tmp_path)
    for name in ("keys/a1_lifetimes.py", "students.csv", "gradebook.db", "nbgrader_config.py"):
        (tmp_path / name).write_text("mine", encoding="utf-8")
    before = contents(tmp_path)
    (tmp_path / "source/a2_likelihood/coursework.py").unlink()
    report = lay_out(tmp_path)
    assert contents(tmp_path) == before
    assert "Files added: 1" in report and "a1_lifetimes.py" in report and "secret" not in report


def test_each_folder_has_a_secret_of_its_own_that_git_and_other_users_do_not_see(tmp_path):
    for name in ("one", "two"):
        lay_out(tmp_path / name)
    one, two = (tmp_path / name / "secret.txt" for name in ("one", "two"))
    assert len(one.read_bytes()) >= 64 and one.read_bytes() != two.read_bytes()
    assert os.name == "nt" or one.stat().st_mode & 0o077 == 0
    assert "*" in (tmp_path / "one/.gitignore").read_text(encoding="utf-8").split()


def test_a_file_a_students_folder_and_the_originals_are_refused(tmp_path):
    update_folder(files.course_dir(), tmp_path / "mine")
    (tmp_path / "file").touch()
    for folder, cause in [
        (tmp_path / "file", "is a file"),
        (tmp_path / "mine/marks", "student's copy"),
        (files.course_dir() / "marks", "survlab's own files"),
    ]:
        with pytest.raises(FolderError, match=cause):
            lay_out(folder)
        assert not folder.is_dir()


def test_a_students_folder_has_the_exam_papers_and_no_scheme_key_or_slides(tmp_path):
    def names(**options):
        update_folder(files.course_dir(), tmp_path, **options)
        return [path.relative_to(tmp_path).as_posix() for path in contents(tmp_path)]

    plain = names()
    assert "exams/medical/paper.md" in plain
    assert not [n for n in plain if any(w in n for w in ("scheme", "assign", "slides", "solution"))]
    assert "exams/medical/mark_scheme.md" in names(solutions=True)


@pytest.mark.parametrize("command", [["assignments"], ["book", "--pdf", "--output"]])
def test_without_the_extra_a_command_says_what_to_install(command, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(extras, "find_spec", lambda module: None)
    assert cli.main([*command, str(tmp_path / "new")]) == 1
    advice = capsys.readouterr().err
    assert "`instructor` extra" in advice and '"nbgrader' in advice and '"typst' in advice
    assert not (tmp_path / "new").exists()
