"""Walking files, folders and zips. Nothing is unpacked to disk, and one bad file stops no other."""

import gzip
import hashlib
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path, PurePath

from climate_db.errors import InputError
from climate_db.readers import limits
from climate_db.readers.options import Options
from climate_db.readers.station_list import LIST_NAMES, ListRow, names_on, read_list
from climate_db.readers.tables.load import ZIP_MAGIC

_FOLDERS_ABOVE = 3  # where the stations.csv of a file named directly may be
_GZIP_MAGIC = b"\x1f\x8b"
_ARCHIVE_MAGIC = (*ZIP_MAGIC, _GZIP_MAGIC)
_OFFICE_PARTS = {"[Content_Types].xml", "mimetype", "xl/workbook.xml"}
_ARCHIVE_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)


@dataclass(frozen=True)
class Source:
    """One file, on disk or inside a zip, with what the user said about it."""

    label: str
    path: PurePath  # absolute; a zip counts as a folder
    options: Options = field(default_factory=Options)
    named: bool = False  # given directly, rather than found in a folder or a zip
    rows: tuple[ListRow, ...] = ()  # of the station lists, the closest match first
    unzipped: bytes | None = field(default=None, repr=False)
    problem: str = ""  # why it cannot be opened
    beside_epw: bool = False  # an EPW file of the same name is read with it

    @property
    def nbytes(self) -> int:
        """What it holds in memory."""
        return len(self.unzipped or b"")

    def data(self) -> bytes:
        if self.problem:
            raise InputError(self.problem)
        if self.unzipped is not None:
            return self.unzipped
        try:
            limits.check_size(Path(self.path).stat().st_size)
            return Path(self.path).read_bytes()
        except OSError as error:
            raise InputError(_cannot_open(error)) from error

    @cached_property
    def sha256(self) -> str | None:
        try:
            if self.unzipped is not None or self.problem:
                return hashlib.sha256(self.data()).hexdigest()
            with Path(self.path).open("rb") as file:  # a raster may be larger than the memory
                return hashlib.file_digest(file, "sha256").hexdigest()
        except (InputError, OSError):
            return None

    @property
    def settings(self) -> str:
        """Changes whenever the same bytes might be read another way."""
        options = replace(self.options, stations_csv=None)
        given = [f"{name}={value}" for name, value in vars(options).items() if value not in (None, ())]
        return "; ".join([*given, *(repr(replace(row, file="*" if row.file else "")) for row in self.rows)])


@dataclass(frozen=True)
class _List:
    folder: PurePath
    rows: tuple[ListRow, ...]
    given: bool = False  # with --stations, so it may lie anywhere

    @cached_property
    def _by_name(self) -> dict[str | None, list[int]]:
        """So that thousands of files are not each tried against thousands of rows."""
        found: dict[str | None, list[int]] = {}
        for index, row in enumerate(self.rows):
            found.setdefault(row.exact_name, []).append(index)
        return found

    def rows_for(self, path: PurePath) -> list[ListRow]:
        # A member of a zip also answers to the name that it would have if unzipped in place.
        paths = [path, PurePath(*(part for part in path.parts if not part.lower().endswith(".zip")))]
        tails = [p.relative_to(self.folder).parts for p in paths if p.is_relative_to(self.folder)]
        near = sorted(
            index for name in (None, *names_on(path.parts)) for index in self._by_name.get(name, ())
        )
        rows = [self.rows[index] for index in near if any(map(self.rows[index].fits, tails))]
        if self.given and not rows:
            rows = [row for row in self.rows if self._fits_elsewhere(row, path, inside=bool(tails))]
        return sorted(rows, key=lambda row: -len(row.file.replace("*", "")))

    def _fits_elsewhere(self, row: ListRow, path: PurePath, inside: bool) -> bool:
        written = row.file.replace("\\", "/")
        if written.startswith("..") or PurePath(written).is_absolute():
            return replace(row, file=os.path.normpath(self.folder / written)).fits(
                path.parts[path.root == "/" :]
            )
        return not inside and any(row.fits(path.parts[start:]) for start in range(1, len(path.parts)))


@dataclass
class _Budget:
    """What one zip, with the zips inside it, may still unpack."""

    size_bytes: int = field(default_factory=lambda: limits.UNZIPPED_MB * limits.MEGABYTE)
    members: int = field(default_factory=lambda: limits.ZIP_MEMBERS)

    def spend(self, size_bytes: int, members: int) -> None:
        if size_bytes > self.size_bytes or members > self.members:
            raise InputError(
                f"it unzips to more than the limit of {limits.UNZIPPED_MB} MB or {limits.ZIP_MEMBERS:,} files. "
                "Unzip it yourself, and give the folder"
            )
        self.size_bytes -= size_bytes
        self.members -= members


def find_sources(paths: Sequence[Path], options: Options) -> Iterator[Source]:
    """Every file under the paths, in a stable order. A file's faults are raised when it is read."""
    given = []
    if options.stations_csv is not None:
        given = [replace(_list_at(_absolute(Path(options.stations_csv))), given=True)]
    seen: set[str] = set()
    lists_in = cache(_lists_in)  # a wildcard can name thousands of files in one folder
    for path in map(Path, paths):
        above = [] if _is_folder(path) else list(_absolute(path).parents)[: _FOLDERS_ABOVE + 1]
        lists = [*given, *(found for folder in above for found in lists_in(folder))]
        yield from _walk(path, options, lists, seen, named=True)


def sources_in(name: str, data: bytes, row: ListRow) -> Iterator[Source]:
    """The files in some bytes, as if they were saved under `name` beside a stations.csv with that row."""
    source = Source(name, PurePath(name), named=True, unzipped=data)
    return _opened(source, [_List(PurePath(), (row,))], _Budget(), 0)


def _walk(path: Path, options: Options, lists: list[_List], seen: set[str], named: bool) -> Iterator[Source]:
    if (real := os.path.realpath(path)) in seen:  # given twice, or a link that loops
        return
    seen.add(real)
    source = Source(_printable(str(path)), _absolute(path), options, named)
    try:
        if path.is_dir():
            children = sorted(child for child in path.iterdir() if not _is_litter(child.name))
            lists = _nearer(lists, _lists_in(_absolute(path)))
        else:
            if path.exists() and not path.is_file():
                raise OSError("it is not a regular file")
            packed, children = _starts_with(path, _ARCHIVE_MAGIC), None
    except OSError as error:
        yield replace(source, problem=_cannot_open(error))
        return
    if children is not None:
        years = _epw_stems(children)
        for child in children:
            found = _walk(child, options, lists, seen, named=False)
            yield from (_in_bundle(each, years) for each in found) if years else found
    elif packed:
        yield from _unpack(source, lists, _Budget(), 1)
    else:
        yield _listed(source, lists)


def _unpack(source: Source, lists: list[_List], budget: _Budget, depth: int) -> Iterator[Source]:
    archive = None
    try:
        # A zip on disk is read member by member: an atlas's can be larger than the limit for one file.
        on_disk = source.unzipped is None and _starts_with(Path(source.path), ZIP_MAGIC)
        data = b"" if on_disk else source.data()
        if on_disk or data.startswith(ZIP_MAGIC):
            archive = zipfile.ZipFile(source.path if on_disk else io.BytesIO(data))
        if archive and _OFFICE_PARTS.intersection(archive.namelist()):
            yield _listed(source, lists)
        elif depth > limits.ZIP_DEPTH:
            raise InputError(
                f"zips are nested deeper than the limit of {limits.ZIP_DEPTH}. Unzip it yourself"
            )
        elif archive:
            yield from _members(archive, source, lists, budget, depth)
        else:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.FILE_MB * limits.MEGABYTE + 1)
            limits.check_size(len(data), "the part unzipped so far")
            budget.spend(len(data), 1)
            yield from _opened(replace(source, unzipped=data), lists, budget, depth)
    except _ARCHIVE_ERRORS as error:
        yield replace(source, problem=_cannot_unzip(error))
    finally:
        if archive:
            archive.close()


def _starts_with(path: Path, signatures: tuple[bytes, ...]) -> bool:
    with path.open("rb") as file:
        return file.read(4).startswith(signatures)


def _members(
    archive: zipfile.ZipFile, source: Source, lists: list[_List], budget: _Budget, depth: int
) -> Iterator[Source]:
    budget.spend(sum(info.file_size for info in archive.infolist()), len(archive.infolist()))
    members = []
    for info in sorted(archive.infolist(), key=lambda info: info.filename):
        parts = [part for part in info.filename.replace("\\", "/").split("/") if part not in ("", ".", "..")]
        if parts and not info.is_dir() and not any(map(_is_litter, parts)):
            label = "/".join([source.label, *parts])
            members.append((info, Source(label, source.path.joinpath(*parts), source.options)))
    if not members:
        raise InputError("the zip is empty. Download it again")

    def unzip(info: zipfile.ZipInfo, member: Source) -> Source:
        try:
            limits.check_size(info.file_size, "unzipped, it")
            with archive.open(info) as file:
                return replace(member, unzipped=file.read(info.file_size + 1))
        except _ARCHIVE_ERRORS as error:
            return replace(member, problem=_cannot_unzip(error))

    inside = [
        _list_of(unzip(info, member)) for info, member in members if member.path.name.lower() in LIST_NAMES
    ]
    lists = _nearer(lists, sorted(inside, key=lambda found: -len(found.folder.parts)))
    years = _epw_stems([member.path for _, member in members])
    for info, member in members:
        yield from _opened(unzip(info, _in_bundle(member, years)), lists, budget, depth)


def _epw_stems(paths: Sequence[PurePath]) -> set[str]:
    return {str(_absolute(Path(path)))[:-4] for path in paths if path.suffix.lower() == ".epw"}


def _in_bundle(source: Source, epw_stems: set[str]) -> Source:
    stem = str(_absolute(Path(source.path))).removesuffix(source.path.suffix)
    return replace(source, beside_epw=True) if stem in epw_stems else source


def _opened(source: Source, lists: list[_List], budget: _Budget, depth: int) -> Iterator[Source]:
    if source.unzipped and source.unzipped.startswith(_ARCHIVE_MAGIC):
        yield from _unpack(source, lists, budget, depth + 1)
    else:
        yield _listed(source, lists)


def _listed(source: Source, lists: list[_List]) -> Source:
    by_glob = next((rows for found in lists if (rows := found.rows_for(source.path))), [])
    over = (found for found in lists if found.given or source.path.is_relative_to(found.folder))
    by_name = [row for found in over for row in found.rows if not row.file and (row.station or row.name)]
    return replace(source, rows=(*by_glob, *by_name))


def _nearer(lists: list[_List], found: list[_List]) -> list[_List]:
    return sorted([*found, *lists], key=lambda each: not each.given)


def _lists_in(folder: Path) -> list[_List]:
    try:
        return [_list_at(path) for path in sorted(folder.iterdir()) if path.name.lower() in LIST_NAMES]
    except OSError:
        return []


def _list_at(path: Path) -> _List:
    return _list_of(Source(_printable(str(path)), path))


def _list_of(source: Source) -> _List:
    try:
        return _List(source.path.parent, read_list(source.data(), source.label))
    except InputError as error:
        return _List(
            source.path.parent, (ListRow(file="**", problem=f"{source.label} cannot be used: {error}"),)
        )


def _is_folder(path: Path) -> bool:
    with suppress(OSError):
        return path.is_dir()
    return False


def _absolute(path: Path) -> Path:
    """Links are not followed: a list's globs speak of the names that the user sees."""
    return Path(os.path.normpath(path.absolute()))


def _printable(text: str) -> str:
    return text.encode(errors="replace").decode()


def _is_litter(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"


def _cannot_open(error: OSError) -> str:
    if isinstance(error, FileNotFoundError):
        return "there is no such file or folder. Check the path"
    return f"it cannot be opened ({error.strerror or error}). Close it in other programs, and check its permissions"


def _cannot_unzip(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, RuntimeError):
        return "the zip has a password, or a rare kind of compression. Unzip it yourself, and give the folder"
    return f"the zip or workbook is damaged or cut short ({error}). Download or save it again"
