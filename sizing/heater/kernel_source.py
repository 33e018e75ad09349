"""The C function that `kernel_call.run_years` calls: it feeds blocks of designs their weather, day by day.

Nothing here may allocate or raise, since the machine code has to run without Numba.
"""

from typing import Any

import numpy as np
from numba import carray, cfunc, types

from sizing.heater.kernel import DAYS_HELD, LANES, N_COLUMNS, N_REPORTED, N_STATES, N_TOTALS, Setup
from sizing.heater.kernel_steps import (
    DAY_HELD,
    OPTIONS,
    end_month,
    inlined,
    run_day,
    start_designs,
    start_month,
)

WARM_UP_DAYS = 7  # the end of December, run first so that January does not start cold


@inlined
def _spread(hourly: np.ndarray, sites: np.ndarray, day: int, lanes: np.ndarray) -> None:
    """Copy a day of each lane's site into the (24, LANES) layout that the vector loops read."""
    if sites[0] == sites[-1]:
        for hour in range(24):
            value = hourly[sites[0], day, hour]
            for k in range(LANES):
                lanes[hour, k] = value
        return
    for k in range(LANES):
        own = hourly[sites[k], day]
        for hour in range(24):
            lanes[hour, k] = own[hour]


_REALS, _INTEGERS = types.CPointer(types.float32), types.CPointer(types.int64)


@cfunc(types.void(*[_REALS] * 10, *[_INTEGERS] * 3, *[types.int64] * 5), **OPTIONS)
def run_years(
    light_at: Any, air_at: Any, mains_at: Any, draws_at: Any, designs_at: Any, keys: Any,
    totals_at: Any, report_at: Any, state_at: Any, hours_at: Any,
    order_at: Any, months_at: Any, sites_at: Any,
    site_count: int, days: int, dates: int, design_count: int, reported_hours: int,
) -> None:  # fmt: skip
    """It takes the arrays' addresses, and then their lengths."""
    effective_wm2, temp_air_c = (
        carray(light_at, (site_count, days, 24)),
        carray(air_at, (site_count, days, 24)),
    )
    mains_c, draws_l = carray(mains_at, (site_count, 12)), carray(draws_at, (12, 24))
    year_order, month_of_day = carray(order_at, dates), carray(months_at, dates)
    sites, designs = carray(sites_at, design_count), carray(designs_at, (design_count, N_COLUMNS))
    totals = carray(totals_at, (design_count, N_TOTALS, month_of_day[-1] + 1))
    report = carray(report_at, (dates, reported_hours, N_REPORTED))
    setup = Setup(
        keys[0], keys[1], keys[2], keys[3], keys[4], keys[5], keys[6], keys[7],
        int(keys[8]), keys[9] > 0, keys[10] > 0, keys[11] > 0, keys[12] > 0,
    )  # fmt: skip
    s, hours = carray(state_at, N_STATES * LANES), carray(hours_at, (2 * DAYS_HELD + 1, 24, LANES))
    light, air, room = hours[:DAYS_HELD], hours[DAYS_HELD:-1], hours[-1]
    room[:] = setup.room_c

    for first in range(0, len(sites), LANES):
        block = sites[first : first + LANES]
        most_nodes_per_l = start_designs(s, designs[first:], mains_c, block)
        s[DAY_HELD : DAY_HELD + DAYS_HELD] = -1

        for date in range(-WARM_UP_DAYS, len(year_order)):
            month, day = month_of_day[date], year_order[date]
            if date == -WARM_UP_DAYS or month != month_of_day[date - 1]:
                start_month(s, mains_c, block, month)
            slot = day % DAYS_HELD
            if s[DAY_HELD + slot] != day:
                _spread(effective_wm2, block, day, light[slot])
                _spread(temp_air_c, block, day, air[slot])
                s[DAY_HELD + slot] = day
            run_day(
                s, light[slot], air[slot], air[slot] if np.isnan(setup.room_c) else room, draws_l[month % 12],
                most_nodes_per_l, setup, report[date] if first == 0 else report[date, :0],
            )  # fmt: skip
            if date >= 0 and month != month_of_day[(date + 1) % len(year_order)]:
                end_month(s, totals[first:], month)
