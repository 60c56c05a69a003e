"""Small networks written out in code, for lessons, generated samples and tests."""

from collections.abc import Mapping, Sequence
from typing import Any

from netdesign.model.checks import check_network
from netdesign.model.demand import Demand
from netdesign.model.links import Links
from netdesign.model.network import Network, Nodes, Zones

NodeId = str | int


def build_network(
    ends: Sequence[tuple[NodeId, NodeId]],
    trips: Mapping[tuple[NodeId, NodeId], float],
    *,
    coordinates: Mapping[NodeId, tuple[float, float]] | None = None,
    centroids: Sequence[NodeId] = (),
    **columns: Any,
) -> Network:
    """A network from each link's end nodes, the trips between nodes, and columns of `Links`."""
    places = coordinates or {}
    named = [*places, *(node for pair in (*ends, *trips) for node in pair)]
    node = {name: position for position, name in enumerate(dict.fromkeys(named))}
    used = {name for pair in trips for name in pair}
    zone = {name: position for position, name in enumerate(n for n in node if n in used)}
    points = [places.get(name, (float("nan"), float("nan"))) for name in node]
    network = Network(
        links=Links.build(
            tail=[node[tail] for tail, _ in ends], head=[node[head] for _, head in ends], **columns
        ),
        nodes=Nodes.build(
            [str(name) for name in node],
            x=[x for x, _ in points],
            y=[y for _, y in points],
            is_centroid=[name in centroids for name in node],
        ),
        zones=Zones.build([str(name) for name in zone], [[node[name]] for name in zone]),
        demand=Demand.build(
            [zone[origin] for origin, _ in trips],
            [zone[destination] for _, destination in trips],
            list(trips.values()),
        ),
    )
    check_network(network)
    return network
