"""A solved network."""

from dataclasses import dataclass
from functools import cached_property

from netdesign.equilibrium.routes import Routes
from netdesign.model import Network
from netdesign.model.arrays import Floats


@dataclass(frozen=True, eq=False, repr=False)
class Equilibrium:
    """Link flows at which no driver has a cheaper route, to within `relative_gap`.

    The gap is (total cost - cost of everyone on a shortest route) / total cost. In a system
    optimum, "cost" there and in `pair_cost` means marginal cost.
    """

    network: Network
    flow: Floats
    relative_gap: float
    excess_cost: float  # the gap's numerator: no flow beats this one's objective by more
    pair_cost: Floats  # the cheapest route's, by row of the demand; 0 where no trips use a link
    _routes: Routes | None = None
    free_flow: bool = False  # True where congestion was left out: times are those of empty links

    @cached_property
    def time(self) -> Floats:
        """Travel time by link."""
        return self.network.links.time(0.0 * self.flow if self.free_flow else self.flow)

    @cached_property
    def total_time(self) -> float:
        """The sum of flow times travel time."""
        return float(self.flow @ self.time)

    @property
    def social_cost(self) -> float:
        """Total cost without tolls, which only move money: time and weighted distance."""
        return self.total_time + float(self.flow @ self.network.distance_cost)

    @property
    def total_cost(self) -> float:
        """What drivers bear: time, weighted distance and weighted tolls."""
        return self.total_time + float(self.flow @ self.network.fixed_cost)

    @property
    def beckmann(self) -> float:
        """The function that a user equilibrium minimises."""
        integral = self.network.links.integral(self.flow).sum()
        return float(integral + self.flow @ self.network.fixed_cost)

    @property
    def revenue(self) -> float:
        """Tolls paid, in money."""
        return float(self.flow @ self.network.links.toll)

    def __repr__(self) -> str:
        return f"Equilibrium(total_time={self.total_time:.8g}, gap={self.relative_gap:.1e})"


def routes_of(state: Equilibrium) -> Routes:
    """The routes behind the flows, pair by pair in the order of `search.routed_rows`."""
    if state._routes is None:
        raise ValueError("An equilibrium read from a file has no routes. Solve its network again.")
    return state._routes
