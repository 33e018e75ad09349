"""The work on one batch of localities. It touches no file, so it can run on any thread or machine."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from climate_db.climate.blend import SiteClimate, yearly_basis
from climate_db.climate.fingerprints import climate_fingerprints
from climate_db.climate.tables import climate_tables
from pipelines.bulk.program import program_fingerprint
from pipelines.bulk.weather import from_climate
from pipelines.inputs.prices import Pricing
from sizing.design import size_sites
from sizing.heater.reuse import Reuse
from sizing.scenario import Scenario
from sizing.weather import Weather
from termasol_data.common_year import yearly_mean


class Sizing(NamedTuple):
    """A scenario to size some places for. The tables have their places' index."""

    name: str
    scenario: Scenario
    pricing: Pricing
    terms_fingerprint: pd.Series

    def at(self, rows: pd.Index) -> "Sizing":
        return self._replace(
            pricing=self.pricing.at(rows), terms_fingerprint=self.terms_fingerprint.loc[rows]
        )


class Batch(NamedTuple):
    places: pd.DataFrame
    sizings: list[Sizing]
    records_fingerprint: str = ""


def with_climate(results: pd.DataFrame, climate: SiteClimate) -> pd.DataFrame:
    """Add to sizing results the yearly figures of their climate, and what it rests on."""
    months = climate.months
    codes = zip(climate.caveat, results.warnings.fillna(""), strict=True)
    return results.assign(
        ghi_kwh_m2_day=yearly_mean(months.ghi_kwh_m2_day),
        temp_mean_c=yearly_mean(months.temp_mean_c),
        ghi_uncertainty=yearly_mean(months.ghi_uncertainty),
        ghi_basis=yearly_basis(climate.ghi_basis),
        temp_basis=yearly_basis(climate.temp_basis),
        warnings=[",".join(filter(None, pair)) for pair in codes],
    )


def priced_results(
    scenario: Scenario, weather: Weather, pricing: Pricing, reuse: Reuse | None = None
) -> pd.DataFrame:
    return pricing.label(
        size_sites(scenario, weather, prices=pricing.prices, reuse=reuse), scenario.economics
    )


def build_batch(given: tuple[Batch, SiteClimate]) -> dict[str, pa.Table]:
    """The rows of the batch's climate, by the table they belong in."""
    batch, climate = given
    ids = batch.places.locality_id.to_numpy(object)
    built = {
        "locality_id": ids,
        "climate_fingerprint": climate_fingerprints(climate),
        "program_fingerprint": np.full(len(ids), program_fingerprint()),
    }
    return climate_tables(ids, climate) | {"built": pa.table(built)}


def size_batch(given: tuple[Batch, SiteClimate]) -> dict[str, pa.Table]:
    """The batch's results. Its weather is made once for all its scenarios."""
    batch, climate = given
    weather, reuse = from_climate(climate.months, places=batch.places), Reuse()
    keys = {
        "locality_id": batch.places.locality_id.to_numpy(object),
        "climate_fingerprint": climate_fingerprints(climate),
        "records_fingerprint": batch.records_fingerprint,
    }
    results = pd.concat(
        with_climate(priced_results(each.scenario, weather, each.pricing, reuse), climate).assign(
            scenario=each.name, terms_fingerprint=each.terms_fingerprint.to_numpy(), **keys
        )
        for each in batch.sizings
    )
    return {"sizing_results": pa.Table.from_pandas(results, preserve_index=False, nthreads=1)}
