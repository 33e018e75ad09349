"""Each place's prices, and where they come from: a price table, else the scenario, else the market."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pipelines.inputs import markets, price_checks
from pipelines.inputs.markets import DOLLAR, LOCAL
from pipelines.inputs.price_files import reading_copies
from pipelines.inputs.price_join import join_prices
from pipelines.inputs.price_sheet import SYSTEM, Origin, PriceSheet
from pipelines.inputs.price_table import read_price_table
from pipelines.inputs.table_notes import table_notes
from pipelines.messages.notes import Note, note
from sizing.errors import ScenarioError
from sizing.money.costs import fuel_column, kit_column
from sizing.money.tariffs import EQUIPMENT_PRICES, FUELS, Economics
from sizing.scenario import Scenario

OLD_AFTER_YEARS = 2
# In dollars a kWh: from Cuba's and Magallanes' subsidised prices to about twice an island's. Beyond these, a
# price is likelier to be that of another unit or currency.
PLAUSIBLE_USD_PER_KWH = {"lpg": (0.0005, 0.45), "natural-gas": (0.0002, 0.3), "electricity": (0.0005, 0.8)}
# What `Pricing.label` adds to a result, besides its currency and fuel.
SOURCE_COLUMNS = (
    *("market", "per_usd", "rate_currency"),
    *(f"{part}_{field}" for part in ("fuel", "system", "rate") for field in Origin._fields),
)
STATUSES = ("example", "estimated", "given", "published")  # the least sure first


@dataclass(frozen=True)
class Pricing:
    """The tables have their places' index."""

    prices: pd.DataFrame  # as `size_sites` takes them
    terms: pd.DataFrame  # currency, market, fuel, per_usd, rate_currency and limit_kwh_month
    origins: pd.DataFrame  # an `Origin` for each fuel and kit, for `SYSTEM` and for `rate`
    notes: list[Note]

    def at(self, rows: pd.Index) -> "Pricing":
        return replace(self, **{key: getattr(self, key).loc[rows] for key in ("prices", "terms", "origins")})

    def hashes(self) -> np.ndarray:
        """A number for each place, which changes with its prices and their dates, whatever the other places."""
        total = np.zeros(len(self.prices), np.uint64)
        dated = self.origins.map(lambda origin: origin if origin and origin.date else None)
        for name, column in (*self.prices.items(), *self.terms.items(), *dated.items()):
            codes, values = pd.factorize(column)
            texts = np.array([f"{name}={value!r}" for value in values.tolist()], object)
            total += np.append(pd.util.hash_array(texts), np.uint64(0))[codes]  # what is missing adds nothing
        return total

    def unconfirmed(self) -> list[str]:
        """The fuels, and `equipment`, whose price is an example or an estimate somewhere."""
        origins = self.origins.drop(columns="rate")
        unsure = [name for name in origins if {each.status for each in origins[name]} & {*STATUSES[:2]}]
        return list(dict.fromkeys(name if name in FUELS else SYSTEM for name in unsure))

    def label(self, results: pd.DataFrame, terms: Economics) -> pd.DataFrame:
        """Add to one result for each place its currency and the sources of its prices."""
        chosen = np.maximum(self.origins.columns.get_indexer(results.kit.map(kit_column, "ignore")), 0)
        system = self.origins.to_numpy()[np.arange(len(results)), chosen]
        parts = {"fuel": self.origins[terms.fuel], "system": system, "rate": self.origins["rate"]}
        columns: dict[str, Any] = {name: self.terms[name].to_numpy() for name in self.terms}
        for prefix, origins in parts.items():
            codes, distinct = pd.factorize(np.asarray(origins, object))  # most places share a few
            fields = zip(*(each or (None,) * 3 for each in (*distinct, None)), strict=True)
            for field, texts in zip(Origin._fields, fields, strict=True):
                columns[f"{prefix}_{field}"] = pd.array(texts, dtype="str")[codes]
        # Past its limit a house pays other prices, which the market does not have.
        other_kwh = self.prices.get("other_use_kwh_month", pd.Series(0, self.prices.index)).to_numpy()
        month_kwh = other_kwh + results.demand_kwh.to_numpy(float) / 12 / terms.heater_efficiency
        over = (month_kwh > columns.pop("limit_kwh_month")) & (terms.fuel == "electricity")
        warnings = results.warnings.mask(over, ("tariff-limit," + results.warnings).str.rstrip(","))
        return results.assign(**columns, warnings=warnings)


def old_prices(results: pd.DataFrame, today: date | None = None) -> list[Note]:
    """For results with the columns of `Pricing.label`."""
    limit = (pd.Timestamp(today or date.today()) - pd.DateOffset(years=OLD_AFTER_YEARS)).date().isoformat()
    oldest = {part: results[f"{part}_date"].dropna().min() for part in ("fuel", "system", "rate")}
    return [
        note(f"old-{part}-price", date=day) for part, day in oldest.items() if pd.notna(day) and day < limit
    ]


def _require_one_currency(scenario: Scenario, currencies: set[str]) -> None:
    """The user's own amount cannot be in several."""
    terms = scenario.economics
    own = [key for key in price_checks.EQUIPMENT if key in terms.model_fields_set and getattr(terms, key)]
    own += [fuel for fuel in FUELS if terms.has_blocks(fuel) or terms.own_price_per_kwh(fuel) is not None]
    own += [kit.name for kit in scenario.kits.offered if kit.price and not kit.currency]
    if own and len(currencies) > 1:
        raise ScenarioError(
            f"economics.currency is local, which is {', '.join(sorted(currencies))} at these places, but the "
            f"scenario sets the price of {own[0]}. Choose one country, or set economics.currency to a code."
        )


def _from_table(
    sheets: list[PriceSheet], places: pd.DataFrame, path: Path
) -> tuple[pd.DataFrame, list[Note]]:
    currencies = {sheet.currency for sheet in sheets}
    convertible = {sheet.market.currency for sheet in sheets if sheet.name} | (
        {DOLLAR} if sheets[0].name else set()
    )
    own = sheets[0].currency if len(currencies) == 1 else None
    table = read_price_table(path, own, sorted(convertible - {own}))

    def convert(currency: str) -> pd.Series:
        return pd.concat(pd.Series(sheet.factor(currency), sheet.places.index) for sheet in sheets)

    prices, notes = join_prices(table, places, convert, path.name)
    return prices, table_notes(path, table.notes) + notes


def _with_table(pricing: Pricing, local: pd.DataFrame, terms: Economics, file_name: str) -> Pricing:
    prices, origins, given = pricing.prices.copy(), pricing.origins.copy(), Origin("given", None, file_name)

    def mark(name: str, rows: pd.Series) -> None:
        origins[name] = [given if row else each for row, each in zip(rows, origins[name], strict=True)]

    for fuel in terms.compared_fuels:
        mark(fuel, local[fuel_column(fuel)].notna())
    if SYSTEM in origins:
        mark(SYSTEM, local.collector_price_per_m2.notna())
    flat = local[fuel_column("electricity")].notna()
    if "electricity_blocks" in prices:
        prices["electricity_blocks"] = prices.electricity_blocks.mask(flat, None)
    used = [fuel_column(terms.fuel), *EQUIPMENT_PRICES * (SYSTEM in origins)]
    prices = prices.assign(
        **{name: local[name].fillna(prices[name]) if name in prices else local[name] for name in local},
        from_table=local[used].notna().any(axis=1),
    )
    limited = pricing.terms.assign(limit_kwh_month=pricing.terms.limit_kwh_month.mask(flat, np.inf))
    return replace(pricing, prices=prices, terms=limited, origins=origins)


def _is_implausible(pricing: Pricing, terms: Economics) -> pd.Series:
    """Whether a flat price that the user gave can hardly be for a kWh, in that currency."""
    own = np.nan if terms.has_blocks(terms.fuel) else terms.own_price_per_kwh(terms.fuel) or np.nan
    price = pricing.prices.reindex(columns=[fuel_column(terms.fuel)]).iloc[:, 0].fillna(own)
    currency = pricing.terms.currency
    usual = currency.map({each: markets.usual_per_usd(each) for each in currency.unique()}).astype(float)
    usd = price / pricing.terms.per_usd.where(pricing.terms.rate_currency == currency).fillna(usual)
    low, high = PLAUSIBLE_USD_PER_KWH[terms.fuel]
    return ((usd < low) | (usd > high)) & pricing.origins[terms.fuel].map(lambda each: each.status == "given")


def price_places(
    scenario: Scenario, places: pd.DataFrame, copies: Mapping[str, bytes] | None = None
) -> Pricing:
    """For places with a country and, where they are known, locality_id, name, region and municipality_code.

    A stored scenario comes with the `copies` of its price files.
    """
    if copies is not None:
        with reading_copies(scenario, copies) as whole:
            return price_places(whole, places)
    terms = scenario.economics
    places = places.reindex(columns=["locality_id", "name", "region", "country", "municipality_code"])
    names = places.country.map(markets.market_of) if terms.market in (None, LOCAL) else terms.market
    groups = dict(list(places.groupby(pd.Series(names, places.index), sort=False)))
    loaded = {name: markets.load_market(name) for name in groups}
    rates = markets.exchange_rates(terms, loaded.values())
    sheets = [
        PriceSheet(scenario, terms.market and name, loaded[name], rates, rows)
        for name, rows in groups.items()
    ]
    _require_one_currency(scenario, {sheet.currency for sheet in sheets})
    for sheet in sheets:
        sheet.fill()
    local, notes = (
        (None, []) if terms.prices_csv is None else _from_table(sheets, places, Path(terms.prices_csv))
    )
    prices, about, origins = (
        pd.concat(parts).loc[places.index] for parts in zip(*(s.frames() for s in sheets), strict=True)
    )
    pricing = Pricing(prices.assign(from_table=False), about, origins, notes)
    unconverted = {key: its for sheet in sheets for key, its in sheet.unconverted.items()}
    if local is not None:
        pricing = _with_table(pricing, local, terms, Path(str(terms.prices_csv)).name)
        replaced = set(local.columns[local.notna().all()])
        unconverted = {key: its for key, its in unconverted.items() if not {key, fuel_column(key)} & replaced}
    if unconverted:
        theirs, ours = next(iter(unconverted.values())), ", ".join(about.currency.unique())
        notes.insert(0, note("unconverted-prices", keys=", ".join(unconverted), theirs=theirs, ours=ours))
    for sheet in sheets:
        if (
            sheet.name
            and (abroad := set(sheet.places.country.dropna()) - {sheet.market.country})
            and sheet.market.country
        ):
            notes.append(
                note("foreign-market", market=sheet.market.country, countries=", ".join(sorted(abroad)))
            )
    return replace(pricing, prices=pricing.prices.assign(implausible=_is_implausible(pricing, terms)))
