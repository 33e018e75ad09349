"""Hourly days from monthly means, for all sites at once."""

from typing import NamedTuple

import numpy as np
from pvlib import irradiance

from climate_db.climate.clearness_classes import CLASS_SHARES, class_ratios
from climate_db.climate.daily_curves import irradiation_shares, temperature_hours_c, to_shares
from climate_db.climate.months import Months
from climate_db.climate.sun import Sun, mean_day_sun

ALBEDO = 0.2
LOWEST_BEAM_ZENITH_DEG = 87.0
# The clearest high deserts let about this share of the extraterrestrial beam through.
MOST_BEAM_TRANSMITTED = 0.85
SITES_AT_ONCE = 128  # whose hours fit in a processor's cache


class Days(NamedTuple):
    """Float32 arrays that broadcast to (site, date, class, 24)."""

    sun_zenith_deg: np.ndarray
    sun_azimuth_deg: np.ndarray
    dni_extra_wm2: np.ndarray
    ghi_wm2: np.ndarray
    dni_wm2: np.ndarray
    dhi_wm2: np.ndarray
    temp_air_c: np.ndarray


def _lit_hours(ghi_wm2: np.ndarray) -> slice:
    """The hours that are not dark everywhere. Leaving out the rest halves the time."""
    lit = np.asarray(ghi_wm2.reshape(-1, 24).any(axis=0))
    return slice(lit.argmax(), 24 - lit[::-1].argmax())


def _erbs_diffuse_wm2(ghi_wm2: np.ndarray, zenith_deg: np.ndarray, dni_extra_wm2: np.ndarray) -> np.ndarray:
    """As `pvlib.irradiance.erbs` gives it. That raises the clearness to powers, which is several times as slow."""
    hours = _lit_hours(ghi_wm2)
    extra_wm2 = dni_extra_wm2[..., hours] if dni_extra_wm2.shape[-1] == 24 else dni_extra_wm2
    diffuse, lit_wm2, zenith_deg = ghi_wm2.copy(), ghi_wm2[..., hours], zenith_deg[..., hours]
    k = irradiance.clearness_index(lit_wm2, zenith_deg, extra_wm2, max_clearness_index=1)
    fraction = 0.9511 + k * (-0.1604 + k * (4.388 + k * (-16.638 + k * 12.336)))
    np.copyto(fraction, 1 - 0.09 * k, where=k <= 0.22)
    np.copyto(fraction, 0.165, where=k > 0.8)
    np.copyto(diffuse[..., hours], fraction * lit_wm2, where=~(zenith_deg > LOWEST_BEAM_ZENITH_DEG))
    return diffuse


def split_light(sun: Sun, ghi_wm2: np.ndarray, temp_air_c: np.ndarray, dhi_wm2: np.ndarray | None) -> Days:
    """Beam and diffuse irradiance in W/m² that add up to `ghi_wm2`.

    The diffuse part is `dhi_wm2` where that is known, else the hourly fraction of Erbs, Klein and Duffie (1982, eq. 1).
    """
    zenith, azimuth, extra, ghi, temp = (np.asarray(a, np.float32) for a in (*sun, ghi_wm2, temp_air_c))
    diffuse = _erbs_diffuse_wm2(ghi, zenith, sun.dni_extra_wm2)
    if dhi_wm2 is not None:
        diffuse = np.where(np.isnan(dhi_wm2), diffuse, dhi_wm2)
    cosine = np.cos(np.radians(zenith))
    per_cosine = np.where(zenith < LOWEST_BEAM_ZENITH_DEG, 1 / cosine, 0)
    dni = np.clip((ghi - diffuse.astype(np.float32)) * per_cosine, 0, MOST_BEAM_TRANSMITTED * extra)
    return Days(zenith, azimuth, extra, ghi, dni, np.maximum(ghi - dni * cosine, 0), temp)


def class_days(months: Months) -> Days:
    """For each month's mean day, one day of each class of clearness: (site, 12, 5, 24), in solar time."""
    count, first = len(months.latitude), _class_days(months[:SITES_AT_ONCE])
    days = Days(
        *(np.empty((count, *each.shape[1:]), each.dtype) if each.ndim == 4 else each for each in first)
    )
    for start in range(0, count, SITES_AT_ONCE):
        rows = slice(start, start + SITES_AT_ONCE)
        for whole, part in zip(days, _class_days(months[rows]) if start else first, strict=True):
            whole[rows if whole.ndim == 4 else ...] = part
    return days


def _class_days(months: Months) -> Days:
    shares = to_shares(irradiation_shares(months.latitude) * (1 + months.ghi_departure))
    daily_wh_m2 = 1000 * months.ghi_kwh_m2_day[..., None] * class_ratios(np.nan_to_num(months.clearness))
    ghi_wm2 = daily_wh_m2[..., None].astype(np.float32) * shares[:, :, None].astype(np.float32)
    temp_c = temperature_hours_c(months.latitude, months.temp_mean_c, months.temp_min_c, months.temp_max_c)
    temp_c += months.temp_departure_c
    sun = Sun(*(np.expand_dims(part, -2) for part in mean_day_sun(months.latitude)))
    return split_light(sun, ghi_wm2, temp_c[:, :, None], None)


def mean_days(classes: Days) -> Days:
    """Each month's typical day, (site, 12, 1, 24).

    Averaging the classes keeps the beam of the clear days, which splitting one mean day would lose.
    """
    weights = CLASS_SHARES[:, None].astype(np.float32)
    light = ("ghi_wm2", "dni_wm2", "dhi_wm2")
    return classes._replace(**{name: weights @ getattr(classes, name) for name in light})


def standard_tilts_deg(latitude: np.ndarray) -> np.ndarray:
    """(site, 4): latitude − 10 (level at the least), latitude, latitude + 10, and a wall."""
    return np.clip(np.abs(latitude)[:, None] + np.array([-10, 0, 10, 90]), 0, 90)


def tilted_kwh_m2_day(days: Days, latitude: np.ndarray, tilt_deg: np.ndarray) -> np.ndarray:
    """Irradiation (site, date, plane) on planes that face the equator, by Hay and Davies (1980).

    `days` have one class. `tilt_deg` is (site, plane), from 0 to 90°.
    """
    hours = _lit_hours(days.ghi_wm2)
    poa_wm2 = np.zeros((*days.ghi_wm2.shape[:2], tilt_deg.shape[1], 24), np.float32)
    light = days.sun_zenith_deg, days.sun_azimuth_deg, days.dni_wm2, days.ghi_wm2, days.dhi_wm2
    poa_wm2[..., hours] = irradiance.get_total_irradiance(
        tilt_deg.astype(np.float32)[:, None, :, None],
        np.where(latitude < 0, 0, 180).astype(np.float32)[:, None, None, None],
        *(each[..., hours] for each in light),
        dni_extra=days.dni_extra_wm2,
        albedo=ALBEDO,
        model="haydavies",
    )["poa_global"]
    return poa_wm2.sum(axis=-1) / 1000
