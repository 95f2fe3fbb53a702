"""The project notebook works on other files when only its settings are changed."""

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import survlab as sl
from survlab.teaching import location, notebooks

FOLDER = location.course_dir() / "project"


@pytest.fixture
def run(tmp_path):
    def run(table=None, **settings):
        path = FOLDER / "simulated_pumps.csv"
        if table is not None:
            table.to_csv(path := tmp_path / "mine.csv", index=False)
        scope = {}
        for cell in notebooks.read(FOLDER / "project.ipynb").cells:
            if cell.cell_type == "code":
                exec(cell.source, scope)
                if "FILE" in scope and cell.source.startswith("FILE"):
                    scope |= {"FILE": path, **settings}
        return scope

    with matplotlib.rc_context():
        plt.switch_backend("agg")
        yield run
    plt.close("all")


def test_what_the_notes_say_about_the_example(run):
    scope = run()
    assert scope["chosen"] is sl.Weibull
    assert (scope["everyone"].n, scope["origin"]) == (260 - 23, 0)
    for seal, scale in ("standard", 2200), ("reinforced", 3000):
        rows, truth = scope["results"].loc[seal], sl.Weibull(2, scale).sf(1826)
        assert ((rows.lower < truth) & (truth < rows.upper)).all()
        assert scope["fits"][sl.Weibull][seal].confint(method="log").lower["shape"] > 1
    assert scope["gap"] - scope["margin"] < -0.2 < 0 < scope["gap"] + scope["margin"]
    assert sl.logrank(scope["data"], scope["labels"]).pvalue > 0.05
    without_entry = sl.Lifetimes(scope["data"].time, scope["data"].event)
    assert sl.kaplan_meier(without_entry).sf(1826) > sl.kaplan_meier(scope["data"]).sf(1826) + 0.03


def test_no_groups(run):
    columns = {"time": "days", "event": "died"}
    scope = run(sl.load_dataset("lung"), COLUMNS=columns, GROUP=None, HORIZON=365)
    # R: summary(survfit(Surv(time, status) ~ 1, lung), times = 365)
    assert scope["results"].estimate["all", "Kaplan-Meier"] == pytest.approx(0.4092416)


def test_late_entry_with_a_conditional_start(run):
    homes = sl.load_dataset("channing_house")
    columns = {"entry": "entry_age", "time": "exit_age", "event": "died"}
    scope = run(homes, COLUMNS=columns, GROUP="Sex", HORIZON=1000, START=816)
    men = homes[homes.sex == "male"]
    km = sl.kaplan_meier(sl.Lifetimes(men.exit_age, men.died, entry=men.entry_age), start=816)
    assert scope["results"].estimate["male", "Kaplan-Meier"] == pytest.approx(km.sf(1000))


def test_counts_an_event_at_zero_a_group_without_events_and_a_distant_horizon(run, capsys):
    table = pd.DataFrame({"t": ["0", "2", "5", "7+", "4+"], "n": [1, 3, 2, 4, 2]})
    table["price"] = ["$1 to $5"] * 4 + [None]
    scope = run(table, COLUMNS={"time": "t", "weights": "n"}, GROUP="price", HORIZON=10)
    estimate = scope["results"].estimate
    assert estimate["$1 to $5", "Exponential"] == pytest.approx(np.exp(-10 * 6 / 44))
    assert np.isnan(estimate["$1 to $5", "Kaplan-Meier"])
    assert "not recorded has fewer than three events" in capsys.readouterr().out
