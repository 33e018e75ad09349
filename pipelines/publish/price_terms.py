"""One line that says which prices some results rest on, and how far each can be trusted."""

from pathlib import Path

import pandas as pd

from pipelines.inputs.prices import STATUSES
from pipelines.messages.language import NO_BREAK, Language
from sizing.money.fuel_units import KWH_PER_UNIT, usual_unit
from sizing.money.tariffs import EQUIPMENT_PRICES
from sizing.scenario import Scenario


def _figure(amount: float, say: Language) -> str:
    return say.rounded(amount, 4, 2 * (amount < 10))


def _span(texts: list[str], say: Language) -> str:
    return texts[0] if texts[0] == texts[-1] else say("money.span", first=texts[0], last=texts[-1])


def _fuel(scenario: Scenario, results: pd.DataFrame, say: Language) -> str:
    terms = scenario.economics
    fuel, prices = say(f"money.fuel_{terms.fuel}"), results.fuel_price_per_kwh.astype(float)
    if results.currency.nunique() > 1:
        return say("money.fuel_of_market", fuel=fuel)
    # Release 0.1.0 kept no price beside its results.
    prices = prices.fillna(terms.fuel_price_per_kwh).agg(["min", "max"])
    by_kwh = terms.market is None or "fuel_price_per_kwh" in terms.model_fields_set
    unit = "kWh" if by_kwh else usual_unit(terms.fuel)
    amounts = _span([_figure(price * KWH_PER_UNIT[terms.fuel][unit], say) for price in prices], say)
    price = f"{amounts}{NO_BREAK}{results.currency.iloc[0]}/{unit.replace('3', '³')}"
    return say("money.fuel_at", fuel=fuel, price=price)


def price_figures(scenario: Scenario, results: pd.DataFrame, say: Language) -> str:
    terms, currency = scenario.economics, results.currency.iloc[0]

    def term(key: str, **numbers: float) -> str:
        figures = {name: say.rounded(n, 4, 2 * (name == "price" and n < 10)) for name, n in numbers.items()}
        return say(f"money.{key}", currency=currency, **figures)

    own = {key for key in EQUIPMENT_PRICES if terms.market is None or key in terms.model_fields_set}
    equipment = [
        "collector_price_per_m2" in own and term("collectors", price=terms.collector_price_per_m2),
        terms.tank_price_per_l and term("tank", price=terms.tank_price_per_l),
        bool(terms.tank_prices or terms.large_tank) and term("tank_steps"),
        own >= {"installed_cost_factor", "fixed_cost"}
        and term("installed", factor=terms.installed_cost_factor, fixed=terms.fixed_cost),
    ]
    parts = [
        f"{_fuel(scenario, results, say)}, {term('efficiency', efficiency=100 * terms.heater_efficiency)}",
        terms.fuel_escalation > 0 and term("rise", rate=100 * terms.fuel_escalation),
        terms.fuel_escalation < 0 and term("fall", rate=-100 * terms.fuel_escalation),
        *([say("report.kit_prices")] if scenario.kits.offered else equipment),
        terms.subsidy_fraction and term("subsidy", rate=100 * terms.subsidy_fraction),
        terms.upkeep_fraction and term("upkeep", rate=100 * terms.upkeep_fraction),
        term("discount", rate=100 * terms.discount_rate, years=terms.lifetime_years),
        terms.capital_cost != "annuity" and say("money.capital", rule=terms.capital_cost),
        terms.prices_csv and say("money.table", file=Path(terms.prices_csv).name),
    ]
    return "; ".join(str(part) for part in parts if part)


def price_statuses(results: pd.DataFrame, say: Language) -> str:
    """Which prices are published, with their dates, and which are not. `results` have their prices' sources."""
    names = {"fuel": say(f"money.fuel_{results.fuel.iloc[0]}"), "system": say("money.system")}
    sentences = [say("money.unrecorded")] * bool(results.fuel_status.isna().any())
    for status in reversed(STATUSES):
        items = []
        for part, name in names.items():
            rows = results[f"{part}_date"][results[f"{part}_status"] == status]
            dates = sorted(rows.dropna().unique()) if status == "published" else []
            about = [say.counted("money.places", len(rows))] * (len(rows) < len(results))
            about += [_span(dates, say)] if dates else []
            items += [name + f" ({'; '.join(about)})" * bool(about)] * bool(len(rows))
        if items:
            sentences.append(say(f"money.{status}", items=f" {say('report.and')} ".join(items)))
    rates = results[["per_usd", "rate_currency", "rate_status", "rate_date"]]
    for rate in rates.dropna(subset="per_usd").drop_duplicates("rate_currency").itertuples():
        when = rate.rate_date if rate.rate_status == "published" else say(f"money.rate_{rate.rate_status}")
        sentences.append(
            say("money.rate", rate=say.rounded(rate.per_usd), currency=rate.rate_currency, date=when)
        )
    return " ".join(sentences)


def describe_prices(scenario: Scenario, results: pd.DataFrame, say: Language) -> str:
    return f"{price_figures(scenario, results, say)}. {price_statuses(results, say)}"
