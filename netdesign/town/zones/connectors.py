"""Joining zones to the roads. A connector stands for the streets and drives within a zone."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from netdesign.model import Links, Network, Nodes, Zones
from netdesign.model.arrays import Floats, Ints
from netdesign.town.plane import Plane
from netdesign.town.zones.clusters import centres, cluster

FEWEST, MOST = 2, 4  # roads that a zone is joined to
SPEED = 20.0  # km/h, as the crow flies
_CAPACITY = 100_000.0  # it has no effect: a connector's time is constant
_SHORTEST = 0.01  # km
_UNFIT = 0.01  # of its appeal, which a node keeps beside a slip road or a turn rule


@dataclass(eq=False)
class Zone:
    id: str
    place: Floats  # in metres
    feeds: Sequence[int]  # the positions of the nodes that its connectors lead to
    drains: Sequence[int]  # and come from
    totals: dict[str, float] = field(default_factory=dict)
    external: bool = False


def appeal(network: Network) -> Floats:
    """How well each node takes a zone's traffic. A dead end would jam with it."""
    links, size = network.links, len(network.nodes)
    room = np.minimum(*(np.bincount(end, links.capacity, size) for end in (links.tail, links.head)))
    unfit = np.array([kind.endswith("_link") or kind == "trunk" for kind in links.link_type])
    avoided = np.r_[links.tail[unfit], links.head[unfit], links.head[network.turns.from_link]]
    return np.sqrt(room) * np.where(np.isin(np.arange(size), avoided), _UNFIT, 1.0)


def choose(places: Floats, weights: Floats, appeals: Floats, centre: Floats, own: Ints) -> Ints:
    """A good node in each part of a zone. One with too few of its `own` takes the nearest too."""
    chosen = []
    if len(own):
        part = cluster(places[own], weights[own], MOST)
        for number, middle in enumerate(centres(places[own], weights[own], part)):
            nodes = own[part == number]
            distance = np.hypot(*(places[nodes] - middle).T)
            chosen.append(nodes[np.argmin((distance + distance.mean() + 1) / appeals[nodes])])
    if len(chosen) < FEWEST and (len(places) > 2 * FEWEST or not chosen):
        nearest = np.argsort(np.hypot(*(places - centre).T), kind="stable")[:FEWEST]
        chosen = list(dict.fromkeys([*chosen, *nearest]))[:FEWEST]
    return np.array(chosen)


def with_zones(network: Network, zones: Sequence[Zone], plane: Plane) -> Network:
    """The roads with a centroid for each zone, and its connectors."""
    old, centroids = network.nodes, len(network.nodes) + np.arange(len(zones))
    x, y = plane.degrees([zone.place for zone in zones]).T
    nodes = Nodes.build(
        [*old.ids, *(f"z{zone.id}" for zone in zones)],
        x=np.r_[old.x, x],
        y=np.r_[old.y, y],
        is_centroid=np.arange(len(old) + len(zones)) >= len(old),
    )
    ends: dict[str, tuple[int, int]] = {}
    for zone, centroid in zip(zones, centroids.tolist(), strict=True):
        ends |= {f"z{zone.id}_{old.ids[node]}": (centroid, node) for node in zone.feeds}
        ends |= {f"z{zone.id}_{old.ids[node]}r": (node, centroid) for node in zone.drains}
    tail, head = np.array(list(ends.values())).T
    places = plane.metres(np.column_stack([nodes.x, nodes.y]))
    length = np.maximum(np.round(np.hypot(*(places[head] - places[tail]).T) / 1000, 3), _SHORTEST)
    connectors = Links.build(
        ids=list(ends),
        tail=tail,
        head=head,
        link_type="connector",
        length=length,
        free_flow_time=np.round(60 * length / SPEED, 6),
        capacity=_CAPACITY,
        tollable=False,
    )
    names = {name for zone in zones for name in zone.totals}
    totals = {name: [zone.totals.get(name, np.nan) for zone in zones] for name in names}
    members, external = centroids[:, None].tolist(), [zone.external for zone in zones]
    table = Zones.build([zone.id for zone in zones], members, **totals, external=external)
    return network.replace(nodes=nodes, links=network.links.extend(connectors), zones=table)
