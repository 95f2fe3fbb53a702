import matplotlib
import numpy as np
import pytest
from numpy.testing import assert_allclose

import survlab as sl

PLOTS = [sl.plot_survival, sl.plot_cdf, sl.plot_cumulative_hazard, sl.plot_hazard]


def band_at(ax, t):
    corners = np.vstack([path.vertices for path in ax.collections[0].get_paths()])
    heights = corners[corners[:, 0] == t, 1]
    return heights.min(), heights.max()


def numbers_at_risk(ax):
    ax.figure.canvas.draw()
    return [[text.get_text() for text in row.get_xticklabels()] for row in ax.child_axes]


def test_steps_marks_and_band_are_those_of_the_estimate(ax):
    km = sl.kaplan_meier(sl.Lifetimes([2, 3, 5, 8], [1, 0, 1, 0]))
    assert sl.plot_survival(km, level=0.8, method="plain", ax=ax) is ax
    curve, marks = ax.lines
    assert_allclose(curve.get_xydata(), [[0, 1], [2, 0.75], [3, 0.75], [5, 0.375], [8, 0.375]])
    assert curve.get_drawstyle() == "steps-post"
    assert_allclose(marks.get_xydata(), [[3, 0.75], [8, 0.375]])
    assert_allclose(band_at(ax, 8), km.confint(8, 0.8, "plain").loc[8])


@pytest.mark.parametrize(
    ("plot", "name"), list(zip(PLOTS, ["sf", "cdf", "cumulative_hazard", "hazard"], strict=True))
)
def test_each_plot_draws_its_function(plot, name, ax, data):
    fit = sl.mle(sl.Weibull, data)
    plot({"fit": fit, "member": fit.distribution}, ax=ax)
    for line in ax.lines:
        t, y = line.get_xydata().T
        assert_allclose(y, getattr(fit.distribution, name)(t))
    assert (t[0], t[-1], len(ax.lines), len(ax.collections)) == (0, 1022, 2, 1)
    assert ax.get_xlabel() and ax.get_ylabel()


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_fitted_band_is_the_delta_method_inside_the_unit_interval(unit, ax):
    data = sl.Lifetimes(unit * np.array([2, 5] + [6] * 20), [1, 1] + [0] * 20)
    fit, t = sl.mle(sl.Weibull, data), unit * 20
    sl.plot_survival(fit, times=np.linspace(0, t, 50), ax=ax)
    log_H = sl.delta_method(lambda shape, scale: shape * np.log(t / scale), fit).confint()
    assert_allclose(band_at(ax, t), np.exp(-np.exp(log_H.iloc[0, ::-1])), rtol=1e-6)
    heights = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert 0 <= heights.min() < heights.max() <= 1


def test_the_dkw_band_of_negative_values(ax):
    curve = sl.ecdf(np.arange(-20, 0))
    sl.plot_cdf(curve, method="dkw", ax=ax)
    t, y = ax.lines[0].get_xydata()[0]
    assert t < -20 and y == 0
    assert_allclose(band_at(ax, t), curve.dkw_band(t).iloc[0])


def test_turnbull_shades_what_is_undetermined(ax):
    sl.plot_survival(sl.turnbull(sl.Lifetimes.from_intervals([1, 2], [5, np.inf])), ax=ax)
    shaded = ax.collections[0].get_paths()[0]
    assert shaded.contains_points([(1.5, 0.5), (3, 0.5), (5.1, 0.5)]).tolist() == [0, 1, 0]


def test_at_risk_rows_fit_the_figure_and_follow_the_ticks(ax, lung, data):
    curves = {sex: sl.kaplan_meier(data[lung.sex == sex]) for sex in ("female", "male")}
    sl.plot_survival(curves, at_risk=True, ax=ax)
    sl.plot_survival(sl.kaplan_meier(data, start=100), at_risk=True, label="later", ax=ax)
    ax.set_xticks([0, 200, 1000])
    assert numbers_at_risk(ax) == [["90", "66", "0"], ["138", "78", "2"], ["", "144", "2"]]
    stack = [ax.xaxis.label, *(row.get_xticklabels()[1] for row in ax.child_axes)]
    boxes = [text.get_window_extent() for text in stack]
    assert all(above.y0 >= below.y1 for above, below in zip(boxes, boxes[1:], strict=False))
    assert boxes[-1].y0 >= 0 and min(text.get_window_extent().x0 for text in ax.texts) >= 0


def test_at_risk_rows_follow_a_later_change_of_scale(ax, data):
    sl.plot_survival(sl.kaplan_meier(data), at_risk=True, ax=ax).set_xscale("log")
    assert numbers_at_risk(ax) == [["227", "196", "2"]]
    centers = [
        text.get_window_extent().intervalx.mean() for text in ax.child_axes[0].get_xticklabels()
    ]
    assert_allclose(centers, ax.transData.transform([(10, 0), (100, 0), (1000, 0)])[:, 0], atol=1)
    ax.set_xlim(150, 450)  # only minor ticks are left
    assert numbers_at_risk(ax) == [[str(np.sum(data.time >= t)) for t in (200, 300, 400)]]


@pytest.mark.parametrize("weight", [1, 1000, 1e9 + 0.5])
@pytest.mark.parametrize("limits", [(None, None), (0, 1000), (800, 0), (299.99, 300.01)])
def test_nothing_in_the_at_risk_rows_overlaps(ax, lung, weight, limits):
    data = sl.Lifetimes(lung.days, lung.died, weights=np.full(len(lung), weight))
    curves = {sex: sl.kaplan_meier(data[lung.sex == sex]) for sex in ("female", "male")}
    sl.plot_survival(curves, at_risk=True, ax=ax).set_xlim(limits)
    assert all(len(row) >= 2 for row in numbers_at_risk(ax))
    counts = [text for row in ax.child_axes for text in row.get_xticklabels()]
    boxes = [text.get_window_extent() for text in [ax.xaxis.label, *ax.texts, *counts]]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)
    assert all(
        ax.figure.bbox.padded(1).contains(*corner) for box in boxes for corner in box.corners()
    )


def test_the_probability_axis_adapts_to_a_later_change_of_scale(ax, data):
    km = sl.kaplan_meier(data)
    assert_allclose(sl.plot_survival(km, band=False, ax=ax).get_ylim(), [-0.02, 1.02])
    ax.set_yscale("log")
    assert_allclose(ax.get_ylim(), [km.survival.min(), 1], rtol=0.1)


def test_labels_stay_text(ax):
    km = sl.kaplan_meier([1, 2])
    sl.plot_survival({"_a": km, r"$\nonsense$": km, 0: km}, at_risk=True, ax=ax)
    shown = [text.get_text() for text in ax.legend().get_texts()]
    assert shown == ["\N{ZERO WIDTH SPACE}_a", r"\$\nonsense\$", "0"]


def test_a_distribution_spans_what_is_already_drawn(ax):
    sl.plot_survival(sl.kaplan_meier(sl.Lifetimes([1, 50], [1, 0])), ax=ax)
    sl.plot_survival(sl.Exponential(1), color="black", ax=ax)
    assert (ax.lines[-1].get_xdata()[-1], ax.lines[-1].get_color()) == (50, "black")


def test_a_prediction_has_no_censoring_marks(ax, lung, data):
    sl.plot_survival(sl.cox(data, lung[["age"]]).predict({"age": 60}), ax=ax)
    assert (len(ax.lines), len(ax.collections)) == (1, 1)


def test_a_fit_without_standard_errors_has_no_band(ax):
    sl.plot_survival(sl.mle(sl.DelayedExponential, [11, 12, 14, 19, 40]), ax=ax)
    assert (len(ax.lines), len(ax.collections)) == (1, 0)


@pytest.mark.parametrize("plot", PLOTS[:3])
@pytest.mark.parametrize("estimator", [sl.kaplan_meier, sl.nelson_aalen, sl.turnbull])
@pytest.mark.parametrize("data", [[0], [3], sl.Lifetimes([1, 2], [0, 0])])
def test_degenerate_curves_are_drawn(plot, estimator, data, ax):
    plot(estimator(data), ax=ax)
    assert np.isfinite([*ax.get_xlim(), *ax.get_ylim()]).all()


def test_without_axes_a_figure_is_made():
    matplotlib.use("agg")
    import matplotlib.pyplot as plt

    ax = sl.plot_survival(sl.Weibull(2, 1))
    plt.close(ax.figure)
    assert ax.lines[0].get_color() == "#0072B2"
    assert ax.lines[0].get_ydata()[-1] == pytest.approx(0.01)


def test_refusals(ax, lung, data):
    for wrong in (data, sl.Weibull, [1, 2]):
        with pytest.raises(TypeError, match="Expected a curve"):
            sl.plot_survival(wrong, ax=ax)
    with pytest.raises(TypeError, match="predict"):
        sl.plot_survival(sl.cox(data, lung[["age"]]), ax=ax)
    with pytest.raises(TypeError, match="plot_cumulative_hazard"):
        sl.plot_hazard(sl.kaplan_meier(data), ax=ax)
    with pytest.raises(ValueError, match="at_risk needs"):
        sl.plot_survival(sl.Weibull(2, 1), at_risk=True, ax=ax)
