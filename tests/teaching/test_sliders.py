"""`explore`: the declaration, the widgets, the frames, and errors under nbval."""

import html
import json
import re
import subprocess
import sys
import warnings

import nbformat
import numpy as np
import pytest
from matplotlib.layout_engine import ConstrainedLayoutEngine
from PIL import Image

from survlab.teaching import widgets
from survlab.teaching.frames import inked_columns, picture_html, write_frames
from survlab.teaching.layouts import Layouts
from survlab.teaching.sliders import explore
from survlab.teaching.widgets import SliderPanel


def line(figure, slope=2, color="red"):
    """A line through
    the origin."""
    figure.set_size_inches(2, 1)
    ax = figure.subplots()
    ax.plot([0, 1], [0, slope], color=color)
    ax.set_ylim(0, 3)


@pytest.fixture
def demonstration():
    return explore(slope=[1, 2, 3], color=["red", "blue"])(line)


def test_declaration(demonstration):
    assert demonstration.function is line
    assert demonstration.caption == "A line through the origin."
    assert demonstration.defaults == {"slope": 2, "color": "red"}
    assert [tuple(p.values()) for p in demonstration.positions()] == [
        (slope, color) for slope in (1, 2, 3) for color in ("red", "blue")
    ]


def test_draw_fills_in_the_defaults(demonstration):
    (drawn,) = demonstration.draw(slope=3).axes[0].lines
    assert (drawn.get_ydata()[1], drawn.get_color()) == (3, "red")


def test_a_default_may_differ_from_its_value_by_rounding():
    @explore(p=np.arange(5) * 0.1)
    def f(figure, p=0.3):
        """Nothing."""

    assert f.defaults["p"] == 3 * 0.1 != 0.3
    assert f.labels("p") == ["0", "0.1", "0.2", "0.3", "0.4"]
    assert tuple(f.draw().get_size_inches()) == (8, 3.6)


def test_a_slider_is_labeled_in_words_or_else_by_its_name(tmp_path):
    labeled = explore(slope=("Slope <b>", range(1, 4)), color=("red", "blue"))(line)
    assert labeled.sliders == {"slope": (1, 2, 3), "color": ("red", "blue")}
    sliders = SliderPanel(labeled).sliders.values()
    assert [(s.description, s.description_allow_html) for s in sliders] == [
        ("Slope <b>", False),
        ("color", False),
    ]
    page = write_frames(labeled, tmp_path)
    assert re.findall("<span>(.*?)</span>", page) == ["Slope &lt;b&gt;", "color"]


def test_close_values_get_different_labels():
    assert len(set(explore(slope=[2.0, 2.0000001])(line).labels("slope"))) == 2


def test_150_positions_are_allowed():
    assert len(explore(slope=range(75), color=["red", "blue"])(line).positions()) == 150


@pytest.mark.parametrize(
    ("sliders", "error", "message"),
    [
        ({}, ValueError, "at least one slider"),
        ({"slope": range(76), "color": ["red", "blue"]}, ValueError, "152 positions"),
        ({"slope": range(10**12)}, ValueError, "more than 150"),
        ({"slope": [1, 3]}, ValueError, "give slope a default"),
        ({"slope": [2]}, ValueError, "two or more"),
        ({"slope": [2, 1, 2.0]}, ValueError, "all different"),
        ({"slope": [2, np.nan]}, ValueError, "must be a number"),
        ({"slope": [2, None]}, ValueError, "must be a number"),
        ({"color": ["red", "x" * 31]}, ValueError, "30 characters"),
        ({"slope": (" ", [1, 2])}, ValueError, "label of slider slope"),
        ({"slope": ("x" * 31, [1, 2])}, ValueError, "label of slider slope"),
        ({"slope": 2}, TypeError, "list of values"),
        ({"color": "red"}, TypeError, "list of values"),
        ({"width": [1, 2]}, TypeError, "width"),
    ],
)
def test_bad_sliders_are_refused(sliders, error, message):
    with pytest.raises(error, match=message):
        explore(**sliders)(line)


def test_a_bad_function_is_refused():
    def no_figure(n=1):
        """Nothing."""

    with pytest.raises(TypeError, match="must take the figure"):
        explore(n=[1, 2])(no_figure)
    with pytest.raises(ValueError, match="docstring"):
        explore(n=[1, 2])(lambda figure, n=1: None)


def test_a_slider_replaces_the_bytes_of_one_image(demonstration):
    panel = SliderPanel(demonstration)
    children, first = panel.box.children, bytes(panel.image.value)
    panel.sliders["slope"].value = 3
    assert bytes(panel.image.value) != first  # already: a later redraw could pile up
    panel.sliders["slope"].value = 2
    assert bytes(panel.image.value) == first
    assert panel.box.children == children


def test_a_failed_redraw_shows_the_students_line_and_raises(capsys):
    @explore(n=[0, 1])
    def reciprocal(figure, n=1):
        """One over n."""
        figure.suptitle(str(1 / n))

    panel = SliderPanel(reciprocal)
    with pytest.raises(ZeroDivisionError):
        panel.sliders["n"].value = 0
    shown = capsys.readouterr().out
    assert "figure.suptitle(str(1 / n))" in shown and "sliders at n=0" in shown
    assert "widgets.py" not in shown
    assert panel.image.layout.display == "none"
    panel.sliders["n"].value = 1
    assert panel.image.layout.display is None


def test_frames_are_the_functions_own_pictures_in_order(demonstration, tmp_path):
    page = write_frames(demonstration, tmp_path / "frames")
    files = json.loads(html.unescape(re.search('data-frames="(.*?)"', page)[1]))
    for file, position in zip(files, demonstration.positions(), strict=True):
        with Image.open(tmp_path / file) as frame:
            assert frame.convert("RGB").tobytes() == demonstration.picture(**position).tobytes()
    assert f'src="{files[2]}"' in page
    assert 'alt="A line through the origin."' in page


def test_captions_and_values_stay_text(tmp_path):
    @explore(kind=['"><b>', "plain"])
    def f(figure, kind='"><b>'):
        """Is <b> "bold"?"""

    assert "<b>" not in write_frames(f, tmp_path)


def test_a_warning_in_any_frame_is_an_error(tmp_path):
    @explore(x=[1.0, 0.0])
    def f(figure, x=1.0):
        """A logarithm."""
        np.log(x)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with pytest.raises(RuntimeWarning, match="x=0.0"):
            write_frames(f, tmp_path)


def test_frames_must_have_one_size(tmp_path):
    @explore(width=[1, 2])
    def f(figure, width=1):
        """Growing."""
        figure.set_size_inches(width, 1)

    with pytest.raises(ValueError, match="changes size"):
        write_frames(f, tmp_path)


@pytest.mark.parametrize("sharey", [False, True])
@pytest.mark.parametrize("columns", [1, 2, 3])
def test_a_phone_gets_each_panel_with_its_own_labels(columns, sharey):
    @explore(n=[1, 2])
    def f(figure, n=1):
        """Panels."""
        for ax in figure.subplots(1, columns, squeeze=False, sharey=sharey)[0]:
            ax.plot([0, 1], [0, 1000])
            ax.set(xlabel="time", ylabel="" if sharey else "hazard")

    picture, figure = f.picture(), f.draw()
    figure.canvas.draw()
    page = picture_html("a.webp", picture.size, "", inked_columns(picture))
    panels = [tuple(map(int, p)) for p in re.findall(r"--left: (\d+); --span: (\d+)", page)]
    for (left, span), ax in zip(panels, figure.axes, strict=True):
        box = ax.get_tightbbox()
        assert left <= box.x0 + 2 and box.x1 - 2 <= left + span


DECLARATION = '''
import survlab as sl

@sl.explore(n=[0, 1, 2])
def reciprocal(figure, n={default}):
    """One over n."""
    figure.suptitle(str(1 / n))
'''
# What the kernel does with a browser's message; there ipywidgets catches every exception.
FROM_BROWSER = """
update = {"method": "update", "state": {"index": 0}}
reciprocal.panel.sliders["n"].comm.handle_msg({"content": {"data": update}})
"""


@pytest.mark.full
def test_nbval_fails_on_an_error_in_the_first_draw_or_in_a_callback(tmp_path):
    move = "reciprocal.panel.sliders['n'].value = {}"
    notebooks = {
        "first_draw": [DECLARATION.format(default=0)],
        "callback": [DECLARATION.format(default=1), move.format(2), move.format(0)],
        "browser": [DECLARATION.format(default=1), FROM_BROWSER],
    }
    for name, sources in notebooks.items():
        cells = [nbformat.v4.new_code_cell(source) for source in sources]
        nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / f"{name}.ipynb")
    (tmp_path / "pytest.ini").write_text("[pytest]\n", encoding="utf-8")
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "--nbval-lax", "--nbval-current-env", "-rpf"],
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    assert run.returncode == 1
    assert set(re.findall(r"(?m)^(PASSED|FAILED) (\w+)\.ipynb::Cell (\d)", run.stdout)) == {
        ("FAILED", "first_draw", "0"),
        ("PASSED", "callback", "0"),
        ("PASSED", "callback", "1"),
        ("FAILED", "callback", "2"),
        ("PASSED", "browser", "0"),
        ("FAILED", "browser", "1"),
    }
    assert run.stdout.count("division by zero") >= 3


def test_a_position_is_drawn_once_until_a_cell_runs_or_many_others_are_seen(monkeypatch, capsys):
    drawn = []

    @explore(n=range(4))
    def counted(figure, n=0):
        """Nothing."""
        drawn.append(n)
        print("at", n)

    monkeypatch.setattr(widgets, "PICTURES_KEPT", 3)
    slider = SliderPanel(counted).sliders["n"]
    for slider.value in (1, 0, 1):
        pass
    assert drawn == [0, 1]
    assert re.findall(r"at (\d)", capsys.readouterr().out) == list("0101")
    for slider.value in (2, 3, 0):
        pass
    assert drawn == [0, 1, 2, 3, 0]
    monkeypatch.setattr(widgets, "_cells_run", lambda: 7)
    slider.value = 3
    assert drawn == [0, 1, 2, 3, 0, 3]


def solved_afresh(demonstration, **position):
    return Layouts().render(lambda: demonstration.draw(**position)).tobytes()


def test_a_layout_is_solved_again_only_for_other_labels(monkeypatch):
    @explore(top=[1, 100_000], slope=[1, 2])
    def scaled(figure, top=1, slope=1):
        """A line under a heading."""
        figure.suptitle("A heading")
        ax = figure.subplots()
        ax.plot([0, 1], [0, top / slope])
        ax.set(ylim=(0, top), title=f"Slope {slope}")

    expected = [solved_afresh(scaled, **position) for position in scaled.positions()]
    solved, execute = [], ConstrainedLayoutEngine.execute
    monkeypatch.setattr(ConstrainedLayoutEngine, "execute", lambda *a: solved.append(execute(*a)))
    assert [scaled.picture(**position).tobytes() for position in scaled.positions()] == expected
    assert len(solved) == 2


@pytest.mark.parametrize(
    "draw",
    [
        lambda figure, x: figure.subplots().text(x, 0.5, "W" * 12, backgroundcolor="grey"),
        lambda figure, x: figure.text(x / 2, 0.5, "A remark"),
        lambda figure, x: figure.subplots().set(aspect=1, xlim=(0, 1 + x), xticks=[], ylabel="y"),
        lambda figure, x: figure.subplots(2)[1].set_title("Late" * (x > 0.5), loc="left"),
    ],
    ids=["text at the edge", "text on the figure", "a fixed aspect", "a title at the left"],
)
def test_a_layout_is_not_held_where_that_would_change_the_picture(draw):
    @explore(x=[0.1, 0.95])
    def moving(figure, x=0.1):
        """Something that moves."""
        draw(figure, x)

    moving.picture()
    assert moving.picture(x=0.95).tobytes() == solved_afresh(moving, x=0.95)
