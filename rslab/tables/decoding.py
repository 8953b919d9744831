"""Bytes to text, in whichever encoding a spreadsheet or an editor saved them."""

import codecs
import re

from rslab.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"]
_CODE_PAGES += ["cp932", "gbk", "cp949", "cp950"]
_SAMPLE = 1_000_000


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and words for how it was decoded."""
    encoding = encoding or _marked(data)
    if encoding:
        return _strictly(data, encoding), encoding
    if re.search(rb"[\x00-\x08\x0e-\x19]", data[:1000]) and data[:1000].count(0) != 1:
        raise InputError("This is not a text file or an xlsx workbook. Save the table as CSV or xlsx.")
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
    cells = re.split(rb"[,;\t\r\n]+", data[:_SAMPLE])
    words = b" ".join(dict.fromkeys(cell for cell in cells if not cell.isascii()))
    # A few names are too little for statistics to tell Latin code pages apart, so take the commonest.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", words):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    if best is None:
        raise InputError("The file is not UTF-8, and its code page is unclear. Name it with --encoding.")
    return best.encoding
