"""The roads with their zones: the planner's own, or made from where people live and work."""

import numpy as np
import scipy

from netdesign.calibration.trip_ends import HOUSEHOLD_RATE
from netdesign.formats.options import counted
from netdesign.model import InputError, Network
from netdesign.model.arrays import Floats, Ints, Objects
from netdesign.model.checks import check_number
from netdesign.model.errors import listing
from netdesign.town.layers import MAX_ZONES, GivenZones
from netdesign.town.roads.network import Roads
from netdesign.town.zones import connectors
from netdesign.town.zones.activity import SOURCES, Activity, estimate_activity
from netdesign.town.zones.clusters import centres, cluster
from netdesign.town.zones.connectors import Zone
from netdesign.town.zones.external import external_zones

_REACH = 2000.0  # metres from a road, beyond which a home or a zone is not of this town
_ZONE_SIZE = 500  # households and jobs
_FEWEST, _MOST = 20, 150  # zones, unless the planner says or the roads are too few
_NODES_A_ZONE = 4


def add_zones(
    roads: Roads,
    *,
    given: GivenZones | None = None,
    count: int | None = None,
    households: float | None = None,
) -> Network:
    """`count` is the number of zones to make. `households` scales the estimates to that total."""
    if count is not None and not 2 <= count <= MAX_ZONES:
        raise InputError(f"The number of zones must be from 2 to {MAX_ZONES:,}; it is {count:,}.")
    if households is not None:
        check_number("The number of households", households, positive=True)
    network, plane = roads.network, roads.extract.plane
    places = plane.metres(np.column_stack([network.nodes.x, network.nodes.y]))
    zones, notes = list[Zone](), list[str]()
    if len(roads.access_nodes):
        zones, notes = _internal_zones(roads, places, given, count, households)
    local_trips = sum(
        np.fmax(zone.totals.get("production", 0.0), HOUSEHOLD_RATE * zone.totals["households"])
        for zone in zones
    )
    if given and zones and not local_trips:
        raise InputError(
            f"The zone totals of {given.name} are all 0, so there are no trips to make. Give some "
            "zones households or a production, or leave those columns out to have them estimated."
        )
    outside = external_zones(roads, places, local_trips, {zone.id for zone in zones})
    if len(zones) + len(outside) < 2 or (given and not zones):
        raise InputError(
            f"{roads.extract.name} has too few roads for zones. It needs streets other than "
            "motorways, on which a car can go and come back."
        )
    if outside:
        notes.append(
            f"{counted(len(outside), 'external zone')}, where main roads leave the area. Their "
            "traffic is a guess from the road's class and capacity: replace it with counts."
        )
    network = connectors.with_zones(network, zones + outside, plane)
    return network.replace(notes=(*network.notes, *notes))


def _internal_zones(
    roads: Roads,
    node_places: Floats,
    given: GivenZones | None,
    count: int | None,
    households: float | None,
) -> tuple[list[Zone], list[str]]:
    import shapely

    access, plane, notes = roads.access_nodes, roads.extract.plane, list[str]()
    places = node_places[access]
    activity = _activity(roads, places, households)
    # All the homes make as many trips as all the jobs draw, so the two weigh alike.
    size = (activity.amounts / np.maximum(activity.amounts.sum(axis=0), 1e-9)).sum(axis=1)
    nearest = scipy.spatial.KDTree(places).query(activity.places)[1]
    weights = np.bincount(nearest, size, len(places)).astype(float) + 1e-9
    if given is None:
        usual = min(
            int(np.clip(activity.amounts.sum() / _ZONE_SIZE, _FEWEST, _MOST)),
            len(places) // _NODES_A_ZONE,
        )
        of_node = cluster(places, weights, count or max(2, usual))
        of_activity, middles = of_node[nearest], centres(places, weights, of_node)
        ids, stated = [str(zone + 1) for zone in range(len(middles))], {}
    else:
        given, notes = _near(given, roads)
        shapes = shapely.transform(given.shapes, plane.metres)
        of_node, of_activity = _zone_of(shapes, places), _zone_of(shapes, activity.places)
        middles = centres(activity.places, size, of_activity, len(shapes) + 1)[:-1]
        drawn = np.isnan(middles[:, 0]) | (shapely.area(shapes) == 0)
        middles[drawn] = shapely.get_coordinates(shapely.point_on_surface(shapes[drawn]))
        ids, stated = list(given.ids), given.totals

    totals, is_guessed = dict(stated), False
    has_trip_ends = ~np.isnan(stated.get("production", np.full(len(ids), np.nan)))
    for name, amounts in zip(("households", "jobs"), activity.amounts.T, strict=True):
        guess = np.round(np.bincount(of_activity, amounts, len(ids) + 1)[:-1], 1)
        blank = np.isnan(own := stated.get(name, np.full(len(ids), np.nan)))
        totals[name] = np.where(blank, guess, own)
        is_guessed |= bool((blank & ~has_trip_ends).any())
    if is_guessed:
        notes.append(_estimate_note(activity, totals, is_partial=bool(stated)))

    appeals, zones = connectors.appeal(roads.network)[access], []
    for at, (name, middle) in enumerate(zip(ids, middles, strict=True)):
        chosen = connectors.choose(places, weights, appeals, middle, np.flatnonzero(of_node == at))
        nodes = access[chosen].tolist()
        zones.append(Zone(name, middle, nodes, nodes, {k: v[at] for k, v in totals.items()}))
    return zones, notes


def _road_points(roads: Roads) -> "scipy.spatial.KDTree":
    return scipy.spatial.KDTree(
        roads.extract.plane.metres(np.concatenate(roads.network.links.geometry.tolist()))
    )


def _activity(roads: Roads, access: Floats, households: float | None) -> Activity:
    """That within the boundary and in reach of the roads."""
    import shapely

    activity = estimate_activity(roads.extract)
    kept = _road_points(roads).query(activity.places)[0] <= _REACH
    if roads.boundary is not None:
        kept &= shapely.intersects_xy(roads.boundary, roads.extract.plane.degrees(activity.places))
    places, amounts, source = (column[kept] for column in activity)
    if not amounts[:, 0].any():  # there is no street that anyone is likely to live on
        places, amounts = np.r_[places, access], np.r_[amounts, np.ones(access.shape)]
        source = np.r_[source, np.full(len(access), SOURCES.index("streets"))]
    scale = households / amounts[:, 0].sum() if households else 1.0
    return Activity(places, scale * amounts, source)


def _near(given: GivenZones, roads: Roads) -> tuple[GivenZones, list[str]]:
    """The zones that are in reach of the roads, and a note on the others."""
    import shapely

    shapes = shapely.transform(given.shapes, roads.extract.plane.metres)
    streets = shapely.STRtree(shapely.points(_road_points(roads).data))
    near = np.isin(np.arange(len(shapes)), streets.query_nearest(shapes, _REACH)[0])
    far = f"more than {_REACH / 1000:g} km from the roads"
    if not near.any():
        raise InputError(
            f"Every zone of {given.name} lies {far} of {roads.extract.name}. Check that they are "
            "of one place, and that longitude comes before latitude."
        )
    totals = {name: values[near] for name, values in given.totals.items()}
    note = f"{given.name}: left out zone {listing(list(given.ids[~near]))}, {far}."
    kept = GivenZones(given.name, given.ids[near], given.shapes[near], totals)
    return kept, [] if near.all() else [note]


def _zone_of(shapes: Objects, places: Floats) -> Ints:
    """The polygon that holds each place, or else the nearest point; len(shapes) for none."""
    import shapely

    zone, points = np.full(len(places), len(shapes)), np.flatnonzero(shapely.area(shapes) == 0)
    if len(points):
        zone = points[
            scipy.spatial.KDTree(shapely.get_coordinates(shapes[points])).query(places)[1]
        ]
    areas, inside = shapely.STRtree(shapely.points(places)).query(shapes, "intersects")
    zone[inside] = areas
    return zone


def _estimate_note(activity: Activity, totals: dict[str, Floats], *, is_partial: bool) -> str:
    size = activity.amounts.sum(axis=1)
    shares = np.round(100 * np.bincount(activity.source, size, len(SOURCES)) / size.sum())
    parts = [f"{name} ({share:g} %)" for name, share in zip(SOURCES, shares, strict=True) if share]
    which = "The totals missing from your zones" if is_partial else "They"
    return (
        f"The zones hold {totals['households'].sum():,.0f} households and "
        f"{totals['jobs'].sum():,.0f} jobs. {which} are estimated from {listing(parts)}."
    )
