"""The Newton system over swaps and responsive trips together.

Not travelling is one more swap for each responsive pair. It moves flow on all the pair's routes in
proportion, and its own slope is that of the inverse demand curve. There is one for every pair, so
they are not written out as links, but applied through the routes' shared steps.
"""

import numpy as np

from netdesign.equilibrium.newton import conjugate_gradients, diagonal, differences, link_change
from netdesign.equilibrium.routes import RouteSet
from netdesign.equilibrium.swaps import Swaps
from netdesign.model.arrays import Floats, Ints


class CoupledSystem:
    """`softness` is, by pair, the trips that a unit of cost deters; None if no trips respond."""

    def __init__(
        self,
        known: RouteSet,
        swaps: Swaps,
        chosen: Ints,
        damping: Floats,
        slope: Floats,
        softness: Floats | None,
    ) -> None:
        self._known, self._swaps, self._chosen = known, swaps, chosen
        self._damping, self._slope, self._softness = damping, slope, softness
        if softness is not None:
            self.shares = known.shares()

    def swap_flows(self, moved: Floats) -> Floats:
        """The change in link flows when the chosen swaps move so much."""
        change = np.empty(len(self._slope))
        link_change(self._swaps, self._chosen, moved, change)
        return change

    def trip_flows(self, more: Floats) -> Floats:
        """The change in flows by class and link when the pairs make so many more trips."""
        return self._known.layout.by_link(self._known.load(more @ self.shares))

    def pair_costs(self, by_arc: Floats) -> Floats:
        """By pair, the mean over its trips of a cost by class and arc."""
        return self.shares @ self._known.sums(by_arc)

    def solve(
        self, swap_gain: Floats, pair_gain: Floats, tolerance: float, most_steps: int
    ) -> tuple[Floats, Floats]:
        """The moves and the further trips at which these gains for each unit are used up."""
        swaps, chosen, slope, damping = self._swaps, self._chosen, self._slope, self._damping
        if self._softness is None:
            limits = tolerance, most_steps
            return conjugate_gradients(swaps, chosen, slope, damping, swap_gain, *limits), pair_gain
        # Conjugate gradients, in variables that are scaled to a diagonal of about 1.
        own = diagonal(swaps, chosen, slope) + damping
        swap_scale = np.divide(1.0, np.sqrt(own), out=np.zeros(len(own)), where=own > 0)
        scale, cut = np.append(swap_scale, np.sqrt(self._softness)), len(own)
        residual = scale * np.append(swap_gain, pair_gain)
        answer, direction, image = np.zeros(len(scale)), residual.copy(), np.empty(len(scale))
        size = float(residual @ residual)
        enough = size * tolerance**2
        for _ in range(most_steps):
            if not size > enough:
                break
            moved, more = np.split(scale * direction, [cut])
            cost = slope * (self.swap_flows(moved) + self.trip_flows(more).sum(axis=0))
            image[:cut] = differences(swaps, chosen, cost) + damping * moved
            image[cut:] = self.pair_costs(self._known.layout.by_arc(cost))
            image *= scale
            image[cut:] += direction[cut:]
            if not (curvature := float(image @ direction)) > 0:
                break
            answer += size / curvature * direction
            residual -= size / curvature * image
            previous, size = size, float(residual @ residual)
            direction *= size / previous
            direction += residual
        answer *= scale
        return answer[:cut], answer[cut:]
