"""The stored climate of stations and localities. Call the writes inside a transaction."""

from collections.abc import Sequence

import pandas as pd
import pyarrow as pa

from climate_db.store.connection import Connection, append, fetched, remove


def built_from(connection: Connection) -> pd.DataFrame:
    """By locality_id, the climate_fingerprint and program_fingerprint of its stored climate."""
    return fetched(connection, "FROM _store.built").set_index("locality_id")


def records_fingerprint(connection: Connection) -> str:
    query = """
        SELECT concat((SELECT sum(hash(kept)) FROM _store.stations AS kept), '-',
                      (SELECT sum(hash(kept)) FROM _store.station_months AS kept),
                      (SELECT '-' || sum(hash(kept, settings))
                       FROM _store.rasters AS kept JOIN _store.files USING (file_id)))
    """
    return connection.execute(query).fetchall()[0][0]


def remove_climate(connection: Connection, locality_ids: Sequence[str]) -> None:
    """That of these localities, and that of all stations."""
    remove(connection, "built", "locality_id", locality_ids)
    unbuilt = "WHERE site_id NOT IN (SELECT locality_id FROM _store.built)"
    connection.execute(f"DELETE FROM _store.horizons {unbuilt}")
    # The long tables have no site that the short one lacks.
    if connection.execute(f"DELETE FROM _store.monthly_climate {unbuilt}").fetchall() != [(0,)]:
        for table in ("typical_days", "tilted_irradiation"):
            connection.execute(f"DELETE FROM _store.{table} {unbuilt}")


def add_rows(connection: Connection, tables: dict[str, pa.Table]) -> None:
    for table, rows in tables.items():
        append(connection, table, rows)
