"""Judging answers, on a key small enough to work by hand."""

import pandas as pd
import pytest

from survlab.teaching.assignments import coursework
from survlab.teaching.assignments.key import Key

KEY = """
import numpy as np
import pandas as pd

def draw(rng):
    return {"pumps": pd.DataFrame({"months": rng.uniform(1, 9, 4)}), "t": np.float64(2)}
def rate(pumps):
    return len(pumps) / pumps.months.sum()
def se(pumps, rate):
    return rate / np.sqrt(len(pumps))
def limits(rate, se):
    return [rate - se, rate + se]
def longest(pumps):
    return pumps.months.max()
def log_longest(longest):
    return np.log(longest)
ANSWERS = {"1a": rate, "1b": se, "1c": limits, "2a": longest, "2b": log_longest}
"""
DATA = {"pumps": pd.DataFrame({"months": [2, 4, 6, 8]})}  # rate 0.2, se 0.1


@pytest.fixture
def key(tmp_path):
    (tmp_path / "a1.py").write_text(KEY, encoding="utf-8")
    return Key(tmp_path / "a1.py")


@pytest.mark.parametrize(
    ("answers", "earning"),
    [
        ({"1a": [0.2], "1b": [0.1], "1c": [0.1, 0.3]}, "1a 1b 1c"),
        ({"1a": [0.20009], "1b": [0.1002]}, "1a"),
        ({"1a": [0.4], "1b": [0.2], "1c": [0.2, 0.6]}, "1b 1c"),
        ({"1a": [0.2], "1b": [0.05], "1c": [0.15, 0.25]}, "1a 1c"),
        ({"1a": [0.4], "1b": [0.1], "1c": [0.1, 0.3]}, "1b 1c"),
        ({"1b": [0.05], "1c": [0.15, 0.25], "2a": [8]}, "2a"),
        ({"1a": [0.9], "1b": [0.3], "1c": [0.6, 1.2], "2a": [8]}, "2a"),
        ({"1a": [0], "1b": [0], "1c": [0, 0]}, ""),
        ({"1a": [0.2, 0.2], "1b": [0.1], "1c": [0.3, 0.1]}, "1b"),
        ({"2a": [-1], "2b": [0.5]}, ""),
        ({}, ""),
    ],
    ids=[
        "right",
        "four figures",
        "an early slip",
        "a later slip",
        "starting afresh",
        "nothing from the data",
        "one question copied from nine pumps",
        "zeros",
        "wrong count and order",
        "an impossible slip",
        "blank",
    ],
)
def test_which_answers_earn_marks(key, answers, earning):
    verdicts = key.judge(DATA, answers)
    assert [label for label in verdicts if verdicts[label].earns_marks] == earning.split()


def test_the_feedback_tells_a_slip_from_its_consequence(key):
    verdicts = key.judge(DATA, {"1a": [0.4], "1b": [0.2]})
    assert verdicts["1a"].message == "For your data the answer is 0.2."
    assert verdicts["1b"].message == "Follows from an earlier slip. Without it: 0.1."


def test_drawn_data_are_plain_lists_and_numbers(key):
    data = key.draw("a secret", "ab12")
    assert data["t"] == 2 and [type(x) for x in data["pumps"]["months"]] == [float] * 4


@pytest.mark.parametrize("answer", [..., None, "a quarter", [1, 2], float("nan"), sum])
def test_hand_in_says_what_it_wants(answer):
    with pytest.raises((TypeError, ValueError), match="must be one number"):
        coursework.hand_in(answer)


def test_nbgrader_without_our_settings_gives_no_marks_rather_than_all(monkeypatch):
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    with pytest.raises(RuntimeError, match="nbgrader_config.py"):
        coursework.hand_in(1.0)
