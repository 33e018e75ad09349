"""One country's maps and tables, as files. Matplotlib is imported only if a picture is drawn."""

import pickle
import tempfile
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from climate_db.whole_files import whole_file
from pipelines.publish import area_tables
from pipelines.publish.exports import write_geojson, write_results_csv
from pipelines.publish.index import Summary
from pipelines.publish.maps import captions
from pipelines.publish.maps.areas import Areas
from pipelines.publish.maps.headlines import headlines, paying_percent
from pipelines.publish.maps.national_map import NationalMap
from pipelines.publish.maps.page import render_page
from pipelines.publish.workbook import write_workbook

OVERVIEW_DPI = 200  # the sheet is for the screen; its SVG and PDF print at any size


def _path(chart: NationalMap, folder: Path, name: str) -> Path:
    return folder / f"{chart.country.lower()}-{name}"


def _csv(chart: NationalMap, table: pd.DataFrame, path: Path) -> Path:
    with whole_file(path) as scratch:
        write_results_csv(
            table, scratch, currency=chart.places.currency, prices=" ".join(captions.all_prices(chart))
        )
    return path


def _geojson(chart: NationalMap, table: pd.DataFrame, path: Path, areas: Areas | None = None) -> Path:
    about = {
        "scenario": chart.scenario,
        "description": " ".join(captions.synthetic(chart) + captions.systems(chart)),
        "credit": captions.credit(chart, outlines=areas is not None),
        "currency": chart.places.currency,
        "prices": " ".join(captions.all_prices(chart)),
    }
    if areas is not None and not areas.outlined.all():
        about["note"] = " ".join(captions.outline_notes(chart, areas))
    with whole_file(path) as scratch:
        write_geojson(
            table.assign(currency=about["currency"]), about, scratch, areas.outlines if areas else None
        )
    return path


def _map_stem(chart: NationalMap, long_names: bool) -> str:
    return "map" + f"{chart.view.long_name}-{chart.say.code}" * long_names


def write_picture(chart: NationalMap, folder: Path, kinds: list[str], long_names: bool) -> list[Path]:
    from pipelines.publish.maps.picture import write_pictures

    paths = [_path(chart, folder, f"{_map_stem(chart, long_names)}.{kind}") for kind in kinds]
    write_pictures(chart, paths)
    return paths


def write_page(chart: NationalMap, folder: Path, long_names: bool) -> list[Path]:
    with whole_file(path := _path(chart, folder, f"{_map_stem(chart, long_names)}.html")) as scratch:
        scratch.write_text(render_page(chart), encoding="utf-8")
    return [path]


def write_overview(chart: NationalMap, folder: Path, kinds: list[str]) -> list[Path]:
    from pipelines.publish.maps.overview import compose_overview
    from pipelines.publish.maps.picture import write_pictures

    paths = [_path(chart, folder, f"overview.{kind}") for kind in kinds]
    write_pictures(chart, paths, compose_overview, OVERVIEW_DPI)
    return paths


def write_tables(chart: NationalMap, folder: Path) -> list[Path]:
    """The scenario's results; for a comparison, those of both scenarios side by side."""
    if chart.baseline:
        return [_csv(chart, area_tables.differences(chart), _path(chart, folder, "difference.csv"))]
    return [
        _csv(chart, chart.places.table, _path(chart, folder, "sizing.csv")),
        _geojson(chart, chart.places.table, _path(chart, folder, "sizing.geojson")),
    ]


def write_sheets(chart: NationalMap, folder: Path) -> list[Path]:
    """The workbook, and the cells of any grid. A comparison has neither."""
    if chart.baseline:
        return []
    with whole_file(workbook := _path(chart, folder, "sizing.xlsx")) as scratch:
        write_workbook(chart, scratch)
    if not chart.cells:
        return [workbook]
    cells = chart.cells.table.assign(cell_deg=chart.cells.size_deg)
    return [workbook, _csv(chart, cells, _path(chart, folder, "grid.csv"))]


def write_municipalities(chart: NationalMap, folder: Path, results: pd.DataFrame) -> list[Path]:
    """`results` are the rows of `municipal_results`. Provinces that are drawn in their place are written too."""
    written = []
    for areas in filter(None, (chart.municipalities, chart.provinces)):
        own = (
            area_tables.means(chart, areas)
            if areas.kind == "provinces"
            else area_tables.in_order(results, areas)
        )
        table = area_tables.with_mapped_value(chart, areas, own)
        written.append(_csv(chart, table, _path(chart, folder, f"{areas.kind}.csv")))
        written.append(_geojson(chart, table, _path(chart, folder, f"{areas.kind}.geojson"), areas))
    return written


class Part(NamedTuple):
    """Some of a map's files. With no folder, as on another machine, their contents are sent back."""

    write: Callable[[NationalMap, Path], list[Path]]
    chart: NationalMap
    folder: Path | None
    # The chart fills its caches while one part is drawn, so it cannot be pickled then for another.
    pickled_chart: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self.write, self.folder, self.pickled_chart)


# A worker's next part is usually of the same map, whose areas are then at hand.
_chart_in = lru_cache(maxsize=1)(pickle.loads)


def _unpickled(write: Callable[..., list[Path]], folder: Path | None, pickled_chart: bytes) -> Part:
    return Part(write, _chart_in(pickled_chart), folder, pickled_chart)


def draw(part: Part) -> dict[str, bytes | None]:
    """By each file's name."""
    if part.folder is not None:
        return dict.fromkeys(path.name for path in part.write(part.chart, part.folder))
    with tempfile.TemporaryDirectory() as folder:
        return {path.name: path.read_bytes() for path in part.write(part.chart, Path(folder))}


def summarise(chart: NationalMap, files: list[Path]) -> Summary:
    """`files` start with the sheet of four maps."""
    say = chart.say
    return Summary(
        scenario=chart.scenario,
        country=chart.country,
        system=captions.system(chart),
        places=captions.count_of_places(len(chart.places.table), say),
        headlines=headlines(chart),
        paying_percent=paying_percent(chart),
        cautions=captions.cautions(chart),
        sources={
            say("workbook.prices"): captions.prices(chart),
            say("workbook.climate"): captions.climate(chart),
            say("workbook.credit"): captions.credit(chart, outlines=True),
        },
        files=files,
    )
