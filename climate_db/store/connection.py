"""Opening the database, and the few moves that every write is made of."""

import logging
import os
import shutil
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa

from climate_db.errors import DatabaseBusy, InputError
from climate_db.store import schema
from climate_db.store.damage import damaged, is_damage, require_sound
from climate_db.threads import THREADS
from climate_db.whole_files import cannot_write, is_disk_full, sweep, whole_file

Connection = duckdb.DuckDBPyConnection
Settings = dict[str, str | bool | int | float | list[str]]
LOCK_WAIT_S = 5.0
LONG_LIST = 20_000  # places of one country
# Extensions would be downloaded on demand, and termasol must work offline.
_OFFLINE: Settings = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
_SEALED: Settings = _OFFLINE | {"enable_external_access": False, "allow_persistent_secrets": False}
_WRITER_SETTINGS = f"SET memory_limit = '500MB'; SET checkpoint_threshold = '128MB'; SET threads = {THREADS}"
_HELD = ("lock", "another process", "already open", "different configuration", "already attached")
_NULLABLE = {pa.bool_(): pd.BooleanDtype(), pa.int32(): pd.Int32Dtype(), pa.int64(): pd.Int64Dtype()}
_found_sound: set[Path] = set()  # once in a process is enough: a job opens its database many times


def database_path(given: str | Path | None = None) -> Path:
    # The shells of Windows, and Python, leave ~ to the program.
    return Path(os.path.expanduser(given or os.environ.get("TERMASOL_DB") or "termasol.duckdb"))  # noqa: PTH111


def log_path(path: Path) -> Path:
    """Where DuckDB keeps the transactions that are not yet in the file itself."""
    return path.with_name(f"{path.name}.wal")


def _not_ours(path: Path) -> InputError:
    return InputError(f"{path} is not a termasol database, and was left untouched. Name another with --db.")


def _too_new(path: Path) -> InputError:
    return InputError(f"{path} was written by a newer termasol, and was left untouched. Upgrade termasol.")


def _connect(path: Path, read_only: bool, settings: Settings) -> Connection:
    try:
        return duckdb.connect(str(path.absolute()), read_only=read_only, config=dict(settings))
    except duckdb.ConnectionException:
        if not read_only:
            raise
    # A notebook has it open in this very process, with other settings. Attached, it can be read beside that.
    connection = duckdb.connect(config=dict(settings | {"enable_external_access": True}))
    connection.execute(f"ATTACH {schema.quoted(str(path.absolute()))} AS termasol (READ_ONLY); USE termasol")
    return connection.execute(f"SET enable_external_access = {settings.get('enable_external_access', True)}")


def _open(path: Path, read_only: bool, settings: Settings = _OFFLINE) -> Connection:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give --db the name of a file.")
    deadline = time.monotonic() + LOCK_WAIT_S
    while True:
        try:
            return _connect(path, read_only, settings).execute("SET enable_progress_bar = false")
        except duckdb.Error as error:
            words = str(error).replace(str(path.absolute()), "").lower().replace("block", "")
            if not any(sign in words for sign in _HELD):
                raise _why_unopened(path, error) from error
            if time.monotonic() > deadline:
                raise DatabaseBusy(
                    f"{path} is in use by another program, such as a notebook or another termasol command. "
                    "Close it there or let it finish, then try again."
                ) from error
            time.sleep(0.25)


def _why_unopened(path: Path, error: duckdb.Error) -> InputError:
    if is_disk_full(error):
        return cannot_write(path, error)
    # Only now: on Linux and macOS, closing any handle on a file drops this process's lock on it.
    with suppress(OSError), path.open("rb") as file:
        if file.read(12)[8:] != b"DUCK":
            return _not_ours(path)
    if "newer version" in str(error):
        return _too_new(path)
    if is_damage(error):
        return damaged(path, error)
    advice = "Check its permissions. If it is damaged, restore a copy, or ingest the files into a new one"
    return InputError(f"Cannot open {path}, which was left untouched. {advice}. ({error})")


def _checked_version(connection: Connection, path: Path) -> int:
    version = schema.stored_version(connection)
    if version is None:
        raise _not_ours(path)
    if version > len(schema.migrations()):
        raise _too_new(path)
    return version


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    """DuckDB's words for a full disk, a closed folder, damage and Ctrl-C, turned into ours."""
    try:
        yield
    except (duckdb.Error, RuntimeError) as error:
        if isinstance(error, duckdb.InterruptException) or str(error) == "Query interrupted":
            raise KeyboardInterrupt from None
        if is_disk_full(error) or any(
            sign in str(error) for sign in ("is denied", "ion denied", "Read-only file")
        ):
            raise cannot_write(path, error) from error
        if is_damage(error):
            raise damaged(path, error) from error
        raise


def _migrate(scratch: Path, version: int) -> None:
    """Bring a file that nobody else uses to the newest format, and leave it whole without its log."""
    settings = _OFFLINE | {"storage_compatibility_version": schema.STORAGE_VERSION}
    try:
        with duckdb.connect(scratch, config=settings) as connection:
            connection.execute(_WRITER_SETTINGS)
            with transaction(connection):
                schema.migrate(connection, version)
            connection.execute("CHECKPOINT")
    finally:
        log_path(scratch).unlink(missing_ok=True)


def _create(path: Path) -> None:
    """Under another name first, so that a kill cannot leave a file that does not open."""
    target = path.resolve()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from error
    with whole_file(target, replace=False) as scratch:
        scratch.touch()  # for the system's own words, if the folder is closed
        scratch.unlink()
        _migrate(scratch, 0)
        if not target.exists():  # the log of a database that was deleted would be replayed into this one
            log_path(target).unlink(missing_ok=True)


def _upgrade(old: Connection, path: Path, version: int) -> None:
    """In a copy that then takes the file's place, since a file's storage version cannot be lowered."""
    target = path.resolve()
    try:
        old.execute("CHECKPOINT")  # its log must not be replayed into the new file
        if version > 0:
            with whole_file(path.with_name(f"{path.stem}.schema-{version}{path.suffix}")) as backup:
                schema.copy_database(old, backup)
        with whole_file(target) as scratch:
            schema.copy_database(old, scratch)
            _migrate(scratch, version)
            shutil.copymode(target, scratch)
            if os.name == "nt":  # it cannot replace an open file; elsewhere the lock is held to the end
                old.close()
    except duckdb.Error as error:
        if is_disk_full(error) or isinstance(error, duckdb.InterruptException):
            raise
        raise InputError(f"{path} could not be upgraded, and is as it was. ({error})") from error


def _open_to_write(path: Path) -> Connection:
    if "?" in str(path.resolve()):
        raise InputError(f"DuckDB cannot write {path.resolve()}, because of its '?'. Rename it, or use --db.")
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a folder that cannot be entered)
        _create(path)
    # A look first: opening a file to write would fold its log into it, even if it proved not to be ours.
    if path.resolve() not in _found_sound or log_path(path.resolve()).exists():
        with _open(path, read_only=True) as connection:
            _checked_version(connection, path)
            if path.resolve() not in _found_sound:
                require_sound(connection, path)
                _found_sound.add(path.resolve())
    connection = _open(path, read_only=False)
    sweep(path.parent)
    _remove_spills(path)
    return connection.execute(_WRITER_SETTINGS)


@contextmanager
def writing(path: Path) -> Iterator[Connection]:
    """The database, made or upgraded if need be, for this process alone."""
    with _explained(path):
        with _open_to_write(path) as connection:
            if (version := _checked_version(connection, path)) == len(schema.migrations()):
                yield connection
                return
            _upgrade(connection, path, version)
        with _open_to_write(path) as connection:
            yield connection


def _remove_spills(path: Path) -> None:
    """What DuckDB had moved out of memory when an earlier writer was killed."""
    folder = path.with_name(f"{path.name}.tmp")
    with suppress(OSError):
        for spill in folder.glob("duckdb_temp_*"):
            spill.unlink()
        folder.rmdir()


@contextmanager
def reading(path: Path, sealed: bool = False) -> Iterator[Connection]:
    """A `sealed` connection, which is for the user's own SQL, can reach no other file.

    A database of an earlier format is read through an upgraded copy, since reading must change nothing.
    """
    missing = InputError(
        f"There is no database at {path}. Make one with `termasol run`, or name one with --db."
    )
    if not path.exists():
        raise missing
    settings = _SEALED if sealed else _OFFLINE
    with _explained(path), _open(path, True, settings) as connection:
        version = _checked_version(connection, path)
        if version == 0:
            raise missing
        if version == len(schema.migrations()):
            yield connection
            return
        _say_older(path)
        with tempfile.TemporaryDirectory(prefix="termasol-") as folder:
            copy = Path(folder) / "termasol.duckdb"
            if log_path(path).exists():
                shutil.copyfile(log_path(path), log_path(copy))
            shutil.copyfile(path, copy)
            _migrate(copy, version)
            with _open(copy, True, settings) as upgraded:
                yield upgraded


@cache
def _say_older(path: Path) -> None:
    logging.getLogger("termasol").warning(
        f"Note: {path} is from an earlier termasol, and is read as it is. `termasol build` backs it up, upgrades it, "
        "and applies this release's corrections to its stations."
    )


@contextmanager
def transaction(connection: Connection) -> Iterator[None]:
    connection.begin()
    try:
        yield
    except BaseException:
        with suppress(duckdb.Error):  # a full disk has ended the transaction already
            connection.rollback()
        raise
    connection.commit()


def append(connection: Connection, table: str, rows: pd.DataFrame | pa.Table) -> None:
    """Add whole columns to one of our tables, by name. NaN becomes NULL."""
    if len(rows) == 0:
        return
    if isinstance(rows, pd.DataFrame):
        rows = pa.Table.from_pandas(rows, preserve_index=False, nthreads=1)
    # DuckDB finds `rows` by its name. A registered table would be kept in memory until the transaction ends.
    connection.execute(f"INSERT INTO _store.{table} BY NAME FROM rows")


@contextmanager
def appending(connection: Connection) -> Iterator[None]:
    """Around many large appends. Several threads would leave row groups half full, to be written a second time."""
    connection.execute("SET threads = 1")
    yield
    connection.execute(f"SET threads = {THREADS}")


def cache_little(connection: Connection, places: int) -> None:
    """Before writing for a long list of places, since DuckDB keeps what it has written until its limit is reached.

    Reading a raster's tiles can need the usual limit.
    """
    if places > LONG_LIST and not connection.execute("FROM _store.rasters LIMIT 1").fetchall():
        connection.execute("SET memory_limit = '150MB'")


def fetched(
    connection: Connection, query: str, *parameters: object, order: Sequence[str] = ()
) -> pd.DataFrame:
    """For long and wide results. DuckDB's `df` makes a Python object of every text, and its sort copies every row."""
    rows = connection.sql(query, params=parameters).to_arrow_table()
    if order:
        rows = rows.sort_by([(column, "ascending") for column in order])
    frame = rows.to_pandas(use_threads=False)
    for name, column in zip(rows.column_names, rows.columns, strict=True):
        if column.null_count and (pa.types.is_integer(column.type) or pa.types.is_boolean(column.type)):
            frame[name] = column.to_pandas(types_mapper=_NULLABLE.get)
    return frame


@contextmanager
def chosen(connection: Connection, locality_ids: Sequence[str]) -> Iterator[None]:
    """The ids as the table `chosen`."""
    connection.register("chosen", pa.table({"locality_id": pa.array(locality_ids, pa.string())}))
    yield
    connection.unregister("chosen")


def remove(connection: Connection, table: str, key: str, values: Sequence[str]) -> None:
    connection.register("outgoing", pa.table({"value": pa.array(values, pa.string())}))
    connection.execute(f"DELETE FROM _store.{table} WHERE {key} IN (SELECT value FROM outgoing)")
    connection.unregister("outgoing")
