"""The compiled year of a three-node tank, for many designs at once: what it takes and what it gives.

Its code is in `kernel_source`, which is imported only to be compiled.
"""

from ctypes import CFUNCTYPE, c_int64
from typing import NamedTuple

import numpy as np
from numpy.ctypeslib import ndpointer

from sizing.heater import machine_code

F = np.float32
LANES = 128
NODES = 3

# Columns of a design. Flows are heat capacity rates per m² of collector, W/(m²·K).
GAIN, LOSS, FLOW, NODES_PER_FLOW, NODES_PER_L, COOLING, HEAD, LIMIT, LAG, CONDUCTION, REVERSAL, POWER = range(
    12
)
# Monthly totals. CIRCULATED is a thermosiphon's flow in node volumes, RUNNING the hours with a gain, and PEAK
# the highest temperature. An hour's report has the totals so far in the month, and then the three nodes.
DELIVERED, COLLECTED, LOST, DUMPED, REVERSED, BOOSTED, CIRCULATED, RUNNING, PEAK, STORED = range(10)
N_COLUMNS, N_TOTALS = 12, 10
N_REPORTED = N_TOTALS + NODES
N_STATES = 39  # the values that a lane holds while it runs
DAYS_HELD = 5  # of weather, laid out for the lanes: a month repeats its five classes of day


class Setup(NamedTuple):
    """What all the designs of one run share."""

    delivery_c: np.float32
    room_c: np.float32  # NaN stands the tank outdoors
    conductance: np.float32  # of a thermosiphon's loop; zero for a fixed flow
    tank_height_m: np.float32
    draw_step: np.float32  # the most of a node that a draw moves at once; 1 is plug flow
    recirculation: np.float32  # the building's loop loses this share of the taps' heat
    setpoint_c: np.float32
    heated_nodes: np.float32  # above the element
    element_hours: int  # one bit for each hour in which it may run; a float32 holds all 24
    has_capacity: bool  # the collector has to warm up
    heated_from_below: bool
    mixed: bool
    seeps: bool  # heat passes between the nodes, or back through the collector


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
