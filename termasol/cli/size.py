"""The size command."""

from pathlib import Path
from typing import Annotated

import typer

from sizing.method_names import METHOD_NAMES
from termasol.cli import console, flags
from termasol.cli.flags import Format
from termasol.cli.startup import load_models


def size(
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="PLACE", help='A town or municipality, as "Santiago, CL"; its code; an id.'),
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="LAT,LON", help="A position, south and west negative.")
    ] = None,
    elevation: Annotated[
        float | None, typer.Option(metavar="M", help="The site's height, if you know it.")
    ] = None,
    weather: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A weather file with a full year.")
    ] = None,
    countries: flags.Countries = None,
    scenario: flags.Scenario = "apartments",
    overrides: flags.Overrides = None,
    method: Annotated[
        str | None,
        typer.Option(help=f"{', '.join(METHOD_NAMES)}, or all."),
    ] = None,
    area: Annotated[
        float | None, typer.Option(metavar="M2", help="Rate this area instead of choosing one.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a printable report, with charts.")
    ] = None,
    hourly: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write the simulated year, an hour a row.")
    ] = None,
    lang: flags.Lang = flags.LanguageCode.EN,
    stations: flags.Stations = None,
    units: flags.Units = None,
    utc_offset: flags.UtcOffset = None,
    stamp: flags.Stamp = None,
    columns: flags.Columns = None,
    date_order: flags.DateOrder = None,
    db: flags.Db = None,
    as_format: flags.AsFormat = Format.TABLE,
) -> None:
    """Find the least-cost system for one site. It needs no database, and uses your stations if there is one."""
    load_models()
    from pipelines.jobs.size import size
    from pipelines.messages.language import Language
    from pipelines.publish.report.design_text import DesignText
    from termasol.cli.size_summary import say_design

    place = " ".join(words) if words else None  # so that a name needs no quotes
    given = sum(where is not None for where in (place, at, weather))
    if given > 1 or (given == 0 and scenario == "apartments" and not overrides):
        raise flags.wrong_usage("Give one of PLACE, --at LAT,LON and --weather FILE.")
    found = size(
        place,
        at=at,
        weather=weather,
        country=countries or (),
        scenario=scenario,
        overrides=overrides or (),
        method=method,
        area_m2=area,
        elevation_m=elevation,
        report=report,
        hourly=hourly,
        lang=lang,
        db=db,
        options=flags.reader_options(stations, units, utc_offset, stamp, columns, date_order),
    )
    design_text = DesignText(found, Language(lang))
    if as_format is Format.JSON:
        console.print_json(found)
    else:
        say_design(design_text)
        if report is not None:
            console.say(design_text.say("report.written", path=str(report)))
        if hourly is not None:
            console.say(design_text.say("report.hours_written", path=str(hourly)))
    for warning in design_text.warnings():
        console.warn(warning, design_text.say("report.warning"))
    for remark in design_text.rules_of_thumb():
        console.warn(remark, design_text.say("report.remark"))
