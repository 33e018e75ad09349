"""Station files into the database, checked; and out again."""

import os
import time
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path, PurePath
from typing import Any

from climate_db.errors import InputError
from climate_db.readers import Options, Source, find_sources, rasters, read, summarise
from climate_db.readers.registry import NO_SERIES
from climate_db.series import Contents
from climate_db.stations import checking
from climate_db.store import files, stations
from climate_db.store.connection import Connection, appending, database_path, log_path, transaction, writing
from climate_db.store.files import FileRecord
from climate_db.threads import Pending
from pipelines.bulk.program import reader_version, rules_version
from pipelines.bulk.spread import local_workers, spread
from pipelines.jobs.stored_readings import as_first_read, find_again, kept_settings
from pipelines.messages import progress
from pipelines.messages.notes import note, warn
from pipelines.messages.summaries import Summarised

_GONE = "The file is no longer there, or its contents have changed."
TRANSACTION_S = 0.5  # small files share a transaction, and a kill costs at most this much work
Paths = str | Path | Sequence[str | Path]


@dataclass
class Ingestion(Summarised):
    """What became of each file."""

    ingested: list[FileRecord] = field(default_factory=list)
    unchanged: list[FileRecord] = field(default_factory=list)  # already in the database
    skipped: list[FileRecord] = field(default_factory=list)  # they hold no series
    refused: list[FileRecord] = field(default_factory=list)

    def summary(self) -> list[str]:
        return [
            f"Files:       {len(self.ingested):,} read, {len(self.unchanged):,} already stored, "
            f"{len(self.skipped):,} passed over, {len(self.refused):,} refused"
        ]


@dataclass(frozen=True)
class Holdings(Summarised):
    """What the database holds, in irradiance and temperature values."""

    stations: int
    values: int
    flagged: int

    def summary(self) -> list[str]:
        return [f"Values:      {self.values:,} at {self.stations:,} stations, {self.flagged:,} flagged"]


def as_paths(paths: Paths) -> list[Path]:
    """Windows shells leave wildcards to the program, so they are expanded here."""
    expanded: list[Path] = []
    for path in map(Path, [paths] if isinstance(paths, str | Path) else paths):
        wild = not os.path.lexists(path) and any(mark in str(path) for mark in "*?")
        matches = sorted(Path(path.anchor).glob(str(path.relative_to(path.anchor)))) if wild else []
        expanded += matches or [path]
    return expanded


def inspect(file: str | Path, options: Options | None = None) -> dict[str, Any]:
    """What a file holds, before any quality rule. For a zip or a folder, its files' stations together."""
    found = [summarise(read(source)) for source in find_sources(as_paths(file), options or Options())]
    if not found:
        raise InputError(f"{file} holds no file.")
    formats = list(dict.fromkeys(each["format"] for each in found))
    formats = [each for each in formats if each != NO_SERIES] or formats
    return {
        "format": ", ".join(formats),
        **{key: [item for each in found for item in each[key]] for key in ("stations", "notes")},
    } | (found[0] if len(found) == 1 else {})


def _with_bytes(source: Source) -> Source:
    """It can be read where the disk cannot be seen, and its hash is that of the very bytes read."""
    portable = replace(source, path=PurePath(source.path), options=replace(source.options, stations_csv=None))
    if rasters.driver_of(source):  # it is read here, by windows, and no station list bears on it
        return replace(portable, rows=())
    try:
        return replace(portable, unzipped=source.data())
    except InputError as error:
        return replace(portable, problem=str(error))


def read_file(source: Source | None) -> Contents | None:
    return None if source is None else read(source)


def _sources_besides(database: Path, paths: Paths, options: Options) -> Iterator[Source]:
    """Call it before opening the database: a later look into that file would drop this process's lock on it."""
    sources = find_sources([database, log_path(database), *as_paths(paths)], options)
    list(islice(sources, 2))  # a file met once is not opened again
    return sources


def _is_outdated(record: FileRecord) -> bool:
    return record.reader_version != reader_version(record.format or "")


class _Ingester:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.outcome = Ingestion()
        self.known = files.known_files(connection)
        self.keeping: dict[str, list[FileRecord]] = defaultdict(list)  # by the flags that they keep
        self.located = files.located_stations(connection)
        self.unstored: list[tuple[FileRecord, Contents | None]] = []  # a transaction's files go in together

    def is_stored(self, source: Source) -> bool:
        """The same bytes are read again only for a corrected stations.csv, flag or reader."""
        known = self.known.get(source.sha256 or "")
        return known is not None and not _is_outdated(known) and source.settings in ("", known.settings)

    def take_all(self, sources: Iterable[Source], last_chance: bool) -> list[Source]:
        """Returns those that must wait."""
        in_hand: deque[tuple[Source, Source]] = deque()

        def to_read() -> Iterator[Source | None]:
            for source in sources:
                loaded = _with_bytes(source)
                known = self.known.get(loaded.sha256 or "")
                if known and known.settings and not loaded.settings:
                    self.keeping[kept_settings(known)].append(known)
                    loaded = as_first_read(loaded, known) if _is_outdated(known) else loaded
                in_hand.append((source, loaded))
                yield None if self.is_stored(loaded) or rasters.driver_of(loaded) else loaded

        waiting, readings = [], enumerate(spread(read_file, to_read()))
        for first in readings:
            with transaction(self.connection):
                commit_at = time.monotonic() + TRANSACTION_S
                for count, (_, reading) in chain([first], readings):
                    progress.report("Reading files", count)
                    source, loaded = in_hand.popleft()
                    if not self.take(loaded, reading, last_chance):
                        waiting.append(source)
                    if time.monotonic() > commit_at:
                        break
                self._store()
        return waiting

    def _store(self) -> None:
        files.store_files(self.connection, self.unstored)
        self.unstored = []

    def take(self, source: Source, reading: Pending[Contents | None], last_chance: bool) -> bool:
        """False where the file must wait for a position that a later file may give."""
        record = FileRecord(
            str(source.path).encode(errors="replace").decode(), source.sha256, source.settings, ""
        )
        known = self.known.get(source.sha256 or "")
        if known and self.is_stored(source):
            self.outcome.unchanged.append(replace(known, path=record.path))
            return True
        try:
            contents = reading.result() or read(source)
            if unplaced := self._unplaced(contents):
                if not last_chance:
                    return False
                raise InputError(
                    f"{source.label}: nothing says where {', '.join(unplaced[:3])} is. Add a row with its "
                    "latitude and longitude to a stations.csv beside the file, or ingest its network's station list."
                )
        except InputError as error:
            self._record(replace(record, status="refused", message=str(error)), None, keep_known=bool(known))
            return True
        n_rows = sum(len(series.held) for series in contents.series)
        status = "ingested" if n_rows or contents.catalogue or contents.rasters else "skipped"
        notes = [*contents.notes, *self._earlier_versions(record)]
        record = replace(
            record, status=status, format=contents.format, n_rows=n_rows, message=" ".join(notes) or None
        )
        record = replace(record, reader_version=reader_version(contents.format))
        self._record(record, contents if status == "ingested" else None, keep_known=bool(known))
        return True

    def _unplaced(self, contents: Contents) -> list[str]:
        held = [series.station for series in contents.series if series.has_values()]
        return sorted({station.station_id for station in held if station.latitude is None} - self.located)

    def _earlier_versions(self, record: FileRecord) -> list[str]:
        return [
            f"An earlier version of this file is stored too; `termasol forget {old.file_id}` takes it out."
            for old in self.known.values()
            if old.path == record.path and old.sha256 != record.sha256
        ][:1]

    def _record(self, record: FileRecord, contents: Contents | None, keep_known: bool) -> None:
        getattr(self.outcome, record.status).append(record)
        if any(record.file_id == other.file_id or record.path == other.path for other, _ in self.unstored):
            self._store()
        if contents is not None:
            self.unstored.append((record, contents))
            self.known[str(record.sha256)] = record
            described = [*contents.catalogue, *(series.station for series in contents.series)]
            self.located |= {station.station_id for station in described if station.latitude is not None}
        elif not keep_known:  # a failed second reading must not cost the first
            self.unstored.append((record, None))


def store_files(paths: Paths, db: str | Path | None = None, options: Options | None = None) -> Ingestion:
    """Each file whole or not at all. One that cannot be read is recorded, and the others go on."""
    sources = _sources_besides(database_path(db), paths, options or Options())
    with writing(database_path(db)) as connection, appending(connection), local_workers():
        ingester = _Ingester(connection)
        ingester.take_all(ingester.take_all(sources, last_chance=False), last_chance=True)
    for flags, kept in ingester.keeping.items():
        code = "keeps-flags" if flags else "keeps-list-row"
        warn(note(code, flags=flags, count=len(kept), file=kept[0].path, file_id=kept[0].file_id))
    return ingester.outcome


def _read_outdated_again(connection: Connection) -> None:
    """Each version of a reader tries once. A file that it cannot read keeps its values, and the user is told."""
    ingester, tried = _Ingester(connection), files.failed_rereads(connection)
    versions = {sha256: reader_version(each.format or "") for sha256, each in ingester.known.items()}
    outdated = [
        each
        for sha256, each in ingester.known.items()
        if versions[sha256] not in (each.reader_version, tried[sha256])
    ]
    if not outdated:
        return
    ingester.take_all(find_again(outdated), last_chance=True)
    done = ingester.outcome
    refused = {each.sha256: str(each.message) for each in done.refused}
    refused |= {each.sha256: f"{each.path}: {each.message}" for each in done.skipped}
    left = {str(each.sha256): each for each in outdated if _is_outdated(ingester.known[str(each.sha256)])}
    gone = [each.path for sha256, each in left.items() if sha256 not in refused]
    files.record_failed_rereads(connection, [(key, versions[key], refused.get(key, _GONE)) for key in left])
    if done.ingested:
        warn(note("read-again", count=len(done.ingested)))
    if gone:
        warn(note("files-gone", count=len(gone), files=", ".join(gone[:3])))
    if refused:
        warn(note("files-now-refused", count=len(refused), cause=next(iter(refused.values()))))


def check_changed(connection: Connection) -> None:
    """Check the stations whose files have changed, after applying any correction to the readers or the rules."""
    _read_outdated_again(connection)
    again = files.queue_for_new_rules(connection, rules_version())
    with local_workers():
        checking.check_stations(
            connection, partial(progress.report, "Checking stations"), spread, upgrading=again > 0
        )
    if again:
        warn(note("checked-again", count=again))


def check(db: str | Path | None = None) -> Holdings:
    """Run the quality rules on every station whose files have changed."""
    with writing(database_path(db)) as connection:
        check_changed(connection)
        return Holdings(*stations.holdings(connection))


def ingest(
    paths: Paths, db: str | Path | None = None, options: Options | None = None
) -> tuple[Ingestion, Holdings]:
    """Read files, folders and zips into the database and check them. Reading a file twice changes nothing."""
    with local_workers():
        return store_files(paths, db, options), check(db)


def forget(paths: Paths, db: str | Path | None = None) -> list[str]:
    """Take files' values out again, and bring back what they had overridden. Returns the files' paths.

    A file is found by its contents, by the path it was ingested from, or by its file_id.
    """
    if not database_path(db).exists():
        raise InputError(f"There is no database at {database_path(db)}, so there is nothing to forget.")
    found: dict[str, str] = {}
    hashes_in = {
        path: [source.sha256 for source in find_sources([path], Options()) if source.sha256]
        for path in as_paths(paths)
    }
    with writing(database_path(db)) as connection:
        for path, hashes in hashes_in.items():
            matches = files.matching_files(connection, [str(path), os.path.normpath(path.absolute())], hashes)
            if not matches:
                raise InputError(
                    f"{path} is not in the database; nothing was forgotten. See the view ingested_files."
                )
            found.update(matches)
        files.forget_files(connection, list(found))
    check(db)
    return list(found.values())
