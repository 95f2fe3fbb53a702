"""The `survlab` command: start, book, assignments and tidy."""

import argparse
import io
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from survlab.teaching import files
from survlab.teaching.extras import missing_extra
from survlab.teaching.folder import MANIFEST, FolderError, update_folder

# With these, Markdown opens rendered and there is no news pop-up.
LAB_SETTINGS = files.LIBRARY / "teaching" / "lab_settings"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a subcommand and return its exit status."""
    _print_any_path()
    words = list(sys.argv[1:] if arguments is None else arguments)
    end = words.index("--") if words[:1] == ["start"] and "--" in words else len(words)
    options = _parser().parse_args(words[:end], argparse.Namespace(jupyter=words[end + 1 :]))
    try:
        return options.command(options)
    except (OSError, FolderError) as error:
        return _fail(error)
    except KeyboardInterrupt:
        print("\nInterrupted. It is safe to run the command again.", file=sys.stderr)
        return 130


def _print_any_path() -> None:
    """Print a path as its own bytes where that can be done, and otherwise with escapes."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        same = sys.stdout.encoding == sys.getfilesystemencoding()
        sys.stdout.reconfigure(errors="surrogateescape" if same else "backslashreplace")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="survlab", description="A course in survival analysis.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    start = commands.add_parser(
        "start",
        help="copy the course to your own folder and open it in JupyterLab",
        description="Copy the course to your own folder and open it. Run again, it adds what is "
        "new and refreshes what you have not touched. It never overwrites your work.",
        epilog="Anything after -- goes to JupyterLab, as in: survlab start -- --port 8890",
    )
    start.add_argument("folder", nargs="?", type=Path, metavar="DIR", help="default: my-course")
    start.add_argument("--no-open", action="store_true", help="prepare the folder and stop")
    start.add_argument("--solutions", action="store_true", help="copy the solutions too")
    start.set_defaults(command=_start)

    book = commands.add_parser("book", help="build the course as a web site")
    book.add_argument("--output", type=Path, metavar="DIR", help="where the finished site goes")
    book.add_argument("--no-solutions", action="store_true", help="leave out every solution")
    book.add_argument("--pdf", action="store_true", help="add PDFs of lectures, sheets and exams")
    book.set_defaults(command=_book)

    assignments = commands.add_parser(
        "assignments",
        help="for lecturers: lay out the marked assignments as an nbgrader folder",
        description="Lay out the marked assignments as an nbgrader course folder. Run again, it "
        "adds what is missing. It never overwrites a file.",
    )
    assignments.add_argument("folder", type=Path, metavar="DIR", help="keep it from students")
    assignments.set_defaults(command=_assignments)

    tidy = commands.add_parser("tidy", help="for authors: run, strip and derive notebooks")
    tidy.add_argument("paths", nargs="*", type=Path, metavar="PATH", help="default: every week")
    tidy.add_argument("--no-run", action="store_true", help="keep the stored outputs")
    tidy.set_defaults(command=_tidy)
    return parser


def _start(options: argparse.Namespace) -> int:
    folder = (options.folder or _default_folder()).expanduser()
    report = update_folder(files.course_dir(), folder, solutions=options.solutions)
    print(report, flush=True)
    if options.no_open:
        command = [sys.executable, "-m", "survlab.cli", "start", str(report.folder)]
        quoted = subprocess.list2cmdline(command) if os.name == "nt" else shlex.join(command)
        print(f"To open it, run this command again without --no-open, or from anywhere:\n{quoted}")
    else:
        print("Opening JupyterLab. Leave this window open; Ctrl+C twice stops it.", flush=True)
        open_lab(report.folder, options.jupyter)
    return 0


def _default_folder() -> Path:
    """`my-course`, unless the student is already inside a copy of the course."""
    here = Path.cwd()
    inside = (folder for folder in (here, *here.parents) if (folder / MANIFEST).is_file())
    return next(inside, (files.checkout() or here) / "my-course")


def open_lab(folder: Path, jupyter_options: Sequence[str] = ()) -> None:
    """Serve the folder until the student stops it. Jupyter's token and address are untouched."""
    # This environment comes first, so that a "python3" kernel installed by some other project
    # cannot take the place of ours, and so that `!pip` in a notebook means our pip.
    _put_first("JUPYTER_PATH", Path(sys.prefix, "share", "jupyter"))
    _put_first("PATH", Path(sys.executable).parent)

    from jupyter_server.services.kernels.kernelmanager import MappingKernelManager
    from jupyterlab.labapp import LabApp

    options = [
        f"--ServerApp.root_dir={folder}",
        "--LabApp.default_url=/lab/tree/welcome.ipynb",
        f"--LabApp.app_settings_dir={LAB_SETTINGS}",
    ]
    if hasattr(MappingKernelManager, "transport_encryption"):
        options.append("--MappingKernelManager.transport_encryption=auto")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--ServerApp.allow_root=True")  # a container often has no other user
    os.chdir(folder)
    LabApp.launch_instance([*options, *jupyter_options])


def _put_first(variable: str, folder: Path) -> None:
    os.environ[variable] = os.pathsep.join(filter(None, [str(folder), os.environ.get(variable)]))


def _book(options: argparse.Namespace) -> int:
    from survlab.teaching.book import BookError, build_book

    try:
        site = build_book(options.output, solutions=not options.no_solutions, pdf=options.pdf)
    except BookError as error:
        return _fail(error)
    print(f"The book is ready: open {site / 'index.html'}")
    return 0


def _assignments(options: argparse.Namespace) -> int:
    from survlab.teaching.assignments import lay_out

    if advice := missing_extra("Marking", "nbgrader"):
        return _fail(advice)
    print(lay_out(options.folder.expanduser()))
    print("Its README.md has the next steps.")
    if Path(shutil.which("nbgrader") or "").parent != (scripts := Path(sys.executable).parent):
        print(f"They use the commands in {scripts}: first activate that environment.")
    return 0


def _tidy(options: argparse.Namespace) -> int:
    from survlab.teaching.tidy import tidy

    if not options.paths and files.checkout() is None:
        return _fail("Outside a checkout, name the notebooks or folders to tidy.")
    try:
        for line in tidy(options.paths or [files.course_dir()], run=not options.no_run):
            print(line, flush=True)
    except ValueError as error:
        return _fail(error)
    return 0


def _fail(reason: object) -> int:
    print(f"survlab: {reason}", file=sys.stderr)
    return 1


if __name__ == "__main__":
    sys.exit(main())
