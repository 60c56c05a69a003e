"""A lower bound that knows the budgets, by Benders decomposition.

The master program chooses what is built when, under every budget and order, and pays for each
period the highest of its cuts (cuts.py). Each cut is valid, so its optimum is a lower bound after
any round. Cuts are added first at the optimum of the linear relaxation, then at whole plans. At
free-flow times a cut is exact at its plan, so the rounds end with a proved optimum.
"""

import numpy as np

from netdesign.model.arrays import Floats
from netdesign.search.tracker import less
from netdesign.sequencing.bounds.cuts import Cutter
from netdesign.sequencing.bounds.k_costs import OnePair
from netdesign.sequencing.plan_program import PlanProgram
from netdesign.sequencing.planner import NOISE, Planner
from netdesign.sequencing.problem import Problem

_RELAXED_ROUNDS = 40
_WORTH_A_ROUND = 0.005  # of the gap that is left
_FEW_SETS = 1000  # periods that can have only so many sets in use get their exact least cost


def quick_bound(planner: Planner) -> Floats:
    """Prove a first bound, and return its travel costs: every project is in use at once."""
    problem, travel, cutter = planner.problem, planner.travel, Cutter(planner)
    whole, known = np.ones(len(problem.projects)), {}
    least = np.full(problem.periods, travel.cost(0, 0))
    for period in range(1, problem.periods):
        if not problem.congested:
            least[period] = travel.cost(problem.everything, period)
            continue
        if (scale := problem.scale[period]) not in known:
            known[scale] = max(problem.floor[period], cutter.cut(whole, period).at(whole))
        least[period] = known[scale]
    if problem.has_k_costs:
        least = np.maximum(least, _least_by_k_costs(planner))
    planner.prove(least @ problem.discount)
    return least


def _least_by_k_costs(planner: Planner) -> Floats:
    """By period, the k-cost for the most new links that the money so far can buy."""
    problem, cost = planner.problem, OnePair(planner).table().cost
    useful = np.flatnonzero(problem.roads)
    cheapest = useful[np.argsort(problem.cost[useful] / problem.roads[useful])]
    paid, bought = (np.cumsum([0, *values[cheapest]]) for values in (problem.cost, problem.roads))
    links = np.append(0, np.interp(problem.funds[:-1], paid, bought) + 1e-6).astype(int)
    return cost[np.minimum(links, len(cost) - 1)] * problem.scale * planner.travel.layout.volume[0]


def _affordable_sets(problem: Problem, period: int) -> list[int] | None:
    """The sets that cost no more than the money before a period; None if there are many."""
    sets = [(0, 0.0)]
    for project, cost in enumerate(problem.cost):
        money = problem.funds[period - 1]
        sets += [
            (built | 1 << project, paid + cost) for built, paid in sets if paid + cost <= money
        ]
        if len(sets) > _FEW_SETS:
            return None
    return [built for built, _ in sets]


class Benders:
    """The master program and its cuts."""

    def __init__(self, planner: Planner) -> None:
        self.planner, self.problem, self.cutter = planner, planner.problem, Cutter(planner)
        self.least = quick_bound(planner)[1:]
        self._raise_early_periods()
        self.program = program = PlanProgram(planner)
        self.unit = program.unit * self.problem.periods  # of the columns of cost above the least
        self.above = program.add_columns(program.weight * self.unit)
        program.constant += float(self.least @ self.problem.discount[1:])

    def _raise_early_periods(self) -> None:
        travel, solves = self.planner.travel, 0
        for period in range(1, self.problem.periods):
            sets = _affordable_sets(self.problem, period)
            if sets is None or (solves := solves + len(sets)) > _FEW_SETS:
                return
            travel.prepare((built, period) for built in sets)
            self.least[period - 1] = min(travel.cost(built, period) for built in sets)

    def _add_cuts(self, parts: Floats, paid: Floats) -> bool:
        """Add each period's best cut at a point. Returns whether any exceeds what it pays."""
        added = False
        for served, part in enumerate(parts):
            cut = self.cutter.best_cut(part, served + 1)
            added |= cut.at(part) > less(paid[served], -NOISE)
            room = cut.total - self.least[served] - np.minimum(cut.saving, 0.0).sum()
            if room > 0:
                row = self.program.add_rows(lower=(cut.total - self.least[served]) / self.unit)
                self.program.add_entries(row, self.above[served], 1.0)
                saving = np.minimum(cut.saving, room)  # a larger one says no more of whole projects
                self.program.add_entries(row, self.program.in_use[served], saving / self.unit)
        return added

    def _point(self, values: Floats) -> tuple[Floats, Floats]:
        parts = np.clip(values[self.program.in_use], 0.0, 1.0)
        return parts, self.least + self.unit * values[self.above]

    def tighten_relaxation(self) -> None:
        """Cut halfway between the last point and the relaxation's optimum, which swings about."""
        planner, program = self.planner, self.program
        planner.begin("Computing the lower bound")
        centre = program.best_point()
        bound, idle = -np.inf, 0
        for _ in range(_RELAXED_ROUNDS):
            self._add_cuts(centre, self.least)
            answer = program.solve(planner.run, relaxed=True)
            if answer.values is None:
                return
            last, bound = bound, program.constant + program.unit * answer.bound
            planner.prove(min(bound, planner.objective))
            idle = idle + 1 if bound - last <= _WORTH_A_ROUND * (planner.objective - bound) else 0
            if idle == 2 or planner.exact:
                return
            centre = 0.5 * (centre + self._point(answer.values)[0])

    def tighten_with_plans(self, rounds: int, **options: float) -> None:
        planner = self.planner
        for _ in range(rounds):
            if planner.exact:
                return
            answer = self.program.find_plan(**options)
            self.program.record(answer)
            if answer.values is None or planner.exact:
                return
            parts, paid = self._point(answer.values)
            if not self._add_cuts(np.round(parts), paid):
                return
