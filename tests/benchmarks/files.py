"""How many times as long `read_table` takes as `pandas.read_csv`, on clean files."""

import csv
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from timing import duration, header, row, timed, times, verdict

import survlab as sl

ROWS = 100_000
TARGET = 10


def tables():
    """Each file's description, its table, and how it is written."""
    rng = np.random.default_rng(1)
    data = sl.simulate(sl.Weibull(1.5, 1000), ROWS, censoring=0.3, seed=1)
    times = pd.DataFrame({"days": data.time, "died": data.event.astype(int)})
    trial = times.round(2).assign(
        age=rng.integers(40, 90, ROWS),
        sex=rng.choice(["female", "male"], ROWS),
        weight=np.where(rng.random(ROWS) < 0.05, np.nan, rng.normal(75, 12, ROWS).round(1)),
    )
    register = trial.assign(
        patient=[f"P{number:06}" for number in range(ROWS)],
        enrolled=np.datetime64("2010-01-01") + rng.integers(3650, size=ROWS),
    )
    yield "Whole days and a status", times.astype(int), {}
    yield "Times to 17 digits and a status", times, {}
    yield "Five columns, with a label and blanks", trial, {}
    yield "The same, with quotation marks", trial, {"quoting": csv.QUOTE_NONNUMERIC}
    yield "The same, with an identifier and a date", register, {}


def report():
    header(f"A CSV file of {ROWS:,} rows", "survlab", "Times as long as pandas", "Target")
    with TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for label, table, style in tables():
            table.to_csv(path, index=False, **style)
            ours, seconds = timed(partial(sl.read_table, path))
            theirs, peer_seconds = timed(partial(pd.read_csv, path))  # which leaves dates as text
            as_text = dict.fromkeys(ours.select_dtypes("datetime"), str)
            pd.testing.assert_frame_equal(ours.astype(as_text), theirs)
            ratio = seconds / peer_seconds
            row(label, duration(seconds), times(ratio), f"{TARGET}, {verdict(ratio <= TARGET)}")
