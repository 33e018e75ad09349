"""The weather that sizing methods run on, for any number of sites at once."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from termasol_data.common_year import MONTH_OF_DAY


@dataclass(frozen=True)
class WeatherDays:
    """Hourly weather as float32 arrays that broadcast to (site, date, class, 24).

    The classes of one date share its sun and differ in clearness. The dates are the twelve months'
    mean days, or the days of real years with one class each. Irradiances are means over the
    hour, and the sun stands where ghi = dni·cos(zenith) + dhi holds.
    """

    sun_zenith_deg: np.ndarray
    sun_azimuth_deg: np.ndarray  # clockwise from north
    dni_extra_wm2: np.ndarray
    ghi_wm2: np.ndarray
    dni_wm2: np.ndarray
    dhi_wm2: np.ndarray
    temp_air_c: np.ndarray

    def part(self, rows: slice | np.ndarray) -> "WeatherDays":
        """Some of the sites. An array that all sites share stays whole."""
        return WeatherDays(*(a[rows] if np.ndim(a) == 4 and len(a) > 1 else a for a in vars(self).values()))


@dataclass(frozen=True)
class Weather:
    """Monthly arrays are (site, 12), January first."""

    latitude: np.ndarray
    ghi_kwh_m2_day: np.ndarray
    temp_mean_c: np.ndarray
    temp_min_c: np.ndarray  # mean daily minimum
    temp_max_c: np.ndarray
    ghi_uncertainty: np.ndarray  # one standard deviation, as a fraction
    typical_days: WeatherDays  # twelve dates, one class
    year_days: WeatherDays
    year_order: np.ndarray  # for each of 365 days a year, its index into year_days' flattened (date, class)
    # None is unknown.
    elevation_m: np.ndarray | None = None  # (site,)
    temp_min_uncertainty_c: np.ndarray | None = None  # one standard deviation; NaN where none is stated
    horizon_deg: np.ndarray | None = None  # (site, n): heights at equal steps clockwise from north

    @property
    def years(self) -> int:
        return len(self.year_order) // len(MONTH_OF_DAY)

    @property
    def month_of_day(self) -> np.ndarray:
        """For each day of `year_order`, its month; the second year's January is 12."""
        return (12 * np.arange(self.years)[:, None] + MONTH_OF_DAY).ravel()

    @property
    def has_real_hours(self) -> bool:
        """Whether every day has its own weather, and not that of a class of days."""
        return self.year_days.temp_air_c.shape[1] == len(self.year_order)

    def part(self, rows: slice | np.ndarray) -> "Weather":
        """Some of the sites."""
        parts: dict[str, Any] = {
            name: value.part(rows) if isinstance(value, WeatherDays) else value[rows]
            for name, value in vars(self).items()
            if name != "year_order" and value is not None
        }
        return replace(self, **parts)
