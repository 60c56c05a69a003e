"""How an equilibrium answers a small change in link costs or capacities.

Let the columns of R be the swaps among used routes and D hold the link slopes. Adding a small
constant c to the link costs changes the flows by -R (R' D R)^+ R' c. Every derivative here is
one-sided at a point where the set of used routes changes.
"""

import numpy as np
from scipy.sparse import csc_array

from netdesign.equilibrium.newton import conjugate_gradients, differences, link_change
from netdesign.equilibrium.state import Equilibrium, routes_of
from netdesign.equilibrium.swaps import Swaps, find_swaps
from netdesign.model.arrays import Floats

_FLATTEST = 1e-9  # of the mean slope: keeps the answer finite between routes of constant time


def swap_matrix(swaps: Swaps, size: int) -> csc_array:
    """A row for each of `size` links and a column a swap: +1 where it adds flow, -1 where not."""
    start, middle, links = (array.astype(np.int64) for array in swaps[:3])
    gains = np.arange(len(links)) < np.repeat(middle, np.diff(start))
    return csc_array((np.where(gains, 1.0, -1.0), links, start), shape=(size, len(middle)))


class Sensitivity:
    """Derivatives at one user equilibrium."""

    def __init__(self, state: Equilibrium) -> None:
        links, flow = state.network.links, state.flow
        self._state = state
        self._swaps, _ = find_swaps(routes_of(state), len(links), True)
        self._external = links.external_cost(flow)
        self.slope: Floats = np.divide(
            self._external, flow, out=np.zeros(len(flow)), where=flow > 0
        )
        typical = self._external.sum() / flow.sum() if self._external.any() else 1.0
        self.slope += _FLATTEST * typical

    def swap_matrix(self) -> csc_array:
        """R: a row a link, a column a swap."""
        return swap_matrix(self._swaps, len(self.slope))

    def flow_response(self, cost_change: Floats) -> Floats:
        """The change in link flows for each unit of this change in link costs."""
        swaps, count = self._swaps, len(self._swaps.low)
        chosen, target = np.arange(count), -differences(swaps, cost_change)
        steps = 50 + 3 * min(count, len(self.slope))
        moved = conjugate_gradients(swaps, chosen, self.slope, np.zeros(count), target, 1e-7, steps)
        change = np.empty(len(self.slope))
        link_change(swaps, chosen, moved, change)
        return change

    def cost_gradient(self) -> Floats:
        """The derivative of social cost with respect to a toll on each link, in time units."""
        state = self._state
        # Time, distance and toll balance across every swap, so only these parts of the marginal
        # cost act. Leaving the rest out keeps the equilibrium's own error out of the gradient.
        return self.flow_response(
            self._external - state.network.toll_weight * state.network.links.toll
        )

    def capacity_gradient(self) -> Floats:
        """The derivative of social cost with respect to each link's capacity."""
        flow, capacity = self._state.flow, self._state.network.links.capacity
        time_slope = np.divide(
            -self._external, capacity, out=np.zeros(len(flow)), where=capacity > 0
        )
        return (flow + self.cost_gradient()) * time_slope
