"""An assignment's key: how each student's data are drawn, and how their answers are judged."""

import hmac
import inspect
import json
import re
import runpy
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from survlab.teaching.assignments.coursework import label_of

TOLERANCE = 5e-4  # relative: what rounding to four significant figures can cost


@dataclass(frozen=True)
class Verdict:
    earns_marks: bool
    message: str


class Key:
    """A file with `draw(rng)`, and `ANSWERS`, which maps labels such as "1b" to functions.

    The parameters of such a function name the data and the earlier functions that it rests on.
    """

    def __init__(self, path: Path) -> None:
        contents = runpy.run_path(str(path))
        self.name = path.stem
        self._draw = contents["draw"]
        self.steps: dict[str, Callable[..., Any]] = contents["ANSWERS"]

    def draw(self, secret: str, student: str) -> dict[str, Any]:
        """One student's data, as data.json keeps them: a table is a dict of its columns."""
        seed = hmac.digest(secret.encode(), f"{self.name} {label_of(student)}".encode(), "sha256")
        drawn = self._draw(np.random.default_rng(list(seed)))
        return json.loads(json.dumps(drawn, default=_plain))

    def judge(self, data: Mapping[str, Any], answers: Mapping[str, Any]) -> dict[str, Verdict]:
        """Accept an answer that is right, or that follows from the student's earlier answers."""
        right, theirs = dict(data), dict(data)
        correct, follows, on_own_data = set(), set(), set()
        for label, step in self.steps.items():
            name, given = step.__name__, np.squeeze(answers.get(label, np.nan))[()]
            right[name] = _call(step, right)
            followed = _follow(step, theirs)
            # Nothing is followed from a zero, which makes most later steps trivial.
            usable = np.shape(given) == np.shape(right[name]) and np.all(np.abs(given) > 0)
            theirs[name] = given if usable else followed
            if _agree(given, right[name]):
                correct.add(label)
                on_own_data.add(_question(label))
            elif usable and _agree(given, followed):
                follows.add(label)
                if data.keys() & inspect.signature(step).parameters:
                    on_own_data.add(_question(label))

        def verdict(label: str) -> Verdict:
            value = ", ".join(f"{x:.6g}" for x in np.ravel(right[self.steps[label].__name__]))
            if label in correct:
                return Verdict(True, "Right.")
            # Copied answers follow from one another too, but never from the copier's data.
            if label in follows and _question(label) in on_own_data:
                return Verdict(True, f"Follows from an earlier slip. Without it: {value}.")
            return Verdict(False, f"For your data the answer is {value}.")

        return {label: verdict(label) for label in self.steps}


def _plain(value: Any) -> Any:
    return value.to_dict("list") if isinstance(value, pd.DataFrame) else value.tolist()


def _call(step: Callable[..., Any], known: Mapping[str, Any]) -> Any:
    value = step(**{name: known[name] for name in inspect.signature(step).parameters})
    return np.squeeze(np.asarray(value, dtype=float))[()]


def _follow(step: Callable[..., Any], known: Mapping[str, Any]) -> Any:
    """The step from a student's own answers, which may be impossible ones."""
    with warnings.catch_warnings(action="ignore"):
        try:
            return _call(step, known)
        except (ArithmeticError, IndexError, RuntimeError, TypeError, ValueError):
            return np.nan


def _agree(given: Any, value: Any) -> bool:
    same_shape = np.shape(given) == np.shape(value)
    return same_shape and bool(np.allclose(given, value, rtol=TOLERANCE, atol=0))


def _question(label: str) -> str:
    return re.sub(r"[a-z]+$", "", label)
