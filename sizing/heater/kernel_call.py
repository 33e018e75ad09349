"""Calling the compiled tank, with its arrays in the form that it takes."""

from ctypes import CFUNCTYPE, c_int64

import numpy as np
from numpy.ctypeslib import ndpointer

from sizing.heater import machine_code
from sizing.heater.kernel import DAYS_HELD, LANES, N_STATES, N_TOTALS, F, Setup

_REALS, _INTEGERS = (ndpointer(kind, flags="C_CONTIGUOUS") for kind in (F, np.int64))
_SIGNATURE = CFUNCTYPE(None, *[_REALS] * 10, *[_INTEGERS] * 3, *[c_int64] * 5)


def _aligned(size: int) -> np.ndarray:
    """Room that starts on a cache line. A vector that lies across two lines costs two loads or stores."""
    room = np.empty(size + 16, F)
    first = -room.ctypes.data % 64 // 4
    return room[first : first + size]


def run_years(
    effective_wm2: np.ndarray,
    temp_air_c: np.ndarray,
    mains_c: np.ndarray,
    year_order: np.ndarray,
    month_of_day: np.ndarray,
    draws_l: np.ndarray,
    sites: np.ndarray,
    designs: np.ndarray,
    setup: Setup,
    report: np.ndarray,
) -> np.ndarray:
    """Monthly totals, (design, total, month), of designs (design, column) at their `sites`.

    `sites` is sorted and a whole number of LANES long. `year_order` and `month_of_day` may span several years,
    whose months are counted on from 12. `report` is (day, 24 or 0, N_REPORTED), and takes the first design's hours.
    """
    site_count, days, _ = effective_wm2.shape
    totals = np.empty((len(sites), N_TOTALS, month_of_day[-1] + 1), F)
    given = (effective_wm2, temp_air_c, mains_c, draws_l, designs, setup)
    _SIGNATURE(machine_code.address())(
        *(np.ascontiguousarray(each, F) for each in given),
        *(totals, report, _aligned(N_STATES * LANES), _aligned((2 * DAYS_HELD + 1) * 24 * LANES)),
        *(np.ascontiguousarray(each, np.int64) for each in (year_order, month_of_day, sites)),
        *(site_count, days, len(year_order), len(sites), report.shape[1]),
    )
    return totals
