"""A budget on one path, solved exactly.

Every link carries all the trips, so the problem is convex. Money is poured in until a unit saves
the same on every link that is between its limits.

Bhaskar, Ligett and Schulman (2014), section 5.1.
"""

import numpy as np

from netdesign.capacity.flow_ratios import paying_ratio
from netdesign.capacity.problem import Problem
from netdesign.capacity.search import CapacitySearch
from netdesign.model.arrays import Floats
from netdesign.search.objective import (
    travel_cost,
)


def single_path_obstacle(problem: Problem) -> str | None:
    if isinstance(problem.shape, str):
        return problem.shape
    return None if problem.shape.kind == "path" else "the trips have more than one route"


def solve_single_path(search: CapacitySearch) -> None:
    problem = search.problem
    assert not isinstance(problem.shape, str) and problem.budget is not None
    search.begin("Allocating the budget")
    on_path = np.isin(problem.candidates, problem.shape.links)

    def design(money_weight: float) -> Floats:
        ratio = paying_ratio(problem.links, money_weight * problem.price)
        wanted = np.divide(problem.trips, ratio, out=np.full(len(ratio), np.inf), where=ratio > 0)
        return np.clip(wanted - problem.base, 0.0, problem.limit) * on_path

    cheap, dear = 1e-100, 1e100
    for _ in range(70):
        middle = np.sqrt(cheap * dear)
        over = problem.spending(design(middle)).sum() > problem.budget
        cheap, dear = (middle, dear) if over else (cheap, middle)
    if state := search.evaluate(design(dear), finish=True):
        search.prove(travel_cost(state))
        search.guarantee = 1.0
