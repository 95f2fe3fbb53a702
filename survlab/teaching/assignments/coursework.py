"""Your data, and handing in an answer. Keep this file and data.json beside the notebook."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display

DATA_FILE = "data.json"
EXAMPLE = "example"  # an identifier for trying the notebook out
MARKING = "SURVLAB_MARKING"  # set in the environment while the answers are being collected


def my_data(student: str) -> dict[str, Any]:
    """The tables and numbers that were drawn for the student with this identifier."""
    if not isinstance(student, str) or not student.strip():
        raise ValueError('Type your identifier between the quotation marks of student = "".')
    data = read_data(Path(__file__).with_name(DATA_FILE), student)
    if data is None:
        raise ValueError(
            f"There are no data for {student!r}. If that is your identifier, tell your lecturer."
        )
    is_example = label_of(student) == label_of(EXAMPLE)
    text = "These are example data, and earn no marks." if is_example else f"Data of {student}."
    display({"text/plain": text}, metadata={"data_of": label_of(student)}, raw=True)
    return data


def hand_in(answer: Any, count: int = 1) -> None:
    """Record an answer of `count` numbers for marking. This does not say whether it is right."""
    # Left to itself, nbgrader would give full marks to any cell that raises no error.
    if os.environ.get("NBGRADER_EXECUTION") == "autograde" and MARKING not in os.environ:
        raise RuntimeError("Not marked: nbgrader did not load survlab's nbgrader_config.py.")
    wanted = "one number" if count == 1 else f"a list of {count} numbers"
    try:
        numbers = np.asarray(answer, dtype=float).ravel()
    except (TypeError, ValueError):
        raise TypeError(f"The answer must be {wanted}, not {answer!r}.") from None
    if numbers.size != count or not np.isfinite(numbers).all():
        raise ValueError(f"The answer must be {wanted}, and finite, not {answer!r}.")
    text = f"Your answer: {', '.join(f'{x:.6g}' for x in numbers)}"
    display({"text/plain": text}, metadata={"answer": numbers.tolist()}, raw=True)


def label_of(student: str) -> str:
    """What stands for an identifier in data.json, so that the file is not a class list."""
    return hashlib.sha256(student.strip().casefold().encode("utf-8")).hexdigest()[:16]


def read_data(file: Path, student: str) -> dict[str, Any] | None:
    saved = json.loads(file.read_text(encoding="utf-8")).get(label_of(student))
    if saved is None:
        return None
    return {k: pd.DataFrame(v) if isinstance(v, dict) else v for k, v in saved.items()}
