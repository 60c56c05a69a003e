"""The plain directed graph on which routes are found.

Three things vanish here, so that no route search has to know of them. A centroid becomes two
vertices, one to leave and one to reach, so that nothing passes through it. A zone of several nodes
gets a source and a sink, joined to its nodes by arcs of no link. A shared link becomes two arcs.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph, csr_array

from netdesign.model.arrays import Bools, Ints
from netdesign.model.errors import NoRouteError, listing
from netdesign.model.network import Network


@dataclass(frozen=True, eq=False)
class Graph:
    """Arcs sorted by tail, over all links, whether open or not. Vertex v < nodes is node v."""

    first: Ints  # the arcs out of vertex v are first[v] : first[v + 1]
    tail: Ints
    head: Ints
    link: Ints  # -1 on an arc between a zone and one of its nodes
    source: Ints  # by zone: the vertex where its trips start
    sink: Ints  # by zone: the vertex where its trips end

    @property
    def vertices(self) -> int:
        return len(self.first) - 1


def build_graph(network: Network) -> Graph:
    """The route-finding graph of a network."""
    links, zones, count = network.links, network.zones, len(network.nodes)
    arrival = np.arange(count)
    if not network.through_zones:
        centroids = np.flatnonzero(network.nodes.is_centroid)
        arrival[centroids] = count + np.arange(len(centroids))
        count += len(centroids)

    sizes = np.diff(zones.start)
    single, several = np.flatnonzero(sizes == 1), np.flatnonzero(sizes != 1)
    source, sink = np.empty((2, len(zones)), dtype=np.int32)
    source[single] = zones.nodes[zones.start[single]]
    sink[single] = arrival[source[single]]
    source[several] = count + np.arange(len(several))
    sink[several] = source[several] + len(several)
    count += 2 * len(several)

    zone = np.repeat(np.arange(len(zones)), sizes)
    zone, member = zone[sizes[zone] > 1], zones.nodes[sizes[zone] > 1]
    back = np.flatnonzero(links.shared)
    tail = np.concatenate([links.tail, links.head[back], source[zone], arrival[member]])
    head = np.concatenate([arrival[links.head], arrival[links.tail[back]], member, sink[zone]])
    link = np.concatenate([np.arange(len(links)), back, np.full(2 * len(zone), -1)])
    order = np.argsort(tail, kind="stable")
    first: Ints = np.searchsorted(tail[order], np.arange(count + 1))
    columns = (first, tail[order], head[order], link[order])
    first, tail, head, link = (column.astype(np.int32) for column in columns)
    return Graph(first, tail, head, link, source, sink)


def pairs_without_route(network: Network, usable: Bools | None = None) -> Ints:
    """Positions of the pairs whose trips have no route over the usable (by default, open) links."""
    graph, demand = build_graph(network), network.demand
    keep = np.append(network.links.open if usable is None else usable, True)[graph.link]
    tail, head = graph.tail[keep], graph.head[keep]

    # Search the strongly connected components: a sound road network is little more than one.
    def adjacency(tails: Ints, heads: Ints, size: int) -> csr_array:
        return csr_array((np.ones(len(tails)), (tails, heads)), shape=(size, size))

    size, part = csgraph.connected_components(
        adjacency(tail, head, graph.vertices), connection="strong"
    )
    condensed = adjacency(part[tail], part[head], size)
    pairs = np.flatnonzero(demand.routed)
    start = part[graph.source[demand.origin[pairs]]]
    order = np.argsort(start, kind="stable")
    starts, cuts = np.unique(start[order], return_index=True)
    missing = [np.empty(0, dtype=np.int64)]
    for origin, group in zip(starts, np.split(pairs[order], cuts[1:]), strict=False):
        reached = np.zeros(size, dtype=bool)
        reached[csgraph.breadth_first_order(condensed, origin, return_predecessors=False)] = True
        missing.append(group[~reached[part[graph.sink[demand.destination[group]]]]])
    return np.sort(np.concatenate(missing))


def no_route_error(network: Network, pairs: Ints) -> NoRouteError:
    """The error that names pairs with no route."""
    labels = [network.pair_label(pair) for pair in pairs[:5]] + [""] * (len(pairs) - 5)
    subject = "the pair" if len(pairs) == 1 else f"{len(pairs):,} pairs:"
    return NoRouteError(f"There is no route for {subject} {listing(labels)}.", pairs.tolist())
