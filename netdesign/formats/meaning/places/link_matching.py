"""Finding the link that lies by a point, and runs in a direction."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from netdesign.formats.meaning.places.coordinates import DEGREES, same_system
from netdesign.model.arrays import Bools, Floats, Ints
from netdesign.model.network import Network

_METRES = 60.0  # as far as a counter's point may lie from its road
_OF_A_LINK = 0.25  # the same in a drawing, as a share of the median link
_WIDEST_ANGLE = 67.5  # degrees: "northbound" is said of roads that run nearly east
_OPPOSITE_ANGLE = 30.0
_METRES_A_DEGREE = 111_195.0


class _Pieces(NamedTuple):
    """The straight pieces of the roads, in the complex plane."""

    start: np.ndarray
    along: np.ndarray
    link: Ints


class LinkFinder:
    def __init__(self, network: Network) -> None:
        self._network = network

    @property
    def reach(self) -> str:
        return f"{_METRES:g} m" if self._network.crs else "a quarter of a link's length"

    def reverse(self, chosen: Ints) -> Ints:
        """For each link, the one between the same nodes in the other direction, or -1."""
        links = self._network.links
        ends = list(zip(links.tail.tolist(), links.head.tolist(), strict=True))
        known = {pair: link for link, pair in enumerate(ends)}
        twins: dict[int, int] = {}
        for link in np.flatnonzero(links.twin_of >= 0).tolist():
            twins |= {link: links.twin_of[link], links.twin_of[link]: link}
        found = [twins.get(link, known.get(ends[link][::-1], -1)) for link in chosen.tolist()]
        return np.array(found, dtype=np.int64)

    def faces_away(self, chosen: Ints, bearing: Floats) -> Bools:
        """Whether each link runs against a bearing. One below 0, or NaN, says nothing."""
        if not (bearing >= 0).any():
            return np.zeros(len(chosen), dtype=bool)
        links = self._network.links
        along = self._nodes[links.head[chosen]] - self._nodes[links.tail[chosen]]
        return (bearing >= 0) & (_angle(along, _heading(bearing)) > 90)

    def nearest(self, point: Floats, bearing: float) -> tuple[int, int]:
        """The nearest link in a direction (any, for NaN), and its road's other direction; or -1."""
        start, along, link = self._pieces
        offset = self._flat(point[None])[0] - start
        part = np.clip((offset * along.conj()).real / np.abs(along) ** 2, 0, 1)
        distance = np.abs(offset - part * along)
        near = np.flatnonzero(distance <= self._farthest)
        near = near[np.argsort(distance[near], kind="stable")]
        fitting = near[~(_angle(along[near], _heading(bearing)) > _WIDEST_ANGLE)]
        if not len(fitting):
            return -1, -1
        links, first = self._network.links, link[fitting[0]]
        others = link[near[_angle(along[near], -along[fitting[0]]) < _OPPOSITE_ANGLE]]
        is_twin = (links.tail[others] == links.head[first]) & (
            links.head[others] == links.tail[first]
        )
        is_alike = (links.name[others] == links.name[first]) & (others != first)
        is_alike &= links.link_type[others] == links.link_type[first]
        return int(first), int(np.r_[others[is_twin], others[is_alike], -1][0])

    def _flat(self, points: Floats) -> np.ndarray:
        """As complex numbers with north up, in metres if the coordinate system is known."""
        if not (crs := self._network.crs):
            return points[:, 0] + 1j * points[:, 1]
        east, north = same_system(points, crs, DEGREES).T
        return _METRES_A_DEGREE * (self._narrowing * east + 1j * north)

    @cached_property
    def _narrowing(self) -> float:
        nodes = self._network.nodes
        degrees = same_system(np.c_[nodes.x, nodes.y], self._network.crs, DEGREES)
        return float(np.cos(np.radians(np.fmax.reduce(degrees[:, 1]))))

    @cached_property
    def _nodes(self) -> np.ndarray:
        return self._flat(np.c_[self._network.nodes.x, self._network.nodes.y])

    @cached_property
    def _farthest(self) -> float:
        if self._network.crs or not len(self._pieces.link):
            return _METRES
        lengths = np.bincount(self._pieces.link, np.abs(self._pieces.along))
        return _OF_A_LINK * float(np.median(lengths[lengths > 0]))

    @cached_property
    def _pieces(self) -> _Pieces:
        links, nodes = self._network.links, self._network.nodes
        is_connector = nodes.is_centroid[links.tail] | nodes.is_centroid[links.head]
        is_road = links.open & ~(is_connector & (is_connector.mean() < 0.9))
        places = np.c_[nodes.x, nodes.y]
        shapes = [
            places[[tail, head]] if shape is None else shape
            for tail, head, shape in zip(links.tail, links.head, links.geometry, strict=True)
        ]
        link = np.repeat(np.arange(len(links)), list(map(len, shapes)))
        points = self._flat(np.concatenate(shapes))
        along = np.diff(points)
        kept = (link[1:] == link[:-1]) & (np.abs(along) > 0) & is_road[link[1:]]
        return _Pieces(points[:-1][kept], along[kept], link[1:][kept])


def _heading(bearing: Floats | float) -> np.ndarray:
    return np.exp(1j * np.radians(90 - np.asarray(bearing)))


def _angle(first: np.ndarray, second: np.ndarray) -> Floats:
    return np.abs(np.angle(first * np.conj(second), deg=True))
