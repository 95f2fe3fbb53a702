"""What the two long commands cost in a fresh clone with an empty cache. This needs the internet."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import header, row

ROOT = Path(__file__).parents[2]
LATER_WEEKS = re.compile(r"(?m)^ +- file: (week1[3-9]|exams).*\n +sections:\n.*\n")


@contextmanager
def clone_of(commit):
    with TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "-q", ROOT, folder], check=True)
        subprocess.run(["git", "checkout", "-q", commit], cwd=folder, check=True)
        yield Path(folder)


def run(clone, *arguments):
    """The seconds that run.py takes, by the clock and on the processors."""
    variables = {k: v for k, v in os.environ.items() if not k.endswith("_NUM_THREADS")}
    variables["SURVLAB_CACHE"] = str(clone / "cache")
    before = os.times()
    command = [sys.executable, "run.py", *arguments]
    done = subprocess.run(command, cwd=clone, env=variables, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout[-3000:] + done.stderr)
    _, _, user, system, elapsed = (b - a for a, b in zip(before, os.times(), strict=True))
    return elapsed, user + system


def book(clone):
    toc = clone / "course" / "_toc.yml"
    first_twelve = LATER_WEEKS.sub("", toc.read_text(encoding="utf-8"))
    toc.write_text(first_twelve.replace("chapters:\n  -", "chapters: []\n  -"), encoding="utf-8")
    run(clone, "book", "--help")  # installs
    return run(clone, "book")


def tests(clone):
    return run(clone, "test")


def report(measure, title, against=None):
    header(title, "By the clock", "On the processors")
    found = []
    for commit in filter(None, ["HEAD", against]):
        with clone_of(commit) as clone:
            found.append(measure(clone))
        row(commit, *(f"{seconds:.0f} s" for seconds in found[-1]))
    if against:
        row("Ratio", *(f"{new / old:.2f}" for new, old in zip(*found, strict=True)))
