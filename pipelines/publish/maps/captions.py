"""The words round a map or a table: what it shows, on which prices and data."""

from dataclasses import replace
from importlib.metadata import version
from pathlib import PurePath

import numpy as np
import pandas as pd

from climate_db.countries import COUNTRIES
from climate_db.places import boundaries
from climate_db.series import is_synthetic
from pipelines.inputs.prices import old_prices
from pipelines.messages.language import Language, message
from pipelines.publish import columns
from pipelines.publish.columns import Value
from pipelines.publish.maps.areas import Areas, Layer
from pipelines.publish.maps.atlas import ATLASES, degrees_of
from pipelines.publish.maps.layers import MEASURED, PARTLY_MEASURED, Cells, Places
from pipelines.publish.maps.national_map import NationalMap
from pipelines.sources.credits import network_credits
from sizing.verdict import VERDICTS

MOST_NAMED = 3


def month_name(month: int, say: Language) -> str:
    return say("common.months").split()[month - 1]


def title(chart: NationalMap) -> str:
    say, months = chart.say, chart.view.months
    name = columns.name(chart.view.value, say, chart.places.is_difference(chart.view.value))
    fields = {"country": say(f"common.country_{chart.country}"), "value": name[0].lower() + name[1:]}
    if chart.of_scenario:
        return say("maps.title_result", **fields)
    if len(months) > 1:
        return say("maps.title_months", **fields)
    if months[0]:
        return say("maps.title_month", month=month_name(months[0], say), **fields)
    return say("maps.title_site", **fields)


def area_term(chart: NationalMap, kind: str, number: str) -> str:
    """The country's word for `one` or `many` of its municipalities or provinces."""
    if kind == "municipalities":
        return COUNTRIES[chart.country].municipality[chart.say.code][number == "many"]
    return chart.say(f"areas.{number}_{kind}")


def layer_name(chart: NationalMap, layer: Layer) -> str:
    if layer.kind in ("municipalities", "provinces"):
        return area_term(chart, layer.kind, "many").capitalize()
    return chart.say(f"maps.layer_{layer.kind}")


def count_of_places(count: int, say: Language) -> str:
    return say("maps.one_place") if count == 1 else say("maps.many_places", count=say.number(count))


def coverage(chart: NationalMap, layer: Layer, value: Value | None = None) -> str:
    say = chart.say
    if isinstance(layer, Cells):
        return say("maps.of_cells", count=say.number(len(layer.table)), size=say.rounded(layer.size_deg, 4))
    count = len(chart.places.table) if isinstance(layer, Places) else (layer.member >= 0).sum()
    places = count_of_places(count, say)
    if isinstance(layer, Places):
        return say("maps.of_places", places=places)
    rule = "means" if not (value and value.is_category) else "commonest" if value.named else "majorities"
    areas = area_term(chart, layer.kind, "one" if len(layer.table) == 1 else "many")
    return say(f"areas.{rule}", places=places, count=say.number(len(layer.table)), areas=areas)


def baseline_map(chart: NationalMap) -> NationalMap | None:
    """As far as captions go, the map of the scenario that this one is compared with."""
    if chart.baseline is None or chart.places.baseline is None:
        return None
    return replace(chart, **chart.baseline._asdict(), places=chart.places.baseline, baseline=None)


def systems(chart: NationalMap) -> list[str]:
    if other := baseline_map(chart):
        return [
            chart.say("areas.minus", first=chart.scenario, second=other.scenario),
            system(chart),
            system(other),
        ]
    return [system(chart)]


def system(chart: NationalMap) -> str:
    say, definition = chart.say, chart.definition
    sizing = say(
        "maps.by_rule" if definition.method in chart.rule_methods else "maps.least_cost",
        litres=say.rounded(definition.demand.daily_l, 4),
        temperature=say.rounded(definition.demand.delivery_temp_c, 4),
        fuel=say(f"maps.fuel_{definition.economics.fuel}"),
        scenario=chart.scenario,
        method=say(f"scenario.value_{definition.method}"),
    )
    if design := definition.collector.design:
        return f"{sizing} {say('maps.own_collector', design=PurePath(design).name)}"
    return sizing


def subtitles(chart: NationalMap) -> list[str]:
    say, about = chart.say, f"columns.about_{chart.view.value}"
    period = "maps.mean_of_month" if chart.view.months[0] else "maps.mean_of_year"
    averaged = chart.value.monthly and not chart.value.categories
    sentences = [
        say.knows(about) and say(about),
        averaged and say(period),
        coverage(chart, chart.layer, chart.value),
    ]
    return (
        synthetic(chart)
        + systems(chart) * chart.of_scenario
        + [" ".join(str(each) for each in sentences if each)]
    )


def prices(chart: NationalMap) -> str:
    return " ".join([chart.say("maps.prices", terms=chart.price_terms), *old_price_warnings(chart)])


def old_price_warnings(chart: NationalMap) -> list[str]:
    return [chart.say.note(each) for each in old_prices(chart.places.table)]


def all_prices(chart: NationalMap) -> list[str]:
    """One line; in a comparison on different prices, one for each scenario."""
    other = baseline_map(chart)
    if other is None or prices(other) == prices(chart):
        return [prices(chart)]
    return [
        chart.say("areas.of_scenario", scenario=each.scenario, text=prices(each)) for each in (chart, other)
    ]


def verdicts(chart: NationalMap, places: Places) -> pd.Series:
    """Each place's, in words."""
    say = chart.say
    if chart.baseline is None or places.baseline is None:
        return places.table.verdict.map({each: say(f"columns.verdict_{each}") for each in VERDICTS})
    only = (say("areas.pays_only", scenario=name) for name in (chart.baseline.scenario, chart.scenario))
    words = np.array([say("areas.pays_in_neither"), *only, say("areas.pays_in_both")], object)
    return pd.Series(
        words[2 * places.table.feasible.to_numpy(int) + places.baseline.table.feasible.to_numpy(int)]
    )


def unpaid(places: Places, say: Language) -> str:
    """What the crosses stand for."""
    if places.baseline:
        return say("areas.unpaid_in_either")
    found = set(places.table.verdict.unique())
    return " / ".join(say(f"columns.verdict_{verdict}") for verdict in VERDICTS[1:] if verdict in found)


def evidence(chart: NationalMap, places: Places, rests_on: str, month: int | None = None) -> str:
    say, rank = chart.say, places.numbers(rests_on, month)
    measured, partly = (int((rank == each).sum()) for each in (MEASURED, PARTLY_MEASURED))
    if not measured + partly:
        return say(f"maps.all_modelled_{rests_on}")
    counts = {"measured": measured, "partly": partly, "modelled": len(rank) - measured - partly}
    words = {name: say.number(count) for name, count in counts.items()}
    return say(f"maps.evidence_{rests_on}", units=say(f"maps.units_{places.kind}"), **words)


def doubts(chart: NationalMap, places: Places) -> list[str]:
    """How wrong the sun may be, and where it is a mere guess."""
    say, table = chart.say, places.table
    found = [say("maps.uncertainty", percent=say.number(100 * table.ghi_uncertainty.median()))]
    for code in ("foggy-coast", "coarse-grid"):
        if count := table.warnings.str.contains(code, na=False).sum():
            units = say(f"maps.units_{places.kind}")
            found.append(say(f"maps.caveat_{code}", units=units, count=say.number(count)))
    guessed = table[table.warnings.str.contains("no-grid", na=False)]
    if isinstance(places, Cells):
        return [*found, say("maps.guessed_cells")] if len(guessed) else found
    if len(guessed):
        more = f" (+{say.number(len(guessed) - MOST_NAMED)})" if len(guessed) > MOST_NAMED else ""
        found.append(say("maps.guessed", names=", ".join(guessed.name[:MOST_NAMED]) + more))
    return found


def synthetic(chart: NationalMap) -> list[str]:
    return [chart.say("warnings.synthetic")] if is_synthetic(chart.sources.name).any() else []


def age(chart: NationalMap) -> list[str]:
    return [chart.say("maps.stale", count=chart.say.number(chart.stale))] if chart.stale else []


def climate(chart: NationalMap) -> str:
    """Where the localities' climate comes from, and how wrong it may be."""
    sources = [evidence(chart, chart.places, basis) for basis in ("ghi_basis", "temp_basis")]
    return " ".join(synthetic(chart) + sources + doubts(chart, chart.places) + age(chart))


def cautions(chart: NationalMap) -> list[str]:
    """What a reader must know before using any figure."""
    return synthetic(chart) + age(chart) + old_price_warnings(chart)


def credit(chart: NationalMap, outlines: bool = False) -> str:
    """With `outlines`, also of the municipalities' outlines."""
    say, sources = chart.say, chart.sources[~is_synthetic(chart.sources.name)]
    on_the_map = ATLASES[chart.country].whole.holds(degrees_of(sources))
    networks = set(sources.network[(sources.country == chart.country) | on_the_map])
    names = network_credits(networks, say)
    own = chart.places.table.locality_id.str.startswith("user:").any()
    parts = [
        say("maps.credit_background"),
        names and say("maps.credit_series", names="; ".join(names)),
        chart.rasters and say("maps.credit_rasters", names="; ".join(chart.rasters)),
        say("maps.credit_own_places" if own else "maps.credit_places"),
        say("maps.credit_outlines", names="Natural Earth" + ", IDE Chile" * (chart.country == "CL")),
        outlines
        and say("areas.credit_boundaries", source=chart.boundaries or boundaries.CREDIT[chart.country]),
        say("maps.credit_program", version=version("termasol")),
    ]
    return " ".join(str(part) for part in parts if part)


def warnings_in_words(places: Places, say: Language) -> dict[str, str]:
    """For each code among the results; empty where its sentence needs the place's own figures."""
    codes = {code for codes in places.table.warnings.dropna().unique() for code in codes.split(",") if code}
    texts = {
        code: message(key)[say.code] if say.knows(key := f"warnings.{code}") else "" for code in sorted(codes)
    }
    return {code: "" if "{" in text else text for code, text in texts.items()}


def outline_notes(chart: NationalMap, layer: Layer) -> list[str]:
    """What a municipal map cannot outline."""
    say, terms = chart.say, area_term(chart, "municipalities", "many")
    if layer.kind == "provinces":
        return [say("areas.level_up", areas=terms)]
    if isinstance(layer, Areas) and not layer.outlined.all():
        return [say("areas.no_outline", areas=terms.capitalize(), count=say.number((~layer.outlined).sum()))]
    return []


def method_notes(chart: NationalMap, layer: Layer, of_design: bool = True) -> list[str]:
    if isinstance(layer, Cells):
        return [chart.say("maps.how_cells")]
    partial = of_design and isinstance(layer, Areas) and chart.places.table.area_m2.isna().any()
    return outline_notes(chart, layer) + [chart.say("maps.means_where_built")] * bool(partial)


def notes(chart: NationalMap) -> list[str]:
    """The paragraphs under a picture, before its credit."""
    value, months, places = chart.value, chart.view.months, chart.cells or chart.places
    found = all_prices(chart) if chart.of_scenario else []
    found += method_notes(chart, chart.layer, value.of == "design")
    if chart.of_scenario or value.monthly:
        basis = [evidence(chart, places, value.rests_on, months[0] if len(months) == 1 else None)]
        of_sun = value.rests_on == "ghi_basis" and chart.view.value != "nearest_station_km"
        basis += doubts(chart, places) * of_sun
        if chart.of_scenario and of_sun and (places.numbers("temp_basis") >= PARTLY_MEASURED).any():
            basis.append(evidence(chart, places, "temp_basis"))
        found.append(" ".join(basis + age(chart) * (chart.cells is None)))
    return found
