"""The student's own copy of the course.

A manifest in the folder lists, for each file, the hashes of what survlab put there. A file is
replaced only while its bytes match one of them; any other file belongs to the student.
"""

import json
import os
from dataclasses import dataclass, field
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import TypeAlias

from survlab.teaching.files import files_under, write_if_changed, write_whole

MANIFEST = ".survlab.json"
FORMAT = 1
WITHHELD = {"solutions.ipynb", "marking_guide.md", "mark_scheme.md"}
SLIDES = "slides.md"  # only the book can render them
# Of the files beside the weeks, the others are pages that only the book can render.
FRONT_PAGES = {"welcome.ipynb", "notation.md", "glossary.md", "in_r.md"}

Manifest: TypeAlias = dict[str, list[str]]


class FolderError(ValueError):
    """The folder cannot be used. The message says what to do."""


@dataclass
class Report:
    """The files, by what became of them."""

    folder: Path
    added: list[str] = field(default_factory=list)
    refreshed: list[str] = field(default_factory=list)
    current: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)  # the student's; the course has nothing newer
    outdated: list[str] = field(default_factory=list)  # the student's; the course's differs

    def __str__(self) -> str:
        lines = [f"Your course is in {self.folder}"]
        for heading, names, limit in [
            ("Added", self.added, 12),
            ("Refreshed", self.refreshed, None),
            ("Already up to date", self.current, 0),
            ("Kept your version of", self.kept, None),
            ("Kept your version, although the course has another, of", self.outdated, None),
        ]:
            if names:
                listed = names if limit is None or len(names) <= limit else []
                count = f"{len(names)} file{'s' * (len(names) > 1)}"
                lines += [f"{heading}: {count}", *(f"    {name}" for name in listed)]
        if self.outdated:
            lines.append("To get the course's version too, rename yours and start again.")
        return "\n".join(lines)


def update_folder(course: Path, folder: Path, *, solutions: bool = False) -> Report:
    """Add what is new, refresh what the student has not touched, and leave the rest."""
    folder = folder.resolve()
    _require_usable(course, folder)
    manifest = _read_manifest(folder / MANIFEST)
    contents = {
        name: (course / name).read_bytes()
        for name in _course_files(course)
        if solutions
        or Path(name).name not in WITHHELD
        or (name in manifest and (folder / name).exists())
    }
    report = Report(folder)
    to_write = []
    for name, content in contents.items():
        known = manifest.get(name, [])
        if _found_at(folder / name) == _hash(content):
            report.current.append(name)
        elif _is_ours(folder / name, known):
            to_write.append(name)
            manifest[name] = sorted({*known, _hash(content)})
        else:
            (report.kept if _hash(content) in known else report.outdated).append(name)

    # Both the old and the new hashes are saved first, so that after an interruption either
    # version of a file is still recognised as ours.
    _write_manifest(folder / MANIFEST, manifest)
    for name in to_write:
        path = folder / name
        outcome = report.refreshed if path.exists() else report.added
        # Asked again at the last moment: a running JupyterLab may have saved the file meanwhile.
        if write_whole(path, contents[name], only_if=partial(_is_ours, path, manifest[name])):
            outcome.append(name)
            manifest[name] = [_hash(contents[name])]
        else:
            report.outdated.append(name)
    _write_manifest(folder / MANIFEST, manifest)
    return report


def _require_usable(course: Path, folder: Path) -> None:
    if not (course / "welcome.ipynb").is_file():
        raise FolderError(f"The course is missing from {course}. Install survlab again.")
    if folder.is_relative_to(course.resolve()):
        raise FolderError(f"{folder} holds the originals of the course. Choose another folder.")
    if folder.exists() and not folder.is_dir():
        raise FolderError(f"{folder} is a file. Choose another name for your folder.")


def _course_files(course: Path) -> list[str]:
    paths = [path for path in files_under(course, skip="_") if path.name != SLIDES]
    names = (path.relative_to(course).as_posix() for path in paths)
    return [name for name in names if "/" in name or name in FRONT_PAGES]


def _hash(content: bytes) -> str:
    return sha256(content).hexdigest()


def _found_at(path: Path) -> str | None:
    return _hash(path.read_bytes()) if path.is_file() and not path.is_symlink() else None


def _is_ours(path: Path, known: list[str]) -> bool:
    """Whether the place is free, or holds exactly what survlab put there."""
    if os.path.lexists(path):
        return _found_at(path) in known
    return next(parent for parent in path.parents if os.path.lexists(parent)).is_dir()


def _read_manifest(path: Path) -> Manifest:
    if not path.exists():
        return {}
    try:
        saved = json.loads(path.read_text(encoding="utf-8"))
        if saved["format"] <= FORMAT:
            return {name: sorted(map(str, hashes)) for name, hashes in saved["files"].items()}
    except (ValueError, TypeError, KeyError, AttributeError):
        raise FolderError(
            f"{path} is damaged, and nothing was changed. Delete that file and start again; "
            "everything now in the folder will then count as yours and be left alone."
        ) from None
    raise FolderError(
        f"{path.parent} was made by a newer survlab, and nothing was changed. "
        "Update survlab, or choose another folder."
    )


def _write_manifest(path: Path, manifest: Manifest) -> None:
    text = json.dumps({"format": FORMAT, "files": manifest}, indent=1, sort_keys=True) + "\n"
    write_if_changed(path, text.encode("utf-8"))
