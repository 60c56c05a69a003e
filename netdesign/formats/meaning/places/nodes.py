"""The nodes of a network, the ends of each row of its link table, and where they all lie."""

from dataclasses import dataclass

import numpy as np

from netdesign.formats import limits
from netdesign.formats.files.ids import in_order, positions
from netdesign.formats.files.table import Table
from netdesign.formats.meaning.places.coordinates import same_system
from netdesign.formats.meaning.places.shapes import (
    FARTHEST,
    line_ends,
    read_lines,
    read_points,
    reverse_some,
)
from netdesign.formats.options import Reading, counted
from netdesign.model.arrays import Bools, Floats, Ints, Objects
from netdesign.model.errors import listing

_SNAP = 1e-7  # of the network's extent: line ends that agree this closely are one node


@dataclass(eq=False)
class Topology:
    """Node columns, which start with the rows of the node table, and columns by link row."""

    ids: list[str]
    points: Floats
    is_centroid: Bools
    tail: Ints
    head: Ints
    lines: Objects


def unique_ids(table: Table, name: str) -> Objects:
    """A column of ids in which none is blank or repeated."""
    ids = table.text(name, is_id=True)
    table.refuse(ids == "", name, "is blank")
    if len(set(ids)) < len(ids):
        first: dict[str, int] = {}
        repeated = np.array([first.setdefault(text, row) != row for row, text in enumerate(ids)])
        table.refuse(repeated, name, "{} is there twice")
    return ids


def read_topology(
    links: Table, nodes: Table | None, shapes: Table | None, exact: bool, reading: Reading
) -> Topology:
    """Join the link table to the node table. `exact` takes the shapes as they are written."""
    lines = read_lines(links, shapes, reading)
    ids, points, is_centroid = _listed_nodes(nodes, reading)
    if nodes is not None:
        points = same_system(points, nodes.stated.crs, links.stated.crs)
    listed = len(ids)
    if "from_node_id" in links:
        tail, head = _named_ends(links, ids, sort=not listed)
    else:
        tail, head, points = _drawn_ends(links, lines, ids, points, reading)
    if nodes is not None and len(ids) > listed and "from_node_id" in links:
        first = np.flatnonzero(np.maximum(tail, head) >= listed)[0]
        reading.note(
            f"{links.place(first)}: the links use {counted(len(ids) - listed, 'node')} that "
            f"{nodes.name} does not list ({listing(ids[listed:])})."
        )
    points = np.pad(points, ((0, len(ids) - len(points)), (0, 0)), constant_values=np.nan)
    topology = Topology(ids, points, np.pad(is_centroid, (0, len(ids) - listed)), tail, head, lines)
    if not exact:
        _fit_shapes(topology, links)
    if first_through := links.stated.first_through_node:
        topology.is_centroid |= [_number(text) < first_through for text in ids]
    return topology


def _number(text: str) -> float:
    return float(text) if text.isdecimal() else np.inf


def _listed_nodes(nodes: Table | None, reading: Reading) -> tuple[list[str], Floats, Bools]:
    if nodes is None:
        return [], np.empty((0, 2)), np.empty(0, dtype=bool)
    limits.check_limit(nodes.name, len(nodes), limits.MAX_LINKS, "nodes")
    points = np.column_stack([nodes.numbers("x_coord"), nodes.numbers("y_coord")])
    for axis, name in enumerate(("x_coord", "y_coord")):
        nodes.refuse(np.abs(points[:, axis]) > FARTHEST, name, "is {}, which is no coordinate")
    if (np.isnan(points).any() or nodes.shapes is not None) and (
        drawn := read_points(nodes, reading)
    ) is not None:
        use_drawn = np.isfinite(drawn) if nodes.shapes is not None else np.isnan(points)
        points = np.where(use_drawn & np.isfinite(drawn), drawn, points)
    labels, codes = nodes.coded("node_type")
    by_type = np.array([label.casefold() == "centroid" for label in labels], dtype=bool)[codes]
    flags = nodes.flags("is_centroid")
    return (
        list(unique_ids(nodes, "node_id")),
        points,
        np.where(np.isnan(flags), by_type, flags == 1),
    )


def _named_ends(links: Table, ids: list[str], *, sort: bool) -> tuple[Ints, Ints]:
    """The positions of each row's end nodes. Nodes that `ids` lacks are added to it."""
    ends = []
    for name in ("from_node_id", "to_node_id"):
        labels, codes = links.coded(name)
        links.refuse(np.array([not label for label in labels], dtype=bool)[codes], name, "is blank")
        found = positions(ids, labels)
        if (found < 0).any():
            ids += in_order(label for label, at in zip(labels, found, strict=True) if at < 0)
            found = np.where(found < 0, positions(ids, labels), found)
        ends.append(found[codes])
    if not sort:
        return ends[0], ends[1]
    ordered = in_order(ids)
    moved = positions(ordered, ids)
    ids[:] = ordered
    return moved[ends[0]], moved[ends[1]]


def _drawn_ends(
    links: Table, lines: Objects, ids: list[str], points: Floats, reading: Reading
) -> tuple[Ints, Ints, Floats]:
    """Ends for lines that name no nodes: the listed node at that place, or else a new one."""
    from scipy.spatial import KDTree

    ends = line_ends(lines).reshape(-1, 2)
    links.refuse(np.isnan(ends[::2, 0]), "geometry", "is missing, and no nodes are named")
    placed = np.flatnonzero(np.isfinite(points).all(axis=1))
    places = np.concatenate([points[placed], ends])
    reach = _SNAP * max(float(np.ptp(ends, axis=0).max()), 1e-9)
    distinct, first = np.unique(places, axis=0, return_index=True)
    near = KDTree(distinct).query(ends, k=8, distance_upper_bound=reach)[1]
    owner = np.append(first, len(places))[near].min(axis=1)
    new = np.unique(owner[owner >= len(placed)])
    node = np.zeros(len(places), dtype=np.int64)
    node[: len(placed)], node[new] = placed, len(ids) + np.arange(len(new))
    start = int(max((n for n in map(_number, ids) if n < 1e15), default=0)) + 1
    ids += [str(start + count) for count in range(len(new))]
    reading.note(
        f"{links.name} names no end nodes, so lines were joined where their ends meet, "
        f"with {counted(len(new), 'new node')}."
    )
    return node[owner[::2]], node[owner[1::2]], np.concatenate([points, places[new]])


def _fit_shapes(topology: Topology, links: Table) -> None:
    """Turn each shape to run from tail to head, and place unplaced nodes at the shapes' ends."""
    ends = line_ends(topology.lines)
    if np.isnan(ends).all():
        return
    nodes = np.stack([topology.points[topology.tail], topology.points[topology.head]], axis=1)
    along, against = (np.abs(shape - nodes).sum(axis=(1, 2)) for shape in (ends, ends[:, ::-1]))
    flagged = links.text("dir_flag", is_id=True) == "-1"
    turn = np.where(np.isnan(along), flagged, against < along)
    topology.lines = reverse_some(topology.lines, turn)
    ends[turn] = ends[turn, ::-1]
    for side, node in enumerate((topology.tail, topology.head)):
        wanted = np.isnan(topology.points[node, 0]) & ~np.isnan(ends[:, side, 0])
        topology.points[node[wanted]] = ends[wanted, side]
