"""The network check: what is probably a mistake in a network, and where it is."""

from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csgraph, csr_array

from netdesign.formats.meaning.places.coordinates import on_sphere
from netdesign.formats.options import counted
from netdesign.model.arrays import Bools, Floats, Ints
from netdesign.model.errors import listing
from netdesign.model.graph import pairs_without_route
from netdesign.model.network import Network

SLOWEST, FASTEST = 3.0, 160.0  # km/h
_ODD_SPEED = 10.0  # where units are unknown: this many times off the median
_CLOSE = 0.01  # of the median link's span
_CLOSE_METRES = 3.0


def _nothing() -> Ints:
    return np.empty(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Finding:
    """One kind of fault, with the positions of everything that has it."""

    kind: str  # no_route, island, dead_end, close_nodes or speed
    title: str
    count: int
    message: str
    nodes: Ints = field(default_factory=_nothing)  # close nodes stand in pairs
    links: Ints = field(default_factory=_nothing)
    pairs: Ints = field(default_factory=_nothing)


def usable_links(network: Network) -> Bools:
    """The links that are open, or that some design could open."""
    links = network.links
    could_carry = (links.capacity > 0) | links.constant | (links.project_capacity > 0)
    return (could_carry | ~np.isnan(links.unit_cost)) & ~links.closed


def find_faults(network: Network) -> list[Finding]:
    """Pairs with no route, islands, dead ends, nodes almost at one place, implausible speeds."""
    checks = (_no_route, _islands, _dead_ends, _close_nodes, _speeds)
    return [finding for check in checks if (finding := check(network)).count]


def adjacency(network: Network) -> csr_array:
    """Node to node over the usable links."""
    links, usable, size = network.links, usable_links(network), len(network.nodes)
    back = usable & links.shared
    tail = np.concatenate([links.tail[usable], links.head[back]])
    head = np.concatenate([links.head[usable], links.tail[back]])
    return csr_array((np.ones(len(tail)), (tail, head)), shape=(size, size))


def node_places(network: Network) -> tuple[Floats, float]:
    """Points between which distances are true, and the median span of a link in their unit."""
    places = np.column_stack([network.nodes.x, network.nodes.y])
    if network.crs:
        places = on_sphere(places, network.crs)
    spans = np.linalg.norm(places[network.links.tail] - places[network.links.head], axis=1)
    return places, float(np.median(spans[spans > 0])) if (spans > 0).any() else 0.0


def _examples(labels: list[str], count: int) -> str:
    return listing(labels + [""] * (count - len(labels)))


def _no_route(network: Network) -> Finding:
    pairs = pairs_without_route(network, usable_links(network))
    examples = _examples([network.pair_label(pair) for pair in pairs[:5]], len(pairs))
    message = f"No route for {counted(len(pairs), 'pair')}: {examples}."
    return Finding("no_route", "Pairs with no route", len(pairs), message, pairs=pairs)


def _islands(network: Network) -> Finding:
    _, part = csgraph.connected_components(adjacency(network), connection="weak")
    usable, link_part = usable_links(network), part[network.links.tail]
    sizes = np.bincount(link_part[usable], minlength=part.max() + 1)
    is_island = (sizes > 0) & (np.arange(len(sizes)) != sizes.argmax())
    nodes, count = np.flatnonzero(is_island[part]), int(is_island.sum())
    message = (
        f"{counted(count, 'island')} with no link to the main network, "
        f"at nodes {listing(list(network.nodes.ids[nodes]))}."
    )
    links = np.flatnonzero(is_island[link_part] & usable)
    return Finding("island", "Islands", count, message, nodes=nodes, links=links)


def _dead_ends(network: Network) -> Finding:
    joined = adjacency(network)
    one_sided = (joined.sum(axis=0) > 0) != (joined.sum(axis=1) > 0)
    demand, zones = network.demand, network.zones
    has_trips = np.zeros(len(zones), dtype=bool)
    has_trips[demand.origin[demand.routed]] = has_trips[demand.destination[demand.routed]] = True
    one_sided[zones.nodes[np.repeat(has_trips, np.diff(zones.start))]] = False
    nodes = np.flatnonzero(one_sided & ~network.nodes.is_centroid)
    message = (
        f"{counted(len(nodes), 'dead end')}, with a way in and none out or the reverse: "
        f"node {listing(list(network.nodes.ids[nodes]))}."
    )
    return Finding("dead_end", "Dead ends", len(nodes), message, nodes=nodes)


def _close_nodes(network: Network) -> Finding:
    from scipy.spatial import KDTree

    places, span = node_places(network)
    links, size = network.links, len(places)
    used = np.union1d(links.tail, links.head).astype(np.int64)
    used = used[np.isfinite(places[used]).all(axis=1) & ~network.nodes.is_centroid[used]]
    pairs = np.empty((0, 2), dtype=np.int64)
    if len(used) > 1 and span > 0:
        reach = max(_CLOSE * span, _CLOSE_METRES if network.crs else 0.0)
        distinct, first, same = np.unique(
            places[used], axis=0, return_index=True, return_inverse=True
        )
        distance, nearest = KDTree(distinct).query(distinct, k=[2], distance_upper_bound=reach)
        near = np.flatnonzero(np.isfinite(distance[:, 0]))
        beside = used[np.column_stack([first[near], first[nearest[near, 0]]])]
        on_top = np.column_stack([used[first[same.ravel()]], used])
        pairs = np.unique(np.sort(np.concatenate([beside, on_top]), axis=1), axis=0)
        joined = np.sort(np.column_stack([links.tail, links.head]), axis=1) @ [size, 1]
        pairs = pairs[(pairs[:, 0] != pairs[:, 1]) & ~np.isin(pairs @ [size, 1], joined)]
    examples = _examples([" and ".join(network.nodes.ids[pair]) for pair in pairs[:5]], len(pairs))
    message = f"Almost at one place, with no link between them: nodes {examples}."
    return Finding("close_nodes", "Nodes almost at one place", len(pairs), message, pairs.ravel())


def _speeds(network: Network) -> Finding:
    links, units, centroid = network.links, network.units, network.nodes.is_centroid
    is_measured = (links.length > 0) & (links.free_flow_time > 0)
    roads = np.flatnonzero(is_measured & ~centroid[links.tail] & ~centroid[links.head])
    with np.errstate(all="ignore"):
        speed = links.length[roads] / links.free_flow_time[roads]
        if units.per_hour and units.per_km:
            speed, unit = speed * units.per_hour / units.per_km, "km/h"
            low, high = SLOWEST, FASTEST
        else:
            speed, unit = speed / (np.median(speed) if len(speed) else 1.0), "times the median"
            low, high = 1 / _ODD_SPEED, _ODD_SPEED
    odd = np.flatnonzero((speed < low) | (speed > high))
    labels = [f"{network.link_label(roads[at])} at {speed[at]:,.3g}" for at in odd[:5]]
    message = (
        f"{counted(len(odd), 'link')} with a free-flow speed outside {low:g} to {high:g} {unit}: "
        f"{_examples(labels, len(odd))}."
    )
    return Finding("speed", "Implausible speeds", len(odd), message, links=roads[odd])
