"""Households and jobs, estimated from buildings, or land use, or the length of streets.

Mapping is uneven, so each square of a grid is judged alone. Land use stands in for buildings as
far as those seem to be missing, and streets stand in for land use.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from netdesign.model.arrays import Floats, Objects
from netdesign.town.osm import tags
from netdesign.town.osm.extract import Extract, Site
from netdesign.town.osm.tags import Tags
from netdesign.town.plane import Plane

SOURCES = ("buildings", "land use", "streets")
_SQUARE = 500.0  # metres
_MAPPED = 0.3  # buildings that hold this share of the other estimate are taken to be all there are
_SPACING = 60.0  # metres between the points that stand for land or a street
_MOST_POINTS = 2500  # for one piece of land

# Each pair is households and jobs. A hectare of land has:
_LAND = {
    "residential": (20.0, 4.0),
    "commercial": (2.0, 100.0),
    "retail": (2.0, 80.0),
    "industrial": (0.0, 30.0),
}
# A kilometre of street has:
_STREET = {
    "residential": (40.0, 12.0),
    "living_street": (40.0, 12.0),
    "tertiary": (15.0, 25.0),
    "secondary": (8.0, 25.0),
    "primary": (8.0, 25.0),
    "unclassified": (8.0, 8.0),
    "road": (8.0, 8.0),
}
# A thousand square metres of floor have:
_FLOOR = {
    "residential": (7.0, 0.0),
    "commercial": (0.0, 25.0),
    "retail": (0.0, 20.0),
    "industrial": (0.0, 8.0),
    "mixed": (5.0, 4.0),
    "empty": (0.0, 0.0),
}
_BUILDINGS = {
    "residential": "residential house detached semidetached_house terrace apartments bungalow "
    "dormitory farm static_caravan",
    "commercial": "commercial office government public civic hospital",
    "retail": "retail supermarket kiosk hotel school kindergarten college university",
    "industrial": "industrial warehouse factory manufacture hangar train_station transportation",
    "empty": "no roof garage garages carport parking shed hut barn stable cowshed farm_auxiliary "
    "greenhouse ruins construction service church chapel cathedral mosque temple synagogue",
}
_USE = {building: use for use, names in _BUILDINGS.items() for building in names.split()}
_SMALLEST = 30.0  # square metres; a building of no stated kind that is smaller is a shed


class Activity(NamedTuple):
    places: Floats  # in metres
    amounts: Floats  # by place: households and jobs
    source: np.ndarray  # by place: a position in SOURCES


def estimate_activity(extract: Extract) -> Activity:
    import shapely

    plane, sites = extract.plane, extract.sites
    built = [site for site in sites if "building" in site.tags]
    land = [s for s in sites if "building" not in s.tags and s.tags["landuse"] in _LAND]
    areas, uses = _shapes(land, plane), [site.tags["landuse"] for site in land]
    tree = shapely.STRtree(areas)
    parts = [_buildings(built, plane, tree, uses), _land(areas, uses), _streets(extract, tree)]
    places, amounts = (np.concatenate(column) for column in zip(*parts, strict=True))
    source = np.repeat(np.arange(len(parts)), [len(part[0]) for part in parts])

    corner = places.min(axis=0, initial=np.inf)
    square = np.unique(np.floor((places - corner) / _SQUARE) @ [1, 1j], return_inverse=True)[1]
    size = amounts.sum(axis=1)
    mapped, expected = (np.bincount(square, size * of)[square] for of in (source == 0, source > 0))
    missing = np.maximum(0.0, 1 - mapped / np.maximum(_MAPPED * expected, 1e-9))
    amounts = amounts * np.where(source == 0, 1.0, missing)[:, None]
    kept = amounts.any(axis=1)
    return Activity(places[kept], amounts[kept], source[kept])


def _shapes(sites: Sequence[Site], plane: Plane) -> Objects:
    """In metres. Where the extract cuts an outline, the part that it holds is closed."""
    import shapely

    shapes = np.full(len(sites), shapely.Polygon(), dtype=object)
    for at, site in enumerate(sites):
        lines = [plane.metres(line[np.isfinite(line[:, 0])]) for line in site.outlines]
        if len(lines) == 1 and len(lines[0]) > 3:
            shapes[at] = shapely.polygons(lines[0])
        elif lines := [line for line in lines if len(line) > 1]:
            shapes[at] = shapely.build_area(shapely.MultiLineString(lines))
    return shapes


def _buildings(
    sites: Sequence[Site], plane: Plane, land: Any, land_uses: Sequence[str]
) -> tuple[Floats, Floats]:
    import shapely

    shapes = _shapes(sites, plane)
    whole = np.flatnonzero(shapely.area(shapes) > 0)
    centres, ground = shapely.centroid(shapes[whole]), shapely.area(shapes[whole])
    stands_on = {at: land_uses[area] for at, area in land.query(centres, "intersects").T.tolist()}
    amounts = np.empty((len(whole), 2))
    for at, (site, area) in enumerate(zip(whole.tolist(), ground.tolist(), strict=True)):
        tagged = sites[site].tags
        use = _use(tagged, area) or stands_on.get(at, "mixed")
        floor = area * _storeys(tagged, use) / 1000
        amounts[at] = _FLOOR[use][0] * floor, _FLOOR[use][1] * floor
    return shapely.get_coordinates(centres), amounts


def _use(tagged: Tags, ground: float) -> str:
    if use := _USE.get(tagged["building"]):
        return use
    if ground < _SMALLEST:
        return "empty"
    return "commercial" if "office" in tagged else "retail" if "shop" in tagged else ""


def _storeys(tagged: Tags, use: str) -> float:
    height = tags.number(tagged.get("height", "").removesuffix("m")) or 0.0
    usual = 4.0 if tagged["building"] == "apartments" else 1.0 if use == "industrial" else 1.5
    return min(tags.number(tagged.get("building:levels")) or height // 3 or usual, 100.0)


def _land(areas: Objects, uses: Sequence[str]) -> tuple[Floats, Floats]:
    import shapely

    places, amounts = [np.empty((0, 2))], [np.empty((0, 2))]
    for area, use in zip(areas, uses, strict=True):
        if not area.area:
            continue
        low, high = np.reshape(area.bounds, (2, 2))
        step = max(_SPACING, (high - low).max() / np.sqrt(_MOST_POINTS))
        grid = np.mgrid[low[0] : high[0] : step, low[1] : high[1] : step].reshape(2, -1) + step / 2
        points = grid.T[shapely.contains_xy(area, *grid)]
        places.append(points if len(points) else shapely.get_coordinates(area.centroid))
        hectares = area.area / 1e4 / len(places[-1])
        amounts.append(np.tile(np.multiply(_LAND[use], hectares), (len(places[-1]), 1)))
    return np.concatenate(places), np.concatenate(amounts)


def _streets(extract: Extract, land: Any) -> tuple[Floats, Floats]:
    """Those outside the land that has a use."""
    import shapely

    ways = [way for way in extract.ways if way.tags["highway"] in _STREET]
    ways = [way for way in ways if way.tags.get("tunnel", "no") == "no"]
    if not ways:
        return np.empty((0, 2)), np.empty((0, 2))
    start = extract.plane.metres(np.concatenate([way.points[:-1] for way in ways]))
    step = extract.plane.metres(np.concatenate([way.points[1:] for way in ways])) - start
    rates = np.array([_STREET[way.tags["highway"]] for way in ways])
    rates = np.repeat(rates, [len(way.points) - 1 for way in ways], axis=0)
    metres = np.nan_to_num(np.hypot(*step.T))
    parts = np.minimum(np.ceil(metres / _SPACING), 20).astype(int)
    of = np.repeat(np.arange(len(parts)), parts)
    along = (np.arange(len(of)) - (np.cumsum(parts) - parts)[of] + 0.5) / parts[of]
    places = start[of] + step[of] * along[:, None]
    amounts = rates[of] * (metres[of] / parts[of] / 1000)[:, None]
    amounts[land.query(shapely.points(places), "intersects")[0]] = 0.0
    return places, amounts
