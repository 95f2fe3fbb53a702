"""What all results share: they cannot be changed, and they print as a table."""

from collections.abc import Sequence
from html import escape
from textwrap import fill
from typing import Any, NoReturn, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Seed: TypeAlias = int | np.random.Generator | None


class Immutable:
    """An object whose attributes are set once, by `_set`, and whose arrays are read-only."""

    def _set(self, **attributes: Any) -> None:
        for value in attributes.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self.__dict__.update(attributes)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**state)  # a copy or a pickle would otherwise come back with writable arrays

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"A {type(self).__name__} cannot be changed; make a new one instead.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)


class Result(Immutable):
    """Prints as a heading, a table and notes, in a terminal and in a notebook."""

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        """The heading, the table and the notes."""
        raise NotImplementedError

    def __repr__(self) -> str:
        heading, table, notes = self._summary()
        body = [] if table.empty else [table.to_string(max_rows=30, float_format=_six_digits)]
        return "\n".join([heading, *body, *(fill(note, 88) for note in notes)])

    def _repr_html_(self) -> str:
        heading, table, notes = self._summary()
        body = "" if table.empty else table.to_html(max_rows=30, float_format=_six_digits, border=0)
        footer = "".join(f"<p>{escape(note)}</p>" for note in notes)
        # The classes stop MathJax from reading dollar signs in a user's labels as mathematics.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p><strong>{escape(heading)}</strong></p>{body}{footer}</div>"
        )


def _six_digits(value: float) -> str:
    return f"{value:.6g}"
