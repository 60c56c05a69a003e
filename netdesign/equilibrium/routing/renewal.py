"""One round's change of routes: drop the empty ones, and add each shortest one that is new."""

from typing import NamedTuple

import numpy as np

from netdesign.compiled import inline_kernel, inner_kernel, kernel, tight_kernel
from netdesign.equilibrium.routing.layout import Pairs
from netdesign.equilibrium.routing.routes import Routes, most_steps, sum_steps
from netdesign.equilibrium.routing.trees import Arcs, Labels, grow_tree, new_labels, repair_tree
from netdesign.model.arrays import Floats, Ints, Out, Rows, Unsigned

_CHEAPER = 1.0 - 4e-15  # a route counts as new only if rounding cannot explain its gain
_NONE = np.uint32(2**32 - 1)


class Forest(NamedTuple):
    """The shortest-route trees that are kept for repair. Origins beyond its rows keep none."""

    trees: Rows[Unsigned]
    size: Ints  # 0 until the tree has grown


class _Graft(NamedTuple):
    """Working arrays, by vertex, for adding an origin's shortest routes to its steps."""

    step: Unsigned  # the one that its shortest route ends with, or _NONE
    key: Ints  # of that route
    stack: Unsigned


@tight_kernel
def _keep_steps(
    old_before: Unsigned,
    old_arc: Unsigned,
    number: Out[Unsigned],
    before: Out[Unsigned],
    arc: Out[Unsigned],
) -> int:
    """Copy the steps on the way to those marked 1 in `number`, which then has their new numbers."""
    size = np.uint64(len(old_before))
    for at in range(len(old_before) - 1, 0, -1):
        number[old_before[np.uint64(at)]] |= number[np.uint64(at)]
    number[0] = before[0] = arc[0] = 0
    count = np.uint64(1)
    for step in range(np.uint64(1), size):
        used, number[step] = number[step], count
        before[count], arc[count] = number[old_before[step]], old_arc[step]
        count += np.uint64(used)
    return int(count)


@tight_kernel
def _match(
    arcs: Arcs,
    arc_key: Ints,
    entering: Unsigned,
    source: int,
    before: Unsigned,
    arc: Unsigned,
    graft: _Graft,
) -> None:
    """Find the steps that lie on the shortest-route tree."""
    step_at, key_at = graft.step, graft.key
    step_at[:] = _NONE
    step_at[source], key_at[source] = 0, 0
    for step in range(np.uint64(1), np.uint64(len(before))):
        tail, head = arcs.tail[arc[step]], arcs.head[arc[step]]
        if entering[head] == arc[step] and step_at[tail] == before[step]:
            step_at[head], key_at[head] = step, key_at[tail] + arc_key[arc[step]]


@tight_kernel
def _add_route(
    tail: Unsigned,
    arc_key: Ints,
    entering: Unsigned,
    sink: int,
    before: Out[Unsigned],
    arc: Out[Unsigned],
    count: int,
    graft: _Graft,
) -> int:
    """Add the steps that the shortest route to a sink lacks. Returns the new number of steps."""
    step_at, key_at, stack = graft
    vertex, depth = np.uint32(sink), np.uint64(0)
    while step_at[vertex] == _NONE:
        stack[depth] = vertex
        vertex, depth = tail[entering[vertex]], depth + np.uint64(1)
    step, key = step_at[vertex], key_at[vertex]
    for level in range(np.int64(depth) - 1, -1, -1):
        vertex = stack[np.uint64(level)]
        before[np.uint64(count)], arc[np.uint64(count)] = step, entering[vertex]
        step, key, count = np.uint32(count), key + arc_key[entering[vertex]], count + 1
        step_at[vertex], key_at[vertex] = step, key
    return count


@inline_kernel
def _update_tree(
    arcs: Arcs, cost: Floats, source: int, labels: Labels, forest: Forest, origin: int
) -> None:
    if origin >= len(forest.trees):
        grow_tree(arcs, cost, source, labels, labels.stack)
    elif forest.size[origin] == 0:
        forest.size[origin] = grow_tree(arcs, cost, source, labels, forest.trees[origin])
    else:
        repair_tree(arcs, cost, source, labels, forest.trees[origin], forest.size[origin])


@inner_kernel
def _with_room(steps: Out[Unsigned], used: int, room: int) -> Ints:
    if used + room <= len(steps):
        return steps
    larger = np.empty(used + used // 2 + 2 * room, dtype=np.uint32)
    for step in range(np.uint64(used)):
        larger[step] = steps[step]
    return larger


@kernel
def renew_routes(
    arcs: Arcs,
    arc_key: Ints,
    pairs: Pairs,
    old: Routes,
    cost: Rows[Floats],
    like: Ints,
    volume: Floats,
    least_gain: float,
    slack: float,
    origins: tuple[int, int],
    forest: Forest,
    shortest: Out[Floats],
) -> Routes:
    """The routes of a range of origins, numbered from 0. Also fills `shortest`, by pair.

    A new route is empty, or has the pair's `volume` where there is no other. It is left out if it
    would save the pair less than `least_gain`. An old one without flow is dropped, unless it is
    within the share `slack` of the shortest. Classes with one entry in `like` have equal costs.
    """
    begin, end, vertices = origins[0], origins[1], len(arcs.first) - 1
    old_first, offset = old.first, pairs.first[begin]
    size = pairs.first[end] - offset
    most = old_first[offset + size] - old_first[offset] + size
    first, start = np.zeros(size + 1, dtype=np.int64), np.zeros(end - begin + 1, dtype=np.int64)
    last_step, flow = np.empty(most, dtype=np.uint32), np.empty(most)
    key, widest = np.empty(most, dtype=np.int64), most_steps(old.start)
    room = (old.start[end] - old.start[begin]) * 5 // 4 + widest + vertices
    before, arc = np.empty(room, dtype=np.uint32), np.empty(room, dtype=np.uint32)
    number, step_cost = np.empty(widest, dtype=np.uint32), np.empty(widest)
    keep, base = np.empty(most, dtype=np.bool_), np.uint64(old_first[offset])
    labels = new_labels(vertices, len(arcs.link))
    graft = _Graft(np.empty(vertices, np.uint32), np.empty(vertices, np.int64), labels.stack)
    distance, entering, count = labels.distance, labels.entering, 0
    for origin in range(begin, end):
        source, row = pairs.source[origin], like[pairs.user_class[origin]]
        if (
            origin == begin
            or source != pairs.source[origin - 1]
            or row != like[pairs.user_class[origin - 1]]
        ):
            _update_tree(arcs, cost[row], source, labels, forest, origin)
        used = start[origin - begin]
        before, arc = (
            _with_room(before, used, widest + vertices),
            _with_room(arc, used, widest + vertices),
        )
        own_before, own_arc = before[used:], arc[used:]
        low, high = pairs.first[origin], pairs.first[origin + 1]
        old_before = old.before[old.start[origin] : old.start[origin + 1]]
        old_arc = old.arc[old.start[origin] : old.start[origin + 1]]
        sum_steps(old_before, old_arc, cost[row], step_cost)
        number[: len(old_before)] = 0
        for pair in range(low, high):
            limit = distance[pairs.sink[np.uint64(pair)]] * (1.0 + slack) * (volume[pair] > 0)
            for route in range(np.uint64(old_first[pair]), np.uint64(old_first[pair + 1])):
                step = old.last_step[route]
                keep[route - base] = old.flow[route] > 0 or step_cost[step] < limit
                number[step] |= np.uint32(keep[route - base])
        steps = _keep_steps(old_before, old_arc, number, own_before, own_arc)
        matched = False
        for pair in range(low, high):
            known, sink = np.inf, pairs.sink[np.uint64(pair)]
            for route in range(np.uint64(old_first[pair]), np.uint64(old_first[pair + 1])):
                if keep[route - base]:
                    at, step = np.uint64(count), old.last_step[route]
                    last_step[at], flow[at], key[at] = number[step], old.flow[route], old.key[route]
                    known, count = min(known, step_cost[step]), count + 1
            best = shortest[pair] = distance[sink]
            if best < known * _CHEAPER and not (known - best) * volume[pair] < least_gain:
                if not matched:
                    _match(arcs, arc_key, entering, source, own_before[:steps], own_arc, graft)
                    matched = True
                steps = _add_route(
                    arcs.tail, arc_key, entering, sink, own_before, own_arc, steps, graft
                )
                last_step[count], key[count] = graft.step[sink], graft.key[sink]
                flow[count] = volume[pair] if count == first[pair - offset] else 0.0
                count += 1
            first[pair - offset + 1] = count
        start[origin - begin + 1] = used + steps
    used = start[-1]
    return Routes(
        first, last_step[:count], flow[:count], key[:count], start, before[:used], arc[:used]
    )
