"""The routes that a solve starts from: those of a similar network, or new ones."""

import numpy as np

from netdesign.equilibrium.balancing.balance import Effort
from netdesign.equilibrium.costs import BASE
from netdesign.equilibrium.in_turn import take_turns
from netdesign.equilibrium.route_choice import RouteChoice
from netdesign.equilibrium.routing.routes import Routes, RouteSet, no_routes, refit_flows
from netdesign.equilibrium.state import Equilibrium

_WARM_BALANCE = 1e-3  # the part of its excess cost that a warm start leaves among the known routes


def first_routes(choice: RouteChoice, start: Equilibrium | None, gap: float) -> Routes:
    """Routes that carry all trips."""
    if not start or not (routes := _carried_over(choice, start)):
        return _with_shortest(choice, no_routes(choice.layout.pairs), 0.0, gap)
    choice.trips.resume(start.trips, start.network.demand.volume)
    shut = _empty_shut_routes(choice, routes)
    if refit_flows(routes.first, routes.flow, choice.trips.volume) or shut:
        return _with_shortest(choice, routes, start.excess_cost, gap)
    # The known routes absorb most of a small change, and far more cheaply than a round.
    priced = choice.price(routes)
    goal = gap * priced.total
    choice.balance(routes, priced.flow, Effort(0.1 * goal, _WARM_BALANCE), goal)
    return routes


def _with_shortest(choice: RouteChoice, routes: Routes, excess: float, gap: float) -> Routes:
    """Drop the empty routes, add the shortest, and give each pair that has none its trips there."""
    if choice.search.large:
        return take_turns(choice, routes, excess, gap, whole=False)
    routes, shortest = choice.search(routes, choice.price(routes).cost, choice.trips.volume)
    choice.require_routes(shortest)
    return routes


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
