"""Parallel links: the toll problem as a function of one number, the flow on the untolled links.

That flow is in equilibrium at some common time. The tolled links carry the rest at least cost, none
slower than the common time, and each charges the difference. Harks, Kleinert, Klimm and Möhring
(2015), section 3; `fill` is their Algorithms 1 and 2, with the midpoint that the print garbles.
"""

from typing import NamedTuple

import numpy as np

from netdesign.compiled import kernel, tight_kernel
from netdesign.equilibrium.costs import cost_table, link_cost, link_costs
from netdesign.model.arrays import Floats, Rows
from netdesign.model.curves import POLE_RATIO
from netdesign.tolls.problem import Question, beyond_the_paper
from netdesign.tolls.scheme import Scheme

_HALVINGS = 60


@tight_kernel
def _inverse(table: Rows[Floats], link: int, level: float, high: float) -> float:
    """The flow below `high` at which a link costs the level: Newton's method inside a bracket."""
    low, flow = 0.0, 0.5 * high
    for _ in range(4 * _HALVINGS):
        cost, slope = link_cost(table, link, flow)
        low, high = (flow, high) if cost <= level else (low, flow)
        if abs(cost - level) <= 2e-16 * level or high - low <= 4e-16 * high:
            break
        flow -= (cost - level) / slope
        if not low < flow < high:
            flow = 0.5 * (low + high)
    return flow


@kernel
def flows_at(table: Rows[Floats], level: float, most: Floats) -> Floats:
    """For each link, the largest flow up to `most` at which it costs no more than the level."""
    flow = np.zeros(len(most))
    for link in range(len(most)):
        low, high = 0.0, most[link]
        if link_cost(table, link, high)[0] <= level:
            low = high
        elif link_cost(table, link, low)[0] < level:
            low = _inverse(table, link, level, high)
        flow[link] = low
    return flow


@kernel
def fill(table: Rows[Floats], demand: float, most: Floats) -> tuple[Floats, float]:
    """Flows up to `most` that sum to the demand at one common cost, and that cost."""
    low = link_costs(table, np.zeros(len(most)))[0].min()
    below, above = np.zeros(len(most)), flows_at(table, low, most)
    high = low
    if above.sum() < demand:
        below, above, high = above, most, link_costs(table, most)[0].max()
    while high - low > 4e-16 * high:
        level = 0.5 * (low + high)
        flow = flows_at(table, level, most)
        if flow.sum() < demand:
            low, below = level, flow
        else:
            high, above = level, flow
    # Links of constant time jump from empty to full at the level, and take what is left.
    spread = above.sum() - below.sum()
    part = min(1.0, (demand - below.sum()) / spread) if spread > 0 else 0.0
    return below + part * (above - below), high


class Split(NamedTuple):
    """The best that can be done with a given flow on the untolled links."""

    untolled_flow: float
    cost: float  # infinite if the tolled links cannot take the rest
    level: float  # the common time of the untolled links
    marginal: float  # the cost of one more trip on the tolled links
    tolled_flow: Floats


def obstacle(question: Question) -> str | None:
    """Why the methods for parallel links do not apply, if they do not."""
    if reason := beyond_the_paper(question):
        return reason
    network, scheme = question.network, question.scheme
    links, demand = network.links, network.demand
    tail, head, pairs = links.tail[links.open], links.head[links.open], demand.routed
    one_pair = len(set(zip(demand.origin[pairs], demand.destination[pairs], strict=True))) == 1
    if len(set(tail)) != 1 or len(set(head)) != 1 or not one_pair:
        return "the network is not one set of parallel links with one pair of zones"
    if np.isin(tail[0], network.zones.members(demand.destination[pairs][0])):
        return "the trips do not run along the links"
    if scheme.grouped or np.isfinite(scheme.cap).any() or links.toll.any():
        return "it allows no caps, shared prices or tolls already in place"
    return None


class ParallelLinks:
    """The combined cost of a scheme on a network of parallel links."""

    def __init__(self, question: Question, scheme: Scheme) -> None:
        network = question.network
        links = network.links
        self.demand = float(network.demand.volume[network.demand.routed].sum())
        self.time, marginal = (
            cost_table(network, external_weight=weight, fixed=network.fixed_cost)
            for weight in (0, 1)
        )
        self.tolled = scheme.links
        self.untolled = np.setdiff1d(np.flatnonzero(links.open), scheme.links)
        most = np.minimum(
            self.demand, np.where(links.has_pole, POLE_RATIO * links.capacity, np.inf)
        )
        self._free = self.time[self.untolled], most[self.untolled]
        self._paid = self.time[self.tolled], marginal[self.tolled], most[self.tolled]
        self._constant = links.constant[self.tolled]
        self.highest = min(self.demand, float(self._free[1].sum()))
        self.lowest = self._least_feasible()

    def _least_feasible(self) -> float:
        """Tolls only push traffic onto the untolled links, so this is their flow without tolls."""
        low, high = 0.0, self.highest
        if self.split(low).cost < np.inf:
            return low
        for _ in range(_HALVINGS):
            middle = 0.5 * (low + high)
            low, high = (low, middle) if self.split(middle).cost < np.inf else (middle, high)
        return high

    def untolled_flow_at(self, level: float) -> float:
        """The flow on the untolled links when their common time reaches this level."""
        return float(flows_at(self._free[0], level, self._free[1]).sum())

    def split(self, untolled_flow: float) -> Split:
        time, marginal_cost, most = self._paid
        rest = self.demand - untolled_flow
        level = (
            fill(self._free[0], untolled_flow, self._free[1])[1] if len(self.untolled) else np.inf
        )
        cost = untolled_flow * level if untolled_flow else 0.0
        most = flows_at(time, level, most)
        if not len(most) or most.sum() < rest * (1 - 1e-14):
            return Split(untolled_flow, np.inf if rest > 0 else cost, level, 0.0, most)
        flow, marginal = fill(marginal_cost, rest, most)
        cost += float(flow @ link_costs(time, flow)[0])
        return Split(untolled_flow, cost, level, marginal, flow)

    def prices(self, split: Split) -> Floats:
        """The tolls for a split. Unused links need theirs too, which Lemma 3.4 omits."""
        time = link_costs(self._paid[0], split.tolled_flow)[0]
        level = split.level if len(self.untolled) else time[split.tolled_flow > 0].max()
        # On a link of constant time drivers would be indifferent, so tip the balance.
        margin = 1e-8 * level * self._constant * np.where(split.tolled_flow > 0, -1, 2)
        return np.maximum(0.0, level + margin - time)
