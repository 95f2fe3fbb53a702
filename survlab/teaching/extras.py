"""What to tell someone whose command needs the `instructor` extra."""

from importlib.metadata import requires
from importlib.util import find_spec


def missing_extra(task: str, *modules: str) -> str | None:
    """Advice on installing the extra, or None if these modules of it are present."""
    if all(map(find_spec, modules)):
        return None
    # By package, since survlab is not on PyPI and its source may no longer be at hand.
    lines = [line.partition(";") for line in requires("survlab") or []]
    packages = [f'"{package.strip()}"' for package, _, when in lines if "instructor" in when]
    return (
        f"{task} needs survlab's `instructor` extra, which is not installed.\n"
        "In a clone, give this command to `python run.py`, which installs it. Anywhere else:\n"
        f"    python -m pip install {' '.join(packages)}"
    )
