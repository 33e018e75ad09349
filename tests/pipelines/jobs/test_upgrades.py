"""What a later termasol does with what an earlier one stored."""

import json
import zipfile

import duckdb
import pytest

import termasol
from pipelines.inputs.scenarios import load_scenario
from pipelines.jobs import ingest
from pipelines.jobs.size_localities import size_localities
from tests import stored, synthetic

PLACES = "name,country,latitude,longitude\nIsla,CU,22.4,-79.96\nOtra,CU,22.1,-80.4\nTemuco,CL,-38.7,-72.6\n"
FAHRENHEIT = termasol.Options(units=("Temperatura del Aire (°C)=F",))


def change(statement, *values):
    with duckdb.connect("termasol.duckdb") as connection:
        connection.execute(statement, values)


def mean_temp_c():
    return termasol.sql("SELECT avg(temp_air_c) FROM observations").iloc[0, 0]


@pytest.fixture
def rows(here):
    rows = synthetic.weather(4)
    synthetic.write_sivea(here / "a.csv", rows)
    return rows


def as_an_older_reader_left_it():
    """It read every temperature 3 K too high."""
    change(
        "UPDATE _store.files SET reader_version = NULL; UPDATE _store.readings SET temp_air_c = temp_air_c + 3"
    )
    change("UPDATE _store.observations SET temp_air_c = temp_air_c + 3")


def test_a_file_given_again_says_which_flags_it_keeps_and_how_to_drop_them(cli, rows):
    termasol.ingest("a.csv", options=FAHRENHEIT)
    said = cli("ingest", "a.csv").err
    assert '--unit "Temperatura del Aire (°C)=F"' in said
    assert cli(*said.split("`")[1].split()[1:]).code == 0
    assert "keeps" not in cli("ingest", "a.csv").err
    assert mean_temp_c() == pytest.approx(rows.temp_air_c.mean())


def test_a_corrected_reader_reads_again_with_the_same_flags_and_lists_and_decisions_survive(
    rows, here, caplog
):
    synthetic.write_own(here / "own" / "b.csv", synthetic.weather(4, seed=1), "Roof")
    listing = (here / "own" / "stations.csv").rename(here / "far.csv")
    listing.write_text(listing.read_text().replace("b.csv", "own/b.csv"))
    with zipfile.ZipFile(here / "a.zip", "w") as archive:
        archive.write("a.csv", "inside/a.csv")
    termasol.ingest("a.zip", options=FAHRENHEIT)
    termasol.ingest("own", options=termasol.Options(stations_csv=listing, stamp="start"))
    termasol.decide("Roof", accept=False, variables="ghi", first="2021-01-02", last="2021-01-02")
    listing.unlink()
    right = stored.contents(None)
    as_an_older_reader_left_it()
    termasol.ingest([])
    assert "read again: 2" in caplog.text
    stored.assert_same(stored.contents(None), right)


def test_where_a_file_is_gone_its_values_stay_and_the_user_is_told_once(rows, here, caplog):
    termasol.ingest("a.csv")
    as_an_older_reader_left_it()
    (here / "a.csv").rename(here / "moved.csv")
    for _ in range(2):
        termasol.ingest([])
    assert caplog.text.count("cannot be read again") == 1 and "a.csv" in caplog.text
    assert mean_temp_c() == pytest.approx(rows.temp_air_c.mean() + 3)
    assert "no longer there" in termasol.sql("FROM ingested_files").reread_problem[0]
    termasol.ingest("moved.csv")
    assert mean_temp_c() == pytest.approx(rows.temp_air_c.mean())
    assert termasol.sql("FROM ingested_files").reread_problem.isna().all()


def test_a_file_that_the_new_reader_refuses_keeps_its_values(rows, monkeypatch, caplog):
    def refuse(source):
        raise termasol.InputError("a.csv: its clock is ambiguous.")

    termasol.ingest("a.csv")
    as_an_older_reader_left_it()
    monkeypatch.setattr(ingest, "read", refuse)
    termasol.ingest([])
    assert "may be wrong" in caplog.text and "its clock is ambiguous" in caplog.text
    assert mean_temp_c() == pytest.approx(rows.temp_air_c.mean() + 3)


def test_new_rules_check_every_station_again_and_decisions_survive(here, monkeypatch, caplog):
    rows = synthetic.weather(4)
    rows.loc[12, "ghi_wm2"] = 2500
    termasol.ingest(synthetic.write_sivea(here / "a.csv", rows))
    termasol.decide("SYNTHETIC", accept=False, variables="temp", first="2021-01-02", last="2021-01-02")
    right = stored.contents(None)
    change("UPDATE _store.observations SET ghi_flags = 0, temp_flags = 0; DELETE FROM _store.qc_events")
    assert termasol.ingest([])[1].flagged == 0 and not caplog.text
    monkeypatch.setattr(ingest, "rules_version", lambda: "later rules")
    assert termasol.ingest([])[1].flagged >= 25 and "checked again: 1" in caplog.text
    stored.assert_same(stored.contents(None), right)


@pytest.mark.parametrize(("error", "kept"), [(1e-15, True), (1e-9, False)])
def test_new_rules_keep_another_processors_last_digit_and_nothing_more(here, monkeypatch, error, kept):
    def irradiation():
        columns = {"hourly": "ghi_wm2", "daily": "ghi_kwh_m2_day", "station_months": "ghi_kwh_m2_day"}
        with duckdb.connect("termasol.duckdb") as connection:
            return {
                (table, column): connection.sql(f"SELECT {column} FROM _store.{table} ORDER BY 1").fetchall()
                for table, column in columns.items()
            }

    termasol.ingest(synthetic.write_sivea(here / "a.csv", synthetic.weather(31, 60)))
    computed = irradiation()
    for table, column in computed:
        change(f"UPDATE _store.{table} SET {column} = {column} * ?", 1 + error)
    altered = irradiation()
    assert all(altered[each] != computed[each] for each in computed)
    monkeypatch.setattr(ingest, "rules_version", lambda: "later rules")
    termasol.ingest([])
    assert irradiation() == (altered if kept else computed)


def size(country, *overrides):
    return size_localities(
        *load_scenario("hotel", ["method=f-chart", *overrides]), country, None, "places.csv"
    )


def stored_by_an_older_release():
    """It wrote its keys in another order, and had no [limits]."""
    definition = json.loads(termasol.sql("FROM scenarios").definition[0])
    del definition["limits"]
    change("UPDATE _store.scenarios SET definition = ?", json.dumps(dict(reversed(definition.items()))))


def cuban_demand_kwh():
    return termasol.sql("FROM sizing_results WHERE country = 'CU' ORDER BY name").demand_kwh


@pytest.fixture
def cuba(here):
    (here / "places.csv").write_text(PLACES)
    size("CU", "demand.people=40")
    return cuban_demand_kwh()


def test_a_new_scenario_key_drops_no_result(cuba, caplog):
    stored_by_an_older_release()
    assert size("CL", "demand.people=40.0").outdated == 0 and "Scenario" not in caplog.text
    assert len(cuba) == 2 and cuban_demand_kwh().equals(cuba)


def test_a_scenario_that_a_release_changed_is_sized_again_everywhere(cuba, caplog):
    stored_by_an_older_release()
    assert size("CL", "demand.people=80").outdated == 0 and "sized again too: 2" in caplog.text
    assert cuban_demand_kwh().tolist() == pytest.approx((2 * cuba).tolist())


def test_a_scenario_that_the_user_changed_drops_its_results_elsewhere(cuba, caplog):
    assert size("CL", "demand.people=80").outdated == 2 and "2 results elsewhere were dropped" in caplog.text
    assert cuban_demand_kwh().empty
