"""Maps of municipalities and of differences, the sheet of four maps and the index, against SQL."""

import json
import re
import shutil
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

import termasol
from pipelines.bulk.spread import local_workers
from pipelines.inputs.places import choose_places
from pipelines.inputs.scenarios import load_scenario
from pipelines.jobs.maps import write_index
from pipelines.jobs.run_outputs import RunOutputs
from pipelines.jobs.size_localities import size_localities
from tests.pipelines.publish.awkward import SCENARIO
from tests.pipelines.publish.conftest import CHEAP_FUEL
from tests.pipelines.publish.reading import coded_csv, features_in, words_in, worksheet


@pytest.fixture(scope="module")
def db(sized, tmp_path_factory):
    """With Chile on dearer fuel too, and three places in Peru."""
    folder = tmp_path_factory.mktemp("compared")
    copy, places = shutil.copy(sized, folder / "copy.duckdb"), folder / "peru.csv"
    _, dear = load_scenario("apartments", [*CHEAP_FUEL, "economics.fuel_price_per_kwh=0.08"])
    size_localities("dear", dear, "CL", copy)
    rows = ["Cusco,PE,-13.52,-71.98,300", "San Jerónimo,PE,-13.545,-71.885,100", "Piura,PE,-5.19,-80.63,200"]
    places.write_text("\n".join(["name,country,latitude,longitude,population", *rows]), "utf-8")
    size_localities("peru", dear, "PE", copy, places)
    return copy


@pytest.fixture(scope="module")
def comunas(db, tmp_path_factory):
    out = tmp_path_factory.mktemp("comunas")
    termasol.map("CL", scenario="cheap", municipalities=True, overview=True, svg=True, out=out, db=db)
    return out


def view(db, scenario):
    query = f"FROM municipal_results WHERE scenario = '{scenario}' ORDER BY municipality_code"
    return termasol.sql(query, db).set_index("municipality_code")


def test_the_csv_the_workbook_and_the_view_agree_for_every_comuna(comunas, db):
    stored, table = view(db, "cheap"), coded_csv(comunas / "cl-municipalities.csv")
    book = worksheet(comunas / "cl-sizing.xlsx", "Comunas").replace("", np.nan)
    assert list(table.municipality_code) == list(book["Official code"]) == list(stored.index)
    assert len(stored) >= 343 and stored.index[0] == "01101" and stored.payback_years.isna().any()
    assert table.area_m2.isna().sum() == (stored.area_m2 == 0).sum() > 0
    for column, heading in (
        ("payback_years", "Payback time (years)"),
        ("annual_cost", "Total cost of hot water (USD a year)"),
        ("temp_mean_c", "Mean air temperature (°C)"),
    ):
        for found in (table[column], book[f"Mean: {heading}"]):
            assert found.to_numpy(float) == pytest.approx(
                stored[column].to_numpy(float), abs=1e-5, nan_ok=True
            )


def test_a_comunas_outline_holds_its_town(comunas):
    features = {
        each["properties"]["municipality_code"]: each
        for each in features_in(comunas / "cl-municipalities.geojson")
    }
    for code, name, point in (
        ("13114", "Las Condes", (-70.57, -33.41)),
        ("02201", "Calama", (-68.93, -22.46)),
    ):
        assert features[code]["properties"]["municipality"] == name
        assert any(
            Path(rings[0]).contains_point(point) for rings in features[code]["geometry"]["coordinates"]
        )
    assert all(
        wanted in words_in(comunas / "cl-map.svg") for wanted in ("comunas", "5 km", "Municipal outlines")
    )


def test_the_sheets_figures_are_medians_by_population(comunas, db):
    words = words_in(comunas / "cl-overview.svg")
    for column, printed in (
        ("area_m2", "{:.1f} m²"),
        ("100 * solar_fraction", "{:.1f} %"),
        ("payback_years", "{:.1f} years"),
    ):
        query = f"""
            SELECT min(value) FROM (
                SELECT {column} AS value,
                    sum(population_weight) OVER (ORDER BY {column}) / sum(population_weight) OVER () AS share
                FROM sizing_results WHERE scenario = 'cheap' AND area_m2 > 0)
            WHERE share >= 0.5"""
        assert printed.format(termasol.sql(query, db).iloc[0, 0]) in words
    assert "Global horizontal irradiation" in words and "LPG at 0.05" in words


def test_perus_provinces_are_drawn_and_said_to_be_until_the_user_gives_districts(db, cli, here):
    done = cli("map", "--db", db, "--country", "PE", "--municipalities", "--svg")
    assert (
        done.code == 0
        and "Provinces are drawn" in done.err
        and "Provinces are drawn" in words_in(here / "output/pe-map.svg")
    )
    districts, provinces = (
        coded_csv(here / f"output/pe-{kind}.csv") for kind in ("municipalities", "provinces")
    )
    assert list(districts.municipality_code) == ["080101", "080104", "200101"]
    assert list(provinces.province_code) == ["0801", "2001"]
    assert provinces.solar_fraction[0] == pytest.approx(districts.solar_fraction[:2] @ [0.75, 0.25], abs=1e-5)

    square = [[-72.1, -13.6], [-71.93, -13.6], [-71.93, -13.4], [-72.1, -13.4], [-72.1, -13.6]]
    feature = {
        "type": "Feature",
        "properties": {"UBIGEO": 80101},
        "geometry": {"type": "Polygon", "coordinates": [square]},
    }
    (here / "inei.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    done = cli("map", "--db", db, "--boundaries", "inei.geojson", "--svg", "--out", "own")
    words = words_in(here / "own/pe-map.svg")
    assert "inei.geojson" in words and "Provinces" not in words and "drawn as points: 2" in done.err
    cusco, *others = (each["geometry"] for each in features_in(here / "own/pe-municipalities.geojson"))
    assert cusco["coordinates"] == [[square]] and {each["type"] for each in others} == {"Point"}


def test_a_difference_is_the_views_and_none_where_one_scenario_builds_nothing(db, cli, here):
    done = cli(
        "map",
        "--db",
        db,
        "--country",
        "CL",
        "--against",
        "cheap",
        "--municipalities",
        "--value",
        "payback_years",
        "--svg",
    )
    assert done.code == 0, done.err
    expected = (view(db, "dear").payback_years - view(db, "cheap").payback_years).to_numpy(float)
    assert np.isnan(expected).any() and np.nanmax(expected) < 0
    for name in ("difference", "municipalities"):
        found = coded_csv(here / f"output/cl-{name}.csv").payback_years_difference
        assert found.to_numpy() == pytest.approx(expected, abs=1e-5, nan_ok=True)
    words = words_in(here / "output/cl-map.svg")
    assert all(
        each in words
        for each in ("“dear” minus scenario “cheap”", "LPG at 0.05", "LPG at 0.08", "one scenario or both")
    )


def test_scenarios_with_no_common_place_or_currency_are_not_subtracted(db, here):
    with pytest.raises(termasol.InputError, match="no locality in common"):
        termasol.map("CL", scenario="dear", against=SCENARIO, db=db)
    (here / "one.csv").write_text("name,country,latitude,longitude\nTalca,CL,-35.43,-71.66\n")
    for currency in ("USD", "CLP"):
        _, scenario = load_scenario("apartments", ["method=f-chart", f"economics.currency={currency}"])
        size_localities(currency, scenario, "CL", None, here / "one.csv")
    with pytest.raises(termasol.InputError, match="in CLP in CLP, and in USD"):
        termasol.map(scenario="CLP", against="USD", value="npv")
    assert not (here / "output").exists()
    termasol.map(scenario="CLP", against="USD")
    table = pd.read_csv(here / "output/cl-difference.csv")
    assert "solar_fraction_difference" in table and "npv_difference" not in table


def test_the_index_links_every_file_in_any_folder_and_keeps_names_as_text(db, comunas, tmp_path):
    shutil.copy(comunas / "cl-map.png", tmp_path)
    places = str(db.with_name("peru.csv"))
    with local_workers():
        published = RunOutputs(choose_places("PE", places), "peru", "es", tmp_path / "a #1 ñ", db).finish()
    published.summaries.append(published.summaries[0]._replace(scenario=SCENARIO))
    page = write_index([published], tmp_path, "es").read_text("utf-8")
    linked = {
        tmp_path / unquote(address) for address in re.findall(r'(?:href|src)="(?!#|data:)([^"]+)"', page)
    }
    assert linked == {*published.files, tmp_path / "cl-map.png"} and any(
        each.name == "pe-overview.png" for each in linked
    )
    assert "<b>x</b>" not in page and "&lt;b&gt;x" in page
    assert all(
        each in page for each in ("3 localidades", "gas licuado a 0.08", "no una medición", "GeoNames")
    )
