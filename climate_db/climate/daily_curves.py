"""The standard shapes of a day, in true solar time at mid-hour. Results are (site, 12, 24)."""

import numpy as np

from climate_db.climate.sun import MID_HOUR_ANGLES_RAD, sunset_angle_rad
from termasol_data.common_year import MEAN_DAYS

WARMEST_HOUR = 14.5
HARGREAVES_INLAND = 0.16
# Air spends longer near its minimum than its maximum, so its mean lies below their midpoint.
# This is where `temperature_curve` puts it on a twelve-hour day, as a share of the range.
MEAN_SHARE_OF_RANGE = 0.45


def irradiation_shares(latitude: np.ndarray, hour_angle_rad: np.ndarray = MID_HOUR_ANGLES_RAD) -> np.ndarray:
    """Each hour's share of the day's irradiation, summing to 1 (Collares-Pereira and Rabl, 1979).

    r ∝ (a + b·cos ω)(cos ω − cos ω_s), where a and b follow from the sunset angle ω_s. `latitude` is in degrees,
    within the polar circles.
    """
    sunset = sunset_angle_rad(latitude[:, None], MEAN_DAYS)[..., None]
    season = np.sin(sunset - np.pi / 3)
    cosine = np.cos(hour_angle_rad)
    attenuation = 0.409 + 0.5016 * season + (0.6609 - 0.4767 * season) * cosine
    return to_shares(attenuation * np.maximum(cosine - np.cos(sunset), 0))


def to_shares(hours: np.ndarray) -> np.ndarray:
    return hours / np.maximum(hours.sum(axis=-1, keepdims=True), 1e-12)


def temperature_curve(latitude: np.ndarray) -> np.ndarray:
    """From 0 at sunrise up a half cosine to 1 in mid-afternoon, then down: fast at dusk, slowly at night."""
    sunrise = 12 - sunset_angle_rad(latitude[:, None], MEAN_DAYS)[..., None] * 12 / np.pi
    since_sunrise = np.arange(24) + 0.5 - sunrise
    since_sunrise += 24 * (since_sunrise < 0)
    warming_h = WARMEST_HOUR - sunrise
    cooled = np.maximum(since_sunrise - warming_h, 0) / (24 - warming_h)
    phase = np.minimum(since_sunrise / warming_h, 1) + cooled * (1.43 - 0.43 * cooled)
    return (1 - np.cos(np.pi * phase)) / 2


def temperature_hours_c(
    latitude: np.ndarray, mean_c: np.ndarray, min_c: np.ndarray, max_c: np.ndarray
) -> np.ndarray:
    """The curve between the month's extremes, bowed up or down so that it averages to the month's mean."""
    curve = temperature_curve(latitude)
    range_c = max_c - min_c
    bow = curve * (1 - curve)
    lacking = (mean_c - min_c) / np.maximum(range_c, 0.01) - curve.mean(axis=-1)
    curve = curve + np.clip(lacking / bow.mean(axis=-1), -1, 1)[..., None] * bow
    return mean_c[..., None] + range_c[..., None] * (curve - curve.mean(axis=-1, keepdims=True))


def estimated_range_c(clearness: np.ndarray) -> np.ndarray:
    """The daily range in K that goes with a clearness index: ΔT = (K_T/0.16)², held from 5 to 18 K.

    That is Hargreaves' formula for inland sites (FAO 56), solved for the range. It serves a climate with no place;
    the background has a better model where the place is known.
    """
    return np.clip((clearness / HARGREAVES_INLAND) ** 2, 5, 18)


def extremes_c(mean_c: np.ndarray, range_c: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return mean_c - MEAN_SHARE_OF_RANGE * range_c, mean_c + (1 - MEAN_SHARE_OF_RANGE) * range_c
