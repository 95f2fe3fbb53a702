"""Rows of the numbers at risk, under a plot.

A row is the tick labels of a hidden axis, so the layout makes room for it. That axis always runs
from 0 to 1 across the plot. It finds its ticks afresh at each drawing, and so follows any later
change to the plot's scale, limits, ticks or size.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import Locator

from survlab.nonparametric.risk_table import RiskTable
from survlab.plotting.style import plain

_NAME = "at risk"


def add_row(ax: Axes, table: RiskTable, start: float, name: object, color: Any) -> None:
    """Write the number at risk at each tick, from the time `start` on, below any earlier rows."""
    size = 0.9 * float(ax.xaxis.label.get_fontsize())
    counts, above = _Counts(ax, table, start, size), len(_rows(ax))
    depth = size * (4.6 + 1.4 * above)

    row = ax.inset_axes((0, 0, 1, 0), gid=_NAME, frame_on=False, navigate=False)
    row.yaxis.set_visible(False)
    row.grid(False)
    row.tick_params(length=0, pad=depth, labelsize=size, labelcolor=color)
    row.xaxis.set_major_locator(counts)
    row.xaxis.set_major_formatter(counts.label)
    row.set_xlim(0, 1)

    def write(text: str, depth: float, color: Any) -> None:
        place: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
        ax.annotate(
            text, (0, 0), (0, -depth), ha="right", va="top", size=size, color=color, **place
        ).set_gid(_NAME)

    if not above:
        write("At risk", depth - 1.4 * size * (name is not None), "#444444")
    if name is not None:
        write(plain(name), depth, color)
    # The names stay clear of the widest count, even one that is centred on the left edge.
    margin = max(other.widest for other in _rows(ax)) / 2 + size
    for text in ax.texts:
        if text.get_gid() == _NAME:
            text.set_x(-margin)


class _Counts(Locator):
    """Where one row's counts stand, as fractions of the plot's width, and what they say."""

    def __init__(self, ax: Axes, table: RiskTable, start: float, size: float) -> None:
        self.ax, self.table, self.start, self.size = ax, table, start, size
        self._times: dict[float, float] = {}
        largest = f"{table.at_risk.max():.{int((table.weights % 1).any())}f}"
        font = FontProperties(size=size)
        self.widest = text_to_path.get_text_width_height_descent(largest, font, False)[0]

    def __call__(self) -> Any:
        ax, times = self.ax, _labeled_ticks(self.ax)
        pixels = ax.get_xaxis_transform().transform(np.column_stack([times, 0 * times]))[:, 0]
        needed = (max(row.widest for row in _rows(ax)) + self.size) * ax.figure.dpi / 72
        # Where the counts would touch, every row leaves out the same ticks.
        self._times, previous = {}, -np.inf
        for pixel, time in sorted(zip(pixels, times, strict=True)):
            place = (pixel - ax.bbox.x0) / ax.bbox.width
            if -1e-9 <= place <= 1 + 1e-9 and pixel - previous >= needed:
                self._times[min(max(place, 0), 1)], previous = time, pixel
        return list(self._times)

    def label(self, place: float, position: float) -> str:
        time = self._times.get(place, -np.inf)
        return "" if time < self.start else f"{self.table.at_risk_at(time):.1f}".removesuffix(".0")


def _rows(ax: Any) -> list[_Counts]:
    return [row.xaxis.get_major_locator() for row in ax.child_axes if row.get_gid() == _NAME]


def _labeled_ticks(ax: Axes) -> Any:
    """The major ticks, and the minor ones that a short logarithmic axis labels."""
    minor = list(ax.xaxis.get_minorticklocs())
    labels = ax.xaxis.get_minor_formatter().format_ticks(minor)
    return np.array([*ax.get_xticks(), *(t for t, text in zip(minor, labels, strict=True) if text)])
