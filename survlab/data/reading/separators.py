"""Find what separates the columns of a text, and split it into rows of cells."""

import csv
import io
import re
from collections.abc import Collection, Sequence
from itertools import islice, takewhile

import numpy as np

from survlab.data.reading.cells import SAMPLE, is_comment, is_value, tidy, tidy_all
from survlab.data.reading.grid import Grid
from survlab.data.reading.spaces import split_at_spaces
from survlab.errors import DataError

_SEPARATORS = "\t;|,"  # a tie goes to the earlier: "1,5;2,5" has decimal commas


def split_text(
    text: str, wanted: Sequence[str], sep: str | None, header: int | None, skip: Collection[int]
) -> tuple[Grid, str]:
    """The rows that hold anything, and their separator; for one column, that is a comma."""
    lines = io.StringIO(text, newline=None).readlines()
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0], re.IGNORECASE)):
        sep, lines[0] = sep or declared[1], "\n"
    if sep is not None and (len(sep) != 1 or sep in '"\r\n'):
        raise DataError(f"sep must be one character, such as ';' or '\\t'; got {sep!r}.")
    # A quotation mark left open in a comment must not swallow the table.
    comments = list(takewhile(lambda line: is_comment(line) or not line.strip(), lines))
    lines[: len(comments)] = [c.replace('"', "") if c.count('"') % 2 else c for c in comments]
    sample = _sample(lines, len(comments))
    found = sep or _separator(sample)
    if sep == " " or not (sep or _splits(sample, found)):
        written = {n: s.rstrip("\n") for n, s in enumerate(lines, 1) if tidy(s) and n not in skip}
        if rows := split_at_spaces(written, wanted, header, certain=sep == " "):
            return Grid.of_rows({n: row for n, row in rows.items() if any(row)}), " "
    return _split(lines, found or ";"), found or ","


def _holds_value(pieces: list[str]) -> bool:
    return any(is_value(tidy(piece)) for piece in pieces)


def _split(lines: list[str], sep: str) -> Grid:
    """The tidy cells of every row that has any."""
    text = "".join(lines)
    if '"' in text or not 0 < max(map(len, lines), default=0) < csv.field_size_limit():
        first_lines, widths, cells = _split_quoted(lines, sep)
    else:  # a row is a line, and every separator counts
        first_lines = list(range(1, len(lines) + 1))
        widths = [line.count(sep) + 1 for line in lines]
        cells = text.removesuffix("\n").replace("\n", sep).split(sep)
    grid = Grid.of_cells(first_lines, widths, tidy_all(cells))
    empty = [line for line, row in grid[grid.column(0) == ""].rows().items() if not any(row)]
    return grid[~np.isin(grid.lines, empty)]


def _split_quoted(lines: list[str], sep: str) -> tuple[list[int], list[int], list[str]]:
    """The line on which each row starts, its number of cells, and all the cells in turn."""
    reader = csv.reader(lines, delimiter=sep, skipinitialspace=True)
    first_lines: list[int] = []
    widths: list[int] = []
    cells: list[str] = []
    done = 0
    advice = "Is a quotation mark there left open?"
    try:
        for row in reader:
            if reader.line_num > done + 1:
                # A cell may span lines, but a stray quotation mark swallows whole rows.
                spanned = (s.replace('"', "").split(sep) for s in lines[done : reader.line_num])
                if sum(len(pieces) >= len(row) and _holds_value(pieces) for pieces in spanned) > 1:
                    raise DataError(f"A cell at line {done + 1} runs on over other rows. {advice}")
            first_lines.append(done + 1)
            widths.append(len(row))
            cells += row
            done = reader.line_num
    except csv.Error:
        raise DataError(f"A cell at line {done + 1} is far too long. {advice}") from None
    return first_lines, widths, cells


def _sample(lines: list[str], comments: int) -> list[str]:
    """The first lines of the table, without what quotation marks hide."""
    rest = list(islice(filter(str.strip, lines[comments:]), SAMPLE))
    if not rest or _holds_value(re.split(f"[{_SEPARATORS} ]", rest[0])):
        rest = list(filter(str.strip, lines[:comments]))[-1:] + rest  # the names, perhaps
    text = re.sub(r'"[^"]*"', lambda m: "0" if is_value(m[0][1:-1]) else "x", "".join(rest))
    return text.splitlines()


def _splits(sample: list[str], sep: str | None) -> bool:
    """Whether `sep` is at work in the table, other than as a decimal comma."""
    if sep != ",":
        return sep is not None
    commas = [line for line in sample if "," in line]
    return len(commas) >= len(sample) / 2 and bool(re.search(r"\D,|,\D", "\n".join(commas)))


def _separator(sample: list[str]) -> str | None:
    """The separator that splits most lines and lays bare most values; None for one column."""
    above = list(takewhile(lambda line: not is_value(tidy(line)), sample))
    pieces = [re.split(f"[{_SEPARATORS}]", line) for line in above]
    if 0 < len(above) < len(sample) and len(pieces[-1]) == 1 and not any(map(_holds_value, pieces)):
        return None  # "1,5" under the one name "time" is a decimal comma
    body = sample[len(sample) // 2 :]  # the later half, which is clear of titles
    common = [sep for sep in _SEPARATORS if sum(sep in line for line in body) >= len(body) / 2]
    return max(common, key=lambda sep: sum(_holds_value(s.split(sep)) for s in body), default=",")
