"""Ways cut at their junctions into pieces, one for each direction that cars may take."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

from netdesign.model.arrays import Bools, Floats
from netdesign.town.osm import tags
from netdesign.town.osm.extract import Extract, Way
from netdesign.town.plane import steps

ROUNDABOUT_SPEED = 30.0  # km/h at most
DESTINATION_SPEED = 15.0  # where only local traffic may drive, so that through traffic keeps off
_DETOUR_METRES = 1000.0


class Style(NamedTuple):
    """What is the same all along a link."""

    highway: str
    name: str
    lanes: float | None  # None where the tags do not say
    speed: float | None
    top_speed: float
    is_one_way: bool
    is_motorway: bool  # or like one: nobody's drive opens onto it

    @property
    def road_class(self) -> str:
        return self.highway.removesuffix("_link")


@dataclass(eq=False, slots=True)
class Piece:
    id: str
    way: int
    tail: int  # OpenStreetMap's node ids
    head: int
    points: Floats
    metres: float
    style: Style
    signals: list[tuple[float, bool]]  # the metres from the tail, and whether it faces both ways


class End(NamedTuple):
    """A place where a road comes into the area, or leaves it."""

    node: int
    enters: bool
    style: Style


def by_node(pieces: Iterable[Piece], end: str) -> defaultdict[int, list[Piece]]:
    """The pieces that have each node as their "tail", or as their "head"."""
    found = defaultdict(list)
    for piece in pieces:
        found[getattr(piece, end)].append(piece)
    return found


def cut_ways(
    extract: Extract, classes: Sequence[str], boundary: Any
) -> tuple[list[Piece], list[End]]:
    """The pieces, and the ends at which the extract or the boundary cuts a way off."""
    ways = [w for w in extract.ways if tags.road_class(w.tags) in classes]
    ways = [_without_repeats(way) for way in ways if tags.directions(way.tags)]
    uses = Counter(node for way in ways for node in way.nodes)
    uses.update(node for restriction in extract.restrictions for node in restriction.via_nodes)
    walls = {node for node, tagged in extract.node_tags.items() if tags.blocks(tagged)}
    pieces: list[Piece] = []
    ends: list[End] = []
    for way in ways:
        inside = np.isfinite(way.points[:, 0])
        if boundary is not None:
            inside = _inside(way, boundary)
        styles = {direction: _style(way, direction) for direction in tags.directions(way.tags)}
        for cut in np.flatnonzero(inside[1:] != inside[:-1]):
            node, inward = way.nodes[cut + inside[cut + 1]], tags.DIRECTIONS[int(inside[cut])]
            ends += [End(node, direction == inward, style) for direction, style in styles.items()]
        usable = inside & [node not in walls for node in way.nodes]
        along = np.append(0.0, np.nan_to_num(steps(way.points)).cumsum())
        for number, (first, last) in enumerate(_spans(way, usable, uses), start=1):
            for direction, style in styles.items():
                is_forward = direction == "forward"
                at = np.arange(first, last + 1)[:: 1 if is_forward else -1]
                nodes, metres = [way.nodes[i] for i in at], np.abs(along[at] - along[at[0]])
                signals = [
                    (float(metres[i]), len(facing) > 1)
                    for i, node in enumerate(nodes)
                    if i and node in extract.node_tags
                    if direction in (facing := tags.signal_directions(extract.node_tags[node]))
                ]
                name = f"w{way.id}_{number}{'' if is_forward else 'r'}"
                shape = way.points[at], float(metres[-1])
                pieces.append(Piece(name, way.id, nodes[0], nodes[-1], *shape, style, signals))
    return pieces, ends


def _without_repeats(way: Way) -> Way:
    kept = [0, *(at + 1 for at, (a, b) in enumerate(pairwise(way.nodes)) if a != b)]
    return way._replace(nodes=[way.nodes[at] for at in kept], points=way.points[kept])


def _inside(way: Way, boundary: Any) -> Bools:
    """A way that steps over the boundary and soon comes back does not leave the area."""
    import shapely

    inside, metres = shapely.intersects_xy(boundary, *way.points.T), steps(way.points)
    for before, after in pairwise(np.flatnonzero(inside)):
        if after > before + 1 and metres[before:after].sum() < _DETOUR_METRES:
            inside[before:after] = True
    return inside


def _spans(way: Way, usable: Bools, uses: Counter[int]) -> Iterator[tuple[int, int]]:
    """The first and last position of each piece. No piece ends where it starts."""
    for is_usable, group in groupby(range(len(usable)), usable.__getitem__):
        run = list(group) if is_usable else []
        cuts = [at for at in run if at in (run[0], run[-1]) or uses[way.nodes[at]] > 1]
        for first, last in pairwise(cuts):
            middle = [(first + last) // 2] * (way.nodes[first] == way.nodes[last])
            yield from pairwise([first, *middle, last])


def _style(way: Way, direction: str) -> Style:
    tagged, top_speed = way.tags, np.inf
    if tags.access(tagged, direction) == "destination":
        top_speed = DESTINATION_SPEED
    elif tags.is_roundabout(tagged):
        top_speed = ROUNDABOUT_SPEED
    return Style(
        tagged["highway"],
        tags.name(tagged),
        tags.lanes(tagged, direction),
        tags.speed(tagged, direction),
        top_speed,
        len(tags.directions(tagged)) == 1,
        tags.road_class(tagged) == "motorway" or tagged.get("motorroad") == "yes",
    )
