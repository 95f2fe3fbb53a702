"""Open a file as text or as a workbook. Any other kind is refused by name."""

import io
import re
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import AnyStr

from survlab.data.reading.cells import Rows
from survlab.data.reading.decoding import decode
from survlab.data.reading.workbooks import read_sheets
from survlab.errors import DataError

MAX_BYTES = 200_000_000
ZIP = b"PK\x03\x04"  # the first bytes of a zip archive, and so of a workbook

_SAVE = "Save it as CSV or as xlsx."
_UNPACK = "Unpack it, and give the file inside."
_PANDAS = "Export it as CSV, or load it with pandas.{} and pass the columns to Lifetimes.".format

# What follows "This file is", by the first bytes of the file.
_BINARY = {
    rb"\xd0\xcf\x11\xe0.*E\0n\0c\0r\0y\0p\0t\0e\0d\0P\0": (
        "a workbook with a password. Save a copy without one."
    ),
    rb"\xd0\xcf\x11\xe0": f"an old xls workbook, or another old Office file. {_SAVE}",
    rb"\$FL[23]@": f"an SPSS file. {_PANDAS('read_spss')}",
    rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01\0": f"a Stata file. {_PANDAS('read_stata')}",
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": f"a SAS file. {_PANDAS('read_sas')}",
    rb"RD[AX][23]\n|X\n\0\0\0[\x02\x03]": (
        "an R data file. Load it in R, and save the table with write.csv."
    ),
    rb"PAR1\x15": f"a Parquet file. {_PANDAS('read_parquet')}",
    rb"ARROW1\0": f"a Feather file. {_PANDAS('read_feather')}",
    rb"SQLite format 3\0": f"an SQLite database. {_PANDAS('read_sql')}",
    rb"MATLAB \d\.\d MAT-file": "a MATLAB file. Save the table with writetable.",
    rb"%PDF-": f"a PDF document. Copy its table into a spreadsheet. {_SAVE}",
    rb"\x1f\x8b": f"compressed with gzip. {_UNPACK}",
    rb"BZh\d1AY&SY": f"compressed with bzip2. {_UNPACK}",
    rb"\xfd7zXZ\0": f"compressed with xz. {_UNPACK}",
    rb"7z\xbc\xaf|Rar!\x1a": f"a 7z or RAR archive. {_UNPACK}",
}
# By a part of the zip archive.
_ZIPPED = {
    "xl/workbook.bin": "a binary workbook (xlsb)",
    "META-INF/manifest.xml": "an OpenDocument file (ods)",
    "Index/Document.iwa": "a file of Apple's Numbers",
    "word/document.xml": "a Word document",
}
# By its text. A title may open with a bracket, so markup must also close with one.
_MARKUP = {
    r"(?i)\{\\rtf": (
        "rich text (RTF). Save it as plain text; in TextEdit, choose Format > Make Plain Text "
        "first."
    ),
    r"(?i)(?=<).{0,2000}?<(html|table|body)\b.*>$": (
        "a web page (HTML). If it was a download, fetch the raw file; if it shows a table, open it "
        "in a spreadsheet and save it as CSV."
    ),
    r"(?i)<\?xml": f"XML. Open it in a spreadsheet. {_SAVE}",
    r'(\[\s*)*(\{\s*"[^"]*"\s*:|\[\s*("[^"]*"|[\d.]+)\s*,).*[]}]$': f"JSON. {_PANDAS('read_json')}",
}


def read_bytes(path: str | PathLike[str]) -> bytes:
    """The bytes of a local file, unless the first of them belong to another program."""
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
    with suppress(zlib.error):  # R saves its data through gzip
        _refuse_kinds(_BINARY, zlib.decompressobj(wbits=31).decompress(raw[:4096], 16))
    _refuse_kinds(_BINARY, raw)
    return raw


def read_text(raw: bytes, encoding: str | None, wanted: Sequence[str]) -> tuple[str, str | None]:
    """As `decode`, but what is not rows of cells is refused."""
    text, doubt = decode(raw, encoding, wanted)
    text = text.lstrip("\ufeff")
    if re.search(r"[\x01-\x08]", text[:2000]):
        raise DataError(f"This file is neither text nor an xlsx workbook. {_SAVE}")
    bare = text.strip()
    _refuse_kinds(_MARKUP, bare[:4000] + bare[4000:][-1:])  # its start and its last character
    return text, doubt


def read_workbook(raw: bytes) -> dict[str, Rows]:
    """The sheets in a zip archive, which must be an ordinary xlsx workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            _refuse_large(sum(part.file_size for part in archive.infolist()), "Unpacked, the file")
            _refuse_other_archives(archive)
            return read_sheets(archive, raw)
    except DataError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise DataError(f"This file is damaged, or is not an xlsx workbook. {_SAVE}") from error


def _refuse_large(size: int, what: str) -> None:
    if size > MAX_BYTES:
        raise DataError(
            f"{what} has {size / 1e6:.1f} MB, and the limit is {MAX_BYTES / 1e6:g} MB. Keep only "
            "the columns you need, or read it with pandas and pass them to Lifetimes."
        )


def _refuse_kinds(kinds: dict[AnyStr, str], content: AnyStr) -> None:
    for pattern, kind in kinds.items():
        if re.match(pattern, content, re.DOTALL):
            raise DataError(f"This file is {kind}")


def _refuse_other_archives(archive: zipfile.ZipFile) -> None:
    parts = archive.namelist()
    for part, kind in _ZIPPED.items():
        if part in parts:
            raise DataError(f"This file is {kind}. {_SAVE}")
    if "[Content_Types].xml" not in parts:
        raise DataError(f"This file is a zip archive, which holds {parts[:3]}. {_UNPACK}")
    if "xl/workbook.xml" in parts and b"purl.oclc.org/ooxml" in archive.read("xl/workbook.xml"):
        advice = "Save it as an ordinary Excel Workbook, or as CSV."
        raise DataError(f"This file is a Strict Open XML workbook. {advice}")
