"""Each pair's routes in flat arrays, and the kernels that find, add and drop them."""

from typing import NamedTuple

import numpy as np

from netdesign.compiled import inline_kernel, kernel
from netdesign.equilibrium.costs import link_cost
from netdesign.equilibrium.trees import Arcs, grow_tree, new_labels, repair_tree
from netdesign.model.arrays import Floats, Ints

_CHEAPER = 1.0 - 4e-15  # a route counts as new only if rounding cannot explain its gain


class Pairs(NamedTuple):
    """The pairs that load the links, sorted by origin."""

    first: Ints  # origin o has the pairs first[o] : first[o + 1]
    source: Ints  # by origin: its vertex
    sink: Ints  # by pair: its destination's vertex
    row: Ints  # by pair: its position in the network's demand


class Routes(NamedTuple):
    """Routes by pair. Only `flow` is ever written to, and only by the solve that made it."""

    first: Ints  # pair p has the routes first[p] : first[p + 1]
    start: Ints  # route r has links[start[r] : start[r + 1]], from origin to destination
    links: Ints
    flow: Floats
    key: Ints  # the sum of its links' keys, so equal differences of routes have equal keys


def link_keys(size: int) -> Ints:
    """Seeded random numbers in link order, so a link keeps its key as more are added."""
    return np.random.default_rng(0).integers(-(2**63), 2**63, size)


def no_routes(pairs: int) -> Routes:
    return Routes(
        np.zeros(pairs + 1, dtype=np.int64),
        np.zeros(1, dtype=np.int64),
        np.empty(0, dtype=np.uint32),
        np.empty(0),
        np.empty(0, dtype=np.int64),
    )


@inline_kernel
def route_cost(start: Ints, links: Ints, cost: Floats, route: int) -> float:
    total = 0.0
    for at in range(np.uint64(start[route]), np.uint64(start[route + 1])):
        total += cost[links[at]]
    return total


@kernel
def search_origins(
    arcs: Arcs,
    pairs: Pairs,
    routes: Routes,
    cost: Floats,
    origins: tuple[int, int],
    trees: Ints,
    tree_size: Ints,
    shortest: Floats,
    found_size: Ints,
) -> Ints:
    """For a range of origins, find each pair's shortest route where it beats the known ones.

    Fills `shortest` and `found_size` (-1 for no new route) by pair, and returns the new routes'
    links, each from destination to origin. `cost` ends with the 0 of the arcs of no link. Origins
    beyond the rows of `trees` keep no tree.
    """
    vertices, no_link = len(arcs.first) - 1, len(cost) - 1
    labels, spare_tree = new_labels(vertices, len(arcs.link)), np.empty(vertices, dtype=np.uint32)
    distance, entering, tail, arc_link = labels.distance, labels.entering, arcs.tail, arcs.link
    first, start, links = routes.first, routes.start, routes.links
    arc_cost = cost[arc_link]
    found, used = np.empty(4 * vertices, dtype=np.uint32), 0
    for origin in range(origins[0], origins[1]):
        source = pairs.source[origin]
        if origin >= len(trees):
            grow_tree(arcs, arc_cost, source, labels, spare_tree)
        elif tree_size[origin] == 0:
            tree_size[origin] = grow_tree(arcs, arc_cost, source, labels, trees[origin])
        else:
            repair_tree(arcs, arc_cost, source, labels, trees[origin], tree_size[origin])
        wanted = 0
        for pair in range(pairs.first[origin], pairs.first[origin + 1]):
            known = np.inf
            for route in range(first[pair], first[pair + 1]):
                known = min(known, route_cost(start, links, cost, route))
            shortest[pair] = distance[pairs.sink[pair]]
            found_size[pair] = 0 if shortest[pair] < known * _CHEAPER else -1
            wanted += found_size[pair] + 1
        for pair in range(pairs.first[origin], pairs.first[origin + 1] if wanted else 0):
            if found_size[pair] < 0:
                continue
            if used + vertices > len(found):
                found = np.concatenate((found, np.empty_like(found)))
            vertex, before = pairs.sink[pair], used
            while vertex != source:
                arc = entering[vertex]
                found[np.uint64(used)] = arc_link[arc]
                used += arc_link[arc] != no_link
                vertex = tail[arc]
            found_size[pair] = used - before
    return found[:used]


@inline_kernel
def _copy(source: Ints, begin: int, target: Ints, to: int, size: int) -> None:
    for at in range(np.uint64(size)):
        target[np.uint64(to) + at] = source[np.uint64(begin) + at]


@kernel
def merge_routes(
    old: Routes, found: Ints, found_size: Ints, volume: Floats, link_key: Ints
) -> Routes:
    """Drop empty routes and add the found ones: empty, or full where the pair has no other."""
    most = len(old.flow) + np.count_nonzero(found_size >= 0)
    first, start = np.zeros(len(volume) + 1, dtype=np.int64), np.zeros(most + 1, dtype=np.int64)
    links = np.empty(len(old.links) + len(found), dtype=np.uint32)
    flow, key = np.empty(most), np.empty(most, dtype=np.int64)
    old_first, old_start, old_flow = old.first, old.start, old.flow
    count = used = read = 0
    copied = source = 0  # old links are copied in long runs: those up to `source` reach `copied`
    for pair in range(len(volume)):
        for route in range(old_first[pair], old_first[pair + 1]):
            if old_flow[route] > 0:
                used += old_start[route + 1] - old_start[route]
                flow[count], key[count] = old_flow[route], old.key[route]
                count += 1
                start[count] = used
            else:
                _copy(old.links, source, links, copied, used - copied)
                copied, source = used, old_start[route + 1]
        if found_size[pair] >= 0:
            _copy(old.links, source, links, copied, used - copied)
            source, total = source + used - copied, 0
            for at in range(read + found_size[pair] - 1, read - 1, -1):
                link = found[np.uint64(at)]
                links[np.uint64(used)] = link
                total += link_key[link]
                used += 1
            copied, read = used, read + found_size[pair]
            flow[count], key[count] = volume[pair] if count == first[pair] else 0.0, total
            count += 1
            start[count] = used
        first[pair + 1] = count
    _copy(old.links, source, links, copied, used - copied)
    return Routes(first, start[: count + 1], links[:used], flow[:count], key[:count])


def used_routes(routes: Routes, volume: Floats) -> Routes:
    """The routes without the empty ones."""
    return merge_routes(routes, routes.links[:0], np.full(len(volume), -1), volume, routes.key)


@kernel
def load_links(routes: Routes, size: int) -> Floats:
    """Link flows from route flows."""
    flow, start, links = np.zeros(size), routes.start, routes.links
    for route in range(len(routes.flow)):
        amount = routes.flow[route]
        if amount > 0:
            for at in range(np.uint64(start[route]), np.uint64(start[route + 1])):
                flow[links[at]] += amount
    return flow


@kernel
def price_links(routes: Routes, table: Floats) -> tuple[Floats, Floats, float]:
    """Link flows, link costs followed by the 0 of the arcs of no link, and total cost."""
    flow, cost, total = load_links(routes, len(table)), np.zeros(len(table) + 1), 0.0
    for link in range(len(table)):
        cost[link], _ = link_cost(table, link, flow[link])
        if flow[link] > 0:
            total += flow[link] * cost[link]
    return flow, cost, total


@kernel
def refit_flows(routes: Routes, volume: Floats, cost: Floats, any_shut: bool) -> tuple[Floats, int]:
    """Route flows for a warm start: off shut links, and scaled to each pair's trips.

    Also returns the number of pairs left with no route.
    """
    flow, lost = routes.flow.copy(), 0
    for pair in range(len(volume)):
        total = 0.0
        for route in range(routes.first[pair], routes.first[pair + 1]):
            if any_shut and route_cost(routes.start, routes.links, cost, route) == np.inf:
                flow[route] = 0.0
            total += flow[route]
        if total > 0:
            for route in range(routes.first[pair], routes.first[pair + 1]):
                flow[route] *= volume[pair] / total
        else:
            lost += 1
    return flow, lost
