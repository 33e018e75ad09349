"""The climate of the one site that a design is for: a place, a position, a weather file or typed months."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from climate_db.climate.blend import ClimateField, SiteClimate, yearly_basis
from climate_db.climate.months import Months
from climate_db.climate.records import Records
from climate_db.errors import InputError
from climate_db.places import gazetteer, heights, municipalities, positions
from climate_db.readers import Options
from climate_db.readers.tables.remarks import Remark
from climate_db.series import is_synthetic
from climate_db.stations.stored import station_records
from climate_db.store import stations
from climate_db.store.connection import Connection, database_path, reading
from climate_db.store.localities import stored_localities
from pipelines.bulk import sky_checks, weather
from pipelines.inputs import place_notes
from pipelines.inputs.own_places import at_height, place_at
from pipelines.inputs.places import country_codes
from pipelines.inputs.table_notes import table_notes
from pipelines.messages.notes import Note, note
from pipelines.messages.rows import plain_rows
from sizing.scenario import Scenario
from sizing.weather import Weather

UNINHABITED_KM = 30
_PLACE_KEYS = (
    "locality_id", "name", "region", "country", "latitude", "longitude", "elevation_m", "population",
    "municipality", "municipality_code", "municipality_source", "elevation_source", "population_weight",
)  # fmt: skip
_NAMESAKE_KEYS = ["locality_id", "name", "region", "country", "population", "municipality_code"]


@dataclass(frozen=True)
class Site:
    place: pd.DataFrame  # one row, with the columns of `localities`
    climate: SiteClimate
    weather: Weather
    notes: list[Note] = field(default_factory=list)
    namesakes: list[dict[str, Any]] = field(default_factory=list)
    sources: list[dict[str, Any]] = field(default_factory=list)  # the nearest stations, or the weather file


def describe_place(place: pd.DataFrame) -> dict[str, Any]:
    return plain_rows(place.reindex(columns=_PLACE_KEYS))[0]


@dataclass(frozen=True)
class KnownSites:
    """What a database says of stations and places, copied out of it. By default, nothing."""

    records: Records = field(default_factory=Records.none)
    localities: pd.DataFrame | None = None
    notes: tuple[Note, ...] = ()

    @classmethod
    def read(cls, connection: Connection) -> "KnownSites":
        records = station_records(connection)
        found = {
            "synthetic": is_synthetic(records.stations.name).any(),
            "unfinished-ingest": stations.has_unchecked(connection),
        }
        return cls(records, stored_localities(connection), tuple(note(code) for code in found if found[code]))

    @cached_property
    def places(self) -> gazetteer.Gazetteer:
        return gazetteer.Gazetteer(self.localities)

    @cached_property
    def climate_field(self) -> ClimateField:
        return ClimateField(self.records)

    def site(
        self, name: str | None, at: str | None, elevation_m: float | None, countries: Sequence[str] = ()
    ) -> Site:
        """A place by name, id or official code, or else the position `at`; in one of `countries`, if any."""
        namesakes = []
        if name is not None:
            match = self.places.find(name, countries)
            place, notes = match.place, place_notes.of_match(match)
            namesakes = plain_rows(match.namesakes[_NAMESAKE_KEYS])
        else:
            place = municipalities.locate(place_at(str(at)))
            if countries and place.country[0] not in countries:
                raise InputError(
                    f"--at {at} is not in {' or '.join(countries)}. Check it, or leave out --country."
                )
            notes = [note("at-sea")] if _is_far_from_anywhere(place) else []
        place = self.climate_field.with_heights(place)
        if elevation_m is not None:
            place, of_height = self._at_height(place, elevation_m)
            notes += of_height
        climate = self.climate_field.at(place)
        notes = [*self.notes, *notes, *place_notes.of_place(place), *_climate_notes(climate)]
        return Site(
            place,
            climate,
            weather.from_climate(climate.months, places=place),
            notes,
            namesakes,
            self._near(climate),
        )

    def _at_height(self, place: pd.DataFrame, typed_m: float) -> tuple[pd.DataFrame, list[Note]]:
        """A height far from the ground is a slip, unless a station whose position is trusted stands there."""
        raised = at_height(place, typed_m)
        (low_m,), (high_m,) = heights.ground_range_m(place.latitude.to_numpy(), place.longitude.to_numpy())
        if not (typed_m < low_m or typed_m > high_m) or heights.is_attested(raised, self.records.stations):
            return raised, []
        thousands_m = round(1000 * typed_m, 6)
        if typed_m % 1 and not thousands_m % 1 and low_m <= thousands_m <= high_m:
            said = note("height-thousands", typed=typed_m, elevation_m=thousands_m)
            return at_height(place, thousands_m), [said]
        return place, [note("height-off-ground", typed=typed_m, elevation_m=float(place.elevation_m[0]))]

    def _near(self, climate: SiteClimate) -> list[dict[str, Any]]:
        nearest = pd.DataFrame(
            {"station_id": climate.nearest_station_id[0], "distance_km": climate.nearest_station_km[0]}
        )
        nearest = nearest.dropna().drop_duplicates("station_id").sort_values("distance_km")
        names = self.records.stations.set_index("station_id")["name"]
        return plain_rows(nearest.assign(name=nearest.station_id.map(names).fillna(nearest.station_id)))


def _is_far_from_anywhere(place: pd.DataFrame) -> bool:
    nearest = positions.nearest_locality(place.latitude.to_numpy(), place.longitude.to_numpy())
    return pd.isna(place.country[0]) and nearest.distance_km[0] > UNINHABITED_KM


def _climate_notes(climate: SiteClimate) -> list[Note]:
    notes = [note(climate.caveat[0])] if climate.caveat[0] else []
    if yearly_basis(climate.ghi_basis)[0] == "background":
        notes.append(note("modelled-sun", error=float(climate.months.ghi_uncertainty.mean())))
    return notes


def named_site(
    name: str | None,
    at: str | tuple[float, float] | None,
    elevation_m: float | None,
    db: str | Path | None,
    country: str | Sequence[str] = (),
) -> Site:
    """`KnownSites.site`, with the stations of the database if it exists."""
    countries, path = country_codes(country) if country else [], database_path(db)
    if path.exists():
        with reading(path) as connection:
            known = KnownSites.read(connection)
    else:
        is_named = db or os.environ.get("TERMASOL_DB")
        known = KnownSites(notes=(note("no-database", path=str(path)),) if is_named else ())
    position = at if at is None or isinstance(at, str) else f"{at[0]},{at[1]}"
    return known.site(name, position, elevation_m, countries)


def _given_climate(months: Months, basis: str) -> SiteClimate:
    word, nothing = np.full((1, 12), basis, object), np.full((1, 12), np.nan)
    return SiteClimate(months, word, word, nothing, np.full((1, 12), None), np.array([""], object))


def file_site(path: Path, options: Options) -> Site:
    """The site of a weather file, on its real hours where it has a full year of them."""
    from climate_db.stations.weather_file import read_weather_file  # with all the quality rules

    found = read_weather_file(path, options)
    climate = _given_climate(found.months, "satellite" if found.station.modelled[0] else "station")
    notes = table_notes(path, [remark for remark in found.remarks if isinstance(remark, Remark)])
    notes += [note("file-remark", text=remark) for remark in found.remarks if not isinstance(remark, Remark)]
    if is_synthetic(found.station.name).any():
        notes.append(note("synthetic"))
    if found.findings:
        notes.append(note("file-quality", found=found.findings))
    if found.rebuilt_ghi:
        notes.append(note("file-rebuilt", count=found.rebuilt_ghi))
    if found.labelled_offset_hours is not None:
        site_h = float(found.station.utc_offset_hours.iloc[0])
        notes.append(note("file-clock", labelled=found.labelled_offset_hours, local=site_h))
    notes += sky_checks.of_file(path, found.station, found.months)
    if found.year is None:
        hours = weather.from_climate(found.months, places=found.station)
        notes.append(note("file-monthly", cause=found.why_no_year))
    else:
        hours = weather.from_year(found.year, found.months.latitude[0], found.station)
        if found.year.filled_hours:
            notes.append(note("file-filled", count=found.year.filled_hours))
    years = found.year.years if found.year else None
    place = municipalities.locate(found.station.rename(columns={"station_id": "locality_id"}))
    return Site(place, climate, hours, notes, sources=[{"file": path.name, "years": years}])


def typed_site(name: str, scenario: Scenario) -> Site:
    """The site of a scenario's `[climate]` table."""
    if scenario.climate is None:
        raise InputError(
            "Say where: a PLACE, --at LAT,LON, --weather FILE, or a scenario with a [climate] table."
        )
    months = weather.typed_months(scenario, scenario.climate)
    place = pd.DataFrame(
        {"locality_id": None, "name": name, "region": None, "country": None, "latitude": months.latitude}
    )
    hours = weather.from_climate(months)
    return Site(place, _given_climate(months, "given"), hours, sky_checks.of_typed(scenario, months, hours))
