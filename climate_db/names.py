"""Comparing names as people type them."""

import re
import unicodedata

_USUAL_ACCENTS = re.compile("[\u0300-\u0328]")
_PUNCTUATION = re.compile(r"[\W_]+")


def fold(text: str) -> str:
    """Lower case, no accents, and single spaces for all punctuation: `Viña-del  Mar` is `vina del mar`."""
    if not text.isascii():
        text = _USUAL_ACCENTS.sub("", unicodedata.normalize("NFKD", text))
    if not text.isascii():
        text = "".join(c for c in text if not unicodedata.combining(c))
    return _PUNCTUATION.sub(" ", text.casefold()).strip()
