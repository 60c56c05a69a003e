"""The basic problem, exactly: branch and bound over the next route to build.

Some optimal plan builds only links of the next shorter route (Baxter et al. 2014, Observation 1).
So a node is a set of built links, and a branch is a shorter route, grown link by link from the
source and ended as soon as it is shorter. The k-costs of a node bound all plans below it.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netdesign.model.arrays import Floats
from netdesign.sequencing.bounds.k_costs import SHORTER, OnePair
from netdesign.sequencing.methods.approximation import halving_order
from netdesign.sequencing.methods.greedy_rules import quickest_order
from netdesign.sequencing.planner import NOISE, Planner
from netdesign.sequencing.schedule import as_set
from netdesign.sequencing.travel.free_flow import FreeFlow


class _Node(NamedTuple):
    order: list[int]
    paid: float  # in the periods before the last of `order` is in use
    between: Floats  # from the new arcs' heads, then the source; to their tails, then the sink


class _RouteTree:
    def __init__(self, planner: Planner, pair: OnePair) -> None:
        assert isinstance(planner.travel, FreeFlow)
        self.planner, self.pair = planner, pair
        stretches, layout = planner.travel.stretches, pair.layout
        arcs = stretches.useful(0)
        self.length, self.project = stretches.length[arcs], layout.project[arcs]
        targets = np.append(arcs, layout.column[0])
        between = np.vstack([stretches.from_head()[arcs], stretches.from_origin])[:, targets]
        between[-1, -1] = stretches.today[0]
        self.root = _Node([], 0.0, between)
        self.left = np.append(np.cumsum(pair.weight[::-1])[::-1], 0.0)  # the weight from t on
        self.least_paid: dict[int, float] = {}

    def run(self) -> None:
        stack = [self._branches(self.root)]
        while stack:
            if (node := next(stack[-1], None)) is None:
                stack.pop()
            else:
                stack.append(self._branches(node))

    def _rest(self, between: Floats, most: int) -> Floats:
        """Row k: from each head, and from the source, to the sink over at most k new arcs."""
        rows = [between[:, -1]]
        while len(rows) <= most:
            self.planner.run.check()
            onward = between[:, :-1] + (self.length + rows[-1][:-1])
            row = np.minimum(rows[-1], onward.min(axis=1, initial=np.inf))
            if np.array_equal(row, rows[-1]):
                break
            rows.append(row)
        return np.array(rows)

    def _branches(self, node: _Node) -> Iterator[_Node]:
        """The nodes one shorter route further on that may hold a better plan."""
        now, between, weight = len(node.order), node.between, self.pair.weight
        cost = between[-1, -1]
        if node.paid + cost * self.left[now] < self.planner.objective * (1.0 - NOISE):
            self.pair.offer(node.order)
        rest = self._rest(between, len(weight) - 1 - now)
        k_cost = rest[:, -1]
        most = int(np.argmax(k_cost * SHORTER <= k_cost[-1]))  # more links never pay
        best_case = k_cost[np.minimum(np.arange(len(weight) - now), most)] * weight[now:]
        waiting = node.paid + cost * (self.left[now] - self.left[now : now + most + 1])
        bound = waiting + np.cumsum(best_case[::-1])[::-1][: most + 1]  # by the route's new links

        # A route so far: its arcs, its cost, and the cheapest way to each tail that it has passed.
        stack: list[tuple[list[int], float, Floats]] = [([], 0.0, np.full(len(between), np.inf))]
        while stack:
            self.planner.run.check()
            route, length, passed = stack.pop()
            allowed = int(np.sum(bound < self.planner.objective * (1.0 - NOISE))) - 1
            if len(route) > allowed:
                continue
            reach = length + between[route[-1] if route else -1]
            if route and reach[-1] < cost * SHORTER:
                if child := self._child(node, route, waiting[len(route)]):
                    yield child
            elif len(route) < allowed:
                at_head = reach[:-1] + self.length
                finish = at_head + rest[allowed - len(route) - 1, :-1]
                good = (finish < cost * SHORTER) & (reach[:-1] < passed[:-1])
                soon = at_head + rest[0, :-1]
                arcs = np.flatnonzero(good)
                passed = np.minimum(passed, reach)
                for arc in arcs[np.lexsort((-finish[arcs], -np.minimum(soon[arcs], cost)))]:
                    if self.project[arc] not in node.order and arc not in route:
                        stack.append(([*route, arc], at_head[arc], passed))

    def _child(self, node: _Node, route: list[int], paid: float) -> _Node | None:
        added = self.project[route].tolist()
        built = as_set(node.order + added)
        if len(set(added)) < len(added) or self.least_paid.get(built, math.inf) * SHORTER <= paid:
            return None
        self.least_paid[built] = paid
        between = node.between
        for arc in np.flatnonzero(np.isin(self.project, added)):
            between = np.minimum(between, between[:, arc, None] + self.length[arc] + between[arc])
        return _Node(node.order + added, paid, between)


def offer_paper_plans(pair: OnePair) -> None:
    """Start from the best of the approximation and the greedy rules."""
    table = pair.table()
    pair.offer(halving_order(table))
    pair.offer(table.ultimate)
    pair.offer(quickest_order(pair))


def search_routes(planner: Planner) -> None:
    pair = OnePair(planner)
    pair.start()
    offer_paper_plans(pair)
    if not planner.exact:
        planner.begin("Searching the routes")
        _RouteTree(planner, pair).run()
    planner.prove_best()
