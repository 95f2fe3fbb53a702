"""Whole columns are read at once. That must give, and refuse, what cell by cell would."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import survlab as sl
from survlab.data.reading import cells
from survlab.data.reading.conventions import DATES, NUMBERS

quick = settings(max_examples=300, deadline=None, derandomize=True)
NEARLY_DATES = r"(1[67]|2[0-2])\d\d-[01]\d-[0-3]\d([T ][0-2]\d:[0-6]\d(:[0-6]\d)?)?"


@quick
@given(
    st.one_of(
        st.tuples(st.just(NUMBERS), st.text("0123456789+-.,eE_ n", max_size=6)),
        st.tuples(st.just(DATES), st.from_regex(NEARLY_DATES, fullmatch=True)),
    )
)
def test_a_batch_is_read_as_its_cells_are(case):
    convention, cell = case
    for option in convention.options:
        read, alone = (
            convention.read(np.array([cell], object), option),
            convention.parse(cell, option),
        )
        assert (read is None) == (alone is None and not cells.is_blank(cell))
        assert alone is None or read[0] == alone


@quick
@given(st.lists(st.sampled_from(["a", "NA", "inf", "may", " 3 2021", " ", "e\u0301", "_", "\x01"])))
def test_the_shortcuts_for_text_change_nothing(pieces):
    texts = ["".join(pieces[:2]), "".join(pieces[2:]), *pieces]
    tidy = cells.tidy_all(texts)
    assert tidy == list(map(cells.tidy, texts))
    assert cells.keys(tidy) == list(map(cells.key, tidy))
    assert cells.are_words(tidy) == list(map(cells.is_word, tidy))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("7.5,1,2", "line 2002 .* has 3 cells"),
        ("7.5", "line 2002 .* has 1 cell"),
        ("days,died", "line 2002 .* repeats the column names"),
        ("1_0,1", "'days' is not a number .*2002"),
        ("NA,1", "'days' is missing .*2002"),
        ('"7,5",1', "written in two ways"),
    ],
)
def test_one_bad_line_deep_in_a_long_file_is_found(tmp_path, line, message):
    lines = ["days,died", *(f"{i}.5,{i % 2}" for i in range(3000))]
    lines[2001] = line
    (tmp_path / "long.csv").write_text("\n".join(lines), encoding="utf-8")
    with pytest.raises(sl.DataError, match=message):
        sl.read_lifetimes(tmp_path / "long.csv", time="days", event="died")
