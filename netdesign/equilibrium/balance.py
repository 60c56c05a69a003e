"""Move flow among the known routes until their costs nearly agree.

Sweeps balance one swap at a time, which settles those that end at a limit. A Newton step over all
the others together then removes the slow drift that sweeps leave where swaps share steep links.
"""

from typing import NamedTuple

import numpy as np

from netdesign.compiled import inline_kernel, kernel, tight_kernel
from netdesign.equilibrium.costs import link_cost, link_costs
from netdesign.equilibrium.newton import both_sides, conjugate_gradients, difference, link_change
from netdesign.equilibrium.routes import RouteSet
from netdesign.equilibrium.swaps import Swaps, apply_swaps, swaps_of
from netdesign.model.arrays import Floats, Ints

_OVERSHOOT = 0.5  # a step may leave this part of a cost difference, with its sign turned
_DAMPING = 0.5  # how firmly a near limit holds a swap back in a Newton step
_PASSES = 3  # each lends the busiest routes' flow anew, which frees swaps stuck at a limit
_SWEEPS = 10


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
def _sweep(swaps: Swaps, moved: Floats, table: Floats, loads: Loads, negligible: float) -> float:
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
def line_search(change: Floats, fixed: float, bend: float, table: Floats, loads: Loads) -> float:
    """Move link flows along a change, as far as pays and at most all of it. Returns the part.

    Apart from the links, the objective has the derivative `fixed` + `bend` x that part.
    """
    flow, cost, slope = loads
    touched = np.flatnonzero(change)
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


@kernel
def _project(
    swaps: Swaps, free: Ints, moved: Floats, step: Floats, loads: Loads
) -> tuple[Floats, float]:
    """Shorten a step until it pays even when cut off at the limits.

    Returns the change in link flows, and that in fixed costs.
    """
    low, high = swaps.low[free] - moved[free], swaps.high[free] - moved[free]
    inside = 1.0
    for index in range(len(free)):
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
            step[:] = cut
            return change, fixed
        part = max(0.25 * part, inside * 1.000001)


@kernel
def _newton_step(swaps: Swaps, moved: Floats, table: Floats, loads: Loads) -> bool:
    """One step on all swaps between their limits. True if it took some of them to a limit."""
    free = np.flatnonzero((moved > swaps.low) & (moved < swaps.high))
    target, damping = np.empty(len(free)), np.empty(len(free))
    for index, swap in enumerate(free):
        target[index] = -swaps.fixed[swap] - difference(swaps, swap, loads.cost)
        room = min(swaps.high[swap] - moved[swap], moved[swap] - swaps.low[swap])
        damping[index] = _DAMPING * abs(target[index] / room)
        damping[index] += 1e-12 * both_sides(swaps, swap, loads.slope)
    step = conjugate_gradients(swaps, free, loads.slope, damping, target, 0.1, 200)
    change, fixed = _project(swaps, free, moved, step, loads)
    part = line_search(change, fixed, 0.0, table, loads)
    blocked = False
    for index, swap in enumerate(free):
        low, high = swaps.low[swap], swaps.high[swap]
        moved[swap] += part * step[index]
        if min(moved[swap] - low, high - moved[swap]) < 1e-14 * (high - low):
            moved[swap] = low if moved[swap] - low < high - moved[swap] else high
            blocked = True
    return blocked


@kernel
def _balance_swaps(
    swaps: Swaps, moved: Floats, table: Floats, loads: Loads, enough: float, part: float
) -> tuple[float, bool]:
    """Returns the excess cost that is enough, and whether the swaps met it from the start."""
    negligible = 0.1 * enough / (len(moved) + 1)
    for sweeps in range(1, _SWEEPS):
        excess = _sweep(swaps, moved, table, loads, negligible)
        enough, part = max(enough, part * excess), 0.0
        if excess <= enough:
            return enough, sweeps == 1
        if sweeps % 2 == 0 and _newton_step(swaps, moved, table, loads):
            _newton_step(swaps, moved, table, loads)
    return enough, False


def balance_routes(
    known: RouteSet, fixed: Floats, table: Floats, loads: Loads, enough: float, part: float = 0.0
) -> Swaps:
    """Shift the routes' flows and the loads until the routes' excess cost is small enough.

    That is `enough`, or this `part` of what it was at first. Returns the last swaps, with their
    limits measured from the new flows.
    """
    for _ in range(_PASSES):
        swaps, members = swaps_of(known, fixed, used_only=False)
        moved = np.zeros(len(swaps.low))
        enough, settled = _balance_swaps(swaps, moved, table, loads, enough, part)
        apply_swaps(swaps, members, moved, known.routes.flow)
        if settled:
            break
        part = 0.0
    return swaps._replace(low=swaps.low - moved, high=swaps.high - moved)
