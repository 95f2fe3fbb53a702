"""Render a demonstration's figures, solving a layout only when its labels have changed."""

import re
from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.transforms import Bbox
from PIL import Image

from survlab.plotting.style import style


class Places(NamedTuple):
    """A solved layout."""

    axes: list[Bbox]
    headings: list[tuple[float, float]]
    labels: list[tuple[float, float]]  # of each x axis and y axis


class Layouts:
    """Where the axes of earlier figures went. One with the same labels gets the same places."""

    def __init__(self) -> None:
        self._solved: dict[Hashable, Places] = {}
        self._renderer: RendererAgg | None = None  # kept, since it remembers the text it has set

    def render(self, draw: Callable[[], Figure]) -> Image.Image:
        """The pixels of the figure that `draw` makes, never cropped to its content."""
        figure = draw()
        with style():  # ticks and their labels are made only now
            engine = figure.get_layout_engine()
            if figure.subfigs or not isinstance(engine, ConstrainedLayoutEngine):
                return self._draw(figure)
            labels = _labels(figure)
            if labels in self._solved:
                _place(figure, self._solved[labels])
                if not _is_cut_off(picture := self._draw(figure)):
                    return picture
                return self._draw(draw())  # something has moved, such as an annotation
            picture = self._draw(figure)
            if not _is_cut_off(picture):
                self._solved[labels] = _places(figure)
            return picture

    def _draw(self, figure: Figure) -> Image.Image:
        size = (*figure.canvas.get_width_height(physical=True), figure.dpi)
        renderer = self._renderer
        if renderer is None or (renderer.width, renderer.height, renderer.dpi) != size:
            renderer = self._renderer = RendererAgg(*size)
        renderer.clear()
        figure.draw(renderer)
        return Image.fromarray(np.asarray(renderer.buffer_rgba())).convert("RGB")


def _axis_list(figure: Figure) -> list[Axis]:
    return [axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)]


def _places(figure: Figure) -> Places:
    return Places(
        [ax.get_position(original=True) for ax in figure.axes],
        [text.get_position() for text in figure.texts],
        [axis.label.get_position() for axis in _axis_list(figure)],
    )


def _place(figure: Figure, places: Places) -> None:
    """Put everything where it was, so that drawing need not measure the text around the axes."""
    figure.set_layout_engine("none")
    for ax, box in zip(figure.axes, places.axes, strict=True):
        ax.set_position(box)
    for text, point in zip(figure.texts, places.headings, strict=True):
        text.set_position(point)
    for axis, (x, y) in zip(_axis_list(figure), places.labels, strict=True):
        axis.set_label_coords(x, y, axis.label.get_transform())


def _labels(figure: Figure) -> Hashable:
    """What takes up room around the axes. Digits are all as wide; a title counts by its lines."""

    def of_axis(axis: Axis) -> Hashable:
        formatter, (low, high) = axis.get_major_formatter(), sorted(axis.get_view_interval())
        ticks = list(axis.get_majorticklocs())
        texts = zip(ticks, formatter.format_ticks(ticks), strict=True)
        shown = {re.sub(r"\d", "0", text) for tick, text in texts if low <= tick <= high}
        if axis is axis.axes.xaxis and not axis.majorTicks[0].label1.get_rotation():
            shown = {"\n" * text.count("\n") for text in shown}
        return axis.get_label_text(), formatter.get_offset(), frozenset(shown)

    def of_legend(legend: Legend | None) -> Hashable:
        return legend and tuple(re.sub(r"\d", "0", text.get_text()) for text in legend.get_texts())

    def of_axes(ax: Axes) -> Hashable:
        titles = [len(ax.get_title(side).splitlines()) for side in ("left", "center", "right")]
        shape = ax.get_aspect() != "auto" and (ax.get_aspect(), ax.get_xlim(), ax.get_ylim())
        box = ax.get_position(original=True).bounds, ax.get_box_aspect(), shape
        return *box, *titles, of_axis(ax.xaxis), of_axis(ax.yaxis), of_legend(ax.get_legend())

    return (
        tuple(figure.get_size_inches()),
        tuple((len(text.get_text().splitlines()), *text.get_position()) for text in figure.texts),
        tuple(map(of_legend, figure.legends)),
        tuple(map(of_axes, figure.axes)),
    )


def _is_cut_off(picture: Image.Image) -> bool:
    width, height = picture.size
    edges = [(0, 0, width, 1), (0, height - 1, width, height), (0, 0, 1, height)]
    edges.append((width - 1, 0, width, height))
    return any(picture.crop(edge).getcolors(1) is None for edge in edges)
