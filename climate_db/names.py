"""Comparing names as people type them."""

import re
import unicodedata

_USUAL_ACCENTS = re.compile("[\u0300-\u0328]")
_PUNCTUATION = re.compile(r"[\W_]+")
_ASCII_FOLDED = bytes(code if bytes([code]).isalnum() else ord(" ") for code in range(256)).lower()


def fold(text: str) -> str:
    """Lower case, no accents, and single spaces for all punctuation: `Viña-del  Mar` is `vina del mar`."""
    if not text.isascii():
        text = _USUAL_ACCENTS.sub("", unicodedata.normalize("NFKD", text))
    if text.isascii():  # the same result, sooner
        return " ".join(text.encode().translate(_ASCII_FOLDED).decode().split())
    text = "".join(c for c in text if not unicodedata.combining(c))
    return _PUNCTUATION.sub(" ", text.casefold()).strip()
