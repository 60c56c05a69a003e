"""Shortest routes at fixed link costs, reduced to the arcs that projects open.

A route alternates between stretches of today's network and new arcs. With the stretches measured
once, the cost of any set of projects takes no search of the network.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from netdesign.compiled import kernel
from netdesign.equilibrium.routing.layout import Pairs, arcs_of, pairs_of
from netdesign.equilibrium.routing.trees import Arcs, grow_tree, new_labels
from netdesign.model.arrays import Bools, Floats, Ints, Rows, Unsigned
from netdesign.sequencing.problem import Problem

_ARC_SCANS = 5_000_000  # between two looks at the clock


class ArcLayout:
    """The graph, the pairs by origin, and the new arcs of a problem."""

    def __init__(self, problem: Problem, share: Bools | float = 1.0) -> None:
        """`share` can keep some rows of the demand alone."""
        self._links = len(problem.owner)
        self.arcs = arcs_of(problem.graph, self._links)
        self.link = self.arcs.link.astype(np.int64)  # by arc
        self.penalty = np.append(problem.network.turns.penalty, 0.0)[problem.graph.turn]  # by arc
        self.open: Bools = np.append(problem.network.links.open, True)[self.link]
        self.new = np.flatnonzero(np.append(problem.opens, False)[self.link])
        self.project = problem.owner[self.link[self.new]]  # by new arc

        self.pairs = pairs = pairs_of(problem.graph, problem.network.scale_demand(share).demand)
        self.origin = np.repeat(np.arange(len(pairs.source)), np.diff(pairs.first))  # by pair
        self.volume = problem.network.demand.volume[pairs.row]
        sinks, column = np.unique(pairs.sink, return_inverse=True)
        self.targets = np.concatenate([self.arcs.tail[self.new], sinks])
        self.column = len(self.new) + column  # by pair: its sink's place among the targets

    def link_flow(self, arc_flow: Floats) -> Floats:
        return np.bincount(self.link, arc_flow, self._links + 1)[:-1].astype(np.float64)

    def arc_cost(self, link_cost: Floats, built: Bools | None = None) -> Floats:
        """Costs by arc, infinite where it is shut. `built` has one flag a project."""
        usable = self.open.copy()
        if built is not None:
            usable[self.new] = built[self.project]
        return np.where(usable, np.append(link_cost, 0.0)[self.link] + self.penalty, np.inf)


class Stretches:
    """Costs over today's links, from origins and heads of new arcs to their tails and to sinks."""

    def __init__(
        self, layout: ArcLayout, link_cost: Floats, ceiling: Floats, check: Callable[[], object]
    ) -> None:
        self.layout, self._check = layout, check
        self.length = link_cost[layout.link[layout.new]] + layout.penalty[layout.new]  # by new arc
        self._ceiling = ceiling  # by pair: the most that a trip pays
        self._cost = layout.arc_cost(link_cost)
        self._from_head = np.empty((len(layout.new), len(layout.targets)))
        self._known = np.zeros(len(layout.new), dtype=bool)

    @cached_property
    def from_origin(self) -> Floats:
        return self._measure(self.layout.pairs.source)

    @cached_property
    def today(self) -> Floats:
        """By pair, the cost with nothing built."""
        return np.minimum(self.from_origin[self.layout.origin, self.layout.column], self._ceiling)

    def finished(self) -> Floats:
        """By pair, the cost with everything built."""
        layout, cost = self.layout, self._cost.copy()
        cost[layout.new] = self.length
        least = distances(layout.arcs, cost, layout.pairs.source, layout.targets)
        return np.minimum(least[layout.origin, layout.column], self.today)

    def from_head(self, arcs: Ints | None = None) -> Floats:
        """A row for each new arc. Only the rows of `arcs` are sure to be filled."""
        layout = self.layout
        missing = np.flatnonzero(~self._known) if arcs is None else arcs[~self._known[arcs]]
        if len(missing):
            self._from_head[missing] = self._measure(layout.arcs.head[layout.new[missing]])
            self._known[missing] = True
        return self._from_head

    def total(self, built: Bools) -> float:
        """What all trips pay with these projects built."""
        layout = self.layout
        arcs = np.flatnonzero(built[layout.project])
        tables = (self.from_origin, self.from_head(arcs), self.length)
        return _total(*tables, arcs, layout.pairs.first, layout.column, self.today, layout.volume)

    @cached_property
    def best_case(self) -> tuple[Floats, Floats]:
        """With all built: from origins to each new arc's tail, and from that tail to the sinks."""
        layout, count = self.layout, len(self.layout.new)
        onward = self.from_head() + self.length[:, None]
        for arc in range(count):
            self._check()
            np.minimum(onward, onward[:, arc, None] + onward[arc], out=onward)
        reach = self.from_origin[:, :count].copy()
        for origin in range(len(layout.pairs.source)):
            via = (reach[origin, :, None] + onward[:, :count]).min(axis=0, initial=np.inf)
            np.minimum(reach[origin], via, out=reach[origin])
        return reach, onward

    def useful(self, pair: int) -> Ints:
        """The new arcs that lie on a route which beats the pair's route of today."""
        reach, onward = self.best_case
        through = reach[self.layout.origin[pair]] + onward[:, self.layout.column[pair]]
        return np.flatnonzero(through < self.today[pair])

    def _measure(self, sources: Ints) -> Floats:
        layout, rows = self.layout, []
        step = max(1, _ARC_SCANS // len(self._cost))
        for start in range(0, len(sources), step):
            self._check()
            some = sources[start : start + step]
            rows.append(distances(layout.arcs, self._cost, some, layout.targets))
        return np.concatenate(rows)


@kernel
def distances(arcs: Arcs, cost: Floats, sources: Unsigned, targets: Unsigned) -> Floats:
    """Shortest costs, a row a source."""
    vertices = len(arcs.first) - 1
    labels, tree = new_labels(vertices, len(cost)), np.empty(vertices, dtype=np.uint32)
    table = np.empty((len(sources), len(targets)))
    for row in range(len(sources)):
        grow_tree(arcs, cost, sources[row], labels, tree)
        for column in range(len(targets)):
            table[row, column] = labels.distance[targets[column]]
    return table


@kernel
def load_shortest(
    arcs: Arcs, cost: Floats, pairs: Pairs, volume: Floats, ceiling: Floats
) -> tuple[Floats, Floats]:
    """Arc flows with each trip on a shortest route, and by pair that route's cost.

    A pair whose route costs more than its ceiling stays off the network.
    """
    vertices = len(arcs.first) - 1
    labels, tree = new_labels(vertices, len(cost)), np.empty(vertices, dtype=np.uint32)
    flow, shortest = np.zeros(len(cost)), np.empty(len(volume))
    for origin in range(len(pairs.source)):
        count = grow_tree(arcs, cost, pairs.source[origin], labels, tree)
        arriving = np.zeros(vertices)
        for pair in range(pairs.first[origin], pairs.first[origin + 1]):
            shortest[pair] = labels.distance[pairs.sink[pair]]
            if shortest[pair] <= ceiling[pair]:
                arriving[pairs.sink[pair]] += volume[pair]
        for place in range(count - 1, -1, -1):
            arc = tree[place]
            flow[arc] += arriving[arcs.head[arc]]
            arriving[arcs.tail[arc]] += arriving[arcs.head[arc]]
    return flow, shortest


@kernel
def _total(
    from_origin: Rows[Floats],
    from_head: Rows[Floats],
    length: Floats,
    arcs: Ints,
    first: Ints,
    column: Ints,
    today: Floats,
    volume: Floats,
) -> float:
    """Dijkstra's method over the open new arcs, for each origin."""
    cost, total = today.copy(), 0.0
    reach = np.empty(len(arcs))
    for origin in range(len(first) - 1):
        waiting = arcs.copy()
        for place in range(len(arcs)):
            reach[place] = from_origin[origin, arcs[place]] + length[arcs[place]]
        for left in range(len(arcs) - 1, -1, -1):
            nearest = np.argmin(reach[: left + 1])
            reached, onward = reach[nearest], from_head[waiting[nearest]]
            reach[nearest], waiting[nearest] = reach[left], waiting[left]
            for place in range(left):
                arc = waiting[place]
                reach[place] = min(reach[place], reached + onward[arc] + length[arc])
            for pair in range(first[origin], first[origin + 1]):
                cost[pair] = min(cost[pair], reached + onward[column[pair]])
    for pair in range(len(cost)):
        total += volume[pair] * cost[pair]
    return total
