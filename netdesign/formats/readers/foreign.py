"""Formats that are known and cannot be read. Each is named, with the way to export from it."""

import re

from netdesign.formats.files.format import Beside, Format
from netdesign.formats.files.sources import File
from netdesign.formats.files.table import Table
from netdesign.formats.files.text import is_text
from netdesign.formats.files.xml import GZIP, root_of
from netdesign.formats.options import Reading
from netdesign.model.errors import InputError

_OSM = "an OpenStreetMap extract. Upload it by itself, or make a network with `netdesign build`"
_SUMO = (
    "a file of SUMO. Convert its network with "
    "`netconvert --sumo-net-file FILE --matsim-output network.xml`, and give trips as a table or "
    "as a $O or $V matrix"
)
_PLANS = "a file of MATSim's plans. Count its car trips by origin and destination in a table"
_CUBE_NETWORK = (
    "a binary network of Cube. Export its links and nodes from Cube as DBF tables or Shapefiles"
)
_CUBE_MATRIX = "a binary matrix of Cube. Export it from Cube as OMX, DBF or CSV"
_TRANSCAD_NETWORK = (
    "a binary file of TransCAD. Export its line and node layers from TransCAD as Shapefiles, and "
    "its tables as CSV"
)
_TRANSCAD_MATRIX = "a binary matrix, probably of TransCAD. Export it as OMX or CSV"
_VISUM = (
    "a version file of Visum. In Visum, save the network as a .net file, and the matrix as OMX or "
    "in the text format $V or $O"
)
_VISUM_MATRIX = "demand in another format of Visum. Save the matrix as $V or $O text, or as OMX"
_EMME = (
    "a binary file of Emme. In Emme, export the base network as a transaction file, and the matrix "
    "as OMX or as a transaction file"
)
_AEQUILIBRAE = "a matrix in AequilibraE's own format. Export it from AequilibraE as OMX"
_PACKED = "packed with gzip. Unpack it first"

_BY_ROOT = {
    "osm": _OSM,
    **dict.fromkeys(["net", "edges", "nodes", "routes", "sumoConfiguration"], _SUMO),
    **dict.fromkeys(["population", "plans"], _PLANS),
}
_BY_START = {
    rb".{4}\x0a\x09OSMHeader": _OSM,
    rb"\xb2\xf1\xd4\xc4": _EMME,
    rb".{0,2}\$B[IKL]|\$[ES][MNR]*(;D\d+)?\s": _VISUM_MATRIX,
    rb".{0,3}\$VISION.*;Demand;": _VISUM_MATRIX,
    rb".{0,8}NET PGM=": _CUBE_NETWORK,
    rb".{0,8}MAT PGM=": _CUBE_MATRIX,
    rb"PK.{28}VersionHeader": _VISUM,
}
_BY_ENDING = {  # of a file that is not text
    ".net": f"{_CUBE_NETWORK}. If it is TransCAD's, export the line layer that it was made from",
    ".mat": _CUBE_MATRIX,
    ".mtx": _TRANSCAD_MATRIX,
    ".ver": _VISUM,
    ".aem": _AEQUILIBRAE,
    ".o5m": _OSM,
    **dict.fromkeys([".dbd", ".cdf", ".bin"], _TRANSCAD_NETWORK),
    **dict.fromkeys([".emx", ".emxd", ".mdf", "emmebank", "emme2ban"], _EMME),
}


def _what(file: File) -> str:
    name, start = file.name.casefold(), file.data[:1000]
    found = [what for mark, what in _BY_START.items() if re.match(mark, start, re.DOTALL)]
    found.append(_BY_ROOT.get(root_of(file), ""))
    found.append(_OSM if ".osm." in name and not is_text(file.data) else "")
    found.append(_EMME if name.endswith(".emp") else "")
    if not is_text(file.data):
        found += [what for ending, what in _BY_ENDING.items() if name.endswith(ending)]
    found.append(_PACKED if start.startswith(GZIP) and not root_of(file) else "")
    return next(filter(None, found), "")


def _read(file: File, beside: Beside, reading: Reading) -> list[Table]:
    raise InputError(f"{file.name} is {_what(file)}.")


FORMAT = Format("", lambda file: bool(_what(file)), _read)
OTHER_XML = Format("", lambda file: bool(root_of(file)), lambda file, beside, reading: [])
