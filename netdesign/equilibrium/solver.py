"""The route-based equilibrium solver.

One round finds every pair's shortest route, which measures the gap, adds the routes that are new,
and balances flow among the known ones.
"""

from collections.abc import Callable

import numpy as np

from netdesign.equilibrium.balance import balance_routes
from netdesign.equilibrium.costs import BASE, Sizing, cost_table
from netdesign.equilibrium.routes import (
    Routes,
    link_keys,
    merge_routes,
    no_routes,
    price_links,
    refit_flows,
    used_routes,
)
from netdesign.equilibrium.search import Found, RouteSearch
from netdesign.equilibrium.state import Equilibrium
from netdesign.model import InputError, Network, OverCapacityError
from netdesign.model.arrays import Floats, frozen
from netdesign.model.curves import POLE_RATIO
from netdesign.model.errors import listing
from netdesign.model.graph import no_route_error

TIGHT_GAP = 1e-10
_BALANCE = 0.02  # the part of a round's excess cost that may remain among the known routes
_WARM_BALANCE = 1e-3  # the same, before the first round of a warm start
_PATIENCE = 40  # rounds without a better gap, after which rounding error has won


class Solver:
    """Solves one network after another, each from the routes of the last. For one thread only.

    Tolls, capacities, delays, closures and trip volumes may change freely between calls.
    """

    def __init__(self, start: Equilibrium | None = None) -> None:
        self._last = start
        self._layout: Network | None = None

    def solve(
        self,
        network: Network,
        *,
        optimum: bool = False,
        gap: float = TIGHT_GAP,
        start: Equilibrium | None = None,
        halted: Callable[[], bool] | None = None,
        watch: Callable[[float], None] | None = None,
    ) -> Equilibrium:
        """The user equilibrium or the system optimum.

        `watch` gets each round's relative gap, and `halted` can end the solve above `gap`.
        """
        table = cost_table(network, external_weight=float(optimum))
        return self._run(network, table, None, gap, start, halted, watch)

    def solve_weighted(
        self,
        network: Network,
        *,
        time_weight: float,
        external_weight: float,
        fixed: Floats | None = None,
        sizing: Sizing | None = None,
        gap: float = TIGHT_GAP,
        start: Equilibrium | None = None,
        halted: Callable[[], bool] | None = None,
    ) -> Equilibrium:
        """The equilibrium under the costs that costs.py defines.

        With `sizing`, the answer's network has the capacities that its flows call for.
        """
        weights = {"time_weight": time_weight, "external_weight": external_weight}
        table = cost_table(network, **weights, fixed=fixed, sizing=sizing)
        return self._run(network, table, sizing, gap, start, halted, None)

    def _run(
        self,
        network: Network,
        table: Floats,
        sizing: Sizing | None,
        gap: float,
        start: Equilibrium | None,
        halted: Callable[[], bool] | None,
        watch: Callable[[float], None] | None,
    ) -> Equilibrium:
        self._prepare(network)
        pairs = self._search.pairs
        volume = network.demand.volume[pairs.row]
        routes = self._first_routes(network, table, volume, start or self._last, gap)
        poles, best, waited = network.links.has_pole.any(), np.inf, 0
        while True:
            flow, cost, total = price_links(routes, table)
            if not total < np.inf:
                raise _overflow_error(network, flow, cost[:-1])
            found = self._search(routes, cost)
            least = float((found.shortest * volume).sum())
            excess = max(0.0, total - least)
            relative = excess / total if total > 0 else 0.0
            if watch:
                watch(relative)
            best, waited = (relative, 0) if relative < 0.99 * best else (best, waited + 1)
            ended = relative <= gap or waited > _PATIENCE
            if poles:
                _check_poles(network, flow, cost[:-1], least, ended, sizing)
            if ended or (halted and halted()):
                break
            routes = self._merge(routes, found, volume)
            part = min(_BALANCE, (10 * relative) ** 0.5)  # near the end, a round is the dearer
            # Total time errs by up to a few hundred gaps, so a last round goes well below the gap.
            enough = part * relative if part * relative > 3 * gap else 0.003 * gap
            balance_routes(routes, flow, table, enough * total, 0.0)
        built = network.with_links(capacity=sizing.capacity(flow)) if sizing else network
        flow = frozen(flow, np.float64)
        pair_cost = np.zeros(len(network.demand))
        pair_cost[pairs.row] = found.shortest
        self._last = Equilibrium(built, flow, relative, excess, pair_cost, routes)
        return self._last

    def _prepare(self, network: Network) -> None:
        known = self._layout
        if known and len(known.links) == len(network.links) and _extends(known, network):
            return
        self._layout, self._search = network, RouteSearch(network)
        self._link_key = link_keys(len(network.links))

    def _first_routes(
        self, network: Network, table: Floats, volume: Floats, start: Equilibrium | None, gap: float
    ) -> Routes:
        """The start's routes where they still fit, and shortest routes for all other trips."""
        shut = np.isinf(table[:, BASE])
        self._search.set_shut(shut)
        routes = no_routes(len(volume))
        if start and start._routes and _extends(start.network, network):
            kept, lost = refit_flows(start._routes, volume, table[:, BASE].copy(), bool(shut.any()))
            routes = start._routes._replace(flow=kept)
            if not lost:
                # The known routes absorb most of a small change, and far more cheaply than a round.
                flow, _, total = price_links(routes, table)
                if total < np.inf:
                    balance_routes(routes, flow, table, 0.1 * gap * total, _WARM_BALANCE)
                return routes
        _, cost, _ = price_links(routes, table)
        routes = used_routes(routes, volume)
        found = self._search(routes, cost)
        if len(missing := np.flatnonzero(np.isinf(found.shortest))):
            raise no_route_error(network, np.sort(self._search.pairs.row[missing]))
        return self._merge(routes, found, volume)

    def _merge(self, routes: Routes, found: Found, volume: Floats) -> Routes:
        return merge_routes(routes, found.links, found.size, volume, self._link_key)


def _extends(old: Network, new: Network) -> bool:
    """Whether the old network's routes are routes of the new one, pair for pair."""
    size = len(old.links)
    columns = [
        (old.links.tail, new.links.tail, size),
        (old.links.head, new.links.head, size),
        (old.links.shared, new.links.shared, size),
        (old.nodes.is_centroid, new.nodes.is_centroid, None),
        (old.zones.start, new.zones.start, None),
        (old.zones.nodes, new.zones.nodes, None),
        (old.demand.origin, new.demand.origin, None),
        (old.demand.destination, new.demand.destination, None),
    ]
    return (
        old.through_zones == new.through_zones
        and all(a is b or np.array_equal(a, b[:most]) for a, b, most in columns)
        and (old.demand is new.demand or np.array_equal(old.demand.routed, new.demand.routed))
    )


def _check_poles(
    network: Network, flow: Floats, cost: Floats, least: float, ended: bool, sizing: Sizing | None
) -> None:
    """Raise OverCapacityError if the solve ended on a pole, or the costs prove that it must.

    Any flow within the capacities costs at least `least` at these link costs, and at most what
    full links would cost. If the first exceeds the second, there is no such flow.
    """
    links = network.links
    ratio = flow / np.maximum(sizing.capacity(flow) if sizing else links.capacity, 1e-300)
    full = np.flatnonzero(links.has_pole & (ratio > POLE_RATIO))
    if not len(full):
        return
    trips = network.demand.volume.sum()
    most = np.where(links.has_pole, sizing.high if sizing else links.capacity, trips)
    usable = np.isfinite(cost)
    if ended or least > cost[usable] @ np.minimum(most[usable], trips):
        worst = full[np.argsort(-ratio[full], kind="stable")]
        raise OverCapacityError(
            "The trips do not fit: a queueing delay allows only flow below capacity, and there is "
            f"no way round link {listing([network.link_label(link) for link in worst])}. "
            "Add capacity or scale the demand down."
        )


def _overflow_error(network: Network, flow: Floats, cost: Floats) -> InputError:
    link = int(np.argmax(np.where(flow > 0, np.nan_to_num(cost, nan=np.inf), 0.0)))
    return InputError(
        f"The time on link {network.link_label(link)} is too large to compute at a flow of "
        f"{flow[link]:g}. Check its capacity and its power."
    )
