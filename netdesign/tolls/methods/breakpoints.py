"""Parallel links whose delays are one function h(ax + b): the best tolls in polynomial time.

Between breakpoints the combined cost is then convex, so halving finds its least value. Harks,
Kleinert, Klimm and Möhring (2015), Theorems 4.7 and 4.9 and Algorithm 3. Their breakpoints are the
flows at which an untolled link comes into use; those at which a tolled link may must be added.
"""

from itertools import pairwise

import numpy as np

from netdesign.equilibrium.costs import link_costs
from netdesign.model import Delay
from netdesign.model.arrays import Floats
from netdesign.model.run import Run
from netdesign.tolls.methods import parallel
from netdesign.tolls.methods.parallel import ParallelLinks, Split
from netdesign.tolls.problem import Question


def obstacle(question: Question) -> str | None:
    if reason := parallel.obstacle(question):
        return reason
    network = question.network
    links = network.links.take(network.links.open)
    power, time = links.delay_power, links.free_flow_time
    plain, shifted = links.delay == Delay.POWER, links.delay == Delay.SHIFTED
    linear = (links.delay == Delay.POLYNOMIAL) & ~links.coefficients[:, 1:].any(axis=1)
    affine = (linear | ((plain | shifted) & (power == 1))).all()
    queues = (links.has_pole & (links.delay_scale == time)).all()
    one_power = np.ptp(power) == 0 and power[0] >= 1
    powers = one_power and (
        (shifted | (plain & (time == 0))).all() or (plain.all() and np.ptp(time) == 0)
    )
    same_distance = np.ptp(network.distance_cost[network.links.open]) == 0
    if links.constant.any() or not (affine or (same_distance and (queues or powers))):
        return "the delays are not all rising and affine, all M/M/1, or all (ax + b)^p with one p"
    return None


def breakpoints(links: ParallelLinks) -> Floats:
    """The untolled flows at which the common time reaches some link's free-flow time."""
    empty = link_costs(links.time, np.zeros(len(links.time)))[0]
    flows = np.unique([links.untolled_flow_at(level) for level in empty[np.isfinite(empty)]])
    return flows[(flows > links.lowest) & (flows < links.highest)]


def _halve(links: ParallelLinks, low: float, high: float) -> tuple[Split, float]:
    while True:
        five = [links.split(flow) for flow in np.linspace(low, high, 5)]
        costs = [split.cost for split in five]
        least = int(np.argmin(costs))
        if high - low <= 1e-10 * links.demand:
            # A convex function dips below its least sample by no more than the samples' spread.
            return five[least], 2 * costs[least] - max(costs)
        low, high = five[max(least - 1, 0)].untolled_flow, five[min(least + 1, 4)].untolled_flow


def breakpoint_search(links: ParallelLinks, _tolerance: float, run: Run) -> tuple[Split, float]:
    """The best split, and a lower bound on all."""
    best, bound = links.split(links.lowest), np.inf
    for low, high in pairwise([links.lowest, *breakpoints(links), links.highest]):
        if run.halted():
            return best, 0.0
        split, least = _halve(links, low, high)
        best, bound = min(best, split, key=lambda split: split.cost), min(bound, least)
    return best, bound
