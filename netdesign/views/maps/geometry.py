"""Where a network lies on the page: flat coordinates for its nodes and the lines of its links.

Flat coordinates are Web Mercator metres. A drawing with no place on Earth is scaled to lie round
longitude and latitude 0, where those metres are true.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from netdesign.model import Network
from netdesign.model.arrays import Bools, Floats, Ints
from netdesign.views.cache import Recent
from netdesign.views.maps.placement import fill_gaps, lay_out

EARTH_RADIUS = 6_378_137.0
_DRAWING_METRES = 20_000.0
_recent: Recent["MapGeometry"] = Recent(400_000, lambda geometry: len(geometry.points) + 5000)


@dataclass(frozen=True, eq=False)
class MapGeometry:
    nodes: Floats  # NaN for a node with no link and no coordinates
    start: Ints  # link a runs through points[start[a] : start[a + 1]]
    points: Floats
    right: Floats  # at each point, the unit vector to the right of travel
    two_way: Bools  # by link: another link runs the other way along the same line
    on_earth: bool
    invented: bool  # the network has no coordinates, and these were worked out
    flatten: Callable[[Floats], Floats]  # from the network's own coordinates

    @property
    def bounds(self) -> Floats:
        """The lower left and upper right corners."""
        return np.array([self.points.min(axis=0), self.points.max(axis=0)])

    def lines(self, offset: Floats) -> Floats:
        """All points, each link's moved this far to the right of its direction."""
        return self.points + self.right * np.repeat(offset, np.diff(self.start))[:, None]

    def midway(self, points: Floats, part: float = 0.5) -> tuple[Floats, Floats]:
        """A point part of the way along each link, and the unit vector of travel there."""
        along = part * (np.diff(self.start) - 1)
        before = self.start[:-1] + along.astype(int)
        step = points[before + 1] - points[before]
        return points[before] + step * (along % 1)[:, None], _unit(step)


def to_degrees(points: Floats) -> Floats:
    x, y = points[..., 0] / EARTH_RADIUS, points[..., 1] / EARTH_RADIUS
    return np.degrees(np.stack([x, np.arctan(np.sinh(y))], axis=-1))


def geometry_of(network: Network) -> MapGeometry:
    """The network's geometry. Edits that move nothing share one."""
    links, nodes = network.links, network.nodes
    arrays = (nodes.x, nodes.y, links.tail, links.head)
    shapes = b"".join(shape.tobytes() for shape in links.geometry if shape is not None)
    key = (network.crs, hash(shapes), *(hash(array.tobytes()) for array in arrays))
    return _recent.get(key, lambda: _build(network))


def _unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.hypot(vectors[:, 0], vectors[:, 1]), 1e-12)[:, None]


def _from_earth(crs: str) -> Callable[[Floats], Floats]:
    def mercator(degrees: Floats) -> Floats:
        x, y = np.radians(degrees[:, 0]), np.radians(np.clip(degrees[:, 1], -85, 85))
        return EARTH_RADIUS * np.stack([x, np.arcsinh(np.tan(y))], axis=1)

    if crs.upper() in ("EPSG:4326", "OGC:CRS84"):
        return mercator
    from pyproj import Transformer

    transformer = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    return lambda points: mercator(np.stack(transformer.transform(*points.T), axis=1))


def _from_drawing(points: Floats) -> Callable[[Floats], Floats]:
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    return lambda more: (more - (low + high) / 2) * _DRAWING_METRES / (high - low).max()


def _build(network: Network) -> MapGeometry:
    links = network.links
    given = np.stack([network.nodes.x, network.nodes.y], axis=1)
    placed = given[np.r_[links.tail, links.head]]
    placed = placed[np.isfinite(placed).all(axis=1)]
    invented = len(placed) < len(links) or not np.ptp(placed, axis=0).any()
    given = lay_out(network) if invented else fill_gaps(network, given)
    flatten, on_earth = _from_drawing(given), False
    if network.crs and not invented:
        on_map = _from_earth(network.crs)
        if on_earth := bool(np.isfinite(on_map(placed)).all()):
            flatten = on_map
    nodes = flatten(given)

    ends = list(zip(links.tail.tolist(), links.head.tolist(), strict=True))
    twins, seen = Counter(ends), Counter[tuple[int, int]]()
    two_way = np.array([(head, tail) in twins for tail, head in ends])
    lines = list(np.stack([nodes[links.tail], nodes[links.head]], axis=1))
    shaped = [] if invented else [a for a, shape in enumerate(links.geometry) if shape is not None]
    if shaped:
        cuts = np.cumsum([len(links.geometry[link]) for link in shaped])[:-1]
        flat = np.split(flatten(np.concatenate(links.geometry[shaped].tolist())), cuts)
        for link, line in zip(shaped, flat, strict=True):
            if len(line) > 1 and np.isfinite(line).all():
                lines[link] = line
    for link, pair in enumerate(ends):
        if twins[pair] > 1 and len(lines[link]) == 2:
            rank = seen[pair] - (0 if two_way[link] else (twins[pair] - 1) / 2)
            lines[link] = _bow(lines[link], rank * min(0.3, 0.7 / twins[pair]))
            seen[pair] += 1

    start, points = np.cumsum([0, *map(len, lines)]), np.concatenate(lines)
    ahead = np.vstack([_unit(np.diff(points, axis=0)), [[0, 0]]])
    ahead[start[1:] - 1] = 0
    along = _unit(ahead + np.roll(ahead, 1, axis=0))
    right = np.stack([along[:, 1], -along[:, 0]], axis=1)
    return MapGeometry(nodes, start, points, right, two_way, on_earth, invented, flatten)


def _bow(line: Floats, bulge: float) -> Floats:
    """A straight line bent to its right, so that parallel links lie apart."""
    part = np.linspace(0, 1, 17)[:, None]
    step = line[1] - line[0]
    return line[0] + part * step + 4 * bulge * part * (1 - part) * np.array([step[1], -step[0]])
