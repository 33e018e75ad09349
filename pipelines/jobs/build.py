"""The monthly climate and typical days of stations and localities."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from climate_db.store.connection import Connection, cache_little, database_path, transaction, writing
from climate_db.store.localities import other_localities
from pipelines.bulk.outdated import build_outdated
from pipelines.inputs.own_places import list_notes
from pipelines.inputs.places import choose_places
from pipelines.jobs.ingest import check_changed
from pipelines.messages.notes import warn


def _with_own_places(connection: Connection, places: pd.DataFrame) -> pd.DataFrame:
    """After `places`, their countries' other stored ones, which must not be left with an older climate."""
    own = other_localities(connection, places)
    return pd.concat([places, own], ignore_index=True) if len(own) else places


def build_places(places: pd.DataFrame, db: str | Path | None, own_list: bool) -> int:
    """Build the climate of all stations and of these places, in one transaction; return how many places."""
    with writing(database_path(db)) as connection:
        check_changed(connection)
        cache_little(connection, len(places))
        if not own_list:
            places = _with_own_places(connection, places)
        with transaction(connection):
            build_outdated(connection, places)
    return len(places)


def build(
    countries: str | Sequence[str] = (), db: str | Path | None = None, localities: str | Path | None = None
) -> int:
    """Build the climate of all stations and of the countries' localities; return how many localities.

    With `localities`, a CSV file, those places are built in place of the embedded ones.
    A locality whose climate has not changed is left as it is.
    """
    places = choose_places(countries, localities)
    for each in list_notes(localities):
        warn(each)
    return build_places(places, db, own_list=localities is not None)
