"""What one slider move costs, as a multiple of the time to render its figure."""

import io
import warnings
from contextlib import chdir, redirect_stdout
from time import perf_counter

import matplotlib.pyplot as plt
import nbformat
import numpy as np
from timing import duration, header, row, verdict

from survlab.teaching.demonstration import Demonstration, render
from survlab.teaching.files import course_dir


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


def move(demonstration, position):
    start = perf_counter()
    figure = demonstration.draw(**position)
    drawn = perf_counter()
    render(figure)
    end = perf_counter()
    return end - start, (end - start) / (end - drawn)


def report():
    header("Demonstration", "Positions", "Median move", "Median ratio", "Worst ratio", "Target")
    for path in sorted(course_dir().glob("week*/lecture.ipynb")):
        for demonstration in demonstrations(path):
            moves = [move(demonstration, position) for position in demonstration.positions()]
            (seconds, median), worst = np.median(moves, axis=0), np.max(moves, axis=0)[1]
            label = f"Week {int(path.parent.name[4:6])}, `{demonstration.name}`"
            ratios = f"{median:.1f}", f"{worst:.1f}"
            row(label, len(moves), duration(seconds), *ratios, verdict(median <= 2 and worst <= 6))
