"""Split lines whose columns are separated by spaces, either single or aligned."""

import re
from collections.abc import Sequence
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

_QUOTED = r"""(?:"(?:\\.|""|[^"\\])*"|"[^"]*"|'[^']*')(?![^ ])"""
_WORD = re.compile(rf"{_QUOTED}|[^ ]+")
_WORD_OR_MOMENT = re.compile(
    rf"{_QUOTED}|\d+[-/.]\w+[-/.]\d+ \d\d?:[\d:.]+(?: [AP]M)?(?![^ ])|[^ ]+"
)
_PHRASE = re.compile(rf"{_QUOTED}|[^ ]+(?: [^ ]+)*")
_WORD_OR_NOTHING = re.compile(rf"(?:^|(?<= ))(?:{_QUOTED}|[^ ]*)")
_ONE_COLUMN = "If the file has one column, pass sep=';'."

Span = tuple[int, int]


def split_at_spaces(
    lines: dict[int, str], wanted: Sequence[str], header: int | None, certain: bool
) -> Rows | None:
    """The cells of each line; None for a file of one column, unless spaces are `certain`."""
    top = {line: lines[line] for line in top_lines(lines, header)}
    starts = [header] if header in top else _possible_headers(top, wanted)
    nearest = max(starts, default=0)
    data = [text for line, text in top.items() if line > nearest]
    if not certain and _is_one_column(top.get(nearest, ""), data, wanted):
        return None
    if not starts:  # the layout will miss the names
        return {line: _unquoted(_WORD.findall(text)) for line, text in lines.items()}

    starts = starts[:20]  # each try goes through the whole file
    for start in starts:
        body = {line: text for line, text in lines.items() if line > start}
        if table := _split([lines[start], *body.values()]):
            if not certain and not wanted:
                _refuse_thousands(body)
            # The layout has the last word on a title that is as wide as the header.
            return {
                **{line: [tidy(text)] for line, text in lines.items() if line < start},
                **dict(zip([start, *body], map(_unquoted, table), strict=True)),
            }

    names = _WORD.findall(lines[start])
    rows = {line: _WORD.findall(text) for line, text in lines.items() if line >= start}
    if certain and all(len(row) <= len(names) for row in rows.values()):
        return {line: _unquoted(row) for line, row in rows.items()}  # the last cells may be empty
    odd = [line for line in body if len(rows[line]) != len(names)]
    if _numbered([rows[line] for line in odd[:1]]):  # then one word more is as it should be
        odd = [line for line in body if len(rows[line]) != len(names) + 1] or odd
    line = min(odd, default=start)
    raise DataError(
        f"The columns seem to be separated by spaces, but line {line} ({tidy(lines[line])[:60]!r}) "
        f"has {len(rows[line])} words under the {len(names)} of line {start}, and they do not "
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
    data = plain[(len(plain) + 1) // 2 :] or [[]]
    values, words = median_low(map(_values, data)), median_low(map(len, data))
    labels = {word for row in data for word in row}
    above: dict[int, tuple[bool, bool, int]] = {}
    for (line, row), below in zip(rows.items(), [*rows.values(), []][1:], strict=True):
        comment, named = is_comment(top[line]), _has_names(row, wanted)
        typical = _values(row) > values / 2 and len(row) > words / 2
        title = not above and not _values(below)
        if not (comment or named or title) and (typical or (above and labels.intersection(row))):
            break
        above[line] = comment, not named, -line if comment else line
        if named and not comment:
            break
    return sorted(above, key=above.__getitem__)


def _has_names(words: list[str], wanted: Sequence[str]) -> bool:
    """Whether each wanted name is a word, or a few words in a row."""
    keys = [key(word).lstrip("#") for word in _unquoted(words)]
    runs = {"".join(keys[j : j + n]) for j in range(len(keys)) for n in range(1, 9)}
    return bool(wanted) and runs >= {key(name).lstrip("#") for name in wanted}


def _is_one_column(header: str, data: list[str], wanted: Sequence[str]) -> bool:
    """Whether the spaces lie within cells: survival time, 1 234,5 or 25 March 2021."""
    several = [t for t in data if len(_WORD_OR_MOMENT.findall(t)) > 1 and _values(_WORD.findall(t))]
    names = _WORD.findall(header)
    if len(several) <= len(data) / 2:
        return True
    if len(names) == 1:  # R indents or quotes a single name above its row names
        rows = [_WORD.findall(text) for text in data]
        return header[0] not in ' "' or not _numbered(rows)
    if key(header).lstrip("#") in {key(name).lstrip("#") for name in wanted}:
        return True
    units = {tuple(_WORD.findall(text)[1:]) for text in data}
    unit = units.pop() if len(units) == 1 < len(data) else ()
    if len(unit) == 1 and not (_values(unit) or wanted):
        return True  # 6 days, 7 days
    if not all(is_value(tidy(text)) for text in several):
        return False
    fits = all(len(_WORD.findall(text)) == len(names) for text in data)
    return not (fits and (_has_names(names, wanted) or all(map(_may_be_thousands, data))))


def _may_be_thousands(text: str) -> bool:
    return bool(re.fullmatch(r" *[1-9]\d?\d?( \d{3})+(\.\d+)?\+?", text))


def _refuse_thousands(body: dict[int, str]) -> None:
    if all(map(_may_be_thousands, body.values())):
        line = min(body)
        raise DataError(
            f"{tidy(body[line])!r} at line {line} is ambiguous, as are the rows below it. If the "
            f"spaces separate columns, pass sep=' '. {_ONE_COLUMN}"
        )


def _split(lines: list[str]) -> list[list[str]] | None:
    """A header and its rows as cells, if they can be made to agree."""
    if len(lines) < 2:
        return None
    if len(_WORD.findall(lines[0])) > len(_WORD.findall(lines[1])):
        lines = [re.sub(r"^#(?= )", " ", lines[0]), *lines[1:]]  # numpy's mark, and not a name
    patterns = [_WORD, _WORD_OR_MOMENT, _WORD_OR_NOTHING]
    patterns += [_PHRASE] * all("  " in text.strip() for text in lines)
    tables = [[pattern.findall(text) for text in lines] for pattern in patterns]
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
    return aligned if full and _all_values(aligned) >= _all_values(found[0]) else found[0]


def _all_values(table: list[list[str]]) -> int:
    return sum(map(_values, table[1:SAMPLE]))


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
    ink = bytearray(max(map(len, lines)))
    for a, b in {word.span() for text in lines for word in _WORD.finditer(text)}:
        ink[a:b] = b"x" * (b - a)
    spans = [run.span() for run in re.finditer(b"x+", ink)]

    def cells(span: Span) -> list[str]:
        return [text[slice(*span)] for text in lines]

    def joined(j: int, k: int) -> Span:
        return spans[min(j, k)][0], spans[max(j, k)][1]

    def flush(span: Span, edge: int) -> bool:
        width = span[1] - span[0]
        return all(cell.ljust(width)[edge] != " " for cell in cells(span) if cell.strip())

    def numeric(span: Span) -> bool:
        body = [cell.strip() for cell in cells(span)[1:SAMPLE] if cell.strip()]
        return any(map(is_value, body)) and _values(body) == len(body)

    # A space within a label or a name may run through every line too. It leaves a piece with no
    # name or no data, which belongs to the neighbor that is flush with its far edge.
    j = 0
    while j < len(spans):
        name, *body = (cell.strip() for cell in cells(spans[j]))
        row_names = spans[j][0] == 0 and all(body) and len(set(body)) == len(body)
        near = [
            (k, edge)
            for k, edge in ((j - 1, 0), (j + 1, -1))
            if 0 <= k < len(spans) and spans[max(j, k)][0] - spans[min(j, k)][1] == 1
        ]
        if not name:  # numbers take in only what leaves them values, such as a time of day
            near = [(k, e) for k, e in near if not numeric(spans[k]) or numeric(joined(j, k))]
            near = [] if row_names and all(map(str.isdigit, body)) else near
        near = [(k, e) for k, e in near if flush(spans[k], e) or not cells(spans[k])[0].strip()]
        if (name and any(body)) or (not near and (name or row_names)):
            j += 1
        elif len(near) == 1:
            j = min(j, near[0][0])
            spans[j : j + 2] = [joined(j, j + 1)]
        else:
            return None

    columns = [[cell.strip() for cell in cells(span)] for span in spans]
    for span, column in zip(spans, columns, strict=True):
        spaced = [cell for cell in set(column) if len(_WORD.findall(cell)) > 1]
        if spaced and (
            not (flush(span, 0) or flush(span, -1))
            or any("  " in cell or _holds_two_values(cell) for cell in spaced)
        ):
            return None
    return [list(row) for row in zip(*columns, strict=True)] if len(columns) > 1 else None
