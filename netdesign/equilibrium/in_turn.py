"""Moving a large network's origins in turn.

If all origins look for routes at the same costs, they all find the same detour, and a round gains
little. Here each group of origins is renewed and balanced at the costs that the last one left.
That finds many detours at once, but it only estimates the gap.
"""

import numpy as np

from netdesign.equilibrium.balancing.balance import Effort, balance_routes
from netdesign.equilibrium.overload import overflow_error
from netdesign.equilibrium.route_choice import RouteChoice
from netdesign.equilibrium.routing.routes import Routes, RouteSet
from netdesign.equilibrium.routing.search import joined

_TURNS = 5  # at most, between two rounds that measure the gap
_FIRST_TURNS = 3  # fewer, so that there are soon flows to show
_GROUP_BALANCE = 0.15  # the part of a group's excess cost that its own balancing leaves
_BALANCE = 0.05  # the same for the balancing of all groups together, of what is then expected
_ROUGH = 1e-5  # above this gap, another turn gains more than further passes of that balancing
_LEAST_GAIN = 0.3  # of a pair's mean excess cost: what a new route must save
_FALL = 0.3  # the excess cost that is expected after a turn, over that before; and the first gap


def last_turn_gap(gap: float) -> float:
    """Turns reach a moderate gap soonest. For a tight one, plain rounds gather more routes."""
    return gap if gap >= 1e-6 else 1e-5


def take_turns(
    choice: RouteChoice, routes: Routes, excess: float, gap: float, *, whole: bool = True
) -> Routes:
    """Improve routes of about this excess cost. Unless `whole`, some pairs have none yet."""
    for _ in range(_TURNS if len(routes.flow) else _FIRST_TURNS):
        routes, excess = _one_turn(choice, routes, excess, whole)
        if choice.halted():
            break
        priced, whole = choice.price(routes), True
        goal = last_turn_gap(gap) * priced.total
        passes = 1 if excess > _ROUGH * priced.total else 3
        enough = max(_BALANCE * excess, 0.1 * goal)
        choice.balance(routes, priced.flow, Effort(enough, passes=passes), goal)
        if excess <= 0.6 * goal:
            break
    return routes


def _one_turn(
    choice: RouteChoice, routes: Routes, expected: float, whole: bool
) -> tuple[Routes, float]:
    """Also returns the excess cost that is expected to be left."""
    layout, volume, search = choice.layout, choice.trips.volume, choice.search
    least_gain = _LEAST_GAIN * expected / len(volume)
    loads, blocks, excess = choice.loads(choice.price(routes).flow), [], 0.0
    for group in search.groups:
        before = RouteSet(layout, routes).part(*group)
        if choice.halted() and whole:
            blocks.append(before.routes)
            continue
        cost = layout.by_arc(loads.cost) + choice.fixed
        block, shortest = search(routes, cost, volume, least_gain=least_gain, group=group)
        choice.require_routes(shortest)
        known = RouteSet(before.layout, block)
        flow = known.load(block.flow)
        if not whole:
            added = layout.by_link(flow - before.load(before.routes.flow)).sum(axis=0)
            loads.move(choice.table, added)
            if not np.isfinite(loads.cost[loads.flow > 0]).all():
                raise overflow_error(choice.network, choice.table, loads.flow)
        paid = float(flow[flow > 0] @ cost[flow > 0])
        own = paid - float(shortest @ volume[slice(*layout.pairs.first[list(group)])])
        balance_routes(
            known, choice.fixed, choice.table, loads, Effort(_GROUP_BALANCE * own, passes=1)
        )
        excess += own if len(routes.flow) else _FALL * paid
        blocks.append(block)
    return joined(blocks), _FALL * excess
