"""Where main roads leave the area."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from netdesign.model.arrays import Floats
from netdesign.town.osm.extract import Extract
from netdesign.town.osm.tags import MAIN_CLASSES
from netdesign.town.plane import Plane
from netdesign.town.roads.pieces import End, Piece, by_node

# How near to the edge a dead end is taken to be cut off, as a share of the area's width.
_NEAR = 0.1  # for a large road, and for a one-way road, since those seldom really end
_AT = 0.01  # for the others; their edge is that of the paths too, as a path may go on
_PAIR_METRES = 300.0  # between the ends of two carriageways
_NAMED_PAIR_METRES = 3000.0  # if they are of one motorway, or have one name


def main_ends(extract: Extract, pieces: Sequence[Piece], cut: Sequence[End]) -> list[End]:
    """The ends that are known to be cut off, and the dead ends that seem to be.

    Many tools cut an extract at the ends of ways, and leave no trace of what went on from there.
    """
    import shapely

    lines, known = [way.points for way in extract.ways], {end.node for end in cut}
    inland = {
        True: _inland(extract, lines, _NEAR),
        False: _inland(extract, lines + extract.path_ends, _AT),
    }
    arriving, leaving = by_node(pieces, "head"), by_node(pieces, "tail")
    ends = [end for end in cut if end.style.road_class in MAIN_CLASSES]
    for piece in (piece for piece in pieces if piece.style.road_class in MAIN_CLASSES):
        for node, at, enters in (piece.tail, 0, True), (piece.head, -1, False):
            tagged = extract.node_tags.get(node, {})
            if node in known or "noexit" in tagged or tagged.get("highway") == "turning_circle":
                continue
            inward, outward = arriving[node], leaving[node]
            is_one_way = not (inward and outward)
            if not is_one_way and not (
                len(inward) == len(outward) == 1 and inward[0].tail == outward[0].head
            ):
                continue
            area = inland[is_one_way or piece.style.road_class in MAIN_CLASSES[:3]]
            is_inland = shapely.contains_xy(area, *extract.plane.metres(piece.points[at]))
            if not is_inland or piece.style.highway == "motorway":
                ends.append(End(node, enters, piece.style))
    return ends


def _inland(extract: Extract, lines: list[Floats], margin: float) -> Any:
    """What the lines cover of the extract's box, less a margin, in metres."""
    import shapely

    points = np.concatenate(lines)
    points = extract.plane.metres(points[np.isfinite(points[:, 0])])
    hull = shapely.convex_hull(shapely.linestrings(points[[0, *range(len(points))]]))
    if extract.box is not None:
        hull &= shapely.box(*extract.plane.metres(np.reshape(extract.box, (2, 2))).ravel())
    return hull.buffer(-margin * np.sqrt(hull.area))


def gather(ends: Sequence[End], pieces: Sequence[Piece], plane: Plane) -> list[list[End]]:
    """The ends by road. The two carriageways of a divided road are one road."""
    at_node: dict[int, list[End]] = {}
    for end in ends:
        at_node.setdefault(end.node, []).append(end)
    places, inward = {}, {}
    for piece in sorted(pieces, key=lambda piece: piece.style.road_class in MAIN_CLASSES):
        for node, at in (piece.tail, [0, -1]), (piece.head, [-1, 0]):
            if node in at_node:
                places[node], other = plane.metres(piece.points[at])
                inward[node] = other - places[node]
    at_node = {node: group for node, group in at_node.items() if node in places}
    entries = [group[0] for group in at_node.values() if all(end.enters for end in group)]
    exits = [group[0] for group in at_node.values() if not any(end.enters for end in group)]
    pairs = []
    for entry, leaver in ((a, b) for a in entries for b in exits):
        ours, theirs = entry.style, leaver.style
        is_same = (ours.is_motorway and theirs.is_motorway) or "" != ours.name == theirs.name
        apart = float(np.hypot(*(places[entry.node] - places[leaver.node])))
        is_near = apart <= (_NAMED_PAIR_METRES if is_same else _PAIR_METRES)
        is_beside = inward[entry.node] @ inward[leaver.node] > 0  # and not across the area
        if is_near and is_beside and ours.road_class == theirs.road_class:
            pairs.append((apart, entry.node, leaver.node))
    paired: set[int] = set()
    for _, entry_node, exit_node in sorted(pairs):
        if paired.isdisjoint((entry_node, exit_node)):
            paired |= {entry_node, exit_node}
            at_node[entry_node] += at_node.pop(exit_node)
    return list(at_node.values())
