"""Bytes to text, in whichever encoding a spreadsheet or an editor saved them."""

import codecs
import locale
import os
import re

from rslab.errors import InputError
from rslab.tables.table import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"]
# The everyday characters of each East Asian code page: signs, kana, hangul and first-level hanzi.
_EVERYDAY = {
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "gbk": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp949": rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa2\xa4-\xc6].",
}
_LANGUAGES = {
    "cp932": "Japanese",
    "gbk": "simplified Chinese",
    "cp949": "Korean",
    "cp950": "traditional Chinese",
}
_LOCALES = {"ja": "cp932", "ko": "cp949", "zh_TW": "cp950", "zh_HK": "cp950", "zh": "gbk"}
_SAMPLE = 1_000_000
_ON_WINDOWS = os.name == "nt"


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and words for how it was decoded."""
    encoding = encoding or _marked(data)
    if encoding:
        return _strictly(data, encoding), encoding
    if re.search(rb"[\x00-\x08\x0e-\x19]", data[:1000]) and data[:1000].count(0) != 1:
        raise InputError("This is not a text file or a workbook. Save the table as CSV or xlsx.")
    try:
        return data.decode("utf-8-sig"), "UTF-8"
    except UnicodeDecodeError:
        page = "UTF-8" if _mostly_utf8(data) else _code_page(data)
    return _strictly(data, page), f"{page}, a guess: if names look wrong, give --encoding"


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Digits in UTF-16 have a zero in every other byte, which gives it away without a mark.
    even, odd = data[0:2000:2], data[1:2000:2]
    for zeros, letters, encoding in ((odd, even, "UTF-16-LE"), (even, odd, "UTF-16-BE")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 20:
            return encoding
    return None


def _strictly(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"Row {row} is not valid {encoding}. Name the encoding with --encoding.") from None
    except (LookupError, ValueError):
        raise InputError(f"Unknown encoding {encoding!r}. Try utf-8, utf-16 or cp1252.") from None


def _mostly_utf8(data: bytes) -> bool:
    text = data[:_SAMPLE].decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return data.startswith(codecs.BOM_UTF8) or len(re.findall(r"[^\x00-\x7f]", text)) - broken > 2 * broken


def _code_page(data: bytes) -> str:
    sample = data if len(data) <= _SAMPLE else data[:_SAMPLE].rpartition(b"\n")[0]
    cells = list(dict.fromkeys(c for c in re.split(rb"[,;\t\r\n]+", sample) if not c.isascii()))
    if pages := [page for page in _EVERYDAY if _is_everyday(cells[:1000], page)]:
        return _east_asian(pages, cells)
    words = b" ".join(cells)
    # A few names are too little for statistics to tell Latin code pages apart, so take the commonest.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", words):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(words, cp_isolation=[*_CODE_PAGES, *_EVERYDAY]).best()
    page = best and codecs.lookup(best.encoding).name
    if page in _EVERYDAY and len(words) < 200:
        # Rare characters in a few names: statistics would favour Korean, which decodes almost anything.
        return _east_asian(
            [page for page in _EVERYDAY if "\ufffd" not in words.decode(page, "replace")], cells
        )
    if not page:
        raise InputError("The file is not UTF-8, and its code page is unclear. Name it with --encoding.")
    return page


def _is_everyday(cells: list[bytes], page: str) -> bool:
    """Whether the cells are ordinary words in this code page, and not Latin letters that happen to fit."""
    try:
        text = " ".join(cell.decode(page) for cell in cells)
        codes = [letter.encode(page) for letter in text if not letter.isascii()]
    except UnicodeError:
        return False
    everyday = sum(re.fullmatch(_EVERYDAY[page], code, re.DOTALL) is not None for code in codes)
    alone = all(min(code) > 0x7F for code in codes) and not re.search(
        r"[a-zA-Z]{2}[^ -~]|[^ -~][a-zA-Z]{2}", text
    )
    return 0 < 0.9 * len(codes) <= everyday and (alone or re.search(r"[^ -~]{2}", text) is not None)


def _east_asian(pages: list[str], cells: list[bytes]) -> str:
    own = _locale_page()
    if own in pages or len(pages) == 1:
        return own if own in pages else pages[0]
    # Hangul fills only the start of the rows that Chinese uses, so Chinese of any length strays beyond it.
    if (
        "cp949" in pages
        and len({c for cell in cells for c in cell.decode("cp949") if "가" <= c <= "힣"}) >= 12
    ):
        return "cp949"
    samples = (
        f"{quoted(cells[0].decode(page))} with --encoding {page} ({_LANGUAGES[page]})" for page in pages
    )
    raise InputError(
        f"The file is not UTF-8, and its names are too short to tell the language: {', or '.join(samples)}."
    )


def _locale_page() -> str:
    """The code page of the user's language, if it is one of the four."""
    if _ON_WINDOWS:
        return codecs.lookup(locale.getencoding()).name
    name = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_CTYPE", "LANG"))), "")
    return next((page for start, page in _LOCALES.items() if re.match(rf"{start}(?![a-z])", name)), "")
