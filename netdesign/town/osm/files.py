"""Telling an extract by its content, and unpacking it within the size limits."""

import bz2
import gzip
import io
import os
import re
from pathlib import Path

from netdesign.formats.files.sources import File, damaged
from netdesign.formats.files.xml import GZIP, root_of
from netdesign.model.errors import InputError

_MB = 2**20
MAX_PACKED = 40 * _MB  # a .pbf, .gz or .bz2 file
MAX_XML = 300 * _MB  # unpacked
MAX_PBF = 120 * _MB  # unpacked
MAX_WAYS = 100_000  # roads of the classes that can be kept
HOW_TO_CUT = (
    "Cut out your town with `osmium extract --bbox WEST,SOUTH,EAST,NORTH FILE -o town.osm.pbf`, "
    "or draw its area at extract.bbbike.org."
)
_BZIP = b"BZh"
_PBF = re.compile(rb".{4}\x0a\x09OSMHeader", re.DOTALL)
_CHUNK = 16 * _MB


def is_extract(file: File) -> bool:
    named = re.search(r"\.(osm(\.gz|\.bz2)?|pbf)$", file.name.casefold())
    return bool(named or _PBF.match(file.data) or root_of(file) == "osm")


def load(path: str | os.PathLike[str]) -> File:
    """A file from the disk. One that is too large is not read."""
    name = Path(path).name
    try:
        with Path(path).open("rb") as stream:
            _check_file(name, stream.peek(16), os.fstat(stream.fileno()).st_size)
            return File(name, stream.read(MAX_XML + 1))
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}.") from None


def unpacked(file: File) -> tuple[bytes, str]:
    """The content, and its format as osmium names it."""
    name, data = file
    _check_file(name, data, len(data))
    if _PBF.match(data):
        with damaged(name, "an OpenStreetMap extract"):
            _check(f"Unpacked, {name}", _pbf_size(data), MAX_PBF)
        return data, "pbf"
    if data.startswith((GZIP, _BZIP)):
        data = _inflated(file)
    if root_of(File(name, data)) != "osm":
        raise InputError(
            f"{name} is not an OpenStreetMap extract. Give a .osm, .osm.gz, .osm.bz2 or .osm.pbf "
            "file."
        )
    return data, "osm"


def _check(subject: str, size: float, limit: int) -> None:
    if size > limit:
        raise InputError(f"{subject} is larger than the limit of {limit // _MB} MB. {HOW_TO_CUT}")


def _check_file(name: str, start: bytes, size: int) -> None:
    is_packed = start.startswith((GZIP, _BZIP)) or _PBF.match(start)
    _check(name, size, MAX_PACKED if is_packed else MAX_XML)


def _inflated(file: File) -> bytes:
    source, parts = io.BytesIO(file.data), list[bytes]()
    stream = gzip.open(source) if file.data.startswith(GZIP) else bz2.open(source)  # noqa: SIM115
    with damaged(file.name, "a packed file"), stream:
        while part := stream.read(_CHUNK):
            parts.append(part)
            size = sum(map(len, parts))
            # Unpacking is slow, so a file that is heading for twice the limit is refused at once.
            likely = size * len(file.data) / source.tell()
            _check(f"Unpacked, {file.name}", max(size, likely / 2), MAX_XML)
    return b"".join(parts)


def _pbf_size(data: bytes) -> int:
    """The sum of the unpacked sizes that the blocks declare. Osmium holds each block to its own."""
    view, at, total = memoryview(data), 0, 0
    while at < len(data) and total <= MAX_PBF:
        start = at + 4 + int.from_bytes(view[at : at + 4])
        at = start + _numbers(view[at + 4 : start])[3]
        total += _numbers(view[start:at]).get(2, at - start)
    return total


def _numbers(message: memoryview) -> dict[int, int]:
    """The fields of a protocol buffer: a number's value, or a string's length."""
    fields, at = {}, 0

    def varint() -> int:
        nonlocal at
        value = 0
        for shift in range(0, 70, 7):
            value, at = value | (message[at] & 127) << shift, at + 1
            if message[at - 1] < 128:
                break
        return value

    while at < len(message):
        key, value = varint(), varint()
        if key >> 3 in fields:
            raise ValueError("a field is repeated")
        fields[key >> 3] = value
        at += value if key & 7 == 2 else 0
    return fields
