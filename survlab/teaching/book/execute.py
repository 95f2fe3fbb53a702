"""Run the notebooks of the book, two at a time, and remember their outputs."""

import hashlib
import json
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib.metadata import distributions
from pathlib import Path

import nbformat
import platformdirs

from survlab.teaching.book.contents import BookError, Page
from survlab.teaching.book.kernel import OUTPUTS_FILE, run_notebook
from survlab.teaching.files import LIBRARY, copy_files, files_under
from survlab.teaching.frames import FRAMES_FOLDER
from survlab.teaching.notebooks import SheetError, stop_kernels

WORKERS = 2
RUNS_KEPT = 3  # for each notebook


def cache_folder() -> Path:
    """Where outputs are kept between builds: never in the site, since they hold solutions."""
    chosen = os.environ.get("SURVLAB_CACHE") or platformdirs.user_cache_path("survlab")
    return Path(chosen).resolve() / "book"


def execute(pages: Sequence[Page], pictures: Path) -> None:
    """Give every code cell its outputs, and put each page's pictures under `pictures`."""
    pages = [page for page in pages if page.code_cells]
    library = _library_digest()
    runs = {
        page: cache_folder() / page.name / page.source.stem / _key(page, library) for page in pages
    }
    to_run = [page for page in pages if not (runs[page] / OUTPUTS_FILE).is_file()]
    print(f"Notebooks: {len(to_run)} to run, {len(pages) - len(to_run)} unchanged", flush=True)

    failures = []
    pool = ThreadPoolExecutor(WORKERS)
    try:
        jobs = {pool.submit(_run, page, runs[page]): page for page in to_run}
        for count, job in enumerate(as_completed(jobs), start=1):
            try:
                outcome = f"{job.result():.0f} s"
            except SheetError as error:
                outcome = "FAILED"
                failures.append(f"{jobs[job].source} failed.\n{error}")
            print(f"  [{count}/{len(jobs)}] {jobs[job].name}: {outcome}", flush=True)
    except KeyboardInterrupt:
        pool.shutdown(wait=False, cancel_futures=True)
        stop_kernels()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
    if failures:
        raise BookError("\n\n".join(failures))

    for page, run in runs.items():
        outputs = json.loads((run / OUTPUTS_FILE).read_text(encoding="utf-8"))
        for cell, cell_outputs in zip(page.code_cells, outputs, strict=True):
            cell.outputs = nbformat.from_dict(cell_outputs)
        beside_page = (pictures / page.name).parent / FRAMES_FOLDER
        shutil.copytree(run / FRAMES_FOLDER, beside_page, dirs_exist_ok=True)
        _forget_older_runs(run)


def _run(page: Page, run: Path) -> float:
    """Run a notebook among copies of the files that its key covers; return the seconds taken."""
    start = time.monotonic()
    run.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=run.parent, ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        folder = scratch / "folder"
        folder.mkdir()
        copy_files(page.companions, page.source.parent, folder)
        run_notebook(page.notebook, folder, scratch / "result")
        if not (run / OUTPUTS_FILE).is_file():  # another build may have got there first
            shutil.rmtree(run, ignore_errors=True)
            (scratch / "result").rename(run)  # in one step, so half a run is never reused
    return time.monotonic() - start


def _key(page: Page, library: str) -> str:
    """A digest of all that the outputs depend on. Prose is not part of it."""
    code = [(cell.source, cell.metadata) for cell in page.code_cells]
    companions = _file_digests(page.companions, page.source.parent)
    return _digest(json.dumps([library, code, companions], sort_keys=True).encode())


def _library_digest() -> str:
    """A digest of survlab's source and data, of Python's version and of every package's."""
    # An installed course lies inside the library; its notebooks have their own keys.
    courses = [toc.parent for toc in LIBRARY.rglob("_toc.yml")]
    files = [f for f in files_under(LIBRARY) if not any(map(f.is_relative_to, courses))]
    versions = sorted({f"{package.name} {package.version}" for package in distributions()})
    return _digest(json.dumps([_file_digests(files, LIBRARY), versions, sys.version]).encode())


def _file_digests(files: Iterable[Path], root: Path) -> dict[str, str]:
    return {file.relative_to(root).as_posix(): _digest(file.read_bytes()) for file in files}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]


def _forget_older_runs(run: Path) -> None:
    (run / OUTPUTS_FILE).touch()
    records = sorted(run.parent.glob(f"*/{OUTPUTS_FILE}"), key=lambda file: file.stat().st_mtime)
    for record in records[:-RUNS_KEPT]:
        record.unlink()  # first, so that what an interruption leaves is not taken for a run
        shutil.rmtree(record.parent, ignore_errors=True)
