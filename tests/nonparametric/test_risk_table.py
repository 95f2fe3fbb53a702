import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import survlab as sl
from survlab._solvers.ranges import Ranges
from survlab.nonparametric.risk_table import RiskTable


def test_counts_follow_the_definition(tied, weighted):
    table = RiskTable(weighted)
    assert_array_equal(table.times, np.unique(tied.time[tied.weight > 0]))
    for t, row in table.to_frame().iterrows():
        assert row.at_risk == tied.weight[(tied.entry < t) & (t <= tied.time)].sum()
        assert row.at_risk == table.at_risk_at(t)
        assert row.events == tied.weight[(tied.time == t) & tied.event].sum()
        assert row.censored == tied.weight[(tied.time == t) & ~tied.event].sum()


def test_both_ways_of_sorting_agree():
    time, event = [3, 0.0, -0.0, 1e-300, 3, 1e300, 0.1 + 0.2, 0.3], [1, 0, 1, 1, 0, 1, 1, 0]
    plain = RiskTable(sl.Lifetimes(time, event)).to_frame()
    doubled = RiskTable(sl.Lifetimes(time, event, weights=[2] * 8)).to_frame()
    assert (2 * plain).equals(doubled)
    assert plain.index.tolist() == [0, 1e-300, 0.3, 3, 1e300]


def test_a_row_that_leaves_as_it_enters_contributes_nothing():
    table = RiskTable(sl.Lifetimes([1, 2, 3], [1, 0, 1], entry=[0, 2, 0]))
    assert table.to_frame().equals(RiskTable(sl.Lifetimes([1, 3])).to_frame())
    with pytest.raises(sl.DataError, match="Nobody is ever at risk"):
        RiskTable(sl.Lifetimes([2], [0], entry=[2]))


def test_an_entry_tied_by_rounding_is_not_at_risk():
    table = RiskTable(sl.Lifetimes([0.1 + 0.2, 1, 1], entry=[0, 0, 0.3]))
    assert table.at_risk.tolist() == [2, 2]


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 20), st.integers(0, 20)), min_size=1), st.integers(1, 3))
def test_ranges_equal_the_full_table(pairs, spare):
    first, stop = np.sort(pairs, axis=1).T
    j = np.arange(stop.max() + spare)
    covers = (first[:, None] <= j) & (j < stop[:, None])
    # Values of wildly different sizes, which a subtraction would lose.
    rows, positions = 1e20 ** (np.arange(len(first)) % 3), 1e20 ** (j % 3)
    ranges = Ranges(first, stop, len(j))
    assert_allclose(ranges.by_position(rows), rows @ covers, rtol=1e-13)
    assert_allclose(ranges.by_row(positions), covers @ positions, rtol=1e-13)
