"""The shapes of links and the points of nodes, from WKT cells or from a GIS layer."""

import numpy as np

from netdesign.formats.files.ids import positions
from netdesign.formats.files.numbers import format_number
from netdesign.formats.files.table import Table
from netdesign.formats.options import Reading, counted
from netdesign.model.arrays import Bools, Floats, Objects

FARTHEST = 1e15  # no coordinate is larger
_POINT, _LINE, _MULTIPOINT, _MULTILINE = 0, 1, 4, 5  # shapely's type ids


def read_geometries(table: Table, reading: Reading) -> Objects | None:
    """Each row's shapely geometry or None; None if the table has none at all."""
    if table.shapes is not None:
        return table.shapes
    texts = table.text("geometry")
    if not (given := texts != "").any():
        return None
    import shapely

    plain = [text.rpartition(";")[2] if _is_simple(text) else None for text in texts]
    geometries = shapely.from_wkt(np.array(plain, dtype=object), on_invalid="ignore")
    if len(wrong := np.flatnonzero(given & shapely.is_missing(geometries))):
        reading.note(
            f"{table.place(wrong[0])}: the geometry is not a WKT point or line "
            f"({counted(len(wrong), 'row')} in all), so it was not used."
        )
    return geometries


def _is_simple(text: str) -> bool:
    start = text.rpartition(";")[2].lstrip()[:5].upper()
    return start in ("POINT", "LINES", "POLYG", "MULTI") and "CURVE" not in text[:30].upper()


def _only(geometries: Objects, wanted: Bools) -> Objects:
    return np.where(wanted, geometries, np.array(None))


def read_points(table: Table, reading: Reading, *, areas: bool = False) -> Floats | None:
    """Each row's x and y from its point, or also its area's centre; NaN where it has none."""
    if (geometries := read_geometries(table, reading)) is None:
        return None
    import shapely

    if areas:
        geometries = shapely.centroid(geometries)
    is_point = np.isin(shapely.get_type_id(geometries), (_POINT, _MULTIPOINT))
    points = shapely.bounds(_only(geometries, is_point))[:, :2]
    return np.where(np.abs(points) < FARTHEST, points, np.nan)


def read_lines(table: Table, library: Table | None, reading: Reading) -> Objects:
    """Each row's shape as an array of points, or None. `library` is GMNS's geometry table."""
    lines = _lines(read_geometries(table, reading), len(table))
    if library is not None and "geometry_id" in table:
        labels, codes = table.coded("geometry_id")
        found = positions(list(library.text("geometry_id", is_id=True)), labels)[codes]
        shelved = _lines(read_geometries(library, reading), len(library))
        for row in np.flatnonzero(found >= 0):
            lines[row] = shelved[found[row]] if lines[row] is None else lines[row]
    return lines


def _lines(geometries: Objects | None, size: int) -> Objects:
    lines = np.full(size, None, dtype=object)
    if geometries is None:
        return lines
    import shapely

    kinds = shapely.get_type_id(geometries)
    geometries = _only(geometries, np.isin(kinds, (_LINE, _MULTILINE)))
    is_multi = (kinds == _MULTILINE) & np.isfinite(shapely.length(geometries))
    geometries[is_multi] = shapely.line_merge(geometries[is_multi], directed=True)
    points, owner = shapely.get_coordinates(geometries, return_index=True)
    points.flags.writeable = False
    cuts = np.searchsorted(owner, np.arange(size + 1))
    is_sound = np.diff(cuts) > 1
    is_sound[owner[~(np.abs(points) < FARTHEST).all(axis=1)]] = False
    for row in np.flatnonzero(is_sound):
        lines[row] = points[cuts[row] : cuts[row + 1]]
    return lines


def line_ends(lines: Objects) -> Floats:
    """For each shape its first and last point, as an array (links, 2, 2); NaN without a shape."""
    ends = np.full((len(lines), 2, 2), np.nan)
    for row, line in enumerate(lines):
        if line is not None:
            ends[row, 0], ends[row, 1] = line[0], line[-1]
    return ends


def reverse_some(lines: Objects, wanted: Bools) -> Objects:
    """The shapes, with some of them turned round."""
    turned = lines.copy()
    for row in np.flatnonzero(wanted):
        if lines[row] is not None:
            turned[row] = lines[row][::-1]
    return turned


def line_text(points: Floats | None) -> str:
    """A shape as WKT that reads back exactly."""
    if points is None:
        return ""
    pairs = (" ".join(map(format_number, point)) for point in np.asarray(points).tolist())
    return f"LINESTRING ({', '.join(pairs)})"
