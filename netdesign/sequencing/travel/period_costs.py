"""What every model of traffic offers: a period's cost with a set of projects built, cached."""

import time
from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.model.arrays import Floats, Ints
from netdesign.model.run import Run
from netdesign.sequencing.problem import Problem
from netdesign.sequencing.travel.stretches import ArcLayout

_KEPT_FLOWS = 4_000_000  # links x recent solves: 32 MB


class Traffic(NamedTuple):
    """One period, solved afresh."""

    cost: float  # with the charge for trips that are not served
    flow: Floats
    unserved: float
    parts: Floats | None = None  # the flow by time of day, class and link, where there are those


class Travel(ABC):
    """A model of traffic. Searches ask for `cost`; what is reported comes from `final_traffic`."""

    proportional = False  # whether costs and flows are proportional to the trips

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run = problem, run
        self.layout = ArcLayout(problem)
        self._seconds, self._gap = 0.0, problem.gap
        self._known: dict[tuple[int, float], float] = {}
        self._recent: OrderedDict[tuple[int, float], Traffic] = OrderedDict()
        self._pinned: dict[tuple[int, float], Traffic] = {}
        self.empty_cost = problem.network.links.time(np.zeros(len(problem.owner)))
        self.empty_cost += problem.network.fixed_cost
        self.no_route_cost = problem.no_route_cost or self._default_charge(self.empty_cost)

    def _default_charge(self, link_cost: Floats) -> float:
        """Twice the cost of all links together, so that any route beats having none."""
        turns = self.problem.network.turns.penalty.sum()
        return 2.0 * float(link_cost[self.problem.finished.links.open].sum() + turns) or 1.0

    @property
    def ceiling(self) -> Floats:
        """By pair of the layout: what a trip pays if it is not served, or infinity if it is."""
        return self.ceiling_of(self.layout.pairs.row)

    def ceiling_of(self, rows: Ints) -> Floats:
        """The same for some rows of the demand."""
        return np.where(np.isin(rows, self.problem.stranded), self.no_route_cost, np.inf)

    @property
    def solved(self) -> int:
        return len(self._known)

    @property
    def work(self) -> int:
        """Origins x arcs: a measure of what one solve takes."""
        return len(self.layout.pairs.source) * len(self.layout.link)

    @property
    def seconds_each(self) -> float:
        return self._seconds / max(1, self.solved)

    def search_at(self, gap: float) -> None:
        """Forget the costs so far, and solve further ones to this gap."""
        self._gap, self._seconds = gap, 0.0
        for solved in (self._known, self._recent, self._pinned):
            solved.clear()

    def key(self, built: int, period: int) -> tuple[int, float]:
        """Equal for the periods that need only one solve."""
        return built, 1.0 if self.proportional else float(self.problem.scale[period])

    def cost(self, built: int, period: int) -> float:
        key = self.key(built, period)
        if key not in self._known:
            self.run.check()
            began = time.perf_counter()
            self._known[key] = self._solve(built, period)
            self._seconds += time.perf_counter() - began
        return self._known[key] * (self.problem.scale[period] / key[1])

    def prepare(self, wanted: Iterable[tuple[int, int]]) -> None:
        """Solve these sets and periods ahead of `cost`. Like sets should stand together."""
        for built, period in wanted:
            self.cost(built, period)

    def pin(self, sets: list[int]) -> None:
        """Hold on to what the search has solved of the best plan, given its sets by period."""
        keys = (self.key(built, period) for period, built in enumerate(sets))
        self._pinned = {k: t for k in keys if (t := self._pinned.get(k) or self._recent.get(k))}

    def pinned(self, built: int, period: int) -> Traffic | None:
        return self._pinned.get(self.key(built, period))

    def final_traffic(self, built: int, period: int) -> Traffic:
        """Solved afresh; after a stop, as the search solved it, if that was to the same gap."""
        reuse = self.run.stopped and self._gap == self.problem.gap
        return (reuse and self.pinned(built, period)) or self.traffic(built, period)

    def _remember(self, built: int, period: int, traffic: Traffic) -> float:
        self._recent[self.key(built, period)] = traffic
        size = len(traffic.flow) + (0 if traffic.parts is None else traffic.parts.size)
        if len(self._recent) > 2 + _KEPT_FLOWS // (size + 100):
            self._recent.popitem(last=False)
        return traffic.cost

    @abstractmethod
    def _solve(self, built: int, period: int) -> float:
        """The cost at the scale that `key` gives."""

    @abstractmethod
    def traffic(self, built: int, period: int) -> Traffic: ...

    @abstractmethod
    def equilibrium(self, built: int, period: int) -> Equilibrium: ...
