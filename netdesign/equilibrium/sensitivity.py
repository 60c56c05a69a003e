"""How an equilibrium answers a small change in link costs or capacities.

Let the columns of R be the swaps among used routes, with not travelling as one more for each
responsive pair, and let D hold the slopes. Adding a small constant c to the costs changes the flows
by -R (R' D R)^+ R' c. Every derivative here is one-sided where the set of used routes changes.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import csc_array

from netdesign.equilibrium.balancing.coupled import CoupledSystem
from netdesign.equilibrium.balancing.newton import differences
from netdesign.equilibrium.balancing.swaps import Swaps, swaps_of
from netdesign.equilibrium.balancing.trips import Trips
from netdesign.equilibrium.state import Equilibrium, routes_of
from netdesign.model.arrays import Floats

_ACCURACY = 1e-7
_FLATTEST = 1e-9  # of the mean slope: keeps the answer finite between routes of constant time


def swap_matrix(swaps: Swaps, size: int) -> csc_array:
    """A row for each of `size` links and a column a swap: +1 where it adds flow, -1 where not."""
    start, middle, links = (array.astype(np.int64) for array in swaps[:3])
    gains = np.arange(len(links)) < np.repeat(middle, np.diff(start))
    return csc_array((np.where(gains, 1.0, -1.0), links, start), shape=(size, len(middle)))


class Sensitivity:
    """Derivatives at the user equilibrium of one time of day."""

    def __init__(self, state: Equilibrium) -> None:
        network, flow = state.network, state.pce_flow
        self._state, self._known = state, routes_of(state)
        layout = self._known.layout
        swaps, self._members = swaps_of(self._known, layout.fixed_costs(network), used_only=True)
        self._swaps, self._all = swaps, np.arange(len(swaps.low))
        self._delay = delay = network.links.external_cost(flow)
        self.slope: Floats = np.divide(delay, flow, out=np.zeros(len(flow)), where=flow > 0)
        self.slope += _FLATTEST * (delay.sum() / flow.sum() if delay.any() else 1.0)

        damping = np.zeros(len(self._all))
        self._softness: Floats | None = None
        if layout.classes > 1:
            # Classes trade places at no slope, so a trace of flow on a dearer route must not count.
            imbalance = np.abs(swaps.fixed + differences(swaps, self._all, state.time))
            damping = imbalance / np.maximum(np.minimum(-swaps.low, swaps.high), 1e-200)
        if len(network.responsive):
            trips = Trips(network, layout.pairs)
            trips.resume(state.trips, network.demand.volume)
            self._softness = trips.softness()
        accuracy = _ACCURACY, 50 + 3 * min(len(self._all), len(flow))
        self._system = CoupledSystem(self._known, swaps, self._all, damping, self.slope, accuracy)

    def swap_matrix(self) -> csc_array:
        """R for fixed trips: a row a link, a column a swap."""
        return swap_matrix(self._swaps, len(self.slope))

    @cached_property
    def _class_share(self) -> Floats:
        """By class and swap: who moves. Where classes share a swap, each moves as it has flow."""
        known, members, size = self._known, self._members, len(self._all)
        if known.layout.classes == 1:
            return np.ones((1, size))
        user_class = known.layout.pairs.user_class[known.origin_of(members.route)]
        room = np.minimum(known.routes.flow[members.route], members.lent)
        table = np.bincount(user_class * size + members.swap, room, known.layout.classes * size)
        table = table.reshape(known.layout.classes, size)
        return table / table.sum(axis=0)

    def class_response(self, cost_change: Floats) -> Floats:
        """The change in pce by class and link, for each unit of this change in their costs."""
        system, shares = self._system, self._class_share
        change = np.broadcast_to(cost_change, (len(shares), len(self.slope))).astype(float, "C")
        loss = (shares * [differences(self._swaps, self._all, row) for row in change]).sum(axis=0)
        moved, flows = system.moves(-loss), np.zeros(change.shape)
        if self._softness is not None:
            felt = change + self.slope * system.swap_flows(moved)
            gain = -system.pair_costs(self._known.layout.by_arc(felt))
            _, flows, further = system.trip_changes(gain, self._softness, 10 * _ACCURACY, 200)
            moved += further
        return flows + [system.swap_flows(share * moved) for share in shares]

    @cached_property
    def _adjoint(self) -> Floats:
        """The derivative of social cost by a charge, in time, on each class and link."""
        network = self._state.network
        # Time, distance, toll and the worth of a trip balance across every swap, so only these
        # parts of the marginal cost act. Leaving the rest out keeps the solve's own error out.
        paid = network.toll_weight * network.weights.toll_factor / network.weights.pce
        return self.class_response(self._state.external_cost - paid[:, None] * network.links.toll)

    @property
    def _toll_bite(self) -> Floats:
        """By class, the time that it feels of a toll that is worth one unit of time on average."""
        network = self._state.network
        return network.weights.toll_factor / network.weights.time

    def cost_gradient(self) -> Floats:
        """The derivative of social cost by each link's toll x the network's toll weight."""
        return self._toll_bite @ self._adjoint

    def revenue_gradient(self) -> Floats:
        """The derivative of revenue by each link's toll."""
        state, weights = self._state, self._state.network.weights
        paid = (weights.toll_factor / weights.pce)[:, None] * state.network.links.toll
        return weights.toll_factor @ state.class_flow + weights.toll @ self.class_response(paid)

    def capacity_gradient(self) -> Floats:
        """The derivative of social cost by each link's capacity."""
        state, capacity = self._state, self._state.network.links.capacity
        time_slope = np.divide(
            -self._delay, capacity, out=np.zeros(len(capacity)), where=capacity > 0
        )
        affected = state.network.weights.time @ state.class_flow + self._adjoint.sum(axis=0)
        return affected * time_slope
