"""The compiled year of a three-node tank, for many designs at once: what it takes and what it gives.

Its code is in `kernel_source` and `kernel_steps`, which are imported only to be compiled. `kernel_call` runs it.
"""

from typing import NamedTuple

import numpy as np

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
