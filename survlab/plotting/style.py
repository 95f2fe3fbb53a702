"""The one look of the course's figures: their style, their axes and their labels."""

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    import matplotlib.axes

Axes: TypeAlias = "matplotlib.axes.Axes"

# Okabe and Ito's colours, which colour-blind readers can tell apart; the strongest on white first.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
GUIDE: dict[str, Any] = {"color": "#444444", "linestyle": "--", "linewidth": 1.1}

_SETTINGS: dict[Any, Any] = {
    "axes.prop_cycle": f"cycler('color', {list(COLORS)})",
    "axes.axisbelow": True,
    "axes.edgecolor": "#555555",
    "axes.facecolor": "white",
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "figure.constrained_layout.use": True,
    "figure.dpi": 100,
    "figure.facecolor": "white",
    "figure.figsize": (7.0, 4.0),
    "font.size": 10,
    "grid.color": "#E8E8E8",
    "grid.linewidth": 0.7,
    "image.cmap": "cividis",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "lines.markersize": 5,
}


def style() -> AbstractContextManager[None]:
    """Draw in the course's style inside a `with` block, and leave other figures as they were.

    >>> import matplotlib
    >>> with style():
    ...     matplotlib.colors.to_hex("C0")
    '#0072b2'
    """
    import matplotlib

    return matplotlib.rc_context(_SETTINGS)


def use_style() -> None:
    """Draw every later matplotlib figure in the course's style. Call it once in a notebook."""
    import matplotlib
    import matplotlib.pyplot as plt

    # A notebook's backend sets some of these when it starts, so start it first.
    plt.draw_if_interactive()
    matplotlib.rcParams.update(_SETTINGS)


def axes_or_new(ax: "Axes | None") -> Axes:
    """The given axes, or those of a new figure in the course's style."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    with style():
        return plt.subplots()[1]


def plain(label: object) -> str:
    r"""A label that matplotlib shows as it is written.

    Otherwise $...$ is read as mathematics, and a legend skips a label that begins with "_".

    >>> print(plain("$5 to $10"))
    \$5 to \$10
    """
    text = str(label).replace("$", r"\$")
    return "\N{ZERO WIDTH SPACE}" + text if text.startswith("_") else text


def label_axes(ax: Axes, x: object, y: object) -> None:
    """Label the axes that have no label yet, and list the labelled artists in a legend."""
    if not ax.get_xlabel():
        ax.set_xlabel(plain(x))
    if not ax.get_ylabel():
        ax.set_ylabel(plain(y))
    if ax.get_legend_handles_labels()[0]:
        with style():
            ax.legend()
