"""Flows and capacities optimised together, at a charge for each unit of capacity.

The best capacity is proportional to flow, so one time of day is one equilibrium. Several times
share the roads. Each is then charged a part of a link's price, and sizes the link for itself. A
design that all must share can only cost more, so every split of the price gives a bound. The best
split follows what capacity is worth at each time, and there all choose the same design.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netdesign.capacity.flow_ratios import capacity_worth, paying_ratio
from netdesign.capacity.problem import Problem
from netdesign.equilibrium import Equilibrium, Sizing, Solver
from netdesign.model.arrays import Floats
from netdesign.search.objective import optimum_bound, solve_optimum, travel_cost

_LEAST_PART = 1e-6  # of a price: at no charge a time of day would size the link without end


class Sized(NamedTuple):
    """An optimum. Tables have a row a time of day and a column a candidate."""

    bound: float  # the cost of travel, less the error of an unfinished solve
    cost: float  # of travel
    beckmann: float
    added: Floats  # each time's design, weighed by its part of the price
    own: Floats  # table: each time's design
    flow: Floats  # table: pce an hour


def even_split(problem: Problem) -> Floats:
    """A table of the parts of each price, by the hours that each time counts."""
    return np.outer(problem.hours / problem.hours.sum(), np.ones(len(problem.price)))


def next_split(
    problem: Problem, split: Floats, sized: Sized, pace: float, multiplier: float = 0.0
) -> Floats:
    """Move part of the way to what capacity is worth at each time, in a shared design."""
    if len(split) == 1:
        return split
    worth = problem.hours[:, None] * worth_by_time(problem, sized.flow, sized.added, multiplier)
    known = np.isfinite(total := worth.sum(axis=0)) & (total > 0)
    wanted = np.divide(worth, total, out=split.copy(), where=known)
    moved = np.maximum(split + pace * (wanted - split), _LEAST_PART)
    return moved / moved.sum(axis=0)


def worth_by_time(problem: Problem, flow: Floats, added: Floats, multiplier: float = 0.0) -> Floats:
    """A table of what a unit of capacity saves in an hour."""
    capacity = problem.base + added
    ratios = np.divide(flow, capacity, out=np.zeros(flow.shape), where=capacity > 0)
    return np.array([capacity_worth(problem.links, ratio, multiplier) for ratio in ratios])


class Sizer:
    """Solves one relaxation after another, with a warm solver for each time of day."""

    def __init__(self, problem: Problem, start: Equilibrium | None) -> None:
        self._problem, network = problem, problem.relaxed_network
        self._networks = [network.at_time(time) for time in range(len(problem.hours))]
        starts = start.by_time if start else [None] * len(self._networks)
        self._solvers = [Solver(part) for part in starts]

    def solve(
        self,
        low: Floats,
        high: Floats,
        charge: Floats,
        split: Floats,
        *,
        beckmann: float = 0.0,
        gap: float,
        halted: Callable[[], bool],
    ) -> Sized:
        """The optimum between two designs."""
        problem, times = self._problem, self._problem.network.times
        totals, own, flow = np.zeros(3), np.empty(split.shape), np.empty(split.shape)
        for time, (solver, network) in enumerate(zip(self._solvers, self._networks, strict=True)):
            hours = times.hours[time] if len(times) else 1.0
            ratio = paying_ratio(
                problem.links, charge * split[time] / problem.hours[time], beckmann
            )
            limits = hours * problem.capacity(low), hours * problem.capacity(high)
            sizing = Sizing(*limits, problem.spread(ratio, 1.0))
            state = solve_optimum(
                solver, network, beckmann=beckmann, sizing=sizing, gap=gap, halted=halted
            )
            values = optimum_bound(state), travel_cost(state), state.beckmann
            totals += times.weight[time] * np.array(values)
            capacity = state.network.links.capacity[problem.candidates] / hours
            own[time] = np.clip(capacity - problem.base, low, high)
            flow[time] = state.pce_flow[problem.candidates] / hours
        bound, cost, value = totals.tolist()
        return Sized(bound, cost, value, np.clip((split * own).sum(axis=0), low, high), own, flow)
