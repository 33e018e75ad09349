"""A station's days, from its hours and from its daily rows."""

import numpy as np

from climate_db.climate.daily_curves import MEAN_SHARE_OF_RANGE
from climate_db.climate.hour_table import HourTable, utc_offset
from climate_db.climate.hourly import fill_by_clearness
from climate_db.climate.sun import day_of_year, extraterrestrial_kwh_m2_day, sunset_angle_rad
from climate_db.series import MINUTES_PER_DAY, Columns, take

LEAST_ENERGY_COVERAGE = 0.9
LEAST_TEMP_HOURS = 20
ANGSTROM_PRESCOTT = (0.25, 0.50)
LEAST_DAYS_TO_FIT = 90
DAILY_VALUES = ("ghi_kwh_m2_day", "temp_mean_c", "temp_min_c", "temp_max_c", "sunshine_h")
_COVERAGES = {"ghi_kwh_m2_day": "ghi_coverage", "temp_mean_c": "temp_coverage"}


def group_means(groups: np.ndarray, values: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The mean of each of `count` groups, passing over NaN, and how many values it has."""
    held = ~np.isnan(values)
    n_values = np.bincount(groups[held], minlength=count)
    return np.bincount(groups[held], values[held], count) / np.where(n_values, n_values, np.nan), n_values


def days_from_hours(table: HourTable) -> Columns:
    """`date`, DAILY_VALUES and two coverages. Night counts as zero whether or not it has rows."""
    ghi, temp, sunshine, extra = table.ghi_wm2, table["temp_air_c"], table["sunshine_h"], table.extra_wm2
    whole_extra = np.maximum(extra.sum(axis=1), 1e-9)
    seen_extra = (extra * ~np.isnan(ghi)).sum(axis=1)
    ghi_wh = fill_by_clearness(np.nansum(ghi, axis=1), seen_extra, whole_extra)
    temp_hours, held = (~np.isnan(temp)).sum(axis=1), np.flatnonzero(~np.isnan(temp))
    if held.size:
        temp = np.interp(np.arange(temp.size), held, temp.ravel()[held]).reshape(temp.shape)
    bridged = np.where(temp_hours[:, None] >= LEAST_TEMP_HOURS, temp, np.nan)
    sunshine_coverage = (extra * ~np.isnan(sunshine)).sum(axis=1) / whole_extra
    return {
        "date": table.dates,
        "ghi_kwh_m2_day": np.where(seen_extra >= LEAST_ENERGY_COVERAGE * whole_extra, ghi_wh / 1000, np.nan),
        "temp_mean_c": bridged.mean(axis=1),
        "temp_min_c": bridged.min(axis=1),
        "temp_max_c": bridged.max(axis=1),
        "sunshine_h": np.where(sunshine_coverage > 0.97, np.nansum(sunshine, axis=1), np.nan),
        "ghi_coverage": (seen_extra / whole_extra).round(3),
        "temp_coverage": (temp_hours / 24).round(3),
    }


def period_values(rows: Columns, utc_offset_hours: float) -> Columns:
    """DAILY_VALUES of daily or monthly rows, by the local `date` of their middle. Sensors are averaged."""
    middle = rows["start_utc"] + (rows["minutes"] // 2).astype("m8[m]") + utc_offset(utc_offset_hours)
    dates = middle.astype("datetime64[D]")
    low_c, high_c, air_c = rows["temp_min_c"], rows["temp_max_c"], rows["temp_air_c"]
    values = {
        "ghi_kwh_m2_day": rows["ghi_wm2"] * 24 / 1000,
        "temp_mean_c": np.where(np.isnan(air_c), low_c + MEAN_SHARE_OF_RANGE * (high_c - low_c), air_c),
        "temp_min_c": low_c,
        "temp_max_c": high_c,
        "sunshine_h": rows["sunshine_h"] * MINUTES_PER_DAY / rows["minutes"],
    }
    if (dates[1:] > dates[:-1]).all():  # one sensor
        return {"date": dates} | {name: each + 0.0 for name, each in values.items()}  # as a mean, with no −0
    dates, day = np.unique(dates, return_inverse=True)
    return {"date": dates} | {name: group_means(day, each, len(dates))[0] for name, each in values.items()}


def with_sun_from_sunshine(days: Columns, latitude: float) -> Columns:
    """Ångström-Prescott, H/H₀ = a + b·n/N, for the days that have sunshine hours and no irradiation.

    a and b are fitted where the station has measured both on enough days.
    """
    if np.isnan(days["sunshine_h"]).all():
        return days | {"ghi_from_sunshine": np.zeros(len(days["date"]), bool)}
    day, ghi_kwh = day_of_year(days["date"]), days["ghi_kwh_m2_day"]
    extra = extraterrestrial_kwh_m2_day(latitude, day)
    with np.errstate(invalid="ignore", divide="ignore"):  # the polar night
        share = np.clip(days["sunshine_h"] / (sunset_angle_rad(latitude, day) * 24 / np.pi), 0, 1)
        clearness = ghi_kwh / extra
    a, b = ANGSTROM_PRESCOTT
    both = np.isfinite(share + clearness)
    enough = both.sum() >= LEAST_DAYS_TO_FIT and share[both].std() > 0.1 and clearness[both].std() > 0
    if enough and np.corrcoef(share[both], clearness[both])[0, 1] > 0.7:
        b, a = np.polyfit(share[both], clearness[both], 1)
    derived = np.isnan(ghi_kwh) & ~np.isnan(share)
    return days | {
        "ghi_kwh_m2_day": np.where(derived, (a + b * share) * extra, ghi_kwh),
        "ghi_from_sunshine": derived,
    }


def _with_rows(days: Columns, rows: Columns) -> Columns:
    """Hours outrank daily rows, which fill what the hours leave open."""
    if not len(days["date"]):
        return rows | {coverage: 1.0 * ~np.isnan(rows[name]) for name, coverage in _COVERAGES.items()}
    dates = np.union1d(days["date"], rows["date"])
    of_hours, of_rows = np.searchsorted(dates, days["date"]), np.searchsorted(dates, rows["date"])
    joined = {
        name: np.full(len(dates), np.nan if name in DAILY_VALUES else 0.0) for name in days if name != "date"
    }
    for name, values in joined.items():
        values[of_hours] = days[name]
    for name in DAILY_VALUES:
        fills = np.isnan(joined[name][of_rows]) & ~np.isnan(rows[name])
        joined[name][of_rows[fills]] = rows[name][fills]
        if coverage := _COVERAGES.get(name):
            joined[coverage][of_rows[fills]] = 1
    return {"date": dates} | joined


def daily_values(good: Columns, table: HourTable, latitude: float, utc_offset_hours: float) -> Columns:
    """The local `date`, DAILY_VALUES, two coverages and `ghi_from_sunshine`."""
    days = days_from_hours(table)
    if (daily := good["minutes"] == MINUTES_PER_DAY).any():
        days = _with_rows(days, period_values(good if daily.all() else take(good, daily), utc_offset_hours))
    held = ~np.all([np.isnan(days[name]) for name in DAILY_VALUES], axis=0)
    held |= days["ghi_coverage"] + days["temp_coverage"] > 0
    return with_sun_from_sunshine(days if held.all() else take(days, held), latitude)
