"""The plain directed graph on which routes are found.

Four things vanish here, so that no route search has to know of them. A centroid becomes two
vertices, one to leave and one to reach, so that nothing passes through it. A zone of several nodes
gets a source and a sink, joined to its nodes by arcs of no link. A shared link becomes two arcs.
And a link with listed turns ends at a vertex of its own, with an arc for each link that may follow.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array

from netdesign.model.arrays import Bools, Ints
from netdesign.model.demand import Demand
from netdesign.model.errors import NoRouteError, listing
from netdesign.model.network import Network


@dataclass(frozen=True, eq=False)
class Graph:
    """Arcs sorted by tail, over all links, whether open or not. Vertex v < nodes is node v."""

    first: Ints  # the arcs out of vertex v are first[v] : first[v + 1]
    tail: Ints
    head: Ints
    link: Ints  # -1 on an arc between a zone and one of its nodes
    turn: Ints  # the listed turn that leads into the link, or -1
    source: Ints  # by zone: the vertex where its trips start
    sink: Ints  # by zone: the vertex where its trips end

    @property
    def vertices(self) -> int:
        return len(self.first) - 1


def build_graph(network: Network) -> Graph:
    """The route-finding graph of a network."""
    links, zones, turns, count = network.links, network.zones, network.turns, len(network.nodes)
    arrival = np.arange(count)
    if not network.through_zones:
        centroids = np.flatnonzero(network.nodes.is_centroid)
        arrival[centroids] = count + np.arange(len(centroids))
        count += len(centroids)

    end = arrival[links.head]  # by link: its last vertex
    turning = np.unique(turns.from_link)
    turning = turning[end[turning] == links.head[turning]]  # nobody turns at a centroid
    end[turning] = count + np.arange(len(turning))
    count += len(turning)

    sizes = np.diff(zones.start)
    zone = np.repeat(np.arange(len(zones)), sizes)
    entering, member = _join(links.head[turning], zones.nodes)
    alone = sizes == 1
    alone[zone[member]] = False
    single, several = np.flatnonzero(alone), np.flatnonzero(~alone)
    source, sink = np.empty((2, len(zones)), dtype=np.int32)
    source[single] = zones.nodes[zones.start[single]]
    sink[single] = arrival[source[single]]
    source[several] = count + np.arange(len(several))
    sink[several] = source[several] + len(several)
    count += 2 * len(several)

    tails, heads, numbers = links.tail, end, np.arange(len(links))
    if len(back := np.flatnonzero(links.shared)):
        tails, heads = np.r_[tails, links.head[back]], np.r_[heads, arrival[links.tail[back]]]
        numbers = np.r_[numbers, back]
    arcs: list[tuple[Any, ...]] = [(tails, heads, numbers, -1)]
    if len(several):
        joined, nodes = zone[~alone[zone]], zones.nodes[~alone[zone]]
        arcs.append((source[joined], nodes, -1, -1))
        arcs.append((arrival[nodes], sink[joined], -1, -1))
        arcs.append((end[turning[entering]], sink[zone[member]], -1, -1))
    if len(turning):
        before, after = _join(links.head[turning], tails)
        rule = _listed_turn(network, turning[before], numbers[after])
        kept = ~np.append(turns.banned, False)[rule]
        arcs.append(
            (end[turning[before[kept]]], heads[after[kept]], numbers[after[kept]], rule[kept])
        )
    table = np.concatenate([np.broadcast_arrays(*part) for part in arcs], axis=1, dtype=np.int32)
    tail, head, link, turn = table.take(np.argsort(table[0], kind="stable"), axis=1)
    first = np.searchsorted(tail, np.arange(count + 1)).astype(np.int32)
    return Graph(first, tail, head, link, turn, source, sink)


def _join(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """All pairs of positions at which the two arrays hold the same value."""
    if not len(left):
        return left, left
    order = np.argsort(right, kind="stable")
    low, high = (np.searchsorted(right[order], left, side) for side in ("left", "right"))
    rows = np.repeat(np.arange(len(left)), high - low)
    return rows, order[np.arange(len(rows)) + (high - np.cumsum(high - low))[rows]]


def _listed_turn(network: Network, start: Ints, end: Ints) -> Ints:
    """For each move from a link to the next, its position in the turns, or -1."""
    turns, size, rule = network.turns, np.int64(len(network.links)), np.full(len(start), -1)
    moves, listed = _join(start * size + end, turns.from_link * size + turns.to_link)
    rule[moves] = listed
    return rule


def pairs_without_route(network: Network, usable: Bools | None = None) -> Ints:
    """Positions of the pairs whose trips have no route over the usable (by default, open) links."""
    graph, demand = build_graph(network), network.demand
    usable, routed = network.links.open if usable is None else usable, demand.routed
    missing: list[Ints] = [np.empty(0, dtype=np.int64)]
    for user_class, allowed in enumerate(network.allowed):
        pairs = np.flatnonzero(routed & (demand.user_class == user_class))
        missing += _cut_off(graph, np.append(usable & allowed, True)[graph.link], demand, pairs)
    return np.sort(np.concatenate(missing))


def _cut_off(graph: Graph, keep: Bools, demand: Demand, pairs: Ints) -> Iterator[Ints]:
    """For each origin, those of its pairs that the kept arcs do not join."""
    tail, head = graph.tail[keep], graph.head[keep]

    # Search the strongly connected components: a sound road network is little more than one.
    def adjacency(tails: Ints, heads: Ints, size: int) -> csr_array:
        return csr_array((np.ones(len(tails)), (tails, heads)), shape=(size, size))

    size, part = csgraph.connected_components(
        adjacency(tail, head, graph.vertices), connection="strong"
    )
    condensed = adjacency(part[tail], part[head], size)
    start = part[graph.source[demand.origin[pairs]]]
    order = np.argsort(start, kind="stable")
    starts, cuts = np.unique(start[order], return_index=True)
    for origin, group in zip(starts, np.split(pairs[order], cuts[1:]), strict=False):
        reached = np.zeros(size, dtype=bool)
        reached[csgraph.breadth_first_order(condensed, origin, return_predecessors=False)] = True
        yield group[~reached[part[graph.sink[demand.destination[group]]]]]


def no_route_error(network: Network, pairs: Ints) -> NoRouteError:
    """The error that names pairs with no route."""
    labels = [network.pair_label(pair) for pair in pairs[:5]] + [""] * (len(pairs) - 5)
    subject = "the pair" if len(pairs) == 1 else f"{len(pairs):,} pairs:"
    return NoRouteError(f"There is no route for {subject} {listing(labels)}.", pairs.tolist())
