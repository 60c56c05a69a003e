"""Exact dynamic programming over the sets of built projects.

A period's cost depends only on the set in use, so a plan is a path through the pairs (period,
set), and the best plan is a shortest one. It assumes nothing of the costs: a project may do harm.
Only the sets that the budgets can reach are solved.
"""

from collections.abc import Iterator

import numpy as np

from netdesign.compiled import kernel
from netdesign.model.arrays import Bools, Floats, Ints
from netdesign.sequencing.planner import Planner
from netdesign.sequencing.problem import ROUNDING, Problem
from netdesign.sequencing.schedule import as_set, nothing_built

MOST_PROJECTS = 16
_MOST_STATES = 25_000_000  # periods x sets
_BATCH = 512  # solves between two reports


def sets_obstacle(problem: Problem) -> str | None:
    count = len(problem.projects)
    if count > MOST_PROJECTS:
        return f"it takes at most {MOST_PROJECTS} projects, and there are {count:,}"
    if problem.periods << count > _MOST_STATES:
        return f"with {count} projects it takes at most {_MOST_STATES >> count:,} periods"
    return None


class BuiltSets:
    """The sets that each period can have in use."""

    def __init__(self, planner: Planner) -> None:
        self.planner, problem = planner, planner.problem
        sets = np.arange(1 << len(problem.projects))
        self._cost, self._next = np.zeros(len(sets)), np.zeros(len(sets), dtype=np.int64)
        for project, earlier in enumerate(map(as_set, problem.earlier)):
            has = (sets >> project) & 1 == 1
            self._cost[has] += problem.cost[project]
            self._next[~has & (sets & earlier == earlier)] |= 1 << project
        self.reachable: Bools = np.zeros((problem.periods, len(sets)), dtype=bool)
        self.reachable[0, 0] = True
        for period in range(problem.periods - 1):
            reached, _ = self._step(np.where(self.reachable[period], 0.0, np.inf), period)
            self.reachable[period + 1] = np.isfinite(reached)

    def _step(self, value: Floats, period: int) -> tuple[Floats, Ints]:
        self.planner.clock.check()
        problem = self.planner.problem
        budget = np.inf if problem.carry_over else problem.budget[period] * ROUNDING
        price = problem.spending_weight * problem.discount[period]
        return _build(value, self._cost, self._next, budget, problem.funds[period], price)

    @property
    def solves(self) -> int:
        """How many different periods must be solved."""
        travel = self.planner.travel
        alike = travel.key(0, 0) == travel.key(0, len(self.reachable) - 1)
        return int(self.reachable[-1].sum() if alike else self.reachable.sum())

    def _batches(self) -> Iterator[list[tuple[int, int]]]:
        """All solves, in an order in which each differs by one project or period from the last."""
        steps = np.arange(len(self._cost))
        alike = self.solves == self.reachable[-1].sum()
        first = len(self.reachable) - 1 if alike else 0
        batch: list[tuple[int, int]] = []
        for step, built in enumerate((steps ^ (steps >> 1)).tolist()):
            periods = (first + np.flatnonzero(self.reachable[first:, built])).tolist()
            batch += [(built, period) for period in periods[:: -1 if step % 2 else 1]]
            if len(batch) >= _BATCH or step == len(steps) - 1:
                yield batch
                batch = []

    def solve(self) -> None:
        planner, problem, done = self.planner, self.planner.problem, 0
        for batch in self._batches():
            planner.begin(f"Trying every set of projects: {done:,} of {self.solves:,}")
            planner.travel.prepare(batch)
            done += len(batch)
        value, came_from = np.where(self.reachable[0], 0.0, np.inf), []
        for period in range(problem.periods):
            if period:
                value, previous = self._step(value, period - 1)
                came_from.append(previous)
            sets = np.flatnonzero(self.reachable[period])
            costs = [planner.travel.cost(built, period) for built in sets.tolist()]
            value[sets] += problem.discount[period] * np.array(costs)
        schedule, built = nothing_built(problem), int(value.argmin())
        for period in range(problem.periods - 2, -1, -1):
            schedule[problem.members(built)] = period
            built = int(came_from[period][built])
        planner.offer(schedule)
        planner.prove_best()


@kernel
def _build(
    value: Floats, cost: Floats, may_follow: Ints, budget: float, funds: float, price: float
) -> tuple[Floats, Ints]:
    """One period's building: the least value of each set after it, and the set before."""
    after, previous = np.full(len(value), np.inf), np.zeros(len(value), dtype=np.int32)
    for built in range(len(value) - 1, -1, -1):  # so that of equal plans, the earlier wins
        if value[built] == np.inf:
            continue
        added = may_follow[built]
        while True:
            both, total = built | added, value[built] + price * cost[added]
            if cost[added] <= budget and cost[both] <= funds and total < after[both]:
                after[both], previous[both] = total, built
            if added == 0:
                break
            added = (added - 1) & may_follow[built]
    return after, previous
