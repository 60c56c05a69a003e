"""From whatever names a network (a sample, a folder, a zip, uploads) to a list of files.

Archives are unpacked in memory only, so no name inside one is ever used as a path.
"""

import io
import os
import zipfile
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from netdesign import bundle
from netdesign.formats import limits
from netdesign.model.errors import InputError

_DEEPEST = 2  # subfolders, and zips within zips
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")


class File(NamedTuple):
    """A file in memory, such as an upload."""

    name: str
    data: bytes

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.casefold()


@dataclass(frozen=True, eq=False)
class Entry:
    """A file that has not been read yet."""

    name: str
    size: int
    read: Callable[[], bytes]
    is_found: bool = False  # it lay in a folder or zip, and was not given by itself
    folder: str = ""  # the same for files that lie side by side
    depth: int = 0  # of that folder, below the one that was given
    is_deep: bool = False  # it lies in a subfolder on the disk

    @property
    def base(self) -> str:
        return PurePosixPath(self.name).name.casefold()

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.casefold()

    def holds(self, table: str) -> bool:
        """Whether a table's name is this file's, or that of a sheet or layer in it."""
        return table == self.name or table.startswith(f"{self.name}: ")


Source = Any  # a sample's name, a path, a (name, bytes) pair, a networkx graph, or a list of these


def sample_names() -> list[str]:
    """The names of the sample networks."""
    return sorted(path.parent.name for path in bundle.SAMPLES.glob("*/link.csv"))


@contextmanager
def damaged(name: str, kind: str) -> Iterator[None]:
    """Turn whatever another library raises on a broken file into an InputError."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{name} cannot be read as {kind}: it seems to be damaged.") from error


def is_graph(source: Source) -> bool:
    return hasattr(source, "is_multigraph")


def flatten(sources: Iterable[Source]) -> Iterator[Source]:
    """Single sources, with each upload as a File."""
    for source in sources:
        if isinstance(source, str | os.PathLike | Entry) or is_graph(source):
            yield source
        elif isinstance(source, tuple) and len(source) == 2 and isinstance(source[1], bytes):
            yield File(str(source[0]), source[1])
        elif hasattr(source, "getvalue") and hasattr(source, "name"):
            yield File(source.name, source.getvalue())
        elif isinstance(source, list | tuple | Iterator):
            yield from flatten(source)
        else:
            raise InputError(f"A network cannot be read from a {type(source).__name__}.")


class Allowance:
    """Reads files within the limits on their number and total size."""

    def __init__(self) -> None:
        self._size = self._count = 0

    def load(self, entry: Entry) -> File:
        limits.check_size(
            f"With {entry.name}, the input", self._size + entry.size, limits.MAX_BYTES
        )
        limits.check_limit("The input", self._count + 1, limits.MAX_FILES, "files or more")
        self._size, self._count = self._size + entry.size, self._count + 1
        with _readable(entry.name):
            return File(entry.name, entry.read())


@contextmanager
def _readable(name: object) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{name} cannot be opened: {error.strerror}.") from None


def list_files(sources: Iterable[Source], ignored: Container[str] = ()) -> list[Entry]:
    """The files that the sources are or hold. Only archives are opened, unless they are ignored."""
    allowance, entries = Allowance(), []

    def add(entry: Entry, nesting: int) -> None:
        if entry.name in ignored or (entry.is_found and entry.suffix != ".zip"):
            entries.append(entry)
            return
        try:
            members = _members(entry, allowance, nesting)
        except InputError as error:
            if not entry.is_found:
                raise
            members, entry = None, replace(entry, size=0, read=partial(_fail, error))
        if members is None:
            entries.append(entry)
        for member in members or ():
            add(member, nesting + 1)
        limits.check_limit("The input", len(entries), limits.MAX_LISTED, "files or more")

    for source in sources:
        if isinstance(source, Entry):
            entries.append(source)
        elif isinstance(source, File):
            add(Entry(source.name, len(source.data), partial(bytes, source.data)), 0)
        else:
            with _readable(source):
                for entry in _on_disk(_locate(source)):
                    add(entry, 0)
    return entries


def _fail(error: InputError) -> bytes:
    raise error


def _is_hidden(name: str) -> bool:
    path = PurePosixPath(name)
    return path.name.startswith((".", "~$")) or bool({"__MACOSX", ".git"} & set(path.parts))


def _on_disk(path: Path) -> list[Entry]:
    """A file, with its companions if it is a Shapefile; or the files in and below a folder."""
    if not path.is_dir():
        parts = SHAPEFILE_PARTS if path.suffix.casefold() == ".shp" else ()
        paths = [path, *(part for part in map(path.with_suffix, parts) if part.is_file())]
        return [Entry(item.name, item.stat().st_size, item.read_bytes) for item in paths]
    if (path / "network/network.json").is_file() and not (path / "link.csv").exists():
        path = path / "network"  # a folder of results
    entries: list[Entry] = []
    level = sorted(path.iterdir())
    for depth in range(_DEEPEST + 1):
        level = [item for item in level if not _is_hidden(item.name)]
        if depth and len(entries) + len(level) > limits.MAX_LISTED:
            break
        for item in filter(os.path.isfile, level):
            name, place = item.relative_to(path).as_posix(), (str(item.parent), depth, depth > 0)
            entries.append(Entry(name, item.stat().st_size, item.read_bytes, True, *place))
        folders = [item for item in level if not item.is_symlink() and item.is_dir()]
        level = [inner for item in folders if depth < _DEEPEST for inner in sorted(item.glob("*"))]
    if not entries:
        raise InputError(f"The folder {path} holds no network files.")
    return entries


def _members(entry: Entry, allowance: Allowance, nesting: int) -> list[Entry] | None:
    """The files in a zip; None for any other file, and for an office document."""
    if entry.suffix in (".csv", ".tntp", ".omx", ".xlsx", ".ver"):
        return None
    file = allowance.load(entry)
    if not file.data.startswith((b"PK\3\4", b"PK\5\6")):
        return None
    with damaged(file.name, "a zip archive"):
        archive = zipfile.ZipFile(io.BytesIO(file.data))
    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        return None
    if nesting >= _DEEPEST:
        raise InputError(f"{file.name} is a zip within a zip within a zip. Unpack it.")

    def unpack(member: zipfile.ZipInfo) -> bytes:
        check_members(file.name, [member])
        with damaged(file.name, "a zip archive"), archive.open(member) as stream:
            return stream.read(member.file_size)

    named = [(member, member.filename.replace("\\", "/")) for member in archive.infolist()]
    paths = [(m, PurePosixPath(n)) for m, n in named if n[-1:] != "/" and not _is_hidden(n)]
    clash = len({path.name for _, path in paths}) < len(paths)
    top = min((len(path.parts) for _, path in paths), default=0)
    return [
        replace(
            entry,
            name=f"{entry.name}/" * entry.is_deep + (str(path) if clash else path.name),
            size=member.file_size,
            read=partial(unpack, member),
            is_found=True,
            folder=f"{entry.folder}/{entry.name}/{path.parent}",
            depth=entry.depth + entry.is_found + len(path.parts) - top,
        )
        for member, path in paths
    ]


def check_members(name: str, members: Iterable[zipfile.ZipInfo]) -> None:
    """Refuse an archive that cannot be unpacked a piece at a time, or is packed beyond belief."""
    for member in members:
        if member.file_size > max(limits.LARGE_MEMBER, limits.MAX_PACKING * member.compress_size):
            raise InputError(
                f"{name} unpacks to {member.file_size / 2**20:,.0f} MB from a very small file; "
                f"the limit is {limits.MAX_PACKING} times the packed size."
            )
        if member.flag_bits & 1:
            raise InputError(f"{name} needs a password. Unpack it first.")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{name} uses an unusual compression. Unpack it first.")


def _locate(source: str | os.PathLike[str]) -> Path:
    """The path itself if it exists, or else the sample of that name."""
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path raises if it finds no home)
    if str(source) and path.exists():
        return path
    wanted = str(source).casefold().replace("_", "-").replace(" ", "-")
    for name in sample_names():
        if name.replace("_", "-") == wanted:
            return bundle.SAMPLES / name
    raise InputError(
        f"There is no file, folder or sample named '{source}'. "
        f"The samples are {', '.join(sample_names())}."
    )
