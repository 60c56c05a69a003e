"""The equilibrium of one time of day.

One round finds every pair's shortest route, which measures the gap, adds the routes that are new,
and balances flow among the known ones and between travelling and not.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netdesign.equilibrium.balance import Loads, balance_routes
from netdesign.equilibrium.costs import BASE, Sizing, cost_table, link_costs
from netdesign.equilibrium.overload import check_poles, overflow_error
from netdesign.equilibrium.routes import Routes, RouteSet, no_routes, price_arcs, refit_flows
from netdesign.equilibrium.search import RouteSearch
from netdesign.equilibrium.state import Equilibrium
from netdesign.equilibrium.trips import Trips
from netdesign.model import Network
from netdesign.model.arrays import Floats, frozen
from netdesign.model.graph import no_route_error

_BALANCE = 0.02  # the part of a round's excess cost that may remain among the known routes
_WARM_BALANCE = 1e-3  # the same, before the first round of a warm start
_TRIP_STEPS = 3  # in one round
_PATIENCE = 40  # rounds without a better gap, after which rounding error has won


class Goal(NamedTuple):
    """What route choice minimises: these multiples of own time, delay to others, and tolls.

    Distance, turn penalties and the worth of a trip count as own time does.
    """

    time: float = 1.0
    external: float = 0.0
    toll: float = 1.0
    sizing: Sizing | None = None


class Rounds:
    """One solve of a network without times of day."""

    def __init__(self, network: Network, search: RouteSearch, goal: Goal) -> None:
        self._network, self._search, self._sizing = network, search, goal.sizing
        self._layout = layout = search.layout
        weights = {"time_weight": goal.time, "external_weight": goal.external}
        self._table = cost_table(network, **weights, sizing=goal.sizing)
        self._fixed = layout.fixed_costs(network, time=goal.time, toll=goal.toll)
        self._trips = Trips(network, layout.pairs, goal.time)

    def solve(
        self,
        start: Equilibrium | None,
        gap: float,
        halted: Callable[[], bool] | None,
        watch: Callable[[float], None] | None,
    ) -> Equilibrium:
        network, trips = self._network, self._trips
        routes, best, waited = self._first_routes(start, gap), np.inf, 0
        poles = network.links.has_pole.any()
        while True:
            arc_flow, flow, cost, total = self._price(routes)
            if not total < np.inf:
                raise overflow_error(network, self._table, flow)
            routes, shortest = self._search(routes, cost, trips.volume)
            excess = max(0.0, total - float((shortest * trips.volume).sum()))
            error = excess + trips.error(shortest)
            relative = error / total if total > 0 else float(error > 0)
            if watch:
                watch(relative)
            best, waited = (relative, 0) if relative < 0.99 * best else (best, waited + 1)
            ended = relative <= gap or waited > _PATIENCE
            if poles:
                self._check_poles(flow, shortest, ended)
            if ended or (halted and halted()):
                break
            part = min(_BALANCE, (10 * relative) ** 0.5)  # near the end, a round is the dearer
            # Total time errs by up to a few hundred gaps, so a last round goes well below the gap.
            enough = part * relative if part * relative > 3 * gap else 0.003 * gap
            self._balance(routes, flow, enough * total, 0.0)
        excess += trips.excess(shortest)
        return self._state(routes, arc_flow, flow, shortest, relative, excess)

    def _price(self, routes: Routes) -> tuple[Floats, Floats, Floats, float]:
        """Flows by class and arc, link flows, costs by class and arc, and total cost."""
        arc_flow = RouteSet(self._layout, routes).load(routes.flow)
        return arc_flow, *price_arcs(arc_flow, self._layout.arcs.link, self._fixed, self._table)

    def _balance(self, routes: Routes, flow: Floats, enough: float, part: float) -> None:
        known, costs = RouteSet(self._layout, routes), (self._fixed, self._table)
        loads = Loads(flow, *link_costs(self._table, flow))
        swaps = balance_routes(known, *costs, loads, enough, part)
        for _ in range(_TRIP_STEPS * self._trips.respond):
            if not self._trips.adjust(known, swaps, *costs, loads, enough):
                break
            swaps = balance_routes(known, *costs, loads, enough, part)

    def _first_routes(self, start: Equilibrium | None, gap: float) -> Routes:
        """The start's routes where they still fit, and shortest routes for all other trips."""
        layout, volume = self._layout, self._trips.volume
        if start and (routes := self._carried_over(start)):
            self._trips.resume(start.trips, start.network.demand.volume)
            shut = layout.by_arc(self._table[:, BASE]) + self._fixed
            if np.isinf(shut).any():
                routes.flow[np.isinf(RouteSet(layout, routes).sums(shut))] = 0.0
            if not refit_flows(routes.first, routes.flow, volume):
                # The known routes absorb most of a small change, and far more cheaply than a round.
                _, flow, _, total = self._price(routes)
                if total < np.inf:
                    self._balance(routes, flow, 0.1 * gap * total, _WARM_BALANCE)
                return routes
        else:
            routes = no_routes(layout.pairs)
        routes, shortest = self._search(routes, self._price(routes)[2], volume)
        if len(missing := np.flatnonzero(np.isinf(shortest))):
            raise no_route_error(self._network, np.sort(layout.pairs.row[missing]))
        return routes

    def _carried_over(self, start: Equilibrium) -> Routes | None:
        if not start._routes:
            return None
        layout, routes = start._routes[0]
        if layout is not self._layout:
            if (renumbered := layout.arcs_in(self._layout)) is None:
                return None
            routes = routes._replace(arc=renumbered[routes.arc])
        return routes._replace(flow=routes.flow.copy())

    def _check_poles(self, flow: Floats, shortest: Floats, ended: bool) -> None:
        trips = self._trips
        needed = trips.volume.copy()
        if trips.respond:
            needed[trips.which] = 0.0
        most_fixed = np.nan_to_num(self._fixed, posinf=0.0).sum(axis=1).max()
        least = np.inf if ended else float((shortest - most_fixed) @ needed)
        check_poles(self._network, self._table, self._sizing, flow, float(needed.sum()), least)

    def _state(
        self,
        routes: Routes,
        arc_flow: Floats,
        flow: Floats,
        shortest: Floats,
        relative: float,
        excess: float,
    ) -> Equilibrium:
        network, layout, pce = self._network, self._layout, self._network.weights.pce[:, None]
        if self._sizing:
            network = network.with_links(capacity=self._sizing.capacity(flow))
        pair_cost = np.zeros(len(network.demand))
        pair_cost[layout.pairs.row] = shortest
        by_class = layout.by_link(arc_flow) / pce if len(network.classes) else None
        return Equilibrium(
            network,
            frozen(flow if by_class is None else by_class.sum(axis=0), np.float64),
            relative,
            excess,
            pair_cost,
            (RouteSet(layout, routes),),
            flow_parts=None if by_class is None else by_class[None],
            turn_parts=(layout.by_turn(arc_flow) / pce)[None] if len(network.turns) else None,
            trips_made=self._trips.by_row() if self._trips.respond else None,
        )
