"""The equilibrium of one time of day.

One round finds every pair's shortest route, which measures the gap, adds the routes that are new,
and balances flow among the known ones and between travelling and not.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from netdesign.equilibrium.balancing.balance import Effort
from netdesign.equilibrium.in_turn import last_turn_gap, take_turns
from netdesign.equilibrium.overload import check_poles
from netdesign.equilibrium.route_choice import Priced, RouteChoice
from netdesign.equilibrium.routing.routes import Routes, RouteSet
from netdesign.equilibrium.start import first_routes
from netdesign.equilibrium.state import Equilibrium
from netdesign.model.arrays import Floats, frozen

# Called each round with the relative gap, and a function that gives the flows as they then stood.
Watch = Callable[[float, Callable[[], Equilibrium]], None]

_BALANCE = 0.02  # the part of a round's excess cost that may remain among the known routes
_NEAR_TIE = 10.0  # an empty route is kept while it is within so many gaps of the shortest
_PATIENCE = 40  # rounds without a better gap, after which rounding error has won


def solve_rounds(
    choice: RouteChoice, start: Equilibrium | None, gap: float, watch: Watch | None
) -> Equilibrium:
    trips, search, poles = choice.trips, choice.search, choice.network.links.has_pole.any()
    routes, best, waited = first_routes(choice, start, gap), np.inf, 0
    turning = search.large
    while True:
        priced = choice.price(routes)
        total, inputs = priced.total, (routes, priced.cost, trips.volume)
        # Near ties save rounds, but would pile up in a large network or over many warm solves.
        slack = -1.0 if search.large or start else min(_NEAR_TIE * best, 0.02)
        # While routes are found in turns, this search only measures the gap.
        routes, shortest = search(*inputs, least_gain=np.inf if turning else 0.0, slack=slack)
        excess = max(0.0, total - float((shortest * trips.volume).sum()))
        error = excess + trips.error(shortest)
        relative = error / total if total > 0 else float(error > 0)
        state = partial(_state, choice, routes, priced, trips.volume, shortest, relative, excess)
        if watch:
            watch(relative, state)
        best, waited = (relative, 0) if relative < 0.99 * best else (best, waited + 1)
        ended = relative <= gap or waited > _PATIENCE
        if poles:
            _check_poles(choice, priced.flow, shortest, ended)
        if ended or choice.halted():
            return state()
        routes, trips.volume = routes._replace(flow=routes.flow.copy()), trips.volume.copy()
        if turning := turning and relative > last_turn_gap(gap) and not waited:
            routes = take_turns(choice, routes, error, gap)
            continue
        effort = Effort(_enough(relative, gap, search.large) * total)
        if waited > 2:  # the small swaps that are usually passed over may be the cause
            effort = Effort(1e-3 * effort.enough, share=1.0)
        choice.balance(routes, priced.flow, effort, gap * total)


def _enough(relative: float, gap: float, large: bool) -> float:
    """The gap to leave among the known routes."""
    wanted = relative * min(_BALANCE, (10 * relative) ** 0.5)  # near the end, a round is the dearer
    if large:
        return max(wanted, 0.2 * gap)
    # Total time errs by up to a few hundred gaps, so a last round goes well below the gap.
    return wanted if wanted > 3 * gap else 0.003 * gap


def _check_poles(choice: RouteChoice, flow: Floats, shortest: Floats, ended: bool) -> None:
    needed = choice.trips.volume.copy()
    if choice.trips.respond:
        needed[choice.trips.which] = 0.0
    most_fixed = np.nan_to_num(choice.fixed, posinf=0.0).sum(axis=1).max()
    least = np.inf if ended else float((shortest - most_fixed) @ needed)
    check_poles(choice.network, choice.table, choice.sizing, flow, float(needed.sum()), least)


def _state(
    choice: RouteChoice,
    routes: Routes,
    priced: Priced,
    volume: Floats,
    shortest: Floats,
    relative: float,
    excess: float,
) -> Equilibrium:
    network, layout, trips = choice.network, choice.layout, choice.trips
    pce = network.weights.pce[:, None]
    if choice.sizing:
        network = network.with_links(capacity=choice.sizing.capacity(priced.flow))
    pair_cost = np.zeros(len(network.demand))
    pair_cost[layout.pairs.row] = shortest
    by_class = layout.by_link(priced.arc_flow) / pce if len(network.classes) else None
    return Equilibrium(
        network,
        frozen(priced.flow if by_class is None else by_class.sum(axis=0), np.float64),
        relative,
        excess + trips.excess(volume, shortest),
        pair_cost,
        (RouteSet(layout, routes),),
        flow_parts=None if by_class is None else by_class[None],
        turn_parts=(layout.by_turn(priced.arc_flow) / pce)[None] if len(network.turns) else None,
        trips_made=trips.by_row(volume) if trips.respond else None,
    )
