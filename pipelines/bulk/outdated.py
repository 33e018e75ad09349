"""Finding which localities' climate and results are out of date, and making only those anew."""

from collections.abc import Callable, Mapping, Sequence
from itertools import compress

import pandas as pd
import pyarrow as pa

from climate_db.climate.blend import ClimateField, SiteClimate, own_climate
from climate_db.climate.fingerprints import fingerprints_at, row_fingerprints
from climate_db.climate.tables import climate_tables
from climate_db.countries import COUNTRIES
from climate_db.ids import among
from climate_db.stations.stored import station_records
from climate_db.store.connection import Connection, appending
from climate_db.store.localities import replace_localities, stored_localities
from climate_db.store.results import remove_results, sized_from, stored_results
from climate_db.store.site_climate import add_rows, built_from, records_fingerprint, remove_climate
from climate_db.threads import ahead
from pipelines.bulk.batches import Batch, Sizing, build_batch, size_batch
from pipelines.bulk.program import program_fingerprint
from pipelines.bulk.spread import spread_arrays
from pipelines.inputs.prices import price_places
from pipelines.messages import progress
from sizing.scenario import Scenario

# Enough to outweigh a batch's overhead; few enough that memory does not grow with the number of localities.
BATCH_SIZE = 1024


def sizing_of(
    name: str, scenario: Scenario, places: pd.DataFrame, copies: Mapping[str, bytes] | None = None
) -> Sizing:
    """The scenario at these places, with the prices that its market and its price table give them."""
    pricing = price_places(scenario, places, copies)
    terms = row_fingerprints(pricing.hashes(), salt=program_fingerprint() + scenario.model_dump_json())
    return Sizing(name, scenario, pricing, pd.Series(terms, places.index))


def _differs(stored: pd.DataFrame, places: pd.DataFrame, **wanted: pd.Series | str) -> pd.Series:
    held = stored.reindex(places.locality_id).set_axis(places.index)
    return ~held.eq(pd.DataFrame(wanted, places.index)).all(axis=1)


def results_with_staleness(
    connection: Connection, scenario: str, countries: Sequence[str] = tuple(COUNTRIES)
) -> pd.DataFrame:
    """The `sizing_results` view for one scenario, and `stale`: the stations now give the place another climate."""
    results = stored_results(connection, scenario, countries)
    then = results.pop("climate_fingerprint")
    stale = results.pop("records_fingerprint") != records_fingerprint(connection)
    if (doubtful := stale.to_numpy(copy=True)).any():
        places = stored_localities(connection).set_index("locality_id").loc[results.locality_id[doubtful]]
        now = fingerprints_at(ClimateField(station_records(connection)), places.reset_index())
        stale[doubtful] = then[doubtful] != now
    return results.assign(stale=stale)


def _in_batches(rows: pd.Index) -> list[pd.Index]:
    return [rows[first : first + BATCH_SIZE] for first in range(0, len(rows), BATCH_SIZE)]


def _store(
    connection: Connection,
    stage: str,
    work: Callable[[tuple[Batch, SiteClimate]], dict[str, pa.Table]],
    field: ClimateField,
    batches: list[Batch],
) -> None:
    # Never on a cluster: another machine's last digits would give the same climate another fingerprint.
    climates = ahead(lambda batch: field.at(batch.places), batches)
    done, total = 0, sum(len(batch.places) for batch in batches)
    with appending(connection):
        for (batch, _), tables in spread_arrays(work, ((batch, found.result()) for batch, found in climates)):
            add_rows(connection, tables.result())
            done += len(batch.places)
            progress.report(stage, done, total)


def build_outdated(connection: Connection, places: pd.DataFrame) -> int:
    """Store `places`, and bring their climate and the stations' up to date; return how many places that took.

    Call it inside a transaction.
    """
    progress.report(stage := "Building the climate")
    records = station_records(connection)
    field, built = ClimateField(records), built_from(connection)
    places = field.with_heights(places)
    replace_localities(connection, places)
    known = places[among(places.locality_id, built.index)]
    now = pd.Series(fingerprints_at(field, known), known.index)
    outdated = places[
        _differs(built, places, climate_fingerprint=now, program_fingerprint=program_fingerprint())
    ]
    # All at once and first: a deletion reads its whole table.
    remove_climate(connection, outdated.locality_id.tolist())
    if len(records.stations):
        add_rows(
            connection, climate_tables(records.stations.station_id.to_numpy(object), own_climate(records))
        )
    _store(
        connection,
        stage,
        build_batch,
        field,
        [Batch(places.loc[rows], []) for rows in _in_batches(outdated.index)],
    )
    return len(outdated)


def size_outdated(connection: Connection, places: pd.DataFrame, sizings: Sequence[Sizing]) -> int:
    """Bring the sizings' results up to date with the built climate; return how many results that took.

    Call it inside a transaction. Each sizing is for some of `places`, and shares their index.
    """
    if not sizings:
        return 0
    progress.report(stage := "Sizing localities")
    now = built_from(connection).climate_fingerprint.reindex(places.locality_id).set_axis(places.index)
    needs = pd.DataFrame(index=places.index)
    for number, each in enumerate(sizings):
        terms, stored = each.terms_fingerprint, sized_from(connection, each.name)
        outdated = _differs(stored, places, climate_fingerprint=now, terms_fingerprint=terms)
        needs[number] = outdated & places.index.isin(terms.index)
        remove_results(connection, each.name, places.locality_id[needs[number]].tolist())
    records = records_fingerprint(connection)
    if not needs.any(axis=None):
        return 0
    field = ClimateField(station_records(connection))
    places = field.with_heights(places)
    batches = [  # the places of a batch all need the same scenarios
        Batch(places.loc[rows], [each.at(rows) for each in compress(sizings, wanted)], records)
        for wanted, alike in needs[needs.any(axis=1)].groupby(list(needs.columns))
        for rows in _in_batches(alike.index)
    ]
    _store(connection, stage, size_batch, field, batches)
    return int(needs.to_numpy().sum())
