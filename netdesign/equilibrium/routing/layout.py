"""The graph and the pairs of one time of day, in the arrays that the kernels take."""

import copy
from typing import NamedTuple

import numpy as np

from netdesign.equilibrium.routing.trees import Arcs
from netdesign.model import Demand, Network
from netdesign.model.arrays import Floats, Ints, Unsigned
from netdesign.model.graph import Graph, build_graph

_GOLDEN = 2654435769  # 2^32 over the golden ratio


class Pairs(NamedTuple):
    """The pairs that load the links, by origin. Each class at a zone is an origin.

    The zones are shuffled, so that any run of origins is spread over the whole network.
    """

    first: Ints  # origin o has the pairs first[o] : first[o + 1]
    source: Unsigned  # by origin: its vertex
    sink: Unsigned  # by pair: its destination's vertex
    row: Ints  # by pair: its position in the network's demand
    user_class: Ints  # by origin

    def part(self, begin: int, end: int) -> "Pairs":
        """Those of a run of origins, numbered from 0."""
        first, origins = self.first[begin : end + 1], slice(begin, end)
        own = slice(first[0], first[-1])
        columns = self.source[origins], self.sink[own], self.row[own], self.user_class[origins]
        return Pairs(first - first[0], *columns)


def arcs_of(graph: Graph, links: int) -> Arcs:
    columns = (graph.first, graph.tail, graph.head, np.where(graph.link < 0, links, graph.link))
    return Arcs(*(column.astype(np.uint32) for column in columns))


def pairs_of(graph: Graph, demand: Demand) -> Pairs:
    rows = np.flatnonzero(demand.routed)
    classes = int(demand.user_class.max(initial=0)) + 1
    scattered = np.arange(len(graph.source)) * _GOLDEN % 2**32
    origin = (scattered[demand.origin] * classes + demand.user_class)[rows]
    order = np.argsort(origin, kind="stable")
    rows, first = rows[order], np.flatnonzero(np.diff(origin[order], prepend=-1))
    return Pairs(
        np.append(first, len(rows)),
        graph.source[demand.origin[rows[first]]].astype(np.uint32),
        graph.sink[demand.destination[rows]].astype(np.uint32),
        rows,
        demand.user_class[rows[first]].astype(np.int64),
    )


def _keys(seed: int, size: int) -> Ints:
    """Random numbers that stay the same as more are asked for, followed by a 0."""
    return np.append(np.random.default_rng(seed).integers(-(2**63), 2**63, size), 0)


class RouteLayout:
    """What stays the same while tolls, capacities, closures and trip volumes change."""

    def __init__(self, network: Network) -> None:
        graph, self.links = build_graph(network), len(network.links)
        self._network, self.classes = network, len(network.weights.pce)
        self.arcs, self.pairs = arcs_of(graph, self.links), pairs_of(graph, network.demand)
        self.graph, self.turn = graph, graph.turn
        self.arc_key = _keys(0, self.links)[graph.link]
        if len(network.turns):
            self.arc_key += _keys(1, len(network.turns))[graph.turn]

    def part(self, begin: int, end: int) -> "RouteLayout":
        """For the routes of a run of origins."""
        part = copy.copy(self)
        part.pairs = self.pairs.part(begin, end)
        return part

    def by_arc(self, by_link: Floats) -> Floats:
        """Link values, with a row a class or one for all, as a row of arc values for each class."""
        table = np.zeros((self.classes, self.links + 1))
        table[:, :-1] = by_link
        return table.take(self.arcs.link, axis=1)

    def by_link(self, by_arc: Floats) -> Floats:
        """Each row of arc flows as link flows."""
        return np.array([np.bincount(self.arcs.link, row, self.links + 1)[:-1] for row in by_arc])

    def by_turn(self, by_arc: Floats) -> Floats:
        """Each row of arc flows as flows on the listed turns."""
        size = len(self._network.turns) + 1
        return np.array([np.bincount(self.turn + 1, row, size)[1:] for row in by_arc])

    def fixed_costs(self, network: Network, *, time: float = 1.0, toll: float = 1.0) -> Floats:
        """By class and arc, the cost that flow does not change. Infinite where it is banned.

        Tolls count `toll` times, and distance and turn penalties `time` times.
        """
        links, weights = network.links, network.weights
        cost = toll * weights.toll[:, None] * links.toll
        if weights.distance.any():
            cost += time * weights.distance[:, None] * np.nan_to_num(links.length)
        if len(network.classes) and links.banned:
            cost[~network.allowed] = np.inf
        cost = self.by_arc(cost)
        if len(network.turns):
            cost += time * np.append(network.turns.penalty, 0.0)[self.turn]
        return cost

    def fits(self, network: Network) -> bool:
        """Whether this is also that network's layout."""
        old = self._network
        tables = [
            (old.links, network.links, ("tail", "head", "shared")),
            (old.nodes, network.nodes, ("is_centroid",)),
            (old.zones, network.zones, ("start", "nodes")),
            (old.turns, network.turns, ("from_link", "to_link", "banned")),
            (old.demand, network.demand, ("origin", "destination", "user_class", "routed")),
        ]
        return (
            old.through_zones == network.through_zones
            and len(old.classes) == len(network.classes)
            and all(
                ours is theirs or _same(getattr(ours, name), getattr(theirs, name))
                for ours, theirs, names in tables
                for name in names
            )
        )

    def arcs_in(self, other: "RouteLayout") -> Ints | None:
        """Each arc's number in another layout, if all routes here are routes there."""
        if not all(map(_same, self.pairs, other.pairs)):
            return None
        ours, theirs = (
            side.arc_key + (side.arcs.tail.astype(np.int64) << 32) + side.arcs.head
            for side in (self, other)
        )
        order = np.argsort(theirs)
        found = order[np.minimum(np.searchsorted(theirs[order], ours), len(order) - 1)]
        return found.astype(np.uint32) if np.array_equal(theirs[found], ours) else None


def _same(one: np.ndarray, other: np.ndarray) -> bool:
    return one is other or np.array_equal(one, other)
