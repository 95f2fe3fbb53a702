"""survlab beside its peers, in one process: `python run.py benchmark [PART...]`.

It prints the tables of docs/benchmarks.md, and stops if a peer's answer differs from ours.
"""

import argparse
import os
import platform
from importlib.metadata import version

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

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; default: all")
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "lifelines"))
    print(f"{platform.machine()}, {os.cpu_count()} cores")
    print(f"Python {platform.python_version()}, {packages}")
    for part in parts:
        print()
        PARTS[part]()
