"""Run one notebook for the book, and keep the outputs and pictures that its page shows."""

import base64
import io
import json
import re
from pathlib import Path

import nbformat
from jupyter_core.utils import ensure_event_loop
from nbformat import NotebookNode
from PIL import Image

from survlab.teaching.demonstration import DOTS_PER_INCH
from survlab.teaching.frames import FRAMES_FOLDER, inked_columns, picture_html, save_picture
from survlab.teaching.notebooks import SheetError, execute
from survlab.teaching.sliders import FRAMES_VARIABLE

OUTPUTS_FILE = "outputs.json"
WARNING_TAG = "show-stderr"

_ENVIRONMENT = {
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "PYTHONUTF8": "1",
    "PYTHONWARNINGS": "",
}
_SETUP = f"""
%config InlineBackend.print_figure_kwargs = dict(bbox_inches='tight', dpi={DOTS_PER_INCH})
import survlab.teaching.frames as _frames
_frames.Figure.__repr__ = _frames.describe  # the text that is sent with each picture
__import__("gc").set_threshold(50_000)  # or each figure sets off several searches for garbage
"""
# The file, line number and echoed source line around a warning belong to the building machine.
_WARNING = re.compile(r"^(?:.*:\d+: )?(\w*Warning: .*\n?)(?:  .*\n?)?", re.MULTILINE)
_WIDGET = "application/vnd.jupyter.widget-view+json"


def run_notebook(notebook: NotebookNode, folder: Path, result: Path) -> None:
    """Run it in `folder`, and write the folder `result`. A fault in it raises `SheetError`."""
    pictures = result / FRAMES_FOLDER
    pictures.mkdir(parents=True)
    variables = {FRAMES_VARIABLE: str(pictures), "IPYTHONDIR": str(result.with_name("ipython"))}
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    with_setup = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(_SETUP), *cells])
    try:
        executed = execute(with_setup, folder, True, _ENVIRONMENT | variables)
    finally:
        ensure_event_loop().close()  # nbclient leaves one open in each thread that calls it
    outputs = [_published_outputs(cell, pictures) for cell in executed.cells[1:]]
    (result / OUTPUTS_FILE).write_text(json.dumps(outputs), encoding="utf-8")


def _published_outputs(cell: NotebookNode, pictures: Path) -> list[NotebookNode]:
    tags = cell.metadata.get("tags", [])
    outputs = []
    for output in cell.outputs:
        data = output.get("data", {})
        if output.output_type == "error":
            message = f"{output.ename}: {output.evalue}"
            # IPython prints some errors and carries on, as when display() fails.
            if "raises-exception" not in tags:
                raise SheetError(f"This cell shows an error:\n{cell.source}\n\n{message}")
            output.traceback = [message]
        elif output.get("name") == "stderr":
            if WARNING_TAG in tags:
                output.text = _WARNING.sub(r"\1", output.text)
            elif _WARNING.search(output.text):
                raise SheetError(
                    f"This cell gives a warning:\n{cell.source}\n\n{output.text}\n"
                    f"If the reader is meant to see it, tag the cell {WARNING_TAG!r}."
                )
            else:
                continue  # a progress bar or a log
        elif _WIDGET in data:
            continue  # it would be frozen without a kernel
        elif "image/png" in data:
            picture = Image.open(io.BytesIO(base64.b64decode(data["image/png"])))
            alt = data.get("text/plain", "A picture made by the code above")
            address = save_picture(picture, pictures)
            html = picture_html(address, picture.size, alt, inked_columns(picture))
            output = nbformat.v4.new_output("display_data", {"text/html": html})
        outputs.append(output)
    return outputs
