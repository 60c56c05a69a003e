"""Questions about the routes behind an equilibrium.

Link flows are unique wherever time rises with flow. Route flows are not: these answers describe one
way of splitting the trips among equally cheap routes.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from netdesign.compiled import kernel
from netdesign.equilibrium.routing.layout import RouteLayout
from netdesign.equilibrium.routing.routes import RouteSet
from netdesign.equilibrium.routing.trees import Arcs, grow_tree, new_labels
from netdesign.equilibrium.state import Equilibrium, routes_of
from netdesign.model import InputError
from netdesign.model.arrays import Floats, Ints, Unsigned

MOST_ZONES = 5000  # for a full matrix of times


@dataclass(frozen=True, eq=False)
class LinkUsers:
    """The trips that use one link."""

    flow: Floats  # by link: where those trips go
    pairs: Ints  # their rows in the demand, the largest first
    volume: Floats  # by those rows; it sums to the link's flow


def _used(state: Equilibrium, user_class: int | None) -> Iterator[tuple[RouteSet, Ints, Floats]]:
    """For each time of day its routes, and by route its row of the demand and its vehicles.

    Given a class, the routes of the others have no vehicles.
    """
    demand, pce = state.network.demand, state.network.weights.pce
    for time, part in enumerate(state.by_time):
        known = routes_of(part)
        row = known.layout.pairs.row[known.pair_of_route()]
        row = row if part is state else demand.at_time(time)[0][row]
        vehicles, own = known.routes.flow / pce[demand.user_class[row]], demand.user_class[row]
        yield known, row, vehicles if user_class is None else vehicles * (own == user_class)


def _passes(known: RouteSet, link: int, links: int) -> Floats:
    """By route, how often it uses this one of so many links."""
    return known.sums(known.layout.by_arc(1.0 * (np.arange(links) == link)))


def link_users(state: Equilibrium, link: int, user_class: int | None = None) -> LinkUsers:
    flow, volume = np.zeros(len(state.flow)), np.zeros(len(state.network.demand))
    for known, row, vehicles in _used(state, user_class):
        through = vehicles * _passes(known, link, len(flow))
        flow += known.layout.by_link(known.load(through)).sum(axis=0)
        volume += np.bincount(row, through, len(volume))
    order = np.argsort(-volume, kind="stable")[: np.count_nonzero(volume)]
    return LinkUsers(flow, order, volume[order])


def onward_flows(state: Equilibrium, link: int, user_class: int | None = None) -> Floats:
    """By link, the vehicles that turn into it from this one."""
    flow = np.zeros(len(state.flow))
    for known, _, vehicles in _used(state, user_class):
        chosen = np.flatnonzero(vehicles * _passes(known, link, len(flow)))
        for route, links in zip(chosen, known.links(chosen), strict=True):
            flow[links[1:][links[:-1] == link]] += vehicles[route]
    return flow


def pair_routes(
    state: Equilibrium, origin: int, destination: int, user_class: int | None = None
) -> list[tuple[Ints, float]]:
    """The used routes between two zones, each as its links and its vehicles, the busiest first."""
    demand, found = state.network.demand, Counter[tuple[int, ...]]()
    wanted = (demand.origin == origin) & (demand.destination == destination)
    for known, row, vehicles in _used(state, user_class):
        chosen = np.flatnonzero(wanted[row] & (vehicles > 0))
        for route, links in zip(chosen, known.links(chosen), strict=True):
            found[tuple(links.tolist())] += vehicles[route]
    return [(np.array(links, dtype=np.int64), float(flow)) for links, flow in found.most_common()]


@kernel
def _times(arcs: Arcs, cost: Floats, time: Floats, sources: Unsigned, sinks: Unsigned) -> Floats:
    vertices = len(arcs.first) - 1
    labels, tree = new_labels(vertices, len(cost)), np.empty(vertices, dtype=np.uint32)
    matrix, reached = np.empty((len(sources), len(sinks))), np.empty(vertices)
    for zone, source in enumerate(sources):
        count = grow_tree(arcs, cost, source, labels, tree)
        reached[:] = np.nan
        reached[source] = 0.0
        for arc in tree[:count]:
            reached[arcs.head[arc]] = reached[arcs.tail[arc]] + time[arc]
        for other, sink in enumerate(sinks):
            matrix[zone, other] = reached[sink]
        matrix[zone, zone] = 0.0
    return matrix


def zone_times(
    state: Equilibrium, user_class: int = 0, time: int = 0, along: Floats | None = None
) -> Floats:
    """Travel time along a cheapest route from every zone to every zone; NaN where there is none.

    With `along`, these values of the route's links are summed instead.
    """
    part = state.by_time[time]
    network = part.network
    if len(network.zones) > MOST_ZONES:
        raise InputError(f"A matrix of times is limited to {MOST_ZONES:,} zones.")
    layout = RouteLayout(network)
    on_links = layout.by_arc(np.where(network.links.open, part.time, np.inf))[0]
    cost = on_links + layout.fixed_costs(network)[user_class]
    spent = on_links + np.append(network.turns.penalty, 0.0)[layout.turn]
    spent = spent if along is None else layout.by_arc(along)[0]
    ends = layout.graph.source.astype(np.uint32), layout.graph.sink.astype(np.uint32)
    return _times(layout.arcs, cost, spent, *ends)
