"""Recognize the kinds of file that are not read, so as to name them."""

import re
import zipfile
import zlib
from contextlib import suppress
from typing import NoReturn

from survlab.errors import DataError

SAVE = "Save it as CSV or as xlsx."
_UNPACK = "Unpack it, and give the file inside."
_PANDAS = "Export it as CSV, or load it with pandas.{} and pass the columns to Lifetimes."
_R = "an R data file", "Load it in R, and save the table with write.csv."

# By their first bytes.
_BINARY = {
    rb"\xd0\xcf\x11\xe0.*E\0n\0c\0r\0y\0p\0t\0e\0d\0P\0": (
        "a workbook with a password",
        "Save a copy without one.",
    ),
    rb"\xd0\xcf\x11\xe0": ("an old xls workbook, or another old Office file", SAVE),
    rb"\$FL[23]@": ("an SPSS file", _PANDAS.format("read_spss")),
    rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01\0": ("a Stata file", _PANDAS.format("read_stata")),
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": ("a SAS file", _PANDAS.format("read_sas")),
    rb"RD[AX][23]\n|X\n\0\0\0[\x02\x03]": _R,
    rb"PAR1\x15": ("a Parquet file", _PANDAS.format("read_parquet")),
    rb"ARROW1\0": ("a Feather file", _PANDAS.format("read_feather")),
    rb"SQLite format 3\0": ("an SQLite database", _PANDAS.format("read_sql")),
    rb"MATLAB \d\.\d MAT-file": ("a MATLAB file", "Save the table with writetable."),
    rb"%PDF-": ("a PDF document", "Copy its table into a spreadsheet. " + SAVE),
    rb"\x1f\x8b": ("compressed with gzip", _UNPACK),
    rb"BZh\d1AY&SY": ("compressed with bzip2", _UNPACK),
    rb"\xfd7zXZ\0": ("compressed with xz", _UNPACK),
    rb"7z\xbc\xaf|Rar!\x1a": ("a 7z or RAR archive", _UNPACK),
}
# By a part of the zip archive.
_ZIPPED = {
    "xl/workbook.bin": "a binary workbook (xlsb)",
    "META-INF/manifest.xml": "an OpenDocument file (ods)",
    "Index/Document.iwa": "a file of Apple's Numbers",
    "word/document.xml": "a Word document",
}
# By their text. A title may open with a bracket, so markup must also close with one.
_MARKUP = {
    r"\{\\rtf": (
        "rich text (RTF)",
        "Save it as plain text; in TextEdit, choose Format > Make Plain Text first.",
    ),
    r"(?=<).{0,2000}?<(html|table|body)\b.*>$": (
        "a web page (HTML)",
        "If it was a download, fetch the raw file; if it shows a table, open it in a spreadsheet "
        "and save it as CSV.",
    ),
    r"<\?xml": ("XML", "Open it in a spreadsheet. " + SAVE),
    r'(\[\s*)*(\{\s*"[^"]*"\s*:|\[\s*("[^"]*"|[\d.]+)\s*,).*[]}]$': (
        "JSON",
        _PANDAS.format("read_json"),
    ),
}


def refuse_binary(raw: bytes) -> None:
    """Stop at a file whose first bytes belong to another program."""
    starts = [raw]
    with suppress(zlib.error):  # R saves its data through gzip
        starts.insert(0, zlib.decompressobj(wbits=31).decompress(raw[:4096], 16))
    for start in starts:
        for pattern, kind in _BINARY.items():
            if re.match(pattern, start, re.DOTALL):
                _refuse(*kind)


def refuse_other_archives(archive: zipfile.ZipFile) -> None:
    """Stop at a zip archive that is not an ordinary xlsx workbook."""
    parts = archive.namelist()
    for part, kind in _ZIPPED.items():
        if part in parts:
            _refuse(kind, SAVE)
    if "[Content_Types].xml" not in parts:
        _refuse(f"a zip archive, which holds {parts[:3]}", _UNPACK)
    if "xl/workbook.xml" in parts and b"purl.oclc.org/ooxml" in archive.read("xl/workbook.xml"):
        _refuse("a Strict Open XML workbook", "Save it as an ordinary Excel Workbook, or as CSV.")


def refuse_other_text(text: str) -> None:
    """Stop at what was decoded as text but is not rows of cells."""
    if re.search(r"[\x01-\x08]", text[:2000]):
        _refuse("neither text nor an xlsx workbook", SAVE)
    text = text.strip()
    for pattern, kind in _MARKUP.items():
        if re.match(pattern, text[:4000] + text[4000:][-1:], re.DOTALL | re.IGNORECASE):
            _refuse(*kind)


def _refuse(kind: str, advice: str) -> NoReturn:
    raise DataError(f"This file is {kind}. {advice}")
