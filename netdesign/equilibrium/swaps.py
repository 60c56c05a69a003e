"""The distinct ways to move flow between known routes.

A swap is the difference between a route and the busiest route of its pair: the links that gain
flow and the links that lose it. Thousands of pairs often share one swap, such as the two sides of
one block, so balancing swaps is a far smaller problem than balancing routes. Each route is lent an
equal part of its pair's busiest route, which makes the limits of the swaps independent.
"""

from typing import NamedTuple

import numpy as np

from netdesign.compiled import kernel, tight_kernel
from netdesign.equilibrium.routes import Routes
from netdesign.model.arrays import Floats, Ints


class Swaps(NamedTuple):
    """Swap s adds flow to links[start[s] : middle[s]], and takes it off the rest of its links."""

    start: Ints
    middle: Ints
    links: Ints
    low: Floats  # the most that can move backwards, as a number <= 0
    high: Floats  # the most that can move forwards


class Members(NamedTuple):
    """The routes behind the swaps."""

    swap: Ints
    route: Ints
    busiest: Ints
    forward: Ints  # 1 if the swap moves flow onto the route, -1 if off it
    lent: Floats


@tight_kernel
def _write_difference(
    routes: Routes, gains: int, loses: int, seen: Ints, stamp: int, out: Ints, used: int
) -> int:
    """Append the links of one route that the other lacks."""
    start, links = routes.start, routes.links
    for at in range(np.uint64(start[loses]), np.uint64(start[loses + 1])):
        seen[links[at]] = stamp
    for at in range(np.uint64(start[gains]), np.uint64(start[gains + 1])):
        out[np.uint64(used)] = links[at]
        used += seen[links[at]] != stamp
    return used


@kernel
def find_swaps(routes: Routes, size: int, used_only: bool) -> tuple[Swaps, Members]:
    """The swaps among the routes, or only among those with flow. `size` is the number of links."""
    first, flow, key = routes.first, routes.flow, routes.key
    most = len(flow) - (len(first) - 1)
    slots = 4
    while slots < 2 * most:
        slots *= 2
    slot_swap, swap_key = np.full(slots, -1, dtype=np.int32), np.empty(most, dtype=np.int64)
    start, middle = np.zeros(most + 1, dtype=np.uint64), np.empty(most, dtype=np.uint64)
    links = np.empty(8 * most + 2 * size + 1, dtype=np.uint32)
    low, high, lent = np.zeros(most), np.zeros(most), np.empty(most)
    member, seen = np.empty((4, most), dtype=np.int64), np.full(size, -1, dtype=np.int32)
    count = members = used = 0
    for pair in range(len(first) - 1):
        others = first[pair + 1] - first[pair] - 1
        if others < 1:
            continue
        busiest = first[pair]
        for route in range(first[pair] + 1, first[pair + 1]):
            if flow[route] > flow[busiest]:
                busiest = route
        for route in range(first[pair], first[pair + 1]):
            if route == busiest or (used_only and flow[route] <= 0):
                continue
            difference = key[route] - key[busiest]
            forward = 1 if difference > 0 else -1
            difference *= forward
            slot = difference & (slots - 1)
            while slot_swap[slot] >= 0 and swap_key[slot_swap[slot]] != difference:
                slot = (slot + 1) & (slots - 1)
            if slot_swap[slot] < 0:
                if used + 2 * size >= len(links):
                    links = np.concatenate((links, np.empty_like(links)))
                gains, loses = (route, busiest) if forward > 0 else (busiest, route)
                used = _write_difference(routes, gains, loses, seen, 2 * count, links, used)
                middle[count] = used
                used = _write_difference(routes, loses, gains, seen, 2 * count + 1, links, used)
                slot_swap[slot], swap_key[count], start[count + 1] = count, difference, used
                count += 1
            swap, share = slot_swap[slot], flow[busiest] / others
            high[swap] += share if forward > 0 else flow[route]
            low[swap] -= flow[route] if forward > 0 else share
            member[0, members], member[1, members] = swap, route
            member[2, members], member[3, members], lent[members] = busiest, forward, share
            members += 1
    return (
        Swaps(start[: count + 1], middle[:count], links[:used], low[:count], high[:count]),
        Members(
            member[0, :members],
            member[1, :members],
            member[2, :members],
            member[3, :members],
            lent[:members],
        ),
    )


@tight_kernel
def apply_swaps(swaps: Swaps, members: Members, moved: Floats, flow: Floats) -> None:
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
