"""Whether routes pass through zone nodes, where the files do not mark their centroids."""

import re

import numpy as np

from netdesign.formats.files.table import Table
from netdesign.formats.findings import usable_links
from netdesign.formats.meaning.settings import Settings
from netdesign.formats.options import Reading, counted
from netdesign.model.arrays import Bools, Ints
from netdesign.model.errors import listing
from netdesign.model.graph import pairs_without_route
from netdesign.model.network import Network, Nodes

_CONNECTOR = re.compile("connector|centroid|anbindung", re.IGNORECASE)


def with_centroids(network: Network, is_centroid: Bools) -> Network:
    nodes = network.nodes
    marked = nodes.is_centroid | is_centroid
    return network.replace(nodes=Nodes.build(nodes.ids, x=nodes.x, y=nodes.y, is_centroid=marked))


def lone_zone_nodes(network: Network) -> Bools:
    """The nodes that are a zone by themselves."""
    zones, found = network.zones, np.zeros(len(network.nodes), dtype=bool)
    found[zones.nodes[zones.start[:-1][np.diff(zones.start) == 1]]] = True
    return found


def find_centroids(
    network: Network, links: Table, nodes: Table | None, settings: Settings, reading: Reading
) -> Network:
    """Mark the zone nodes that are plainly centroids, and note any that routes can pass through."""
    if links.stated.first_through_node or (nodes is not None and "is_centroid" in nodes):
        return network
    if "first_through_node_id" in settings:
        first, table = settings["first_through_node_id"]
        if first != "-1":  # which leaves it to be found
            place = np.flatnonzero(network.nodes.ids == first)
            is_wrong = (np.arange(len(table)) == 0) & (not len(place) and first != "0")
            table.refuse(is_wrong, "first_through_node_id", "is {}, and there is no such node")
            return with_centroids(network, np.arange(len(network.nodes)) < place.sum())
    if reading.options.through_zones is not None:
        return network
    passable = _passable(network)
    guess, reason = _guess(network, links, has_nodes=nodes is not None)
    if not network.nodes.is_centroid.any() and guess.any():
        closed, usable = with_centroids(network, guess), usable_links(network)
        if len(pairs_without_route(closed, usable)) <= len(pairs_without_route(network, usable)):
            reading.settle("through_zones", False, reason)
            if guess[passable].any():
                reading.note(
                    f"{counted(int(guess.sum()), 'zone node')} taken as centroids: {reason}. "
                    "Routes do not pass through them, unless that is allowed (--through-zones)."
                )
            network, passable = closed, passable[~guess[passable]]
    if len(passable):
        reading.note(
            f"Routes can pass through {counted(len(passable), 'zone node')} "
            f"({listing(list(network.nodes.ids[passable]))}), which the files do not mark as "
            "centroids. This can be forbidden (--no-through-zones)."
        )
    return network


def _guess(network: Network, table: Table, *, has_nodes: bool) -> tuple[Bools, str]:
    """The nodes that seem to be centroids, and why."""
    is_zone, links = lone_zone_nodes(network), network.links
    none = np.zeros(len(is_zone), dtype=bool), ""
    if not is_zone.any() or len(network.zones) > is_zone.sum():
        return none
    if table.stated.zones_first:
        # Without a node table, a zone that has no trips is known only by its number.
        leading = np.arange(len(is_zone)) <= np.flatnonzero(is_zone)[-1]
        if is_zone[leading].mean() >= (0.9 if has_nodes else 0.5) and not leading.all():
            return leading, f"they come first, as is usual in {table.stated.by}"
    types = {name for name in set(links.link_type) if _CONNECTOR.search(name)}
    is_connector = np.isin(links.link_type, list(types)) | (links.free_flow_time == 0)
    touches = is_zone[links.tail] | is_zone[links.head]
    if is_connector[touches].all() and not is_connector.all():
        return is_zone, "only connectors lead to them"
    return none


def _passable(network: Network) -> Ints:
    """The zone nodes, other than centroids, that lead from one node to another."""
    links, size = network.links, len(network.nodes)
    tail = np.concatenate([links.tail, links.head[links.shared]])
    head = np.concatenate([links.head, links.tail[links.shared]])
    lowest, highest = np.full(size, size), np.full(size, -1)
    for near, far in ((tail, head), (head, tail)):
        np.minimum.at(lowest, near, far)
        np.maximum.at(highest, near, far)
    nodes = np.unique(network.zones.nodes)
    leads_on = np.isin(nodes, tail) & np.isin(nodes, head) & (lowest < highest)[nodes]
    return nodes[leads_on & ~network.nodes.is_centroid[nodes]]
