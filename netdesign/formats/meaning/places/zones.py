"""Which nodes each zone holds: by the nodes' zone ids, or as a zone table places its zones."""

import re

import numpy as np

from netdesign.formats.files.ids import positions
from netdesign.formats.files.table import Table
from netdesign.formats.meaning.places.coordinates import on_sphere, same_system
from netdesign.formats.meaning.places.shapes import read_points
from netdesign.formats.options import Reading, counted
from netdesign.model.arrays import Floats
from netdesign.model.network import Nodes

Members = dict[str, list[int]]  # zone id -> positions of its nodes
_AT_OWN_NODE = 2 / 3  # with this share of zones near the node of their id, all are those nodes
_FARTHER = 10  # a node is not near if it is this many times farther than the nearest


def listed_zones(
    nodes: Nodes, node_table: Table | None, zones: Table | None, crs: str | None, reading: Reading
) -> Members:
    """The zones that the tables list; none if each zone is the node of its id.

    A zone table's own list of nodes wins. Then comes the nodes' zone_id column, in which 0 is no
    zone; and last a zone's point, which puts it at the nearest node.
    """
    members: Members = {}
    if node_table is not None:
        for node, zone in enumerate(node_table.text("zone_id", is_id=True)):
            if zone not in ("", "0", "-1"):
                members.setdefault(zone, []).append(node)
    if zones is None:
        return members
    if named := _named(nodes, zones):
        members = {} if set(zones.columns) == {"zone_id", "node_id"} else members
        ids = list(members)
        replaced = {ids[at] for at in positions(ids, list(named)).tolist() if at >= 0}
        members = named | {zone: own for zone, own in members.items() if zone not in replaced}
    return members | _placed(nodes, zones, members, crs, reading)


def _named(nodes: Nodes, table: Table) -> Members:
    """A row names one node, or several with any mark between them."""
    labels, codes = table.coded("node_id")
    ids = list(nodes.ids)
    whole = positions(ids, labels).tolist()
    parts = [
        re.findall(r"[^\s;,|\[\]()']+", label) * (at < 0)
        for label, at in zip(labels, whole, strict=True)
    ]
    found = iter(positions(ids, [part for own in parts for part in own]).tolist())
    held = [
        [at] if at >= 0 else [next(found) for _ in own]
        for at, own in zip(whole, parts, strict=True)
    ]
    is_list = "node_id" in table and len(table.header) == 2  # no row can place its zone otherwise
    is_wrong = np.array([min(own, default=-is_list) < 0 for own in held], dtype=bool)[codes]
    table.refuse(is_wrong, "node_id", "is {}, and there is no such node")
    zones = table.text("zone_id", is_id=True)
    has_nodes = np.array(list(map(bool, held)), dtype=bool)[codes]
    table.refuse((zones == "") & has_nodes, "zone_id", "is blank")
    members: Members = {}
    for zone, code in zip(zones[has_nodes], codes[has_nodes].tolist(), strict=True):
        members.setdefault(zone, []).extend(held[code])
    return members


def _placed(
    nodes: Nodes, table: Table, members: Members, crs: str | None, reading: Reading
) -> Members:
    """The zones that only their points place."""
    from scipy.spatial import KDTree

    ids = table.text("zone_id", is_id=True)
    wanted = (positions(list(members), list(ids)) < 0) & (ids != "")
    if not wanted.any() or reading.options.zones == "nodes":
        return {}
    points = same_system(_points(table, reading), table.stated.crs, crs)
    places = np.column_stack([nodes.x, nodes.y])
    if crs:
        points, places = on_sphere(points, crs), on_sphere(places, crs)
    rows = np.flatnonzero(wanted & np.isfinite(points).all(axis=1))
    known = np.flatnonzero(np.isfinite(places).all(axis=1))
    if len(rows) and len(lost := np.setdiff1d(np.flatnonzero(wanted), rows)):
        reading.note(f"{table.place(lost[0])}: {counted(len(lost), 'zone')} with no node or point.")
    if len(rows) and not len(known):
        reading.note(f"{table.name} places its zones by points, but no node has coordinates.")
    if not (len(rows) and len(known)):
        return {}
    distance, nearest = KDTree(places[known]).query(points[rows])
    own = positions(list(nodes.ids), list(ids[rows]))
    to_own = np.where(own >= 0, np.linalg.norm(places[own] - points[rows], axis=1), np.inf)
    spacing = KDTree(points[rows]).query(points[rows], k=[2])[0][:, 0]
    is_own = (to_own <= distance) | ((to_own < spacing / 2) & (to_own < _FARTHER * distance))
    is_own |= (own >= 0) & nodes.is_centroid[own]
    if (distance > np.linalg.norm(np.ptp(places[known], axis=0))).all():
        reading.note(f"{table.name} was not used to place zones: they lie far from every node.")
        return {}
    if not members and (own >= 0).all() and is_own.mean() >= _AT_OWN_NODE:
        return {}
    reading.note(f"{table.name}: {counted(len(rows), 'zone')} placed at the nearest node.")
    placed = np.where(to_own <= distance, own, known[nearest]).tolist()
    return {zone: [node] for zone, node in zip(ids[rows], placed, strict=True)}


def _points(table: Table, reading: Reading) -> Floats:
    points = np.column_stack([table.numbers("x_coord"), table.numbers("y_coord")])
    if np.isnan(points).any() and (drawn := read_points(table, reading, areas=True)) is not None:
        points = np.where(np.isnan(points), drawn, points)
    return points
