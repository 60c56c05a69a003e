"""Reading GeoPackages and Shapefiles, and turning any GIS layer into link and node tables."""

import codecs
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from netdesign.formats import limits
from netdesign.formats.files.format import Beside, Format
from netdesign.formats.files.sources import SHAPEFILE_PARTS, File, damaged
from netdesign.formats.files.stated import Stated
from netdesign.formats.files.table import Table, text_column
from netdesign.formats.files.text import guess_encoding
from netdesign.formats.meaning.places.coordinates import crs_name
from netdesign.formats.options import Reading
from netdesign.model.errors import InputError

_SHAPEFILE_START = b"\0\0\x27\x0a"
_GEOPACKAGE_IDS = (b"GPKG", b"GP10", b"GP11")


def _is_geopackage(file: File) -> bool:
    return file.data.startswith(b"SQLite") and file.data[68:72] in _GEOPACKAGE_IDS


def _read_geopackage(file: File, beside: Beside, reading: Reading) -> list[Table]:
    return read_layers(file, "a GeoPackage", {".gpkg": file.data}, reading)


def _read_shapefile(file: File, beside: Beside, reading: Reading) -> list[Table]:
    if not file.data.startswith(_SHAPEFILE_START):
        raise InputError(f"{file.name} is neither a GeoPackage nor a Shapefile.")
    parts = {".shp": file.data}
    parts |= {suffix: part.data for suffix in SHAPEFILE_PARTS if (part := beside(suffix))}
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise InputError(f"{file.name} needs its {' and '.join(missing)} beside it. Zip them all.")
    return read_layers(file, "a Shapefile", parts, reading)


def read_layers(file: File, kind: str, parts: dict[str, bytes], reading: Reading) -> list[Table]:
    """The tables in a file. `parts` holds it and then its companions, by their endings.

    GDAL picks a driver by content and some drivers open other files, so it is handed only a copy,
    under a name of ours, of a file that begins as its format does.
    """
    import pyogrio

    if ".dbf" in parts and (page := _code_page(file.name, parts, reading)):
        parts = parts | {".cpg": page.encode()}
    with (
        tempfile.TemporaryDirectory() as folder,
        damaged(file.name, kind),
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("ignore")
        for suffix, data in parts.items():
            (Path(folder) / f"layer{suffix}").write_bytes(data)
        path = Path(folder) / f"layer{next(iter(parts))}"
        layers = [name for name, _ in pyogrio.list_layers(path) if name != "layer_styles"]
        limits.check_limit(file.name, len(layers), limits.MAX_FILES, "layers")
        names = [file.name if ".dbf" in parts else f"{file.name}: {layer}" for layer in layers]
        tables = [_layer(name, path, layer) for name, layer in zip(names, layers, strict=True)]
        return [part for table in tables for part in by_shape(table)]


def _code_page(name: str, parts: dict[str, bytes], reading: Reading) -> str:
    """The encoding of a DBF table, as GDAL names it; "" if the files state it."""
    table, chosen = parts[".dbf"], reading.options.encoding
    text = File(name, table[int.from_bytes(table[8:10], "little") :])
    is_stated = ".cpg" in parts or table[29:30] not in (b"\0", b"\x57")  # none, or "the system's"
    if text.data.isascii() or (is_stated and not chosen):
        return ""
    if chosen:
        reading.settle("encoding", chosen, "")
    try:
        text.data.decode()
    except UnicodeError:
        chosen = chosen or guess_encoding(text, reading)
    try:
        return codecs.lookup(chosen or "utf-8").name.upper().replace("_", "-")
    except LookupError:
        raise InputError(f"'{chosen}' is not a known text encoding.") from None


def _layer(name: str, path: Path, layer: str) -> Table:
    import pyogrio
    import shapely

    info = pyogrio.read_info(path, layer=layer)
    if info["driver"] not in ("GPKG", "ESRI Shapefile"):
        raise InputError(f"{name} is neither a GeoPackage nor a Shapefile.")
    most = limits.MAX_LINKS if info["geometry_type"] else limits.MAX_PAIRS
    limits.check_limit(name, info["features"], most, "features")
    limits.check_limit(name, info["features"] * len(info["fields"]), limits.MAX_CELLS, "cells")
    meta, keys, shapes, fields = pyogrio.raw.read(
        path, layer=layer, force_2d=True, return_fids=True
    )
    header, cells = list(meta["fields"]), [text_column(values.tolist()) for values in fields]
    if info.get("fid_column") and info["fid_column"] not in ("fid", *header):
        header, cells = [*header, info["fid_column"]], [*cells, text_column(keys.tolist())]
    table = Table(name, header, cells, np.arange(1, len(keys) + 1), row_word="feature")
    if shapes is not None:
        table.shapes = shapely.from_wkb(shapes, on_invalid="ignore")
        table.stated = Stated(crs=meta["crs"] and crs_name(meta["crs"]))
    return table


def by_shape(table: Table) -> Iterator[Table]:
    """A layer's lines as a link table and its points as a node table. Areas are of no use."""
    import shapely

    if table.shapes is None or shapely.is_missing(table.shapes).all():
        table.shapes = None
        yield table
        return
    dimension = shapely.get_dimensions(table.shapes)
    dimension[dimension < 0] = 1 if (dimension == 1).any() else dimension.max()
    present = np.unique(dimension).tolist()
    for size in present:
        part = table.keep(dimension == size)
        if len(present) > 1:
            part.name = f"{table.name}: {('points', 'lines', 'areas')[size]}"
        part.likely = ("nodes", "links", "ignore")[size]
        yield part


GEOPACKAGE = Format("GeoPackage", _is_geopackage, _read_geopackage)
SHAPEFILE = Format("Shapefile", lambda file: file.suffix == ".shp", _read_shapefile)
