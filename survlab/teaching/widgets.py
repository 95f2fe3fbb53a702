"""A demonstration with a kernel behind it: ipywidgets sliders that redraw the figure."""

import html
import io
import traceback
from functools import lru_cache

import ipywidgets
from IPython import get_ipython
from IPython.utils.capture import CapturedIO, capture_output
from PIL import Image

from survlab.teaching.demonstration import Demonstration, Value, as_webp, on_screen

PICTURES_KEPT = 50  # for each demonstration, at about 60 kB each

# A readout of fixed width, or the track would change its length under the pointer.
_STYLE = (
    "<style>.survlab-slider .widget-readout"
    "{flex: 0 0 40%; max-width: none; text-align: left}</style>"
)


class SliderPanel:
    """The widgets of one demonstration: `sliders` by name, `image`, `messages`, all in `box`.

    Dragging builds no backlog. The browser sends a slider's next value only once the kernel
    has dealt with the last, and drops those in between, provided that the redraw is finished
    when the callback returns. So `_redraw` must not hand its work to a thread or a timer.
    """

    def __init__(self, demonstration: Demonstration) -> None:
        self._demonstration = demonstration
        # Drawn before any widget exists, so that an error here is the cell's own error.
        self._seen = lru_cache(PICTURES_KEPT)(self._draw)
        picture, printed = self._seen(_cells_run(), **demonstration.defaults)
        printed.show()
        size = Image.open(io.BytesIO(picture)).size
        width = on_screen(size[0])
        self.sliders = {name: self._slider(name, width) for name in demonstration.sliders}
        # One image whose bytes are replaced: clearing and refilling an Output would flicker.
        # It has no tooltip, since an Image with one fails to render in ipywidgets 8.1.
        self.image = ipywidgets.Image(
            value=picture,
            format="webp",
            width=size[0],
            height=size[1],
            layout={"width": f"{width}px", "max_width": "100%", "height": "auto"},
        )
        caption = ipywidgets.HTML(
            f'{_STYLE}<div style="line-height: 1.4">{html.escape(demonstration.caption)}</div>',
            layout={"max_width": f"{width}px"},
        )
        self.messages = ipywidgets.Output()
        self.box = ipywidgets.VBox([*self.sliders.values(), self.image, caption, self.messages])

    def _slider(self, name: str, width: int) -> ipywidgets.SelectionSlider:
        demonstration = self._demonstration
        longest_title = max(map(len, demonstration.titles.values()))
        slider = ipywidgets.SelectionSlider(
            options=list(zip(demonstration.labels(name), demonstration.sliders[name], strict=True)),
            value=demonstration.defaults[name],
            description=demonstration.titles[name],
            style={"description_width": f"{longest_title + 1}ch"},
            layout={"width": f"{min(width, 620)}px", "max_width": "98%"},
        )
        slider.add_class("survlab-slider")
        slider.observe(self._redraw, names="value")
        return slider

    def _redraw(self, change: object) -> None:
        position = {name: slider.value for name, slider in self.sliders.items()}
        failure = None
        self.messages.clear_output()
        with self.messages:  # what the function prints appears under the figure
            try:
                self.image.value, printed = self._seen(_cells_run(), **position)
                printed.show()
            except Exception as error:
                failure = error
                print(self._traceback(error))
        # Hidden after a failure: the old figure does not belong to the new position.
        self.image.layout.display = "none" if failure else None
        if failure:
            raise failure  # outside the Output, which would swallow it

    def _draw(self, cells_run: int | None, /, **position: Value) -> tuple[bytes, CapturedIO]:
        """A position's picture, and whatever the function printed meanwhile.

        `cells_run` only makes an earlier picture stale: any cell may have changed the experiment.
        """
        try:
            with capture_output() as printed:
                return as_webp(self._demonstration.picture(**position)), printed
        except Exception:
            printed.show()
            raise

    def _traceback(self, error: Exception) -> str:
        """The traceback from the student's own function down, without our frames above it."""
        own_code = getattr(self._demonstration.function, "__code__", None)
        start = error.__traceback__
        while start is not None and start.tb_frame.f_code is not own_code:
            start = start.tb_next
        return "".join(traceback.format_exception(type(error), error, start or error.__traceback__))


def _cells_run() -> int | None:
    return getattr(get_ipython(), "execution_count", None)
