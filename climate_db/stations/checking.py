"""Bringing the stations' checked records up to date with their files, their neighbours and the analyst."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from climate_db.quality.neighbours import against_neighbours
from climate_db.quality.siting import siting_doubts
from climate_db.series import Station
from climate_db.stations.merge import as_station, merge_readings, merge_stations
from climate_db.stations.tables import station_tables
from climate_db.store import spells
from climate_db.store.connection import Connection, append, appending, remove, transaction
from climate_db.threads import Spreader, ahead

ROWS_PER_TRANSACTION = 600_000
_TABLES = (
    "stations",
    "observations",
    "qc_events",
    "sky_days",
    "hourly",
    "daily",
    "station_months",
)
_PERIOD_OF = {"hourly": "start_utc", "daily": "date", "station_months": "month"}
ROUNDING = 1e-12  # relative
Progress = Callable[[int, int], None]


def _without_empty_columns(rows: pa.Table) -> pa.Table:
    """Most stations lack most variables, and an empty column takes as long to send and store as a full one."""
    return rows.select([index for index, column in enumerate(rows.columns) if column.null_count < len(rows)])


def _labelled(rows: pa.Table, station_id: str) -> pa.Table:
    same = pa.DictionaryArray.from_arrays(np.zeros(len(rows), np.int8), [station_id])
    return _without_empty_columns(rows).append_column("station_id", same)


class StationFiles(NamedTuple):
    """All that checking one station needs."""

    station: Station
    series: pd.DataFrame  # its rows of `mentions`
    readings: pa.Table
    doubts: Sequence[Any]
    verdicts: Sequence[Any]

    @property
    def nbytes(self) -> int:
        return self.readings.nbytes


def check_station(given: StationFiles) -> tuple[dict[str, pa.Table], bool]:
    """Its rows, by the table they belong in; and whether its position is trusted."""
    observations = merge_readings(given.readings, given.series)
    made = station_tables(given.station, observations, given.doubts, given.verdicts)
    key = given.station.station_id
    return {
        name: _labelled(rows, key) for name, rows in made.rows.items() if len(rows)
    }, made.position_trusted


def _with_stored_digits(connection: Connection, table: str, rows: pa.Table) -> pa.Table:
    """Keep each stored number that the new one differs from only by rounding.

    The last digit of a sine depends on the processor, and the database may have been written on another one.
    """
    numbers = [field.name for field in rows.schema if field.type == pa.float64()]
    if table not in _PERIOD_OF or not numbers:
        return rows
    kept = ", ".join(
        f"if(abs(new.{name} - old.{name}) <= {ROUNDING} * abs(old.{name}), old.{name}, new.{name}) AS {name}"
        for name in numbers
    )
    period = _PERIOD_OF[table]
    return connection.sql(
        f"""
        SELECT new.* REPLACE ({kept})
        FROM rows AS new LEFT JOIN _store.{table} AS old USING (station_id, {period})
        ORDER BY station_id, {period}
        """
    ).to_arrow_table()


def _check_waiting(
    connection: Connection, progress: Progress, spread: Spreader, upgrading: bool, then_compare: bool
) -> None:
    waiting = (
        connection.execute("SELECT DISTINCT station_id FROM _store.unchecked ORDER BY 1").df().station_id
    )
    if waiting.empty:
        return
    mentions = connection.execute("FROM _store.mentions SEMI JOIN _store.unchecked USING (station_id)").df()
    stations = merge_stations(mentions)
    stored = set(connection.execute("SELECT station_id FROM _store.stations").fetchnumpy()["station_id"])
    doubts, verdicts = siting_doubts(stations, mentions), spells.by_station(connection)
    series = mentions.dropna(subset="series_key")
    series_of = dict(list(series.groupby("station_id")))

    def with_readings(batch: pd.DataFrame) -> Iterator[StationFiles]:
        for _, row in batch.iterrows():
            key = row.station_id
            keys = ", ".join(str(int(each)) for each in series_of[key].series_key)
            readings = connection.sql(f"FROM _store.readings WHERE series_key IN ({keys})").to_arrow_table()
            about = doubts.get(key, ()), verdicts.get(key, ())
            yield StationFiles(as_station(row), series_of[key], _without_empty_columns(readings), *about)

    n_rows = series.groupby("station_id").n_rows.sum().reindex(waiting, fill_value=0)
    batches = [batch.index for _, batch in n_rows.groupby(n_rows.cumsum() // ROWS_PER_TRANSACTION)]
    stations = stations.sort_values("station_id", key=pd.Index(waiting).get_indexer)
    # One stream for all the batches, so that the next is being checked while this one is stored.
    checked = enumerate(spread(check_station, with_readings(stations)), 1)
    for batch in batches:
        present = stations[stations.station_id.isin(batch)]
        parts, trusted = defaultdict(list), []
        for done, (_, checking) in islice(checked, len(present)):
            tables, position_trusted = checking.result()
            trusted.append(position_trusted)
            for name, table in tables.items():
                parts[name].append(table)
            progress(done, len(stations))
        tables = {name: pa.concat_tables(each, promote_options="permissive") for name, each in parts.items()}
        if upgrading:
            tables = {name: _with_stored_digits(connection, name, rows) for name, rows in tables.items()}
        with transaction(connection):
            remove(connection, "unchecked", "station_id", list(batch))
            if again := [key for key in batch if key in stored]:  # a deletion reads its whole table
                for name in _TABLES:
                    remove(connection, name, "station_id", again)
            append(connection, "stations", present.assign(position_trusted=trusted))
            for name, rows in tables.items():
                append(connection, name, rows)
            if then_compare:
                append(connection, "uncompared", pa.table({"station_id": list(batch)}))


def _compare(connection: Connection) -> None:
    """Judge all stations afresh, so that the order in which they came cannot matter."""
    stations = connection.execute("FROM _store.stations WHERE position_trusted").df()
    sky_days = connection.execute(
        """
        SELECT station_id, sensor, date, max(brightness) AS brightness, max(whole_day) AS whole_day,
               bool_or(clear) AS clear
        FROM _store.sky_days SEMI JOIN (FROM _store.stations WHERE position_trusted) USING (station_id)
        GROUP BY ALL ORDER BY ALL
        """
    ).df()
    with transaction(connection):
        spells.replace_neighbours(connection, against_neighbours(stations, sky_days))
        connection.execute("DELETE FROM _store.uncompared")


def check_stations(
    connection: Connection, progress: Progress, spread: Spreader = ahead, upgrading: bool = False
) -> None:
    """Merge, check and aggregate anew each station whose files, decisions or neighbours have changed.

    When `upgrading` to new rules, a value that they do not change stays the same to its last digit.
    """
    with appending(connection):
        _check_waiting(connection, progress, spread, upgrading, then_compare=True)
    if connection.execute("FROM _store.uncompared LIMIT 1").fetchall():
        _compare(connection)
        with appending(connection):
            _check_waiting(connection, progress, spread, upgrading, then_compare=False)
