"""Sizing every locality."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from climate_db.ids import among
from climate_db.series import CAVEATS
from climate_db.store.connection import Connection, cache_little, database_path, reading, transaction, writing
from climate_db.store.localities import stored_localities
from climate_db.store.results import result_grounds, sized_from
from climate_db.store.scenarios import record_files, record_scenario, stored_scenarios
from pipelines.bulk.batches import Sizing
from pipelines.bulk.outdated import build_outdated, size_outdated, sizing_of
from pipelines.inputs.places import choose_places
from pipelines.inputs.price_files import price_files
from pipelines.jobs.build import build_places
from pipelines.messages.notes import note, warn
from sizing.cautions import DOUBTS
from sizing.errors import ScenarioError
from sizing.scenario import Scenario
from sizing.verdict import DOES_NOT_PAY, verdicts


@dataclass(frozen=True)
class Sized:
    """Counts of the localities that one scenario sized."""

    localities: int
    never_pays: int
    by_basis: dict[str, int]  # localities by what their sun rests on
    measured_temperature: int  # localities whose temperature rests on stations, wholly or in part
    caveats: dict[str, int]  # localities by the warnings that doubt their climate or their result
    outdated: int  # results of other places, dropped because the scenario's definition has changed
    outside_limits: int  # localities where no design meets the scenario's limits, though solar may pay


def require_national(scenario: Scenario) -> None:
    if scenario.climate is not None:
        raise ScenarioError(
            "climate: a scenario with its own [climate] is for `termasol size`; remove it to run."
        )


def _meaning(definition: dict[str, Any]) -> dict[str, Any] | None:
    """A stored definition with the keys that later releases added, or None if it is no longer valid."""
    try:
        return Scenario.from_dict(definition).model_dump(mode="json")
    except ScenarioError:
        return None


def _lacks_keys(definition: Any, whole: Any) -> bool:
    both_tables = isinstance(definition, dict) and isinstance(whole, dict)
    return both_tables and any(
        key not in definition or _lacks_keys(definition[key], whole[key]) for key in whole
    )


def _record(connection: Connection, sizing: Sizing, ids: pd.Series, whole_run: pd.Series) -> int:
    """Store the definition. If its meaning has changed, no other result may stay as it is; return how many go.

    A shipped scenario can change with a release, through no wish of the user's. So the results of a definition
    that an earlier release wrote are sized again, not dropped.
    """
    name, scenario = sizing.name, sizing.scenario
    text = scenario.model_dump_json()
    stored = json.loads(stored_scenarios(connection).get(name, text))
    meaning, dropped, kept = _meaning(stored), 0, ids.tolist()
    if changed := meaning != _meaning(json.loads(text)):
        places = stored_localities(connection)
        has_result = among(places.locality_id, sized_from(connection, name).index)
        elsewhere = places[has_result & ~among(places.locality_id, whole_run)]
        if len(elsewhere) and (meaning is None or _lacks_keys(stored, meaning)):
            build_outdated(connection, elsewhere)
            size_outdated(connection, elsewhere, [sizing_of(name, scenario, elsewhere)])
            kept += elsewhere.locality_id.tolist()
            warn(note("resized-elsewhere", scenario=name, count=len(elsewhere)))
        elif dropped := len(elsewhere):
            warn(note("results-dropped", scenario=name, count=dropped))
    record_scenario(connection, name, text, version("termasol"), kept, changed)
    record_files(connection, name, price_files(scenario))
    return dropped


def size_places(
    places: pd.DataFrame, sizings: Sequence[Sizing], db: str | Path | None, whole_run: pd.Series
) -> list[int]:
    """Find and store the least-cost system of places whose climate is built, all in one transaction.

    What is stored already from the same climate, scenario, prices and program is kept. `whole_run` has the ids of
    all that the run sizes. Returns for each sizing how many results outside those went.
    """
    with writing(database_path(db)) as connection:
        cache_little(connection, len(places))
        with transaction(connection):
            dropped = [_record(connection, each, places.locality_id, whole_run) for each in sizings]
            size_outdated(connection, places, [each.at(places.index) for each in sizings])
    return dropped


def size_localities(
    name: str,
    scenario: Scenario,
    countries: str | Sequence[str] = (),
    db: str | Path | None = None,
    localities: str | Path | None = None,
) -> Sized:
    """Build and size the countries' localities for one scenario, as `run` does between checking and publishing."""
    require_national(scenario)
    places = choose_places(countries, localities)
    sizing = sizing_of(name, scenario, places)
    build_places(places, db, own_list=localities is not None)
    [dropped] = size_places(places, [sizing], db, places.locality_id)
    return summarise(run_results(name, places, db), dropped)


def run_results(name: str, places: pd.DataFrame, db: str | Path | None) -> pd.DataFrame:
    with reading(database_path(db)) as connection:
        return result_grounds(connection, name, places.locality_id.tolist())


def summarise(results: pd.DataFrame, outdated: int) -> Sized:
    verdict = verdicts(results)
    codes = results.warnings.str.split(",").explode()
    return Sized(
        localities=len(results),
        never_pays=int(np.isin(verdict, DOES_NOT_PAY).sum()),
        by_basis=results.ghi_basis.value_counts().to_dict(),
        measured_temperature=int(results.temp_basis.isin(["station", "blended"]).sum()),
        caveats=codes[codes.isin([*CAVEATS, *DOUBTS])].value_counts().to_dict(),
        outdated=outdated,
        outside_limits=int((verdict == "outside-limits").sum()),
    )
