"""Columns separated by spaces are read, and spaces within one column stay there."""

from contextlib import suppress

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import survlab as sl

TABLE = pd.DataFrame(
    {"weeks": [6, 12.5, None], "status": [1, 0, 1], "arm": ["low dose", "placebo", "high dose"]}
)
QUOTED = 'weeks status arm\n6 1 "low dose"\n12.5 0 placebo\nNA 1 "high dose"\n'
FORMS = {
    "quoted": QUOTED,
    "apostrophes": QUOTED.replace('"', "'"),
    "decimal comma": QUOTED.replace(".", ","),
    "uneven": QUOTED.replace("6 1", " 6    1").replace("\n", " \r\n"),
    "title": "Pump trial, 2021\n\n" + QUOTED,
    "comments": '# three word note\n# n\t3\n# a 5" pipe\n' + QUOTED,
    "numpy": "# Pump trial\n# " + QUOTED,
    "two spaces": "weeks  status  arm\n6  1  low dose\n12.5  0  placebo\nNA  1  high dose\n",
    "to_csv": TABLE.to_csv(sep=" ", index=False),
    "to_string": TABLE.to_string(index=False),
    "to_string with index": TABLE.to_string(),
    "write.table": '"weeks" "status" "arm"\n"1" 6 1 "low dose"\n"4" 12.5 0 "placebo"\n'
    '"5" NA 1 "high dose"\n',
    "print": """
  weeks status       arm
1   6.0      1  low dose
2  12.5      0   placebo
3    NA      1 high dose""",
    "print, flush left, with named rows": """
           weeks status arm
North Ward  6.0  1      low dose
South Ward 12.5  0      placebo
Annexe       NA  1      high dose""",
    "typed, with a gap": """
Weeks   Status   Arm
6       1        low dose
12.5    0        placebo
        1        high dose""",
}


@pytest.fixture
def save(tmp_path):
    def save(text):
        (path := tmp_path / "data.txt").write_bytes(text.encode())
        return path

    return save


@pytest.mark.parametrize("sep", [None, " "])
@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_table(form, sep, save):
    table = sl.read_table(save(FORMS[form]), sep=sep)
    assert_frame_equal(table.drop(columns="column 1", errors="ignore"), TABLE)


@pytest.mark.parametrize("name", sl.list_datasets())
def test_shipped_data_survive_printing(name, save):
    table = sl.load_dataset(name)
    for text in table.to_string(index=False), table.to_csv(sep=" ", index=False):
        assert_frame_equal(sl.read_table(save(text)), table)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("weeks status dose\n6 1 2.5\n", {"weeks": [6], "status": [1], "dose": [2.5]}),
        ("t e\n1 6 1\n2 9 0\n", {"column 1": [1, 2], "t": [6, 9], "e": [1, 0]}),
        ('"t"\n"1" 600\n"2" 900\n', {"column 1": [1, 2], "t": [600, 900]}),
        ("t dose\n6 100\n7 50\n", {"t": [6, 7], "dose": [100, 50]}),
        ("# t\n1 6\n2 7\n", {"#": [1, 2], "t": [6, 7]}),
        ("id t\n#12 6\n#13 7\n", {"id": ["#12", "#13"], "t": [6, 7]}),
        ('t note\n6 "5\\" pipe"\n', {"t": [6], "note": ['5" pipe']}),
        (
            "survival time e\n            6 1\n           12 0",
            {"survival time": [6, 12], "e": [1, 0]},
        ),
        (
            " t e       arm\n 6 1  low dose\n 7 0 high dose",
            {"t": [6, 7], "e": [1, 0], "arm": ["low dose", "high dose"]},
        ),
        ("id day\n1 2021-03-04 10:00\n", {"id": [1], "day": [pd.Timestamp("2021-03-04 10:00")]}),
        # One column
        ("survival time\n5\n6\n", {"survival time": [5, 6]}),
        ("survival time\n1 234,5\n2 345,5\n", {"survival time": [1234.5, 2345.5]}),
        ("survival time\n1 234\n2 345\n800\n", {"survival time": [1234, 2345, 800]}),
        ("Trial 2021\n\ntime\n1 234\n2 345\n", {"time": [1234, 2345]}),
        ("survival time\n12 +\n13 +\n", {"survival time": ["12 +", "13 +"]}),
        ("last seen\n2021-03-04 10:00\n", {"last seen": [pd.Timestamp("2021-03-04 10:00")]}),
        ("date of death\n25 March 2021\n", {"date of death": [pd.Timestamp("2021-03-25")]}),
        ("treatment arm\nlow dose\nhigh dose\n", {"treatment arm": ["low dose", "high dose"]}),
        ("site\nWard 1\nWard 2\n", {"site": ["Ward 1", "Ward 2"]}),
    ],
)
def test_narrow_tables(text, columns, save):
    assert sl.read_table(save(text)).to_dict("list") == columns


def test_censored_times_as_r_prints_them(save):
    data = sl.read_lifetimes(save("     t   g\n1    6 a b\n2  12+   c\n3  100   d\n"), time="t")
    assert (data.time.tolist(), data.event.tolist()) == ([6, 12, 100], [True, False, True])


def test_thousands_or_two_columns(save):
    path = save("weeks dose\n6 100\n12 250\n")
    with pytest.raises(sl.DataError, match=r"line 2 is ambiguous.*sep=' '.*sep=';'"):
        sl.read_table(path)
    assert sl.read_table(path, sep=" ").dose.tolist() == [100, 250]
    assert sl.read_table(path, sep=";")["weeks dose"].tolist() == [6100, 12250]
    assert sl.read_lifetimes(path, time="weeks").time.tolist() == [6, 12]
    assert sl.read_lifetimes(path, time="weeks dose").time.tolist() == [6100, 12250]


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("weeks status dose\n6 1 2.5\n7 3.5\n8 0 1.5\n", 3),
        ("weeks arm\n6 placebo\n7 low dose\n", 3),
        ("weeks arm\n6 low dose\n7 high dose\n", 2),
        ("id arm\n1 low dose\n2 high dose\n", 2),
        ("weeks arm\n1 6 placebo\n2 7 low dose\n", 3),
        ("  a b\n1 6 1\n2 7 0\n  c d\n1 8 1\n2 9 0\n", 4),  # printed in two blocks
        ("5 1\n6 0\n", 1),
        ("weeks arm\nlost low dose\n6 high dose\n7 low dose\n", 2),
        ("weeks status\ndays code\n6 1\n7 0\n", 2),
    ],
)
def test_doubt_names_the_line(text, line, save):
    with pytest.raises(sl.DataError, match=rf"line {line}\b"):
        sl.read_table(save(text))


def test_options(save):
    path = save("Deaths by year\nage 2019 2020\n60 4 5\nSource: the town hall\n")
    assert sl.read_table(path, header=2, skip=[4]).to_numpy().tolist() == [[60, 4, 5]]
    assert sl.read_table(save("t e note\n5 1 a\n6 0\n"), sep=" ").t.tolist() == [5, 6]


WORDS = [
    "",
    "1",
    "250",
    "2,5",
    "7+",
    "NA",
    "dead",
    "a b",
    '"a b"',
    '"',
    "#",
    "#1",
    "1/2/2021 10:00",
]


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(derandomize=True, deadline=None, suppress_health_check=list(HealthCheck), database=None)
@given(st.lists(st.lists(st.sampled_from(WORDS), min_size=2, max_size=4), max_size=4))
def test_any_words_give_all_their_rows_or_a_data_error(save, rows):
    lines = ["t e x", "3 1 a", *map(" ".join, rows)]
    with suppress(sl.DataError):
        found = len(sl.read_table(save("\n".join(lines))))
        assert found == sum(bool(line.strip(' "')) for line in lines) - 1 or '"' in sum(rows, [])
