"""The distinct ways to move flow between known routes.

A swap is the difference between a route and the busiest route of its pair: the links that gain
flow and the links that lose it. Thousands of pairs often share one swap, such as the two sides of
one block, so balancing swaps is a far smaller problem than balancing routes. Each route is lent an
equal part of its pair's busiest route, which makes the limits of the swaps independent.
Classes share a swap too, unless their tolls, distance costs or turn penalties along it differ.
"""

from typing import NamedTuple

import numpy as np

from netdesign.compiled import inline_kernel, kernel, tight_kernel
from netdesign.equilibrium.routing.layout import Pairs
from netdesign.equilibrium.routing.routes import Routes, RouteSet
from netdesign.model.arrays import Floats, Ints, Ints32, Out, Rows, Unsigned, Unsigned64


class Swaps(NamedTuple):
    """Swap s adds flow to links[start[s] : middle[s]], and takes it off the rest of its links."""

    start: Unsigned64
    middle: Unsigned64
    links: Unsigned
    low: Floats  # the most that can move backwards, as a number <= 0
    high: Floats  # the most that can move forwards
    fixed: Floats  # the cost that flow does not change, on the gaining side less the losing side


class Members(NamedTuple):
    """The routes behind the swaps."""

    swap: Ints32
    route: Ints32
    busiest: Ints32
    forward: Ints32  # 1 if the swap moves flow onto the route, -1 if off it
    lent: Floats


@tight_kernel
def _compare(
    before: Unsigned,
    arc: Unsigned,
    gains: int,
    loses: int,
    fixed: Floats,
    sides: Out[Rows[Unsigned]],
) -> tuple[int, int, float]:
    """Write two routes' arcs from where they part. Returns their numbers, and the fixed cost."""
    gained = lost = 0
    gain = loss = 0.0
    one, other = np.uint32(gains), np.uint32(loses)
    while one != other:
        while one > other:
            sides[0, np.uint64(gained)] = arc[one]
            gained, gain, one = gained + 1, gain + fixed[arc[one]], before[one]
        while other > one:
            sides[1, np.uint64(lost)] = arc[other]
            lost, loss, other = lost + 1, loss + fixed[arc[other]], before[other]
    return gained, lost, gain - loss


@tight_kernel
def _write_sides(
    sides: Rows[Unsigned],
    sizes: tuple[int, int],
    link: Unsigned,
    surplus: Out[Ints32],
    out: Out[Unsigned],
    used: int,
) -> tuple[int, int]:
    """Append the links that only one side has. Returns where each side ends."""
    middle = used
    for side in range(2):
        for at in range(np.uint64(sizes[side])):
            surplus[link[sides[side, at]]] += 1 - 2 * side
    surplus[-1] = 0  # of the arcs of no link
    for side in range(2):
        middle, sign = used, 1 - 2 * side
        for at in range(np.uint64(sizes[side])):
            one = link[sides[side, at]]
            out[np.uint64(used)], extra = one, surplus[one] * sign > 0
            surplus[one] -= sign * extra
            used += extra
    return middle, used


@inline_kernel
def _slot(slot_swap: Ints, slot_key: Ints, key: int) -> int:
    """The slot of a hash table that holds a key, or the empty one where it belongs."""
    slot = key & (len(slot_swap) - 1)
    while slot_swap[slot] >= 0 and slot_key[slot] != key:
        slot = (slot + 1) & (len(slot_swap) - 1)
    slot_key[slot] = key
    return slot


@kernel
def find_swaps(
    pairs: Pairs, routes: Routes, link: Unsigned, size: int, fixed: Rows[Floats], least: float
) -> tuple[Swaps, Members]:
    """The swaps among the routes with more than the `least` flow.

    `link` is by arc, `size` the number of links, and `fixed` by class and arc.
    """
    first, flow, key, last_step = routes.first, routes.flow, routes.key, routes.last_step
    most, slots, classes = len(flow) - (len(first) - 1), 4, len(fixed)
    while slots < 2 * most * min(classes, 2):
        slots *= 2
    slot_swap, slot_key = np.full(slots, -1, dtype=np.int32), np.empty(slots, dtype=np.int64)
    start, middle = np.zeros(most + 1, dtype=np.uint64), np.empty(most, dtype=np.uint64)
    links = np.empty(16 * most + 2 * len(link) + 1, dtype=np.uint32)
    low, high, lent, extra = np.zeros(most), np.zeros(most), np.empty(most), np.empty(most)
    member, extra_bits = np.empty((4, most), dtype=np.int32), extra.view(np.int64)
    surplus, sides = np.zeros(size + 1, dtype=np.int32), np.empty((2, len(link)), dtype=np.uint32)
    count = members = used = 0
    for origin in range(len(pairs.source)):
        steps, user_class = routes.start[origin], pairs.user_class[origin]
        before, arc, own_fixed = routes.before[steps:], routes.arc[steps:], fixed[user_class]
        for pair in range(pairs.first[origin], pairs.first[origin + 1]):
            end = first[np.uint64(pair + 1)]
            others = end - first[np.uint64(pair)] - 1
            if others < 1:
                continue
            busiest = first[pair]
            for route in range(first[pair] + 1, end):
                if flow[route] > flow[busiest]:
                    busiest = route
            for route in range(first[pair], end):
                if route == busiest or flow[route] <= least:
                    continue
                difference = key[route] - key[busiest]
                forward = 1 if difference > 0 else -1
                difference *= forward
                slot = _slot(slot_swap, slot_key, difference + user_class)
                if slot_swap[slot] < 0:
                    gains, loses = (route, busiest) if forward > 0 else (busiest, route)
                    gained, lost, extra[count] = _compare(
                        before, arc, last_step[gains], last_step[loses], own_fixed, sides
                    )
                    slot_swap[slot] = count
                    if classes > 1:  # another class may have made the same swap
                        alike = _slot(slot_swap, slot_key, ~difference ^ extra_bits[count])
                        if slot_swap[alike] < 0:
                            slot_swap[alike] = count
                        slot_swap[slot] = slot_swap[alike]
                    if slot_swap[slot] == count:
                        if used + gained + lost >= len(links):
                            links = np.concatenate((links, np.empty_like(links)))
                        ends = _write_sides(sides, (gained, lost), link, surplus, links, used)
                        middle[count], used = ends
                        count += 1
                        start[count] = used
                swap, share = slot_swap[slot], flow[busiest] / others
                high[swap] += share if forward > 0 else flow[route]
                low[swap] -= flow[route] if forward > 0 else share
                member[0, members], member[1, members] = swap, route
                member[2, members], member[3, members], lent[members] = busiest, forward, share
                members += 1
    return (
        Swaps(
            start[: count + 1],
            middle[:count],
            links[:used],
            low[:count],
            high[:count],
            extra[:count],
        ),
        Members(
            member[0, :members],
            member[1, :members],
            member[2, :members],
            member[3, :members],
            lent[:members],
        ),
    )


def swaps_of(known: RouteSet, fixed: Floats, *, used_only: bool) -> tuple[Swaps, Members]:
    layout, least = known.layout, 0.0 if used_only else -1.0
    return find_swaps(layout.pairs, known.routes, layout.arcs.link, layout.links, fixed, least)


@tight_kernel
def apply_swaps(swaps: Swaps, members: Members, moved: Floats, flow: Out[Floats]) -> None:
    """Share each swap's move among its routes, in proportion to what each can give."""
    for member in range(len(members.swap)):
        swap, route, busiest = members.swap[member], members.route[member], members.busiest[member]
        if moved[swap] == 0.0:
            continue
        part = min(1.0, moved[swap] / (swaps.high[swap] if moved[swap] > 0 else swaps.low[swap]))
        if moved[swap] * members.forward[member] > 0:
            amount = min(part * members.lent[member], flow[busiest])
        else:
            amount = -part * flow[route]
        flow[route] += amount
        flow[busiest] -= amount
