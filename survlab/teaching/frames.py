"""A demonstration without a kernel: a picture for every position, and the HTML that shows them."""

import hashlib
import itertools
import json
import warnings
from html import escape
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL.Image import Image

from survlab.teaching.demonstration import DOTS_PER_INCH, Demonstration, as_webp, on_screen

# Where a page looks for its frames, relative to itself.
FRAMES_FOLDER = "frames"


def write_frames(demonstration: Demonstration, folder: Path) -> str:
    """Draw every position into `folder`, and return the HTML of the sliders over them."""
    folder.mkdir(parents=True, exist_ok=True)
    positions = demonstration.positions()
    files, sizes, inked = [], set(), []
    for position in positions:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            picture = demonstration.picture(**position)
        sizes.add(picture.size)
        if len(sizes) > 1:
            raise ValueError(
                f"The figure of {demonstration.name} changes size at {position}, so the page "
                "would jump. Give it the same size at every position."
            )
        files.append(save_picture(picture, folder))
        inked.append(inked_columns(picture))

    caption = demonstration.caption
    default = files[positions.index(demonstration.defaults)]
    return (
        f'<figure class="explore" data-frames="{escape(json.dumps(files))}">'
        '<div class="explore-sliders">'
        + "".join(_slider(demonstration, name) for name in demonstration.sliders)
        + '</div><noscript><p class="explore-note">The sliders need JavaScript.</p></noscript>'
        + picture_html(default, sizes.pop(), caption, np.any(inked, axis=0))
        + f"<figcaption>{escape(caption)}</figcaption>"
        + '<p class="explore-note" role="alert"></p></figure>'
    )


def save_picture(picture: Image, folder: Path) -> str:
    """Save a picture, and return the address by which a page finds it."""
    content = as_webp(picture)
    # Named by content, so that a browser never shows a picture of an earlier edition.
    name = hashlib.sha256(content).hexdigest()[:16] + ".webp"
    (folder / name).write_bytes(content)
    return f"{FRAMES_FOLDER}/{name}"


def inked_columns(picture: Image) -> np.ndarray:
    """For each column of pixels, whether anything is drawn in it."""
    return np.asarray(picture.convert("L")).min(axis=0) < 250


def picture_html(address: str, size: tuple[int, int], alt: str, inked: np.ndarray) -> str:
    """A picture whose room is kept before it loads. The theme leaves `dark-light` undimmed.

    It stands once for each of its side-by-side panels. On a wide screen book.css shows the
    first copy whole; on a phone it crops each copy to one panel, and so stacks them.
    """
    width, height = map(on_screen, size)
    spans = list(itertools.pairwise(_panel_edges(inked)))
    widest = max(right - left for left, right in spans)
    panels = "".join(
        f'<div style="--left: {left}; --span: {right - left}">'
        f'<img class="dark-light" src="{address}" width="{width}" height="{height}" '
        f'alt="{escape(alt) if left == 0 else ""}"></div>'
        for left, right in spans
    )
    return (
        f'<div class="picture" style="--pixel: {width / size[0]:.4f}px; --columns: {size[0]}; '
        f'--rows: {size[1]}; --widest: {widest}">{panels}</div>'
    )


def _panel_edges(inked: np.ndarray) -> list[int]:
    """The columns where a picture can be cut: in the first blank gutter after each set of axes."""
    smallest_panel = len(inked) // 6
    gutter = DOTS_PER_INCH / 15  # less than parts two panels, more than parts a tick from its label
    edges, column, after_axes = [0], 0, False
    for has_ink, run in itertools.groupby(inked):
        length = len(list(run))
        column += length
        if has_ink:
            after_axes |= length > smallest_panel  # only an axis makes so long a run
        elif after_axes and length >= gutter and len(inked) - column > smallest_panel:
            edges.append(column - length // 2)
            after_axes = False
    return [*edges, len(inked)]


def _slider(demonstration: Demonstration, name: str) -> str:
    """A range input over the indices of the values. It is disabled until explore.js runs."""
    labels = demonstration.labels(name)
    index = demonstration.sliders[name].index(demonstration.defaults[name])
    title, shown = escape(demonstration.titles[name]), escape(labels[index])
    return (
        f'<label><span>{title}</span><input type="range" min="0" max="{len(labels) - 1}" '
        f'value="{index}" aria-label="{title}" aria-valuetext="{shown}" autocomplete="off" '
        f'data-labels="{escape(json.dumps(labels))}" disabled>'
        f'<output style="width: {max(map(len, labels)) + 1}ch">{shown}</output></label>'
    )


def describe(figure: Figure) -> str:
    """Alternative text for a figure that has no caption, from its titles, labels and legends."""
    sentences = []
    for ax in figure.axes:
        axes = " against ".join(filter(None, [ax.get_ylabel(), ax.get_xlabel()]))
        curves = ", ".join(ax.get_legend_handles_labels()[1])
        sentences.append(": ".join(filter(None, [ax.get_title(), axes, curves])))
    text = ". ".join(["A figure", *filter(None, sentences)])
    return " ".join(text.replace("$", "").replace("\\", "").split()) + "."
