"""The course on disk: where its files are, and how they are listed, copied and written."""

import os
import shutil
from collections.abc import Callable, Iterable
from pathlib import Path

LIBRARY = Path(__file__).resolve().parents[1]


def course_dir() -> Path:
    """The folder of the weeks: the checkout's when run inside one, otherwise the installed one."""
    # A wheel carries the course inside the package; an editable install has it alongside.
    installed = LIBRARY if (LIBRARY / "course").is_dir() else LIBRARY.parent
    return (checkout() or installed) / "course"


def book_config() -> Path:
    """The Jupyter Book configuration that belongs to `course_dir()`."""
    return course_dir().with_name("jupyter_book_config.yml")


def checkout() -> Path | None:
    """The checkout that contains the working directory, if there is one."""
    here = Path.cwd()
    for folder in (here, *here.parents):
        if (folder / "course").is_dir() and (folder / "survlab" / "cli.py").is_file():
            return folder
    return None


def files_under(folder: Path, skip: str = "__pycache__") -> list[Path]:
    """The files in a folder and below it, passing over names that begin with a dot or `skip`."""
    return sorted(
        path
        for path in folder.rglob("*")
        if path.is_file()
        and not any(part.startswith((".", skip)) for part in path.relative_to(folder).parts)
    )


def copy_files(files: Iterable[Path], source: Path, target: Path) -> None:
    """Copy files that lie below `source` to the same places below `target`."""
    for file in files:
        copy = target / file.relative_to(source)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)


def write_whole(path: Path, content: bytes, only_if: Callable[[], bool] = lambda: True) -> bool:
    """Write a file whole or not at all, and say which. `only_if` is asked at the last moment."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if not only_if():
            return False
        os.replace(partial, path)
        return True
    finally:
        partial.unlink(missing_ok=True)


def write_if_changed(path: Path, content: bytes) -> bool:
    """Write a file unless it holds this already, and say whether that changed it."""
    return not (path.exists() and path.read_bytes() == content) and write_whole(path, content)
