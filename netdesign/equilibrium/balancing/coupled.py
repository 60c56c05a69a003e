"""The Newton system over swaps and responsive trips together.

Not travelling is one more swap for each responsive pair. It moves flow on all the pair's routes in
proportion, and its own slope is that of the inverse demand curve. There is one for every pair, so
they are not written out as links, but applied through the routes' shared steps. That costs far more
than a pass over the swaps, so those are solved for inside each step on the trips.
"""

from functools import cached_property

import numpy as np

from netdesign.compiled import kernel
from netdesign.equilibrium.balancing.newton import conjugate_gradients, differences, link_changes
from netdesign.equilibrium.balancing.swaps import Swaps
from netdesign.equilibrium.routing.routes import RouteSet, route_shares
from netdesign.model.arrays import Floats, Ints


class CoupledSystem:
    """`accuracy` is the tolerance and the most steps of each solve over the chosen swaps."""

    def __init__(
        self,
        known: RouteSet,
        swaps: Swaps,
        chosen: Ints,
        damping: Floats,
        slope: Floats,
        accuracy: tuple[float, int],
    ) -> None:
        self._known, self._swaps, self._chosen = known, swaps, chosen
        self._damping, self._slope, self._accuracy = damping, slope, accuracy

    @cached_property
    def _shares(self) -> tuple[Ints, Floats]:
        first = self._known.routes.first
        return first, route_shares(first, self._known.routes.flow)

    def swap_flows(self, moved: Floats) -> Floats:
        """The change in link flows when the chosen swaps move so much."""
        return link_changes(self._swaps, self._chosen, moved, len(self._slope))

    def by_route(self, trips: Floats) -> Floats:
        """Each pair's trips, spread over its routes as they are now."""
        return _spread(*self._shares, trips)

    def trip_flows(self, more: Floats) -> Floats:
        """The change in flows by class and link when the pairs make so many more trips."""
        return self._known.layout.by_link(self._known.load(self.by_route(more)))

    def pair_costs(self, by_arc: Floats) -> Floats:
        """By pair, the mean over its trips of a cost by class and arc."""
        return _mean(*self._shares, self._known.sums(by_arc))

    def moves(self, gain: Floats) -> Floats:
        """How far the chosen swaps move until these gains for each unit are used up."""
        system = self._swaps, self._chosen, self._slope, self._damping
        return conjugate_gradients(*system, gain, *self._accuracy)

    def trip_changes(
        self, gain: Floats, softness: Floats, tolerance: float, most_steps: int
    ) -> tuple[Floats, Floats, Floats]:
        """The further trips that use up these gains, while the swaps keep their balance.

        `softness` is the trips that a unit of cost deters. Also returns those trips' flows by class
        and link, and the swaps' moves. This is conjugate gradients, in trips over their softness.
        """
        layout, slope = self._known.layout, self._slope
        more, moved = np.zeros(len(gain)), np.zeros(len(self._chosen))
        flows, residual, direction = (
            np.zeros((layout.classes, layout.links)),
            gain.copy(),
            gain.copy(),
        )
        size = float(gain @ (softness * gain))
        enough = size * tolerance**2
        for left in range(most_steps - 1, -1, -1):
            if not size > enough:
                break
            trips = softness * direction
            own = self.trip_flows(trips)
            change = own.sum(axis=0)
            answer = self.moves(-differences(self._swaps, self._chosen, slope * change))
            cost = slope * (change + self.swap_flows(answer))
            step = size / (trips @ direction + max(0.0, cost @ change))
            more += step * trips
            flows += step * own
            moved += step * answer
            if left:
                residual -= step * (direction + self.pair_costs(layout.by_arc(cost)))
                previous, size = size, float(residual @ (softness * residual))
                direction *= size / previous
                direction += residual
        return more, flows, moved


@kernel
def _spread(first: Ints, share: Floats, by_pair: Floats) -> Floats:
    by_route = np.empty(len(share))
    for pair in range(np.uint64(len(by_pair))):
        for route in range(np.uint64(first[pair]), np.uint64(first[pair + np.uint64(1)])):
            by_route[route] = share[route] * by_pair[pair]
    return by_route


@kernel
def _mean(first: Ints, share: Floats, by_route: Floats) -> Floats:
    by_pair = np.empty(len(first) - 1)
    for pair in range(np.uint64(len(by_pair))):
        total = 0.0
        for route in range(np.uint64(first[pair]), np.uint64(first[pair + np.uint64(1)])):
            total += share[route] * by_route[route]
        by_pair[pair] = total
    return by_pair
