"""Exact dynamic programming over the sets of built projects.

A period's cost depends only on the set in use, so a plan is a path through the pairs (period,
set), and the best plan is a shortest one. It assumes nothing of the costs: a project may do harm.

Equilibria are dear, so each cost starts as a lower bound from cuts.py, and is solved only while
some path through it could still beat the best plan. The shortest path is a lower bound throughout.
Where welfare is not concave there are no cuts, and every set that a plan can reach is solved.
"""

import numpy as np

from netdesign.compiled import kernel
from netdesign.model.arrays import Floats, Ints
from netdesign.search.tracker import less
from netdesign.sequencing.bounds.cuts import Cutter
from netdesign.sequencing.planner import NOISE, Planner
from netdesign.sequencing.problem import ROUNDING, Problem
from netdesign.sequencing.schedule import as_set, nothing_built

MOST_PROJECTS = 16
_MOST_STATES = 5_000_000  # periods x sets
_LEAST_BATCH = 32  # solves in a round
_SOLVES_A_CUT = 24  # open sets in a period, from which one more cut is likely to pay
_CUT_ROUNDS = 8


def sets_obstacle(problem: Problem) -> str | None:
    count = len(problem.projects)
    if count > MOST_PROJECTS:
        return f"it takes at most {MOST_PROJECTS} projects, and there are {count:,}"
    if problem.periods << count > _MOST_STATES:
        return f"with {count} projects it takes at most {_MOST_STATES >> count:,} periods"
    return None


class BuiltSets:
    """Travel costs by set, exact or bounded, with one row for all periods that are alike."""

    def __init__(self, planner: Planner) -> None:
        self.planner, self.problem = planner, planner.problem
        problem, sets = planner.problem, np.arange(1 << len(planner.problem.projects))
        self._members = ((sets[:, None] >> np.arange(len(problem.projects))) & 1).astype(float)
        self._price = self._members @ problem.cost
        self._may_follow = np.zeros(len(sets), dtype=np.int64)
        for project, earlier in enumerate(map(as_set, problem.earlier)):
            self._may_follow[(sets >> project & 1 == 0) & (sets & earlier == earlier)] |= (
                1 << project
            )
        self._place = np.argsort(sets ^ (sets >> 1))  # neighbours in it differ by one project

        scale = np.array([planner.travel.key(0, period)[1] for period in range(problem.periods)])
        _, self._period, self._row = np.unique(scale, return_index=True, return_inverse=True)
        self._weight = problem.discount * problem.scale / problem.scale[self._period[self._row]]
        self._travel = np.outer(problem.floor[self._period], np.ones(len(sets)))
        self._solved = np.zeros(self._travel.shape, dtype=bool)

    def _step(self, period: int, value: Floats, *, forward: bool) -> tuple[Floats, Ints]:
        self.planner.run.check()
        problem = self.problem
        budget = np.inf if problem.carry_over else problem.budget[period] * ROUNDING
        money = (budget, problem.funds[period], problem.spending_weight * problem.discount[period])
        return _build(value, self._price, self._may_follow, *money, forward)

    def _cost(self, period: int) -> Floats:
        return self._weight[period] * self._travel[self._row[period]]

    def _shortest_paths(self) -> tuple[Ints, Floats]:
        """The cheapest schedule, and by row and set the cost of the cheapest one through it."""
        periods, size = self.problem.periods, len(self._price)
        rest, successors = [np.zeros(size)], []
        for period in range(periods - 2, -1, -1):
            value, successor = self._step(period, rest[-1] + self._cost(period + 1), forward=False)
            rest.append(value)
            successors.append(successor)
        schedule, built = nothing_built(self.problem), 0
        through = np.full(self._travel.shape, np.inf)
        value = np.where(np.arange(size) == 0, 0.0, np.inf)
        for period in range(periods):
            value += self._cost(period)
            row = through[self._row[period]]
            np.minimum(row, value + rest.pop(), out=row)
            if successors:
                value = self._step(period, value, forward=True)[0]
                before, built = built, int(successors.pop()[built])
                schedule[self.problem.members(built ^ before)] = period
        return schedule, through

    def reachable(self) -> int:
        """The number of equilibria that plans within the budgets can call for."""
        return int(np.isfinite(self._shortest_paths()[1]).sum())

    def _solve(self, rows: Ints, sets: Ints) -> None:
        order = np.lexsort((np.where(self._place[sets] % 2, rows, -rows), self._place[sets]))
        rows, sets = rows[order], sets[order]
        wanted = list(zip(sets.tolist(), self._period[rows].tolist(), strict=True))
        self.planner.travel.prepare(wanted)
        self._travel[rows, sets] = [self.planner.travel.cost(*task) for task in wanted]
        self._solved[rows, sets] = True

    def _add_cuts(self, cutter: Cutter, through: Floats) -> None:
        """In each row with many open sets, raise the bounds by a cut at the most promising."""
        rows = np.flatnonzero(np.isfinite(through).sum(axis=1) >= _SOLVES_A_CUT)
        for row in rows:
            cut = cutter.best_cut(self._members[through[row].argmin()], self._period[row])
            bounds = np.maximum(self._travel[row], cut.total - self._members @ cut.saving)
            self._travel[row] = np.where(self._solved[row], self._travel[row], bounds)

    def solve(self) -> None:
        planner, rounds = self.planner, 0
        planner.begin("Trying the sets of projects")
        cutter = Cutter(planner) if self.problem.network.concave else None
        while True:
            schedule, through = self._shortest_paths()
            if cutter:
                planner.prove(min(through.min(), planner.objective))
            planner.offer(schedule)
            through[self._solved | (through >= less(planner.objective, NOISE))] = np.inf
            if not (count := int(np.isfinite(through).sum())):
                planner.prove_best()
                return
            rounds += 1
            if cutter and (self.problem.congested or self.problem.hard_capacities):
                if rounds <= _CUT_ROUNDS:
                    self._add_cuts(cutter, through)
                count = min(count, max(_LEAST_BATCH, int(self._solved.sum()) // 4)) * (rounds > 1)
            best = np.argsort(through, axis=None, kind="stable")[:count]
            self._solve(*np.divmod(best, len(self._price)))


@kernel
def _build(
    value: Floats,
    price: Floats,
    may_follow: Ints,
    budget: float,
    funds: float,
    spending_weight: float,
    forward: bool,
) -> tuple[Floats, Ints]:
    """One period's building. Forward, the least value of each set after it, from those before.

    Backward, the least value of each set before it, and the set to build up to.
    """
    least, successor = np.full(len(value), np.inf), np.zeros(len(value), dtype=np.int32)
    for built in range(len(value)):
        if price[built] > funds or (forward and value[built] == np.inf):
            continue
        added = may_follow[built]
        while True:  # from the largest addition down, so that of equal plans the earlier wins
            both = built | added
            if price[added] <= budget and price[both] <= funds:
                known, unknown = (built, both) if forward else (both, built)
                total = value[known] + spending_weight * price[added]
                if total < least[unknown]:
                    least[unknown], successor[unknown] = total, both
            if added == 0:
                break
            added = (added - 1) & may_follow[built]
    return least, successor
