"""From whatever names a network (a sample, a folder, a zip, uploads) to files in memory.

Archives are unpacked in memory only, so no name inside one is ever used as a path.
"""

import io
import os
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from netdesign import bundle
from netdesign.formats import limits
from netdesign.model.errors import InputError

# What a folder or a zip often holds beside the network.
_ASIDE = frozenset(
    [
        ".md",
        ".pdf",
        ".png",
        ".jpg",
        ".jpeg",
        ".gif",
        ".svg",
        ".html",
        ".doc",
        ".docx",
        ".pptx",
        ".py",
        ".ipynb",
        ".r",
        ".exe",
        ".dll",
        ".yml",
        ".yaml",
        ".xml",
        ".qgz",
        ".qgs",
        ".qml",
        ".qmd",
        ".qix",
        ".sbn",
        ".sbx",
        ".log",
        ".ini",
        ".db",
    ]
)
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")


class File(NamedTuple):
    """A file in memory, such as an upload."""

    name: str
    data: bytes

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.casefold()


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
        if isinstance(source, str | os.PathLike) or is_graph(source):
            yield source
        elif isinstance(source, tuple) and len(source) == 2 and isinstance(source[1], bytes):
            yield File(str(source[0]), source[1])
        elif hasattr(source, "getvalue") and hasattr(source, "name"):
            yield File(source.name, source.getvalue())
        elif isinstance(source, list | tuple | Iterator):
            yield from flatten(source)
        else:
            raise InputError(f"A network cannot be read from a {type(source).__name__}.")


class Gathering:
    """Files collected within the limits on their number and total size."""

    def __init__(self) -> None:
        self.files: list[File] = []
        self.skipped: list[str] = []
        self._size = self._count = 0

    def add(self, source: File | str | os.PathLike[str]) -> None:
        if isinstance(source, File):
            self._reserve(source.name, len(source.data))
            self._take(source)
            return
        try:
            self._add_path(_locate(source))
        except OSError as error:
            raise InputError(f"{source} cannot be opened: {error.strerror}.") from None

    def _add_path(self, path: Path) -> None:
        paths = [path]
        if (path / "network/network.json").is_file() and not (path / "link.csv").exists():
            path = path / "network"  # a folder of results
        if path.is_dir():
            inside = sorted(item for item in path.iterdir() if item.is_file())
            paths = [item for item in inside if self._is_wanted(item.name)]
            if not paths:
                raise InputError(f"The folder {path} holds no network files.")
        for item in paths:
            self._reserve(item.name, item.stat().st_size)
        for item in paths:
            self._take(File(item.name, item.read_bytes()))

    def _is_wanted(self, name: str) -> bool:
        path = PurePosixPath(name)
        if path.name.startswith((".", "~$")) or "__MACOSX" in path.parts:
            return False
        if path.suffix.casefold() in _ASIDE:
            self.skipped.append(path.name)
            return False
        return True

    def _reserve(self, name: str, size: int) -> None:
        self._size, self._count = self._size + size, self._count + 1
        limits.check_size(f"With {name}, the input", self._size, limits.MAX_BYTES)
        limits.check_limit("The input", self._count, limits.MAX_FILES, "files or more")

    def _take(self, file: File, depth: int = 0) -> None:
        if not file.data.startswith((b"PK\3\4", b"PK\5\6")):
            if file not in self.files:
                self.files.append(file)
            return
        with damaged(file.name, "a zip archive"), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            names = archive.namelist()
            if "[Content_Types].xml" in names or "mimetype" in names:  # an office document
                self.files.append(file)
            elif depth > 1:
                raise InputError(f"{file.name} is a zip within a zip within a zip. Unpack it.")
            else:
                for member in self._unpack(file.name, archive):
                    self._take(member, depth + 1)

    def _unpack(self, name: str, archive: zipfile.ZipFile) -> Iterator[File]:
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir() and self._is_wanted(member.filename.replace("\\", "/"))
        ]
        check_members(name, members)
        for member in members:
            self._reserve(name, member.file_size)
        paths = [PurePosixPath(member.filename.replace("\\", "/")) for member in members]
        clash = len({path.name for path in paths}) < len(paths)
        for member, path in zip(members, paths, strict=True):
            with archive.open(member) as stream:
                yield File(str(path) if clash else path.name, stream.read(member.file_size))


def check_members(name: str, members: Iterable[zipfile.ZipInfo]) -> None:
    """Refuse an archive that cannot be unpacked a piece at a time, or is packed beyond belief."""
    for member in members:
        if member.file_size > max(limits.LARGE_MEMBER, limits.MAX_PACKING * member.compress_size):
            raise InputError(
                f"{name} unpacks to {member.file_size / 2**20:,.0f} MB from next to nothing; "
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


def gather(uploads: Iterable[File]) -> list[File]:
    """Uploads with their archives unpacked."""
    gathering = Gathering()
    for upload in uploads:
        gathering.add(upload)
    return gathering.files


def with_companions(source: Source) -> list[Source]:
    """A source; and for the path of a Shapefile, the files that belong to it."""
    if isinstance(source, File) or Path(source).suffix.casefold() != ".shp":
        return [source]
    beside = (Path(source).with_suffix(suffix) for suffix in SHAPEFILE_PARTS)
    return [source, *(path for path in beside if path.is_file())]
