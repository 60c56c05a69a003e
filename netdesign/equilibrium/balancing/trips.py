"""The trips of one solve, and the Newton step that brings them onto their demand curves."""

from dataclasses import replace

import numpy as np

from netdesign.equilibrium.balancing.balance import Loads, line_search
from netdesign.equilibrium.balancing.coupled import CoupledSystem
from netdesign.equilibrium.balancing.newton import differences
from netdesign.equilibrium.balancing.swaps import Swaps
from netdesign.equilibrium.routing.layout import Pairs
from netdesign.equilibrium.routing.routes import RouteSet
from netdesign.model import InputError, Network
from netdesign.model.arrays import Floats, Ints

_FAR = 0.02  # the error in a pair's trips from which its curve's secant replaces the tangent
_TRACE = 1e-6  # of a pair's base trips
_TOLERANCE = 0.01  # the part of the error that a step may leave
_MOST_STEPS = 30  # of conjugate gradients


class Trips:
    """`volume` is by pair, in pce. Costs here are `cost_scale` times those of the network."""

    def __init__(self, network: Network, pairs: Pairs, cost_scale: float = 1.0) -> None:
        self._network, self._rows = network, pairs.row
        self._pce: Floats | float = 1.0
        if len(network.classes):
            self._pce = np.repeat(network.weights.pce[pairs.user_class], np.diff(pairs.first))
        self.volume: Floats = network.demand.volume[pairs.row] * self._pce
        self.respond = bool(len(network.responsive))
        if not self.respond:
            return
        curve = np.full(len(network.demand), -1)
        curve[network.responsive] = np.arange(len(network.responsive))
        curve = curve[pairs.row]
        self.which: Ints | slice = slice(None) if (curve >= 0).all() else np.flatnonzero(curve >= 0)
        curves = network.demand_curves.take(curve[self.which])
        if np.isnan(curves.base_cost).any():
            raise InputError("Trips that respond to cost need a base cost, and some have none.")
        volume, base_cost = self.volume[self.which].copy(), curves.base_cost * cost_scale
        self._curves = replace(curves, volume=volume, base_cost=base_cost)

    def resume(self, trips: Floats, base: Floats) -> None:
        """Start where another solve made so many trips, by row, out of so many base trips."""
        if self.respond:
            share = (trips[self._rows] / base[self._rows])[self.which]
            reaches_zero = self._curves.form == "linear"
            self.volume[self.which] *= share if reaches_zero else np.where(share > 0, share, 1.0)

    def by_row(self, volume: Floats) -> Floats:
        """The vehicles that travel, by row of the demand."""
        trips = self._network.demand.volume.copy()
        trips[self._rows[self.which]] = (volume / self._pce)[self.which]
        return trips

    def error(self, cost: Floats) -> float:
        """The cost of the trips that are too many or too few, at these costs by pair."""
        if not self.respond:
            return 0.0
        cost = cost[self.which]
        return float(np.abs(self._curves.trips(cost) - self.volume[self.which]) @ cost)

    def excess(self, volume: Floats, cost: Floats) -> float:
        """The most that putting these trips onto their curves could gain."""
        if not self.respond:
            return 0.0
        curves, cost, made = self._curves, cost[self.which], volume[self.which]
        return float(np.abs(curves.trips(cost) - made) @ np.abs(curves.cost(made) - cost))

    def softness(self) -> Floats:
        """By pair, the trips that a further unit of cost would deter."""
        return self._spread(self._curves.softness(self.volume[self.which]))

    def adjust(
        self,
        known: RouteSet,
        swaps: Swaps,
        fixed: Floats,
        table: Floats,
        loads: Loads,
        enough: float,
    ) -> None:
        """Unless their error is small enough, change the trips, their routes' flows and the loads.

        The step counts on the free swaps to absorb part of the change. The caller balances them.
        """
        layout, free = known.layout, np.flatnonzero((swaps.low < 0) & (swaps.high > 0))
        damping = np.abs(swaps.fixed[free] + differences(swaps, free, loads.cost))
        damping /= np.minimum(-swaps.low, swaps.high)[free]
        system = CoupledSystem(known, swaps, free, damping, loads.slope, (0.03, 40))
        cost = system.pair_costs(layout.by_arc(loads.cost) + fixed)[self.which]
        curves, made = self._curves, self.volume[self.which]
        wanted = curves.trips(cost)
        missing = wanted - made
        if (error := float(np.abs(missing) @ cost)) <= enough:
            return

        soft, far = curves.softness(made), np.flatnonzero(np.abs(missing) > _FAR * made)
        apart = np.abs(curves.take(far).cost(made[far]) - cost[far])
        soft[far] = np.abs(missing[far]) / np.maximum(apart, 1e-14 * curves.base_cost[far])
        stiff = np.divide(1.0, soft, out=np.zeros(len(soft)), where=soft > 0)
        gain = missing * stiff
        pairs = self._spread(gain), self._spread(soft)
        more, flows, moved = system.trip_changes(
            *pairs, max(_TOLERANCE, 0.5 * enough / error), _MOST_STEPS
        )
        own, least = more[self.which], 0.5 * np.minimum(made, wanted) - made
        if (own < least).any():
            more[self.which] = own = np.maximum(own, least)
            flows = system.trip_flows(more)

        alone = flows.sum(axis=0)
        change = alone + system.swap_flows(np.clip(moved, swaps.low[free], swaps.high[free]))
        used = np.flatnonzero(change)
        others = -float(gain @ own) - float(loads.cost[used] @ change[used])
        trial = Loads(*(array.copy() for array in loads))
        part = line_search(change, others, float(own @ (stiff * own)), table, trial)
        self.volume += part * more
        if len(gone := np.flatnonzero(wanted == 0)):  # a trace would tie them to an old route
            left = self.volume[self.which]
            left[gone] *= left[gone] > _TRACE * curves.volume[gone]
            self.volume[self.which] = left
        known.routes.flow[:] = system.by_route(self.volume)
        loads.move(table, part * alone)

    def _spread(self, values: Floats) -> Floats:
        """A value for every pair from those of the responsive ones."""
        if isinstance(self.which, slice):
            return values
        spread = np.zeros(len(self.volume))
        spread[self.which] = values
        return spread
