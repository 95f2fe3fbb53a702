"""What a slider move costs, beside a plain redraw by matplotlib and beside its rendering."""

import io
import warnings
from contextlib import chdir, redirect_stdout
from time import perf_counter

import matplotlib.pyplot as plt
import nbformat
import numpy as np
from PIL import Image
from timing import duration, header, row, verdict

from survlab.plotting.style import style
from survlab.teaching.demonstration import Demonstration
from survlab.teaching.files import course_dir
from survlab.teaching.widgets import SliderPanel


def demonstrations(path):
    """Run a lecture's code, and collect what it declares."""
    plt.switch_backend("agg")
    scope = {"display": print}
    with (
        chdir(path.parent),
        redirect_stdout(io.StringIO()),
        warnings.catch_warnings(action="ignore"),
    ):
        for cell in nbformat.read(path, 4).cells:
            if cell.cell_type == "code" and "raises-exception" not in cell.metadata.get("tags", []):
                exec(cell.source, scope)
    plt.close("all")
    return [value for value in scope.values() if isinstance(value, Demonstration)]


def plain_move(demonstration, position):
    """A move by matplotlib alone, which solves the layout each time; and its rendering."""
    figure = demonstration.draw(**position)
    start = perf_counter()
    with style():
        figure.canvas.draw()
    picture = Image.fromarray(np.asarray(figure.canvas.buffer_rgba())).convert("RGB")
    rendering = perf_counter() - start
    picture.save(io.BytesIO(), "png", compress_level=1)
    return rendering


def visit(panel, position):
    """Move the sliders there as one step."""
    for name, slider in panel.sliders.items():
        slider.unobserve(panel._redraw, "value")
        slider.value = position[name]
        slider.observe(panel._redraw, "value")
    panel._redraw(None)


def once(work, *arguments):
    start = perf_counter()
    result = work(*arguments)
    return result, perf_counter() - start


def measure(demonstration):
    """For each position but the first: our two visits, the plain move, and its rendering."""
    panel, seconds = SliderPanel(demonstration), []
    for position in demonstration.positions():
        if position != demonstration.defaults:
            first, again = (once(visit, panel, position)[1] for _ in range(2))
            rendering, plain = once(plain_move, demonstration, position)
            seconds.append((first, again, plain, rendering))
    return np.transpose(seconds)


def report():
    columns = (
        "First visit",
        "Of a plain move",
        "Second, of the first",
        "Median ratio",
        "Worst ratio",
    )
    header("Demonstration", *columns, "Targets")
    shares = []
    for path in sorted(course_dir().glob("week*/lecture.ipynb")):
        for demonstration in demonstrations(path):
            with redirect_stdout(io.StringIO()):
                first, again, plain, rendering = measure(demonstration)
            share, return_share = np.median(first / plain), np.median(again / first)
            median, worst = np.median(first / rendering), np.max(first / rendering)
            shares.append(share)
            row(
                f"Week {int(path.parent.name[4:6])}, `{demonstration.name}`",
                duration(np.median(first)),
                *(f"{share:.2f}", f"{return_share:.3f}", f"{median:.1f}", f"{worst:.1f}"),
                verdict(share <= 0.75 and return_share <= 0.1 and median <= 2 and worst <= 6),
            )
    print(f"\nThe median demonstration takes {np.median(shares):.2f} of a plain move.")
