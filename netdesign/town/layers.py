"""The planner's own boundary and zones, from any GIS layer or table that can be read."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from netdesign.formats.choosing.shelf import Shelf
from netdesign.formats.files.sources import Source, flatten
from netdesign.formats.files.table import Table
from netdesign.formats.meaning.columns import match_columns
from netdesign.formats.meaning.places.coordinates import DEGREES, same_system, within_degrees
from netdesign.formats.meaning.places.shapes import read_geometries
from netdesign.formats.options import Reading, ReadOptions
from netdesign.model import InputError
from netdesign.model.arrays import Floats, Objects
from netdesign.model.errors import listing
from netdesign.model.network import ZONE_TOTALS

MAX_ZONES = 1000


class GivenZones(NamedTuple):
    name: str
    ids: Objects
    shapes: Objects  # shapely areas or points, in degrees
    totals: dict[str, Floats]  # NaN where blank


def box(corners: Sequence[float]) -> Any:
    """A boundary from its west, south, east and north."""
    import shapely

    low, high = np.array(corners[:2]), np.array(corners[2:])
    if len(corners) != 4 or not (low < high).all() or not within_degrees(np.array([low, high])):
        raise InputError(
            "A box is WEST,SOUTH,EAST,NORTH in degrees, such as 7.40,43.72,7.44,43.76."
        )
    return shapely.box(*corners)


def read_boundary(source: Source) -> Any:
    """All the areas of a layer as one, in degrees."""
    import shapely

    table, shapes = _layer(source)
    if not (area := shapely.union_all(shapes[shapely.area(shapes) > 0])).area:
        raise InputError(f"{table.name} has no polygon to take as the boundary.")
    shapely.prepare(area)
    return area


def read_zones(source: Source) -> GivenZones:
    """Polygons or points. Without a zone_id column they are numbered from 1."""
    import shapely

    table, shapes = _layer(source)
    if len(table) > MAX_ZONES:
        raise InputError(f"{table.name} has {len(table):,} zones; the limit is {MAX_ZONES:,}.")
    is_sound = (shapely.area(shapes) > 0) | (shapely.get_num_coordinates(shapes) == 1)
    if not is_sound.all():
        raise table.error((int(row), "no polygon or point") for row in np.flatnonzero(~is_sound))
    ids = np.array([str(row + 1) for row in range(len(table))], dtype=object)
    if "zone_id" in table:
        ids, first = table.text("zone_id", is_id=True), dict[str, int]()
        table.refuse(ids == "", "zone_id", "is blank")
        repeats = np.array([first.setdefault(name, row) != row for row, name in enumerate(ids)])
        table.refuse(repeats, "zone_id", "is {}, like an earlier zone's")
    totals = {name: table.numbers(name) for name in ZONE_TOTALS if name in table}
    for name, values in totals.items():
        table.refuse((values < 0) | np.isinf(values), name, "is {}, and must be finite, 0 or more")
    return GivenZones(table.name, ids, shapes, totals)


def _layer(source: Source) -> tuple[Table, Objects]:
    """The one table that has shapes, with those in degrees."""
    import shapely

    shelf, found = Shelf(list(flatten([source])), ReadOptions()), []
    for opened in map(shelf.open, shelf.entries):
        if opened.error and not opened.entry.is_found:
            raise opened.error
        for table in opened.tables:
            table.columns = match_columns(table.header, "zones")
            shapes = read_geometries(table, Reading())
            if shapes is None and "x_coord" in table and "y_coord" in table:
                points = np.column_stack([table.numbers("x_coord"), table.numbers("y_coord")])
                shapes = shapely.points(points)
                shapes[~np.isfinite(points).all(axis=1)] = None
            found += [] if shapes is None or not len(table) else [(table, shapes)]
    if not found:
        raise InputError(
            f"{listing([entry.name for entry in shelf.entries])} has no polygons or points. Give "
            "GeoJSON, a GeoPackage, a Shapefile, or a table with longitude and latitude."
        )
    if len(found) > 1:
        raise InputError(f"Give one layer alone, not {listing([t.name for t, _ in found])}.")
    table, shapes = found[0]
    shapes = shapely.transform(shapes, lambda xy: same_system(xy, table.stated.crs, DEGREES))
    if not within_degrees(np.nan_to_num(shapely.get_coordinates(shapes), nan=np.inf)):
        raise InputError(
            f"{table.name} is not in longitude and latitude, and names no coordinate system that "
            "fits. Save it in WGS 84."
        )
    return table, shapely.make_valid(shapes)
