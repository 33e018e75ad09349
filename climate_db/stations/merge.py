"""One record for a station from all the files that speak of it, whatever order they came in."""

from dataclasses import fields

import numpy as np
import pandas as pd
import pyarrow as pa

from climate_db.places import positions
from climate_db.series import VARIABLES, Columns, Station

_DESCRIPTION = [field.name for field in fields(Station)]


def ranked(mentions: pd.DataFrame) -> pd.DataFrame:
    """Most trusted first: the file that reaches later in time, then the longer, then by its hash.

    Station lists have no time, so they come last.
    """
    keys = ["last_utc", "n_rows", "file_id", "sensor"]
    return mentions.sort_values(keys, ascending=[False, False, True, True], ignore_index=True)


def describe_stations(mentions: pd.DataFrame) -> pd.DataFrame:
    """The stations that have values, each detail from the most trusted file that gives it."""
    # A file that knows its station only by code must not hide the name that another gives.
    mentions = mentions.assign(
        name=mentions.name.mask(mentions.name == mentions.station_id.str.partition(":")[2])
    )
    described = (
        ranked(mentions).groupby("station_id")[[*_DESCRIPTION[1:], "series_key"]].first().reset_index()
    )
    codes = described.station_id.str.partition(":")
    described = described.assign(network=codes[0], name=described.name.fillna(codes[2]))
    return described.dropna(subset="series_key").drop(columns="series_key")


def merge_stations(mentions: pd.DataFrame) -> pd.DataFrame:
    """The rows of `stations` for those that have both values and a position."""
    if mentions.empty:
        return mentions
    located = describe_stations(mentions).dropna(subset=["latitude", "longitude"])
    return located if located.empty else positions.complete(located)


def as_station(row: pd.Series) -> Station:
    described = {name: None if pd.isna(row[name]) else row[name] for name in _DESCRIPTION[1:]}
    return Station(row.station_id, **described)  # type: ignore[arg-type]


def merge_readings(readings: pa.Table, series: pd.DataFrame) -> Columns:
    """One row for each interval and sensor, in time order, each value from the most trusted file that has it.

    `series` are the station's mentions that hold values. Publishers give the sensors of different
    variables different codes, so sensors are numbered variable by variable.
    """
    start, minutes = readings["start_utc"].to_numpy().astype("datetime64[s]"), readings["minutes"].to_numpy()
    given = {
        name: readings[name].to_numpy()
        for name in VARIABLES
        if name in readings.column_names and readings[name].null_count < len(readings)
    }
    if len(series) == 1 and (start[1:] > start[:-1]).all():  # nothing to merge
        first_file = np.zeros(len(start), np.int8)
        return _observations(first_file, start, minutes, given, first_file, series.file_id.tolist())
    series = ranked(series)
    rank = pd.Index(series.series_key).get_indexer(readings["series_key"].to_numpy())
    order = np.lexsort((rank, minutes, start))
    rank, start, minutes = rank[order], start[order], minutes[order]
    opens = np.append(True, (start[1:] != start[:-1]) | (minutes[1:] != minutes[:-1]))
    interval, code = np.cumsum(opens) - 1, pd.factorize(series.sensor, sort=True)[0][rank]
    sensors = code.max() + 1

    winners = {}
    for name, unordered in given.items():
        values = unordered[order]
        held = np.flatnonzero(~np.isnan(values))
        number = np.cumsum(np.bincount(code[held], minlength=sensors) > 0) - 1
        cells, first = interval[held] * sensors + number[code[held]], np.arange(len(held))
        if (np.diff(cells) <= 0).any():
            cells, first = np.unique(cells, return_index=True)
        winners[name] = cells, values[held[first]], rank[held[first]]
    used = np.zeros((interval[-1] + 1) * sensors, bool)
    for cells, _, _ in winners.values():
        used[cells] = True
    row_of_cell, (row_interval, row_sensor) = np.cumsum(used) - 1, np.divmod(np.flatnonzero(used), sensors)
    columns = {name: np.full(len(row_sensor), np.nan) for name in winners}
    file_rank = np.zeros(len(row_sensor), int)
    for name, (cells, values, ranks) in reversed(winners.items()):
        columns[name][row_of_cell[cells]] = values
        file_rank[row_of_cell[cells]] = ranks
    file_codes, file_ids = pd.factorize(series.file_id)
    start, minutes = start[opens][row_interval], minutes[opens][row_interval]
    return _observations(row_sensor, start, minutes, columns, file_codes[file_rank], list(file_ids))


def _observations(
    sensor: np.ndarray,
    start: np.ndarray,
    minutes: np.ndarray,
    given: Columns,
    file: np.ndarray,
    file_ids: list[str],
) -> Columns:
    """`sensor` and `file` count from 0."""
    lacking = np.full(len(start), np.nan)
    lacking.flags.writeable = False  # several columns share it
    return {
        "sensor": (sensor + 1).astype(np.int8),
        "start_utc": start,
        "minutes": minutes.astype(np.int64),
        **{name: given.get(name, lacking) for name in VARIABLES},
        "file_id": pd.Categorical.from_codes(file, file_ids),
    }
