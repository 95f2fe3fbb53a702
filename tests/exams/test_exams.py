"""The specimen exams: their marks add up, and every number in a mark scheme is computed.

Beside this file, a module for each exam has a generator for each question, `question_1` and so
on. It yields the letter of a part and the numbers that the scheme works out there, in order.
"""

import re
import runpy
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from survlab.teaching.files import course_dir

EXAMS = sorted(paper.parent for paper in course_dir().glob("exams/*/paper.md"))
MARKS = 80  # in two hours, at the pace of the sheets' exam questions
FORMULA_CONSTANTS = [0, 1, 2]
NUMERAL = re.compile(
    r"""
    (?P<minus>(?:[=(\[,$|{&<>]|\\approx|\\times|\\\\|matrix\})\s*[-−]\s*)?
    (?P<whole>\d{1,3}(?:(?:,|\{,\})\d{3})+(?!\d)|\d+) (?:\.(?P<decimals>\d+))?
    (?:\s*\\times\s*10\^\{?(?P<power>-?\d+))?
    """,
    re.VERBOSE,
)
MARKS_ROW = re.compile(r"(?m)^\| \(([a-z])\) \|(.*)\| (\d+) \|$")

every_exam = pytest.mark.parametrize("exam", EXAMS, ids=lambda exam: exam.name)


def questions(path):
    """The text above the first question, and the text of each."""
    front, *texts = re.split(r"(?m)^## Question \d+$", path.read_text(encoding="utf-8"))
    return front, texts


def numerals(text):
    text = re.sub(r"(?i)\bweeks? \d+ of the course|\*\*\[\d+ marks?\]\*\*", "", text)
    return list(NUMERAL.finditer(text))


def size(numeral):
    """Its absolute value, and the unit of its last digit."""
    decimals = numeral["decimals"] or ""
    unit = 10.0 ** (int(numeral["power"] or 0) - len(decimals))
    return int(re.sub(r"\D", "", numeral["whole"]) + decimals) * unit, unit


def rounds_to(value, numeral):
    shown, unit = size(numeral)
    return abs(value - (-shown if numeral["minus"] else shown)) <= unit * (0.5 + 1e-9)


def repeats(value, numeral):
    """Whether this is a known value again. A whole number must be exact, or most would pass."""
    shown, unit = size(numeral)
    return abs(abs(value) - shown) <= (1e-9 if unit == 1 else unit * (0.5 + 1e-9))


def faults_in(scheme, given, computed):
    """Compare one question's scheme with the numbers that its paper gives and the test computes."""
    known = [*FORMULA_CONSTANTS, *(size(numeral)[0] for numeral in numerals(given))]
    worked, table = scheme.split("| Part | For | Marks |")
    pieces = re.split(r"\n\n\(([a-z])\) ", worked)
    assert len(set(pieces[1::2])) == len(pieces[1::2])
    parts = {"opening": pieces[0], **dict(zip(pieces[1::2], pieces[2::2], strict=True))}
    parts["marks"] = MARKS_ROW.sub(r"\2", table)
    assert set(computed) <= set(parts)
    for letter, text in parts.items():
        awaited = [x for entry in computed.get(letter, []) for x in np.ravel(entry)]
        for numeral in numerals(text):
            if awaited and rounds_to(awaited[0], numeral):
                known.append(awaited.pop(0))
            elif not any(repeats(value, numeral) for value in known):
                yield f"({letter}) prints {numeral[0]}; the next value computed is {awaited[:1]}"
        if awaited:
            yield f"({letter}) does not print {awaited[0]}"


def test_there_is_an_exam_for_each_route():
    assert [exam.name for exam in EXAMS] == ["actuarial", "medical", "reliability"]


@every_exam
def test_every_number_in_the_scheme_is_given_or_computed(exam):
    front, asked = questions(exam / "paper.md")
    _, schemes = questions(exam / "mark_scheme.md")
    workings = runpy.run_path(str(Path(__file__).with_name(f"{exam.name}.py")))
    faults = [
        f"Question {number} {fault}"
        for number, (question, scheme) in enumerate(zip(asked, schemes, strict=True), start=1)
        for fault in faults_in(scheme, front + question, dict(workings[f"question_{number}"]()))
    ]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    ("worked", "sound"),
    [
        ("The rate is $3/19 = 0.158$, and its log $-1.85$.", True),
        (r"The rate is $3/19 = 1.579 \times 10^{-1}$, and $\log 0.16 = -1.846$.", True),
        ("The rate is $3/19 = 0.157$, and its log $-1.85$.", False),
        ("The rate is $3/18 = 0.158$, and its log $-1.85$.", False),
        ("The rate is $3/19 = 0.158$, and its log $1.85$.", False),
        ("The rate is $3/19 = 0.158$.", False),
        ("The rate is $3/19 = 0.158$, its log $-1.85$ and the mean 6.33.", False),
    ],
)
def test_a_wrong_missing_or_unexplained_number_is_found(worked, sound):
    scheme = f"\n\n(a) {worked}\n\n| Part | For | Marks |\n|---|---|---|\n| (a) | The rate | 2 |"
    faults = faults_in(scheme, "3 deaths in 19 months", {"a": [3 / 19, np.log(3 / 19)]})
    assert (not list(faults)) == sound


@every_exam
def test_the_marks_add_up(exam):
    front, asked = questions(exam / "paper.md")
    _, schemes = questions(exam / "mark_scheme.md")
    total = 0
    for question, scheme in zip(asked, schemes, strict=True):
        parts = re.findall(r"(?ms)^\(([a-z])\) .*?\*\*\[(\d+) marks?\]\*\*", question)
        awarded = Counter()
        for letter, _, marks in MARKS_ROW.findall(scheme):
            awarded[letter] += int(marks)
        assert awarded == {letter: int(marks) for letter, marks in parts}
        assert f"*This question carries {awarded.total()} marks.*" in question
        total += awarded.total()
    assert total == MARKS and f"{MARKS} marks" in front and "two hours" in front.lower()
