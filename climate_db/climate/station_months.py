"""A station's twelve months, and how far its record can be from its long-term mean."""

from typing import Any, NamedTuple

import numpy as np

from climate_db.climate.daily import DAILY_VALUES, group_means, period_values, with_sun_from_sunshine
from climate_db.climate.daily_curves import irradiation_shares, temperature_hours_c, to_shares
from climate_db.climate.hour_table import HourTable
from climate_db.climate.hourly import fill_by_clearness
from climate_db.climate.sun import (
    day_of_year,
    extraterrestrial_kwh_m2_day,
    month_of,
    monthly_extraterrestrial_kwh_m2_day,
)
from climate_db.series import MINUTES_PER_DAY, Columns, take

LEAST_DAYS = 6.5  # a week's download, give or take its ends
LEAST_DAYS_OF_EXTREMES = 3  # they are only distances from a mean that has its week
DAYS_FOR_FULL_WEIGHT = 20
# An hour of the day that brings less than this share of the light need never have been seen.
TWILIGHT_SHARE = 0.01
LOW_SUN_WM2 = 200.0  # above the air; under this, clearness says more of the horizon than of the sky
HOUR_TO_HOUR_CORRELATION = 0.7
# The years of measurements that a modelled typical year, and published normals, are taken to be worth.
TYPICAL_YEAR_WORTH_YEARS, NORMALS_WORTH_YEARS = 5, 20
# Standard deviations of a month's mean between years, and of days within a month.
SPREADS = {"ghi": (0.06, 0.25), "temp": (0.8, 2.0)}
DAYS_PER_WEATHER_SPELL = 2.0


class _Years(NamedTuple):
    """One quantity in each month of each year."""

    month: np.ndarray  # datetime64[M]
    value: np.ndarray
    days: np.ndarray


def _beside_gaps_wh(table: HourTable, ghi_wm2: np.ndarray, usual_clearness: np.ndarray) -> np.ndarray:
    """(month, 24): the light to add to missing hours because the hours beside them were clearer than usual."""
    usual = np.repeat(usual_clearness, table.month_lengths, axis=0)
    anomaly = np.where(table.extra_wm2 > LOW_SUN_WM2, ghi_wm2 / table.extra_wm2 - usual, np.nan)
    beside = np.stack([np.roll(anomaly, step, axis=1) for step in (-1, 1)])
    expected = HOUR_TO_HOUR_CORRELATION * np.nansum(beside, axis=0) / (~np.isnan(beside)).sum(axis=0)
    return table.sum_by_month(np.where(np.isnan(ghi_wm2), expected * table.extra_wm2, 0))


def _from_hours(table: HourTable) -> tuple[dict[str, _Years], np.ndarray, np.ndarray]:
    """Clearness and temperature, and each month's mean day of sun and of air, (month, 24)."""
    ghi, temp, extra = table.ghi_wm2, table["temp_air_c"], table.extra_wm2
    whole, seen = table.sum_by_month(extra), table.sum_by_month(extra * ~np.isnan(ghi))
    light = table.sum_by_month(ghi)
    with np.errstate(invalid="ignore", divide="ignore"):
        month_clearness = light.sum(axis=1, keepdims=True) / seen.sum(axis=1, keepdims=True)
        twilight = whole < TWILIGHT_SHARE * whole.sum(axis=1, keepdims=True)
        unseen = np.where(twilight, month_clearness * whole, np.nan)
        filled = fill_by_clearness(light, seen, whole) + _beside_gaps_wh(table, ghi, light / seen)
        light = np.where(seen > 0, filled, unseen)
        temp_counts = table.sum_by_month(~np.isnan(temp))
        temp_day = table.sum_by_month(temp) / temp_counts
        lit_days = seen.sum(axis=1) / whole.sum(axis=1) * table.month_lengths
        years = {
            "ghi": _Years(table.months, light.sum(axis=1) / whole.sum(axis=1), lit_days),
            "temp": _Years(table.months, temp_day.mean(axis=1), temp_counts.mean(axis=1)),
        }
    return years, light, temp_day


def _from_periods(periods: Columns, latitude: float, days_each: int) -> dict[str, _Years]:
    """Clearness, temperature, and the extremes' distances from it, from daily or monthly values."""
    months, month = np.unique(month_of(periods["date"]), return_inverse=True)
    ghi_kwh, mean_c, low_c, high_c = (periods[name] for name in DAILY_VALUES[:4])
    paired = np.where(np.isnan(low_c + high_c), np.nan, mean_c)
    years = {}
    for name, values in {
        "ghi": ghi_kwh,
        "temp": mean_c,
        "below": paired - low_c,
        "above": high_c - paired,
    }.items():
        means, counts = group_means(month, values, len(months))
        years[name] = _Years(months, means, counts * days_each)
    extra_kwh = np.where(
        np.isnan(ghi_kwh), np.nan, extraterrestrial_kwh_m2_day(latitude, day_of_year(periods["date"]))
    )
    with np.errstate(invalid="ignore", divide="ignore"):  # the polar night
        clearness = years["ghi"].value / group_means(month, extra_kwh, len(months))[0]
    return years | {"ghi": years["ghi"]._replace(value=clearness)}


def _over_years(sources: list[dict[str, _Years]], name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The twelve means of one quantity, their sampling errors and their days.

    Each month of each year comes from its fullest source. Years weigh alike, unless they hold only part of it.
    """
    dates, values, days = map(
        np.concatenate, zip(*(each[name] for each in sources if name in each), strict=True)
    )
    usable = np.flatnonzero(
        np.isfinite(values) & (days >= (LEAST_DAYS if name in SPREADS else LEAST_DAYS_OF_EXTREMES))
    )
    usable = usable[np.argsort(-days[usable], kind="stable")]
    fullest = usable[np.unique(dates[usable], return_index=True)[1]]
    month, values, days = dates[fullest].astype(int) % 12, values[fullest], days[fullest]
    weight = np.minimum(days / DAYS_FOR_FULL_WEIGHT, 1)
    between_years, between_days = SPREADS.get(name, SPREADS["temp"])
    variance = between_years**2 + between_days**2 * DAYS_PER_WEATHER_SPELL * np.maximum(1 / days - 1 / 28, 0)
    total = np.bincount(month, weight, 12).astype(float)
    total[total == 0] = np.nan
    sampling = np.sqrt(np.bincount(month, weight**2 * variance, 12)) / total
    return np.bincount(month, weight * values, 12) / total, sampling, np.bincount(month, days, 12).round(1)


def _in_solar_time(table: HourTable, mean_days: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Mean days (month of a year, 24) on the station's clock, pooled into (12, 24) in true solar time."""
    pooled = np.full((12, 24), np.nan)
    mid_months = np.cumsum(table.month_lengths) - table.month_lengths // 2
    solar_hours = table.intervals.mid_angle_rad[mid_months] * 12 / np.pi + 12
    usable = (days >= DAYS_FOR_FULL_WEIGHT) & ~np.isnan(mean_days).any(axis=1)
    month_numbers = table.months.astype(int) % 12
    for month in np.unique(month_numbers[usable]):
        years = usable & (month_numbers == month)
        mean_day = mean_days[years].mean(axis=0)
        pooled[month] = np.interp(np.arange(24) + 0.5, solar_hours[years][0], mean_day, period=24)
    return pooled


def _departures(hours: np.ndarray) -> list[list[float] | None]:
    return [None if np.isnan(day).any() else day.tolist() for day in hours.round(4)]


def station_months(
    good: Columns,
    table: HourTable,
    days: Columns,
    latitude: float,
    utc_offset_hours: float,
    worth_years: float,
) -> dict[str, Any]:
    """Twelve rows, with NaN for a month that has too few days or an hour of the day never seen.

    `*_sampling` is one standard deviation of the mean about the long-term one. `*_departure` holds
    24 values, as `Months` describes them, or None where there are no hours. `worth_years` is how many
    years each year of the record stands for.
    """
    from_hours, light, temp_day = _from_hours(table)
    from_days = _from_periods(days, latitude, 1)
    # Days made of hours bridge their gaps, so they must not stand in for a month that the hours refuse.
    for name, hours in from_hours.items():
        _, of_days, of_hours = np.intersect1d(from_days[name].month, hours.month, return_indices=True)
        from_days[name].value[of_days[from_days[name].days[of_days] <= 1.25 * hours.days[of_hours]]] = np.nan
    sources = [from_hours, from_days]
    if (monthly := good["minutes"] > MINUTES_PER_DAY).any():
        months = with_sun_from_sunshine(period_values(take(good, monthly), utc_offset_hours), latitude)
        sources.append(_from_periods(months, latitude, 30))
        days = {name: np.concatenate([days[name], months[name]]) for name in months}
    clearness, ghi_sampling, ghi_days = _over_years(sources, "ghi")
    mean_c, temp_sampling_c, temp_days = _over_years(sources, "temp")
    low_c, high_c = mean_c - _over_years(sources, "below")[0], mean_c + _over_years(sources, "above")[0]

    at = np.array([latitude])
    standard = irradiation_shares(at)[0]
    measured = to_shares(np.where(standard > 0, _in_solar_time(table, light, from_hours["ghi"].days), 0))
    air = _in_solar_time(table, temp_day, from_hours["temp"].days)
    air -= temperature_hours_c(at, mean_c[None], low_c[None], high_c[None])[0]
    derived = np.where(np.isnan(days["ghi_kwh_m2_day"]), np.nan, days["ghi_from_sunshine"])
    shrink = np.sqrt(worth_years)
    return {
        "month": np.arange(1, 13),
        "ghi_kwh_m2_day": clearness * monthly_extraterrestrial_kwh_m2_day(at)[0],
        "temp_mean_c": mean_c,
        "temp_min_c": low_c,
        "temp_max_c": high_c,
        "ghi_days": ghi_days.astype(float),
        "temp_days": temp_days.astype(float),
        "ghi_sampling": ghi_sampling / shrink,
        "temp_sampling_c": temp_sampling_c / shrink,
        "sunshine_share": np.nan_to_num(group_means(month_of(days["date"]).astype(int) % 12, derived, 12)[0]),
        "ghi_departure": _departures(
            np.clip(measured / np.maximum(standard, 1e-9) - 1, -0.9, 0.9) * (standard > 0)
        ),
        "temp_departure_c": _departures(air - air.mean(axis=1)[:, None]),
    }
