"""Greedy building with look-ahead: always the bundle that saves most for its money.

A bundle is one project, or all projects on one route of the finished network or of the k-cost
table, together with those that they wait for. So a corridor is found although no part of it helps
alone. Savings are measured at the last period's trips, and again when a bundle is next in line.
"""

import heapq
import math

import numpy as np

from netdesign.equilibrium.state import routes_of
from netdesign.model import OverCapacityError
from netdesign.model.run import Halted
from netdesign.sequencing.bounds.k_costs import OnePair
from netdesign.sequencing.planner import NOISE, Planner
from netdesign.sequencing.schedule import as_set, earliest_schedule
from netdesign.sequencing.travel.free_flow import FreeFlow

_ROUTE_BUNDLES = 3  # for each project


def find_bundles(planner: Planner) -> list[list[int]]:
    """Each bundle's projects, in an order in which they can be built."""
    problem = planner.problem
    needed: dict[int, set[int]] = {}
    for project in np.argsort(problem.rank).tolist():
        needed[project] = {project}.union(*(needed[other] for other in problem.earlier[project]))
    groups = [[project] for project in range(len(needed))] + _projects_by_route(planner)
    if problem.has_k_costs:
        groups += [route for route in OnePair(planner).table().routes.values() if route]
    bundles = (set().union(*(needed[project] for project in group)) for group in groups)
    ordered = (tuple(sorted(bundle, key=lambda p: problem.rank[p])) for bundle in bundles)
    return [list(bundle) for bundle in dict.fromkeys(ordered)]


def _projects_by_route(planner: Planner) -> list[list[int]]:
    """The sets of several projects that share a route when all are built, the busiest first."""
    problem = planner.problem
    travel = FreeFlow(problem, planner.run) if problem.hard_capacities else planner.travel
    try:
        state = travel.equilibrium(problem.everything, problem.periods - 1)
    except OverCapacityError:
        return []
    trips: dict[frozenset[int], float] = {}
    for known in map(routes_of, state.by_time):
        owned = known.sums(known.layout.by_arc(np.where(problem.owner >= 0, 1.0, 0.0)))
        chosen = np.flatnonzero((owned > 1) & (known.routes.flow > 0))
        for route, links in zip(chosen, known.links(chosen), strict=True):
            if len(group := frozenset(problem.owner[links].tolist()) - {-1}) > 1:
                trips[group] = trips.get(group, 0.0) + known.routes.flow[route]
    busiest = sorted(trips, key=lambda group: -trips[group])
    each = 1 if problem.network.extensions and not problem.thorough else _ROUTE_BUNDLES
    return [sorted(group) for group in busiest[: each * len(problem.projects)]]


class _Greedy:
    def __init__(self, planner: Planner, bundles: list[list[int]]) -> None:
        self.travel, self.problem, self.bundles = planner.travel, planner.problem, bundles
        self.last = self.problem.periods - 1
        self.order: list[int] = []
        self.built, self.money = 0, self.problem.funds[self.last - 1]
        self.queue: list[tuple[float, int, int]] = []  # minus the merit; bundle; built at the time

    def _missing(self, bundle: int) -> list[int]:
        return [project for project in self.bundles[bundle] if not self.built >> project & 1]

    def _measure(self, bundles: list[int]) -> None:
        """Queue those that save something, by their saving for each unit of money."""
        cost, before = self.problem.cost, self.travel.cost(self.built, self.last)
        paid = {b: cost[missing].sum() for b in bundles if (missing := self._missing(b))}
        sets = {b: self.built | as_set(self.bundles[b]) for b in paid if paid[b] <= self.money}
        self.travel.prepare((built, self.last) for built in sets.values())
        for bundle, built in sets.items():
            if (saving := before - self.travel.cost(built, self.last)) > NOISE * abs(before):
                merit = saving / paid[bundle] if paid[bundle] else math.inf
                heapq.heappush(self.queue, (-merit, bundle, self.built))

    def first_plan(self) -> list[int]:
        """The best project alone, with those that it waits for."""
        self._measure(list(range(min(len(self.problem.projects), len(self.bundles)))))
        best, self.queue = self.queue[:1], []
        return [project for _, bundle, _ in best for project in self.bundles[bundle]]

    def run(self) -> None:
        while True:
            if not self.queue:
                self._measure(list(range(len(self.bundles))))
            if not self.queue:
                return
            _, bundle, built_then = heapq.heappop(self.queue)
            if built_then != self.built:
                self._measure([bundle])
                continue
            added = self._missing(bundle)
            self.order += added
            self.built |= as_set(added)
            self.money -= self.problem.cost[added].sum()
            cheaper = {
                b for b, group in enumerate(self.bundles) if not set(added).isdisjoint(group)
            }
            self.queue = sorted(entry for entry in self.queue if entry[1] not in cheaper)
            self._measure(sorted(cheaper))

    def ranking(self) -> list[int]:
        """The order so far, then the other bundles as they were last measured."""
        rest = (project for entry in sorted(self.queue) for project in self.bundles[entry[1]])
        return list(dict.fromkeys([*self.order, *rest]))


def build_greedily(planner: Planner, bundles: list[list[int]]) -> None:
    planner.begin("Choosing projects greedily")
    greedy = _Greedy(planner, bundles)
    try:
        if planner.problem.network.extensions:  # its solves are dear, so show something soon
            planner.offer(earliest_schedule(planner.problem, greedy.first_plan()))
        greedy.run()
        planner.offer(earliest_schedule(planner.problem, greedy.order))
    except Halted:
        planner.untried = earliest_schedule(planner.problem, greedy.ranking())
        raise
