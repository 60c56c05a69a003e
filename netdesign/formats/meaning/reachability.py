"""Whether every pair of a network that was just read has a route, and if not, why not."""

from bisect import bisect_left
from collections.abc import Mapping

import numpy as np
from scipy.sparse import csgraph

from netdesign.formats.files.ids import positions
from netdesign.formats.files.table import Table
from netdesign.formats.findings import adjacency, node_places, usable_links
from netdesign.formats.meaning.traffic.groups import Groups
from netdesign.formats.options import Reading, counted
from netdesign.model.arrays import Ints
from netdesign.model.errors import NoRouteError, listing
from netdesign.model.graph import no_route_error, pairs_without_route
from netdesign.model.network import Network
from netdesign.model.turns import Turns

_NEAR = 0.1  # of the median link's span


def check_routes(network: Network, tables: Mapping[str, Table], reading: Reading) -> Network:
    """Raise NoRouteError for trips with no route, or leave them out if that was asked for."""
    pairs = pairs_without_route(network, usable_links(network))
    if not len(pairs) or (table := tables.get("demand")) is None:
        return network
    if reading.options.drop_unrouted:
        labels = [network.pair_label(pair) for pair in pairs[:5]] + [""] * (len(pairs) - 5)
        reading.note(
            f"Left out because they have no route: {counted(len(pairs), 'pair')} with "
            f"{network.demand.volume[pairs].sum():,.6g} trips: {listing(labels)}."
        )
        kept = np.delete(np.arange(len(network.demand)), pairs)
        return network.replace(demand=network.demand.take(kept))
    parts = [
        f"{table.place(_row_of(network, pairs[0], table))}: {no_route_error(network, pairs)}",
        _rule_in_the_way(network, pairs, tables) or _likely_cause(network, pairs),
        "Correct the links, or leave these trips out (--drop-unrouted).",
    ]
    raise NoRouteError(" ".join(filter(None, parts)), pairs.tolist())


def _row_of(network: Network, pair: int, table: Table) -> int:
    found = np.ones(len(table), dtype=bool)
    demand = network.demand
    for name, zone in (("o_zone_id", demand.origin[pair]), ("d_zone_id", demand.destination[pair])):
        labels, codes = table.coded(name)
        found &= (positions(list(network.zones.ids), labels) == zone)[codes]
    for split in Groups(network.classes, network.times).splits:
        if len(split.ids) and split.column in table:
            found &= split.positions(table) == getattr(demand, split.attribute)[pair]
    return int(found.argmax())


def _rule_in_the_way(network: Network, pairs: Ints, tables: Mapping[str, Table]) -> str:
    """A sentence on the first pair, if it has a route but for the bans on its class or on turns."""
    first, usable = network.replace(demand=network.demand.take(pairs[:1])), usable_links(network)
    unbanned = first.with_links(banned_classes="")
    if not len(pairs_without_route(unbanned, usable)):
        user_class = first.demand.user_class[0]
        allowed = network.allowed[user_class]
        banned = np.flatnonzero(usable & ~allowed)

        def has_route(lifted: int) -> bool:
            is_open = usable & (allowed | (np.arange(len(usable)) <= lifted))
            return not len(pairs_without_route(unbanned, is_open))

        link = banned[bisect_left(banned.tolist(), True, key=has_route)]
        return (
            f"There would be one without the bans on the class {network.classes.ids[user_class]}, "
            f"such as that on link {network.link_label(link)}{_link_place(network, link, tables)}."
        )
    if len(pairs_without_route(unbanned.replace(turns=Turns.build()), usable)):
        return ""
    files = " and ".join(tables[kind].name for kind in ("turns", "movements") if kind in tables)
    return f"There would be one without the turn bans{f' of {files}' if files else ''}."


def _link_place(network: Network, link: int, tables: Mapping[str, Table]) -> str:
    if (table := tables.get("links")) is None:
        return ""
    links = network.links
    own = links.ids[link if links.twin_of[link] < 0 else links.twin_of[link]]
    ids = table.text("link_id", is_id=True)
    ids = ids if any(ids) else np.arange(1, len(table) + 1).astype(str)
    rows = [*np.flatnonzero(ids == links.ids[link]), *np.flatnonzero(ids == own)]
    return f" in {table.place(rows[0])}" if rows else ""


def _likely_cause(network: Network, pairs: Ints) -> str:
    """A sentence on the first pair, if it meets one of the usual three mistakes."""
    first = network.replace(demand=network.demand.take(pairs[:1]))
    usable, trips = usable_links(network), first.demand
    if not len(pairs_without_route(first.replace(through_zones=True), usable)):
        return "There would be one if routes could pass through zones (--through-zones)."
    if gap := _gap(network, trips.origin[0], trips.destination[0]):
        return "Nodes {} and {} lie almost at one place, but no link joins them.".format(*gap)
    back = first.replace(demand=trips.replace(origin=trips.destination, destination=trips.origin))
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
