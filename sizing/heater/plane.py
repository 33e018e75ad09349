"""Sunlight on the collector's plane."""

import math
from dataclasses import dataclass

import numpy as np
from pvlib import irradiance

from sizing.heater import optics, shade
from sizing.heater.optics import Modifier
from sizing.heater.shade import Shade
from sizing.scenario import Collector
from sizing.weather import WeatherDays

Parts = tuple[np.ndarray, np.ndarray, np.ndarray]  # beam, sky and ground
HOURS_AT_ONCE = 100_000  # of all sites together: these fit in a processor's cache


@dataclass(frozen=True)
class Plane:
    """Hourly float32 arrays, (site, day, 24); the days are the flattened (date, class) of `WeatherDays`."""

    poa_wm2: np.ndarray  # under the site's horizon
    effective_wm2: np.ndarray  # after all other shade, dirt and ageing, and the incidence modifier
    temp_air_c: np.ndarray

    def part(self, rows: np.ndarray) -> "Plane":
        return Plane(self.poa_wm2[rows], self.effective_wm2[rows], self.temp_air_c[rows])

    def scaled(self, factor: np.ndarray) -> "Plane":
        """The same days with their sunlight multiplied by a (site, day) factor."""
        by_hour = factor.astype(np.float32)[..., None]
        return Plane(self.poa_wm2 * by_hour, self.effective_wm2 * by_hour, self.temp_air_c)


def facing_deg(collector: Collector, latitude: np.ndarray) -> np.ndarray:
    """The collector's azimuth at each site, clockwise from north."""
    if collector.azimuth_deg == "equator":
        return np.where(latitude < 0, 0.0, 180.0)
    return np.full(len(latitude), collector.azimuth_deg)


def plane_of_array(
    days: WeatherDays,
    collector: Collector,
    tilt_deg: np.ndarray,
    azimuth_deg: np.ndarray,
    modifier: Modifier | None = None,
    obstacles: Shade | None = None,
) -> Plane:
    """Transpose with pvlib, for one tilt (0 to 90°) and azimuth a site.

    Shade and the incidence modifier (the collector's, unless another is given) act on beam, sky and
    ground light apart. Circumsolar light counts as beam.
    """
    shape = len(tilt_deg), *np.broadcast_shapes(days.ghi_wm2.shape, days.temp_air_c.shape)[-3:]
    poa_wm2, effective_wm2, temp_air_c = (np.empty(shape, np.float32) for _ in range(3))
    temp_air_c[:] = days.temp_air_c
    step = max(HOURS_AT_ONCE // math.prod(shape[1:]), 1)
    for rows in (slice(first, first + step) for first in range(0, len(tilt_deg), step)):
        poa_wm2[rows], effective_wm2[rows] = _transposed(
            days.part(rows),
            collector,
            tilt_deg[rows],
            azimuth_deg[rows],
            modifier,
            obstacles and obstacles.part(rows),
        )
    return Plane(*(each.reshape(len(tilt_deg), -1, 24) for each in (poa_wm2, effective_wm2, temp_air_c)))


def _transposed(
    days: WeatherDays,
    collector: Collector,
    tilt_deg: np.ndarray,
    azimuth_deg: np.ndarray,
    modifier: Modifier | None,
    obstacles: Shade | None,
) -> tuple[np.ndarray, np.ndarray]:
    tilt, azimuth = (_by_site(angle) for angle in (tilt_deg, azimuth_deg))
    cosine = irradiance.aoi_projection(tilt, azimuth, days.sun_zenith_deg, days.sun_azimuth_deg)
    beam, sky, ground = _open_light(days, collector, tilt, azimuth, cosine)
    of_beam, of_sky, of_ground = _modifiers(days, collector, modifier, tilt, azimuth, cosine)

    if obstacles is not None:
        latitude, sky_view = _by_site(obstacles.latitude), (1 + np.cos(np.radians(tilt))) / 2
        hidden = np.zeros_like(tilt)
        if obstacles.horizon_deg is not None:
            horizon_deg, zenith = obstacles.horizon_deg, days.sun_zenith_deg
            clear = shade.sun_above_horizon(horizon_deg, latitude, zenith, days.sun_azimuth_deg)
            hidden = shade.hidden_view(horizon_deg, tilt, azimuth)
            # The slopes that hide the sky reflect as the ground does, and both lie in the same shade.
            darkened = (1 - clear) * days.dni_wm2 * np.maximum(np.cos(np.radians(zenith)), 0)
            darkened = darkened + days.dhi_wm2 * shade.hidden_view(horizon_deg, 0 * tilt, azimuth)
            ground = ground + collector.albedo * (days.ghi_wm2 * hidden - darkened * (1 - sky_view + hidden))
            beam, sky = beam * clear, sky * np.maximum(1 - hidden / sky_view, 0)
        if (losses := obstacles.losses).row_pitch_m is not None:
            pitch = shade.relative_pitch(losses, latitude, tilt)
            sunlit, to_sky, to_ground = shade.behind_a_row(pitch, tilt, days.sun_zenith_deg, cosine)
            behind = 1 - 1 / losses.rows if losses.rows else 1
            # The row in front and the horizon hide the same low sky, so only the higher counts.
            of_beam = of_beam * (1 - behind * (1 - sunlit))
            of_sky = of_sky * (1 - behind * np.maximum(1 - to_sky / np.maximum(sky_view - hidden, 1e-6), 0))
            of_ground = of_ground * (1 - behind * (1 - to_ground / np.maximum(1 - sky_view + hidden, 1e-6)))
        of_beam, of_sky, of_ground = (each * obstacles.clean_share for each in (of_beam, of_sky, of_ground))

    return beam + sky + ground, np.maximum(beam * of_beam + sky * of_sky + ground * of_ground, 0)


def _by_site(values: np.ndarray) -> np.ndarray:
    return values.astype(np.float32).reshape(-1, 1, 1, 1)


def _open_light(
    days: WeatherDays, collector: Collector, tilt: np.ndarray, azimuth: np.ndarray, cosine: np.ndarray
) -> Parts:
    beam = days.dni_wm2 * np.maximum(cosine, 0)
    sky = irradiance.isotropic(tilt, days.dhi_wm2)
    if collector.sky_model != "isotropic":
        sun = days.sun_zenith_deg, days.sun_azimuth_deg
        light = days.dni_wm2, days.ghi_wm2, days.dhi_wm2, days.dni_extra_wm2
        parts = irradiance.get_sky_diffuse(
            tilt, azimuth, *sun, *light, model=collector.sky_model, return_components=True
        )
        # Perez is undefined without diffuse light or with the sun below the horizon.
        defined = np.isfinite(parts["poa_circumsolar"]) & (days.sun_zenith_deg < 90)
        circumsolar = np.where(defined, parts["poa_circumsolar"], 0)
        beam, sky = beam + circumsolar, np.where(defined, parts["poa_sky_diffuse"], sky) - circumsolar
    return beam, sky, irradiance.get_ground_diffuse(tilt, days.ghi_wm2, collector.albedo)


def _modifiers(
    days: WeatherDays,
    collector: Collector,
    modifier: Modifier | None,
    tilt: np.ndarray,
    azimuth: np.ndarray,
    cosine: np.ndarray,
) -> Parts:
    """A flat plate takes sky and ground light at Brandemuehl and Beckman's (1980) effective angles."""
    if modifier is None and optics.has_two_axes(collector):
        beam = optics.tube_beam(collector, cosine, days.sun_zenith_deg, days.sun_azimuth_deg - azimuth, tilt)
        sky, ground = optics.tube_diffuse(collector, tilt)
    else:
        modify = modifier or optics.one_axis(collector)
        beam = modify(np.degrees(np.arccos(cosine)))
        sky = modify(59.7 - 0.1388 * tilt + 0.001497 * tilt**2)
        ground = modify(90 - 0.5788 * tilt + 0.002693 * tilt**2)
    if modifier is None and collector.iam_diffuse is not None:
        sky = ground = np.full_like(tilt, collector.iam_diffuse)
    return beam, sky, ground
