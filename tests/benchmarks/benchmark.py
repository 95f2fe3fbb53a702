"""survlab beside its peers, in one process: `python run.py benchmark [PART...]`.

It prints the tables of docs/benchmarks.md, and stops if a peer's answer differs from ours.
"""

import argparse
import os
import platform
from importlib.metadata import version

import commands
import files
import growth
import sliders
import speed

PARTS = {
    "speed": speed.report,
    "files": files.report,
    "growth": growth.report,
    "sliders": sliders.report,
}
ON_REQUEST = {
    "book": (commands.book, "The book's first twelve weeks"),
    "tests": (commands.tests, "`python run.py test`, with its installation"),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    about = f"default: {', '.join(PARTS)}; only if named: {', '.join(ON_REQUEST)}"
    parser.add_argument("parts", nargs="*", help=about)
    parser.add_argument("--against", metavar="COMMIT", help="time those two at this commit too")
    options = parser.parse_args()
    parts = options.parts or list(PARTS)
    if unknown := set(parts) - {*PARTS, *ON_REQUEST}:
        parser.error(f"there is no part {unknown.pop()!r}")
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "lifelines"))
    print(f"{platform.machine()}, {os.cpu_count()} cores")
    print(f"Python {platform.python_version()}, {packages}")
    for part in parts:
        print()
        if part in PARTS:
            PARTS[part]()
        else:
            commands.report(*ON_REQUEST[part], options.against)
