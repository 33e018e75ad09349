"""Size many sites into a table, or one site in full."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from sizing import cautions, results
from sizing.choice import Offer
from sizing.energy_flow import energy_flow
from sizing.errors import ScenarioError
from sizing.heater import frost
from sizing.heater.reuse import Reuse
from sizing.heater.sites import KWH_PER_W, Sites, prepare, ratio
from sizing.methods import METHODS
from sizing.methods.base import Rating
from sizing.money.cash_flow import against_fuels
from sizing.money.sensitivity import payback_sensitivity
from sizing.results import COLUMNS
from sizing.scenario import Kit, Scenario
from sizing.weather import Weather
from termasol_data.common_year import DAYS_IN_MONTH

SITES_PER_TASK = 1024  # enough to fill the kernel's lanes, even where each kit is tried at only some of them
CURVE_POINTS = 120
AREA_RANGE_M2 = (0.01, 1e7)
KIT_FIGURES = ("solar_fraction", "investment", "annual_cost", "annual_saving", "payback_years", "npv")

_SITE = np.array([0])


@dataclass(frozen=True)
class SizedSystem:
    """One site's answer. All but `sites` is in plain JSON types; None is missing."""

    result: dict[str, Any]
    monthly: list[dict[str, Any]]
    cost_curve: list[dict[str, Any]]
    fuels: list[dict[str, Any]]  # this design against each priced fuel, the scenario's first
    details: dict[str, Any]
    kits: list[dict[str, Any]]  # each kit on offer in its best number, the least annual cost first
    losses: dict[str, float]  # see `energy_flow`
    sensitivity: dict[str, Any] | None
    warning_fields: dict[str, Any]  # what the sentences of the result's warnings can mention
    sites: Sites = field(repr=False, compare=False)  # with the kit and the tilt that were chosen


def size_sites(
    scenario: Scenario, weather: Weather, *, prices: pd.DataFrame | None = None, reuse: Reuse | None = None
) -> pd.DataFrame:
    """One row of `COLUMNS` for each site, in order, on as many threads as NUMBA_NUM_THREADS allows.

    `prices` has a row for each site, as `Costs.of` reads it; NaN leaves the scenario's price.
    Calls on one weather of up to SITES_PER_TASK sites can share their work through one `reuse`.
    """
    count = _count_sites(weather, prices)
    if not count:
        return pd.DataFrame(columns=COLUMNS)
    if count <= SITES_PER_TASK:
        return results.size(prepare(scenario, weather, prices, reuse)).table.reset_index(drop=True)

    def size_part(first: int) -> pd.DataFrame:
        rows = slice(first, first + SITES_PER_TASK)
        return size_sites(scenario, weather.part(rows), prices=None if prices is None else prices.iloc[rows])

    from numba import config  # slow to import

    # Python's threads, not numba's: they also cover the transposition, and are safe under a web server.
    with ThreadPoolExecutor(config.NUMBA_NUM_THREADS) as pool:  # type: ignore[attr-defined]
        return pd.concat(pool.map(size_part, range(0, count, SITES_PER_TASK)), ignore_index=True)


def size_site(
    scenario: Scenario, weather: Weather, *, area_m2: float | None = None, prices: pd.DataFrame | None = None
) -> SizedSystem:
    """The design for a one-site weather; with `area_m2`, that very area rated, or the kits nearest to it."""
    if _count_sites(weather, prices) != 1:
        raise ValueError("size_site takes the weather of one site; use size_sites for more.")
    low, high = AREA_RANGE_M2
    if area_m2 not in (None, 0) and not low <= area_m2 <= high:
        raise ScenarioError(f"area: must be 0, or from {low} to {high:,.0f} m², not {area_m2:g}")
    method, sized = METHODS[scenario.method], results.size(prepare(scenario, weather, prices), area_m2)
    sites, result = sized.options[sized.choice.option[0]], _plain(sized.table.iloc[0].to_dict())
    area, tank = np.array([result["area_m2"]]), np.array([result["tank_l"]])
    rating, installed = method.rate(sites, _SITE, area), sites.installed_price(_SITE, area, tank)

    def rerate(demand_factor: float, sun_factor: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        other = sites.with_demand(demand_factor).with_sun(np.full((1, 12), sun_factor))
        again = method.rater(other)(_SITE, area, tank)
        return other.load_kwh, again.solar_kwh, again.pump_kwh

    heat = sites.load_kwh, rating.solar_kwh, rating.pump_kwh
    fuels = against_fuels(
        scenario.economics, prices, installed, *heat, result["break_even_fuel_price_per_kwh"]
    )
    kits = [_kit_row(Offer(method, each), result) for each in sized.options if each.scenario.kit is not None]
    return SizedSystem(
        result=result,
        monthly=_monthly(sites, rating),
        cost_curve=_cost_curve(Offer(method, sites), result["collectors"]),
        # An element in the tank can burn no other fuel.
        fuels=fuels[:1] if scenario.backup.kind == "element" else fuels,
        details=_plain(_details(sites, rating) | method.details(sites, result["area_m2"], result["tank_l"])),
        kits=sorted(kits, key=lambda row: row["annual_cost"]),
        losses=energy_flow(method, sites, result["area_m2"], result["tank_l"], result["solar_kwh"]),
        sensitivity=payback_sensitivity(sites.costs, installed, rerate, weather.ghi_uncertainty.mean()),
        warning_fields=cautions.fields(sites, result, fuels[0]["fuel_price_per_kwh"]),
        sites=sites,
    )


def plane_kwh_m2_day(scenario: Scenario, weather: Weather) -> np.ndarray:
    """The weather's own mean daily irradiation on the scenario's plane, with an open horizon, (site, 12).

    Any `[climate]` table is left aside, so this serves to find the sky that matches given plane totals.
    """
    return prepare(scenario.model_copy(update={"climate": None}), weather).open_poa_kwh_m2 / DAYS_IN_MONTH


def _count_sites(weather: Weather, prices: pd.DataFrame | None) -> int:
    if prices is not None and len(prices) != len(weather.latitude):
        raise ValueError(f"prices has {len(prices)} rows for {len(weather.latitude)} sites.")
    return len(weather.latitude)


def _details(sites: Sites, rating: Rating) -> dict[str, Any]:
    """The figures that every method has. Those of a loss are left out where the scenario has none."""
    scenario, backup = sites.scenario, sites.scenario.backup
    loop = scenario.losses.recirculation_fraction
    where_set = {
        "pump_kwh": rating.pump_kwh[0],
        "recirculation_kwh": sites.demand_kwh.sum() * loop / (1 + loop),
        "standing_loss_kwh": backup.standing_loss_w * KWH_PER_W.sum(),
        "pilot_kwh": backup.pilot_w * KWH_PER_W.sum() * scenario.bears("backup", "pilot_w"),
        "frost_nights": frost.nights_below(sites.weather)[0].round(1),
        "boiling_temp_c": frost.boiling_c(sites.weather)[0] * bool(scenario.storage.vented),
    }
    return {"azimuth_deg": sites.azimuth_deg[0]} | {key: value for key, value in where_set.items() if value}


def _monthly(sites: Sites, rating: Rating) -> list[dict[str, Any]]:
    demand_kwh, solar_kwh = sites.demand_kwh[0], rating.solar_kwh[0]
    return _records(
        month=np.arange(1, 13),
        poa_kwh_m2_day=sites.poa_kwh_m2[0] / DAYS_IN_MONTH,
        temp_mean_c=sites.weather.temp_mean_c[0],
        mains_temp_c=sites.mains_c[0],
        demand_kwh=demand_kwh,
        solar_kwh=solar_kwh,
        auxiliary_kwh=demand_kwh - solar_kwh,
        solar_fraction=ratio(solar_kwh, demand_kwh, otherwise=np.nan),
    )


def _cost_curve(offer: Offer, collectors: int) -> list[dict[str, Any]]:
    """From nothing to twice the design, within the roof; a long curve is thinned away from the design."""
    sites, kit = offer.sites, offer.sites.scenario.kit
    last = max(2 * collectors, math.ceil(3 * sites.matching_collectors[0]), 6 if kit is None else 3)
    last = int(max(min(last, sites.roof_collectors), collectors))
    spread = np.linspace(0, last, min(last, CURVE_POINTS) + 1).round()
    counts = np.union1d(spread, np.clip(collectors + np.arange(-5, 6), 0, last))
    columns = results.appraise(offer, np.zeros(len(counts), dtype=int), offer.system(counts)[0])[1]
    rows = _records(
        **{key: columns[key] for key in ("collectors", "area_m2", "solar_fraction", "annual_cost")}
    )
    return rows if kit is None else [row | {"kit": kit.name} for row in rows]


def _kit_row(offer: Offer, result: dict[str, Any]) -> dict[str, Any]:
    """The chosen kit in the result's number; any other in the number that costs least, and at least one."""
    sites, kit = offer.sites, offer.sites.scenario.kit
    assert isinstance(kit, Kit)
    chosen = kit.name == result["kit"]
    count = result["collectors"] if chosen else sites.scenario.kits.count
    count = count or max(int(offer.least(offer.allowed_cost, _SITE, np.array([np.inf]))[0][0]), 1)
    columns = results.appraise(offer, _SITE, offer.system(np.array([count]))[0])[1]
    return _plain(
        {
            "name": kit.name,
            "type": kit.type,
            "count": count,
            "tubes": kit.tubes,
            "area_m2": kit.field_m2,
            "area_basis": sites.scenario.collector.reference_area,
            "tank_l": kit.tank_l,
            "price": sites.costs.kit_price(kit.name, kit.price)[0],
            "jacket": sites.scenario.storage.jacket,
            "vented": sites.scenario.storage.vented,
            "frost_limit_c": kit.coldest_c,
            "stands_frost": not frost.falls_below(sites.weather, kit.coldest_c)[0],
            "own_curve": kit.has_curve,
            "source": kit.source,
            **{key: columns[key][0] for key in KIT_FIGURES},
            "chosen": chosen,
        }
    )


def _records(**columns: np.ndarray) -> list[dict[str, Any]]:
    return [_plain(dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
