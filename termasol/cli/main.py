"""The `termasol` command. Each command imports its machinery only when it runs, so that help is quick."""

import io
import os
import sys
from importlib.metadata import version
from typing import Annotated, Any

import typer

from pipelines.messages.language import LANGUAGES, Language, chosen_language
from pipelines.messages.notes import heard_by
from termasol.cli import (
    collector,
    console,
    files,
    flags,
    maps,
    markets,
    national,
    quality,
    refresh,
    serve,
    size,
    sql,
)
from termasol.cli.startup import tune_process
from termasol.cli.stopping import stopping_cleanly

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
_GROUPS: dict[str, dict[str, Any]] = {
    "Start here": {"example": national.example, "run": national.run, "serve": serve.serve},
    "Size a heater": {"size": size.size, "markets": markets.markets},
    "Bring in station data": {
        "inspect": files.inspect,
        "ingest": files.ingest,
        "forget": files.forget,
        "refresh": refresh.refresh,
        "schedule": refresh.schedule,
    },
    "Check the climate": {
        "qc": quality.qc,
        "compare": quality.compare,
        "validate": quality.validate,
        "build": national.build,
    },
    "Publish and query": {"map": maps.draw_maps, "sql": sql.sql, "export": sql.export},
}
for _group, _commands in _GROUPS.items():
    for _name, _command in _commands.items():
        _kind = refresh.ListingNetworks if _name in ("refresh", "schedule") else None
        app.command(_name, cls=_kind, rich_help_panel=_group)(_command)
app.add_typer(collector.app, name="collector", rich_help_panel="Size a heater")


def _print_version(wanted: bool) -> None:
    if wanted:
        console.say(f"termasol {version('termasol')}")
        raise typer.Exit


@app.callback()
def termasol(
    debug: Annotated[bool, typer.Option("--debug", help="Show tracebacks. It may stand anywhere.")] = False,
    lang: Annotated[
        flags.LanguageCode | None,
        typer.Option(help="English or Spanish; else TERMASOL_LANG. It may stand anywhere."),
    ] = None,
    show_version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Weather-station files in, the least-cost solar water heater for every locality out."""


def _arguments(command: Any) -> tuple[list[str], str | None]:
    """What Typer cannot declare: `--debug` and `--lang` may stand anywhere, and `--plot` needs no file name.

    Also the language, if one was chosen.
    """
    given, arguments = [argument for argument in sys.argv[1:] if argument != "--debug"], list[str]()
    lang = chosen_language() if os.environ.get("TERMASOL_LANG") else None
    words = iter(enumerate(given))
    for index, argument in words:
        flag, _, value = argument.partition("=")
        if flag == "--lang" and (value or "".join(given[index + 1 : index + 2])) in LANGUAGES:
            lang = value or next(words)[1]
            continue
        bare = argument == "--plot" and (index + 1 == len(given) or given[index + 1].startswith("--"))
        arguments.append(f"--plot={arguments[0]}.png" if bare and arguments else argument)
    depth = 0
    while arguments[depth:] and arguments[depth] in getattr(command, "commands", {}):
        command, depth = command.commands[arguments[depth]], depth + 1
    if lang and depth and any(parameter.name == "lang" for parameter in command.params):
        arguments.insert(depth, f"--lang={lang}")
    return arguments, lang


def main() -> None:
    tune_process()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a pipe on Windows would otherwise take a legacy code page
            stream.reconfigure(encoding="utf-8", errors="replace")
    with (
        stopping_cleanly(debug="--debug" in sys.argv),
        heard_by(lambda note: console.warn(console.language.note(note))),
    ):
        command = typer.main.get_command(app)
        console.speak(Language())
        arguments, lang = _arguments(command)
        console.speak(Language(lang or "en"))
        if "--help" in arguments or arguments in ([], ["collector"]):
            from termasol.cli.help_text import reword  # Typer's help is slow to import

            reword(command, console.language)
        command(arguments, prog_name="termasol")
