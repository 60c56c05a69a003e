"""Trips that pay any toll, since they have no way round it and do not stay at home."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from netdesign.equilibrium import Equilibrium
from netdesign.equilibrium.routing.search import RouteSearch
from netdesign.equilibrium.state import routes_of
from netdesign.model import InputError
from netdesign.model.arrays import Bools, Ints
from netdesign.tolls.scheme import Scheme

_MOST_CUTS = 200  # pairs, for which the fewest links that cut them off are counted


def _captives(part: Equilibrium, uncapped: Bools) -> Ints:
    """The pairs of one time of day whose every route has such a link, and who would pay any sum.

    On a power curve with an elasticity above -1, trips fall more slowly than the toll rises.
    """
    network, (layout, routes) = part.network, routes_of(part)
    rows, cost = layout.pairs.row, layout.by_arc(np.where(network.links.open, uncapped, np.inf))
    cost[np.isinf(layout.fixed_costs(network))] = np.inf
    crossings = RouteSearch(layout)(routes, cost, np.ones(len(rows)))[1]
    firm = np.ones(len(network.demand), dtype=bool)
    firm[network.responsive] = (network.response == "power") & (
        network.demand_curves.elasticity > -1
    )
    firm &= network.weights.toll_factor[network.demand.user_class] > 0
    return np.flatnonzero((crossings > 0) & firm[rows])


def _cut_off(part: Equilibrium, uncapped: Bools, pairs: Ints, count: int) -> Ints:
    """Those of some of the pairs that so many of the links can cut off."""
    layout = routes_of(part).layout
    arcs, size = layout.arcs, len(layout.arcs.first) - 1
    room = np.append(np.where(uncapped, 1, count + 1) * part.network.links.open, count + 1)
    room, tail, head = (a.astype(np.int32) for a in (room[arcs.link], arcs.tail, arcs.head))
    graph = csr_array((room, (tail, head)), (size, size))  # older SciPy takes only 32 bits
    source = np.repeat(layout.pairs.source, np.diff(layout.pairs.first))[pairs]
    sink = layout.pairs.sink[pairs]
    spread = np.union1d(*(np.unique(end, return_index=True)[1] for end in (source, sink)))
    for at in spread[:_MOST_CUTS]:
        if maximum_flow(graph, int(source[at]), int(sink[at])).flow_value <= count:
            return pairs[at : at + 1]
    return pairs[:0]


def captive_pair(state: Equilibrium, scheme: Scheme, count: int | None = None) -> str | None:
    """A pair from which the scheme, or `count` of its links, could raise any sum, in words."""
    uncapped = np.zeros(len(state.network.links), dtype=bool)
    uncapped[scheme.links] = np.isinf(scheme.on_links(scheme.cap)[0])
    for part in state.by_time:
        pairs = _captives(part, uncapped)
        if count and len(pairs):
            pairs = _cut_off(part, uncapped, pairs, count)
        if len(pairs):
            return part.network.pair_label(routes_of(part).layout.pairs.row[pairs[0]])
    return None


def check_limited(state: Equilibrium, scheme: Scheme, count: int | None = None) -> None:
    if pair := captive_pair(state, scheme, count):
        raise InputError(
            f"Revenue grows without limit: the trips {pair} can be left with no free route, so a "
            "higher toll always raises more. Set a maximum toll, or make demand more elastic."
        )
