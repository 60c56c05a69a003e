"""What travel costs in one period with a set of projects built, at free-flow times."""

import dataclasses
import time
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from netdesign.equilibrium import Equilibrium, Solver
from netdesign.model import Delay, Network
from netdesign.model.arrays import Floats
from netdesign.sequencing.clock import Clock
from netdesign.sequencing.problem import Problem
from netdesign.sequencing.travel.project_routes import Layout, Shortcuts, load_shortest


class Traffic(NamedTuple):
    """One period, solved afresh."""

    cost: float  # with the charge for trips that are not served
    flow: Floats
    unserved: float


class Travel(ABC):
    """A model of traffic. Searches ask for `cost`; what is reported comes from `traffic`."""

    proportional = False  # whether costs and flows are proportional to the trips

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.clock = problem, clock
        self.layout = Layout(problem)
        self._seconds = 0.0
        self._known: dict[tuple[int, float], float] = {}
        self.empty_cost = problem.network.links.time(np.zeros(len(problem.owner)))
        self.empty_cost += problem.network.fixed_cost
        self.no_route_cost = problem.no_route_cost or self._default_charge(self.empty_cost)

    def _default_charge(self, link_cost: Floats) -> float:
        """Twice the cost of all links together, so that any route beats having none."""
        return 2.0 * float(link_cost[self.problem.finished.links.open].sum()) or 1.0

    @property
    def ceiling(self) -> Floats:
        """By pair of the layout: what a trip pays if it is not served, or infinity if it is."""
        stranded = np.isin(self.layout.pairs.row, self.problem.stranded)
        return np.where(stranded, self.no_route_cost, np.inf)

    @property
    def solved(self) -> int:
        return len(self._known)

    @property
    def seconds_each(self) -> float:
        return self._seconds / max(1, self.solved)

    def key(self, built: int, period: int) -> tuple[int, float]:
        """Equal for the periods that need only one solve."""
        return built, 1.0 if self.proportional else float(self.problem.scale[period])

    def cost(self, built: int, period: int) -> float:
        key = self.key(built, period)
        if key not in self._known:
            self.clock.check()
            began = time.perf_counter()
            self._known[key] = self._solve(built, period)
            self._seconds += time.perf_counter() - began
        return self._known[key] * (self.problem.scale[period] / key[1])

    def prepare(self, wanted: Iterable[tuple[int, int]]) -> None:
        """Solve these sets and periods ahead of `cost`. Like sets should stand together."""
        for built, period in wanted:
            self.cost(built, period)

    @abstractmethod
    def _solve(self, built: int, period: int) -> float:
        """The cost at the scale that `key` gives."""

    @abstractmethod
    def traffic(self, built: int, period: int) -> Traffic: ...

    @abstractmethod
    def equilibrium(self, built: int, period: int) -> Equilibrium: ...


class FreeFlow(Travel):
    """Every trip takes its shortest route, and pays no more than the charge for having none."""

    proportional = True

    def __init__(self, problem: Problem, clock: Clock) -> None:
        super().__init__(problem, clock)
        self.shortcuts = Shortcuts(self.layout, self.empty_cost, self.ceiling, clock.check)

    def _solve(self, built: int, period: int) -> float:
        return self.shortcuts.total(self.problem.members(built))

    def _route(self, built: int) -> tuple[Floats, Floats]:
        layout = self.layout
        cost = layout.arc_cost(self.empty_cost, self.problem.members(built))
        return load_shortest(layout.arcs, cost, layout.pairs, layout.volume, self.ceiling)

    def traffic(self, built: int, period: int) -> Traffic:
        flow, shortest = self._route(built)
        scale, ceiling, volume = self.problem.scale[period], self.ceiling, self.layout.volume
        return Traffic(
            scale * float(np.minimum(shortest, ceiling) @ volume),
            scale * self.layout.link_flow(flow),
            scale * float(volume[shortest > ceiling].sum()),
        )

    def equilibrium(self, built: int, period: int) -> Equilibrium:
        served = self._route(built)[1] <= self.ceiling
        return self._with_share(built, period, served.astype(np.float64))

    def _with_share(self, built: int, period: int, served: Floats) -> Equilibrium:
        """Shortest routes for this share of each pair's trips."""
        network = self.problem.network_at(built, period)
        if (served < 1).any():
            share = np.ones(len(network.demand))
            share[self.layout.pairs.row] = served
            network = network.scale_demand(share)
        state = Solver().solve(_without_congestion(network))
        return dataclasses.replace(state, network=network, free_flow=True)


def _without_congestion(network: Network) -> Network:
    links = network.links
    return network.with_links(
        free_flow_time=links.time(np.zeros(len(links))),
        delay=Delay.POWER,
        delay_scale=0.0,
        closed=~links.open,
    )
