"""The commands for station files: inspect, ingest and forget."""

import os
from dataclasses import asdict
from itertools import accumulate, islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from termasol.cli import console, flags
from termasol.cli.flags import Format

if TYPE_CHECKING:
    from pipelines.jobs.ingest import Holdings, Ingestion

FILES_LISTED = 40
ALIKE_NAMED = 5  # of the files with one message
MANY_FILES = 50
_NEXT = "Next, `termasol build` updates the climate; `termasol run` also the sizing and the maps."


def inspect(
    file: Annotated[Path, typer.Argument(help="A station file, or a zip or folder of them.")],
    stations: flags.Stations = None,
    units: flags.Units = None,
    utc_offset: flags.UtcOffset = None,
    stamp: flags.Stamp = None,
    columns: flags.Columns = None,
    date_order: flags.DateOrder = None,
    db: Annotated[Path | None, typer.Option(hidden=True)] = None,
    as_format: flags.AsFormat = Format.TABLE,
) -> None:
    """Show what a file holds, with no database and before any quality rule."""
    from pipelines.jobs import ingest

    found = ingest.inspect(
        file, flags.reader_options(stations, units, utc_offset, stamp, columns, date_order)
    )
    for note in found["notes"]:
        console.warn(note, "Note")
    if as_format is Format.JSON:
        console.print_json(found)
        return
    console.say(f"Format: {found['format']}")
    for station in found["stations"]:
        console.say()
        told = [(key, console.cell(value)) for key, value in station.items() if value is not None]
        console.print_table(["Station", str(station["station_name"] or "")], told)


def explain_files(files: "Ingestion") -> None:
    """Every refusal; and notes and files passed over, up to a screenful each."""
    for label, records in (
        ("Note", files.ingested),
        ("Passed over", files.skipped),
    ):
        paths_by_message: dict[str, list[str]] = {}
        for record in records:
            if record.message:
                paths_by_message.setdefault(record.message, []).append(_short(record.path))
        noted = list(paths_by_message.items())
        for message, paths in noted[:FILES_LISTED]:
            more = f" and {len(paths) - ALIKE_NAMED:,} more" if len(paths) > ALIKE_NAMED else ""
            console.warn(f"{', '.join(paths[:ALIKE_NAMED])}{more}: {message}", label)
        if unlisted := sum(len(paths) for _, paths in noted[FILES_LISTED:]):
            console.warn(f"{unlisted:,} more files; see the view ingested_files.", label)
    for record in files.refused:
        console.warn(str(record.message), "Refused")


def _short(path: str) -> str:
    return str(Path(path).relative_to(Path.cwd())) if Path(path).is_relative_to(Path.cwd()) else path


def files_document(files: "Ingestion", holdings: "Holdings") -> dict[str, Any]:
    return {"files": asdict(files), **asdict(holdings)}


def _are_many(paths: list[Path]) -> bool:
    counts = accumulate(len(names) for path in paths for _, _, names in os.walk(path))
    return len(paths) > MANY_FILES or any(count > MANY_FILES for count in islice(counts, MANY_FILES))


def ingest(
    paths: Annotated[list[Path], typer.Argument(help="Files, folders and zips.")],
    stations: flags.Stations = None,
    units: flags.Units = None,
    utc_offset: flags.UtcOffset = None,
    stamp: flags.Stamp = None,
    columns: flags.Columns = None,
    date_order: flags.DateOrder = None,
    db: flags.Db = None,
    as_format: flags.AsFormat = Format.TABLE,
) -> None:
    """Read station files into the database and check them."""
    from pipelines.bulk.spread import local_workers

    with local_workers() as workers, console.showing_progress():
        if _are_many(paths):  # it loads while this process does
            workers.start("pipelines.jobs.ingest")
        from pipelines.jobs import ingest

        options = flags.reader_options(stations, units, utc_offset, stamp, columns, date_order)
        files, holdings = ingest.ingest(paths, db, options)
    explain_files(files)
    if as_format is Format.JSON:
        console.print_json(files_document(files, holdings))
    else:
        console.say("\n".join(files.summary() + holdings.summary()))
        if files.ingested:
            console.say("`termasol qc` lists the faults found, and any station that seems misplaced.")
            console.say(_NEXT)
    raise typer.Exit(1 if files.refused else 0)


def forget(
    files: Annotated[list[Path], typer.Argument(help="Files, folders or zips, as ingested; or file ids.")],
    db: flags.Db = None,
    as_format: flags.AsFormat = Format.TABLE,
) -> None:
    """Take files' values out of the database, and bring back what they had overridden."""
    from pipelines.jobs import ingest

    with console.showing_progress():
        forgotten = ingest.forget(files, db)
    if as_format is Format.JSON:
        console.print_json({"forgotten": forgotten})
        return
    for path in forgotten:
        console.say(f"Forgot {path}")
    console.say(_NEXT)
