"""Results to standard output; progress and warnings to standard error. Users' text is never markup."""

import json
import logging
import math
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from decimal import Decimal
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from pipelines.messages import progress
from pipelines.messages.language import Language

language = Language()
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def _printable(text: str) -> str:
    return _CONTROL.sub("?", text)


def speak(chosen: Language) -> None:
    """Everything but JSON and a query's rows is then put into this language."""
    global language
    language = chosen


def _translate_record(record: logging.LogRecord) -> bool:
    record.msg = language.text(str(record.msg))
    return True


logging.getLogger("termasol").addFilter(_translate_record)


def say(text: str = "") -> None:
    print(_printable(language.text(text)))


def warn(text: str, label: str = "Warning") -> None:
    print(_printable(f"{language.text(label)}: {language.text(text)}"), file=sys.stderr)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, Decimal):
        return int(value) if value == value.to_integral_value() else float(value)
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.isoformat() if hasattr(value, "isoformat") else value


def print_json(document: Any) -> None:
    print(json.dumps(_plain(document), ensure_ascii=False, indent=2, default=str))


def print_json_rows(rows: Iterable[dict[str, Any]]) -> None:
    """A JSON list, written as it comes, a row a line."""
    encode, before = json.JSONEncoder(ensure_ascii=False, default=str).encode, "["
    for row in rows:
        sys.stdout.write(f"{before}\n  {encode(_plain(row))}")
        before = ","
    print("[]" if before == "[" else "\n]")


def cell(value: Any) -> str:
    value = _plain(value)
    if value is None:
        return "–"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:.6g}"
    return str(value)


def _in_language(text: str) -> str:
    return language.grouped(text) if re.fullmatch(r"-?\d{1,3}(,\d{3})+", text) else language.text(text)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[Any]], is_data: bool = False) -> None:
    rows, shown = list(rows), str if is_data else _in_language
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, header in enumerate(headers):
        numeric = all(re.fullmatch(r"[-±\d.,%– ]*|never", cell(row[index])) for row in rows)
        table.add_column(
            Text(_printable(shown(header))), justify="right" if numeric else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(_printable(shown(cell(value)))) for value in row))
    Console(width=None if sys.stdout.isatty() else 10_000).print(table)


@contextmanager
def showing_progress() -> Iterator[None]:
    """Bars on a terminal; elsewhere one line for each stage."""
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (
        SpinnerColumn("line"),
        TextColumn("{task.description}"),
        BarColumn(),
        TextColumn("{task.fields[count]}"),
    )
    console = Console(stderr=True)
    bar = Progress(
        *columns, TimeElapsedColumn(), console=console, transient=True, disable=not console.is_terminal
    )
    task, stages = bar.add_task("", total=None, count=""), set()

    def watch(stage: str, done: int, total: int | None) -> None:
        stage = language.text(stage)
        if not console.is_terminal and stage not in stages:
            stages.add(stage)
            print(f"{stage}...", file=sys.stderr, flush=True)
        count = f"{done:,} of {total:,}" if total else f"{done:,}" if done else ""
        bar.update(
            task,
            description=stage,
            completed=done if total else 0,
            total=total or 1,
            count=language.text(count),
        )

    with bar if console.is_terminal else nullcontext(), progress.watched_by(watch):
        yield
