"""Opening the database: upgrades, files that are not ours, and other programs that hold it."""

import shutil
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing, contextmanager
from types import SimpleNamespace

import duckdb
import pandas as pd
import pyarrow as pa
import pytest

import termasol
from climate_db.store import connection, schema
from climate_db.store.connection import append, log_path, transaction, writing
from pipelines.messages import progress
from tests import stored, synthetic

MADE_UP_SCRIPT = "ALTER TABLE _store.files ADD COLUMN note VARCHAR; UPDATE _store.files SET note = 'upgraded'"
NOTEBOOK = "import duckdb, sys; held = duckdb.connect(sys.argv[1], sys.argv[2] == 'True'); print(flush=True); input()"


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    folder = tmp_path_factory.mktemp("template")
    termasol.ingest(synthetic.write_sivea(folder / "a.csv", synthetic.weather(2)), folder / "made.duckdb")
    return folder / "made.duckdb"


@pytest.fixture
def db(template, here):
    return shutil.copy(template, here / "año's data.duckdb")


def with_second_script(monkeypatch, script):
    scripts = [*schema.migrations(), [SimpleNamespace(name="next.sql", read_text=lambda encoding: script)]]
    monkeypatch.setattr(schema, "migrations", lambda: scripts)


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_an_upgrade_follows_a_backup_that_the_old_version_can_use(db, here, monkeypatch, caplog):
    before, version = stored.contents(db), len(schema.migrations())
    with monkeypatch.context() as later:
        with_second_script(later, MADE_UP_SCRIPT)
        unread = files_in(here)
        assert termasol.sql("SELECT note FROM _store.files", db).note.tolist() == ["upgraded"]
        assert files_in(here) == unread and "earlier termasol" in caplog.text
        with writing(db) as upgraded:
            assert upgraded.sql("SELECT note FROM _store.files").fetchall() == [("upgraded",)]
        stored.assert_same(stored.contents(db), before)
    backup = here / f"año's data.schema-{version}.duckdb"
    assert set(here.iterdir()) == {db, backup}
    stored.assert_same(stored.contents(backup), before)
    with writing(backup) as old:  # a key given out twice would mix two files' values
        fresh = "SELECT nextval('_store.series_keys') > max(series_key) FROM _store.readings"
        assert old.sql(fresh).fetchall() == [(True,)]


def test_an_upgrade_that_fails_halfway_changes_nothing(db, monkeypatch):
    before = stored.contents(db)
    with monkeypatch.context() as later:
        with_second_script(later, "DELETE FROM _store.observations; SELECT error('made up')")
        with pytest.raises(termasol.InputError, match="is as it was"), writing(db):
            pass
    stored.assert_same(stored.contents(db), before)


def leave_in_the_log(path, statement):
    with duckdb.connect(path) as other:
        other.execute(f"PRAGMA disable_checkpoint_on_shutdown; {statement}")
    assert log_path(path).exists()


@pytest.mark.parametrize("kind", ["newer", "table", "macro", "sqlite", "parquet", "empty", "cut short"])
def test_a_file_that_is_not_ours_to_write_keeps_every_byte(cli, db, here, kind):
    path = db if kind in ("newer", "cut short") else here / f"other.{kind}"
    if kind == "newer":
        leave_in_the_log(path, "UPDATE _store.about SET schema_version = 99")
    elif kind in ("table", "macro"):
        leave_in_the_log(path, "CREATE TABLE t AS SELECT 1" if kind == "table" else "CREATE MACRO one() AS 1")
    elif kind == "sqlite":
        with closing(sqlite3.connect(path)) as other:
            other.execute("CREATE TABLE t (a)")
    elif kind == "parquet":
        synthetic.weather(1).to_parquet(path)
    else:
        path.write_bytes(db.read_bytes()[: 0 if kind == "empty" else 20_000])
    before = files_in(here)
    for command in (["build", "--country", "CU"], ["sql", "SELECT 1"], ["export", "out"]):
        done = cli(*command, "--db", path)
        assert done.code == 1 and "untouched" in done.err
    assert files_in(here) == before


@pytest.mark.parametrize("damage", ["first half", "changed bytes"])
def test_a_damaged_database_is_named_and_keeps_every_byte(cli, here, damage):
    rows = synthetic.weather(365, 10)
    termasol.ingest(synthetic.write_sivea(here / "a.csv", rows), "a.duckdb")
    with duckdb.connect("a.duckdb", read_only=True) as sound:
        [(block,)] = sound.sql("SELECT max(block_id) FROM pragma_storage_info('_store.readings')").fetchall()
    data, at = (here / "a.duckdb").read_bytes(), 3 * 4096 + block * 2**18 + 99
    kept = data[: len(data) // 2] if damage == "first half" else data[:at] + b"made up" + data[at + 7 :]
    (here / "b.duckdb").write_bytes(kept)
    synthetic.write_sivea(here / "b.csv", rows[:9], "OTHER")
    before = files_in(here)
    done = cli("ingest", "b.csv", "--db", "b.duckdb")
    assert done.code == 1 and "b.duckdb is damaged" in done.err and "Restore a copy" in done.err
    assert files_in(here) == before


def test_a_notebooks_own_connection_lets_it_read_and_keeps_sql_sealed(db, here):
    with duckdb.connect(db, read_only=True) as notebooks:
        assert termasol.sql("SELECT count(*) AS n FROM stations", db).n[0] == 1
        with pytest.raises(termasol.InputError, match="no other file"):
            termasol.sql("FROM read_text('anything.txt')", db)
        assert notebooks.sql("SELECT count(*) FROM stations").fetchall() == [(1,)]


def test_a_tilde_is_the_home_folder_and_a_question_mark_is_named(cli, here, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(here / "home"))
    termasol.ingest([], "~/clima.duckdb")
    assert [path.relative_to(here).as_posix() for path in here.rglob("*.*")] == ["home/clima.duckdb"]
    done = cli("build", "--country", "CU", "--db", "¿solar?/t.duckdb")
    assert done.code == 1 and "because of its '?'" in done.err


def test_the_log_of_a_deleted_database_stays_out_of_the_next(db):
    leave_in_the_log(db, "INSERT INTO _store.unchecked VALUES ('left over')")
    db.unlink()
    with writing(db) as new:
        assert new.sql("FROM _store.unchecked").fetchall() == []


def test_a_transaction_does_not_keep_the_tables_it_was_given(db):
    with writing(db) as open_db, transaction(open_db):
        before = pa.total_allocated_bytes()
        append(open_db, "unchecked", pa.table({"station_id": ["a made-up station"] * 100_000}))
        assert pa.total_allocated_bytes() - before < 100_000


@contextmanager
def notebook(db, read_only):
    command = [sys.executable, "-c", NOTEBOOK, db, str(read_only)]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as other:
        yield other if other.stdout.readline() else None


@pytest.mark.parametrize("read_only", [True, False])
def test_a_writer_waits_a_little_for_a_notebook_and_then_says_so(cli, db, monkeypatch, read_only):
    with notebook(db, read_only) as other:
        with monkeypatch.context() as hurried:
            hurried.setattr(connection, "LOCK_WAIT_S", 0.1)
            done = cli("build", "--country", "CU", "--db", db)
            assert done.code == 1 and "in use by another program" in done.err
            assert cli("sql", "SELECT 1", "--db", db).code == (0 if read_only else 1)
        threading.Timer(0.2, other.stdin.close).start()
        with writing(db):
            pass


def test_ingesting_the_databases_own_folder_keeps_other_writers_out(db, here):
    synthetic.write_sivea(here / "z.csv", synthetic.weather(1, seed=1))
    got_in = []

    def try_to_write(stage, *_):
        if stage == "Reading files":
            with notebook(db, read_only=False) as other:
                got_in.append(other is not None)

    with progress.watched_by(try_to_write):
        termasol.ingest(here, db)
    assert got_in == [False]


def test_a_place_that_cannot_be_written_is_named(cli, here):
    (here / "file").touch()
    for command in (["build", "--db", "file/x.duckdb"], ["run", "--out", "file/maps"]):
        done = cli(*command, "--country", "CU")
        assert done.code == 1 and "Error: Cannot write" in done.err and "file" in done.err


def test_a_result_fetched_through_arrow_is_the_one_that_duckdb_gives():
    query = """
        FROM (VALUES ('é', 1, 1::BIGINT, true, 0.5::DOUBLE, 3), (NULL, NULL, NULL, NULL, NULL, 4),
                     ('Z', 2, 2, false, 1, 5))
        AS given(text, whole, long, yes, real, filled) WHERE filled > ?
    """
    with duckdb.connect() as held:
        theirs = held.execute(f"{query} ORDER BY text", [0]).df()
        pd.testing.assert_frame_equal(connection.fetched(held, query, 0, order=["text"]), theirs)


@pytest.mark.parametrize(
    ("places", "raster", "lowered"), [(100, False, False), (10**5, False, True), (10**5, True, False)]
)
def test_the_memory_limit_is_lowered_only_for_a_long_list_without_rasters(places, raster, lowered):
    with duckdb.connect(config={"memory_limit": "500MB"}) as held:
        held.execute(f"CREATE SCHEMA _store; CREATE TABLE _store.rasters AS FROM range({int(raster)})")
        limit = "SELECT current_setting('memory_limit')"
        usual = held.execute(limit).fetchall()
        connection.cache_little(held, places)
        assert (held.execute(limit).fetchall() != usual) == lowered
