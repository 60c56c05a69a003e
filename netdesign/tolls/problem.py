"""The toll problem, and the one place where a toll vector is tried.

Inside this package a price is in time units. Only the entry function deals in money.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from netdesign.equilibrium import Equilibrium, Solver
from netdesign.model import Network
from netdesign.model.arrays import Floats, Ints
from netdesign.model.run import Run
from netdesign.search.objective import (
    Gradients,
    least_cost,
    solve_optimum,
    travel_cost,
)
from netdesign.search.tracker import Tracker

_SEARCH_GAP = 1e-9
_ROUGH_GAP = 1e-5


@dataclass(frozen=True, eq=False)
class Scheme:
    """Links that carry a toll. Links with one `price` number charge the same."""

    links: Ints
    price: Ints
    cap: Floats  # by price

    @classmethod
    def of_groups(cls, groups: Sequence[Ints], link_cap: Floats) -> Self:
        links = np.concatenate([np.empty(0, dtype=np.int64), *groups])
        price = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        return cls(links, price, np.array([link_cap[group].min() for group in groups]))

    @classmethod
    def of_links(cls, links: Ints, link_cap: Floats) -> Self:
        return cls(links, np.arange(len(links)), link_cap[links])

    @property
    def grouped(self) -> bool:
        return len(self.cap) < len(self.links)

    def total(self, by_link: Floats) -> Floats:
        """A link value summed over each price's links."""
        return np.bincount(self.price, by_link[self.links], len(self.cap)).astype(np.float64)

    def mean(self, by_link: Floats) -> Floats:
        return self.total(by_link) / np.bincount(self.price, minlength=len(self.cap))

    def __len__(self) -> int:
        return len(self.cap)


@dataclass(frozen=True, eq=False)
class TollTrial:
    """Prices, with the equilibrium that they bring about."""

    scheme: Scheme
    prices: Floats
    state: Equilibrium

    @cached_property
    def cost(self) -> float:
        return travel_cost(self.state)

    @cached_property
    def gradients(self) -> Gradients:
        return Gradients(self.state)

    @cached_property
    def link_gradient(self) -> Floats:
        return self.gradients.by_toll().sum(axis=0)

    def beats(self, other: "TollTrial", margin: float = 1e-8) -> bool:
        """Better by more than the equilibrium's own error."""
        return self.cost < other.cost * (1 - margin)


def cheapest(trials: Sequence[TollTrial]) -> TollTrial:
    return min(trials, key=lambda trial: trial.cost)


@dataclass(frozen=True, eq=False)
class Question:
    """What is asked, before anything is solved: enough to say whether a method applies."""

    network: Network  # with no tolls on the scheme's links
    scheme: Scheme
    link_cap: Floats
    count: int | None = None  # at most so many of the scheme's links may charge
    tolerance: float = 1e-6  # of the grid method
    seed: int = 0  # of the random rule


class Problem(Tracker[TollTrial]):
    """A question with its untolled equilibrium and system optimum, and the best trial so far."""

    def __init__(self, question: Question, run: Run) -> None:
        super().__init__(run)
        self.question, self.network = question, question.network
        network, self.solver = self.network, Solver()
        self.begin("Solving without tolls")
        nothing = self.scheme_of(np.empty(0, dtype=np.int64))
        state = self.solver.solve(network, halted=run.keep_alive)
        self.untolled = TollTrial(nothing, np.empty(0), state)
        self.keep(self.untolled)
        self.begin("Solving the system optimum")
        self.optimum = solve_optimum(
            self.solver, network.with_links(toll=0.0), gap=1e-12, halted=run.halted
        )
        self.lower_bound = least_cost(self.optimum)
        self.optimal_external = network.links.external_cost(self.optimum.flow)
        self.trace: list[float] = []  # the cost of every trial, in order
        self.cost_by_size = {0: self.best.cost}  # the best so far, by the number of prices
        self.scheme_bounds: dict[frozenset[int], float] = {}  # proved for these sets of links
        self.comparing = False  # trials then only fill the trace
        self.begin("Searching")

    def scheme_of(self, links: Ints) -> Scheme:
        return Scheme.of_links(links, self.question.link_cap)

    @cached_property
    def trip_cost(self) -> float:
        """The mean cost of a trip, as a yardstick for tolls."""
        trips = self.network.demand.volume[self.network.demand.routed].sum()
        return float(self.untolled.cost / trips) if self.untolled.cost > 0 else 1.0

    def begin(self, stage: str, *, afresh: bool = False) -> None:
        """Name what comes next. `afresh` makes it independent of every earlier solve."""
        super().begin(stage)
        if afresh:
            self.solver = Solver()

    def adopt(self, design: TollTrial, objective: float) -> None:
        super().adopt(design, objective)
        self.show(lambda: design.state)

    def keep(self, trial: TollTrial) -> None:
        self.adopt(trial, trial.cost)

    def tolled(self, scheme: Scheme, prices: Floats) -> Network:
        toll = self.network.links.toll.copy()
        toll[scheme.links] = prices[scheme.price] / self.network.toll_weight
        return self.network.with_links(toll=toll)

    def evaluate(
        self, scheme: Scheme, prices: Floats, near: TollTrial, *, rough: bool = False
    ) -> TollTrial:
        """Try prices, held within their caps, starting from a similar trial's routes.

        A rough trial is good enough to rank candidates, and never counts as the best.
        """
        prices = np.clip(prices, 0.0, scheme.cap)
        network, gap = self.tolled(scheme, prices), _ROUGH_GAP if rough else _SEARCH_GAP
        state = self.solver.solve(network, gap=gap, start=near.state, halted=self.run.halted)
        self.run.check()
        trial = TollTrial(scheme, prices, state)
        self.trace.append(trial.cost)
        if rough or self.comparing:
            return trial
        size = len(scheme)
        self.cost_by_size[size] = min(trial.cost, self.cost_by_size.get(size, np.inf))
        self.consider(trial, trial.cost)
        return trial
