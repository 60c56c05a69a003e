"""The 4-approximation of Baxter et al. (2014), Algorithm 2.

Call a route's excess its cost above the ultimate route's. For each halving of the first excess,
build the route that gets below it with the fewest potential links. The plan costs at most four
times the paper's bound, which rounds each period's least excess down to such a half.
"""

import numpy as np

from netdesign.model.arrays import Floats
from netdesign.sequencing.bounds.k_costs import KCosts, OnePair, basic_obstacle
from netdesign.sequencing.planner import Planner
from netdesign.sequencing.problem import ROUNDING, Problem


def approximation_obstacle(problem: Problem) -> str | None:
    weight = problem.discount * problem.scale
    if (weight[1:] > weight[:-1] * ROUNDING).any():
        return (
            basic_obstacle(problem)
            or "its guarantee needs a growth rate no higher than the discount rate"
        )
    return basic_obstacle(problem)


def halved_costs(cost: Floats) -> Floats:
    """The k-costs with each excess rounded down to the first excess over a power of two."""
    excess = cost - cost[-1]
    if excess[0] == 0:
        return cost
    _, exponent = np.frexp(excess / excess[0])
    return cost[-1] + np.where(excess > 0, np.ldexp(excess[0], exponent - 1), 0.0)


def halving_order(table: KCosts) -> list[int]:
    """The projects of the first route below each halving."""
    level = halved_costs(table.cost)
    steps = [k for k in table.routes if k and (level[k] < level[k - 1] or k == len(level) - 1)]
    return [project for k in steps for project in table.routes[k]]


def approximate(planner: Planner) -> None:
    pair = OnePair(planner)
    table = pair.start()
    pair.offer(halving_order(table))
    planner.notes.append(
        f"The plan costs at most 4 times the paper's lower bound of "
        f"{pair.bound(halved_costs(table.cost)):,.10g}. The bound reported is the sum of the "
        "k-costs, which is never below that."
    )
