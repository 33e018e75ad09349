"""Faults of a thermometer, or of whoever copied its readings."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import convolve1d, median_filter

from climate_db.quality.record import Record, ratio
from climate_db.quality.windows import runs_of, spanning

DAILY_SPIKE_K = 16.0  # an Amazon cold spell takes up to 15 K from a day's maximum
# Where the usual mean is under the first, a cold spell can hold it near 0 °C, as a tenth of it would be.
FREEZING_SPELLS_BELOW_C, LONGER_THAN_A_FREEZE_DAYS = 14.0, 8
FROSTLESS_DAYS = 20  # longer than a spell of cloudy nights
FROSTY_MONTH_C = 10.0  # in dry highlands, a month with this mean has frost on many nights
# A median of five ignores two wild values. Across longer gaps than these, the air may have done anything.
MEDIAN_OF, MOST_APART_H, MOST_DAILY_APART_H = 5, 3, 48
# The air wanders as the root of time: a squall takes about 7 K in an hour.
SPIKE_K, SPIKE_K_PER_ROOT_H = 3, 4.5
# A true zero has a reading this cold among its nearest: two values within hours, or a week of days.
NEAR_VALUES, NEAR_DAYS, NEAR_HOURS, NEAR_STEPS = 3, 8, 6, 10
COLD_C, COOLING_K_PER_H, COLD_DAY_C = 2.5, 2.5, 7
# A lost sign shows only where minima usually lie this far below zero, on enough days to know that.
HARD_FROST_C, LEAST_HARD_FROSTS, LEAST_POOL = -4, 5, 10
# Days on each side that make a season, in a record of some years and in a shorter one.
SEASON_DAYS, LONG_RECORD_DAYS, WIDE_SEASON_DAYS = 20, 1000, 45
# A cloudy night warms a frost by some deviations, and to about zero, but no further.
DEVIATION_PER_MAD, LEAST_SPREAD_K, THAW_C, MOST_DEVIATIONS = 1.5, 1.5, 2.0, 3.5
# Nearer to zero than this, a value and its negative are alike. A bounce begins near zero and peaks above the third.
SIGN_MATTERS_C, NEAR_ZERO_C, BOUNCE_C = 1.5, 1, 3.5
# A night's cooling, and the sun's thaw.
NIGHT_HOURS, THAW_HOURS = 12, 4
# Dry highlands have wide days, so narrow and warm ones that the negated minimum would explain are suspect.
NARROW_DAY_K, OFF_USUAL_K, LEAST_NARROW_SHARE = 8, 5, 0.1
# The other years' chance of frost over three weeks: above the first it is the rule, and under the second it is rare.
FROST_IS_THE_RULE, FROST_IS_RARE, FROST_WINDOW_DAYS = 0.8, 0.3, 21
# °F read as °C adds 32 K or more, which no heat wave holds for days. A cool day of that spell still adds the third.
LEAST_UNIT_DAYS, FAHRENHEIT_K, COOL_FAHRENHEIT_K = 3, 20, 12
# Degrees read as tenths: far too cold, near the usual once multiplied by ten, and flat, for some days.
TENTH_COLD_K, TENTH_WITHIN_K, TENTH_RANGE_K, TENTH_DAYS = 6, 10, 3, 4


def _held(record: Record, column: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows that have a value, their values, and their times in hours."""
    rows = np.flatnonzero(~np.isnan(record[column]))
    some = slice(None) if len(rows) == len(record) else rows
    return rows, record[column][some], record.elapsed_minutes[some] / 60


def spike(record: Record) -> np.ndarray:
    """One or two values far from those around them. The limit grows with the time between values."""
    mask = record.nothing()
    for column in record.columns_of("temp"):
        rows, values, hours = _held(record, column)
        if len(rows) < MEDIAN_OF:
            continue
        padded = np.pad(hours, 2, mode="edge")
        apart_h = np.maximum(padded[4:] - hours, hours - padded[:-4]) / 2
        if record.sub_daily:
            limit_k = np.where(
                apart_h <= MOST_APART_H, SPIKE_K + SPIKE_K_PER_ROOT_H * np.sqrt(apart_h), np.inf
            )
        else:
            limit_k = np.where(apart_h <= MOST_DAILY_APART_H, DAILY_SPIKE_K, np.inf)
        # A value is no further from the median than from one of the next two values on either side.
        if max(np.abs(values[step:] - values[:-step]).max() for step in (1, 2)) > limit_k.min():
            mask[rows] |= np.abs(values - median_filter(values, MEDIAN_OF, mode="mirror")) > limit_k
    return mask


def false_zero(record: Record) -> np.ndarray:
    """Exactly 0 with no cold reading near it in time. Real frost comes by way of 1 or 2 °C."""
    mask = record.nothing()
    for column in record.columns_of("temp"):
        rows, values, hours = _held(record, column)
        first, last = runs_of(values == 0)
        around = np.arange(1, NEAR_VALUES if record.sub_daily else NEAR_DAYS)
        supported = np.zeros(len(first), bool)
        for edge, side in ((first, -1), (last, 1)):
            beside = np.clip(edge[:, None] + side * around, 0, len(rows) - 1)
            apart_h = np.abs(hours[beside] - hours[edge, None])
            cold_c = (
                COLD_C + COOLING_K_PER_H * np.minimum(apart_h, MOST_APART_H)
                if record.sub_daily
                else COLD_DAY_C
            )
            near = apart_h <= max(NEAR_HOURS, NEAR_STEPS * record.step_minutes / 60)
            supported |= (near & (values[beside] != 0) & (values[beside] < cold_c)).any(axis=1)
        mask[rows] |= spanning(len(rows), first[~supported], last[~supported])
    return mask


def _daily_sign_lost(record: Record) -> np.ndarray:
    """A minimum well above zero in a season of hard frost, where its negative would be usual."""
    low_c, season = record["temp_min_c"], record.intervals.day_of_year
    mask = record.nothing()
    if np.count_nonzero(low_c < HARD_FROST_C) < LEAST_HARD_FROSTS:
        return mask
    for middle in range(8, 374, 15):
        days_off = np.abs((season - middle + 182) % 365 - 182)
        # Few years cannot outvote a month that is wrong throughout, so they are judged on a wider season.
        pool = low_c[
            (days_off <= (SEASON_DAYS if len(record) > LONG_RECORD_DAYS else WIDE_SEASON_DAYS))
            & ~np.isnan(low_c)
        ]
        if len(pool) >= LEAST_POOL and (usual_c := np.median(pool)) < HARD_FROST_C:
            spread_k = max(np.median(np.abs(pool - usual_c)) * DEVIATION_PER_MAD, LEAST_SPREAD_K)
            mask |= (days_off <= 7) & (low_c > max(THAW_C, usual_c + MOST_DEVIATIONS * spread_k))
    return mask


def _hourly_sign_lost(record: Record) -> np.ndarray:
    """A value that fits its freezing neighbours once negated; or a night that bounces off zero."""
    rows, values, hours = _held(record, "temp_air_c")
    mask = record.nothing()
    if len(rows) < 5 or values.min() > SIGN_MATTERS_C:
        return mask
    between = np.median(sliding_window_view(np.pad(values, 2, mode="reflect"), 5), axis=1)
    mask[rows] = (
        (between < -SIGN_MATTERS_C) & (values > SIGN_MATTERS_C) & (np.abs(values + between) < SIGN_MATTERS_C)
    )
    # Without signs a frost falls to zero, rises until sunrise, and falls to zero again under the sun.
    air_c = record["temp_air_c"]
    since_sunrise_h = (record.intervals.mid_angle_rad + record.sunset_rad) * 12 / np.pi
    dawn = np.flatnonzero(
        (np.abs(since_sunrise_h[rows]) <= max(record.step_minutes / 120, 0.1)) & (values > BOUNCE_C)
    )
    before, after = (
        np.searchsorted(hours, hours[dawn] - NIGHT_HOURS),
        np.searchsorted(hours, hours[dawn] + THAW_HOURS, "right"),
    )
    thawing = np.append(0, np.cumsum(values < THAW_C))
    for start, peak, end in np.column_stack([before, dawn, after])[thawing[after] > thawing[dawn]]:
        night, morning = values[start : peak + 1], values[peak:end]
        if 0 <= night.min() < NEAR_ZERO_C and morning.min() >= 0:
            mask[rows[start + night.argmin()] + 1 : rows[peak + morning.argmin()]] = True
    return mask & (air_c > 0)


def _season_without_frost(record: Record) -> np.ndarray:
    """Runs of minima with no minus sign, through weeks that call for frost.

    They do if the station's other years nearly always froze then. With no other years, they do if the days
    seem far too warm and narrow, and would be usual with their minima negated.
    """
    rows, low_c, _ = _held(record, "temp_min_c")
    mask, season = record.nothing(), record.intervals.day_of_year[rows] - 1
    high_c, usual_c = record["temp_max_c"][rows], record.usual_c[rows]
    narrow = (
        (high_c - low_c < NARROW_DAY_K)
        & ((high_c + low_c) / 2 > usual_c + OFF_USUAL_K)
        & (usual_c < FROSTY_MONTH_C)
    )
    narrow &= np.abs((high_c - low_c) / 2 - usual_c) < OFF_USUAL_K
    if not (narrow | (low_c < 0)).any():
        return mask
    all_days, window = np.bincount(season, minlength=366), np.ones(FROST_WINDOW_DAYS)
    frozen = convolve1d(np.bincount(season, low_c < 0, 366), window, mode="wrap")
    first, last = runs_of(low_c >= 0)
    for start, end in np.column_stack([first, last + 1])[last - first >= FROSTLESS_DAYS - 1]:
        run = slice(start, end)
        other_days = all_days - np.bincount(season[run], minlength=366)
        others = convolve1d(other_days, window, mode="wrap")[season[run]]
        chance = ratio(frozen[season[run]], others * (others >= LEAST_POOL))
        if np.count_nonzero(chance > FROST_IS_THE_RULE) >= FROSTLESS_DAYS:
            mask[rows[run]] = chance > FROST_IS_RARE
        elif np.count_nonzero(narrow[run]) >= max(FROSTLESS_DAYS, LEAST_NARROW_SHARE * (end - start)):
            mask[rows[run]] = (usual_c[run] < FROSTY_MONTH_C) & ~(chance < FROST_IS_RARE)
    return mask


def sign_lost(record: Record) -> np.ndarray:
    if record.sub_daily:
        return _hourly_sign_lost(record)
    return _daily_sign_lost(record) | _season_without_frost(record)


def wrong_unit(record: Record) -> np.ndarray:
    """Days on end far warmer than the place ever is, as °F read as °C gives; or a tenth of its usual, and flat."""
    air_c = np.mean([record[name] for name in record.columns_of("temp")], axis=0)
    mean_c, usual_c = record.day_mean(air_c, ~np.isnan(air_c)), record.usual_c[record.day_starts]
    excess_k = mean_c - usual_c
    days, wrong = np.flatnonzero(~np.isnan(excess_k)), np.zeros(len(excess_k), bool)
    if len(days) >= LEAST_UNIT_DAYS:
        if (excess_k[days] > FAHRENHEIT_K).any():
            wrong[days] = (median_filter(excess_k[days], MEDIAN_OF, mode="mirror") > FAHRENHEIT_K) & (
                excess_k[days] > COOL_FAHRENHEIT_K
            )
        tenth = (
            (excess_k < -TENTH_COLD_K)
            & (np.abs(10 * mean_c - usual_c) < TENTH_WITHIN_K)
            & ~(record.day_range_k > TENTH_RANGE_K)
        )[days]
        first, last = runs_of(tenth)
        could_freeze = usual_c[days][first] < FREEZING_SPELLS_BELOW_C
        lasting = last - first + 1 >= np.minimum(
            np.where(could_freeze, LONGER_THAN_A_FREEZE_DAYS, TENTH_DAYS), len(days)
        )
        wrong[days] |= spanning(len(days), first[lasting], last[lasting])
    return wrong[record.day]
