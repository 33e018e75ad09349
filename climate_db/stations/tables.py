"""All that follows from one station's merged observations."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from climate_db.climate.daily import daily_values
from climate_db.climate.hour_table import HourTable
from climate_db.climate.hourly import hourly_values
from climate_db.climate.station_months import NORMALS_WORTH_YEARS, TYPICAL_YEAR_WORTH_YEARS, station_months
from climate_db.quality.check import check, good_values
from climate_db.quality.events import ACCEPTED, SET_ASIDE, Event, Spell
from climate_db.quality.levels import level_error
from climate_db.quality.siting import Doubt
from climate_db.series import Columns, Station


class StationTables(NamedTuple):
    rows: dict[str, pa.Table]  # observations, qc_events, sky_days, hourly, daily and station_months
    hours: HourTable
    position_trusted: bool


def _position_events(observations: Columns, doubts: Sequence[Doubt], spells: Sequence[Spell]) -> list[Event]:
    """An analyst's word on a position is for the whole station, and the latest holds."""
    starts = observations["start_utc"]
    span = starts[0], starts[-1] + observations["minutes"][-1].astype("m8[m]"), len(starts)
    for verdict in [spell for spell in spells if spell.variable == "position"][-1:]:
        if verdict.action == ACCEPTED:
            doubts = [doubt._replace(action=ACCEPTED) for doubt in doubts]
        else:
            doubts = [*doubts, Doubt(verdict.rule, SET_ASIDE, verdict.detail)]
    return [Event(None, "position", doubt.rule, *span, doubt.action, doubt.detail) for doubt in doubts]


def _as_arrow(values: Any) -> pa.Array:
    """With NaN as NULL. Arrow looks for them one by one, which is several times slower."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        held = np.packbits(~np.isnan(values), bitorder="little")
        buffers = [pa.py_buffer(held), pa.py_buffer(np.ascontiguousarray(values))]
        return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)
    return pa.array(values, from_pandas=True)


def station_tables(
    station: Station, observations: Columns, doubts: Sequence[Doubt] = (), spells: Sequence[Spell] = ()
) -> StationTables:
    latitude, longitude, offset = station.latitude, station.longitude, station.utc_offset_hours
    assert latitude is not None and longitude is not None and offset is not None
    of_position = _position_events(observations, doubts, spells)
    misplaced = any(event.rule.startswith("position") and event.action == SET_ASIDE for event in of_position)
    checked = check(station, observations, list(spells), sun_known=not misplaced)
    good = good_values(checked.observations)
    # Stamps that run four minutes ahead see the sun of a place one degree to the west.
    sun_longitude = longitude - checked.lag_minutes / 4
    hours = hourly_values(good, latitude, sun_longitude)
    table = HourTable(hours, latitude, sun_longitude, offset)
    days = daily_values(good, table, latitude, offset)
    typical_years = TYPICAL_YEAR_WORTH_YEARS if station.modelled else NORMALS_WORTH_YEARS
    months = station_months(good, table, days, latitude, offset, typical_years if station.typical else 1)
    doubt = level_error(checked.sky_days, days["date"][days["ghi_coverage"] > 0.5])
    rows: dict[str, dict[str, Any]] = {
        "observations": checked.observations,
        "qc_events": dict(zip(Event._fields, zip(*of_position, *checked.events, strict=True), strict=False)),
        "sky_days": checked.sky_days,
        "hourly": hours,
        "daily": days,
        "station_months": months | {"ghi_sampling": np.hypot(months["ghi_sampling"], doubt)},
    }
    tables = {
        name: pa.table({key: _as_arrow(each) for key, each in columns.items()})
        for name, columns in rows.items()
    }
    return StationTables(tables, table, all(event.action != SET_ASIDE for event in of_position))
