"""Text from bytes, however an editor, a spreadsheet or a solver saved them."""

import codecs
from pathlib import Path

from ghqrm.language.limits import MEGABYTE

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
WINDOWS_WESTERN = "cp1252"
DOS_END_OF_FILE = "\x1a"
INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"
WIDE_SPACES = "\u00a0\u2009\u202f\u3000"


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content. Raises ValueError with the cause."""
    try:
        if path.exists() and not path.is_file():
            raise ValueError("it is not a file")
        if (size := path.stat().st_size) > limit:
            raise ValueError(
                f"it has {size / MEGABYTE:,.1f} MB; the limit is {limit / MEGABYTE:,.0f} MB"
            )
        return path.read_bytes()
    except OSError as error:
        raise ValueError(f"it cannot be read: {error.strerror}") from None


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark or the pattern of zero bytes says so."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def unicode_encoding(data: bytes) -> str | None:
    """None for a legacy code page, which the bytes alone cannot name."""
    if encoding := wide_encoding(data):
        return encoding
    if data.isascii() or data.startswith(codecs.BOM_UTF8):
        return "utf-8"
    # A stray byte, pasted from elsewhere, should not garble the rest of a UTF-8 file.
    readable = data.decode("utf-8", errors="ignore")
    stray = len(data) - len(readable.encode())
    beyond_ascii = len(readable) - len(readable.encode("ascii", errors="ignore"))
    return "utf-8" if beyond_ascii > 2 * stray else None


def tidy(text: str) -> str:
    """Without the characters that come along, unseen, from a web page or a word processor."""
    for character in INVISIBLE + WIDE_SPACES:
        text = text.replace(character, " " if character in WIDE_SPACES else "")
    return text


def decode(data: bytes, code_page: str = WINDOWS_WESTERN) -> str:
    """Text with plain spaces and line ends. `code_page` serves if the bytes are not Unicode."""
    text = data.decode(unicode_encoding(data) or code_page, errors="replace")
    text = tidy(text.rstrip("\0" + DOS_END_OF_FILE))
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
