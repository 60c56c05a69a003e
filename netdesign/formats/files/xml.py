"""XML, plain or packed with gzip, one element at a time. Entities are never resolved."""

import gzip
import io
import re
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from xml.parsers import expat

from netdesign.formats import limits
from netdesign.formats.files.sources import File, damaged
from netdesign.formats.files.text import decode, start_of
from netdesign.formats.options import Reading
from netdesign.model.errors import InputError

GZIP = b"\x1f\x8b"
_START = 2**15
_DEEPEST = 100
_PREAMBLE = re.compile(r"\s*(?:(?:<\?.*?\?>|<!--.*?-->)\s*)*+<(?:!DOCTYPE\s+)?([\w:]+)", re.DOTALL)


@dataclass
class Element:
    tag: str
    attributes: dict[str, str]
    row: int
    parent: "Element | None"
    parts: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.parts).strip()


def xml_start(file: File) -> str:
    """The first text of a file, unpacked if need be."""
    data = file.data[:_START]
    with suppress(zlib.error):
        data = zlib.decompressobj(31).decompress(data, _START) if data.startswith(GZIP) else data
    return start_of(File(file.name, data), _START)


def root_of(file: File) -> str:
    """The name of the outermost element; "" if the file is not XML."""
    start = xml_start(file)
    found = _PREAMBLE.match(start)
    is_marked = start.lstrip().startswith(("<?xml", "<!")) or "</" in start or "/>" in start
    return found[1].rpartition(":")[2] if found and is_marked else ""


def _unpacked(file: File) -> File:
    if not file.data.startswith(GZIP):
        return file
    most = min(limits.MAX_BYTES, max(limits.LARGE_MEMBER, limits.MAX_PACKING * len(file.data)))
    with damaged(file.name, "a gzip file"), gzip.open(io.BytesIO(file.data)) as stream:
        data = stream.read(most + 1)
    if len(data) > most:
        raise InputError(f"{file.name} unpacks to more than the limit of {most / 2**20:,.0f} MB.")
    return File(file.name, data)


def walk(file: File, reading: Reading, visit: Callable[[Element], None]) -> None:
    """Visit each element when it ends, so children come before their parent."""
    file = _unpacked(file)
    declared = re.match(rb"""\s*<\?xml[^>]{0,100}encoding=["'](?!(?i:utf))([\w-]+)""", file.data)
    text = decode(file, reading, declared[1].decode() if declared else None).lstrip()
    limits.check_limit(file.name, text.count("<") + text.count("="), 2 * limits.MAX_CELLS, "values")
    parser, path = expat.ParserCreate(), list[Element]()

    def start(tag: str, attributes: dict[str, str]) -> None:
        limits.check_limit(file.name, len(path), _DEEPEST, "levels")
        parent = path[-1] if path else None
        path.append(Element(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber, parent))

    def characters(part: str) -> None:
        if path[-1].parts or not part.isspace():
            path[-1].parts.append(part)

    def doctype(name: str, system: str | None, public: str | None, has_definitions: bool) -> None:
        if has_definitions:
            raise InputError(
                f"{file.name} defines XML entities or defaults of its own, which are never "
                "resolved. Remove the part of its DOCTYPE in square brackets."
            )

    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = start, characters
    parser.EndElementHandler = lambda tag: visit(path.pop())
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(
            f"{file.name}, row {error.lineno}: this is not valid XML "
            f"({expat.ErrorString(error.code)})."
        ) from None
