"""Scenarios that share their work get the answers that they get alone."""

import numpy as np
import pandas as pd
import pytest

from pipelines.inputs.prices import price_places
from sizing.design import size_sites
from sizing.heater import kernel_call, reuse
from sizing.heater.reuse import Reuse
from tests.sizing.cases import climate, shipped

CHANGES = (
    "economics.discount_rate=0.03",
    "demand.people=7",
    "demand.delivery_temp_c=52",
    "demand.mains_temp_c=9",
    "collector.tilt_deg=40",
    "collector.azimuth_deg=90",
    "collector.albedo=0.5",
    "demand.litres_per_person_day=25",
    "losses.dirt_fraction=0.2",
    "losses.row_pitch_m=2.5",
    "losses.recirculation_fraction=0.8",
    "economics.lifetime_years=9",
    "site.horizon_deg=[30,5,30,5]",
    "storage.room_temp_c=25",
)


@pytest.mark.parametrize(("name", "most_years"), [("apartments", 20), ("home", 30_000)])
def test_whatever_key_is_swept_the_results_are_the_same(monkeypatch, name, most_years):
    monkeypatch.setattr(reuse, "MOST_YEARS", most_years)
    weather, places = climate("desert", "north"), pd.DataFrame({"country": ["CL", "MX"]})

    def sized(*changes, shared=None):
        case = shipped(name, *changes)
        return size_sites(case, weather, prices=price_places(case, places).prices, reuse=shared)

    shared = Reuse()
    for change in CHANGES:
        sized(shared=shared)
        pd.testing.assert_frame_equal(
            sized(change, shared=shared), sized(change), check_exact=True, obj=change
        )


def test_another_weather_at_the_same_latitudes_shares_nothing():
    case, shared, dull = shipped("apartments"), Reuse(), climate("desert")
    dull.year_days.dni_wm2[:] = 0
    bright = size_sites(case, climate("desert"), reuse=shared)
    assert size_sites(case, dull, reuse=shared).equals(size_sites(case, dull))
    assert not bright.equals(size_sites(case, dull))


def test_other_prices_simulate_few_designs_again(monkeypatch):
    designs, run_years = [], kernel_call.run_years

    def counted(*given):
        designs.append(len(np.unique(np.column_stack(given[6:8]), axis=0)))
        return run_years(*given)

    monkeypatch.setattr(kernel_call, "run_years", counted)
    weather, shared = climate(), Reuse()
    size_sites(shipped("apartments"), weather, reuse=shared)
    first = sum(designs)
    size_sites(shipped("apartments", "economics.discount_rate=0.07"), weather, reuse=shared)
    assert sum(designs) - first < first / 3
