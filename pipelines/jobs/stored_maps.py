"""Each country's map, from the results in a database."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from climate_db.climate.blend import ClimateField
from climate_db.errors import InputError
from climate_db.ids import among
from climate_db.series import is_synthetic
from climate_db.stations.stored import station_records
from climate_db.store import map_queries, rasters
from climate_db.store.connection import Connection, database_path, reading
from climate_db.store.scenarios import stored_files, stored_scenarios
from pipelines.bulk.outdated import results_with_staleness
from pipelines.inputs.boundaries import read_boundaries
from pipelines.inputs.places import country_codes
from pipelines.jobs.grid_cells import size_cells
from pipelines.messages.language import Language
from pipelines.publish.columns import VALUES, with_verdict
from pipelines.publish.maps.areas import Divisions
from pipelines.publish.maps.atlas import local_names
from pipelines.publish.maps.layers import Cells, Places
from pipelines.publish.maps.national_map import Baseline, NationalMap
from pipelines.publish.maps.view import MapView
from sizing.methods import METHODS
from sizing.scenario import Scenario

# The page also offers the months of the sun and the air, unless they would make it too heavy.
USUAL_MONTHLY = ("ghi_kwh_m2_day", "temp_mean_c")
MOST_PLACES_WITH_MONTHS = 50_000


def _monthly_columns(view: MapView, count: int) -> list[str]:
    wanted = [view.value, *(USUAL_MONTHLY if count <= MOST_PLACES_WITH_MONTHS else ())]
    monthly = [column for column in wanted if VALUES[column].monthly]
    return list(dict.fromkeys(monthly + [VALUES[column].rests_on for column in monthly]))


def _scenario(stored: dict[str, str], asked: str | None, besides: str | None = None) -> tuple[str, Scenario]:
    """The one asked for, by its name or its file's; else the first but `besides`."""
    name = asked if asked is not None else next((each for each in stored if each != besides), besides or "")
    name = name if name in stored else Path(name).stem
    if name not in stored:
        held = f"It has: {', '.join(stored)}." if stored else "Make some with `termasol run`."
        raise InputError(f"The database has no results for {asked or 'any scenario'}. {held}")
    if name == besides:
        raise InputError(
            f"Scenario {name} would be compared with itself. Name another with --scenario. It has: {', '.join(stored)}."
        )
    return name, Scenario.from_dict(json.loads(stored[name]))


def _results(
    connection: Connection, name: str, definition: Scenario, countries: list[str], each_needed: bool
) -> pd.DataFrame:
    results = results_with_staleness(connection, name, countries)
    lacking = [code for code in countries if code not in results.country.unique()]
    if results.empty or (each_needed and lacking):
        raise InputError(
            f"Scenario {name} has no results there. Make them with "
            f"`termasol run --country {' --country '.join(lacking)}` and the same --scenario."
        )
    return with_verdict(results.assign(currency=results.currency.fillna(definition.economics.currency)))


def _by_country(results: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each in alphabetical order, with Áncash among the As, where the database's order has it after Z."""

    def folded(names: pd.Series) -> pd.Series:
        return (
            names.fillna("").str.normalize("NFKD").str.replace("[\u0300-\u036f]", "", regex=True).str.lower()
        )

    names = results[["country", "region", "name"]].sort_values(["region", "name"], key=folded, kind="stable")
    for country, rows in names.groupby("country"):
        yield str(country), results.loc[rows.index].reset_index(drop=True)


class StoredMaps:
    """Reads all it needs at once, so that the database is free while the maps are drawn.

    `only` keeps these locality ids. `boundaries` is a file of outlines, and keeps the countries that it has.
    """

    def __init__(
        self,
        countries: str | Sequence[str],
        scenario: str | None,
        view: MapView,
        say: Language,
        db: str | Path | None,
        only: pd.Series | None = None,
        boundaries: Path | None = None,
    ) -> None:
        codes, self._view, self._say = country_codes(countries), view, say
        self._boundaries = read_boundaries(boundaries, codes) if boundaries else None
        self.warnings: list[str] = []
        if self._boundaries:
            self.warnings += self._boundaries.warnings
            if countries and (left := [code for code in codes if code not in self._boundaries.outlines]):
                self.warnings.append(
                    f"{boundaries} has no outline of {' or '.join(left)}, which is not drawn."
                )
            countries = codes = list(self._boundaries.outlines)
        with reading(database_path(db)) as connection:
            stored = stored_scenarios(connection, codes if countries else [])
            self._baseline = None if view.against is None else Baseline(*_scenario(stored, view.against))
            self._name, self._definition = _scenario(
                stored, scenario, self._baseline and self._baseline.scenario
            )
            each_needed = bool(countries) and only is None
            results, other = _results(connection, self._name, self._definition, codes, each_needed), None
            if only is not None and not (wanted := among(results.locality_id, only)).all():
                results = results[wanted]
            if self._baseline:
                other = _results(connection, *self._baseline, codes, each_needed).set_index("locality_id")
                results = self._in_both(results, other)
            self._stale: dict[str, int] = results.pop("stale").groupby(results.country).sum().to_dict()
            self._places = {
                country: self._country(connection, rows, other)
                for country, rows in _by_country(results.assign(name=local_names(results, say)))
            }
            self.municipal = (
                map_queries.municipal_results(connection, self._name) if view.municipalities else None
            )
            self._rasters = {
                country: rasters.credits(connection, places.table.locality_id.tolist())
                for country, places in self._places.items()
            }
            self._copies = {name: stored_files(connection, name) for name in stored if view.grid_deg}
            self._sources = map_queries.informing_stations(connection)
            self._field = ClimateField(station_records(connection)) if view.grid_deg else None
        if is_synthetic(self._sources.name).any():
            self.warnings.append(say("warnings.synthetic"))
        if stale := sum(self._stale.values()):
            self.warnings.append(
                f"{stale:,} results are older than the station data. `termasol run` brings them up to date."
            )

    def _in_both(self, results: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
        shared = results[among(results.locality_id, other.index.to_series())]
        names = f"{self._name} and {self._view.against}"
        if shared.empty:
            raise InputError(f"Scenarios {names} have no locality in common. Run both on the same places.")
        if alone := len(results) + other.country.isin(results.country.unique()).sum() - 2 * len(shared):
            self.warnings.append(
                f"{alone:,} localities have results in only one of {names}, and are left out."
            )
        return shared.assign(stale=shared.stale | other.stale.loc[shared.locality_id].to_numpy())

    def _country(self, connection: Connection, table: pd.DataFrame, other: pd.DataFrame | None) -> Places:
        months = map_queries.month_columns(connection, table, _monthly_columns(self._view, len(table)))
        baseline = None if other is None else Places(other.loc[table.locality_id].reset_index(), {})
        places, value = Places(table, months, baseline=baseline), self._view.value
        if value == "kit" and not places.kits:
            raise InputError(
                f"Scenario {self._name} chose no kit in {table.country[0]}. Map --value area_m2 instead."
            )
        if baseline and not places.has(value):
            raise InputError(
                f"{value} is in {places.currency} in {self._name}, and in {baseline.currency} in {self._view.against}. "
                "Run both with one economics.currency, or compare a --value that is not money."
            )
        if self._view.municipalities and table.municipality_code.isna().all():
            raise InputError(
                f"No locality of {self._name} in {table.country[0]} has a municipality. Run it again."
            )
        return places

    def _cells(self, country: str, monthly: list[str]) -> Cells | None:
        if not (self._view.grid_deg and self._field):
            return None
        size = partial(size_cells, country, self._view.grid_deg, field=self._field)
        cells = size(self._name, self._definition, self._copies[self._name], monthly=monthly)
        other = self._baseline and size(*self._baseline, self._copies[self._baseline.scenario], monthly=[])
        return replace(cells, baseline=other)

    def __len__(self) -> int:
        return len(self._places)

    def __iter__(self) -> Iterator[NationalMap]:
        own = self._boundaries
        for country, places in self._places.items():
            yield NationalMap(
                country=country,
                say=self._say,
                view=self._view,
                scenario=self._name,
                definition=self._definition,
                places=places,
                divisions=Divisions(country, places, own.outlines[country] if own else None),
                cells=self._cells(country, list(places.months)),
                sources=self._sources,
                stale=self._stale[country],
                rule_methods=[name for name, method in METHODS.items() if method.rule],
                baseline=self._baseline,
                boundaries=own.name if own else None,
                rasters=self._rasters[country],
            )
