"""The k-cost table: for each k, the shortest route that uses at most k potential links.

This is Algorithm 1 of Baxter et al. (2014), with its misprints mended: a potential link extends
the routes of row k - 1, and existing links are followed in row 0 too. Each row is one Dijkstra
search from the labels that potential links improve, and the table ends at the ultimate route.

With one link a period, period k costs at least entry k, so the table is also a lower bound.
"""

import heapq
from typing import NamedTuple

import numpy as np

from netdesign.compiled import kernel
from netdesign.equilibrium.routing.trees import Arcs
from netdesign.model.arrays import Floats, Ints, Ints32, Out, Unsigned
from netdesign.sequencing.planner import Planner
from netdesign.sequencing.problem import ROUNDING, Problem
from netdesign.sequencing.schedule import earliest_schedule
from netdesign.sequencing.travel.stretches import distances

SHORTER = 1.0 - 1e-12  # a route is shorter only if rounding cannot explain it


def basic_obstacle(problem: Problem) -> str | None:
    """Why this is not the paper's basic problem: one pair, and one link a period."""
    demand = problem.network.demand
    if problem.network.beyond_simple:
        return problem.network.beyond_simple
    if problem.congested or problem.hard_capacities:
        return "it needs free-flow times without hard capacities"
    if (pairs := int(demand.routed.sum())) > 1:
        return f"it needs one pair, and the network has {pairs:,}"
    if problem.spending_weight or any(problem.earlier):
        return "it needs projects in free order, and no spending in the objective"
    if problem.roads.max() > 1:
        name = problem.projects[problem.roads.argmax()].name
        return f"it needs projects of one link, and {name} has {problem.roads.max()}"
    cost, budget = np.sort(problem.cost), problem.budget[:-1] * ROUNDING
    if problem.carry_over:
        paid = np.arange(1, problem.periods)
        least, most, funds = paid * cost[-1], (paid + 1) * cost[0], problem.funds[:-1]
    else:
        least, most, funds = cost[-1], cost[:2].sum() if len(cost) > 1 else np.inf, budget
    if (funds < least).any() or (funds >= most).any():
        return "it needs budgets that pay for exactly one link a period"
    return None


class KCosts(NamedTuple):
    cost: Floats  # by k
    routes: dict[int, list[int]]  # where the cost falls at k: the route's projects, in its order

    @property
    def ultimate(self) -> list[int]:
        """The projects of the shortest route of all that needs the fewest."""
        return self.routes[max(self.routes)]


class OnePair:
    """The basic problem's graph."""

    def __init__(self, planner: Planner) -> None:
        self.planner, travel = planner, planner.travel
        self.layout = layout = travel.layout
        self.source, self.sink = int(layout.pairs.source[0]), int(layout.pairs.sink[0])
        self.ceiling = float(travel.ceiling[0])
        problem = planner.problem
        self.weight = problem.discount * problem.scale * layout.volume[0]  # by period
        self.length = layout.arc_cost(travel.empty_cost, problem.members(problem.everything))
        self._project = np.full(len(self.length), -1)
        self._project[layout.new] = layout.project

        arcs, vertices = layout.arcs, np.arange(problem.graph.vertices)
        back = np.argsort(arcs.head, kind="stable")
        first = np.searchsorted(arcs.head[back], np.arange(len(vertices) + 1)).astype(np.uint32)
        reverse = Arcs(first, arcs.head[back], arcs.tail[back], arcs.link[back])
        everywhere = vertices.astype(np.uint32)
        self._to_sink = distances(reverse, self.length[back], layout.pairs.sink, everywhere)[0]

    def table(self, built: int = 0, *, first_gain: bool = False) -> KCosts:
        """The k-costs once some projects are built; with `first_gain`, only until they fall."""
        layout, members = self.layout, self.planner.problem.members(built)
        usable = layout.arc_cost(self.planner.travel.empty_cost, members)
        potential = layout.new[~members[layout.project]]
        distance = np.full(len(self._to_sink), np.inf)
        distance[self.source] = 0.0
        graph = (layout.arcs, usable, self.length, self._to_sink, self.source, self.sink)
        costs: list[float] = []
        routes: dict[int, list[int]] = {0: []}
        changes: list[tuple[Ints, Ints]] = []
        while True:
            self.planner.run.check()
            changes.append(_next_row(*graph, potential, distance, not costs))
            costs.append(min(distance[self.sink], self.ceiling))
            if len(costs) > 1 and costs[-1] < costs[-2] * SHORTER:
                routes[len(costs) - 1] = self._trace(changes, usable)
            done = costs[-1] * SHORTER <= self._to_sink[self.source] or not len(changes[-1][0])
            if done or (first_gain and len(routes) > 1):
                return KCosts(np.array(costs[: max(routes) + 1]), routes)

    def _trace(self, changes: list[tuple[Ints, Ints]], usable: Floats) -> list[int]:
        """The projects on the latest route to the sink."""
        sizes = np.cumsum([0, *(len(vertices) for vertices, _ in changes)])
        vertices, entering = map(np.concatenate, zip(*changes, strict=True))
        ends = (self.source, self.sink)
        arcs = _walk_back(self.layout.arcs.tail, usable, sizes, vertices, entering, *ends)
        return list(dict.fromkeys(self._project[arcs].tolist()))

    def bound(self, cost: Floats) -> float:
        """The objective if period k paid entry k."""
        return float(cost[np.minimum(np.arange(len(self.weight)), len(cost) - 1)] @ self.weight)

    def start(self) -> KCosts:
        """Fill the table, and record it and its bound."""
        table = self.table()
        self.planner.k_costs = table.cost
        self.planner.prove(self.bound(table.cost))
        return table

    def offer(self, order: list[int]) -> None:
        self.planner.offer(earliest_schedule(self.planner.problem, dict.fromkeys(order)))


@kernel
def _next_row(
    arcs: Arcs,
    usable: Floats,
    length: Floats,
    to_sink: Floats,
    source: int,
    sink: int,
    potential: Ints,
    distance: Out[Floats],
    first_row: bool,
) -> tuple[Ints, Ints]:
    """Turn `distance` into the next row. Returns the vertices improved, sorted, and their arcs.

    A label that cannot lead to a shorter route, even with everything built, is not set.
    """
    heap = [(0.0, int(source), -1)]
    if first_row:
        distance[source] = np.inf
    else:
        for arc in potential:
            reached, head = distance[arcs.tail[arc]] + length[arc], np.int64(arcs.head[arc]).item()
            if reached < distance[head] and reached + to_sink[head] < distance[sink]:
                heapq.heappush(heap, (reached, head, int(arc)))
    entering = np.full(len(distance), -2)
    while heap:
        reached, vertex, last = heapq.heappop(heap)
        if reached >= distance[vertex] or reached + to_sink[vertex] >= distance[sink]:
            continue
        distance[vertex], entering[vertex] = reached, last
        for out in range(np.int64(arcs.first[vertex]), np.int64(arcs.first[vertex + 1])):
            head = np.int64(arcs.head[out]).item()
            if reached + usable[out] < distance[head]:
                heapq.heappush(heap, (reached + usable[out], head, out))
    improved = np.flatnonzero(entering > -2)
    return improved.astype(np.int32), entering[improved].astype(np.int32)


@kernel
def _walk_back(
    tail: Unsigned,
    usable: Floats,
    sizes: Ints,
    vertices: Ints32,
    entering: Ints32,
    source: int,
    sink: int,
) -> Ints:
    """The potential arcs of the last row's route, from the source on."""
    row, vertex, count = len(sizes) - 2, sink, 0
    found = np.empty(row, dtype=np.int64)
    while vertex != source:
        at = sizes[row] + np.searchsorted(vertices[sizes[row] : sizes[row + 1]], vertex)
        if at == sizes[row + 1] or vertices[at] != vertex:
            row -= 1
            continue
        arc = entering[at]
        vertex = np.int64(tail[arc]).item()
        if usable[arc] == np.inf:
            found[count] = arc
            count, row = count + 1, row - 1
    return found[:count][::-1].copy()
