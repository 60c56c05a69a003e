"""What other tolls must meet, if the flows of one time of day are to stay an equilibrium.

Tolls are in time, at the network's toll weight. Each class's costs are divided by how much it minds
such a toll, so that one change in the tolls adds the same to all.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netdesign.equilibrium.balancing.swaps import swaps_of
from netdesign.equilibrium.routing.routes import RouteSet
from netdesign.equilibrium.routing.search import RouteSearch
from netdesign.equilibrium.sensitivity import swap_matrix
from netdesign.equilibrium.state import Equilibrium, routes_of
from netdesign.model.arrays import Bools, Floats

_MOST_PAIRS = 300  # named in one answer, since a few rows usually settle the rest
_TIE = 1e-4  # of the mean cost of a trip: a route dearer by more has only a trace of flow


class Limits(NamedTuple):
    """lower <= rows @ (the change in each link's toll) <= upper. No change meets them all."""

    rows: csr_array
    lower: Floats
    upper: Floats


class Shortcuts:
    """Asks, for one change of `tolls` after another, who would then drive otherwise."""

    def __init__(self, state: Equilibrium, tolls: Floats) -> None:
        network, self._used = state.network, routes_of(state)
        layout, weights = self._used.layout, network.weights
        self._search, pairs = RouteSearch(layout), layout.pairs
        self._minds = weights.toll_factor > 0
        bite = np.where(self._minds, weights.toll_factor / weights.time, 1.0)
        cost = layout.fixed_costs(network.with_tolls(tolls / network.toll_weight))
        cost += layout.by_arc(np.where(network.links.open, state.time, np.inf))
        self._cost = cost / bite[:, None]
        self._least = self._search(self._used.routes, self._cost, np.ones(len(pairs.row)))[1]

        rows, curves = network.responsive, network.demand_curves
        choke = np.full(len(network.demand), np.nan)  # the cost at which a pair's last trip ends
        choke[rows] = curves.cost(np.zeros(len(rows))) if curves.form == "linear" else np.inf
        user_class = network.demand.user_class[pairs.row]
        minds, choke = self._minds[user_class], choke[pairs.row] / bite[user_class]
        self._travel, self._respond = minds & ~(self._least >= choke), minds & ~np.isnan(choke)
        self._floor = np.fmin(self._least, choke)

    def ties(self) -> Limits:
        """The used routes of a pair must go on costing the same."""
        rows, slack = self._detours(self._used, used_only=True)
        tied = np.flatnonzero(np.abs(slack) <= _TIE * self._least.sum() / (len(self._least) or 1))
        return Limits(rows[tied], np.zeros(len(tied)), np.zeros(len(tied)))

    def __call__(self, change: Floats, tolerance: float) -> list[Limits]:
        """Limits that this change breaks: by a cheaper route, or by more or fewer trips."""
        layout, used = self._used
        cost = np.maximum(self._cost + layout.by_arc(self._minds[:, None] * change), 0.0)
        routes, least = self._search(used, cost, np.ones(len(layout.pairs.row)))
        known = RouteSet(layout, routes)
        rows, slack = self._detours(known, used_only=False)
        lower = np.minimum(-slack, 0.0)
        broken = np.flatnonzero(rows @ change < lower - tolerance)
        found = [Limits(rows[broken], lower[broken], np.full(len(broken), np.inf))]
        excess = np.where(self._travel, np.abs(least - self._floor), self._floor - least)
        if (moved := self._respond & (excess > 2 * tolerance)).any():
            found.append(self._trip_limits(known, cost, moved, change, tolerance))
        return [limits for limits in found if len(limits.lower)]

    def _detours(self, known: RouteSet, *, used_only: bool) -> tuple[csr_array, Floats]:
        """Each distinct way off a busiest route: +1 on links taken, -1 on those left; its cost."""
        swaps, members = swaps_of(known, self._cost, used_only=used_only)
        counts = self._travel[known.pair_of_route()[members.route]]
        swap, backward = np.divmod(np.unique((2 * members.swap + (members.forward < 0))[counts]), 2)
        sign = 1.0 - 2.0 * backward
        rows = swap_matrix(swaps, known.layout.links).T.tocsr()[swap] * sign[:, None]
        return csr_array(rows), sign * swaps.fixed[swap]

    def _trip_limits(
        self, known: RouteSet, cost: Floats, moved: Bools, change: Floats, tolerance: float
    ) -> Limits:
        """A pair that travels keeps its busiest route's toll. Any other stays priced out."""
        pair = known.pair_of_route()
        rank = np.where(self._travel[pair], -known.routes.flow, known.sums(cost))
        pairs = np.flatnonzero(moved)
        chosen = np.lexsort((rank, pair))[known.routes.first[pairs]]
        rows, travel = known.incidence(chosen), self._travel[pairs]
        spare = np.minimum(self._floor[pairs] - known.sums(self._cost)[chosen], 0.0)
        lower, upper = np.where(travel, 0.0, spare), np.where(travel, 0.0, np.inf)
        value = rows @ change
        broken = np.flatnonzero((value < lower - tolerance) | (value > upper + tolerance))
        broken = broken[:: 1 + len(broken) // _MOST_PAIRS]
        rows = rows[broken]
        rows.sum_duplicates()  # with turn bans a route can take a link twice
        return Limits(rows, lower[broken], upper[broken])
