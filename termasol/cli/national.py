"""The commands for whole countries: run, example and build."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pipelines.messages.language import Language
from pipelines.publish import DEFAULT_FOLDER
from termasol.cli import console, flags
from termasol.cli.files import explain_files, files_document
from termasol.cli.flags import Format
from termasol.cli.startup import load_models

if TYPE_CHECKING:
    from pipelines.jobs.run import Run


def _doubts(done: "Run", say: Language) -> list[str]:
    """Each once, though several scenarios share the climate that it may be about."""
    lines = (
        f"{count:,} localities are marked {caveat}. "
        + say(
            f"warnings.{caveat}" + "-many" * (caveat == "kit-frost"),
            escalation=each.definition.economics.fuel_escalation,
            remarks=" ".join(each.definition.kits.remarks),
        )
        for each in done.scenarios
        for caveat, count in each.sized.caveats.items()
    )
    return list(dict.fromkeys(lines))


def _document(done: "Run", later_warnings: list[str]) -> dict[str, Any]:
    scenarios = [
        {"scenario": each.scenario, **asdict(each.sized), "prices": each.prices, "folder": each.folder}
        for each in done.scenarios
    ]
    return {
        **files_document(done.files, done.holdings),
        **scenarios[0],
        "scenarios": scenarios,
        "warnings": [*map(Language().note, done.warnings), *later_warnings],
        "coded_warnings": done.warnings,
        "outputs": done.published.files,
        "db": done.db,
    }


def _report(done: "Run", as_format: Format) -> None:
    explain_files(done.files)
    warnings = [
        *_doubts(done, Language() if as_format is Format.JSON else console.language),
        *done.published.warnings,
    ]
    for warning in warnings:
        console.warn(warning)
    if as_format is Format.JSON:
        console.print_json(_document(done, warnings))
    else:
        console.say("\n".join(done.summary()))


def run(
    paths: Annotated[
        list[Path] | None, typer.Argument(help="Station files, folders and zips, if any.")
    ] = None,
    countries: flags.Countries = None,
    scenarios: Annotated[
        list[str] | None,
        typer.Option(
            "--scenario",
            metavar="NAME|FILE",
            help=f"{flags.SCENARIO_HELP} It may be repeated; apartments by default.",
        ),
    ] = None,
    overrides: flags.Overrides = None,
    sweeps: Annotated[
        list[str] | None,
        typer.Option(
            "--sweep", metavar="KEY=a,b,c", help="One scenario for each value: demand.people=2,4,6."
        ),
    ] = None,
    localities: flags.Localities = None,
    out: flags.Out = Path(DEFAULT_FOLDER),
    lang: flags.Lang = flags.LanguageCode.EN,
    dask: Annotated[
        str | None,
        typer.Option(metavar="local|ADDRESS", help="Read, check, size and draw on a Dask cluster."),
    ] = None,
    stations: flags.Stations = None,
    units: flags.Units = None,
    utc_offset: flags.UtcOffset = None,
    stamp: flags.Stamp = None,
    columns: flags.Columns = None,
    date_order: flags.DateOrder = None,
    db: flags.Db = None,
    as_format: flags.AsFormat = Format.TABLE,
) -> None:
    """The main job: ingest, check, build the climate, size every locality, draw the maps."""
    from pipelines.flows.prefect_server import started_early

    with started_early(), console.showing_progress():
        load_models()
        from pipelines.flows.run import run

        options = flags.reader_options(stations, units, utc_offset, stamp, columns, date_order)
        done = run(
            paths or (),
            countries=countries or (),
            scenario=scenarios or "apartments",
            sweep=sweeps or (),
            overrides=overrides or (),
            localities=localities,
            out=out,
            db=db,
            options=options,
            lang=lang.value,
            dask=dask,
        )
    _report(done, as_format)
    raise typer.Exit(1 if done.files.refused else 0)


def example(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new folder.")],
    countries: flags.Countries = None,
    lang: flags.Lang = flags.LanguageCode.EN,
    as_format: flags.AsFormat = Format.TABLE,
) -> None:
    """See the whole pipeline on a few synthetic stations with planted faults."""
    from pipelines.flows.prefect_server import started_early

    with started_early(), console.showing_progress():
        from pipelines.flows.example import example

        done = example(folder, countries=countries or (), lang=lang.value)
    _report(done, as_format)
    if as_format is Format.TABLE:
        console.say(Language(lang)("example.next", index=str(done.published.files[-1]), folder=str(folder)))


def build(
    countries: flags.Countries = None,
    localities: flags.Localities = None,
    db: flags.Db = None,
    as_format: flags.AsFormat = Format.TABLE,
) -> None:
    """Build the monthly climate and typical days of stations and localities."""
    from pipelines.jobs.build import build

    with console.showing_progress():
        built = build(countries or (), db, localities)
    if as_format is Format.JSON:
        console.print_json({"localities": built})
    else:
        console.say(f"Built the climate of {built:,} localities.")
