"""A DBF table by itself, as Cube and TransCAD export links, nodes and trips."""

import struct

from netdesign.formats.files.format import Beside, Format
from netdesign.formats.files.sources import File
from netdesign.formats.files.table import Table
from netdesign.formats.options import Reading
from netdesign.formats.readers.layers import read_layers
from netdesign.model.errors import InputError

_VERSIONS = b"\x03\x04\x30\x31\x83\x8b\xf5"


def _is_dbf(file: File) -> bool:
    head = file.data[:44]
    is_shaped = len(head) == 44 and head[0] in _VERSIONS and head[12:14] == b"\0\0"
    return is_shaped and (file.suffix == ".dbf" or head[43] in b"CNFLD")


def _read(file: File, beside: Beside, reading: Reading) -> list[Table]:
    rows, start, width = struct.unpack_from("<IHH", file.data, 4)
    if len(file.data) < start + rows * width:
        raise InputError(f"{file.name} announces {rows:,} rows, and is cut short.")
    parts = {".dbf": file.data} | ({".cpg": page.data} if (page := beside(".cpg")) else {})
    tables = read_layers(file, "a DBF table", parts, reading)
    for table in tables:
        table.row_word = "row"
    return tables


FORMAT = Format("DBF", _is_dbf, _read)
