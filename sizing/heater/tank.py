"""A year of the tank, hour by hour: physical designs in, monthly heat out."""

from dataclasses import dataclass

import numpy as np

from sizing.constants import HOUR_S, J_PER_KWH, WATER_J_KGK
from sizing.heater import frost, hardware, kernel, kernel_call
from sizing.heater.demand import draws_l
from sizing.heater.sites import Sites
from sizing.scenario import Scenario

# A horizontal tank is too shallow to keep a sharp front of cold water. Its draw moves in steps this small,
# so that its nodes act as three mixed tanks in series.
HORIZONTAL_DRAW_STEP = 0.25


@dataclass(frozen=True)
class TankHeat:
    """Totals by (design, month), or by (1, hour).

    Collected + element = delivered + lost + reverse flow + dumped + stored.
    """

    delivered_kwh: np.ndarray  # to the taps and the building's loop
    collected_kwh: np.ndarray
    element_kwh: np.ndarray
    lost_kwh: np.ndarray
    reverse_flow_kwh: np.ndarray
    dumped_kwh: np.ndarray  # shed at the tank's top temperature
    stored_kwh: np.ndarray
    pump_kwh: np.ndarray
    turnovers: np.ndarray  # tank volumes that a thermosiphon's loop moves; zero for any other
    peak_c: np.ndarray  # the highest temperature that the sun has brought about in the month


def simulate(sites: Sites, rows: np.ndarray, area_m2: np.ndarray, tank_l: np.ndarray) -> TankHeat:
    """Run each design (area and tank above zero) at the site that `rows` gives it. Several years are averaged.

    Three equal nodes. Each hour the collector loop runs, the draw leaves through a mixing valve, the tank cools,
    and any element runs. Stable at any size; below about 20 L/m² the hourly step understates the heat.
    """
    monthly = _months(sites, rows, _designs(sites, rows, area_m2, tank_l)).astype(float)
    if sites.weather.years > 1:
        by_year = monthly.reshape(len(rows), kernel.N_TOTALS, sites.weather.years, 12)
        monthly = by_year.mean(axis=2)
        monthly[:, kernel.PEAK] = by_year[:, kernel.PEAK].max(axis=1)
    return _heat(sites.scenario, monthly, area_m2, tank_l)


def simulate_hours(sites: Sites, area_m2: float, tank_l: float) -> tuple[TankHeat, np.ndarray]:
    """One design at the first site: each hour's heat, and the (hour, node) temperatures at its end, top first."""
    area, tank = np.array([area_m2], float), np.array([tank_l], float)
    first = np.array([0])
    report = _run(sites, first, _designs(sites, first, area, tank), hours=24)[1]
    report = report.reshape(-1, kernel.N_REPORTED).astype(float)
    so_far, nodes_c = report[:, : kernel.N_TOTALS], report[:, kernel.N_TOTALS :]
    so_far[:, kernel.STORED] += nodes_c.sum(axis=1)
    month = np.repeat(sites.weather.month_of_day, 24)
    begins = np.diff(month, prepend=-1) > 0
    hourly = np.where(begins[:, None], so_far, np.diff(so_far, axis=0, prepend=0))
    hourly[:, kernel.PEAK] = so_far[:, kernel.PEAK]
    return _heat(sites.scenario, hourly.T[None], area, tank), nodes_c


def top_temp_c(sites: Sites) -> np.ndarray:
    """Where each site's tank stops warming. An open one boils."""
    storage = sites.scenario.storage
    limit_c = np.full(len(sites), storage.max_temp_c)
    return np.minimum(limit_c, frost.boiling_c(sites.weather)) if storage.vented else limit_c


def _heat(scenario: Scenario, totals: np.ndarray, area_m2: np.ndarray, tank_l: np.ndarray) -> TankHeat:
    kwh = totals * (tank_l / kernel.NODES * WATER_J_KGK / J_PER_KWH)[:, None, None]
    pump_kw = scenario.pumps * scenario.losses.pump_w_m2 * area_m2 / 1000
    return TankHeat(
        delivered_kwh=kwh[:, kernel.DELIVERED],
        collected_kwh=kwh[:, kernel.COLLECTED],
        element_kwh=kwh[:, kernel.BOOSTED],
        lost_kwh=kwh[:, kernel.LOST],
        reverse_flow_kwh=kwh[:, kernel.REVERSED],
        dumped_kwh=kwh[:, kernel.DUMPED],
        stored_kwh=kwh[:, kernel.STORED],
        pump_kwh=pump_kw[:, None] * totals[:, kernel.RUNNING],
        turnovers=totals[:, kernel.CIRCULATED] / kernel.NODES,
        peak_c=totals[:, kernel.PEAK],
    )


def _terms(sites: Sites) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """With the weather's hours and the setup, all that the designs of one run share."""
    return sites.mains_c, sites.weather.year_order, sites.weather.month_of_day, draws_l(sites.scenario.demand)


def _months(sites: Sites, rows: np.ndarray, designs: np.ndarray) -> np.ndarray:
    if sites.reuse is None:
        return _run(sites, rows, designs)[0]
    terms = tuple(np.asarray(each).tobytes() for each in (*_terms(sites), _setup(sites.scenario)))
    totals = sites.reuse.years(
        sites.year,
        terms,
        np.column_stack([rows, designs]),
        lambda new: _run(sites, rows[new], designs[new])[0],
    )
    return totals.reshape(len(rows), kernel.N_TOTALS, 12 * sites.weather.years)


def _run(
    sites: Sites, rows: np.ndarray, designs: np.ndarray, hours: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """The kernel's totals for each design, and its report of so many hours a day."""
    year, by_site = sites.year, np.argsort(rows, kind="stable")
    lanes = np.concatenate([by_site, np.repeat(by_site[-1:], -len(rows) % kernel.LANES)])
    report = np.empty((len(sites.weather.year_order), hours, kernel.N_REPORTED), np.float32)
    by_lane = kernel_call.run_years(
        year.effective_wm2,
        year.temp_air_c,
        *_terms(sites),
        rows[lanes],
        designs[lanes],
        _setup(sites.scenario),
        report,
    )
    return by_lane[np.argsort(by_site)], report


def _designs(sites: Sites, rows: np.ndarray, area_m2: np.ndarray, tank_l: np.ndarray) -> np.ndarray:
    scenario, tilt_deg = sites.scenario, sites.tilt_deg[rows]
    collector, storage = scenario.collector, scenario.storage
    node_l = tank_l / kernel.NODES
    per_w_k = HOUR_S / (WATER_J_KGK * node_l)  # node volumes that a flow of 1 W/K moves in an hour
    gain, loss_w_m2k = hardware.efficiency_line(collector, area_m2)
    power_w = (scenario.backup.power_w or np.inf) * hardware.tank_count(storage, tank_l)
    columns = {
        kernel.GAIN: gain,
        kernel.LOSS: loss_w_m2k,
        kernel.FLOW: collector.flow_kg_s_m2 * WATER_J_KGK,
        kernel.NODES_PER_FLOW: area_m2 * per_w_k,
        kernel.NODES_PER_L: 1 / node_l,
        kernel.COOLING: -np.expm1(-hardware.tank_loss_w_k(storage, tank_l) * per_w_k / kernel.NODES),
        kernel.HEAD: hardware.thermosiphon_head_m(scenario, tilt_deg),
        kernel.LIMIT: top_temp_c(sites)[rows],
        kernel.LAG: 1000 * collector.capacity_kj_m2k / loss_w_m2k / HOUR_S,
        # Written so that however small the tank, nodes never pass each other's temperature.
        kernel.CONDUCTION: -np.expm1(-3 * hardware.layer_conduction_w_k(storage, tank_l) * per_w_k) / 3,
        kernel.REVERSAL: -np.expm1(-hardware.reverse_loss_w_m2k(scenario, tilt_deg) * area_m2 * per_w_k),
        kernel.POWER: np.minimum(power_w * per_w_k, 1e6),
    }
    designs = np.empty((len(rows), kernel.N_COLUMNS), np.float32)
    for column, values in columns.items():
        designs[:, column] = values
    return designs


def _setup(scenario: Scenario) -> kernel.Setup:
    collector, storage, backup, real = scenario.collector, scenario.storage, scenario.backup, np.float32
    mixed = storage.mixed or collector.circulation == "water-in-glass"
    horizontal, siphon = storage.shape == "horizontal", collector.circulation == "thermosiphon"
    element_hours = set(backup.hours or range(24)) if backup.kind == "element" else set()
    return kernel.Setup(
        delivery_c=real(scenario.demand.delivery_temp_c),
        room_c=real(np.nan if storage.room_temp_c is None else storage.room_temp_c),
        conductance=real(hardware.thermosiphon_conductance(scenario) if siphon else 0),
        tank_height_m=real(scenario.thermosiphon.tank_height_m),
        draw_step=real(HORIZONTAL_DRAW_STEP if horizontal else 1),
        recirculation=real(scenario.losses.recirculation_fraction),
        setpoint_c=real(scenario.setpoint_c),
        heated_nodes=real(kernel.NODES * (1 if mixed else backup.heated_fraction)),
        element_hours=sum(1 << hour for hour in element_hours),
        has_capacity=collector.capacity_kj_m2k > 0,
        # A jacket wets the whole wall, so its fluid gives its heat at its own level, as a direct return does.
        heated_from_below=mixed or collector.circulation == "heat-pipe",
        mixed=mixed,
        seeps=(horizontal and not mixed) or scenario.thermosiphon.reverse_flow,
    )
