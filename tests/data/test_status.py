"""Advice about a status lists the candidates, and picks one only for its meaning."""

import re

import pandas as pd
import pytest

import survlab as sl


def offers(call):
    with pytest.raises(sl.DataError) as error:
        call()
    return re.findall(r"event=(\(.*?\)|np\.isin\(.*?\)|'\w+')", str(error.value)), str(error.value)


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        (["dead", "living"], ["(status == 'dead')"]),
        (["Failed", "Suspended"], ["(status == 'Failed')"]),
        (["yes", "no"], ["(status == 'yes')"]),
        (["Dead", "died", "living"], ["np.isin(status, ['Dead', 'died'])"]),
        (["gone", "living"], ["(status == 'gone')"]),
        (["alive", "censored"], []),
        ([1, 2], ["(status == 1)", "(status == 2)"]),
        (["broken", "working"], ["(status == 'broken')", "(status == 'working')"]),
        (pd.Series(["yes", "no"], name="Censored"), ["(status == 'no')", "(status == 'yes')"]),
    ],
)
def test_recoding_is_offered_by_meaning(event, expected):
    assert offers(lambda: sl.Lifetimes(range(1, len(event) + 1), event=event))[0] == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("t,gender,fstat\n5,0,1\n6,1,0\n", ["'fstat'"]),
        ("t,gender,x\n5,0,dead\n6,1,living\n", ["'x'"]),
        ("t,gender,tot\n5,0,1\n6,1,0\n", ["'gender'", "'tot'"]),
        ("t,gender,relapse,died\n5,0,1,0\n6,1,0,1\n", ["'relapse'", "'died'"]),
    ],
)
def test_every_possible_status_column_is_listed(text, expected, tmp_path):
    (path := tmp_path / "data.csv").write_text(text)
    found, message = offers(lambda: sl.read_lifetimes(path, time="t"))
    assert found == expected
    assert "'gender'" in message


@pytest.mark.parametrize("codes", ["1E+00 0E+00", "1.000000e+00 -0.0", "1,00E+00 +0", "01 00"])
def test_any_spelling_of_a_number_is_that_number(codes, tmp_path):
    (path := tmp_path / "data.csv").write_text("t;x\n5;{}\n6;{}\n".format(*codes.split()))
    for value, first in (None, True), (1, True), ("1E+00", True), (0.0, False):
        data = sl.read_lifetimes(path, time="t", event="x", event_value=value)
        assert data.event.tolist() == [first, not first]
    with pytest.raises(sl.DataError, match="event='x'"):
        sl.read_lifetimes(path, time="t")
