"""Each country's maps and tables, from stored results. Matplotlib is imported only when they are drawn."""

import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from climate_db.errors import InputError
from climate_db.threads import Pending, in_window
from climate_db.whole_files import prepare_folder, whole_file
from pipelines.bulk.memory import release_memory
from pipelines.bulk.spread import local_workers, on_a_cluster, spread
from pipelines.inputs.places import country_codes
from pipelines.jobs.stored_maps import StoredMaps
from pipelines.messages import progress
from pipelines.messages.language import Language
from pipelines.messages.summaries import Summarised
from pipelines.publish import DEFAULT_FOLDER
from pipelines.publish.maps.national_map import NationalMap
from pipelines.publish.maps.view import MapView, months_of

if TYPE_CHECKING:
    from pipelines.publish.index import Summary

MOST_PLACES_COPIED = 50_000  # a larger map is drawn here, since each worker would hold a copy of it
DRAWING_MODULES = ("pipelines.publish.outputs", "pipelines.publish.maps.overview")


@dataclass(frozen=True)
class Published(Summarised):
    """The files that were written, and what to know about them."""

    files: list[Path]
    warnings: list[str]
    summaries: list["Summary"] = field(default_factory=list)  # for index.html: one a country, from a run

    def summary(self) -> list[str]:
        return [*map(str, self.files), *self.warnings]


def start_drawing(
    maps: StoredMaps, chart: NationalMap, folder: Path, kinds: list[str], long_names: bool, overview: bool
) -> Callable[[], list[Path]]:
    """Workers begin on the chart's files. The function that is returned helps them finish, and gives the paths."""
    from pipelines.publish import outputs

    writers: list[Any] = [partial(outputs.write_overview, kinds=kinds)] * overview + [
        partial(outputs.write_picture, kinds=kinds, long_names=long_names),
        partial(outputs.write_page, long_names=long_names),
        outputs.write_tables,
        outputs.write_sheets,
    ]
    if maps.municipal is not None:
        results = maps.municipal[maps.municipal.country == chart.country]
        writers.append(partial(outputs.write_municipalities, results=results))
    if len(chart.places.table) > MOST_PLACES_COPIED and not on_a_cluster():
        return partial(_draw_here, writers, chart, folder)
    pickled = pickle.dumps(chart, pickle.HIGHEST_PROTOCOL)
    parts = (outputs.Part(write, chart, None if on_a_cluster() else folder, pickled) for write in writers)
    return partial(_collect, [drawn for _, drawn in spread(outputs.draw, parts)], folder)


def _draw_here(writers: list[Any], chart: NationalMap, folder: Path) -> list[Path]:
    paths = []
    for write in writers:
        release_memory()
        paths += write(chart, folder)
    return paths


def _collect(parts: list[Pending[dict[str, bytes | None]]], folder: Path) -> list[Path]:
    paths = []
    for drawn in parts:
        for name, content in drawn.result().items():
            paths.append(folder / name)
            if content is not None:
                with whole_file(folder / name) as scratch:
                    scratch.write_bytes(content)
    return paths


def add_country(published: Published, chart: NationalMap, files: list[Path], sheets: int) -> None:
    """`files` start with so many copies of the sheet of four maps, which are listed last."""
    from pipelines.publish import outputs
    from pipelines.publish.maps import captions

    if chart.view.municipalities:
        published.warnings.extend(
            f"{chart.country}: {note}" for note in captions.outline_notes(chart, chart.layer)
        )
    if sheets:
        published.summaries.append(outputs.summarise(chart, files))
    if chart.view.stations and chart.stations.empty:
        published.warnings.append(f"{chart.country} has no station to show: none has a month of good values.")
    published.files.extend(files[sheets:] + files[:sheets])


def publish(
    countries: str | Sequence[str] = (),
    *,
    value: str = MapView.value,
    month: int | str | None = None,
    regions: bool = False,
    municipalities: bool = False,
    boundaries: str | Path | None = None,
    grid: float | None = None,
    stations: bool = False,
    scenario: str | None = None,
    against: str | None = None,
    overview: bool = False,
    lang: str = "en",
    svg: bool = False,
    pdf: bool = False,
    long_names: bool = False,
    out: str | Path = DEFAULT_FOLDER,
    db: str | Path | None = None,
) -> Published:
    """Write each country's PNG and HTML map, CSV, GeoJSON and workbook, for a stored scenario.

    With no `scenario`, it is the latest run of those that have results in the most of `countries`.
    `value` is a result or climate column; a climate column takes a `month`, or "all" for twelve small maps.
    Localities are points, unless `regions` or `municipalities` asks for population-weighted means, or `grid` for
    cells of that many degrees, each sized on the spot. `boundaries` is a GeoJSON file of the municipalities' outlines.
    `against` names a stored scenario to subtract. `overview` adds the sheet of four maps and index.html, as `run` does.
    `long_names` names the maps after what they show.
    """
    view = MapView(
        value, months_of(month), regions, grid, stations, municipalities or boundaries is not None, against
    )
    if overview and against is not None:
        raise InputError("The sheet of --overview shows one scenario. Leave out --overview or --against.")
    outlines = None if boundaries is None else Path(boundaries)
    maps = StoredMaps(countries, scenario, view, Language(lang), db, boundaries=outlines)
    kinds, published = ["png"] + ["svg"] * svg + ["pdf"] * pdf, Published([], list(maps.warnings))
    prepare_folder(Path(out))
    start = partial(
        start_drawing, maps, folder=Path(out), kinds=kinds, long_names=long_names, overview=overview
    )
    with local_workers() as workers:
        if len(maps) > 1:
            workers.start(*DRAWING_MODULES)
        progress.report("Drawing maps", 0, len(maps))
        for done, (chart, finish) in enumerate(in_window(start, maps, lambda: 1), 1):
            add_country(published, chart, finish(), len(kinds) * overview)
            progress.report("Drawing maps", done, len(maps))
    if overview:
        published.files.append(write_index([published], out, lang))
    return published


def write_index(published: Sequence[Published], out: str | Path, lang: str = "en") -> Path:
    """Write `out`/index.html. The files of `published` lie in `out`, or in folders below it."""
    from pipelines.publish.index import write_page

    return write_page(
        [summary for each in published for summary in each.summaries], Path(out), Language(lang)
    )


def map_page(
    country: str, *, scenario: str | None = None, lang: str = "en", db: str | Path | None = None
) -> str:
    """One country's HTML map, for a stored scenario (by default the latest run there). It writes nothing."""
    from pipelines.publish.maps.page import render_page

    if len(country_codes(country)) != 1:
        raise InputError(f"A map page shows one country, not {country!r}.")
    [chart] = StoredMaps(country, scenario, MapView(), Language(lang), db)
    return render_page(chart)
