"""The physics of a three-node tank, as steps that `kernel_source` strings into years.

A year is one long chain of dependent steps, so the speed comes from running `LANES` designs side by
side in vector registers. They may belong to different sites. No lane reads another, so a design's
result does not depend on its neighbours. All the lanes' values sit in one flat array at constant
offsets, which lets the compiler prove that they do not overlap. Each step holds its own loop over the
lanes: a call that takes the array inside such a loop can stop the vectoriser. A long step is cut into two
loops, joined by _HALFWAY, so that the processor can work on more lanes at once.

Temperatures are float32 °C and not excesses over the mains, which would decay into slow denormals.
Heat is counted in kelvin of one node.

Nothing here may allocate or raise, since the machine code has to run without Numba.
"""

from typing import Any

import numpy as np
from numba import njit

from sizing.heater.kernel import LANES, N_COLUMNS, N_REPORTED, N_STATES, N_TOTALS, NODES, F, Setup

(
    _GAIN, _LOSS, _FLOW, _NODES_PER_FLOW, _NODES_PER_L, _COOLING, _HEAD, _LIMIT, _LAG, _CONDUCTION, _REVERSAL, _POWER,
    _DELIVERED, _COLLECTED, _LOST, _DUMPED, _REVERSED, _BOOSTED, _CIRCULATED, _RUNNING, _PEAK, _STORED,
    _TOP, _MID, _BOTTOM, _MAINS, _WANTED, _FEEDBACK, _STAGNATION, _ABSORBER,
    _TURNOVER, _APPROACH, _PASSED, _EXCHANGED, _SOLVE_1, _SOLVE_2, _SOLVE_3, _HALFWAY, DAY_HELD,
) = range(0, N_STATES * LANES, LANES)  # fmt: skip

# A draw goes on until it has flushed the tank, or a tank that mixes as it is drawn this many times.
_MOST_FLUSHES = 3

# Expansion coefficient over kinematic viscosity of water, s/(m²·K), as a parabola from 10 to 80 °C.
_EXPANSION_PER_K = np.array([0.88, 2.07, 3.85, 5.23, 6.41]) * 1e-4
_VISCOSITY_M2_S = np.array([1.306, 1.004, 0.658, 0.474, 0.365]) * 1e-6
_MOBILITY = np.polyfit([10, 20, 40, 60, 80], _EXPANSION_PER_K / _VISCOSITY_M2_S, 2).astype(F)

OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
# The steps count no references, and are never called from Python.
_LEAN: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
inlined = njit(forceinline=True, **OPTIONS, **_LEAN)


@inlined
def _unmasked(value: np.float32) -> np.float32:
    """The same value, for a place that may already hold it. The compiler would store only the lanes that change,
    through a mask, which is very slow on AMD's Zen 3. It cannot see through the added zero."""
    return value + F(0)


@inlined
def _settle_flow(s: np.ndarray) -> None:
    """Coefficients of an hour that sends _TURNOVER nodes of water _APPROACH of the way to stagnation.

    The hour is one θ-method step: trapezoidal while a node is renewed less than twice, and beyond
    that just implicit enough that no node overshoots its inflow, however small the tank.
    """
    for k in range(LANES):
        turnover = s[_TURNOVER + k]
        held = F(1) / max(F(1) + F(0.5) * turnover, turnover)
        passed = F(1) - held  # the inflow's weight in a node's mean outflow
        loop = (F(1) - s[_APPROACH + k]) * passed
        s[_PASSED + k] = passed
        s[_FEEDBACK + k] = (F(1) - s[_APPROACH + k]) * held
        s[_EXCHANGED + k] = turnover * held
        s[_SOLVE_1 + k] = F(1) / (F(1) - loop)
        s[_SOLVE_2 + k] = F(1) / (F(1) - loop * passed)
        s[_SOLVE_3 + k] = F(1) / (F(1) - loop * passed * passed)


@inlined
def _any_light(light_wm2: np.ndarray) -> bool:
    bits = light_wm2.view(np.uint32)  # zero only for +0.0; whole numbers reduce in vector registers
    seen = np.uint32(0)
    for k in range(LANES):
        seen = np.uint32(seen | bits[k])
    return bool(seen)


@inlined
def _find_stagnation(s: np.ndarray, light_wm2: np.ndarray, air_c: np.ndarray) -> None:
    """Where the collector stops gaining. In the dark the loop rests, however warm the air."""
    for k in range(LANES):
        warmest_c = air_c[k] + s[_GAIN + k] * light_wm2[k]
        s[_STAGNATION + k] = warmest_c if light_wm2[k] > F(0) else F(-273)


@inlined
def _warm_collector(s: np.ndarray, light_wm2: np.ndarray, air_c: np.ndarray) -> None:
    """The same for a collector with a time constant of _LAG hours, which gives nothing until it is as warm as
    the tank's bottom. One implicit Euler step."""
    for k in range(LANES):
        lag, absorber, bottom = s[_LAG + k], s[_ABSORBER + k], s[_BOTTOM + k]
        warmest_c = air_c[k] + s[_GAIN + k] * light_wm2[k]
        idle_c = (warmest_c + lag * absorber) / (F(1) + lag)
        held_c, running_c = warmest_c + lag * (absorber - bottom), min(idle_c, bottom)
        s[_STAGNATION + k] = held_c if light_wm2[k] > F(0) else F(-273)
        s[_ABSORBER + k] = running_c if light_wm2[k] > F(0) else idle_c


@inlined
def _balance_buoyancy(s: np.ndarray, conductance: np.float32, tank_height_m: np.float32) -> None:
    """The thermosiphon's flow: friction equals the warm column's lift less the stratified tank's."""
    for k in range(LANES):
        bottom = s[_BOTTOM + k]
        mean = (s[_TOP + k] + s[_MID + k] + bottom) * F(1 / NODES)
        water_c = max(mean, F(10))
        ease = conductance * ((_MOBILITY[0] * water_c + _MOBILITY[1]) * water_c + _MOBILITY[2])
        # The loss coefficient against the mean fluid temperature, which does not depend on the flow.
        loss = s[_LOSS + k] * s[_FLOW + k] / (s[_FLOW + k] - F(0.5) * s[_LOSS + k])
        lift = ease * s[_HEAD + k] * loss * max(s[_STAGNATION + k] - bottom, F(0))
        drag = ease * tank_height_m * max(mean - bottom, F(0))
        half = F(0.5) * loss
        # The root of (flow + drag)·(flow + loss/2) = lift.
        flow = max(F(0.5) * (np.sqrt((drag - half) * (drag - half) + F(4) * lift) - drag - half), F(0))
        s[_TURNOVER + k] = flow * s[_NODES_PER_FLOW + k]
        s[_APPROACH + k] = min(F(1), loss / (flow + half))
        s[_CIRCULATED + k] += s[_TURNOVER + k]


@inlined
def _collect(s: np.ndarray) -> None:
    """An hour of circulation. The return enters the highest node colder than itself and sinks from there."""
    for k in range(LANES):
        top, mid, bottom = s[_TOP + k], s[_MID + k], s[_BOTTOM + k]
        feedback, passed = s[_FEEDBACK + k], s[_PASSED + k]
        # The hour's mean return, were it to enter the bottom, middle or top. The lowest is the true one.
        base = feedback * bottom + s[_APPROACH + k] * s[_STAGNATION + k]
        weight = feedback * passed
        s[_HALFWAY + k] = min(
            min(base * s[_SOLVE_1 + k], (base + weight * mid) * s[_SOLVE_2 + k]),
            (base + weight * (mid + passed * top)) * s[_SOLVE_3 + k],
        )
    for k in range(LANES):
        top, mid, bottom, stream = s[_TOP + k], s[_MID + k], s[_BOTTOM + k], s[_HALFWAY + k]
        held, exchanged = F(1) - s[_PASSED + k], s[_EXCHANGED + k]
        over_top = max(stream - top, F(0))
        stream -= held * over_top
        over_mid = max(stream - mid, F(0))
        stream -= held * over_mid
        over_bottom = max(stream - bottom, F(0))

        gained = exchanged * (over_top + over_mid + over_bottom)
        s[_COLLECTED + k] += gained
        s[_RUNNING + k] += F(1) if gained > F(0) else F(0)
        s[_TOP + k] = top + exchanged * over_top
        s[_MID + k] = mid + exchanged * over_mid
        s[_BOTTOM + k] = bottom + exchanged * over_bottom


@inlined
def _collect_from_below(s: np.ndarray) -> None:
    """An hour of heat that enters the bottom node. Warmed water rises, and mixes with each node that it reaches."""
    for k in range(LANES):
        top, mid, bottom = s[_TOP + k], s[_MID + k], s[_BOTTOM + k]
        rate, over = s[_TURNOVER + k] * s[_APPROACH + k], s[_STAGNATION + k] - bottom
        # The weight of the hour's last temperature, times the rate: implicit enough not to overshoot.
        late = max(F(0.5) * rate, rate - F(1))
        to_mid, to_top = mid - bottom, (mid - bottom) + (top - bottom)
        # The heat gained, were it to spread over one, two or three nodes. The greatest is the true one.
        gained = max(
            max(rate * over / (F(1) + late), (F(2) * rate * over - late * to_mid) / (F(2) + late)),
            max((F(3) * rate * over - late * to_top) / (F(3) + late), F(0)),
        )
        level = bottom + min(gained, min((gained + to_mid) * F(0.5), (gained + to_top) * F(1 / 3)))
        s[_COLLECTED + k] += gained
        s[_RUNNING + k] += F(1) if gained > F(0) else F(0)
        s[_TOP + k], s[_MID + k], s[_BOTTOM + k] = (
            _unmasked(max(top, level)),
            _unmasked(max(mid, level)),
            level,
        )


@inlined
def _dump(s: np.ndarray) -> None:
    for k in range(LANES):
        top, mid, bottom, limit_c = s[_TOP + k], s[_MID + k], s[_BOTTOM + k], s[_LIMIT + k]
        kept_top, kept_mid, kept_bottom = min(limit_c, top), min(limit_c, mid), min(limit_c, bottom)
        s[_DUMPED + k] += (top - kept_top) + (mid - kept_mid) + (bottom - kept_bottom)
        s[_PEAK + k] = _unmasked(max(s[_PEAK + k], kept_top))
        s[_TOP + k], s[_MID + k], s[_BOTTOM + k] = (
            _unmasked(kept_top),
            _unmasked(kept_mid),
            _unmasked(kept_bottom),
        )


@inlined
def _seep(s: np.ndarray, light_wm2: np.ndarray, air_c: np.ndarray) -> None:
    """Conduction between the nodes; and in the dark, reverse flow, which trades the top's water for cooled water."""
    for k in range(LANES):
        top, mid, bottom, air = s[_TOP + k], s[_MID + k], s[_BOTTOM + k], air_c[k]
        upper, lower = s[_CONDUCTION + k] * (top - mid), s[_CONDUCTION + k] * (mid - bottom)
        top, mid, bottom = top - upper, mid + (upper - lower), bottom + lower
        reversal = s[_REVERSAL + k]
        moved = F(0) if (light_wm2[k] > F(0)) | (top <= air) else reversal
        s[_REVERSED + k] += moved * (top - air)
        top += moved * (mid - top)
        mid += moved * (bottom - mid)
        bottom += moved * (air - bottom)
        mid, bottom = max(mid, bottom), min(mid, bottom)
        s[_TOP + k], s[_MID + k], s[_BOTTOM + k] = max(top, mid), min(top, mid), bottom


@inlined
def _recirculate(s: np.ndarray, litres: np.float32, delivery_c: np.float32) -> None:
    """The building's loop loses the heat of so many litres. Only water above the delivery temperature replaces it."""
    for k in range(LANES):
        top, mid, bottom = s[_TOP + k], s[_MID + k], s[_BOTTOM + k]
        wanted = litres * s[_NODES_PER_L + k] * max(delivery_c - s[_MAINS + k], F(0))
        # The warmest water goes first, which levels the nodes from the top down.
        to_mid, to_bottom = top - mid, (top - mid) + (top - bottom)
        fall = min(wanted, min((wanted + to_mid) * F(0.5), (wanted + to_bottom) * F(1 / 3)))
        s[_HALFWAY + k] = max(top - fall, delivery_c)
    for k in range(LANES):
        top, mid, bottom, level = s[_TOP + k], s[_MID + k], s[_BOTTOM + k], s[_HALFWAY + k]
        s[_DELIVERED + k] += max(top - level, F(0)) + max(mid - level, F(0)) + max(bottom - level, F(0))
        s[_TOP + k] = _unmasked(min(top, level))
        s[_MID + k] = _unmasked(min(mid, level))
        s[_BOTTOM + k] = _unmasked(min(bottom, level))


@inlined
def _draw_mixed(s: np.ndarray, litres: np.float32, delivery_c: np.float32) -> None:
    """A draw from a tank that stays mixed: it cools linearly to the delivery temperature, then exponentially."""
    for k in range(LANES):
        bottom, mains = s[_BOTTOM + k], s[_MAINS + k]
        mean = bottom + ((s[_TOP + k] - bottom) + (s[_MID + k] - bottom)) * F(1 / NODES)
        excess, lift = mean - mains, delivery_c - mains
        tanks = litres * s[_NODES_PER_L + k] * F(1 / NODES)
        tempered = min(tanks, max(excess - lift, F(0)) / max(lift, F(1e-6)))
        rest = min(tanks - tempered, F(100))
        grown = rest * (F(1) + rest * (F(1 / 2) + rest * (F(1 / 6) + rest * F(1 / 24))))  # exp(rest) − 1
        fall = lift * tempered + (excess - lift * tempered) * grown / (F(1) + grown)
        fall = fall if min(excess, lift) > F(0) else F(0)
        s[_DELIVERED + k] += F(NODES) * fall
        s[_TOP + k] = s[_MID + k] = s[_BOTTOM + k] = mean - fall


@inlined
def _measure_draw(
    s: np.ndarray, litres: np.float32, delivery_c: np.float32, step: np.float32, first: bool, more: bool
) -> None:
    """The share of a node that one pass of a draw takes through the mixing valve, from the top node alone.

    If `more` passes follow, it notes what is still wanted.
    """
    for k in range(LANES):
        wanted = litres * s[_NODES_PER_L + k] if first else s[_WANTED + k]
        excess, lift = s[_TOP + k] - s[_MAINS + k], delivery_c - s[_MAINS + k]
        # A tank colder than the mains is bypassed.
        from_tank = lift / max(excess, lift) if min(excess, lift) > F(0) else F(0)
        s[_HALFWAY + k] = min(step, wanted * from_tank)
        if more:
            s[_WANTED + k] = max(wanted - step / from_tank, F(0))


@inlined
def _draw_and_cool(s: np.ndarray, around_c: np.ndarray, draws: bool, cools: bool) -> None:
    """Move the water that `_measure_draw` found up through the tank, and then let the tank cool for an hour."""
    for k in range(LANES):
        top, mid, bottom = s[_TOP + k], s[_MID + k], s[_BOTTOM + k]
        if draws:
            taken, mains = s[_HALFWAY + k], s[_MAINS + k]
            s[_DELIVERED + k] += taken * (top - mains)
            top += taken * (mid - top)
            mid += taken * (bottom - mid)
            bottom += taken * (mains - bottom)
        # Mains warmer than the tank's lower part rise through it.
        mid, bottom = max(mid, bottom), min(mid, bottom)
        top, mid = max(top, mid), min(top, mid)
        if cools:
            cooling, around = s[_COOLING + k], around_c[k]
            over_top, over_mid, over_bottom = top - around, mid - around, bottom - around
            s[_LOST + k] += cooling * (over_top + over_mid + over_bottom)
            top, mid, bottom = (
                top - cooling * over_top,
                mid - cooling * over_mid,
                bottom - cooling * over_bottom,
            )
        s[_TOP + k], s[_MID + k], s[_BOTTOM + k] = top, mid, bottom


@inlined
def _boost(s: np.ndarray, setpoint_c: np.float32, heated_nodes: np.float32) -> None:
    """An element brings the water above it to the setpoint, as far as its power reaches."""
    of_mid, of_bottom = (min(max(heated_nodes - F(1), F(0)), F(1)), max(heated_nodes - F(2), F(0)))
    for k in range(LANES):
        top, mid, bottom, mains = s[_TOP + k], s[_MID + k], s[_BOTTOM + k], s[_MAINS + k]
        # A node that the element cuts is heated above it, and below it is like the water underneath.
        floor = min(mains, bottom)
        for_top = max(setpoint_c - top, F(0))
        for_mid = max(bottom + of_mid * (setpoint_c - bottom) - mid, F(0))
        for_bottom = max(floor + of_bottom * (setpoint_c - floor) - bottom, F(0))
        wanted = for_top + for_mid + for_bottom
        share = min(F(1), s[_POWER + k] / max(wanted, F(1e-20)))
        s[_BOOSTED + k] += share * wanted
        s[_TOP + k] = top + share * for_top
        s[_MID + k] = mid + share * for_mid
        s[_BOTTOM + k] = bottom + share * for_bottom


@inlined
def run_day(
    s: np.ndarray,
    light_wm2: np.ndarray,
    air_c: np.ndarray,
    around_c: np.ndarray,
    draws_l: np.ndarray,
    most_nodes_per_l: np.float32,
    setup: Setup,
    report: np.ndarray,
) -> None:
    """The weather is (24, LANES). `report` is (24, N_REPORTED) for the first lane, or has no hours."""
    delivery_c, step = setup.delivery_c, setup.draw_step
    most_passes = F(NODES) if step == F(1) else F(_MOST_FLUSHES * NODES) / step
    loop_l = F(0)
    for hour in range(24):
        loop_l += draws_l[hour] * setup.recirculation * F(1 / 24)

    for hour in range(24):
        light, air, around, litres = light_wm2[hour], air_c[hour], around_c[hour], draws_l[hour]
        if setup.has_capacity:
            _warm_collector(s, light, air)
        if _any_light(light):
            if not setup.has_capacity:
                _find_stagnation(s, light, air)
            if setup.conductance > F(0):
                _balance_buoyancy(s, setup.conductance, setup.tank_height_m)
                _settle_flow(s)
            if setup.heated_from_below:
                _collect_from_below(s)
            else:
                _collect(s)
            _dump(s)
        if setup.seeps:
            _seep(s, light, air)
        if loop_l > F(0):
            _recirculate(s, loop_l, delivery_c)
        if setup.mixed:
            _draw_mixed(s, litres, delivery_c)
            litres = F(0)

        # A draw larger than a step takes further passes; after the last, mains water runs straight through.
        passes = int(min(np.ceil(litres * most_nodes_per_l / step), most_passes))
        if passes == 0:
            _draw_and_cool(s, around, False, True)
        elif passes == 1:
            _measure_draw(s, litres, delivery_c, step, True, False)
        else:
            _measure_draw(s, litres, delivery_c, step, True, True)
            for _ in range(passes - 1):
                _draw_and_cool(s, around, True, False)
                _measure_draw(s, litres, delivery_c, step, False, True)
        if passes > 0:
            _draw_and_cool(s, around, True, True)
        if setup.element_hours >> hour & 1:
            _boost(s, setup.setpoint_c, setup.heated_nodes)
        if len(report):
            for figure in range(N_REPORTED):
                report[hour, figure] = s[_DELIVERED + figure * LANES]


@inlined
def start_designs(s: np.ndarray, designs: np.ndarray, mains_c: np.ndarray, sites: np.ndarray) -> np.float32:
    """Give each lane its design, and a tank of December's mains water. Returns the most nodes that a litre fills."""
    most_nodes_per_l = F(0)
    for k in range(LANES):
        for column in range(N_COLUMNS):
            s[column * LANES + k] = designs[k, column]
        s[_TOP + k] = s[_MID + k] = s[_BOTTOM + k] = s[_ABSORBER + k] = mains_c[sites[k], 11]
        s[_TURNOVER + k] = s[_FLOW + k] * s[_NODES_PER_FLOW + k]
        s[_APPROACH + k] = s[_LOSS + k] / s[_FLOW + k]
        s[_GAIN + k] /= s[_LOSS + k]  # now kelvin of stagnation for each W/m²
        most_nodes_per_l = max(most_nodes_per_l, s[_NODES_PER_L + k])
    _settle_flow(s)
    return most_nodes_per_l


@inlined
def start_month(s: np.ndarray, mains_c: np.ndarray, sites: np.ndarray, month: int) -> None:
    for k in range(_DELIVERED, _STORED):
        s[k] = 0
    for k in range(LANES):
        s[_MAINS + k] = mains_c[sites[k], month % 12]
        s[_STORED + k] = -(s[_TOP + k] + s[_MID + k] + s[_BOTTOM + k])


@inlined
def end_month(s: np.ndarray, totals: np.ndarray, month: int) -> None:
    for k in range(LANES):
        s[_STORED + k] += s[_TOP + k] + s[_MID + k] + s[_BOTTOM + k]
        for total in range(N_TOTALS):
            totals[k, total, month] = s[_DELIVERED + total * LANES + k]
