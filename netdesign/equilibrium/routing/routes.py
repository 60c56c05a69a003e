"""Each pair's routes, and the kernels that load and price them.

The routes from one origin share their beginnings, so they are stored as a tree of *steps*. A step
is an arc and the step before it, and a route is its last step. Loading or pricing all routes of an
origin visits each step once, however many pairs use it.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netdesign.compiled import kernel, tight_kernel
from netdesign.equilibrium.costs import link_cost
from netdesign.equilibrium.routing.layout import Pairs, RouteLayout
from netdesign.model.arrays import Floats, Ints, Out, Rows, Unsigned


class Routes(NamedTuple):
    """Routes by pair. Only `flow` is ever written to, and only by the solve that made it."""

    first: Ints  # pair p has the routes first[p] : first[p + 1]
    last_step: Unsigned  # by route, counted from its origin's first step
    flow: Floats  # in pce
    key: Ints  # the sum of its arcs' keys, so equal differences of routes have equal keys
    start: Ints  # origin o has the steps start[o] : start[o + 1]; the first is the origin itself
    before: Unsigned  # by step: an earlier step of the same origin
    arc: Unsigned  # by step


class RouteSet(NamedTuple):
    """Routes, with the layout that gives their numbers a meaning."""

    layout: RouteLayout
    routes: Routes

    def part(self, begin: int, end: int) -> "RouteSet":
        """The routes of a run of origins, sharing these arrays."""
        pairs, routes = self.layout.pairs, self.routes
        first = routes.first[pairs.first[begin] : pairs.first[end] + 1]
        start = routes.start[begin : end + 1]
        own, steps = slice(first[0], first[-1]), slice(start[0], start[-1])
        by_route = routes.last_step[own], routes.flow[own], routes.key[own]
        by_step = routes.before[steps], routes.arc[steps]
        part = Routes(first - first[0], *by_route, start - start[0], *by_step)
        return RouteSet(self.layout.part(begin, end), part)

    def load(self, amount: Floats) -> Floats:
        """Flows by class and arc, when the routes carry these amounts."""
        layout = self.layout
        return _load_arcs(layout.pairs, self.routes, amount, layout.classes, len(layout.turn))

    def sums(self, by_arc: Floats) -> Floats:
        """For each route, the sum along it of values by class and arc."""
        return _route_sums(self.layout.pairs, self.routes, by_arc)

    def pair_of_route(self) -> Ints:
        return np.repeat(np.arange(len(self.routes.first) - 1), np.diff(self.routes.first))

    def origin_of(self, routes: Ints) -> Ints:
        return np.searchsorted(self.routes.first[self.layout.pairs.first], routes, "right") - 1

    def links(self, chosen: Ints) -> list[Ints]:
        """The links of each chosen route, in driving order."""
        table = self.incidence(chosen)
        return np.split(table.indices, table.indptr[1:])[:-1]

    def incidence(self, chosen: Ints) -> csr_array:
        """A row for each chosen route, with a 1 for each of its links."""
        layout = self.layout
        start, arcs = _trace(self.routes, chosen, self.origin_of(chosen))
        real = (links := layout.arcs.link[arcs]) < layout.links
        start = np.append(0, np.cumsum(real))[start]
        shape = len(chosen), layout.links
        return csr_array((np.ones(start[-1]), links[real].astype(np.int64), start), shape=shape)

    def shares(self) -> csr_array:
        """A row a pair, with each route's share of its trips."""
        first, flow = self.routes.first, self.routes.flow
        shape = len(first) - 1, len(flow)
        return csr_array((route_shares(first, flow), np.arange(len(flow)), first), shape=shape)


def no_routes(pairs: Pairs) -> Routes:
    origins = len(pairs.source)
    return Routes(
        np.zeros(len(pairs.sink) + 1, dtype=np.int64),
        np.empty(0, dtype=np.uint32),
        np.empty(0),
        np.empty(0, dtype=np.int64),
        np.arange(origins + 1),
        np.zeros(origins, dtype=np.uint32),
        np.zeros(origins, dtype=np.uint32),
    )


@tight_kernel
def most_steps(start: Ints) -> int:
    """The most that one origin has."""
    most = 1
    for origin in range(len(start) - 1):
        most = max(most, start[origin + 1] - start[origin])
    return most


@tight_kernel
def sum_steps(before: Unsigned, arc: Unsigned, by_arc: Floats, total: Out[Floats]) -> None:
    """For each step of one origin, the sum of arc values on the way to it."""
    total[0] = 0.0
    for step in range(np.uint64(1), np.uint64(len(before))):
        total[step] = total[before[step]] + by_arc[arc[step]]


@tight_kernel
def _pass_back(before: Unsigned, arc: Unsigned, carried: Out[Floats], flow: Out[Floats]) -> None:
    """Add to the arcs the flow of the routes that end at each step, and clear `carried`."""
    for at in range(len(before) - 1, 0, -1):
        step = np.uint64(at)
        amount, carried[step] = carried[step], 0.0
        carried[before[step]] += amount
        flow[arc[step]] += amount


@kernel
def _load_arcs(pairs: Pairs, routes: Routes, amount: Floats, classes: int, arcs: int) -> Floats:
    flow, carried = np.zeros((classes, arcs)), np.zeros(most_steps(routes.start))
    first, last_step = routes.first, routes.last_step
    for origin in range(len(pairs.source)):
        for route in range(first[pairs.first[origin]], first[pairs.first[origin + 1]]):
            carried[last_step[np.uint64(route)]] += amount[np.uint64(route)]
        low, high = routes.start[origin], routes.start[origin + 1]
        row = flow[pairs.user_class[origin]]
        _pass_back(routes.before[low:high], routes.arc[low:high], carried, row)
    return flow


@kernel
def _route_sums(pairs: Pairs, routes: Routes, by_arc: Rows[Floats]) -> Floats:
    sums, total = np.empty(len(routes.flow)), np.empty(most_steps(routes.start))
    first, last_step = routes.first, routes.last_step
    for origin in range(len(pairs.source)):
        low, high = routes.start[origin], routes.start[origin + 1]
        row = by_arc[pairs.user_class[origin]]
        sum_steps(routes.before[low:high], routes.arc[low:high], row, total)
        for route in range(first[pairs.first[origin]], first[pairs.first[origin + 1]]):
            sums[np.uint64(route)] = total[last_step[np.uint64(route)]]
    return sums


@kernel
def price_routes(
    pairs: Pairs, routes: Routes, link: Unsigned, fixed: Rows[Floats], table: Rows[Floats]
) -> tuple[Floats, Floats, Floats, float]:
    """Flows by class and arc, link flows, costs by class and arc, and total cost."""
    arc_flow = _load_arcs(pairs, routes, routes.flow, len(fixed), len(link))
    flow, own = np.zeros(len(table) + 1), np.zeros(len(table) + 1)
    cost, total = np.empty(fixed.shape), 0.0
    for row in range(len(fixed)):
        for arc in range(len(link)):
            flow[link[arc]] += arc_flow[row, arc]
    for at in range(len(table)):
        own[at], _ = link_cost(table, at, flow[at])
    for row in range(len(fixed)):
        for arc in range(len(link)):
            cost[row, arc] = own[link[arc]] + fixed[row, arc]
            if arc_flow[row, arc] != 0:
                total += arc_flow[row, arc] * cost[row, arc]
    return arc_flow, flow[:-1], cost, total


@kernel
def route_shares(first: Ints, flow: Floats) -> Floats:
    """Each route's share of its pair's trips. With no trips, the first route has all."""
    share = np.empty(len(flow))
    for pair in range(np.uint64(len(first) - 1)):
        low, high, total = np.uint64(first[pair]), np.uint64(first[pair + np.uint64(1)]), 0.0
        for route in range(low, high):
            total += flow[route]
        for route in range(low, high):
            share[route] = flow[route] / total if total > 0 else 1.0 * (route == low)
    return share


@kernel
def refit_flows(first: Ints, flow: Out[Floats], volume: Floats) -> int:
    """Scale route flows to each pair's trips. Returns the number of pairs that have no flow."""
    lost = 0
    for pair in range(len(volume)):
        total = 0.0
        for route in range(first[pair], first[pair + 1]):
            total += flow[route]
        if total > 0:
            for route in range(first[pair], first[pair + 1]):
                flow[route] *= volume[pair] / total
        else:
            lost += 1
    return lost


@kernel
def _trace(routes: Routes, chosen: Ints, origin: Ints) -> tuple[Ints, Ints]:
    """The arcs of the chosen routes one after another, and where each route begins."""
    start = np.zeros(len(chosen) + 1, dtype=np.int64)
    for index in range(len(chosen)):
        step, size = routes.last_step[chosen[index]], 0
        while step:
            step, size = routes.before[routes.start[origin[index]] + step], size + 1
        start[index + 1] = start[index] + size
    arcs = np.empty(start[-1], dtype=np.uint32)
    for index in range(len(chosen)):
        step, low = routes.last_step[chosen[index]], routes.start[origin[index]]
        for at in range(start[index + 1] - 1, start[index] - 1, -1):
            arcs[at], step = routes.arc[low + step], routes.before[low + step]
    return start, arcs
