"""Lay out the lecturer's nbgrader folder. Files are only ever added to it."""

import os
import secrets
from pathlib import Path

from survlab.teaching import files
from survlab.teaching.folder import MANIFEST, FolderError

ORIGINALS = "_assignments"  # in the course; the underscore keeps it from a student's folder
SECRET = "secret.txt"
KEYS = "keys"

_IGNORE_ALL = (
    b"# This folder holds the secret, the solutions and the marks. Publish none of it.\n*\n"
)


def lay_out(folder: Path) -> str:
    """Add to `folder` the files that it lacks, and return a report."""
    folder = folder.resolve()
    originals = files.course_dir().resolve() / ORIGINALS
    _require_usable(originals, folder)
    contents = {f.relative_to(originals): f.read_bytes() for f in files.files_under(originals)}
    helper = Path(__file__).with_name("coursework.py")
    for notebook in [path for path in contents if path.suffix == ".ipynb"]:
        contents[notebook.with_name(helper.name)] = helper.read_bytes()

    is_new = not os.path.lexists(folder / SECRET)
    folder.mkdir(parents=True, exist_ok=True)
    if is_new:
        _add(folder / ".gitignore", _IGNORE_ALL)
        _add(folder / SECRET, secrets.token_hex(32).encode() + b"\n")
        (folder / SECRET).chmod(0o600)
    added = [name for name, content in contents.items() if _add(folder / name, content)]
    kept = [
        n
        for n in contents
        if not (folder / n).is_file() or (folder / n).read_bytes() != contents[n]
    ]

    lines = [f"The assignments are in {folder}", f"Files added: {len(added)}"]
    if is_new:
        lines.append(f"Made a new {SECRET}, from which each student's data will be drawn.")
    if kept:
        lines += ["Kept, although the course's version differs:", *(f"    {n}" for n in kept)]
    return "\n".join(lines)


def _add(path: Path, content: bytes) -> bool:
    def is_free() -> bool:
        return not os.path.lexists(path)

    return is_free() and files.write_whole(path, content, only_if=is_free)


def _require_usable(originals: Path, folder: Path) -> None:
    if not originals.is_dir():
        raise FolderError(f"This copy of the course has no assignments: {originals} is missing.")
    if folder.exists() and not folder.is_dir():
        raise FolderError(f"{folder} is a file. Choose another name for the folder.")
    if any(map(folder.is_relative_to, (originals.parent, files.LIBRARY))):
        raise FolderError(f"{folder} is among survlab's own files. Choose another folder.")
    for outer in (folder, *folder.parents):
        if (outer / MANIFEST).is_file():
            raise FolderError(
                f"{outer} is a student's copy of the course, and the assignments hold solutions. "
                "Choose a folder outside it."
            )
