"""What a design costs and saves, at each site's prices."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sizing.money import interest
from sizing.money.blocks import blocks_above
from sizing.money.fuel_units import LOWER_TO_HIGHER
from sizing.money.tariffs import EQUIPMENT_PRICES, Economics

LOCAL_PRICES = EQUIPMENT_PRICES
KIT_PREFIX = "kit_price:"
# What `Costs.appraise` gives.
MONEY_COLUMNS = (
    "investment", "annual_saving", "payback_years", "discounted_payback_years", "npv", "irr", "monthly_saving",
    "loan_monthly_payment", "heat_cost_per_kwh", "co2_avoided_kg", "fuel_price_per_kwh",
    "break_even_fuel_price_per_kwh",
)  # fmt: skip


def fuel_column(fuel: str) -> str:
    """The column of a `prices` table that holds a fuel's local price."""
    return f"{fuel}_price_per_kwh"


def kit_column(name: str) -> str:
    """The column of a `prices` table that holds a kit's fitted price."""
    return KIT_PREFIX + name


def tank_price(terms: Economics, tank_l: np.ndarray) -> np.ndarray:
    """By the scenario's list. Past it comes the `large_tank` rule or, without one, several of the largest."""
    if terms.large_tank is not None:
        rule = terms.large_tank
        price = (tank_l // rule.step_l + 1) * rule.step_price + rule.base_price
    elif terms.tank_prices:
        price = (tank_l // terms.tank_prices[-1].below_l + 1) * terms.tank_prices[-1].price
    else:
        price = np.zeros(np.shape(tank_l))
    for step in reversed(terms.tank_prices):
        price = np.where(tank_l < step.below_l, step.price, price)
    return price


def _column(prices: pd.DataFrame, name: str, usual: float) -> np.ndarray:
    if name not in prices:
        return np.full(len(prices), float(usual))
    return prices[name].to_numpy(dtype=float, na_value=usual)


def _tariffs(terms: Economics, prices: pd.DataFrame, fuel: str) -> tuple[np.ndarray, np.ndarray]:
    """The kWh a month that each block leaves to the heater, and their prices, both (site, block)."""
    flat = _column(prices, fuel_column(fuel), np.nan)
    usual = terms.fuel_terms().get(fuel, (np.nan,))[0]
    if fuel != "electricity":
        return np.full((len(flat), 1), np.inf), np.where(np.isnan(flat), usual, flat)[:, None]
    other_use = _column(prices, "other_use_kwh_month", terms.other_use_kwh_month or 0)
    own = np.asarray(prices.get("electricity_blocks", np.full(len(flat), None)), object)
    # Most sites share a tariff, and with it the same tuple of blocks.
    keys = pd.DataFrame({"price": flat, "use": other_use, "blocks": [id(blocks) for blocks in own]})
    tariff_of = keys.groupby(list(keys), dropna=False).ngroup().to_numpy()
    firsts = np.unique(tariff_of, return_index=True)[1]
    tariffs = []
    for price, use, blocks in zip(flat[firsts], other_use[firsts], own[firsts], strict=True):
        if not isinstance(blocks, tuple):
            blocks = terms.electricity_blocks if np.isnan(price) else ()
        tariffs.append(blocks_above(blocks, use) or [(np.inf, usual if np.isnan(price) else price)])
    table = np.zeros((len(tariffs), max(map(len, tariffs), default=1), 2))
    for row, left in zip(table, tariffs, strict=True):
        row[: len(left)] = left
    return table[tariff_of, :, 0], table[tariff_of, :, 1]


@dataclass(frozen=True)
class Costs:
    """A scenario's terms with one fuel, and the prices of each site.

    `installed` is a design's fitted price before any subsidy. Monthly heat is (design, 12), in kWh: `load_kwh`
    is what the backup heater would give with no solar, and `solar_kwh` what it is spared. `pump_kwh` is yearly.
    """

    terms: Economics
    block_kwh: np.ndarray  # (site, block): a flat price is one endless block
    block_price: np.ndarray
    heater_efficiency: float  # as stated, on `terms.efficiency_basis`
    heat_per_fuel_kwh: float
    co2_kg_per_kwh: np.ndarray
    pump_price_per_kwh: np.ndarray
    pump_co2_kg_per_kwh: np.ndarray
    collector_price_per_m2: np.ndarray
    tank_price_per_l: np.ndarray
    installed_cost_factor: np.ndarray
    fixed_cost: np.ndarray
    kit_names: tuple[str, ...]
    kit_prices: np.ndarray  # (site, kit)
    is_local: np.ndarray  # whether a row of the price table reaches the site
    is_implausible: np.ndarray  # whether the fuel's price looks like one for another unit

    @classmethod
    def of(
        cls, terms: Economics, sites: int, prices: pd.DataFrame | None, fuel: str | None = None
    ) -> "Costs":
        """`prices` has a row for each site; where it has no value the scenario's holds."""
        fuel, fuels = fuel or terms.fuel, terms.fuel_terms()
        prices = pd.DataFrame(index=range(sites)) if prices is None else prices
        _, efficiency, carbon = fuels[fuel]
        grid_co2 = _column(prices, "grid_co2_kg_per_kwh", fuels.get("electricity", (0, 0, 0))[2])
        kits = [column for column in prices if column.startswith(KIT_PREFIX)]
        given = prices.reindex(columns=[fuel_column(fuel), *LOCAL_PRICES]).notna().any(axis=1)
        return cls(
            terms,
            *_tariffs(terms, prices, fuel),
            heater_efficiency=efficiency,
            heat_per_fuel_kwh=efficiency
            * (LOWER_TO_HIGHER[fuel] if terms.efficiency_basis == "lower" else 1),
            co2_kg_per_kwh=grid_co2 if fuel == "electricity" else np.full(sites, carbon),
            pump_price_per_kwh=_tariffs(terms, prices, "electricity")[1][:, 0],
            pump_co2_kg_per_kwh=grid_co2,
            kit_names=tuple(column.removeprefix(KIT_PREFIX) for column in kits),
            kit_prices=prices[kits].to_numpy(dtype=float),
            is_local=prices.get("from_table", given).to_numpy(dtype=bool),
            is_implausible=_column(prices, "implausible", 0) > 0,
            **{name: _column(prices, name, getattr(terms, name)) for name in LOCAL_PRICES},
        )

    def at(self, rows: np.ndarray) -> "Costs":
        return replace(self, **{k: v[rows] for k, v in vars(self).items() if isinstance(v, np.ndarray)})

    def scaled(self, fuel_price_factor: float) -> "Costs":
        return replace(self, block_price=self.block_price * fuel_price_factor)

    @property
    def fuel_price_per_kwh(self) -> np.ndarray:
        """With blocks, that of the heater's first kWh."""
        return self.block_price[:, 0]

    @property
    def recovery_factor(self) -> float:
        return 1 / float(interest.present_worth(self.terms.lifetime_years, self.terms.discount_rate))

    @property
    def levelising_factor(self) -> float:
        """The level yearly cost of a fuel bill that is 1 in the first year."""
        terms = self.terms
        worth = interest.present_worth(terms.lifetime_years, terms.discount_rate, terms.fuel_escalation)
        return float(worth) * self.recovery_factor

    @property
    def levelised_fuel_per_heat(self) -> float:
        """The level yearly cost of a kWh of heat for each unit of today's fuel price."""
        return self.levelising_factor / self.heat_per_fuel_kwh

    def tank_price(self, tank_l: np.ndarray) -> np.ndarray:
        return tank_price(self.terms, tank_l) + self.tank_price_per_l * tank_l

    def parts_price(self, area_m2: np.ndarray, tank_l: np.ndarray) -> np.ndarray:
        """The fitted price of a field of collectors and its tank."""
        parts = area_m2 * self.collector_price_per_m2 + self.tank_price(tank_l)
        return np.where(area_m2 > 0, self.installed_cost_factor * parts + self.fixed_cost, 0)

    def kit_price(self, name: str, own_price: float | None) -> np.ndarray:
        """The fitted price of one kit at each site."""
        price = np.full(len(self.is_local), np.nan if own_price is None else own_price)
        if name in self.kit_names:
            local = self.kit_prices[:, self.kit_names.index(name)]
            price = np.where(np.isnan(local), price, local)
        if np.isnan(price).any():
            raise ValueError(f"The kit {name} has no price; pass the prices that price_places gives.")
        return price

    def fuel_cost(self, heat_kwh: np.ndarray) -> np.ndarray:
        """What the backup heater adds to the first year's twelve bills by giving this heat."""
        unbilled, cost = np.maximum(heat_kwh, 0) / self.heat_per_fuel_kwh, np.zeros(1)
        for size_kwh, price in zip(self.block_kwh.T, self.block_price.T, strict=True):
            billed = np.minimum(unbilled, size_kwh[:, None])
            unbilled, cost = unbilled - billed, cost + price * billed.sum(axis=-1)
        return cost

    def fuel_saving(self, load_kwh: np.ndarray, solar_kwh: np.ndarray) -> np.ndarray:
        """The first year's bills without solar, less those with it."""
        return self.fuel_cost(load_kwh) - self.fuel_cost(load_kwh - solar_kwh)

    def outlay(
        self, installed: np.ndarray, pump_kwh: np.ndarray | float = 0
    ) -> tuple[np.ndarray, np.ndarray]:
        """The owner's investment, and the yearly upkeep and pumping, which the subsidy does not lessen."""
        pumping = np.where(np.asarray(pump_kwh) > 0, pump_kwh * self.pump_price_per_kwh, 0)
        return installed * (1 - self.terms.subsidy_fraction), installed * self.terms.upkeep_fraction + pumping

    def annual_cost(
        self,
        installed: np.ndarray,
        fuel_cost: np.ndarray,
        pump_kwh: np.ndarray | float = 0,
        collected_share: np.ndarray | float = 1,
    ) -> np.ndarray:
        """Capital charge, running cost and the level cost of the fuel still burnt.

        `collected_share` is the heat collected over the demand; only Betancourt's charge uses it.
        """
        investment, running = self.outlay(installed, pump_kwh)
        capital = investment * self.recovery_factor
        if self.terms.capital_cost == "betancourt-2008":
            capital = capital * collected_share
        return capital + running + fuel_cost * self.levelising_factor

    def heat_cost_per_kwh(
        self, installed: np.ndarray, solar_kwh: np.ndarray, pump_kwh: np.ndarray | float = 0
    ) -> np.ndarray:
        """The level cost of a kWh of the year's solar heat; NaN where there is none."""
        investment, running = self.outlay(installed, pump_kwh)
        return (investment * self.recovery_factor + running) / np.where(solar_kwh > 0, solar_kwh, np.nan)

    def _mean_price(self, load_kwh: np.ndarray, solar_kwh: np.ndarray) -> np.ndarray:
        """Of the fuel that is saved or, where none is, of all that the heater uses."""
        if self.block_price.shape[1] == 1:
            return np.broadcast_to(self.fuel_price_per_kwh, len(solar_kwh))
        heat_kwh = np.where(solar_kwh.any(axis=1, keepdims=True), solar_kwh, load_kwh)
        fuel_kwh = heat_kwh.sum(axis=1) / self.heat_per_fuel_kwh
        mean = self.fuel_saving(load_kwh, heat_kwh) / np.where(fuel_kwh > 0, fuel_kwh, np.nan)
        return np.where(np.isinf(self.block_kwh[:, 0]) | np.isnan(mean), self.fuel_price_per_kwh, mean)

    def appraise(
        self,
        installed: np.ndarray,
        load_kwh: np.ndarray,
        solar_kwh: np.ndarray,
        pump_kwh: np.ndarray | float = 0,
    ) -> dict[str, np.ndarray]:
        """The owner's figures, `MONEY_COLUMNS`. They follow the real cash flows whatever `capital_cost` says."""
        terms, yearly_kwh = self.terms, solar_kwh.sum(axis=1)
        investment, running = self.outlay(installed, pump_kwh)
        fuel_saving = self.fuel_saving(load_kwh, solar_kwh)
        saving = fuel_saving - running
        flows = investment, fuel_saving, running
        heat_cost = self.heat_cost_per_kwh(installed, yearly_kwh, pump_kwh)
        fuel_co2_kg = yearly_kwh / self.heat_per_fuel_kwh * self.co2_kg_per_kwh
        return {
            "investment": investment,
            "annual_saving": saving,
            "payback_years": investment / np.where(saving > 0, saving, np.nan),
            "discounted_payback_years": interest.discounted_payback_years(terms, *flows),
            "npv": (fuel_saving * self.levelising_factor - running) / self.recovery_factor - investment,
            "irr": interest.internal_rate_of_return(terms, *flows),
            "monthly_saving": saving / 12,
            "loan_monthly_payment": interest.monthly_payment(terms.loan, investment),
            "heat_cost_per_kwh": heat_cost,
            "co2_avoided_kg": fuel_co2_kg - pump_kwh * self.pump_co2_kg_per_kwh,
            "fuel_price_per_kwh": self._mean_price(load_kwh, solar_kwh),
            "break_even_fuel_price_per_kwh": heat_cost / self.levelised_fuel_per_heat,
        }
