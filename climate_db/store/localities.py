"""The stored localities. Call the writes inside a transaction."""

import pandas as pd
import pyarrow as pa

from climate_db.places import municipalities
from climate_db.store.connection import Connection, chosen, fetched

_LOCALITY_COLUMNS = [
    *("locality_id", "name", "region", "country", "latitude", "longitude"),
    *("elevation_m", "elevation_source", "population", "utc_offset_hours"),
    *municipalities.COLUMNS,
]


def stored_localities(connection: Connection) -> pd.DataFrame:
    return fetched(connection, "FROM _store.localities ORDER BY locality_id")


def other_localities(connection: Connection, places: pd.DataFrame) -> pd.DataFrame:
    """Those stored in the countries of `places` that are not among them."""
    query = """
        FROM _store.localities WHERE country IN ? AND locality_id NOT IN (FROM chosen) ORDER BY locality_id
    """
    with chosen(connection, places.locality_id):
        return fetched(connection, query, places.country.unique().tolist())


def replace_localities(connection: Connection, places: pd.DataFrame) -> None:
    if "municipality_source" not in places:
        places = municipalities.locate(places)
    connection.register("places", pa.Table.from_pandas(places[_LOCALITY_COLUMNS], preserve_index=False))
    # A place of the user's that has moved takes its old results with it. An embedded one that a release has
    # corrected keeps them, to be found stale, since the user did nothing to lose other scenarios' results.
    connection.execute(
        """
        CREATE TEMP TABLE moved AS
            SELECT locality_id FROM _store.localities AS old JOIN places AS new USING (locality_id)
            WHERE (old.latitude, old.longitude, old.elevation_m)
                  <> (new.latitude, new.longitude, new.elevation_m);
        DELETE FROM _store.sizing_results WHERE locality_id IN (FROM moved) AND locality_id LIKE 'user:%';
        UPDATE _store.sizing_results SET records_fingerprint = '' WHERE locality_id IN (FROM moved);
        DROP TABLE moved;
        DELETE FROM _store.localities WHERE locality_id IN (SELECT locality_id FROM places);
        INSERT INTO _store.localities BY NAME FROM places;
        """
    )
    connection.unregister("places")
