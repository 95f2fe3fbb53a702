"""Open a file, and split it into rows of cells."""

import csv
import io
import re
import zipfile
from collections.abc import Collection, Iterator, Sequence
from itertools import islice, takewhile
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from survlab.data.reading import formats
from survlab.data.reading.cells import SAMPLE, Cell, Rows, is_comment, is_value, tidy
from survlab.data.reading.decoding import decode
from survlab.data.reading.spaces import split_at_spaces
from survlab.data.reading.workbooks import choose_sheet, read_sheets
from survlab.errors import DataError

MAX_BYTES = 200_000_000


class Contents(NamedTuple):
    """The rows that hold anything, the separator if there is one, and any doubt about letters."""

    rows: Rows
    sep: str | None = None
    doubt: str | None = None


def read_rows(
    path: str | PathLike[str],
    wanted: Sequence[str],
    sheet: str | int | None,
    sep: str | None,
    encoding: str | None,
    header: int | None,
    skip: Collection[int],
) -> Contents:
    """The contents of a local file. Its kind is told from its first bytes, not from its name."""
    if not isinstance(path, str | PathLike):
        raise DataError(f"Give the name of a file, such as 'data.csv'; got {type(path).__name__}.")
    if re.match(r"\w{2,}://", str(path)):
        raise DataError("Only local files are read. Download the file and give its path.")
    try:
        file = Path(path).expanduser()
        if file.is_dir():
            raise DataError(f"'{file.absolute()}' is a folder. Give the name of a file in it.")
        if not file.is_file():
            raise DataError(f"There is no file '{file.absolute()}'. Check the name and the folder.")
        _refuse_large(file.stat().st_size, "The file")
        raw = file.read_bytes()
    except OSError as error:
        raise DataError(f"Cannot open '{path}': {error.strerror}. Is it open in Excel?") from None
    if raw.startswith(b"PK\x03\x04"):
        return Contents(choose_sheet(_read_workbook(raw), sheet, wanted))
    formats.refuse_binary(raw)
    if sheet is not None:
        raise DataError("This is a text file, so it has no sheets. Leave out sheet=.")
    text, doubt = decode(raw, encoding, wanted)
    text = text.lstrip("\ufeff")
    formats.refuse_other_text(text)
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
            return Contents({n: row for n, row in rows.items() if any(row)}, " ", doubt)
    sep = found
    return Contents(dict(_split(lines, sep or ";")), sep or ",", doubt)


def _refuse_large(size: int, what: str) -> None:
    if size > MAX_BYTES:
        raise DataError(
            f"{what} has {size / 1e6:.1f} MB, and the limit is {MAX_BYTES / 1e6:g} MB. Keep only "
            "the columns you need, or read it with pandas and pass them to Lifetimes."
        )


def _split(lines: list[str], sep: str) -> Iterator[tuple[int, list[Cell]]]:
    reader = csv.reader(lines, delimiter=sep, skipinitialspace=True)
    done = 0
    advice = "Is a quotation mark there left open?"
    try:
        for row in reader:
            if reader.line_num > done + 1:
                # A cell may span lines, but a stray quotation mark swallows whole rows.
                pieces = [
                    line.replace('"', "").split(sep) for line in lines[done : reader.line_num]
                ]
                whole = [p for p in pieces if len(p) >= len(row)]
                if sum(any(is_value(tidy(cell)) for cell in p) for p in whole) > 1:
                    raise DataError(f"A cell at line {done + 1} runs on over other rows. {advice}")
            cells: list[Cell] = list(map(tidy, row))
            if any(cells):
                yield done + 1, cells
            done = reader.line_num
    except csv.Error:
        raise DataError(f"A cell at line {done + 1} is far too long. {advice}") from None


def _sample(lines: list[str], comments: int) -> list[str]:
    """The first lines of the table, without what quotation marks hide."""
    rest = list(islice(filter(str.strip, lines[comments:]), SAMPLE))
    if not rest or any(is_value(tidy(cell)) for cell in re.split("[,;\t| ]", rest[0])):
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
    pieces = [re.split("[,;\t|]", line) for line in above]
    numbers = any(is_value(tidy(cell)) for row in pieces for cell in row)
    if 0 < len(above) < len(sample) and len(pieces[-1]) == 1 and not numbers:
        return None  # "1,5" under the one name "time" is a decimal comma
    body = sample[len(sample) // 2 :]
    splitting = [sep for sep in "\t;|," if sum(sep in line for line in body) >= len(body) / 2]
    # A tie goes to the earlier separator: "1,5;2,5" has decimal commas.
    return max(
        splitting,
        key=lambda sep: sum(any(is_value(tidy(c)) for c in line.split(sep)) for line in body),
        default=",",
    )


def _read_workbook(raw: bytes) -> dict[str, Rows]:
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            _refuse_large(sum(part.file_size for part in archive.infolist()), "Unpacked, the file")
            formats.refuse_other_archives(archive)
            return read_sheets(archive, raw)
    except DataError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        problem = "This file is damaged, or is not an xlsx workbook."
        raise DataError(f"{problem} {formats.SAVE}") from error
