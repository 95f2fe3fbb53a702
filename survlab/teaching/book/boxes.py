"""A check without a kernel: the HTML of an answer box, which boxes.js brings to life."""

import json
from collections.abc import Mapping
from typing import Any

from survlab.teaching.book.prose import literal

HOW_TO_USE = (
    "Type each answer in its box and press Enter, to see whether it is right. A box takes numbers "
    "such as 0.25, 1/4 or 2.5e-1, and does no other arithmetic. For a problem that needs Python, "
    "use the notebook."
)


def answer_box(label: str, question: Mapping[str, Any]) -> str:
    """The box for a question, given by its `as_data`. It is disabled until boxes.js runs."""
    label = literal(label)
    if question["kind"] == "function":
        return (
            f'<p class="needs-notebook">Answer {label} is a function: the notebook checks it.</p>'
        )
    return (
        f'<form class="answer mathjax_ignore" data-label="{label}" '
        f'data-question="{literal(json.dumps(question))}">'
        f'<label><span>Answer {label}</span><input type="text" autocomplete="off" '
        'autocapitalize="off" spellcheck="false" disabled></label>'
        f"<button disabled>Check</button><output>{literal(_wanted(question))}</output>"
        "<noscript>The box needs JavaScript.</noscript></form>"
    )


def _wanted(question: Mapping[str, Any]) -> str:
    """The form of the answer.

    >>> _wanted({"kind": "numbers", "right": ["0.2", "0.1"], "names": ["rate", "se"]})
    '2 numbers, separated by commas: rate, se.'
    """
    if question["kind"] == "choice":
        return "One of the options."
    if len(question["right"]) == 1:
        return "One number."
    names = f": {', '.join(question['names'])}" if question["names"] else ""
    return f"{len(question['right'])} numbers, separated by commas{names}."
