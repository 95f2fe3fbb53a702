import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import survlab as sl

PAIR = sl.Estimate({"a": 2.0, "b": 3.0}, [[0.04, 0.01], [0.01, 0.09]])


def test_product_and_ratio_by_hand():
    J = np.array([[3, 2], [1 / 3, -2 / 9]])
    result = sl.delta_method(lambda a, b: {"product": a * b, "ratio": a / b}, PAIR)
    assert_allclose(result.params, [6, 2 / 3])
    assert_allclose(result.cov, J @ PAIR.cov.to_numpy() @ J.T, rtol=1e-8, atol=1e-12)


def test_parameters_arrive_by_name_and_may_be_left_out():
    assert sl.delta_method(lambda b, a: a - b, PAIR).params["value"] == -1
    assert sl.delta_method(lambda b: b, PAIR).se["value"] == pytest.approx(0.3)
    with pytest.raises(TypeError, match=r"called \['a', 'b'\]"):
        sl.delta_method(lambda theta: theta[0], PAIR)


def test_transformations_chain_back_to_the_start():
    there = sl.delta_method(lambda a, b: {"u": np.log(a), "v": a * b}, PAIR)
    back = sl.delta_method(lambda u, v: {"a": np.exp(u), "b": v / np.exp(u)}, there)
    assert_allclose(back.cov, PAIR.cov, rtol=1e-7)


@pytest.mark.parametrize("size", [1e-12, 1, 1e12])
@pytest.mark.parametrize("relative_se", [1e-6, 0.1, 300])
def test_any_size_of_estimate_and_error(size, relative_se):
    estimate = sl.Estimate({"x": size}, [[(size * relative_se) ** 2]])
    assert sl.delta_method(np.log, estimate).se["value"] == pytest.approx(relative_se, rel=1e-5)


def test_a_supplied_jacobian_is_used_and_its_shape_checked():
    result = sl.delta_method(lambda a: a, PAIR, jacobian=lambda a, b: [0, 1])
    assert result.se["value"] == pytest.approx(0.3)
    with pytest.raises(ValueError, match=r"shape \(1, 2\)"):
        sl.delta_method(lambda a: a, PAIR, jacobian=lambda a, b: [1])


@pytest.mark.parametrize(
    "g", [lambda a: (a - 2) ** 2, lambda a: (a - 2) ** 3, lambda a, b: (a - 2) * (b - 3)]
)
def test_zero_gradient_warns(g):
    with pytest.warns(UserWarning, match="first-order"):
        sl.delta_method(g, PAIR)


def test_a_curve_that_starts_at_one_does_not_warn():
    result = sl.delta_method(lambda a: np.exp(-a * np.array([0, 1])), PAIR)
    assert_allclose(result.se, [0, 0.2 * np.exp(-2)])


def test_a_missing_standard_error_spoils_only_what_depends_on_it():
    fit = sl.mle(sl.DelayedExponential, [3, 4, 6, 9])
    result = sl.delta_method(lambda delay, rate: [1 / rate, delay + 1 / rate], fit)
    assert_allclose(result.se, [2.5 / 2, np.nan])
    assert "boundary" in repr(result)


def test_intervals_by_hand():
    estimate = sl.Estimate(2.0, 0.25)
    assert_allclose(estimate.confint(0.9).loc["value"], 2 + 0.5 * 1.6448536 * np.array([-1, 1]))
    assert_allclose(estimate.confint(method="log").loc["value"], [1.225263, 3.264604], rtol=1e-6)
    with pytest.raises(ValueError, match="between 0 and 1"):
        estimate.confint(95)


@pytest.mark.parametrize("cov", [[[1]], [[-1, 0], [0, 1]], [[1, 0.5], [0, 1]], [[1, 2], [2, 1]]])
def test_a_matrix_that_is_no_covariance_is_refused(cov):
    with pytest.raises(sl.DataError, match="cov"):
        sl.Estimate({"a": 1, "b": 2}, cov)


def test_a_labelled_covariance_is_matched_by_name():
    cov = pd.DataFrame(np.diag([9.0, 4.0]), index=["b", "a"], columns=["b", "a"])
    assert sl.Estimate({"a": 0, "b": 0}, cov).se.tolist() == [2, 3]


def test_changing_a_copy_leaves_the_estimate_alone():
    params, cov = PAIR.params, PAIR.cov
    params["a"] = cov.loc["a", "a"] = 99
    assert (PAIR.params["a"], PAIR.se["a"]) == (2, 0.2)


def test_a_level_that_looks_like_an_error_rate_is_queried():
    with pytest.warns(UserWarning, match="pass level=0.95"):
        sl.Estimate(1.0, 1.0).confint(0.05)
