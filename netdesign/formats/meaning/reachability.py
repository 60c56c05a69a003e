"""Whether every pair of a network that was just read has a route, and if not, why not."""

import numpy as np
from scipy.sparse import csgraph

from netdesign.formats.files.ids import positions
from netdesign.formats.files.table import Table
from netdesign.formats.findings import adjacency, node_places, usable_links
from netdesign.formats.options import Reading, counted
from netdesign.model.arrays import Ints
from netdesign.model.demand import Demand
from netdesign.model.errors import NoRouteError, listing
from netdesign.model.graph import no_route_error, pairs_without_route
from netdesign.model.network import Network

_NEAR = 0.1  # of the median link's span


def check_routes(network: Network, table: Table | None, reading: Reading) -> Network:
    """Raise NoRouteError for trips with no route, or leave them out if that was asked for."""
    pairs = pairs_without_route(network, usable_links(network))
    if not len(pairs) or table is None:
        return network
    if reading.options.drop_unrouted:
        labels = [network.pair_label(pair) for pair in pairs[:5]] + [""] * (len(pairs) - 5)
        reading.note(
            f"Left out for want of a route: {counted(len(pairs), 'pair')} with "
            f"{network.demand.volume[pairs].sum():,.6g} trips: {listing(labels)}."
        )
        kept = np.delete(np.arange(len(network.demand)), pairs)
        return network.replace(demand=network.demand.take(kept))
    parts = [
        f"{table.place(_row_of(network, pairs[0], table))}: {no_route_error(network, pairs)}",
        _likely_cause(network, pairs),
        "Mend the links, or leave these trips out (--drop-unrouted).",
    ]
    raise NoRouteError(" ".join(filter(None, parts)), pairs.tolist())


def _row_of(network: Network, pair: int, table: Table) -> int:
    found = np.ones(len(table), dtype=bool)
    demand = network.demand
    for name, zone in (("o_zone_id", demand.origin[pair]), ("d_zone_id", demand.destination[pair])):
        labels, codes = table.coded(name)
        found &= (positions(list(network.zones.ids), labels) == zone)[codes]
    return int(found.argmax())


def _likely_cause(network: Network, pairs: Ints) -> str:
    """A sentence on the first pair, if it meets one of the usual three mistakes."""
    first = network.replace(demand=network.demand.take(pairs[:1]))
    usable, trips = usable_links(network), first.demand
    if not len(pairs_without_route(first.replace(through_zones=True), usable)):
        return "There would be one if routes could pass through zones (--through-zones)."
    if gap := _gap(network, trips.origin[0], trips.destination[0]):
        return "Nodes {} and {} lie almost at one place, but no link joins them.".format(*gap)
    back = first.replace(demand=Demand.build(trips.destination, trips.origin, trips.volume))
    if not len(pairs_without_route(back, usable)):
        return "There is one the other way: are the rows meant as two-way roads (--two-way)?"
    return ""


def _gap(network: Network, origin: int, destination: int) -> tuple[str, str] | None:
    """Two nodes that lie close, one reached from the origin and one leading to the destination."""
    from scipy.spatial import KDTree

    (places, span), joined = node_places(network), adjacency(network)
    sides = []
    for zone, arcs in ((origin, joined), (destination, joined.T)):
        steps = csgraph.dijkstra(arcs, indices=network.zones.members(zone), min_only=True)
        sides.append(np.flatnonzero(np.isfinite(steps) & np.isfinite(places).all(axis=1)))
    sides = [np.setdiff1d(sides[0], sides[1]), np.setdiff1d(sides[1], sides[0])]
    if not (span and len(sides[0]) and len(sides[1])):
        return None
    distance, nearest = KDTree(places[sides[1]]).query(places[sides[0]])
    best, ids = distance.argmin(), network.nodes.ids
    if distance[best] > _NEAR * span:
        return None
    return ids[sides[0][best]], ids[sides[1][nearest[best]]]
