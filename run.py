"""Set up a private Python environment in .venv, and then:

python run.py [DIR] [--no-open] [--solutions]       open the course in JupyterLab
python run.py test [pytest options]                 test the library and every notebook
python run.py test --full                           also the whole book, marking and installation
python run.py book [--output DIR] [--no-solutions]  build the course as a web site, with slides
python run.py book --pdf                            the same, with PDFs
python run.py assignments DIR                       lay out the marked assignments
python run.py tidy [PATH...]                        for authors: see docs/authoring.md
python run.py benchmark [PART...]                   measure the library beside its peers
python run.py calibrate [PART...]                   simulate the coverage of its intervals
"""

import hashlib
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = str(ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
PACKAGES = "Lib/site-packages" if os.name == "nt" else "lib/*/site-packages"
STAMP = ENVIRONMENT / "survlab-installed.txt"
COMMANDS = ("start", "test", "book", "assignments", "tidy")
SCRIPTS = {"benchmark": "benchmark.py", "calibrate": "calibration.py"}
FORWARDER = """\
# Written by run.py. On import, this module becomes the package in the clone.
import os
import sys
from importlib.machinery import SourceFileLoader

__package__ = __name__
__path__ = __spec__.submodule_search_locations = [os.fsdecode({package!r})]
__file__ = __spec__.origin = os.path.join(__path__[0], "__init__.py")
__loader__ = __spec__.loader = SourceFileLoader(__name__, __file__)
if not os.path.exists(__file__):
    raise ImportError("The course has moved. In its new folder, run: python run.py")
__loader__.exec_module(sys.modules[__name__])
del os, sys, SourceFileLoader
"""


def link_to_clone() -> None:
    """Replace pip's .pth file, which Python 3.11 reads in the locale and macOS may hide."""
    source = FORWARDER.format(package=bytes(ROOT / "survlab")).encode("ascii")
    for packages in ENVIRONMENT.glob(PACKAGES):
        for link in packages.glob("*_survlab.pth"):
            link.unlink()
        module = packages / "survlab.py"
        if not module.exists() or module.read_bytes() != source:
            module.write_bytes(source)


def locale_misreads_root() -> bool:
    """Whether the path is in UTF-8 and the locale is not, which venv and pip cannot bear."""
    try:
        return bytes(ROOT).decode("utf-8") != str(ROOT)
    except UnicodeDecodeError:
        return False


def has_pip() -> bool:
    return os.path.exists(PYTHON) and not subprocess.call(
        [PYTHON, "-c", "import pip"], stderr=subprocess.DEVNULL
    )


def extras_for(arguments: "list[str]") -> "set[str]":
    """The optional dependencies, of those in pyproject.toml, that a command needs."""
    command = arguments[0]
    needs = {
        "test": command in ("test", "tidy"),
        "instructor": command == "assignments" or bool({"--pdf", "--full"} & set(arguments)),
    }
    return {extra for extra, needed in needs.items() if needed}


def install(extras: "set[str]") -> None:
    """Install, unless that was done for this list of dependencies and in this place."""
    link_to_clone()  # first, since a misread .pth file can stop Python from starting
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    done = STAMP.read_text(encoding="utf-8") if STAMP.exists() else ""
    if done.startswith(state) and os.path.exists(PYTHON):
        installed = set(re.findall(r"\w+", done[len(state) :]))
        if extras <= installed:
            return
        extras = extras | installed
    listed = f"[{','.join(sorted(extras))}]" if extras else ""
    if not has_pip():
        print("Making a private environment in .venv, beside run.py", flush=True)
        if subprocess.call([sys.executable, "-m", "venv", str(ENVIRONMENT)]) or not has_pip():
            sys.exit(f"That failed. Follow any advice above, delete {ENVIRONMENT} and try again.")
    print("Installing. The first time, this needs the internet and a few minutes.", flush=True)
    STAMP.unlink(missing_ok=True)
    pip = [PYTHON, "-m", "pip", "install", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", "." + listed], cwd=ROOT):
        sys.exit("The installation failed; pip's reason is above. It is safe to try again.")
    link_to_clone()
    STAMP.write_text(state + listed, encoding="utf-8")


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file runs before pip can say so
        sys.exit(f"The course needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    if arguments in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if not arguments or arguments[0] not in (*COMMANDS, *SCRIPTS):
        arguments = ["start", *arguments]
    if locale_misreads_root():
        os.environ["PYTHONUTF8"] = "1"
    install(extras_for(arguments))
    signal.signal(signal.SIGINT, lambda *_: None)  # from here on, Ctrl+C is for the child
    if arguments[0] == "test":
        workers = ["-n", "logical", "--maxprocesses", "2"]
        return subprocess.call([PYTHON, "-m", "pytest", *workers, *arguments[1:]], cwd=ROOT)
    if arguments[0] in SCRIPTS:
        script = ROOT / "tests" / "benchmarks" / SCRIPTS[arguments[0]]
        one_thread = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        return subprocess.call([PYTHON, str(script), *arguments[1:]], env=one_thread)
    return subprocess.call([PYTHON, "-P", "-m", "survlab.cli", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. It is safe to run the command again.")
