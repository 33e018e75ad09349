"""A run's outputs. They are left alone while nothing that they show has changed, and nobody has changed them."""

import hashlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import pandas as pd

from climate_db.errors import DatabaseBusy, InputError
from climate_db.store import outputs
from climate_db.store.connection import reading, writing
from climate_db.whole_files import prepare_folder
from pipelines.bulk.program import publisher_version
from pipelines.bulk.spread import on_a_cluster
from pipelines.bulk.workers import Workers
from pipelines.inputs.prices import old_prices
from pipelines.jobs.maps import DRAWING_MODULES, MOST_PLACES_COPIED, Published, add_country, start_drawing
from pipelines.jobs.stored_maps import StoredMaps
from pipelines.messages import progress
from pipelines.messages.language import Language
from pipelines.publish.maps.national_map import NationalMap
from pipelines.publish.maps.view import MapView

MOST_IN_HAND = 6  # maps that are read and not yet written


def _shown(chart: NationalMap) -> str:
    """A hash of all that the outputs are made from."""
    table = chart.places.table
    terms = (
        chart.say,
        chart.view,
        chart.scenario,
        chart.definition,
        chart.stale,
        chart.rasters,
        old_prices(table),
    )
    digest = hashlib.sha256(f"{publisher_version()}{terms}".encode())
    for rows in (table, chart.sources.sort_values(list(chart.sources))):
        digest.update(pd.util.hash_pandas_object(rows, index=False).to_numpy().tobytes())
    for months in chart.places.months.values():
        digest.update(pd.util.hash_array(months.ravel()).tobytes())
    return digest.hexdigest()


def _sha256(path: Path) -> str | None:
    with suppress(OSError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
    return None


@dataclass
class RunOutputs:
    """The usual outputs and the sheet of four maps, of one scenario at one country's `places`."""

    places: pd.DataFrame
    scenario: str
    lang: str
    folder: Path
    db: Path
    _finish: Callable[[], Published] | None = field(default=None, init=False)

    @property
    def country(self) -> str:
        return str(self.places.country.iloc[0])

    def start(self, workers: Workers | None = None) -> Callable[[], Published]:
        """Read the results, and hand over the drawing if any file is out of date, changed or missing.

        `workers` are started for it. Call it, and then `finish`, inside one `local_workers`.
        """
        if self._finish is None:
            only, say = self.places.locality_id, Language(self.lang)
            prepare_folder(self.folder)
            with reading(self.db) as connection:  # while it is open, opening it again costs nothing
                maps = StoredMaps([self.country], self.scenario, MapView(), say, self.db, only)
                [chart] = maps
                key = str(self.folder.resolve()), self.country, _shown(chart)
                kept = outputs.written(connection, *key)
            paths, drawn = [self.folder / name for name, _ in kept], None
            if not kept or any(_sha256(self.folder / name) != sha256 for name, sha256 in kept):
                if workers:
                    workers.start(*DRAWING_MODULES)
                drawn = start_drawing(maps, chart, self.folder, ["png"], long_names=False, overview=True)

            def finish() -> Published:
                files = paths if drawn is None else self._recorded(key, drawn())
                add_country(published := Published([], list(maps.warnings)), chart, files, sheets=1)
                return published

            self._finish = finish
        return self._finish

    def _recorded(self, key: tuple[str, str, str], paths: list[Path]) -> list[Path]:
        with suppress(DatabaseBusy), writing(self.db) as connection:  # they are only drawn once more
            outputs.record(connection, *key, [(path.name, _sha256(path)) for path in paths])
        return paths

    def finish(self) -> Published:
        progress.report("Drawing maps")
        finish, self._finish = self.start(), None
        return finish()


def start_ahead(waiting: Iterable[RunOutputs], workers: Workers | None) -> None:
    """Start the first few, so that they are drawn while this process sizes, reads and records."""
    if workers is None and not on_a_cluster():
        return
    places_in_hand = 0
    with suppress(InputError):  # it is met again, and reported, when that one is finished
        for each in islice(waiting, MOST_IN_HAND):
            if places_in_hand + len(each.places) <= MOST_PLACES_COPIED:
                places_in_hand += len(each.places)
                each.start(workers)
