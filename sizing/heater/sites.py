"""Sites made ready for a method: demand, sunlight on the plane and prices."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sizing.constants import MJ_PER_KWH
from sizing.heater import demand
from sizing.heater.optics import Modifier
from sizing.heater.plane import Plane, facing_deg, plane_of_array
from sizing.heater.reuse import Reuse
from sizing.heater.shade import Shade, mean_ageing
from sizing.money.costs import Costs
from sizing.scenario import Scenario
from sizing.scenario.hardware import MODIFIER_KEYS
from sizing.weather import Weather
from termasol_data.common_year import DAYS_IN_MONTH

# No search goes past a field that receives this many times the demand in sunlight.
MOST_SUN_TO_DEMAND = 100
KWH_PER_W = 24 * DAYS_IN_MONTH / 1000  # a steady watt, in each month


@dataclass(frozen=True)
class Sites:
    """Monthly arrays are (site, 12)."""

    scenario: Scenario
    weather: Weather
    costs: Costs
    tilt_deg: np.ndarray
    azimuth_deg: np.ndarray
    mains_c: np.ndarray
    sun_factor: np.ndarray | None = None  # on each month's sunlight
    known_year: Plane | None = None  # `year`, where it need not be worked out
    reuse: Reuse | None = None

    def __len__(self) -> int:
        return len(self.tilt_deg)

    def part(self, rows: np.ndarray) -> "Sites":
        return Sites(
            self.scenario,
            self.weather.part(rows),
            self.costs.at(rows),
            self.tilt_deg[rows],
            self.azimuth_deg[rows],
            self.mains_c[rows],
            None if self.sun_factor is None else self.sun_factor[rows],
            self.year.part(rows),
        )

    @cached_property
    def demand_kwh(self) -> np.ndarray:
        """The heat of the taps and of the building's loop."""
        taps_kwh = demand.demand_kwh(self.scenario.demand, self.mains_c)
        return taps_kwh * (1 + self.scenario.losses.recirculation_fraction)

    @cached_property
    def load_kwh(self) -> np.ndarray:
        """What the backup heater gives with no solar: the demand, and its own standing loss."""
        return self.demand_kwh + self.scenario.backup.standing_loss_w * KWH_PER_W

    @cached_property
    def pilot_cost(self) -> np.ndarray:
        """The first year's bill for a gas heater's pilot, which burns with or without solar."""
        burns = self.scenario.economics.fuel != "electricity"
        return burns * self.scenario.backup.pilot_w * KWH_PER_W.sum() * self.costs.fuel_price_per_kwh

    @cached_property
    def shade(self) -> Shade:
        """The scenario's horizon replaces the places' own."""
        scenario, losses, horizon_deg = self.scenario, self.scenario.losses, self.weather.horizon_deg
        if scenario.site.horizon_deg:
            horizon_deg = np.tile(scenario.site.horizon_deg, (len(self), 1))
        if horizon_deg is not None and not (horizon_deg > 0).any():
            horizon_deg = None
        ageing = mean_ageing(losses, scenario.economics.lifetime_years)
        clean_share = (1 - losses.shade_fraction) * (1 - losses.dirt_fraction) * (1 - ageing)
        return Shade(self.weather.latitude, horizon_deg, losses, clean_share)

    @cached_property
    def year(self) -> Plane:
        if self.known_year:
            return self.known_year
        if self.reuse is None or self.sun_factor is not None:
            return self.plane(self.shade)
        days, collector = self.weather.year_days, self.scenario.collector
        return self.reuse.plane(days, collector, self.tilt_deg, self.azimuth_deg, self.shade)

    def plane(self, shade: Shade | None, modifier: Modifier | None = None) -> Plane:
        """The year's hours under any obstacles, and with any incidence modifier."""
        days, collector = self.weather.year_days, self.scenario.collector
        plane = plane_of_array(days, collector, self.tilt_deg, self.azimuth_deg, modifier, shade)
        return plane if self.sun_factor is None else plane.scaled(self._by_day(self.sun_factor))

    def _by_day(self, monthly: np.ndarray) -> np.ndarray:
        month = np.zeros(np.prod(self.weather.year_days.ghi_wm2.shape[1:3]), dtype=int)
        month[self.weather.year_order] = self.weather.month_of_day % 12
        return monthly[:, month]

    def monthly_kwh_m2(self, hourly_wm2: np.ndarray) -> np.ndarray:
        """Monthly totals of one of the year's irradiances; several years are averaged."""
        daily_wh = hourly_wm2.sum(axis=-1).astype(float)[:, self.weather.year_order]
        first_days = np.flatnonzero(np.diff(self.weather.month_of_day, prepend=-1))
        return np.add.reduceat(daily_wh, first_days, axis=1).reshape(len(self), -1, 12).mean(axis=1) / 1000

    @cached_property
    def poa_kwh_m2(self) -> np.ndarray:
        return self.monthly_kwh_m2(self.year.poa_wm2)

    @property
    def open_poa_kwh_m2(self) -> np.ndarray:
        """The same with nothing on the horizon."""
        return self.monthly_kwh_m2(self.plane(None).poa_wm2)

    @cached_property
    def matching_collectors(self) -> np.ndarray:
        """The count, not whole, whose yearly sunlight equals the demand. It sets the scale of a search."""
        module_kwh = self.poa_kwh_m2.sum(axis=1) * self.scenario.collector.module_area_m2
        return ratio(self.demand_kwh.sum(axis=1), module_kwh)

    @property
    def most_collectors(self) -> np.ndarray:
        return np.ceil(MOST_SUN_TO_DEMAND * self.matching_collectors)

    @property
    def roof_collectors(self) -> float:
        roof_m2 = self.scenario.limits.max_area_m2
        if roof_m2 is None:
            return np.inf
        return np.floor(round(roof_m2 / self.scenario.collector.module_area_m2, 9))

    def installed_price(self, rows: np.ndarray, area_m2: np.ndarray, tank_l: np.ndarray) -> np.ndarray:
        """Of some designs, fitted and before any subsidy."""
        costs, kit = self.costs.at(rows), self.scenario.kit
        if kit is None:
            return costs.parts_price(area_m2, tank_l)
        return np.round(area_m2 / kit.field_m2) * costs.kit_price(kit.name, kit.price)

    def typical(self, modifier: Modifier | None = None) -> Plane:
        """The twelve typical days, brought to the year's plane totals so that all methods see one sun."""
        collector, typical_days = self.scenario.collector, self.weather.typical_days
        days = plane_of_array(typical_days, collector, self.tilt_deg, self.azimuth_deg, modifier, self.shade)
        return days.scaled(ratio(self.poa_kwh_m2 * 1000 / DAYS_IN_MONTH, days.poa_wm2.sum(axis=-1)))

    def with_sun(self, factor: np.ndarray) -> "Sites":
        """The same sites with each month's sunlight multiplied by a factor."""
        total = factor if self.sun_factor is None else factor * self.sun_factor
        return replace(self, sun_factor=total, known_year=self.year.scaled(self._by_day(factor)))

    def with_demand(self, factor: float) -> "Sites":
        """The same sites with each person using so many times the water."""
        usual = self.scenario.demand
        scaled = usual.model_copy(update={"litres_per_person_day": factor * usual.litres_per_person_day})
        return replace(
            self, scenario=self.scenario.model_copy(update={"demand": scaled}), known_year=self.year
        )

    def tilted(self, tilt_deg: np.ndarray) -> "Sites":
        return replace(
            self, tilt_deg=np.maximum(tilt_deg, self.scenario.collector.min_tilt_deg), known_year=None
        )

    def options(self) -> list["Sites"]:
        """The sites as they would be with each kit on offer, or as they are. Like optics share one plane."""
        options: list[Sites] = []
        planes: dict[tuple, Plane] = {}
        for kit in self.scenario.kits.offered:
            option = replace(self, scenario=self.scenario.with_kit(kit), known_year=None)
            optics = tuple(getattr(option.scenario.collector, key) for key in MODIFIER_KEYS)
            if optics not in planes:
                planes[optics] = option.year
            options.append(replace(option, known_year=planes[optics]))
        return options or [self]


def ratio(part: np.ndarray, whole: np.ndarray, otherwise: float = 0.0) -> np.ndarray:
    """part / whole where the whole is above zero."""
    result = np.full(np.broadcast(part, whole).shape, otherwise)
    return np.divide(part, whole, out=result, where=whole > 0)


def prepare(
    scenario: Scenario, weather: Weather, prices: pd.DataFrame | None = None, reuse: Reuse | None = None
) -> Sites:
    """With `tilt_deg = "best"` the sites start at their latitude."""
    collector, latitude = scenario.collector, np.asarray(weather.latitude, dtype=float)
    mains_c = demand.mains_temp_c(scenario.demand, latitude, np.asarray(weather.temp_mean_c, dtype=float))
    # The tank's comparisons would swallow a NaN and return a plausible number.
    whole = np.isfinite(mains_c.sum(axis=1))
    for hourly in vars(weather.year_days).values():
        whole &= np.isfinite(np.sum(hourly, axis=tuple(range(np.ndim(hourly)))[-3:]))
    if not whole.all():
        raise ValueError(f"The weather at latitude {latitude[~whole][0]:g} has missing values.")
    if isinstance(collector.tilt_deg, str):
        tilt_deg = np.maximum(abs(latitude), collector.min_tilt_deg)
    else:
        tilt_deg = np.full(len(latitude), collector.tilt_deg)
    costs = Costs.of(scenario.economics, len(latitude), prices)
    sites = Sites(scenario, weather, costs, tilt_deg, facing_deg(collector, latitude), mains_c, reuse=reuse)
    if scenario.climate is not None and scenario.climate.tilted_mj_m2 is not None:
        given_kwh_m2 = np.array(scenario.climate.tilted_mj_m2) / MJ_PER_KWH
        return replace(sites, sun_factor=ratio(given_kwh_m2, sites.open_poa_kwh_m2))
    return sites
