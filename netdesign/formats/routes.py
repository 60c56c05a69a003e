"""Whether every pair of a network that was just read has a route, and if not, why not."""

import numpy as np

from netdesign.formats.ids import positions
from netdesign.formats.options import Reading, counted
from netdesign.formats.table import Table
from netdesign.model.arrays import Bools, Ints
from netdesign.model.errors import NoRouteError, listing
from netdesign.model.graph import no_route_error, pairs_without_route
from netdesign.model.network import Network


def usable_links(network: Network) -> Bools:
    """The links that are open, or that some design could open."""
    links = network.links
    could_carry = (links.capacity > 0) | links.constant | (links.project_capacity > 0)
    return (could_carry | ~np.isnan(links.unit_cost)) & ~links.closed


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
    return ""
