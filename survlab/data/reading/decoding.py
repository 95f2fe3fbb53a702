"""Turn the bytes of a text file into text."""

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress

from charset_normalizer import from_bytes

from survlab.data.reading.cells import key
from survlab.errors import DataError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = [f"cp{n}" for n in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 949, 950)]
_CODE_PAGES += ["gbk", "cp874", "mac_roman"]
# What other code pages look like when read as cp1252: a run of accented letters, a letter that
# is rare in western Europe or out of its usual place, or a symbol within a word.
_NOT_WESTERN = re.compile(
    r"[À-ÖØ-öø-ÿ]{4}|\b[À-ÿ]{2,3}\b(?<!çà)|[a-zß-ÿ][À-ÖØ-Þ]|[šžýþðÿŠŽÝÞÐŸƒˆ˜†‡‹›‚¤¦¨¬¯¸¶]"
    r"|[ìò]\w|ù[a-z]|[èÈø][aeiouáí]|õ[^e]|ã[^oe\W]|æ\b|ê\b(?<!cê)|û\b|ñ[^aeiouáéíóú]|[œŒ][^uil]"
    r"|[£¥¹¼½¾][^\W\d]|[^\W\d][£¥¹¼½¾¿¡©]|[^\W\dm]³|³[^\W\d]|[^\W\d]{2}[ºª]|[ÂÃ][\x80-\xbf]"
)


def decode(raw: bytes, encoding: str | None, wanted: Sequence[str]) -> tuple[str, str | None]:
    """The text, and a complaint if its code page is in doubt.

    In that case every doubtful letter is U+FFFD, so that columns without any can still be used.
    `wanted` holds words that the file is known to contain.
    """
    encoding = encoding or next((name for m, name in _MARKS.items() if raw.startswith(m)), None)
    if encoding is None:  # in UTF-16, every other byte of English text is 0
        for name, high in ("utf-16-le", raw[1:2000:2]), ("utf-16-be", raw[:2000:2]):
            if high.count(0) > len(high) / 2 > raw[:2000].count(0) - high.count(0):
                encoding = name
    try:
        return raw.decode(encoding or "utf-8"), None
    except LookupError:
        raise DataError(f"There is no encoding {encoding!r}. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(error.encoding, errors="replace")
        line = len(re.findall(r"\r\n|\r|\n", before)) + 1
    problem = f"The text at line {line} is not {encoding or 'UTF-8'}"
    advice = "Pass encoding=, or save the file as 'CSV UTF-8'."
    if encoding:
        raise DataError(f"{problem}. {advice}")

    as_utf8 = raw.decode("utf-8", errors="replace")
    if len(re.findall("[^\0-\x7f\ufffd]", as_utf8)) >= as_utf8.count("\ufffd"):
        return as_utf8, f"{problem}, although other text is. Retype it. {advice}"
    words = [word for word in dict.fromkeys(re.split(rb'[\0-\x20,;"]', raw)) if not word.isascii()]
    sample = b" ".join(words) + b" "
    readings = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            readings[page] = sample.decode(page)
    if found := _code_page(sample, readings, wanted):
        return raw.decode(found), None
    pages: dict[str, str] = {}  # for each reading of the first doubtful word, the likeliest
    for page, text in readings.items():
        pages.setdefault(text.partition(" ")[0][:30], page)
    shown = [word for word in pages if word.isalpha()] or pages
    examples = ", ".join(f"{word!r} in {pages[word]}" for word in shown)
    return raw.decode("ascii", errors="replace"), (
        f"{problem}, and its code page is unclear: it reads {examples}. {advice}"
    )


def _code_page(sample: bytes, readings: dict[str, str], wanted: Sequence[str]) -> str | None:
    """The code page that the evidence points to, if it points to one."""
    known = [key(word) for word in wanted if not word.isascii()]
    for page in readings if known else ():
        letters = re.findall(r"[^\0-\x7f]+", " ".join(known))
        if all(run in key(readings[page]) for run in letters):
            return page
    if "cp1252" in readings and not _NOT_WESTERN.search(readings["cp1252"]):
        return "cp1252"
    # On a few labels charset-normalizer is often wrong, so it needs a clear winner.
    matches = from_bytes(sample, cp_isolation=list(readings), threshold=0.1)
    if len(matches) == 1 and sum(byte > 127 for byte in sample) >= 8:
        return matches[0].encoding
    ranked = sorted(matches, key=lambda match: -match.coherence)
    scores = [match.coherence for match in ranked] + [0, 0]
    return ranked[0].encoding if scores[0] - scores[1] > 0.25 else None
