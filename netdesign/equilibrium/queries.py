"""Questions about the routes behind an equilibrium.

Link flows are unique wherever time rises with flow. Route flows are not: these answers describe one
way of splitting the trips among equally cheap routes.
"""

from dataclasses import dataclass

import numpy as np

from netdesign.compiled import kernel
from netdesign.equilibrium.search import arcs_of, routed_rows
from netdesign.equilibrium.state import Equilibrium, routes_of
from netdesign.equilibrium.trees import Arcs, grow_tree, new_labels
from netdesign.model import InputError
from netdesign.model.arrays import Floats, Ints
from netdesign.model.graph import build_graph

MOST_ZONES = 5000  # for a full matrix of times


@dataclass(frozen=True, eq=False)
class LinkUsers:
    """The trips that use one link."""

    flow: Floats  # by link: where those trips go
    pairs: Ints  # their rows in the demand, the largest first
    volume: Floats  # by those rows; it sums to the link's flow


def link_users(state: Equilibrium, link: int) -> LinkUsers:
    routes, rows = routes_of(state), routed_rows(state.network.demand)
    route_at = np.repeat(np.arange(len(routes.flow)), np.diff(routes.start))
    share = np.zeros(len(routes.flow))
    through = route_at[routes.links == link]
    share[through] = routes.flow[through]
    pair_of_route = np.repeat(np.arange(len(rows)), np.diff(routes.first))
    volume = np.bincount(pair_of_route, share, len(rows))
    order = np.argsort(-volume, kind="stable")[: np.count_nonzero(volume)]
    flow = np.bincount(routes.links, share[route_at], len(state.flow)).astype(np.float64)
    return LinkUsers(flow, rows[order], volume[order].astype(np.float64))


def pair_routes(state: Equilibrium, origin: int, destination: int) -> list[tuple[Ints, float]]:
    """The used routes between two zones, each as its links and its flow, the busiest first."""
    routes, demand = routes_of(state), state.network.demand
    rows = routed_rows(demand)
    wanted = (demand.origin[rows] == origin) & (demand.destination[rows] == destination)
    found = [
        (routes.links[routes.start[route] : routes.start[route + 1]], float(routes.flow[route]))
        for pair in np.flatnonzero(wanted)
        for route in range(routes.first[pair], routes.first[pair + 1])
        if routes.flow[route] > 0
    ]
    return sorted(found, key=lambda route: -route[1])


@kernel
def _times(arcs: Arcs, cost: Floats, time: Floats, sources: Ints, sinks: Ints) -> Floats:
    vertices = len(arcs.first) - 1
    labels, tree = new_labels(vertices, len(cost)), np.empty(vertices, dtype=np.uint32)
    matrix, reached = np.empty((len(sources), len(sinks))), np.empty(vertices)
    for zone, source in enumerate(sources):
        count = grow_tree(arcs, cost, source, labels, tree)
        reached[:] = np.nan
        reached[source] = 0.0
        for arc in tree[:count]:
            reached[arcs.head[arc]] = reached[arcs.tail[arc]] + time[arc]
        matrix[zone] = reached[sinks]
        matrix[zone, zone] = 0.0
    return matrix


def zone_times(state: Equilibrium) -> Floats:
    """Travel time along a cheapest route from every zone to every zone; NaN where there is none."""
    network = state.network
    if len(network.zones) > MOST_ZONES:
        raise InputError(f"A matrix of times is limited to {MOST_ZONES:,} zones.")
    graph = build_graph(network)
    arcs = arcs_of(graph, len(network.links))
    cost = np.where(network.links.open, state.time + network.fixed_cost, np.inf)
    cost, time = (np.append(values, 0.0)[arcs.link] for values in (cost, state.time))
    return _times(arcs, cost, time, graph.source.astype(np.uint32), graph.sink.astype(np.uint32))
