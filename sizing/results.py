"""The design of each site, as one row of a table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sizing import cautions
from sizing.choice import Choice, Offer, choose
from sizing.heater.sites import Sites, ratio
from sizing.methods import METHODS
from sizing.methods.base import Method, Rating
from sizing.money.costs import MONEY_COLUMNS
from sizing.search import best_tilt_deg

_FIRST_COLUMNS = (
    "method", "area_m2", "collectors", "tank_l", "tilt_deg", "solar_fraction", "demand_kwh", "solar_kwh",
    "investment", "annual_cost", "annual_saving", "payback_years", "discounted_payback_years", "npv",
    "heat_cost_per_kwh", "co2_avoided_kg", "feasible", "solar_fraction_low", "solar_fraction_high",
    "break_even_fuel_price_per_kwh", "warnings", "kit",
)  # fmt: skip
COLUMNS = tuple(dict.fromkeys((*_FIRST_COLUMNS, *MONEY_COLUMNS)))
SAME_AREA = 0.01  # kits within this share of a given area are that area


@dataclass(frozen=True)
class Sized:
    options: list[Sites]  # at the tilt that was chosen
    choice: Choice
    table: pd.DataFrame


def size(sites: Sites, area_m2: float | None = None) -> Sized:
    """Choose the tilt where it is free, then the design; with `area_m2`, that area and not a chosen one."""
    method = METHODS[sites.scenario.method]
    if sites.scenario.collector.tilt_deg == "best":
        level = sites
        sites = level.tilted(
            best_tilt_deg(
                lambda tilt: choose(method, level.tilted(tilt).options(), area_m2).score, level.tilt_deg
            )
        )
    options = sites.options()
    choice = choose(method, options, area_m2)
    parts = [
        _tabulate(method, options[index], choice, np.flatnonzero(choice.option == index), area_m2)
        for index in np.unique(choice.option)
    ]
    return Sized(options, choice, pd.concat(parts).sort_index())


def appraise(offer: Offer, rows: np.ndarray, area_m2: np.ndarray) -> tuple[Rating, dict[str, np.ndarray]]:
    """Some designs' year, and their size, heat and money as columns."""
    sites, tank_l = offer.sites, offer.method.tank_l(offer.sites.scenario, area_m2)
    modules = area_m2 / sites.scenario.collector.module_area_m2
    rating = offer.method.rate(sites, rows, area_m2)
    demand_kwh, solar_kwh = sites.demand_kwh[rows].sum(axis=1), rating.solar_kwh.sum(axis=1)
    installed = sites.installed_price(rows, area_m2, tank_l)
    return rating, {
        "area_m2": area_m2,
        "collectors": np.ceil(np.round(modules, 6)).astype(int),
        "tank_l": tank_l if sites.scenario.kit is None else tank_l.round(6),
        "solar_fraction": ratio(solar_kwh, demand_kwh),
        "demand_kwh": demand_kwh,
        "solar_kwh": solar_kwh,
        "annual_cost": offer.annual_cost(rows, modules, offer.figures(rows, rating)),
        **sites.costs.at(rows).appraise(installed, sites.load_kwh[rows], rating.solar_kwh, rating.pump_kwh),
    }


def _tabulate(
    method: Method, sites: Sites, choice: Choice, rows: np.ndarray, given_m2: float | None
) -> pd.DataFrame:
    """The rows of the sites that chose this option."""
    if len(rows) < len(sites):
        sites, choice = sites.part(rows), Choice(*(each[rows] for each in vars(choice).values()))
    scenario, limits, area_m2 = sites.scenario, sites.scenario.limits, choice.area_m2
    rating, columns = appraise(Offer(method, sites), np.arange(len(sites)), area_m2)
    built, chosen = area_m2 > 0, given_m2 is None and scenario.kits.count is None
    modules = np.round(area_m2 / scenario.collector.module_area_m2, 6)
    demand_kwh, fraction = columns["demand_kwh"], columns["solar_fraction"]
    break_even = np.where(built, columns["break_even_fuel_price_per_kwh"], choice.break_even_price)

    short = built & (fraction < limits.min_solar_fraction * (1 - 1e-6)) & (limits.min_solar_fraction > 0)
    over_roof = np.round(area_m2, 6) > (limits.max_area_m2 or np.inf)
    priced = np.isfinite(break_even)
    warnings = {
        "odd-prices": cautions.odd_prices(sites.costs, columns, choice.break_even_price),
        "steep-rise": np.full(len(sites), cautions.rises_steeply(scenario.economics)),
        "no-demand": demand_kwh == 0,
        "no-heat": ~priced & (demand_kwh > 0) & (built | (chosen & ~choice.unreachable)),
        "unreachable": choice.unreachable,
        "never-pays": priced & ~built,
        "loses-money": priced & built & (columns["npv"] <= 0),
        "below-least-fraction": short,
        "over-roof": over_roof,
        "roof-full": chosen & built & (modules == sites.roof_collectors),
        "search-edge": chosen & (modules > 1) & (modules == sites.most_collectors) & (method.rule is None),
        "usual-prices": ~sites.costs.is_local & (scenario.economics.prices_csv is not None),
        "study-capital": built & (scenario.economics.capital_cost == "betancourt-2008"),
        "part-collector": modules % 1 > 0,
        "nearest-kit": abs(area_m2 - (given_m2 or area_m2)) > SAME_AREA * area_m2,
        **rating.warnings,
        **cautions.of_hardware(sites, area_m2, columns["tank_l"]),
    }
    low, high = _fraction_band(method, sites, area_m2, fraction)
    kit = scenario.kit and scenario.kit.name
    table = columns | {
        "method": scenario.method,
        "kit": pd.array([kit if has else None for has in built], dtype="str"),
        "tilt_deg": sites.tilt_deg,
        "feasible": (columns["npv"] > 0) & ~short & ~over_roof,
        "solar_fraction_low": low,
        "solar_fraction_high": high,
        "break_even_fuel_price_per_kwh": break_even,
        "warnings": cautions.codes(warnings),
    }
    return pd.DataFrame({name: table[name] for name in COLUMNS}, rows)


def _fraction_band(
    method: Method, sites: Sites, area_m2: np.ndarray, fraction: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The same design with every month's sun one standard deviation lower, and higher."""
    deviation = sites.weather.ghi_uncertainty
    known = np.isfinite(deviation).all(axis=1)

    def rerated(sign: int) -> np.ndarray:
        sun = sites.with_sun(np.maximum(1 + sign * np.nan_to_num(deviation), 0))
        solar_kwh = method.rate(sun, np.arange(len(sites)), area_m2 * known).solar_kwh.sum(axis=1)
        return np.where(known, ratio(solar_kwh, sites.demand_kwh.sum(axis=1)), np.nan)

    return np.minimum(rerated(-1), fraction), np.maximum(rerated(1), fraction)
