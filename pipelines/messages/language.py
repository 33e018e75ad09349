"""The message catalogue, and numbers as each language writes them.

`catalogue/TOPIC.toml` holds one table a message, with a text for each language. Its key is `TOPIC.TABLE`.
A long topic goes on in `TOPIC.PART.toml`.
`$COUNTRIES` in a text stands for the names of the countries, with "or" before the last.
"""

import math
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from climate_db.countries import COUNTRIES, TRANSLATED_PLACES
from climate_db.errors import InputError
from pipelines.messages.translation import NO_BREAK, in_spanish

LANGUAGES = ("en", "es")
_ENGLISH_FIELDS = ("cause", "found", "remarks", "text")  # of notes; they hold a reader's or a rule's words
_FOLDER = files("pipelines.messages") / "catalogue"


@cache
def _topic(topic: str) -> dict[str, dict[str, str]]:
    """Each is read when it is first needed, since a short command needs few."""
    messages = {
        f"{topic}.{key}": texts
        for entry in _FOLDER.iterdir()
        if entry.name.partition(".")[0] == topic and entry.name.endswith(".toml")
        for key, texts in tomllib.loads(entry.read_text(encoding="utf-8")).items()
    }
    if topic == "common":
        messages |= {f"common.country_{code}": country.name for code, country in COUNTRIES.items()}
    word_or = (messages if topic == "common" else _topic("common"))["common.or"]
    for code in LANGUAGES:
        *names, last = (country.name[code] for country in COUNTRIES.values())
        listed = f"{', '.join(names)} {word_or[code]} {last}"
        for texts in messages.values():
            if "$COUNTRIES" in texts.get(code, ""):
                texts[code] = texts[code].replace("$COUNTRIES", listed)
    return messages


def message(key: str) -> dict[str, str]:
    """Its text in each language."""
    return _topic(key.partition(".")[0])[key]


@cache
def catalogue() -> dict[str, dict[str, str]]:
    topics = dict.fromkeys(entry.name.partition(".")[0] for entry in _FOLDER.iterdir())
    return {key: texts for topic in topics for key, texts in _topic(topic).items()}


@dataclass(frozen=True)
class _Number:
    """Takes Python's format codes, and then the language's grouping, minus and per cent sign."""

    value: float
    language: "Language"

    def __format__(self, form: str) -> str:
        text = self.language.grouped(format(self.value, form))
        if text.startswith("-"):
            text = "−" * any(digit in text for digit in "123456789") + text[1:]
        return text.replace("%", self.language("report.per_cent"))


@dataclass(frozen=True)
class Language:
    """`say = Language("es")`, then `say("maps.title", country=…)`. A message may format a number: `{area_m2:,.1f}`."""

    code: str = "en"

    def __post_init__(self) -> None:
        if self.code not in LANGUAGES:
            raise InputError(f"--lang {self.code} is not known. Choose from {', '.join(LANGUAGES)}.")

    def __call__(self, key: str, /, **fields: Any) -> str:
        local = {
            name: _Number(each, self) if isinstance(each, int | float) else each
            for name, each in fields.items()
        }
        return message(key)[self.code].format(**local)

    def knows(self, key: str) -> bool:
        return key in _topic(key.partition(".")[0])

    def term(self, prefix: str, name: str | None) -> str:
        """The message `prefix + name`, or the name as it is if it is a user's own."""
        return self(f"{prefix}{name}") if self.knows(f"{prefix}{name}") else name or ""

    def note(self, note: Mapping[str, Any], **instead: Any) -> str:
        fields = {
            name: self.text(each) if name in _ENGLISH_FIELDS else each
            for name, each in note["fields"].items()
        }
        return self(f"warnings.{note['code']}", **fields | instead)

    def text(self, english: str) -> str:
        """A message that the code wrote in English."""
        return in_spanish(english) if self.code == "es" else english

    def grouped(self, number: str) -> str:
        """Chile writes 1.234,5 and Mexico 1,234.5, so Spanish groups by a space, which both read rightly."""
        return number.replace(",", NO_BREAK) if self.code == "es" else number

    def figure(self, value: float | None, form: str = ",.0f") -> str:
        return "–" if value is None else format(_Number(value, self), form)

    def number(self, value: float, decimals: int = 0) -> str:
        return self.figure(value, f",.{decimals}f")

    def rounded(self, value: float, digits: int = 3, least_decimals: int = 0) -> str:
        """To some significant digits, but every whole unit, with no needless zeros at the end of the decimals."""
        decimals = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
        needed = len(f"{value:.{decimals}f}".partition(".")[2].rstrip("0"))
        return self.number(value, max(needed, least_decimals))

    def counted(self, key: str, count: float) -> str:
        return self(f"{key}_one" if count == 1 else f"{key}_many", count=self.rounded(count, 4))

    def month(self, number: int, short: bool = False) -> str:
        return self("common.months_short" if short else "common.months").split()[number - 1]

    def places(self, text: str) -> str:
        """A name, or labels like `Havana, La Habana, CU; …`, with the names that GeoNames gives in English."""
        for names in TRANSLATED_PLACES.values():
            text = re.sub(rf"(^|; ){names['en']}(?=,|$)", rf"\g<1>{names[self.code]}", text)
        return text


def chosen_language() -> str:
    """That of TERMASOL_LANG, which may be written like es_MX; else English."""
    asked = os.environ.get("TERMASOL_LANG", "").strip() or LANGUAGES[0]
    if (code := re.split("[-_.]", asked.lower())[0]) not in LANGUAGES:
        raise InputError(f"TERMASOL_LANG is {asked}, which is not known. Choose from {', '.join(LANGUAGES)}.")
    return code


def capital(text: str) -> str:
    """Unlike `str.capitalize`, it leaves LPG as it is."""
    return text[:1].upper() + text[1:]
