"""The routes that a solve starts from: those of a similar network, or new ones."""

import numpy as np

from netdesign.equilibrium.balance import Effort, balance_routes
from netdesign.equilibrium.costs import BASE
from netdesign.equilibrium.overload import overflow_error
from netdesign.equilibrium.route_choice import RouteChoice
from netdesign.equilibrium.routes import Routes, RouteSet, no_routes, refit_flows
from netdesign.equilibrium.search import joined
from netdesign.equilibrium.state import Equilibrium
from netdesign.model.arrays import Floats
from netdesign.model.graph import no_route_error, pairs_without_route

_WARM_BALANCE = 1e-3  # the part of its excess cost that a warm start leaves among the known routes
_TURNS = 3  # further times that the groups of a large network move in turn
_TURN_BALANCE = 0.05  # the part of a group's excess cost that its turn leaves
_FALL = 0.3  # a guess at the excess cost after a turn, over that before it; and at the first gap


def first_routes(
    choice: RouteChoice, start: Equilibrium | None, gap: float
) -> tuple[Routes, float]:
    """Routes that carry all trips, and a guess at their excess cost."""
    if start and (routes := _carried_over(choice, start)):
        choice.trips.resume(start.trips, start.network.demand.volume)
        shut = _empty_shut_routes(choice, routes)
        if refit_flows(routes.first, routes.flow, choice.trips.volume) or shut:
            routes, _ = _in_turn(choice, routes, start.excess_cost)
        # The known routes absorb most of a small change, and far more cheaply than a round.
        priced = choice.price(routes)
        enough = 0.1 * gap * priced.total
        choice.balance(routes, priced.flow, Effort(enough, _WARM_BALANCE), enough)
        return routes, start.excess_cost
    routes, expected = _in_turn(choice, no_routes(choice.layout.pairs), 0.0)
    for _ in range(_TURNS * choice.search.large):
        if choice.halted():
            break
        routes, expected = _in_turn(choice, routes, expected)
    return routes, expected


def _carried_over(choice: RouteChoice, start: Equilibrium) -> Routes | None:
    if not start._routes:
        return None
    layout, routes = start._routes[0]
    if layout is not choice.layout:
        if (renumbered := layout.arcs_in(choice.layout)) is None:
            return None
        routes = routes._replace(arc=renumbered[routes.arc])
    return routes._replace(flow=routes.flow.copy())


def _empty_shut_routes(choice: RouteChoice, routes: Routes) -> bool:
    """Take the flow off the routes that are closed or banned. True if there are any."""
    cost = choice.layout.by_arc(choice.table[:, BASE]) + choice.fixed
    if cost.max(initial=0.0) < np.inf:
        return False
    shut = np.isinf(RouteSet(choice.layout, routes).sums(cost))
    routes.flow[shut] = 0.0
    return bool(shut.any())


def _in_turn(choice: RouteChoice, routes: Routes, expected: float) -> tuple[Routes, float]:
    """Drop the empty routes, add the shortest, and give each pair that has none its trips there.

    A large network does so for one group of origins after another, each balanced at the costs that
    the last one left. Far from equilibrium this keeps them from all rushing to the same roads.
    """
    layout, volume, search = choice.layout, choice.trips.volume, choice.search
    priced = choice.price(routes)
    if not search.large:
        routes, shortest = search(routes, priced.cost, volume)
        _require_routes(choice, shortest)
        return routes, 0.0
    old, loads, blocks, excess = RouteSet(layout, routes), choice.loads(priced.flow), [], 0.0
    for group in search.groups:
        choice.halted()  # only to be heard from: every pair needs its route
        cost = layout.by_arc(loads.cost) + choice.fixed
        block, shortest = search(routes, cost, volume, expected=expected, group=group)
        _require_routes(choice, shortest)
        known, before = RouteSet(layout.part(*group), block), old.part(*group)
        flow = known.load(block.flow)
        loads.move(choice.table, layout.by_link(flow - before.load(before.routes.flow)).sum(axis=0))
        if not np.isfinite(loads.cost[loads.flow > 0]).all():
            raise overflow_error(choice.network, choice.table, loads.flow)
        paid = float(flow[flow > 0] @ cost[flow > 0])
        own = paid - float(shortest @ volume[slice(*layout.pairs.first[list(group)])])
        balance_routes(
            known, choice.fixed, choice.table, loads, Effort(_TURN_BALANCE * own, passes=1)
        )
        excess += own if len(routes.flow) else _FALL * paid
        blocks.append(block)
    return joined(blocks), _FALL * excess


def _require_routes(choice: RouteChoice, shortest: Floats) -> None:
    if shortest.max(initial=0.0) == np.inf:
        usable = np.isfinite(choice.table[:, BASE])
        raise no_route_error(choice.network, pairs_without_route(choice.network, usable))
