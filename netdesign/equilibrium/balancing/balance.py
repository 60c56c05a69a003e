"""Move flow among the known routes until their costs nearly agree.

Sweeps balance one swap at a time, which settles those that end at a limit. A Newton step over all
the others together then removes the slow drift that sweeps leave where swaps share steep links.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netdesign.compiled import inline_kernel, inner_kernel, kernel, tight_kernel
from netdesign.equilibrium.balancing.newton import (
    both_sides,
    conjugate_gradients,
    difference,
    link_change,
)
from netdesign.equilibrium.balancing.swaps import Swaps, apply_swaps, find_swaps
from netdesign.equilibrium.costs import link_cost, link_costs
from netdesign.equilibrium.routing.layout import Pairs
from netdesign.equilibrium.routing.routes import Routes, RouteSet
from netdesign.model.arrays import Floats, Ints, Out, Rows, Unsigned

_OVERSHOOT = 0.5  # a step may leave this part of a cost difference, with its sign turned
_DAMPING = 1.0  # how firmly a near limit holds a swap back in a Newton step
_SWEEPS = 10
_LEVELS = 128  # powers of two, by which the swaps' room is ranked
_FEW_SWAPS = 1000  # a Newton step always takes so many, if they are free


class Loads(NamedTuple):
    """Flow, cost and slope by link, kept in step with each other."""

    flow: Floats
    cost: Floats
    slope: Floats

    def move(self, table: Floats, change: Floats) -> None:
        self.flow[:] += change
        self.cost[:], self.slope[:] = link_costs(table, self.flow)


@inline_kernel
def _move(swaps: Swaps, swap: int, amount: float, table: Floats, loads: Loads) -> float:
    """Move flow along a swap, and return its new cost difference."""
    total = swaps.fixed[swap]
    for at in range(swaps.start[swap], swaps.start[swap + 1]):
        link, sign = swaps.links[at], 1.0 if at < swaps.middle[swap] else -1.0
        loads.flow[link] += sign * amount
        loads.cost[link], loads.slope[link] = link_cost(table, link, loads.flow[link])
        total += sign * loads.cost[link]
    return total


@inline_kernel
def _shorter(before: float, after: float) -> float:
    """The part of an overshooting step to keep: the secant's root, held away from both ends."""
    part = before / (before - after)
    return min(part, 0.9) if part > 0.1 else 0.1


@tight_kernel
def _sweep(
    swaps: Swaps, moved: Out[Floats], table: Rows[Floats], loads: Loads, negligible: float
) -> float:
    """One Newton step on each swap in turn. Returns the excess cost that it met."""
    excess = 0.0
    for swap in range(len(moved)):
        before = swaps.fixed[swap] + difference(swaps, swap, loads.cost)
        limit = swaps.low[swap] if before > 0 else swaps.high[swap]
        room = limit - moved[swap]
        excess -= before * room
        if not -before * room > negligible:
            continue
        step = -before / both_sides(swaps, swap, loads.slope)
        if not abs(step) < abs(room):
            step = room
        change = step
        for _ in range(40):
            after = _move(swaps, swap, change, table, loads)
            if after / before >= -_OVERSHOOT or abs(after) < 1e-15 * both_sides(
                swaps, swap, loads.cost
            ):
                break
            change = step * (_shorter(before, after) - 1.0)
            step += change
        else:
            step -= change
        moved[swap] = limit if step == room else moved[swap] + step
    return excess


@kernel
def line_search(
    change: Floats, fixed: float, bend: float, table: Rows[Floats], loads: Loads
) -> float:
    """Move link flows along a change, as far as pays and at most all of it. Returns the part.

    Apart from the links, the objective has the derivative `fixed` + `bend` x that part.
    """
    flow, cost, slope = loads
    touched, count = np.empty(len(change), dtype=np.int64), 0
    for at in range(len(change)):
        touched[count] = at
        count += int(change[at] != 0)
    touched = touched[:count]
    before, curvature = fixed, bend
    for link in touched:
        before += cost[link] * change[link]
        curvature += slope[link] * change[link] ** 2
    if not before < 0:
        return 0.0
    part, done = 1.0 if curvature < -1.5 * before else -before / curvature, 0.0
    for _ in range(20):
        after = fixed + bend * part
        for link in touched:
            flow[link] += (part - done) * change[link]
            cost[link], slope[link] = link_cost(table, link, flow[link])
            after += cost[link] * change[link]
        done = part
        if after <= -_OVERSHOOT * before:
            break
        part *= _shorter(before, after)
    return done


@inner_kernel
def _project(
    swaps: Swaps, free: Ints, moved: Floats, step: Floats, loads: Loads
) -> tuple[Floats, Floats, float]:
    """Shorten a step until it pays even when cut off at the limits.

    Returns that step, the change in link flows, and that in fixed costs.
    """
    low, high, inside = np.empty(len(free)), np.empty(len(free)), 1.0
    for index in range(len(free)):
        swap = free[index]
        low[index], high[index] = swaps.low[swap] - moved[swap], swaps.high[swap] - moved[swap]
        if step[index] != 0:
            inside = min(inside, (high[index] if step[index] > 0 else low[index]) / step[index])
    change, cut, part = np.empty(len(loads.flow)), np.empty(len(free)), 1.0
    while True:
        fixed = 0.0
        for index in range(len(free)):
            cut[index] = min(max(part * step[index], low[index]), high[index])
            fixed += cut[index] * swaps.fixed[free[index]]
        link_change(swaps, free, cut, change)
        gain = -fixed
        for link in range(len(change)):
            if change[link] != 0:
                gain -= change[link] * (loads.cost[link] + 0.6 * loads.slope[link] * change[link])
        if gain > 0 or part <= inside * 1.001:
            return cut, change, fixed
        part = max(0.25 * part, inside * 1.000001)


@inner_kernel
def _roomiest(swaps: Swaps, moved: Floats, share: float) -> Ints:
    """Of the swaps between their limits, at least this share with the most room.

    Most swaps of a large network belong to a few small pairs, and are sums of roomier ones.
    """
    level, count = np.zeros(len(moved), dtype=np.int64), np.zeros(_LEVELS, dtype=np.int64)
    for swap in range(len(moved)):
        room = min(swaps.high[swap] - moved[swap], moved[swap] - swaps.low[swap])
        if room > 0:
            level[swap] = min(max(math.frexp(room)[1] + _LEVELS // 2, 1), _LEVELS - 1)
        count[level[swap]] += 1
    wanted, lowest, size = max(_FEW_SWAPS, share * (len(moved) - count[0])), _LEVELS, 0
    while lowest > 1 and size < wanted:
        lowest -= 1
        size += count[lowest]
    chosen, size = np.empty(size, dtype=np.int64), 0
    for swap in range(len(moved)):
        if level[swap] >= lowest:
            chosen[size], size = swap, size + 1
    return chosen


@inner_kernel
def _newton_step(
    swaps: Swaps, moved: Out[Floats], table: Rows[Floats], loads: Loads, share: float
) -> None:
    """One step on a share of the free swaps together."""
    free = _roomiest(swaps, moved, share)
    target, damping = np.empty(len(free)), np.empty(len(free))
    for index, swap in enumerate(free):
        target[index] = -swaps.fixed[swap] - difference(swaps, swap, loads.cost)
        room = min(swaps.high[swap] - moved[swap], moved[swap] - swaps.low[swap])
        damping[index] = _DAMPING * abs(target[index] / room)
        damping[index] += 1e-12 * both_sides(swaps, swap, loads.slope)
    step = conjugate_gradients(swaps, free, loads.slope, damping, target, 0.1, 200)
    step, change, fixed = _project(swaps, free, moved, step, loads)
    part = line_search(change, fixed, 0.0, table, loads)
    for index, swap in enumerate(free):
        low, high = swaps.low[swap], swaps.high[swap]
        moved[swap] += part * step[index]
        if min(moved[swap] - low, high - moved[swap]) < 1e-14 * (high - low):
            moved[swap] = low if moved[swap] - low < high - moved[swap] else high


class Effort(NamedTuple):
    """Balancing ends at an excess cost of `enough`, or at this `part` of what it was at first."""

    enough: float
    part: float = 0.0
    passes: int = 3  # each lends the busiest routes' flow anew, which frees swaps stuck at a limit
    share: float = 0.4  # of the free swaps, that a Newton step takes


@kernel
def _passes(
    pairs: Pairs,
    routes: Routes,
    link: Unsigned,
    fixed: Rows[Floats],
    table: Rows[Floats],
    loads: Loads,
    effort: Effort,
) -> tuple[Swaps, float, bool]:
    """Returns the last swaps, the excess cost that is enough, and whether they met it at once."""
    enough, part, passes, share = effort
    while True:
        swaps, members = find_swaps(pairs, routes, link, len(table), fixed, -1.0)
        moved = np.zeros(len(swaps.low))
        negligible, sweeps, passes = 0.1 * enough / (len(moved) + 1), 1, passes - 1
        while sweeps < _SWEEPS:
            excess = _sweep(swaps, moved, table, loads, negligible)
            enough, part = max(enough, part * excess), 0.0
            if excess <= enough:
                break
            if sweeps % 2 == 0:
                _newton_step(swaps, moved, table, loads, share)
            sweeps += 1
        apply_swaps(swaps, members, moved, routes.flow)
        if sweeps == 1 or passes == 0:
            for swap in range(len(moved)):
                swaps.low[swap] -= moved[swap]
                swaps.high[swap] -= moved[swap]
            return swaps, enough, sweeps == 1


def balance_routes(
    known: RouteSet,
    fixed: Floats,
    table: Floats,
    loads: Loads,
    effort: Effort,
    halted: Callable[[], bool] | None = None,
) -> Swaps:
    """Shift the routes' flows and the loads. Returns the last swaps, with the room that is left.

    `halted` is asked between passes.
    """
    inputs = known.layout.pairs, known.routes, known.layout.arcs.link, fixed, table, loads
    if halted is None:
        return _passes(*inputs, effort)[0]
    for _ in range(effort.passes):
        swaps, enough, settled = _passes(*inputs, effort._replace(passes=1))
        if settled or halted():
            break
        effort = effort._replace(enough=enough, part=0.0)
    return swaps
