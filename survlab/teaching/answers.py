"""Reading a student's answer, in whatever type it comes, and comparing it with the right one."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from survlab.results import Array


class Unreadable(Exception):
    """An answer has the wrong form. The message tells the student which form is wanted."""


@dataclass(frozen=True)
class Tolerance:
    """How far from the right value an answer may lie.

    By default, half a unit in the last of `figures` significant figures. With `rtol` or `atol`
    it is atol + rtol * |value| instead.

    >>> Tolerance().accepts(np.array([4.91, 4.9]), np.array([54 / 11, 54 / 11]))
    array([ True, False])
    """

    figures: int = 3
    rtol: float | None = None
    atol: float | None = None

    @property
    def by_rounding(self) -> bool:
        return self.rtol is None and self.atol is None

    @property
    def exact(self) -> bool:
        return not (self.by_rounding or self.rtol or self.atol)

    def accepts(self, given: Array, right: Array) -> Array:
        size = np.abs(np.where(np.isfinite(right), right, 0.0))
        with np.errstate(all="ignore"):
            if self.by_rounding:
                allowed = 0.5 * 10.0 ** (np.floor(np.log10(size)) + 1 - self.figures)
            else:
                allowed = (self.atol or 0.0) + (self.rtol or 0.0) * size
            # Floating-point error never decides; a zero has no size to measure that error by.
            allowed = allowed + np.where(size < 1e-12, 1e-8, 1e-9 * size)
            close = np.abs(given - right) <= allowed
        return close | (given == right) | (np.isnan(given) & np.isnan(right))

    def nearly_accepts(self, given: Array, right: Array) -> Array:
        """Whether one figure fewer would have passed."""
        coarser = Tolerance(self.figures - 1) if self.by_rounding else self
        return coarser.accepts(given, right)


@dataclass(frozen=True)
class Slip:
    """A right value in the wrong form, which any question recognizes without declaring it.

    A question does not know whether its answer is a probability, a rate or a time. So `fault`
    says only what the numbers show, and `advice` is conditional.
    """

    explains: Callable[[Array, Array, Tolerance], Array]
    fault: str
    advice: str


def _is_percentage(given: Array, right: Array, tolerance: Tolerance) -> Array:
    # A zero is the same on both scales, unless it stands for a small simulated fraction.
    has_scale = (right != 0) | bool(tolerance.atol)
    return tolerance.nearly_accepts(given / 100, right) & has_scale


def _is_fraction(given: Array, right: Array, tolerance: Tolerance) -> Array:
    return tolerance.nearly_accepts(given * 100, right)


def _is_unrounded(given: Array, right: Array, tolerance: Tolerance) -> Array:
    # Only an exact answer is known to be whole: a simulated mean of 1 is so by accident.
    whole = tolerance.exact & (right == np.round(right))
    return whole & (np.abs(given - right) < 1) & ~tolerance.accepts(given, np.round(given))


# The messages hold no digits, since an example could be some question's answer.
SLIPS = (
    Slip(
        _is_unrounded,
        "not a whole number, though the answer is",
        "If it is a count, round at the end: upwards, if it has to be enough.",
    ),
    Slip(
        _is_percentage,
        "too large in size, as a percentage would be",
        "If you worked in per cent, give a plain decimal instead; if not, check your units.",
    ),
    Slip(
        _is_fraction,
        "too small in size, as a fraction would be in place of a percentage",
        "Check which unit the question asks for.",
    ),
)


def is_blank(answer: Any) -> bool:
    """Whether the answer, or a part of it, is still `...` or None.

    >>> is_blank({"rate": 0.2, "se": ...}), is_blank([0.2, 0.01])
    (True, False)
    """
    if isinstance(answer, Mapping):
        answer = list(answer.values())
    elif isinstance(answer, np.ndarray | pd.Series | pd.DataFrame):
        values = np.asarray(answer)
        return values.dtype == object and is_blank(list(values.flat))
    if isinstance(answer, list | tuple | set):
        return any(is_blank(part) for part in answer)
    return answer is ... or answer is None


def read_numbers(answer: Any, like: Any) -> Array:
    """The answer as a flat array, in the order of `like`, which is the right answer.

    >>> read_numbers({"se": 2, "rate": 1}, like={"rate": 0.5, "se": 0.1})
    array([1., 2.])
    """
    names = _labels(like)
    labels = _labels(answer)
    if names is not None and labels is not None and set(labels) == set(names):
        answer = [answer[labels[name]] for name in names]
    elif names is not None and isinstance(answer, Mapping):
        raise Unreadable(f"Expected the names {', '.join(names)}.")
    given, wanted = np.array(_flatten(answer), dtype=float), len(_flatten(like))
    if given.size != wanted:
        count = "one number" if wanted == 1 else f"{wanted} numbers"
        listed = f" ({', '.join(names)})" if names and wanted > 1 else ""
        raise Unreadable(f"Expected {count}{listed}, but got {given.size}.")
    return given


def _labels(value: Any) -> dict[str, Any] | None:
    """The names that a value carries, each in lower case and as it was written."""
    if isinstance(value, Mapping | pd.Series) or (
        isinstance(value, pd.DataFrame) and len(value) == 1
    ):
        keys = list(value.keys())
        labels = {str(key).strip().lower(): key for key in keys}
        return labels if len(labels) == len(keys) else None
    return None


def _flatten(value: Any) -> list[float]:
    if isinstance(value, Mapping):
        value = list(value.values())
    elif isinstance(value, np.ndarray | np.generic | pd.Series | pd.DataFrame | pd.Index | range):
        value = np.asarray(value).tolist()
    if isinstance(value, list | tuple):
        return [number for part in value for number in _flatten(part)]
    if isinstance(value, str) and re.search(r"\d\s*(%|per\s*cent)", value, re.IGNORECASE):
        raise Unreadable(
            "Expected a number, but got a percentage written as text. Leave out the quotation "
            "marks and the per cent, and give a plain decimal unless a percentage is asked for."
        )
    if isinstance(value, str | bytes):
        raise Unreadable("Expected a number, but got text. Leave out the quotation marks.")
    if callable(value) and not hasattr(value, "__float__"):
        raise Unreadable("Expected a number, but got a function. Call it, with brackets.")
    try:
        return [float(value)]
    except (TypeError, ValueError, OverflowError):
        raise Unreadable(f"Expected a number, but got a {type(value).__name__}.") from None
