"""Warnings as codes with fields, so that each reader gets them in their own language."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from string import Formatter
from typing import Any, TypedDict

from pipelines.messages.language import Language, chosen_language, message
from pipelines.messages.wording import for_python


class Note(TypedDict):
    """Its sentence is the catalogue's `warnings.CODE`."""

    code: str
    fields: dict[str, Any]


def note(code: str, **fields: Any) -> Note:
    """Keeps the fields that the sentence mentions."""
    mentioned = [name for _, name, _, _ in Formatter().parse(message(f"warnings.{code}")["en"]) if name]
    return Note(code=code, fields={name: fields[name] for name in mentioned})


def _log(warning: Note) -> None:
    say = Language(chosen_language())
    logging.getLogger("termasol").warning("%s: %s", say("report.warning"), for_python(say.note(warning)))


_listeners: ContextVar[tuple[Callable[[Note], None], ...]] = ContextVar("listeners", default=(_log,))


def warn(warning: Note) -> None:
    """For what a job meets on its way. It goes to the logger `termasol`, unless somebody listens."""
    for listener in _listeners.get():
        listener(warning)


@contextmanager
def heard_by(listener: Callable[[Note], None], too: bool = False) -> Iterator[None]:
    """With `too`, whoever was listening still hears."""
    token = _listeners.set((*_listeners.get(), listener) if too else (listener,))
    try:
        yield
    finally:
        _listeners.reset(token)
