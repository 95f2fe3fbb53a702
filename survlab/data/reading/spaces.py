"""Split lines whose columns are separated by spaces, either single or aligned."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from statistics import median_low

from survlab.data.reading.cells import (
    MISSING,
    SAMPLE,
    Cell,
    Rows,
    is_comment,
    is_value,
    key,
    tidy,
    top_lines,
)
from survlab.errors import DataError

# In quotation marks, with one inside written \" or "" or a bare \ at the end; or in apostrophes.
_QUOTED = r"""(?:"(?:\\.|""|[^"\\])*"|"[^"]*"|'[^']*')(?![^ ])"""
_MOMENT = r"\d+[-/.]\w+[-/.]\d+ \d\d?:[\d:.]+(?: [AP]M)?(?![^ ])"  # 2021-03-25 10:00
# Four ways to cut a line into cells. None cuts what is quoted.
_WORD = re.compile(rf"{_QUOTED}|[^ ]+")  # at any spaces
_WORD_OR_MOMENT = re.compile(rf"{_QUOTED}|{_MOMENT}|[^ ]+")  # but not before a time of day
_WORD_OR_NOTHING = re.compile(rf"(?:^|(?<= ))(?:{_QUOTED}|[^ ]*)")  # at each: cells may be empty
_PHRASE = re.compile(rf"{_QUOTED}|[^ ]+(?: [^ ]+)*")  # at two or more

_THOUSANDS = re.compile(r" *[1-9]\d?\d?( \d{3})+(\.\d+)?\+?")  # 6 100 may be one number or two
_ONE_COLUMN = "If the file has one column, pass sep=';'."
_LEFT, _RIGHT = 0, -1  # the edges of a column, as positions in a string


def split_at_spaces(
    lines: dict[int, str], wanted: Sequence[str], header: int | None, certain: bool
) -> Rows | None:
    """The cells of each line; None for a file of one column, unless spaces are `certain`."""
    top = {line: lines[line] for line in top_lines(lines.items(), header)}
    starts = [header] if header in top else _possible_headers(top, wanted)
    nearest = max(starts, default=0)
    data = [text for line, text in top.items() if line > nearest]
    if not certain and _is_one_column(top.get(nearest, ""), data, wanted):
        return None
    if not starts:  # the layout will miss the names
        return {line: _unquoted(_WORD.findall(text)) for line, text in lines.items()}

    for start in starts[:20]:  # each try goes through the whole file
        body = {line: text for line, text in lines.items() if line > start}
        if table := _split([lines[start], *body.values()]):
            if not certain and not wanted and all(map(_THOUSANDS.fullmatch, body.values())):
                raise DataError(
                    f"{tidy(body[min(body)])!r} at line {min(body)} is ambiguous, as are the rows "
                    f"below it. If the spaces separate columns, pass sep=' '. {_ONE_COLUMN}"
                )
            # The layout has the last word on a title that is as wide as the header.
            titles: Rows = {line: [tidy(text)] for line, text in lines.items() if line < start}
            return titles | dict(zip([start, *body], map(_unquoted, table), strict=True))

    rows = {line: _WORD.findall(text) for line, text in lines.items() if line >= start}
    width = len(rows[start])
    if certain and all(len(row) <= width for row in rows.values()):
        return {line: _unquoted(row) for line, row in rows.items()}  # the last cells may be empty
    odd = [line for line in body if len(rows[line]) != width]
    if _numbered([rows[line] for line in odd[:1]]):  # then one word more is as it should be
        odd = [line for line in body if len(rows[line]) != width + 1] or odd
    line = min(odd, default=start)
    raise DataError(
        f"The columns seem to be separated by spaces, but line {line} ({tidy(lines[line])[:60]!r}) "
        f"has {len(rows[line])} words under the {width} of line {start}, and they do not "
        "line up clearly. Name every column, put quotation marks round whatever holds a space, "
        f"and write NA for an empty cell. If the line is not data, pass skip=[{line}] or header=. "
        f"{_ONE_COLUMN}"
    )


def _values(words: Sequence[str]) -> int:
    """How many words are numbers or dates, or stand for missing ones."""
    return sum(is_value(word) or str(word).lower() in MISSING - {""} for word in _unquoted(words))


def _unquoted(words: Sequence[str]) -> list[Cell]:
    return [
        tidy(re.sub(r'[\\"]"', '"', word[1:-1]) if re.fullmatch(_QUOTED, word) else word)
        for word in words
    ]


def _possible_headers(top: dict[int, str], wanted: Sequence[str]) -> list[int]:
    """The lines above the first row of data, the likeliest to hold the names first."""
    rows = {line: _WORD.findall(text) for line, text in top.items()}
    plain = [row for line, row in rows.items() if not is_comment(top[line])]
    data = plain[(len(plain) + 1) // 2 :] or [[]]  # the later half shows what data look like
    values, words = median_low(map(_values, data)), median_low(map(len, data))
    labels = {word for row in data for word in row}
    above: dict[int, tuple[bool, bool, int]] = {}
    for (line, row), below in zip(rows.items(), [*rows.values(), []][1:], strict=True):
        comment, named = is_comment(top[line]), _spells_names(row, wanted)
        typical = _values(row) > values / 2 and len(row) > words / 2
        title = not above and not _values(below)
        if not (comment or named or title) and (typical or (above and labels.intersection(row))):
            break
        # Comments rank last, the lowest of them first; a line with the wanted names ranks first.
        above[line] = comment, not named, -line if comment else line
        if named and not comment:
            break
    return sorted(above, key=above.__getitem__)


def _spells_names(words: list[str], wanted: Sequence[str]) -> bool:
    """Whether each wanted name is a word, or a few words in a row."""
    keys = [key(word).lstrip("#") for word in _unquoted(words)]
    runs = {"".join(keys[j : j + n]) for j in range(len(keys)) for n in range(1, 9)}
    return bool(wanted) and runs >= {key(name).lstrip("#") for name in wanted}


def _is_one_column(header: str, data: list[str], wanted: Sequence[str]) -> bool:
    """Whether the spaces lie within cells: survival time, 1 234,5 or 25 March 2021."""
    names, rows = _WORD.findall(header), [_WORD.findall(text) for text in data]
    several = [t for t in data if len(_WORD_OR_MOMENT.findall(t)) > 1 and _values(_WORD.findall(t))]
    if len(several) <= len(data) / 2:  # few rows have a value beside something else
        return True
    if len(names) == 1:  # R indents or quotes a single name above its row names
        return header[0] not in ' "' or not _numbered(rows)
    if key(header).lstrip("#") in {key(name).lstrip("#") for name in wanted}:
        return True
    unit = rows[0][1:] if len(rows) > 1 and all(row[1:] == rows[0][1:] for row in rows) else []
    if len(unit) == 1 and not (_values(unit) or wanted):
        return True  # 6 days, 7 days
    if not all(is_value(tidy(text)) for text in several):
        return False
    # Each row could be one value. It is, unless its words match the names one for one.
    fits = all(len(row) == len(names) for row in rows)
    return not (fits and (_spells_names(names, wanted) or all(map(_THOUSANDS.fullmatch, data))))


def _split(lines: list[str]) -> list[list[str]] | None:
    """A header and its rows as cells, if they can be made to agree."""
    if len(lines) < 2:
        return None
    if len(_WORD.findall(lines[0])) > len(_WORD.findall(lines[1])):
        lines = [re.sub(r"^#(?= )", " ", lines[0]), *lines[1:]]  # numpy's mark, and not a name
    patterns = [_WORD, _WORD_OR_MOMENT, _WORD_OR_NOTHING]
    patterns += [_PHRASE] * all("  " in text.strip() for text in lines)
    tables = [[pattern.findall(text) for text in lines] for pattern in patterns]
    # The rows of data must be of one width, and the header too, unless it leaves out R's row names.
    even = [t for t in tables if len({len(row) for row in t[1:]}) == 1 and len(t[1]) > 1]
    even = [t for t in even if not any(map(_holds_two_values, t[1]))]
    found = [t for t in even if len(t[0]) == len(t[1]) and all(t[0][1:])]
    found += [
        [["", *t[0]], *t[1:]] for t in even if len(t[0]) == len(t[1]) - 1 and _numbered(t[1:])
    ]
    padded = any("  " in (text.strip() if found else text) for text in lines)
    aligned = _aligned(lines) if padded else None
    if not found or not aligned:
        return found[0] if found else aligned
    # Words may agree in number by chance, so alignment wins, unless it buries a number in a label
    # or leaves a column empty.
    full = all(map(any, zip(*aligned[1:], strict=True)))
    kept, possible = (sum(map(_values, table[1:SAMPLE])) for table in (aligned, found[0]))
    return aligned if full and kept >= possible else found[0]


def _holds_two_values(cell: str) -> bool:
    words = _WORD.findall(cell)
    return len(words) > 1 and _values(words) == len(words) and not is_value(cell)


def _numbered(rows: list[list[str]]) -> bool:
    """Whether the one cell too many in each row is R's row name, and not half of a label."""
    first = [row[0] for row in rows]
    if all(name.startswith('"') for name in first):
        return len(set(first)) == len(first)
    split = all(any(not _values(pair) for pair in pairwise(row)) for row in rows[:SAMPLE])
    return not split and first == [str(i + 1) for i in range(len(rows))]


def _aligned(lines: list[str]) -> list[list[str]] | None:
    """The cells between the gaps that run down through every line, if there is one such reading."""
    ink = bytearray(max(map(len, lines)))  # all lines printed on top of one another
    for a, b in {word.span() for text in lines for word in _WORD.finditer(text)}:
        ink[a:b] = b"x" * (b - a)
    strips = [_Strip(lines, *run.span()) for run in re.finditer(b"x+", ink)]

    # A space within a label or a name may run through every line too. It leaves a strip with no
    # name or no data, which belongs to the neighbour that is flush with its far edge.
    j = 0
    while j < len(strips):
        name, *body = strips[j].cells
        row_names = strips[j].start == 0 and all(body) and len(set(body)) == len(body)
        # A name with data below it is a whole column, and so are row numbers.
        whole = any(body) if name else row_names and all(map(str.isdigit, body))
        sides = [(k, edge) for k, edge in ((j - 1, _LEFT), (j + 1, _RIGHT)) if 0 <= k < len(strips)]
        owners = [k for k, edge in sides if not whole and strips[k].may_take_in(strips[j], edge)]
        if not owners and (name or row_names):
            j += 1
        elif len(owners) == 1:
            j = min(j, *owners)
            strips[j : j + 2] = [strips[j].joined(strips[j + 1])]
        else:
            return None

    if len(strips) < 2 or not all(strip.is_one_column() for strip in strips):
        return None
    return [list(row) for row in zip(*(strip.cells for strip in strips), strict=True)]


class _Strip:
    """What lies between two positions in every line: a column, or a piece of one."""

    def __init__(self, lines: list[str], start: int, stop: int) -> None:
        self.lines, self.start, self.stop = lines, start, stop

    @cached_property
    def cells(self) -> list[str]:
        """The name, and then the data."""
        return [text[self.start : self.stop].strip() for text in self.lines]

    def joined(self, other: "_Strip") -> "_Strip":
        return _Strip(self.lines, min(self.start, other.start), max(self.stop, other.stop))

    def is_flush(self, edge: int) -> bool:
        width = self.stop - self.start
        cells = (text[self.start : self.stop].ljust(width) for text in self.lines)
        return all(cell[edge] != " " for cell in cells if cell.strip())

    def is_numeric(self) -> bool:
        body = [cell for cell in self.cells[1:SAMPLE] if cell]
        return any(map(is_value, body)) and _values(body) == len(body)

    def may_take_in(self, piece: "_Strip", far_edge: int) -> bool:
        """Whether a piece that is one space away could be part of this column."""
        if 1 not in (piece.start - self.stop, self.start - piece.stop):
            return False
        if not piece.cells[0] and self.is_numeric() and not self.joined(piece).is_numeric():
            return False  # numbers take in only what leaves them values, such as a time of day
        return not self.cells[0] or self.is_flush(far_edge)

    def is_one_column(self) -> bool:
        """Cells of several words must line up at an edge, and none may look like two cells."""
        spaced = [cell for cell in set(self.cells) if len(_WORD.findall(cell)) > 1]
        if any("  " in cell or _holds_two_values(cell) for cell in spaced):
            return False
        return not spaced or self.is_flush(_LEFT) or self.is_flush(_RIGHT)
