"""A country's results as an Excel workbook: localities, municipalities, regional totals, the scenario and notes."""

import json
from collections.abc import Iterator
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import pandas as pd

from climate_db.names import fold
from climate_db.series import BASES
from pipelines.publish import area_tables, columns
from pipelines.publish.columns import VALUES
from pipelines.publish.exports import DECIMALS
from pipelines.publish.maps import captions
from pipelines.publish.maps.areas import Areas, weighted_means
from pipelines.publish.maps.layers import PARTLY_MEASURED
from pipelines.publish.maps.national_map import NationalMap
from pipelines.publish.xlsx import Column, Worksheet, write_xlsx
from sizing.verdict import VERDICTS

TOTALS = ("collectors", "area_m2", "investment", "annual_saving", "solar_kwh", "co2_avoided_kg")
MEANS = ("solar_fraction", "area_m2", "payback_years", "ghi_kwh_m2_day", "temp_mean_c")


def _text(heading: str, values: Any, most_width: int = 36) -> Column:
    """Short text is formatted as text, so that editing its cell cannot make it a date or a formula."""
    text, prose = pd.Series(values, dtype="str"), most_width > 36
    width = np.clip(np.nan_to_num(text.str.len().max()) + 4, 14, most_width)
    return Column(heading, text, "General" if prose else "@", width, wrap=prose)


def _numbers(chart: NationalMap, column: str, values: Any, heading: str = "{}") -> Column:
    numbers = pd.Series(values).to_numpy(float, na_value=np.nan)
    decimals = columns.decimals(column, numbers)
    digits = "#,##0" + ("." + "0" * decimals) * bool(decimals) + "%" * (VALUES[column].factor == 100)
    width = max(16, len(f"{np.nanmax(np.append(np.abs(numbers), 0)):,.{decimals}f}") + 3)
    return Column(heading.format(chart.heading(column)), pd.Series(numbers.round(DECIMALS)), digits, width)


def _localities(chart: NationalMap) -> list[Column]:
    say, table = chart.say, chart.places.table
    verdicts = {verdict: say(f"columns.verdict_{verdict}") for verdict in VERDICTS}
    bases = {basis: say(f"common.basis_{basis}") for basis in BASES}
    figures = [column for column, value in VALUES.items() if column in table and not value.is_category]
    return [
        _text(chart.heading("name"), table.name),
        _text(chart.heading("region"), table.region),
        _text(chart.heading("verdict"), table.verdict.map(verdicts)),
        *([_text(chart.heading("kit"), table.kit)] if chart.places.kits else []),
        *(_numbers(chart, column, table[column]) for column in figures),
        *(_text(chart.heading(column), table[column].map(bases)) for column in ("ghi_basis", "temp_basis")),
        *(Column(chart.heading(column), table[column], "0.0000") for column in ("latitude", "longitude")),
        *(_text(chart.heading(column), table[column]) for column in ("locality_id", "warnings")),
        _text(captions.area_term(chart, "municipalities", "one").capitalize(), table.municipality),
        _text(chart.heading("municipality_code"), table.municipality_code),
    ]


def _municipalities(chart: NationalMap, areas: Areas) -> list[Column]:
    say, table, kits = chart.say, areas.table, chart.places.kits
    means, as_mean = area_tables.means(chart, areas), say("workbook.mean", heading="{}")
    return [
        _text(captions.area_term(chart, areas.kind, "one").capitalize(), table.name),
        _text(chart.heading("municipality_code"), table.code),
        _text(chart.heading("region"), table.region),
        Column(say("workbook.count"), means.localities, "#,##0"),
        Column(say("workbook.share_pays"), pd.Series(1 - areas.unpaid_percent / 100), "0%", 17),
        *(
            [_text(chart.heading("kit"), pd.Series(areas.numbers("kit")).map(dict(enumerate(kits))))]
            if kits
            else []
        ),
        *(_numbers(chart, column, means[column], as_mean) for column in VALUES if column in means),
    ]


def _regions(chart: NationalMap) -> list[Column]:
    """A row for each region as the localities name it, then the country's."""
    say, places = chart.say, chart.places
    table, pays = places.table, ~places.unpaid
    region = table.region.fillna(say("workbook.no_region"))
    names = sorted(region.unique(), key=fold)
    groupings = (pd.Index(names).get_indexer(region), np.zeros(len(table), int))

    def total(numbers: np.ndarray) -> np.ndarray:
        return np.concatenate([np.bincount(group, np.nan_to_num(numbers)) for group in groupings])

    def total_where(held: np.ndarray, column: str) -> np.ndarray:
        return np.where(total(held) > 0, total(places.numbers(column) * held), np.nan)

    def mean(column: str) -> np.ndarray:
        numbers = places.numbers(column) / VALUES[column].factor
        return np.concatenate([weighted_means(numbers, places.weights, group) for group in groupings])

    counted = {
        "count": np.ones(len(table)),
        "count_pays": pays,
        "count_measured": places.numbers("ghi_basis") >= PARTLY_MEASURED,
    }
    people = total(table.population_weight.to_numpy(float, na_value=0))
    as_total, as_mean = say("workbook.total", heading="{}"), say("workbook.mean", heading="{}")
    return [
        _text(chart.heading("region"), [*names, say(f"common.country_{chart.country}")]),
        *(
            Column(say(f"workbook.{key}"), pd.Series(total(held)), "#,##0", 17)
            for key, held in counted.items()
        ),
        _numbers(chart, "population", np.where(people > 0, people, np.nan), as_total),
        *(_numbers(chart, column, total_where(pays, column), as_total) for column in TOTALS),
        *(_numbers(chart, column, mean(column), as_mean) for column in MEANS),
    ]


def _keys(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each key that has a value, as `--set` writes it."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _keys(value, f"{prefix}{key}.")
        elif (
            key in ("prices_csv", "design", "market") and value
        ):  # a workbook travels, and its maker's folders need not
            yield prefix + key, PurePath(value).name
        elif value not in (None, []):
            yield prefix + key, json.dumps(value) if isinstance(value, list) else value


def _scenario(chart: NationalMap) -> list[Column]:
    say = chart.say
    idle = {"thermosiphon"} if chart.definition.collector.circulation == "pumped" else set()
    keys = {"scenario": chart.scenario} | dict(_keys(chart.definition.model_dump(mode="json", exclude=idle)))

    def meaning(key: str) -> str:
        last = key.rpartition(".")[2].removeprefix("fuel_")
        messages = (f"scenario.{key.replace('.', '_')}", f"columns.{key}", f"workbook.fuel_{last}")
        return next((say(message) for message in messages if say.knows(message)), "")

    return [
        _text(say("workbook.key"), list(keys), 54),
        _text(say("workbook.meaning"), list(map(meaning, keys)), 60),
        Column(say("workbook.value"), pd.Series(list(keys.values()), dtype=object), width=24, wrap=True),
    ]


def _notes(chart: NationalMap) -> list[Column]:
    say, places = chart.say, chart.places
    rows = {
        say("workbook.scenario"): captions.system(chart),
        say("workbook.prices"): captions.prices(chart),
        say("workbook.climate"): captions.climate(chart),
        say("workbook.empty_cells"): say("workbook.about_empty_cells"),
        say("workbook.regions"): say("workbook.about_regions"),
        say("workbook.credit"): captions.credit(chart),
    }
    for code, words in captions.warnings_in_words(places, say).items():
        rows[f"{chart.heading('warnings')}: {code}"] = words or say("workbook.about_warning")
    return [_text(say("workbook.topic"), list(rows)), _text(say("workbook.note"), list(rows.values()), 110)]


def write_workbook(chart: NationalMap, path: Path) -> None:
    say = chart.say
    sheets = [
        Worksheet(say("workbook.localities"), _localities(chart)),
        Worksheet(say("workbook.regions"), _regions(chart), total_row=True),
        Worksheet(say("workbook.scenario"), _scenario(chart)),
        Worksheet(say("workbook.notes"), _notes(chart)),
    ]
    if chart.municipalities:
        name = captions.layer_name(chart, chart.municipalities)
        sheets.append(Worksheet(name, _municipalities(chart, chart.municipalities)))
    write_xlsx(sheets, path)
