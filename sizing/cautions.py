"""Warnings about a design: their codes, and the figures that go with them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sizing.heater import frost, optics
from sizing.heater.plane import facing_deg
from sizing.heater.sites import Sites
from sizing.money.costs import Costs
from sizing.money.tariffs import Economics
from sizing.scenario import Collector

# Beyond these, a figure is likelier to be a slip than a real collector's. SAM's library lies within them, but for
# a few rows that are slips themselves.
MOST_B0 = 0.5  # a datasheet's modifier at 50°, typed as b₀, is above it
LEAST_B0 = -2
USUAL_FR_TAU_ALPHA = (0.25, 0.95)
LEAST_FR_UL_W_M2K = 0.4
# A horizon is worth a word once it stands this high somewhere.
NOTABLE_HORIZON_DEG = 10

# Past these, a slip of currency or unit is likelier than a real market.
QUICKEST_PAYBACK_YEARS = 1
MOST_BREAK_EVEN_TO_PRICE = 50
MOST_ESCALATION_OVER_DISCOUNT = 0.1

# A least-cost design in a sunny place is usually outside these, and none the worse for it.
RULES_OF_THUMB = ("area-rule", "tank-rule", "tilt-rule")
# These doubt the result itself, so a national run counts them aloud.
DOUBTS = (
    "odd-prices", "steep-rise", "unreachable", "search-edge", "usual-prices", "unpriced-tank", "study-capital",
    "optimistic", "f-chart-range", "pumped-only", "coarse-step", "odd-modifier", "odd-curve", "kit-frost",
    "catalogue-remarks", "tariff-limit",
)  # fmt: skip
# In order of weight. The message catalogue has their sentences, which `fields` fills in.
CODES = (
    "odd-prices", "steep-rise", "odd-modifier", "odd-curve", "no-demand", "no-heat", "unreachable", "never-pays",
    "loses-money", "below-least-fraction", "over-roof", "roof-full", "search-edge", "usual-prices", "unpriced-tank",
    "study-capital", "optimistic", "f-chart-range", "pumped-only", "coarse-step", "part-collector", "nearest-kit",
    "kit-frost", "frost", "boiling", "stagnation", "surplus", "reverse-flow", "flat-loop", "turnover", "faces-away",
    "horizon", "catalogue-remarks", "unmeasured-kit", *RULES_OF_THUMB,
)  # fmt: skip


def of_collector(collector: Collector) -> dict[str, bool]:
    """Figures that are possible, but that no certified collector has."""
    b0, gain = collector.iam_b0, collector.fr_tau_alpha
    least_b0 = 0 if collector.type == "flat-plate" else LEAST_B0
    # Tubes at a slant catch more than falls on their aperture, but never more than falls on the whole collector.
    overunity = (
        collector.reference_area in ("gross", None) and gain * optics.highest_modifier(collector) > 1.001
    )
    return {
        "odd-modifier": overunity or not (collector.iam_table or least_b0 <= b0 <= MOST_B0),
        "odd-curve": gain != np.clip(gain, *USUAL_FR_TAU_ALPHA) or collector.fr_ul_w_m2k < LEAST_FR_UL_W_M2K,
    }


def of_hardware(sites: Sites, area_m2: np.ndarray, tank_l: np.ndarray) -> dict[str, np.ndarray]:
    """Frost, the loop, and Ramírez's rules of thumb, for the sites where something is built."""
    scenario, latitude, kit = sites.scenario, sites.weather.latitude, sites.scenario.kit
    per_100_l = np.round(100 * area_m2 / scenario.demand.mean_daily_l, 6)
    natural = scenario.collector.circulation != "pumped"
    off_equator = np.cos(np.radians(sites.azimuth_deg - facing_deg(Collector(), latitude)))
    masks: dict[str, Any] = {
        "frost": frost.falls_below(sites.weather),
        "reverse-flow": scenario.thermosiphon.tank_above_collector_m < 0,
        "flat-loop": natural & (sites.tilt_deg < 10),
        "pumped-only": natural and scenario.method in ("typical-day", "f-chart"),
        "faces-away": (off_equator < -1e-6) & (sites.tilt_deg > 0),
        "tilt-rule": abs(sites.tilt_deg - np.maximum(abs(latitude), scenario.collector.min_tilt_deg))
        > 10 + 1e-4,
    }
    if kit is None:
        masks |= {
            "unpriced-tank": (tank_l > 100 * area_m2) & (sites.costs.tank_price(tank_l) == 0),
            "area-rule": (per_100_l < 1.25) | (per_100_l > 2),
            "tank-rule": (tank_l < 50 * area_m2) | (tank_l > 100 * area_m2),
        }
    else:
        masks |= {
            "kit-frost": frost.falls_below(sites.weather, kit.coldest_c),
            "unmeasured-kit": not kit.has_curve,
        }
    warnings = {code: mask & (area_m2 > 0) for code, mask in masks.items()}
    # These can be why nothing is built.
    warnings |= {code: np.full(len(sites), odd) for code, odd in of_collector(scenario.collector).items()}
    warnings["catalogue-remarks"] = np.full(len(sites), bool(scenario.kits.remarks))
    if sites.weather.horizon_deg is not None and not scenario.site.horizon_deg:
        warnings["horizon"] = sites.weather.horizon_deg.max(axis=1) >= NOTABLE_HORIZON_DEG
    return warnings


def odd_prices(costs: Costs, money: Mapping[str, np.ndarray], break_even_price: np.ndarray) -> np.ndarray:
    """Where the fuel's price and the equipment's can hardly both be right.

    `money` is `Costs.appraise`'s, and `break_even_price` is NaN where some design pays.
    """
    unsubsidised_years = money["payback_years"] / (1 - costs.terms.subsidy_fraction)
    too_cheap = break_even_price > MOST_BREAK_EVEN_TO_PRICE * costs.fuel_price_per_kwh
    return (unsubsidised_years < QUICKEST_PAYBACK_YEARS) | too_cheap | costs.is_implausible


def rises_steeply(terms: Economics) -> bool:
    """0.5 typed for 0.5 % is a possible value, and makes any design pay."""
    return terms.fuel_escalation - terms.discount_rate > MOST_ESCALATION_OVER_DISCOUNT


def codes(masks: Mapping[str, np.ndarray]) -> list[str]:
    """For each site, its codes with commas between."""
    names = np.array(sorted(masks, key=CODES.index))
    raised = np.stack([masks[name] for name in names], axis=1, dtype=bool)
    _, firsts, pattern_of = np.unique(raised.view(f"V{len(names)}"), return_index=True, return_inverse=True)
    texts = np.array([",".join(names[pattern]) for pattern in raised[firsts]])
    return texts[pattern_of.ravel()].tolist()


def fields(sites: Sites, result: Mapping[str, Any], fuel_price_per_kwh: float) -> dict[str, Any]:
    """What the sentences about one site's result can mention. The prices are per kWh."""
    scenario, kit = sites.scenario, sites.scenario.kit
    return {
        "fuel": scenario.economics.fuel,
        "price": fuel_price_per_kwh,
        "break_even": result["break_even_fuel_price_per_kwh"] or 0,
        "escalation": scenario.economics.fuel_escalation,
        "lifetime": scenario.economics.lifetime_years,
        "area_m2": result["area_m2"],
        "tilt_deg": result["tilt_deg"],
        "area_per_100_l": 100 * result["area_m2"] / scenario.demand.mean_daily_l,
        "l_per_m2": result["tank_l"] / (result["area_m2"] or 1),
        "boiling_c": float(frost.boiling_c(sites.weather)[0]),
        "remarks": " ".join(scenario.kits.remarks),
        "coldest_c": kit and kit.coldest_c,
    }
