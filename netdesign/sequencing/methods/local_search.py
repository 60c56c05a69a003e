"""Local search over plans. No guarantee: the Benders bound says how far from the best it can be.

Moves reorder, exchange, add, drop, advance or delay projects. Solving a neighbour's periods is
dear, so each project's saving in each period is measured once, the moves are ranked by adding up
those savings, and only the most promising are solved. The plan that is best under the added-up
savings, a multiple knapsack, is tried too. Seeded kicks then move whole bundles.
"""

import numpy as np

from netdesign.model.arrays import Floats, Ints
from netdesign.search.tracker import less
from netdesign.sequencing.plan_program import PlanProgram
from netdesign.sequencing.planner import NOISE, Planner
from netdesign.sequencing.schedule import (
    build_order,
    earliest_schedule,
    earliest_schedules,
    is_feasible,
    sets_in_use,
)

_MOST_MEASURES = 2_000  # projects x periods; beyond it, some periods stand for their neighbours
_MOST_MOVES = 2_000  # pairs of a project and a place; beyond it, a random sample
_MOST_ENTRIES = 200_000  # those pairs x projects
_PATIENCE = 60  # moves solved in vain, after which a descent ends
_KNAPSACK_NODES = 200


class LocalSearch:
    def __init__(self, planner: Planner, bundles: list[list[int]]) -> None:
        self.planner, self.problem, self.bundles = planner, planner.problem, bundles
        self._random = np.random.default_rng(0)
        self._effect = np.zeros((self.problem.periods + 1, len(self.problem.projects)))

    def improve(self) -> None:
        """Descend from the best plan until fresh measurements find nothing more."""
        planner, before = self.planner, np.inf
        planner.begin("Improving the plan")
        while planner.objective < before and not planner.exact:
            before = planner.objective
            change = self._measure(planner.best)
            self._descend(planner.best)
            if change.size <= _MOST_MEASURES:
                program = PlanProgram(planner, change)
                answer = program.find_plan(mip_max_nodes=_KNAPSACK_NODES, mip_rel_gap=1e-3)
                if (packed := program.schedule(answer)) is not None:
                    self._descend(packed)

    def kick(self, times: int, solves: int) -> None:
        """Shake the best plan and descend, this many times or until this many solves are spent."""
        planner, before = self.planner, self.planner.objective
        planner.begin("Trying variations of the plan")
        enough = planner.travel.solved + solves
        for _ in range(times):
            if planner.exact or planner.travel.solved > enough:
                break
            order = build_order(self.problem, planner.best)
            for _ in range(2):
                bundle = self.bundles[self._random.integers(len(self.bundles))]
                order = [project for project in order if project not in bundle]
                if (place := self._random.integers(len(order) + 2)) <= len(order):
                    order[place:place] = bundle
            self._descend(earliest_schedule(self.problem, order))
        if planner.objective < before:
            self.improve()

    def _measure(self, schedule: Ints) -> Floats:
        """By period served and project, the discounted change in travel cost from having it."""
        problem, travel = self.problem, self.planner.travel
        count, sets = len(problem.projects), sets_in_use(problem, schedule)
        size = int(np.clip(_MOST_MEASURES // count, 1, problem.periods - 1))
        periods = np.linspace(problem.periods - 1, 1, size).round().astype(int)[::-1].tolist()
        travel.prepare((sets[t] ^ 1 << project, t) for t in periods for project in range(count))
        rows = []
        for period in periods:
            built = sets[period]
            other = np.array([travel.cost(built ^ 1 << p, period) for p in range(count)])
            rows.append(
                np.where(problem.members(built), -1, 1) * (other - travel.cost(built, period))
            )
        nearest = np.searchsorted(periods, np.arange(1, problem.periods))
        change = np.array(rows)[nearest] * problem.discount[1:, None]
        money = problem.spending_weight * np.outer(problem.discount[:-1], problem.cost)
        self._effect[:-2] = np.cumsum(change[::-1], axis=0)[::-1] + money
        return change

    def _descend(self, schedule: Ints) -> None:
        value, tried = self.planner.offer(schedule), {schedule.tobytes()}
        while True:
            moves = {move.tobytes(): move for move in self._neighbours(schedule)}
            fresh = [move for key, move in moves.items() if key not in tried]
            if not fresh:
                return
            estimate = np.take_along_axis(self._effect, np.array(fresh), axis=0).sum(axis=1)
            ranked = (fresh[index] for index in np.argsort(estimate, kind="stable"))
            for _, move in zip(range(_PATIENCE), filter(self._allowed, ranked), strict=False):
                tried.add(move.tobytes())
                if (found := self.planner.offer(move)) < less(value, NOISE):
                    schedule, value = move, found
                    break
            else:
                return

    def _allowed(self, schedule: Ints) -> bool:
        self.planner.run.check()
        return is_feasible(self.problem, schedule)

    def _pairs(self, places: int) -> tuple[Ints, Ints]:
        """Every project with every place, or a sample, as two columns."""
        count = len(self.problem.projects)
        size = min(count * places, _MOST_MOVES, _MOST_ENTRIES // count)
        chosen = np.sort(self._random.choice(count * places, size, replace=False))[:, None]
        return chosen // places, chosen % places

    def _neighbours(self, schedule: Ints) -> Ints:
        """Plans one move away, as rows. Those that set periods directly may break a budget."""
        problem, everyone = self.problem, np.arange(len(schedule))
        order = np.array([*build_order(problem, schedule), -1])
        project, place = self._pairs(len(order))
        other, rows = order[place], np.arange(len(place))[:, None]

        without = np.where(order == project, -1, order)
        inserted = np.full((len(place), 2 * len(order)), -1)
        inserted[:, 1::2], inserted[rows, 2 * place] = without, project
        swapped = np.where(order == other, project, np.where(order == project, other, order))
        reordered = [earliest_schedules(problem, orders) for orders in (inserted, swapped, without)]

        exchanged = np.where(everyone == other, schedule[project], schedule)
        exchanged[rows, project] = np.append(schedule, problem.periods)[other]
        project, period = self._pairs(problem.periods)
        period[period == problem.periods - 1] = problem.periods
        return np.vstack([*reordered, exchanged, np.where(everyone == project, period, schedule)])


def drop_useless(planner: Planner) -> None:
    """Leave out the projects of the best plan that save nothing."""
    problem, travel = planner.problem, planner.travel
    most, last = less(planner.objective, -NOISE), problem.periods - 1
    for project in build_order(problem, planner.best)[::-1]:
        built, without = sets_in_use(problem, planner.best)[-1], planner.best.copy()
        without[project] = problem.periods
        if travel.cost(built ^ 1 << project, last) > less(travel.cost(built, last), -NOISE):
            continue
        if is_feasible(problem, without) and (value := planner.value(without)) <= most:
            planner.adopt(without, value)
