"""The greedy rules of Baxter et al. (2014), section 6. None is within any factor of the optimum."""

from netdesign.sequencing.bounds.k_costs import OnePair
from netdesign.sequencing.planner import Planner
from netdesign.sequencing.schedule import as_set


def quickest_order(pair: OnePair) -> list[int]:
    """Again and again, the shortest of the better routes that need the fewest new links."""
    order: list[int] = []
    problem = pair.planner.problem
    while more := pair.table(as_set(order), first_gain=True).ultimate:
        order += more
        if problem.cost[order].sum() > problem.funds[-1]:
            break
    return order


def quickest_improvement(planner: Planner) -> None:
    """H1: always build towards a shorter route as quickly as possible."""
    pair = OnePair(planner)
    pair.start()
    pair.offer(quickest_order(pair))


def quickest_to_ultimate(planner: Planner) -> None:
    """H2: build the ultimate shortest route as quickly as possible."""
    pair = OnePair(planner)
    pair.offer(pair.start().ultimate)


def better_of_both(planner: Planner) -> None:
    """H3: the better of H1 and H2."""
    pair = OnePair(planner)
    pair.offer(pair.start().ultimate)
    pair.offer(quickest_order(pair))
