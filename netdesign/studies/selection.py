"""Rules that choose links."""

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.model import Network
from netdesign.model.arrays import Bools, Ints

RANKINGS = ("V/C", "flow", "total delay")


def top_links(
    state: Equilibrium, count: int, by: str = "V/C", allowed: Bools | None = None
) -> Ints:
    """The links that rank highest by one of RANKINGS. Those of constant time come last."""
    links, flow = state.network.links, state.flow
    score = {"V/C": state.ratio, "flow": flow}.get(by, flow * (state.time - links.time(0.0)))
    order = np.lexsort((-score, links.constant))
    return (order if allowed is None else order[allowed[order]])[:count]


def opposite_links(network: Network, positions: Ints) -> Ints:
    """The links that run against these, between the same nodes."""
    tail, head = network.links.tail.astype(np.int64), network.links.head.astype(np.int64)
    size = len(network.nodes)
    return np.flatnonzero(np.isin(head * size + tail, (tail * size + head)[positions]))
