"""The stored sizing results. Call the writes inside a transaction."""

from collections.abc import Sequence

import pandas as pd

from climate_db.store.connection import Connection, chosen, fetched


def sized_from(connection: Connection, scenario: str) -> pd.DataFrame:
    """By locality_id, the climate_fingerprint and terms_fingerprint of its result."""
    query = "SELECT locality_id, COLUMNS('(climate|terms)_fingerprint') FROM _store.sizing_results WHERE scenario = ?"
    return fetched(connection, query, scenario).set_index("locality_id")


def remove_results(connection: Connection, scenario: str, locality_ids: Sequence[str]) -> None:
    with chosen(connection, locality_ids):
        connection.execute(
            "DELETE FROM _store.sizing_results WHERE scenario = ? AND locality_id IN (FROM chosen)",
            [scenario],
        )


def result_grounds(connection: Connection, scenario: str, locality_ids: Sequence[str]) -> pd.DataFrame:
    """A scenario's results at these localities, with their prices' sources."""
    query = """
        SELECT * EXCLUDE (climate_fingerprint, terms_fingerprint, records_fingerprint)
        FROM _store.sizing_results WHERE scenario = ? AND locality_id IN (FROM chosen)
    """
    with chosen(connection, locality_ids):
        return fetched(connection, query, scenario)


def stored_results(connection: Connection, scenario: str, countries: Sequence[str]) -> pd.DataFrame:
    """The `sizing_results` view for one scenario, with each result's fingerprints and its prices' sources."""
    sources = (
        "COLUMNS('^(market|per_usd|fuel|(fuel|system|rate)_(status|date|source|currency|price_per_kwh))$')"
    )
    # The view's own join, since joining the view to its table again would hold every column twice.
    query = f"""
        SELECT {", ".join(connection.sql("FROM main.sizing_results").columns)},
               climate_fingerprint, records_fingerprint, {sources}
        FROM _store.sizing_results JOIN _store.localities USING (locality_id) WHERE scenario = ? AND country IN ?
    """
    return fetched(
        connection, query, scenario, list(countries), order=("country", "region", "name", "locality_id")
    )
