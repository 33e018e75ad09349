"""The full years of real hours in a weather file."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from climate_db.climate.hour_table import HourTable
from climate_db.climate.sun import Sun
from climate_db.climate.typical import Days, split_light
from climate_db.errors import InputError
from termasol_data.common_year import DAYS_IN_MONTH, MONTH_OF_DAY

LEAST_COVERAGE = 0.75


class RealYear(NamedTuple):
    days: Days  # (1, 365 × years, 1, 24), in local standard time
    filled_hours: int

    @property
    def years(self) -> int:
        return self.days.ghi_wm2.shape[1] // 365


def by_month(daily: np.ndarray) -> np.ndarray:
    """Monthly means (12, …) of one or more years of 365 days, passing over NaN."""
    months = np.resize(MONTH_OF_DAY, len(daily))
    return pd.DataFrame(daily).groupby(months).mean().to_numpy().reshape(12, *daily.shape[1:])


def _days_of_years(table: HourTable, ghi_wm2: np.ndarray, temp_c: np.ndarray) -> np.ndarray:
    """The table's rows for years of 365 days that hold every well-covered month.

    A calendar month that the file has fewer times than another is repeated, so that each year is whole.
    """
    lit = table.sum_by_month(table.extra_wm2 * ~np.isnan(ghi_wm2)).sum(axis=1)
    coverage = np.minimum(
        lit / np.maximum(table.sum_by_month(table.extra_wm2).sum(axis=1), 1e-9),
        table.sum_by_month(~np.isnan(temp_c)).sum(axis=1) / (24 * table.month_lengths),
    )
    of_month = np.where(table.months.astype(int) % 12 == np.arange(12)[:, None], coverage.round(2), 0)
    short = np.flatnonzero(of_month.max(axis=1, initial=0) < LEAST_COVERAGE) + 1
    if short.size:
        raise InputError(
            f"good irradiance and temperature cover under {LEAST_COVERAGE:.0%} "
            f"of month {', '.join(map(str, short))}"
        )
    first_rows = np.searchsorted(table.dates, table.months.astype("datetime64[D]"))
    covered = of_month >= LEAST_COVERAGE
    starts = np.column_stack([np.resize(first_rows[each], covered.sum(axis=1).max()) for each in covered])
    day_of_month = np.concatenate([np.arange(days) for days in DAYS_IN_MONTH])
    return (starts[:, MONTH_OF_DAY] + day_of_month).ravel()


def real_year(table: HourTable) -> RealYear:
    """Every year that the table has. Gaps take their month's mean for that hour of the day."""
    rows = _days_of_years(table, table.ghi_wm2, table["temp_air_c"])
    extra = table.extra_wm2[rows]
    ghi, temp = np.where(extra > 0, table.ghi_wm2[rows], 0), table["temp_air_c"][rows]
    gaps = np.isnan(ghi) | np.isnan(temp)
    month = np.resize(MONTH_OF_DAY, len(rows))
    clearness = np.clip(ghi / np.maximum(extra, 1e-9), 0, 1)
    ghi = np.where(np.isnan(ghi), by_month(clearness)[month] * extra, ghi)
    temp = np.where(np.isnan(temp), by_month(temp)[month], temp)
    if np.isnan(ghi + temp).any():
        raise InputError("some hours of the day are missing through a whole month")

    def shaped(values: np.ndarray) -> np.ndarray:
        return values[None, :, None, :]

    sun = Sun(*(shaped(part[rows]) for part in table.intervals.sun()))
    dhi = shaped(table["dhi_wm2"][rows])
    return RealYear(split_light(sun, shaped(ghi), shaped(temp), dhi), int(gaps.sum()))
