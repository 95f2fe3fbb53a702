"""Run Sphinx, or Jupyter Book, in a process of its own."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from survlab.teaching.book.contents import BookError


def run_sphinx(module: str, arguments: Sequence[str | Path], source: Path) -> None:
    """Call the module's `main` on the folder `source`. Its warnings become a `BookError`."""
    # Sphinx makes millions of small objects, and Python would search them for garbage too often.
    code = (
        f"import gc; gc.set_threshold(50_000); from {module} import main; raise SystemExit(main())"
    )
    finished = subprocess.run(
        [sys.executable, "-P", "-c", code, *arguments],  # -P: import nothing from this folder
        cwd=source.parent,
        env=os.environ | {"PYTHONUTF8": "1", "NO_COLOR": "1"},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if finished.returncode != 0:
        # After Sphinx's own messages, Jupyter Book adds a traceback that only points to them.
        report = finished.stderr.split("Traceback (most recent")[0].strip() or finished.stderr
        report = report.replace(f"{source}{os.sep}", "") or finished.stdout
        raise BookError(f"Sphinx found faults in the pages:\n{report}")
