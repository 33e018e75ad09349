"""The climate of some sites before any station: the background, and what the rasters put in its place."""

from functools import cached_property

import numpy as np
import pandas as pd

from climate_db.climate import terrain
from climate_db.climate.background import background
from climate_db.climate.correction import Estimate, Overlay
from climate_db.climate.daily_curves import MEAN_SHARE_OF_RANGE
from climate_db.climate.station_months import SPREADS
from climate_db.climate.sun import monthly_extraterrestrial_kwh_m2_day
from climate_db.climate.surroundings import TERRAIN_CELL_DEG, mean_terrain_m
from climate_db.geometry import earth_centred_km
from climate_db.rasters import ANNUAL, Rasters
from termasol_data.common_year import yearly_mean

CLEARNESS_RANGE = (0.1, 0.85)
# A cell this small has the height of the site in it.
SITE_CELL_DEG = 0.02


class FirstGuess:
    """For `sites` with latitude, longitude, elevation_m and, where it is known, elevation_source.

    `estimates` and `overlays` are by quantity: sun (the logarithm of clearness), air (the mean), and low and
    high (the daily extremes, measured from that mean). Rasters' values are (site, 13): the year, then the months.
    """

    def __init__(self, sites: pd.DataFrame, rasters: Rasters) -> None:
        self.latitude, self.longitude = sites.latitude.to_numpy(float), sites.longitude.to_numpy(float)
        self._rasters, self._credits = rasters, dict[str, np.ndarray]()
        self.ground = ground = background(terrain.with_heights(rasters, sites))
        self.points = np.column_stack([earth_centred_km(self.latitude, self.longitude), ground.height_m])
        self.extra_kwh_m2_day = monthly_extraterrestrial_kwh_m2_day(self.latitude)
        sun, air, shape = ground.sun, ground.air, ground.sun.clearness.shape
        flat, no_hours = np.zeros((*shape, 24), np.float32), np.zeros((*shape, 0), np.float32)
        self.estimates = {
            "sun": Estimate(np.log(sun.clearness), sun.error**2, flat),
            "air": Estimate(air.mean_c, np.broadcast_to(air.error_c[:, None] ** 2, shape), flat),
            "low": Estimate(-air.below_c, air.extremes_error_c**2, no_hours),
            "high": Estimate(air.above_c, air.extremes_error_c**2, no_hours),
        }

    @cached_property
    def horizon_deg(self) -> np.ndarray:
        return terrain.horizons_deg(self._rasters, self.latitude, self.longitude)

    @cached_property
    def passing_shares(self) -> tuple[np.ndarray, np.ndarray]:
        return terrain.passing_shares(self.latitude, self.ground.sun.clearness, self.horizon_deg)

    def _sample(self, variable: str) -> tuple[np.ndarray, ...]:
        """The fields of `Sample` but its credits, which are noted."""
        samples = [self._rasters.at(variable, month, self.latitude, self.longitude) for month in range(13)]
        for sample in samples:
            for credit, used in sample.credits.items():
                self._credits[credit] = self._credits.get(credit, used) | used
        return tuple(np.stack(each, axis=1) for each in list(zip(*samples, strict=True))[:-1])

    def _air_c(self, variable: str) -> tuple[np.ndarray, np.ndarray]:
        """Brought from the mean height of the raster's cell to the site's; and the years it is the mean of."""
        value_c, cell_deg, years, _ = self._sample(variable)
        lapse = self.ground.air.lapse_c_per_m
        lapse = np.column_stack([yearly_mean(lapse), lapse])
        for size_deg in np.unique(cell_deg[cell_deg > SITE_CELL_DEG]):
            above_m = self.ground.height_m - mean_terrain_m(self.latitude, self.longitude, size_deg)
            # A cell finer than the terrain grid lies between that grid's height and the site's.
            value_c -= (cell_deg == size_deg) * lapse * above_m[:, None] * min(size_deg / TERRAIN_CELL_DEG, 1)
        return value_c, years

    @cached_property
    def raster_kwh_m2_day(self) -> tuple[np.ndarray, np.ndarray]:
        """Under an open horizon; and the years it is the mean of."""
        kwh, _, years, shaded = self._sample("ghi_kwh_m2_day")
        if shaded.any():
            share, open_kwh = self.passing_shares[0], self.ground.sun.clearness * self.extra_kwh_m2_day
            kwh /= np.where(
                shaded, np.column_stack([yearly_mean(share * open_kwh) / yearly_mean(open_kwh), share]), 1
            )
        return kwh, years

    def sun_overlay(self, estimate: Estimate) -> np.ndarray:
        """Monthly rasters replace their months, and then an annual one scales the year."""
        if not self._rasters.has("ghi_kwh_m2_day"):
            return _no_overlay(estimate)
        (kwh, years), extra_kwh = self.raster_kwh_m2_day, self.extra_kwh_m2_day
        months = np.log(np.clip(kwh[:, 1:] / extra_kwh, *CLEARNESS_RANGE))
        np.copyto(estimate.value, months, where=~np.isnan(months))
        scale = kwh[:, ANNUAL] / yearly_mean(np.exp(estimate.value) * extra_kwh)
        estimate.value[...] += np.nan_to_num(np.log(scale))[:, None]
        return _with_sampling(estimate, years, SPREADS["ghi"][0])

    @property
    def overlays(self) -> dict[str, Overlay]:
        # Cached, the method would refer back to this guess, and keep its arrays until a garbage collection.
        return {"sun": self.sun_overlay} | self._air_overlays

    @cached_property
    def _air_overlays(self) -> dict[str, Overlay]:
        variables = ("temp_mean_c", "temp_min_c", "temp_max_c")
        if not any(map(self._rasters.has, variables)):
            return dict.fromkeys(("air", "low", "high"), _no_overlay)
        (mean_c, years), (low_c, low_years), (high_c, high_years) = map(self._air_c, variables)
        years = np.where(np.isnan(mean_c), np.minimum(low_years, high_years), years)
        mean_c = np.where(np.isnan(mean_c), low_c + MEAN_SHARE_OF_RANGE * (high_c - low_c), mean_c)
        usual_c = self.ground.air.mean_c
        middle_c = np.where(np.isnan(mean_c), np.column_stack([yearly_mean(usual_c), usual_c]), mean_c)
        return {
            "air": _air_overlay(mean_c, years),
            "low": _air_overlay(low_c - middle_c, low_years),
            "high": _air_overlay(high_c - middle_c, high_years),
        }

    def credits(self) -> np.ndarray:
        """(site,): those of the rasters that the overlays and the terrain have drawn on, joined by "; "."""
        used = self._credits | self._rasters.at("elevation_m", ANNUAL, self.latitude, self.longitude).credits
        text = np.full(len(self.latitude), "", object)
        for credit in sorted(used):
            text[used[credit] | self._credits.get(credit, False)] += f"; {credit}"
        return np.array([each[2:] for each in text], object)


def _no_overlay(estimate: Estimate) -> np.ndarray:
    return np.zeros(estimate.value.shape, bool)


def _with_sampling(estimate: Estimate, years: np.ndarray, between_years: float) -> np.ndarray:
    """A raster keeps the error of what it replaces, and adds that of its few years. Returns where there is one."""
    estimate.variance[...] += between_years**2 / np.where(years[:, 1:] > 0, years[:, 1:], np.inf)
    return (years[:, 1:] > 0) | (years[:, :1] > 0)


def _air_overlay(values_c: np.ndarray, years: np.ndarray) -> Overlay:
    def overlay(estimate: Estimate) -> np.ndarray:
        np.copyto(estimate.value, values_c[:, 1:], where=~np.isnan(values_c[:, 1:]))
        estimate.value[...] += np.nan_to_num(values_c[:, ANNUAL] - yearly_mean(estimate.value))[:, None]
        return _with_sampling(estimate, years, SPREADS["temp"][0])

    return overlay
