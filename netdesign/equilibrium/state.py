"""A solved network."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any, TypeVar

import numpy as np

from netdesign.equilibrium.routing.routes import RouteSet
from netdesign.model import Network
from netdesign.model.arrays import Floats, frozen

T = TypeVar("T")


def _daily(of_one_time: Callable[["Equilibrium"], T]) -> "cached_property[T]":
    """A quantity of one time of day, which is summed where there are several."""

    @wraps(of_one_time)
    def total(state: "Equilibrium") -> Any:
        if not len(state.network.times):
            return of_one_time(state)
        return sum(getattr(part, of_one_time.__name__) for part in state.by_time)

    return cached_property(total)


@dataclass(frozen=True, eq=False, repr=False)
class Equilibrium:
    """Link flows at which no driver has a cheaper route, to within `relative_gap`.

    The gap is (total cost - cost of everyone on a shortest route + cost of the trips that are off
    their demand curve) / total cost, with flows in pce. In a system optimum, "cost" there and in
    `pair_cost` means marginal cost. With times of day, flows and totals are sums over one day, and
    the gap is the largest.
    """

    network: Network
    flow: Floats  # vehicles
    relative_gap: float
    excess_cost: float  # no flow beats this one's objective by more
    pair_cost: Floats  # the cheapest route's, by row of the demand; 0 where no trips use a link
    _routes: tuple[RouteSet, ...] | None = None
    free_flow: bool = False  # True where congestion was left out: times are those of empty links
    # What the simple model does without. Read them through the properties below.
    flow_parts: Floats | None = None  # by time of day, class and link
    turn_parts: Floats | None = None  # by time of day, class and listed turn
    trips_made: Floats | None = None  # by row of the demand
    gap_parts: Floats | None = None  # by time of day: the relative gap and the excess cost

    @property
    def by_time(self) -> tuple["Equilibrium", ...]:
        """The equilibrium of each `network.at_time`. Without times of day, just this one."""
        return self._parts if len(self.network.times) else (self,)

    @cached_property
    def _parts(self) -> tuple["Equilibrium", ...]:
        assert self.flow_parts is not None and self.gap_parts is not None
        parts = []
        for time, (gap, excess) in enumerate(self.gap_parts.tolist()):
            rows, one = self.network.demand.at_time(time)[0], slice(time, time + 1)
            part = Equilibrium(
                self.network.at_time(time),
                self.flow_parts[time].sum(axis=0),
                gap,
                excess,
                self.pair_cost[rows],
                self._routes and self._routes[one],
                self.free_flow,
                self.flow_parts[one],
                None if self.turn_parts is None else self.turn_parts[one],
                None if self.trips_made is None else self.trips_made[rows],
            )
            parts.append(part)
        return tuple(parts)

    @property
    def trips(self) -> Floats:
        """The trips that are made, by row of the demand."""
        return self.network.demand.volume if self.trips_made is None else self.trips_made

    @cached_property
    def class_flow(self) -> Floats:
        """Vehicles by class and link. Classes can often trade places: this is one such split."""
        return self.flow[None] if self.flow_parts is None else self.flow_parts.sum(axis=0)

    @cached_property
    def turn_flow(self) -> Floats:
        """Vehicles by class and listed turn."""
        none = np.zeros((len(self.class_flow), len(self.network.turns)))
        return none if self.turn_parts is None else self.turn_parts.sum(axis=0)

    @cached_property
    def pce_flow(self) -> Floats:
        """The road space that the flow takes, in cars."""
        return (
            self.network.weights.pce @ self.class_flow if len(self.network.classes) else self.flow
        )

    @cached_property
    def time(self) -> Floats:
        """Travel time by link. Over several times of day, the mean of its vehicles."""
        if not len(self.network.times):
            return self.network.links.time(0.0 * self.flow if self.free_flow else self.pce_flow)
        spent = sum(part.flow * part.time for part in self.by_time)
        return np.divide(spent, self.flow, out=self.by_time[0].time.copy(), where=self.flow > 0)

    @cached_property
    def ratio(self) -> Floats:
        """Flow in pce over capacity, at each link's busiest time of day."""
        return np.max([part.network.links.ratio(part.pce_flow) for part in self.by_time], axis=0)

    @cached_property
    def external_cost(self) -> Floats:
        """By link, the social cost that one more pce adds for the others, at one time of day."""
        external = self.network.links.external_cost(self.pce_flow)
        if not len(self.network.classes):
            return external
        weighted, used = self.network.weights.time @ self.class_flow, self.pce_flow > 0
        return np.divide(external * weighted, self.pce_flow, out=np.zeros(len(used)), where=used)

    @_daily
    def class_time(self) -> Floats:
        """By class, the time spent on links and at turns."""
        on_links = self.class_flow @ self.time
        turns = self.network.turns
        return on_links + self.turn_flow @ turns.penalty if len(turns) else on_links

    @cached_property
    def class_distance(self) -> Floats:
        """By class, the distance driven on links of known length."""
        return self.class_flow @ np.nan_to_num(self.network.links.length)

    @_daily
    def class_revenue(self) -> Floats:
        """By class, the tolls paid, in money."""
        return self.network.weights.toll_factor * (self.class_flow @ self.network.links.toll)

    @cached_property
    def total_time(self) -> float:
        """The sum of flow times travel time, with turn penalties."""
        return float(self.class_time.sum())

    @property
    def revenue(self) -> float:
        """Tolls paid, in money."""
        return float(self.class_revenue.sum())

    @_daily
    def social_cost(self) -> float:
        """Total cost without tolls, which only move money. Its fall is the gain in welfare.

        It is time and weighted distance, each class's at its value of time over the mean one, less
        what the trips above the base number are worth to those who make them.
        """
        return float(self.network.weights.time @ (self._untolled - self._benefit))

    @_daily
    def total_cost(self) -> float:
        """What drivers bear, in time: time, weighted distance and weighted tolls."""
        return float((self._untolled + self._toll_cost).sum())

    @_daily
    def beckmann(self) -> float:
        """The function that a user equilibrium minimises."""
        own = self._untolled + self._toll_cost - self._benefit - self.class_flow @ self.time
        integral = self.network.links.integral(self.pce_flow).sum()
        return float(integral + self.network.weights.pce @ own)

    @property
    def _untolled(self) -> Floats:
        weight = self.network.weights.distance
        return self.class_time + weight * self.class_distance if weight.any() else self.class_time

    @property
    def _toll_cost(self) -> Floats:
        return self.network.weights.toll * (self.class_flow @ self.network.links.toll)

    @cached_property
    def _benefit(self) -> Floats | float:
        network, rows = self.network, self.network.responsive
        if not len(rows):
            return 0.0
        worth = network.demand_curves.benefit(self.trips[rows])
        by_class = np.bincount(network.demand.user_class[rows], worth, len(self.class_flow))
        return by_class.astype(np.float64)

    def __repr__(self) -> str:
        return f"Equilibrium(total_time={self.total_time:.8g}, gap={self.relative_gap:.1e})"


def whole_day(network: Network, parts: Sequence[Equilibrium]) -> Equilibrium:
    """One equilibrium from those of a network's times of day."""
    pair_cost, trips = np.empty((2, len(network.demand)))
    for time, part in enumerate(parts):
        rows = network.demand.at_time(time)[0]
        pair_cost[rows], trips[rows] = part.pair_cost, part.trips
    gaps = np.array([(part.relative_gap, part.excess_cost) for part in parts])
    day = Equilibrium(
        network,
        frozen(sum(part.flow for part in parts), np.float64),
        float(gaps[:, 0].max()),
        float(gaps[:, 1].sum()),
        pair_cost,
        tuple(routes_of(part) for part in parts),
        flow_parts=np.array([part.class_flow for part in parts]),
        turn_parts=np.array([part.turn_flow for part in parts]) if len(network.turns) else None,
        trips_made=trips if len(network.responsive) else None,
        gap_parts=gaps,
    )
    day.__dict__["_parts"] = tuple(parts)
    return day


def routes_of(state: Equilibrium) -> RouteSet:
    """The routes behind the flows of one time of day."""
    if state._routes is None:
        raise ValueError("An equilibrium read from a file has no routes. Solve its network again.")
    (routes,) = state._routes
    return routes
