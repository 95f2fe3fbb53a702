"""A demonstration: a function that draws a figure, and the values of the sliders that feed it."""

from __future__ import annotations

import inspect
import io
import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from survlab.plotting.style import style

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from PIL.Image import Image

    from survlab.teaching.layouts import Layouts

Value = float | str

MAX_POSITIONS = 150  # the book draws every one
MAX_LABEL_LENGTH = 30
FIGURE_SIZE = (8.0, 3.6)  # inches
DOTS_PER_INCH = 150  # finer than the size shown, to stay sharp on a dense screen
SCREEN_PIXELS_PER_INCH = 100


class Demonstration:
    """A drawing function with its sliders; `explore` makes one.

    `function` is the function as written, `sliders` maps each name to its values and `titles`
    to its label, `defaults` is the position shown first, and `caption` is the docstring.
    """

    def __init__(self, function: Callable[..., Any], sliders: Mapping[str, Iterable]) -> None:
        self.function = function
        self.name: str = function.__name__
        self.caption = " ".join((function.__doc__ or "").split())
        if not self.caption:
            raise ValueError(f"Give {self.name} a docstring: it is the caption of the figure.")
        if not sliders:
            raise ValueError("Name at least one slider, as in @sl.explore(n=[10, 100, 1000]).")
        self._layouts: Layouts | None = None
        self.titles: dict[str, str] = {}
        self.sliders: dict[str, tuple[Value, ...]] = {}
        for name, given in sliders.items():
            self.titles[name], values = _title_and_values(name, given)
            self.sliders[name] = _slider_values(name, values)
        self.defaults = _default_position(function, self.sliders)
        counts = [len(values) for values in self.sliders.values()]
        if math.prod(counts) > MAX_POSITIONS:
            raise ValueError(
                f"The sliders of {self.name} have {math.prod(counts)} positions "
                f"({' x '.join(map(str, counts))} values). The limit is {MAX_POSITIONS}, "
                "since the book draws them all: give fewer values."
            )

    def positions(self) -> list[dict[str, Value]]:
        """Every combination of the sliders' values; the last slider changes fastest."""
        combinations = itertools.product(*self.sliders.values())
        return [dict(zip(self.sliders, values, strict=True)) for values in combinations]

    def labels(self, name: str) -> list[str]:
        """The values of one slider as the reader sees them."""
        values = self.sliders[name]
        short = [f"{value:g}" if isinstance(value, float) else str(value) for value in values]
        return short if len(set(short)) == len(short) else [str(value) for value in values]

    def draw(self, /, **values: Value) -> Figure:
        """The figure at one position. A slider that is not named stays at its default."""
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.figure import Figure

        with style():
            # Made without pyplot, so a notebook neither shows it twice nor keeps it alive.
            figure = Figure(FIGURE_SIZE, DOTS_PER_INCH, facecolor="white", layout="constrained")
            FigureCanvasAgg(figure)
            self.function(figure, **(self.defaults | values))
        return figure

    def picture(self, /, **values: Value) -> Image:
        """The figure at one position as pixels. An error says which position it was.

        The axes hold still from one position to the next, for as long as their labels do.
        """
        from survlab.teaching.layouts import Layouts

        self._layouts = self._layouts or Layouts()
        try:
            return self._layouts.render(lambda: self.draw(**values))
        except Exception as error:
            position = ", ".join(f"{k}={v!r}" for k, v in (self.defaults | values).items())
            error.add_note(f"This happened in {self.name} with the sliders at {position}.")
            raise

    def __repr__(self) -> str:
        return f"<Demonstration {self.name}, with sliders {', '.join(self.sliders)}>"


def as_webp(picture: Image) -> bytes:
    """A picture's file, without loss. The next method up takes as long as the drawing did."""
    buffer = io.BytesIO()
    picture.save(buffer, "webp", lossless=True, method=0, quality=60)
    return buffer.getvalue()


def on_screen(pixels: int) -> int:
    """A length in a picture, as it is shown on a page."""
    return round(pixels * SCREEN_PIXELS_PER_INCH / DOTS_PER_INCH)


def _title_and_values(name: str, given: Iterable) -> tuple[str, Iterable]:
    match given:
        case (str(title), Iterable() as values) if not isinstance(values, str):
            if not 0 < len(title.strip()) <= MAX_LABEL_LENGTH:
                raise ValueError(
                    f"The label of slider {name} needs 1 to {MAX_LABEL_LENGTH} characters."
                )
            return title, values
    return name.replace("_", " "), given


def _slider_values(name: str, given: Iterable) -> tuple[Value, ...]:
    if isinstance(given, str | bytes | set | Mapping) or not isinstance(given, Iterable):
        raise TypeError(f"Slider {name} needs a list of values in order, such as [10, 100, 1000].")
    values = [
        value.item() if isinstance(value, np.generic) else value
        for value in itertools.islice(given, MAX_POSITIONS + 1)
    ]
    if len(values) > MAX_POSITIONS:
        raise ValueError(f"Slider {name} has more than {MAX_POSITIONS} values: give fewer.")
    for value in values:
        is_label = isinstance(value, str) and 0 < len(value) <= MAX_LABEL_LENGTH
        is_number = isinstance(value, Real) and not math.isnan(value)
        if not (is_label or is_number):
            raise ValueError(
                f"Slider {name} has the value {value!r}. A value must be a number, "
                f"or a string of 1 to {MAX_LABEL_LENGTH} characters."
            )
    if len(values) < 2 or len(set(values)) < len(values):
        raise ValueError(f"Slider {name} needs two or more values, all different; it has {values}.")
    return tuple(values)


def _default_position(
    function: Callable[..., Any], sliders: Mapping[str, tuple[Value, ...]]
) -> dict[str, Value]:
    signature = inspect.signature(function)
    try:
        signature.bind("figure", **sliders)
    except TypeError as error:
        wanted = ", ".join(f"{name}={values[0]!r}" for name, values in sliders.items())
        raise TypeError(
            f"{function.__name__} must take the figure and then each slider, "
            f"as in def {function.__name__}(figure, {wanted}): {error}."
        ) from None
    position = {}
    for name, values in sliders.items():
        default = getattr(signature.parameters.get(name), "default", None)
        matches = [v for v in values if v == default] or [v for v in values if _close(v, default)]
        if not matches:
            raise ValueError(
                f"In {function.__name__}, give {name} a default that is one of its "
                f"slider's values: {list(values)}."
            )
        position[name] = matches[0]
    return position


def _close(value: object, default: object) -> bool:
    """Whether two numbers differ by rounding alone, as 0.3 and 3 * 0.1 do."""
    return isinstance(value, Real) and isinstance(default, Real) and math.isclose(value, default)
