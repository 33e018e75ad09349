"""The run's flow in this process, on a few places."""

import importlib
import subprocess
import sys
from pathlib import PureWindowsPath

import pytest

import termasol
from climate_db.store import connection
from pipelines.flows.prefect_server import _SERVER_SETTINGS, is_history
from pipelines.messages import progress

PLACES = "name,country,latitude,longitude\nHotel;=1+1,CU,22.4,-79.96\n"
NOTEBOOK = "import duckdb; held = duckdb.connect('termasol.duckdb'); print(flush=True); input()"
RUN = ("run", "--localities", "places.csv", "--format", "json")


@pytest.fixture(autouse=True)
def places(here):
    (here / "places.csv").write_text(PLACES)


def test_a_sweep_stores_and_publishes_each_scenario_and_counts_by_the_verdict(cli, here):
    done = cli(*RUN, "--set", "method=critical-day", "--sweep", "limits.min_solar_fraction=0,0.999").json
    names = [f"apartments@limits.min_solar_fraction={value}" for value in (0, 0.999)]
    assert [(each["scenario"], each["never_pays"], each["outside_limits"]) for each in done["scenarios"]] == [
        (names[0], 0, 0),
        (names[1], 0, 1),
    ]
    results = termasol.sql("FROM sizing_results ORDER BY scenario")
    assert results.scenario.tolist() == names and (results.npv > 0).all()
    termasol.export("tables", "csv", "localities")
    written = [here / "tables/localities.csv", *(here / "output" / name / "cu-sizing.csv" for name in names)]
    assert all("Hotel;'=1+1" in path.read_text("utf-8") for path in written)


def test_a_task_waits_for_a_busy_database(monkeypatch):
    from pipelines.flows import runtime

    termasol.ingest([])
    monkeypatch.setattr(connection, "LOCK_WAIT_S", 0.05)
    monkeypatch.setattr(runtime, "BUSY_DELAY_S", 0.3)
    with subprocess.Popen(
        [sys.executable, "-c", NOTEBOOK], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        other.stdout.readline()
        with progress.watched_by(lambda stage, *_: stage.startswith("Waiting") and other.stdin.close()):
            assert termasol.run(localities="places.csv", overrides="method=f-chart").sized.localities == 1
        assert other.stdin.closed


def test_prefects_history_is_recognised_on_windows():
    history = PureWindowsPath(r"C:\Users\Ana\.prefect\prefect.db")
    assert is_history(r"sqlite+aiosqlite:///C:\Users\Ana\.prefect/prefect.db", history)
    assert not is_history("postgresql+asyncpg://localhost/prefect", history)


def test_the_servers_settings_are_ones_that_prefect_reads():
    importlib.import_module("pipelines.flows.runtime")  # it makes Prefect quiet, and must come first
    from prefect.settings import get_current_settings

    known = get_current_settings().to_environment_variables()
    assert {name for name in _SERVER_SETTINGS if name.startswith("PREFECT_")} - known.keys() == set()
