import itertools
import zipfile

import duckdb
import pandas as pd
import pytest

import termasol
from climate_db.store import files, schema
from tests import synthetic

RECORD_VIEWS = ("stations", "observations", "hourly", "daily", "qc_events")


def record(db=None):
    return {view: termasol.sql(f"FROM {view} ORDER BY ALL", db) for view in RECORD_VIEWS}


def assert_same(one, other):
    for view in RECORD_VIEWS:
        pd.testing.assert_frame_equal(one[view], other[view], obj=view)


@pytest.fixture
def downloads(here):
    """Three downloads that overlap; the first's last rows are provisional."""
    rows = synthetic.weather(20)
    provisional = rows[:180].copy()
    provisional.loc[178:, "temp_air_c"] -= 1.5
    parts = {"a.csv": provisional, "b.csv": rows[150:400], "c.csv": rows[380:]}
    return rows, [synthetic.write_sivea(here / "in" / name, part) for name, part in parts.items()]


def test_every_view_and_column_has_a_comment(downloads):
    termasol.ingest(downloads[1][0])
    columns = termasol.sql(
        "SELECT table_name, comment FROM duckdb_columns() WHERE schema_name = 'main' AND NOT internal"
    )
    views = termasol.sql("SELECT view_name, comment FROM duckdb_views() WHERE NOT internal")
    assert set(columns.table_name) == set(views.view_name) == {view.name for view in schema.views()}
    assert (columns.comment.str.len() > 5).all() and (views.comment.str.len() > 5).all()


def test_ingesting_a_file_twice_changes_nothing(cli, downloads, here):
    first = downloads[1][0]
    assert "1 read" in cli("ingest", first).out
    before = record()
    (here / "renamed.txt").write_bytes(first.read_bytes())
    assert "0 read, 2 already stored" in cli("ingest", first, "renamed.txt").out
    assert_same(record(), before)
    assert len(termasol.sql("FROM ingested_files")) == 1


def test_the_later_file_wins_in_any_order(downloads, here):
    rows, paths = downloads
    records = []
    for number, order in enumerate(itertools.permutations(paths)):
        termasol.ingest(order[:1], here / f"{number}.duckdb")
        termasol.ingest(order[1:], here / f"{number}.duckdb")
        records.append(record(here / f"{number}.duckdb"))
        assert_same(records[-1], records[0])
    assert records[0]["observations"].temp_air_c.tolist() == rows.temp_air_c.tolist()


def test_forgetting_a_file_brings_back_what_it_overrode(cli, downloads, here):
    first, second, _ = downloads[1]
    termasol.ingest(first, here / "alone.duckdb")
    termasol.ingest([first, second])
    second.unlink()
    assert cli("forget", "in/b.csv").code == 0
    assert_same(record(), record(here / "alone.duckdb"))
    assert cli("forget", "in/b.csv").code == 1
    assert cli("forget", "in").code == 0
    assert all(table.empty for table in record().values())


def test_a_bad_file_is_named_and_the_others_go_in(cli, downloads, here):
    (here / "in" / "broken.csv").write_bytes(bytes(range(256)) * 20)
    (here / "in" / "README.md").write_text("Downloads of March.")
    done = cli("ingest", "in", "absent.csv")
    assert done.code == 1
    assert "3 read, 0 already stored, 1 passed over, 2 refused" in done.out
    assert (
        all(name in done.err for name in ("broken.csv", "absent.csv", "README.md"))
        and "Traceback" not in done.err
    )
    (here / "in" / "broken.csv").unlink()
    assert cli("ingest", "in").code == 0


def test_a_file_that_fails_halfway_leaves_nothing(downloads, monkeypatch):
    append = files.append

    def fail_after_the_values(connection, table, rows):
        if table == "mentions":
            raise KeyboardInterrupt
        append(connection, table, rows)

    monkeypatch.setattr(files, "append", fail_after_the_values)
    with pytest.raises(KeyboardInterrupt):
        termasol.ingest(downloads[1])
    assert termasol.sql("FROM _store.readings").empty and termasol.sql("FROM ingested_files").empty


def test_a_station_list_locates_files_before_and_after_it(cli, here):
    (here / "a_999001_2021_Temperatura_.csv").write_text(
        "CodigoNacional;momento;Ts_Valor\n"
        + "".join(f"999001;13-01-2021 {h:02}:00:00;{h + 0.5}\n" for h in range(24))
    )
    refused = cli("ingest", ".")
    assert refused.code == 1 and "stations.csv" in refused.err
    (here / "z.csv").write_text(
        "Código Nacional,Nombre,Latitud,Longitud\n999001,Synthetic,-33.5,-70.7\n", "utf-8"
    )
    assert cli("ingest", ".").code == 0
    assert termasol.sql("SELECT name, country, latitude, utc_offset_hours FROM stations").values.tolist() == [
        ["Synthetic", "CL", -33.5, -4]
    ]


def test_a_corrected_stations_csv_takes_effect(here):
    lines = [f"2001 1 {day} 0 {20 + day % 3} {5 + day % 4}" for day in range(1, 29)]
    (here / "somewhere.txt").write_text("\n".join(lines) + "\n")
    for latitude in (-13.5, -13.6):
        (here / "stations.csv").write_text(
            f"file,station,latitude,longitude\nsomewhere.txt,X1,{latitude},-72\n"
        )
        termasol.ingest(here)
        assert termasol.sql("SELECT latitude FROM stations").latitude.tolist() == [latitude]
    assert len(termasol.sql("FROM observations")) == 28


def test_two_variables_and_two_sensors_make_one_station(here):
    rows = synthetic.weather(3, start="2021-01-01 04:00", latitude=-30, longitude=-71)

    def lines(column, code, scale=1.0):
        times, values = rows.start_utc - pd.Timedelta(hours=4), rows[column] * scale
        return "".join(
            f"{t},-30.0,-71.0,{v},{v},{v},{code},Synthetic\n" for t, v in zip(times, values, strict=True)
        )

    header = "time,latitud,longitud,min,prom,max,s_cod,nombre\n"
    with zipfile.ZipFile(here / "ceaza.zip", "w") as archive:
        archive.writestr(
            "2021_radiacion_ceaza.csv", header + lines("ghi_wm2", "R1") + lines("ghi_wm2", "R2", 0.9)
        )
        archive.writestr("2021_temperatura_aire_ceaza.csv", header + lines("temp_air_c", "T1"))
    termasol.ingest("*.zip")
    counts = termasol.sql(
        "SELECT sensor, count(ghi_wm2), count(temp_air_c) FROM observations GROUP BY 1 ORDER BY 1"
    )
    assert counts.values.tolist() == [[1, 72, 72], [2, 72, 0]]
    assert termasol.sql("FROM hourly").ghi_wm2.sum() == pytest.approx(0.95 * rows.ghi_wm2.sum(), rel=0.002)


@pytest.mark.parametrize("kind", ["text", "foreign", "newer"])
def test_a_database_that_is_not_ours_to_write_is_left_untouched(cli, downloads, here, kind):
    path = here / ("other.csv" if kind == "text" else "other.duckdb")
    if kind == "text":
        path.write_text("a,b\n1,2\n")
    else:
        if kind == "newer":
            termasol.ingest(downloads[1][0], path)
        with duckdb.connect(path) as connection:
            connection.execute(
                "UPDATE _store.about SET schema_version = 99" if kind == "newer" else "CREATE TABLE t (a INT)"
            )
    before = path.read_bytes()
    done = cli("ingest", "in", "--db", path)
    assert done.code == 1 and "untouched" in done.err
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "query",
    ["DELETE FROM _store.readings", "COPY (SELECT 1) TO 'termasol.duckdb'", "CREATE TABLE t AS SELECT 1"],
)
def test_sql_cannot_change_the_database(cli, downloads, here, query):
    termasol.ingest("in")
    before = (here / "termasol.duckdb").read_bytes()
    assert cli("sql", query).code == 1
    assert (here / "termasol.duckdb").read_bytes() == before


def test_files_passed_over_for_one_reason_share_a_line(cli, here):
    for number in range(8):
        (here / "in" / str(number)).mkdir(parents=True)
        (here / "in" / str(number) / "README.md").write_text(f"# Notes {number}\n")
    done = cli("ingest", "in")
    [line] = [line for line in done.err.splitlines() if line.startswith("Passed over")]
    assert "and 3 more" in line and "8 passed over" in done.out


def test_the_same_bytes_twice_in_one_transaction_are_recorded_once(here, monkeypatch):
    monkeypatch.setattr("pipelines.jobs.ingest.TRANSACTION_S", 600)
    for name in ("a", "b"):
        synthetic.write_sivea(here / "in" / f"{name}.csv", synthetic.weather(2))
        (here / "in" / f"{name}-bad.csv").write_text("date,temperature\n2020-01-01,warm\n")
    termasol.ingest("in")
    counts = termasol.sql("SELECT count(*) AS files, count(DISTINCT file_id) AS ids FROM ingested_files")
    assert counts.to_dict("records") == [{"files": 2, "ids": 2}]
    assert len(termasol.sql("FROM observations")) == 48
