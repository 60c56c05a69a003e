"""A linear bound on what all trips pay at fixed link costs, whichever projects are built.

Give a pair a price for its trip, and for each new arc a label no higher than today's cost of
reaching it. Then every route costs at least the price, less the amounts by which its new arcs beat
the labels. That holds for any labels. The best ones, for projects that are each built in part, are
the duals of sending one trip through new arcs that admit only those parts: a min-cost flow.
"""

from collections.abc import Callable

import numpy as np

from netdesign.compiled import inner_kernel, kernel
from netdesign.model.arrays import Floats, Ints, Out, Rows
from netdesign.sequencing.travel.stretches import Stretches

_LEAST_PART = 1e-6
_WORK = 20_000_000  # pairs x new arcs^2 between two looks at the clock


def bound_routes(
    stretches: Stretches, volume: Floats, part: Floats, check: Callable[[], object]
) -> tuple[float, Floats]:
    """A total and a saving for each project: trips pay at least the total less the savings built.

    The bound is tightest near `part`, a number from 0 to 1 for each project. `volume` is by pair.
    """
    layout = stretches.layout
    tables = (stretches.from_origin, stretches.from_head(), *stretches.best_case, stretches.length)
    total, saving = 0.0, np.zeros(len(layout.new))
    step = max(1, _WORK // (1 + len(layout.new) ** 2))
    for start in range(0, len(layout.volume), step):
        check()
        some = slice(start, start + step)
        ends = (layout.origin[some], layout.column[some])
        trips = (stretches.today[some], volume[some])
        total += _bound_pairs(*tables, part[layout.project], *ends, *trips, saving)
    return total, np.bincount(layout.project, saving, len(part)).astype(np.float64)


@inner_kernel
def _relax(
    cost: Rows[Floats], room: Rows[Floats], flow: Rows[Floats], slack: float
) -> tuple[Floats, Ints]:
    """Bellman and Ford from the last vertex but one, over what the flow leaves or can give back."""
    size = len(cost)
    label, previous = np.full(size, np.inf), np.full(size, -1)
    changed = np.zeros(size, dtype=np.bool_)
    label[size - 2], changed[size - 2] = 0.0, True
    for _ in range(size):
        for tail in range(size):
            if not changed[tail]:
                continue
            changed[tail] = False
            for head in range(size):
                if flow[head, tail] > 0:
                    reached = label[tail] - cost[head, tail]
                elif flow[tail, head] < room[tail, head]:
                    reached = label[tail] + cost[tail, head]
                else:
                    continue
                if reached < label[head] - slack:
                    label[head], previous[head], changed[head] = reached, tail, True
        if not changed.any():
            break
    return label, previous


@inner_kernel
def _send_one_trip(cost: Rows[Floats], room: Rows[Floats]) -> Floats:
    """The labels of a min-cost flow of 1 between the last two vertices, by shortest paths."""
    size, left = len(cost), 1.0
    flow, slack = np.zeros((size, size)), 1e-11 * cost[size - 2, size - 1]
    label, path = np.zeros(size), np.empty(size + 1, dtype=np.int64)
    for _ in range(4 * size):
        label, previous = _relax(cost, room, flow, slack)
        path[0], steps, amount = size - 1, 0, left
        while path[steps] != size - 2 and steps < size:
            head = path[steps]
            tail = previous[head]
            back = flow[head, tail]
            amount = min(amount, back if back > 0 else room[tail, head] - flow[tail, head])
            steps += 1
            path[steps] = tail
        left -= amount
        if left < _LEAST_PART or steps == size:
            break
        for step in range(steps):
            head, tail = path[step], path[step + 1]
            if flow[head, tail] > 0:
                flow[head, tail] -= amount
            else:
                flow[tail, head] += amount
    return label


@inner_kernel
def _pair_labels(
    start: Floats,
    from_head: Rows[Floats],
    length: Floats,
    part: Floats,
    arcs: Ints,
    sink: int,
    today: float,
) -> tuple[float, Floats]:
    """The price of a pair's trip, and the labels at the tails of its useful arcs."""
    used = arcs[part[arcs] > _LEAST_PART]
    count = len(used)
    cost = np.full((2 * count + 2, 2 * count + 2), np.inf)  # tails, heads, source, sink
    room = cost.copy()
    cost[-2, -1] = today
    for i, arc in enumerate(used):
        cost[-2, i], cost[count + i, -1] = start[arc], from_head[arc, sink]
        for j, other in enumerate(used):
            if j != i:
                cost[count + i, j] = from_head[arc, other]
        cost[i, count + i], room[i, count + i] = length[arc], part[arc]
    label = _send_one_trip(cost, room)
    at_tail = start[arcs]
    for i, arc in enumerate(used):
        for j, other in enumerate(arcs):
            reached = label[i] if other == arc else label[count + i] + from_head[arc, other]
            at_tail[j] = min(at_tail[j], reached)
    return min(label[-1], today), at_tail


@kernel
def _bound_pairs(
    from_origin: Rows[Floats],
    from_head: Rows[Floats],
    reach: Rows[Floats],
    onward: Rows[Floats],
    length: Floats,
    part: Floats,
    origins: Ints,
    sinks: Ints,
    today: Floats,
    volume: Floats,
    saving: Out[Floats],
) -> float:
    """The prices of these pairs' trips. Adds their savings to `saving`, by new arc."""
    total = 0.0
    for pair, (origin, sink) in enumerate(zip(origins, sinks)):  # noqa: B905
        arcs = np.flatnonzero(reach[origin] + onward[:, sink] < today[pair])
        if not len(arcs):
            total += volume[pair] * today[pair]
            continue
        start = from_origin[origin]
        price, at_tail = _pair_labels(start, from_head, length, part, arcs, sink, today[pair])
        total += volume[pair] * price
        for i, arc in enumerate(arcs):
            at_tail[i] = min(at_tail[i], price - onward[arc, sink])
        for i, arc in enumerate(arcs):
            at_head = price - from_head[arc, sink]
            for j, other in enumerate(arcs):
                at_head = max(at_head, at_tail[j] - from_head[arc, other])
            saving[arc] += volume[pair] * max(0.0, at_head - at_tail[i] - length[arc])
    return total
