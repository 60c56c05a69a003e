"""A new road between two nodes, for scenarios and for build sequences."""

from itertools import count
from typing import Any

import numpy as np

from netdesign.model.errors import InputError
from netdesign.model.links import Links
from netdesign.model.network import Network

_ALPHA, _BETA = 0.15, 4.0


def suggest_road(network: Network, start: int, end: int) -> dict[str, float]:
    """A free-flow time, a capacity and a length for a straight road like the better ones."""
    links, nodes = network.links, network.nodes
    east = np.cos(np.radians(nodes.y[start])) if network.crs == "EPSG:4326" else 1.0
    place = east * nodes.x + 1j * nodes.y
    spans, span = np.abs(place[links.head] - place[links.tail]), abs(place[end] - place[start])
    real = ~links.constant if not links.constant.all() else links.open | links.potential

    def scaled(values: np.ndarray, quantile: float) -> float:
        known = real & (spans > 0) & (values > 0)
        if known.any() and span > 0:
            return float(span * np.quantile(values[known] / spans[known], quantile))
        return float(np.median(values[values > 0])) if (values > 0).any() else np.nan

    return {
        "free_flow_time": float(f"{np.nan_to_num(scaled(links.free_flow_time, 0.25), nan=1):.3g}"),
        "capacity": float(np.quantile(links.capacity[real], 0.75)) if real.any() else 1.0,
        "length": scaled(links.length, 0.5),
    }


def with_road(
    network: Network, start: int, end: int, *, free_flow_time: float, two_way: bool, **columns: Any
) -> Network:
    """The network with a road as its last links, named new1 and new1-r or the next free number.

    It has the BPR delay, unless no link of the network has any. `columns` are those of `Links`.
    """
    if start == end:
        raise InputError("A new link needs two different nodes.")
    links, ways = network.links, 1 + two_way
    taken = set(links.ids)
    ids = next(filter(taken.isdisjoint, ((f"new{n}", f"new{n}-r") for n in count(1))))
    more = Links.build(
        ids=ids[:ways],
        tail=[start, end][:ways],
        head=[end, start][:ways],
        length=suggest_road(network, start, end)["length"],
        free_flow_time=free_flow_time,
        delay_scale=0.0 if links.constant.all() else _ALPHA * free_flow_time,
        delay_power=_BETA,
        **columns,
    )
    return network.replace(links=links.extend(more))
