"""Solar geometry, on pvlib's analytical formulas: good to a few tenths of a degree, and fast."""

from functools import cache
from typing import NamedTuple

import numpy as np
from pvlib import irradiance, solarposition

from termasol_data.common_year import DAYS_IN_MONTH, MEAN_DAYS

MID_HOUR_ANGLES_RAD = np.radians(15.0 * (np.arange(24) + 0.5 - 12))

_DAYS_OF_YEAR = np.arange(1, 367)
_DECLINATION_RAD = solarposition.declination_spencer71(_DAYS_OF_YEAR)
_EQUATION_OF_TIME_MIN = solarposition.equation_of_time_spencer71(_DAYS_OF_YEAR)
_DNI_EXTRA_WM2 = irradiance.get_extra_radiation(_DAYS_OF_YEAR)


class Sun(NamedTuple):
    zenith_deg: np.ndarray
    azimuth_deg: np.ndarray
    dni_extra_wm2: np.ndarray


def sunset_angle_rad(latitude: np.ndarray | float, day_of_year: np.ndarray) -> np.ndarray:
    """ω_s = arccos(−tan φ·tan δ), for a latitude in degrees: 0 in the polar night, π under the midnight sun."""
    cosine = -np.tan(np.radians(latitude)) * np.tan(_DECLINATION_RAD[day_of_year - 1])
    return np.arccos(np.clip(cosine, -1, 1))


def position(latitude: np.ndarray | float, day_of_year: np.ndarray, hour_angle_rad: np.ndarray) -> Sun:
    """The sun's zenith and azimuth, for a latitude in degrees and an hour angle that is zero at solar noon."""
    phi, declination = np.radians(latitude), _DECLINATION_RAD[day_of_year - 1]
    zenith = solarposition.solar_zenith_analytical(phi, hour_angle_rad, declination)
    azimuth = solarposition.solar_azimuth_analytical(phi, hour_angle_rad, declination, zenith)
    return Sun(np.degrees(zenith), np.degrees(azimuth), _DNI_EXTRA_WM2[day_of_year - 1])


def mean_day_sun(latitude: np.ndarray) -> Sun:
    """The sun at mid-hour, true solar time, of each month's mean day: (site, 12, 24)."""
    # The morning mirrors the afternoon, which halves the time.
    zenith, azimuth, extra = position(latitude[:, None, None], MEAN_DAYS[:, None], MID_HOUR_ANGLES_RAD[12:])
    mirrored = zenith[..., ::-1], 360 - azimuth[..., ::-1]
    return Sun(np.append(mirrored[0], zenith, axis=-1), np.append(mirrored[1], azimuth, axis=-1), extra)


def _day_terms(latitude: np.ndarray | float, day_of_year: np.ndarray) -> tuple[np.ndarray, ...]:
    """The cosine of the zenith angle is `steady` + `swing` · cos(hour angle). Then sunset, and the day's integral."""
    phi, declination = np.radians(latitude), _DECLINATION_RAD[day_of_year - 1]
    steady, swing = np.sin(phi) * np.sin(declination), np.cos(phi) * np.cos(declination)
    sunset = sunset_angle_rad(latitude, day_of_year)
    return steady, swing, sunset, 2 * (steady * sunset + swing * np.sin(sunset))


def mean_extraterrestrial_wm2(
    latitude: np.ndarray | float, day_of_year: np.ndarray, start_rad: np.ndarray, end_rad: np.ndarray
) -> np.ndarray:
    """Horizontal irradiance above the atmosphere, averaged exactly between two hour angles."""
    if np.ndim(latitude) == 0:  # once a day, and not once a value
        steady, swing, sunset, whole_day = (
            term[day_of_year - 1] for term in _day_terms(latitude, _DAYS_OF_YEAR)
        )
    else:
        steady, swing, sunset, whole_day = _day_terms(latitude, day_of_year)

    def since_noon(angle: np.ndarray) -> np.ndarray:
        turns = np.round(angle / (2 * np.pi))
        lit = np.clip(angle - 2 * np.pi * turns, -sunset, sunset)
        return turns * whole_day + steady * lit + swing * np.sin(lit)

    mean_cosine = (since_noon(end_rad) - since_noon(start_rad)) / (end_rad - start_rad)
    return np.where(mean_cosine > 1e-9, mean_cosine, 0) * _DNI_EXTRA_WM2[day_of_year - 1]


def extraterrestrial_kwh_m2_day(latitude: np.ndarray | float, day_of_year: np.ndarray) -> np.ndarray:
    """A day's horizontal irradiation above the atmosphere, H₀, for a latitude in degrees."""
    if np.ndim(latitude) == 0 and np.size(day_of_year) > len(_DAYS_OF_YEAR):
        return extraterrestrial_kwh_m2_day(latitude, _DAYS_OF_YEAR)[day_of_year - 1]
    return mean_extraterrestrial_wm2(latitude, day_of_year, np.array(-np.pi), np.array(np.pi)) * 24 / 1000


def monthly_extraterrestrial_kwh_m2_day(latitude: np.ndarray) -> np.ndarray:
    """(site, 12), the mean over each month's days. Clearness is irradiation divided by this."""
    latitudes, table = _monthly_extraterrestrial_table()
    return np.stack([np.interp(latitude, latitudes, month) for month in table.T], axis=-1)


@cache
def _monthly_extraterrestrial_table() -> tuple[np.ndarray, np.ndarray]:
    latitudes = np.linspace(-90, 90, 361)
    daily = extraterrestrial_kwh_m2_day(latitudes[:, None], _DAYS_OF_YEAR[:365])
    return latitudes, np.add.reduceat(daily, np.cumsum(DAYS_IN_MONTH) - DAYS_IN_MONTH, axis=1) / DAYS_IN_MONTH


def month_of(dates: np.ndarray) -> np.ndarray:
    """As datetime64[M]. Calendar arithmetic is slow, so it is done once a month and not once a date."""
    if dates.size == 0:
        return dates.astype("datetime64[M]")
    first, last = np.array([dates.min(), dates.max()]).astype("datetime64[M]")
    months = np.arange(first, last + np.timedelta64(2, "M"))
    starts = months.astype("datetime64[D]")
    return np.repeat(months[:-1], np.diff(starts).view(np.int64))[(dates - starts[0]).view(np.int64)]


def day_of_year(moments: np.ndarray) -> np.ndarray:
    days = moments.astype("datetime64[D]").view(np.int64)
    if days.size == 0:
        return days
    # Calendar arithmetic is slow, so it is done once a year and not once a value.
    first, last = np.array([days.min(), days.max()], "datetime64[D]").astype("datetime64[Y]")
    starts = np.arange(first, last + np.timedelta64(2, "Y")).astype("datetime64[D]").view(np.int64)
    numbers = np.arange(starts[0], starts[-1]) + 1 - np.repeat(starts[:-1], np.diff(starts))
    return numbers[days - starts[0]]


class Intervals(NamedTuple):
    """Intervals of time as the sun sees them at one place."""

    latitude: float
    day_of_year: np.ndarray
    mid_angle_rad: np.ndarray  # the hour angle, from -π to π, negative before solar noon
    half_width_rad: np.ndarray

    @classmethod
    def at(cls, latitude: float, longitude: float, start_utc: np.ndarray, minutes: np.ndarray) -> "Intervals":
        mid_s = start_utc.astype("datetime64[s]").astype(np.int64) + minutes * 30.0 + longitude * 240
        day = day_of_year(mid_s.astype(np.int64).astype("datetime64[s]"))
        turns = (mid_s + _EQUATION_OF_TIME_MIN[day - 1] * 60) / 86400
        return cls(latitude, day, (turns - np.floor(turns) - 0.5) * 2 * np.pi, minutes * np.pi / 1440)

    def extraterrestrial_wm2(self) -> np.ndarray:
        start, end = self.mid_angle_rad - self.half_width_rad, self.mid_angle_rad + self.half_width_rad
        return mean_extraterrestrial_wm2(self.latitude, self.day_of_year, start, end)

    def dni_extra_wm2(self) -> np.ndarray:
        return _DNI_EXTRA_WM2[self.day_of_year - 1]

    def sun(self) -> Sun:
        """The sun in the middle of each interval's sunlit part. For intervals of an hour or so."""
        sunset = sunset_angle_rad(self.latitude, self.day_of_year)
        start = np.clip(self.mid_angle_rad - self.half_width_rad, -sunset, sunset)
        end = np.clip(self.mid_angle_rad + self.half_width_rad, -sunset, sunset)
        angle = np.where(end > start, (start + end) / 2, self.mid_angle_rad)
        return position(self.latitude, self.day_of_year, angle)
