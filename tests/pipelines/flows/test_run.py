"""The main job as a user runs it: the real command, a real Prefect flow."""

import json
import os
import re
import socket
import sqlite3
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import termasol
from climate_db import embedded
from tests import synthetic

COUNTS = embedded.localities().country.value_counts()
LA_SERENA = {"latitude": -29.91, "longitude": -71.25}


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    folder = tmp_path_factory.mktemp("año 2021")
    rows = synthetic.weather(start="2021-01-01 04:00", cloud=0.6, **LA_SERENA)
    synthetic.write_own(folder / "in" / "good.csv", rows, elevation_m=30, **LA_SERENA)
    (folder / "in" / "bad.csv").write_bytes(b"\x00\x01\x02" * 99)
    own = {name: value for name, value in os.environ.items() if not name.startswith(("PREFECT", "TERMASOL"))}
    own = {name: value for name, value in own.items() if not name.lower().endswith("_proxy")}
    with socket.socket() as proxy:  # as in an office, where it cannot reach this machine
        proxy.bind(("127.0.0.1", 0))
        office = {"HTTP_PROXY": f"http://127.0.0.1:{proxy.getsockname()[1]}", "PYTHONIOENCODING": "cp850"}
        done = subprocess.run(
            [Path(sys.executable).with_name("termasol"), "run", "in", "--country", "cl", "--country", "CU"],
            cwd=folder,
            env=own | office | {"PREFECT_HOME": str(folder / "prefect")},
            capture_output=True,
            encoding="utf-8",
            timeout=400,
        )
    return folder, done, rows


def ask(job, query):
    return termasol.sql(query, job[0] / "termasol.duckdb")


def test_the_run_finishes_quietly_and_names_the_refused_file(job):
    _, done, _ = job
    assert done.returncode == 1, done.stderr
    assert (
        "1 read" in done.stdout
        and "1 refused" in done.stdout
        and f"{COUNTS.CL + COUNTS.CU} sized" in done.stdout
    )
    assert "bad.csv" in done.stderr and "no-grid" in done.stderr
    assert all(
        line.endswith("...") or line.startswith(("Note", "Passed over", "Refused", "Warning"))
        for line in done.stderr.splitlines()
    )


def test_prefect_recorded_the_flow(job):
    with sqlite3.connect(job[0] / "prefect" / "prefect.db") as history:
        assert history.execute("SELECT state_type FROM flow_run").fetchall() == [("COMPLETED",)]
        tasks = history.execute("SELECT name, state_type FROM task_run ORDER BY start_time").fetchall()
        logged = history.execute(
            "SELECT task_run.name, message FROM log JOIN task_run ON task_run.id = task_run_id"
        )
        logs = {
            name
            for name, message in logged
            if message.startswith(("Files", "Values", "Build", "Siz", "Draw"))
        }
        [(summary,)] = history.execute("SELECT data FROM artifact WHERE key = 'run-summary'").fetchall()
    steps = ["ingest", "check", "build CL", "size CL", "build CU", "size CU", "publish CL", "publish CU"]
    assert sorted(tasks) == sorted((name, "COMPLETED") for name in steps) and logs == set(steps)
    assert "Refused: in/bad.csv" in summary and "sized for scenario apartments" in summary


def test_each_country_gets_its_outputs(job):
    out = job[0] / "output"
    assert (out / "cu-map.png").read_bytes().startswith(b"\x89PNG")
    page = (out / "cl-map.html").read_text("utf-8")
    assert "Viña del Mar" in page and not re.search(r'<(script|link|img)[^>]*(src|href)="http', page)
    assert all(f"{code}-overview.png" in (out / "index.html").read_text("utf-8") for code in ("cl", "cu"))
    assert "Viña del Mar" in set(pd.read_csv(out / "cl-sizing.csv", encoding="utf-8-sig").name)
    features = json.loads((out / "cl-sizing.geojson").read_text("utf-8"))["features"]
    assert len(features) == COUNTS.CL
    assert all(-110 < feature["geometry"]["coordinates"][0] < -66 for feature in features)


def test_the_atacama_is_chiles_best_and_patagonia_its_worst(job):
    regions = ask(
        job, "SELECT region FROM sizing_results WHERE country = 'CL' GROUP BY 1 ORDER BY avg(payback_years)"
    )
    assert set(regions.region[:3]) <= {"Antofagasta", "Tarapacá", "Arica y Parinacota", "Atacama"}
    assert set(regions.region[-2:]) == {"Aysén", "Magallanes"}


def test_a_town_rests_on_its_station_and_size_agrees_with_the_run(job):
    stored = ask(job, "FROM sizing_results WHERE name = 'La Serena'").iloc[0]
    assert stored.ghi_basis == "station"
    assert stored.ghi_kwh_m2_day == pytest.approx(job[2].ghi_wm2.mean() * 0.024, rel=0.03)
    alone = termasol.size("La Serena", db=job[0] / "termasol.duckdb")
    for column in ("collectors", "solar_fraction", "annual_cost", "payback_years", "ghi_kwh_m2_day"):
        assert alone[column] == pytest.approx(stored[column], rel=1e-5)


def test_stored_typical_days_sum_back_to_the_stored_months(job):
    gaps = ask(
        job,
        """SELECT abs(sum(ghi_wm2) / 1000 - any_value(ghi_kwh_m2_day)) AS sun,
                  abs(avg(temp_air_c) - any_value(temp_mean_c)) AS air, count(*) AS hours
           FROM monthly_climate LEFT JOIN typical_days USING (site_id, month) GROUP BY site_id, month""",
    )
    assert len(gaps) == (COUNTS.CL + COUNTS.CU + 1) * 12 and (gaps.hours == 24).all()
    assert gaps.sun.max() < 1e-4 and gaps.air.max() < 1e-3


def test_a_wall_gets_more_than_a_roof_in_the_southern_winter_and_less_in_summer(job):
    planes = ask(
        job,
        """SELECT month, poa_kwh_m2_day / ghi_kwh_m2_day AS gain FROM tilted_irradiation
           JOIN monthly_climate USING (site_id, month) JOIN localities ON site_id = locality_id
           WHERE name = 'Temuco' AND tilt_deg = 90""",
    ).set_index("month")
    assert planes.gain[6] > 1.1 and planes.gain[12] < 0.55


def test_map_draws_another_value_from_stored_results(job, cli, here):
    db = job[0] / "termasol.duckdb"
    assert cli("map", "--db", db, "--country", "CU", "--value", "payback_years", "--out", "maps").code == 0
    assert (here / "maps" / "cu-map.png").read_bytes() != (job[0] / "output" / "cu-map.png").read_bytes()
    assert "termasol run --country PE" in cli("map", "--db", db, "--country", "PE").err
    assert "payback_years" in cli("map", "--db", db, "--value", "nonsense").err
