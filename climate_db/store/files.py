"""What each file said: written in one transaction, and taken out again in one."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
import pyarrow as pa

from climate_db.series import Contents, Series
from climate_db.store.connection import Connection, append, transaction
from climate_db.store.rasters import add_layers, remove_layers


@dataclass(frozen=True)
class FileRecord:
    """A row of `ingested_files`."""

    path: str
    sha256: str | None  # None for a file that could not be opened
    settings: str  # the stations.csv rows and flags it was read with
    status: str  # ingested, skipped or refused
    format: str | None = None
    n_rows: int = 0
    message: str | None = None
    reader_version: str | None = None

    @property
    def file_id(self) -> str:
        return (self.sha256 or hashlib.sha256(self.path.encode(errors="replace")).hexdigest())[:16]


def known_files(connection: Connection) -> dict[str, FileRecord]:
    """By hash, the files whose contents are stored."""
    columns = ", ".join(each.name for each in fields(FileRecord))
    rows = connection.execute(
        f"SELECT {columns} FROM _store.files WHERE status = 'ingested' ORDER BY path"
    ).fetchall()
    return {row[1]: FileRecord(*row) for row in rows}


def failed_rereads(connection: Connection) -> dict[str, str]:
    """By hash, the version of the reader that could not read a file again."""
    return dict(connection.execute("SELECT sha256, reread_version FROM _store.files").fetchall())


def record_failed_rereads(connection: Connection, failures: list[tuple[str, str, str]]) -> None:
    """Each is a file's hash, the reader's version and the problem."""
    connection.execute(
        """
        UPDATE _store.files SET reread_version = failed[2], reread_problem = failed[3]
        FROM (SELECT unnest(?::VARCHAR[][]) AS failed) WHERE sha256 = failed[1]
        """,
        [list(map(list, failures))],
    )


def queue_for_new_rules(connection: Connection, rules_version: str) -> int:
    """If other rules checked the stations, list them all for checking; return how many."""
    if connection.execute("SELECT rules_version FROM _store.about").fetchall() == [(rules_version,)]:
        return 0
    with transaction(connection):
        connection.execute("UPDATE _store.about SET rules_version = ?", [rules_version])
        return connection.execute(
            "INSERT INTO _store.unchecked SELECT station_id FROM _store.stations"
        ).fetchall()[0][0]


def located_stations(connection: Connection) -> set[str]:
    rows = connection.execute("SELECT DISTINCT station_id FROM _store.mentions WHERE latitude IS NOT NULL")
    return {station_id for (station_id,) in rows.fetchall()}


def _remove(connection: Connection, file_id: str) -> None:
    connection.execute(
        """
        INSERT INTO _store.unchecked SELECT DISTINCT station_id FROM _store.mentions WHERE file_id = $1
        """,
        [file_id],
    )
    remove_layers(connection, file_id)
    keys = "SELECT series_key FROM _store.mentions WHERE file_id = $1"
    connection.execute(f"DELETE FROM _store.readings WHERE series_key IN ({keys})", [file_id])
    connection.execute("DELETE FROM _store.mentions WHERE file_id = $1", [file_id])
    connection.execute("DELETE FROM _store.files WHERE file_id = $1", [file_id])


def _readings(series: Series, key: int) -> pa.Table:
    columns = {name: pa.array(values.to_numpy(), from_pandas=True) for name, values in series.held.items()}
    return pa.table(columns | {"series_key": np.full(len(series.held), key, np.int32)})


def store_files(connection: Connection, read: Sequence[tuple[FileRecord, Contents | None]]) -> None:
    """Record files and their values, each in place of any earlier reading of the same bytes.

    Call it in a transaction, with files that share neither their bytes nor their path.
    """
    if not read:
        return
    earlier = connection.execute(
        "SELECT file_id FROM _store.files WHERE file_id IN ? OR (path IN ? AND status <> 'ingested')",
        [[record.file_id for record, _ in read], [record.path for record, _ in read]],
    ).fetchall()
    for (file_id,) in earlier:
        _remove(connection, file_id)
    rows = [{"file_id": record.file_id, **vars(record)} for record, _ in read]
    append(connection, "files", pa.Table.from_pylist(rows))
    count = sum(series.has_values() for _, contents in read if contents for series in contents.series)
    keys = connection.execute("SELECT nextval('_store.series_keys') FROM range(?)", [count]).fetchall()[::-1]
    nothing, mentions, readings = dict.fromkeys(("series_key", "sensor", "last_utc", "n_rows")), [], []
    for record, contents in read:
        if contents is None:
            continue
        if contents.rasters:
            add_layers(connection, record.file_id, contents.rasters)
        of_file = {"file_id": record.file_id}
        mentions += [vars(station) | nothing | of_file for station in contents.catalogue]
        for series in filter(Series.has_values, contents.series):
            (key,) = keys.pop()
            mentions.append(vars(series.station) | {"series_key": key} | series.reach() | of_file)
            readings.append(_readings(series, key))
    if readings:
        append(connection, "readings", pa.concat_tables(readings, promote_options="permissive"))
    if mentions:
        append(connection, "mentions", table := pa.Table.from_pylist(mentions))
        append(connection, "unchecked", table.select(["station_id"]))


def matching_files(connection: Connection, paths: list[str], hashes: list[str]) -> list[tuple[str, str]]:
    """(file_id, path) of the files with one of these hashes, ids or paths, or inside such a folder or zip."""
    return connection.execute(
        r"""
        SELECT file_id, path FROM _store.files
        WHERE list_contains($2, sha256) OR EXISTS (
            SELECT 1 FROM unnest($1) AS given(name)
            WHERE name IN (file_id, path) OR starts_with(path, name || '/') OR starts_with(path, name || '\')
        )
        ORDER BY path
        """,
        [paths, hashes],
    ).fetchall()


def forget_files(connection: Connection, file_ids: list[str]) -> None:
    with transaction(connection):
        for file_id in file_ids:
            _remove(connection, file_id)
