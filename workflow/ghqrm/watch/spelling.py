"""Spells out the symbols that the output's encoding lacks, as ASCII or a Windows code page does."""

import codecs
import io
import sys
import unicodedata

HANDLER = "ghqrm-spelling"
SYMBOLS = {"≥": ">=", "≤": "<=", "±": "+/-", "×": "x", "·": "*", "⋅": "*", "°": "deg", "√": "sqrt"}
SYMBOLS |= {"²": "^2", "³": "^3", "…": "...", "’": "'", "∆": "Delta"} | dict.fromkeys("−–—‑‐", "-")


def spell_missing_symbols() -> None:
    """From now on, in all that this process prints."""
    codecs.register_error(HANDLER, _replaced)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=HANDLER)


def _replaced(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


def _spelt(symbol: str) -> str:
    if symbol in SYMBOLS:
        return SYMBOLS[symbol]
    base = unicodedata.normalize("NFKD", symbol)[0]  # without its accent, and mu for micro
    name = unicodedata.name(base, "")
    if name.startswith(("GREEK SMALL LETTER", "GREEK CAPITAL LETTER")):
        letter = name.split()[-1].replace("LAMDA", "LAMBDA")
        return letter.capitalize() if base.isupper() else letter.lower()
    return base if base.isascii() else symbol.encode("ascii", "backslashreplace").decode()
