"""The costs and trips of one solve, and the two things that it does with routes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netdesign.equilibrium.balancing.balance import Effort, Loads, balance_routes
from netdesign.equilibrium.balancing.trips import Trips
from netdesign.equilibrium.costs import BASE, Sizing, cost_table, link_costs
from netdesign.equilibrium.overload import overflow_error
from netdesign.equilibrium.routing.routes import Routes, RouteSet, price_routes
from netdesign.equilibrium.routing.search import RouteSearch
from netdesign.model import Network
from netdesign.model.arrays import Floats
from netdesign.model.graph import no_route_error, pairs_without_route

Halt = Callable[[], bool]


class Goal(NamedTuple):
    """What route choice minimises: these multiples of own time, delay to others, and tolls.

    Distance, turn penalties and the worth of a trip count as own time does.
    """

    time: float = 1.0
    external: float = 0.0
    toll: float = 1.0
    sizing: Sizing | None = None


class Priced(NamedTuple):
    """Flows in pce, and their costs."""

    arc_flow: Floats  # by class and arc
    flow: Floats  # by link
    cost: Floats  # by class and arc
    total: float


class RouteChoice:
    """A network without times of day, in the arrays that the kernels take."""

    def __init__(self, network: Network, search: RouteSearch, goal: Goal, halted: Halt) -> None:
        self.network, self.search, self.sizing, self.halted = network, search, goal.sizing, halted
        self.layout = layout = search.layout
        weights = {"time_weight": goal.time, "external_weight": goal.external}
        self.table = cost_table(network, **weights, sizing=goal.sizing)
        self.fixed = layout.fixed_costs(network, time=goal.time, toll=goal.toll)
        self.trips = Trips(network, layout.pairs, goal.time)

    def price(self, routes: Routes) -> Priced:
        layout = self.layout
        priced = Priced(
            *price_routes(layout.pairs, routes, layout.arcs.link, self.fixed, self.table)
        )
        if not priced.total < np.inf:
            raise overflow_error(self.network, self.table, priced.flow)
        return priced

    def require_routes(self, shortest: Floats) -> None:
        """Raise NoRouteError if one of these costs is infinite."""
        if shortest.max(initial=0.0) == np.inf:
            usable = np.isfinite(self.table[:, BASE])
            raise no_route_error(self.network, pairs_without_route(self.network, usable))

    def loads(self, flow: Floats) -> Loads:
        return Loads(flow.copy(), *link_costs(self.table, flow))

    def balance(self, routes: Routes, flow: Floats, effort: Effort, goal: float) -> None:
        """Shift the routes' flows, which load the links so, among them and on or off the road.

        `goal` is the error in cost at which the whole solve ends.
        """
        known, costs = RouteSet(self.layout, routes), (self.fixed, self.table, self.loads(flow))
        halted = self.halted if self.search.large else None
        if self.trips.respond:
            swaps = balance_routes(known, *costs, effort._replace(passes=1))
            self.trips.adjust(known, swaps, *costs, max(effort.enough, 0.1 * goal))
        balance_routes(known, *costs, effort, halted)
