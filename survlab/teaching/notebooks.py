"""Running a notebook, and the tidy form in which the course keeps one."""

import os
import re
from copy import deepcopy
from hashlib import sha256
from pathlib import Path

import nbformat
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from survlab.teaching.files import files_under, write_if_changed

CELL_TIMEOUT = 900  # seconds; one cell of the book may draw 150 frames
CHECK_OUTPUT = "nbval-check-output"
FOLDED = "hide-input"  # the book folds such a cell's code, and JupyterLab is told to collapse it
METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
_RUNNING: set[KernelManager] = set()


class SheetError(ValueError):
    """A notebook fails, or breaks the conventions of the course. The message says where."""


def find_notebooks(path: Path) -> list[Path]:
    """The notebook at `path`, or all those below it, leaving out checkpoints and builds."""
    if path.is_file():
        return [path]
    return [file for file in files_under(path, skip="_") if file.suffix == ".ipynb"]


def read(path: Path) -> NotebookNode:
    return nbformat.reads(path.read_text(encoding="utf-8"), as_version=4)


def write(notebook: NotebookNode, path: Path) -> bool:
    """Save the notebook, and say whether that changed the file."""
    return write_if_changed(path, (nbformat.writes(notebook) + "\n").encode("utf-8"))


def execute(
    notebook: NotebookNode,
    folder: Path,
    join_streams: bool = False,
    variables: dict[str, str] | None = None,
) -> NotebookNode:
    """A copy of the notebook, run from top to bottom in `folder` by this Python.

    `variables` are added to the environment of its kernel.
    """
    client = NotebookClient(
        deepcopy(notebook),
        kernel_name="python3",
        timeout=CELL_TIMEOUT,
        coalesce_streams=join_streams,
    )
    manager = client.create_kernel_manager()
    # With no folders to search, "python3" cannot be some other environment's kernel.
    manager.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
    if manager.has_trait("transport_encryption"):
        manager.set_trait("transport_encryption", "auto")
    _RUNNING.add(manager)
    try:
        environment = os.environ | (variables or {})
        return client.execute(cwd=str(folder), env=environment, cleanup_kc=True)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        without_color = re.sub(r"\x1b\[[\d;]*m", "", str(error))
        raise SheetError(without_color) from None
    finally:
        _RUNNING.discard(manager)


def stop_kernels() -> None:
    """End the notebooks that other threads are running, since Ctrl+C does not reach those."""
    for manager in list(_RUNNING):
        if process := getattr(manager.provisioner, "process", None):
            process.kill()


def normalized(notebook: NotebookNode) -> NotebookNode:
    """A copy with standard metadata and ids, and no output but the text of the tagged cells."""
    cells: dict[str, NotebookNode] = {}
    for old in notebook.cells:
        source = old.source.strip("\n").rstrip()
        if not source:
            continue
        # An id made from the text stays the same when other cells are added or moved.
        name = sha256(source.encode("utf-8")).hexdigest()[:8]
        while name in cells:
            name = sha256(name.encode("utf-8")).hexdigest()[:8]
        tags = sorted(old.metadata.get("tags", []))
        cell = {"cell_type": old.cell_type, "id": name, "source": source}
        cell["metadata"] = {"tags": tags} if tags else {}
        if FOLDED in tags:
            cell["metadata"]["jupyter"] = {"source_hidden": True}
        if old.get("attachments"):
            cell["attachments"] = old.attachments
        if old.cell_type == "code":
            cell["outputs"] = _text_outputs(old.outputs) if CHECK_OUTPUT in tags else []
            # nbval compares the outputs of a cell only if it has a count.
            cell["execution_count"] = 1 if cell["outputs"] else None
        cells[name] = nbformat.from_dict(cell)
    return nbformat.from_dict(
        {"cells": list(cells.values()), "metadata": METADATA, "nbformat": 4, "nbformat_minor": 5}
    )


def _text_outputs(outputs: list[NotebookNode]) -> list[dict[str, object]]:
    kept: list[dict[str, object]] = []
    for output in outputs:
        if output.get("name") == "stdout":
            before = kept.pop()["text"] if kept and kept[-1]["output_type"] == "stream" else ""
            kept.append({"output_type": "stream", "name": "stdout", "text": before + output.text})
        elif "text/plain" in output.get("data", {}):
            count = {"execution_count": 1} if output.output_type == "execute_result" else {}
            data = {"text/plain": output.data["text/plain"]}
            kept.append({"output_type": output.output_type, "data": data, "metadata": {}, **count})
    return kept
