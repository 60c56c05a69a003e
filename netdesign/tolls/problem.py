"""The toll problem, and the one place where a toll vector is tried."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netdesign.equilibrium import TIGHT_GAP, Equilibrium, Solver
from netdesign.model import Network
from netdesign.model.arrays import Floats, Ints
from netdesign.model.run import Run
from netdesign.search.objective import least_cost, solve_optimum, travel_cost, weighted
from netdesign.search.tracker import DRAWING_GAP, Tracker
from netdesign.tolls.scheme import Scheme
from netdesign.tolls.trial import Goal, TollTrial

_SEARCH_GAP = 1e-9
_ROUGH_GAP = 1e-5
_ROUGH_GAP_WITH_CLASSES = 1e-6  # they trade places for very little, so welfare settles late
_STIFFNESS = 30.0  # a shortfall of 1/30 of the revenue asked for makes it count as much as welfare
_NEWS = 2e-3  # of the gain so far: a smaller one does not keep a search going
_PATIENCE = 250_000  # links x origins, summed over the trials that one price may take without news
_OVERHEAD = 10_000  # in the same unit: of each time of day, beyond the simple model
_LEAST = 500_000  # the same among bumps, before any search ends: times the square of the prices
_CHOOSING = 20  # times as long, where its link is to be chosen too


@dataclass(frozen=True, eq=False)
class Question:
    """What is asked, before anything is solved: enough to say whether a method applies."""

    network: Network  # with no tolls on the scheme's links
    scheme: Scheme
    link_cap: Floats
    count: int | None = None  # at most so many of the scheme's links may charge
    tolerance: float = 1e-6  # of the grid method
    seed: int = 0  # of the random rule
    welfare: bool = True  # else the most revenue is asked for
    min_revenue: float = 0.0  # in time, like the next
    point_cost: float = 0.0
    thorough: bool = False
    least_gap: float = 0.0  # of any solve in the search


def beyond_the_paper(question: Question) -> str | None:
    """Why the methods of Harks et al. do not apply, if the model or the goal is not theirs."""
    if extensions := question.network.extensions:
        return f"it needs the simple model, and this network has {', '.join(extensions)}"
    if not question.welfare or question.min_revenue:
        return "it only minimises total cost, and cannot have a revenue target"
    return None


class Rank(NamedTuple):
    """How well a trial answers the question. Less is better, and the first field decides."""

    shortfall: float  # below the revenue that must be raised
    net: float  # what is minimised, with the running cost of the toll points

    def beats(self, other: "Rank", margin: float) -> bool:
        return self < (other.shortfall, other.net - margin)


class Problem(Tracker[TollTrial]):
    """A question with its untolled equilibrium and system optimum, and the best trial so far.

    Methods compare trials by `goal`, which is smooth. `best` is the one of least `rank`.
    """

    def __init__(self, question: Question, run: Run) -> None:
        super().__init__(run)
        self.question, self.network = question, question.network
        network, self.solver = self.network, Solver()
        self.begin("Solving without tolls")
        gap = max(TIGHT_GAP, question.least_gap)
        state = self.solver.solve(network, gap=gap, halted=run.keep_alive)
        self.scale, self.floor = travel_cost(state), 0.0
        if len(network.responsive):
            self.scale, self.floor = weighted(state, "total_cost"), -math.inf
        self.goal = Goal(self.scale, question.welfare)
        if question.welfare and question.min_revenue:
            self.goal = self.raising(question.min_revenue)
        nothing = self.scheme_of(np.empty(0, dtype=np.int64))
        self.untolled = TollTrial(nothing, np.empty(0), state, self.goal)
        self.keep(self.untolled)
        self.leader = self.untolled  # the best by the goal, with its running cost
        if network.concave and question.welfare:
            self.lower_bound = least_cost(self.optimum)
        self.trace: list[float] = []  # the social cost of every trial, in order
        self.by_size = {0: self._summary(self.untolled)}  # the best, by the number of links
        self.scheme_bounds: dict[frozenset[int], float] = {}  # proved for these sets of links
        self.comparing = False  # trials then only fill the trace
        self._news = 0, self.untolled.cost  # when the leader last gained, and its cost then
        self.begin("Searching")

    @cached_property
    def optimum(self) -> Equilibrium:
        """Where it is only the best found it bounds nothing, and is slow, so it comes last."""
        self.begin("Solving the system optimum")
        gap = max(1e-12 if self.network.concave else _SEARCH_GAP, self.question.least_gap)
        solver = Solver(self.untolled.state)
        return solve_optimum(solver, self.network.with_tolls(0.0), gap=gap, halted=self.run.halted)

    @cached_property
    def optimal_external(self) -> Floats:
        """By time of day and link."""
        return external_costs(self.optimum)

    @cached_property
    def usual_external(self) -> Floats:
        """The external costs at the optimum, or a guess at them where that would be slow."""
        if self.network.concave:
            return self.optimal_external
        return 0.5 * external_costs(self.untolled.state)

    @cached_property
    def trip_cost(self) -> float:
        """The mean cost of a trip, as a yardstick for tolls."""
        trips = self.untolled.state.trips[self.network.demand.routed].sum()
        return float(self.scale / trips) if self.scale > 0 else 1.0

    @cached_property
    def work(self) -> int:
        """A measure of what one equilibrium takes, which is the same on every machine."""
        demand = self.network.demand
        origins = np.unique([demand.origin, demand.user_class, demand.time_of_day], axis=1)
        overhead = _OVERHEAD * len(self.untolled.state.by_time) * bool(self.network.extensions)
        return max(1, len(self.network.links) * origins.shape[1] + overhead)

    @property
    def bumpy(self) -> bool:
        """Whether the goal has many small dips: one wherever a toll sorts the classes anew."""
        return len(self.network.classes) > 1

    @property
    def hasty(self) -> bool:
        """Whether to take short cuts among those dips, where every descent ends in another."""
        return self.bumpy and not self.question.thorough

    def gain(self, trial: TollTrial) -> float:
        return self.untolled.cost - trial.cost

    @property
    def tired(self) -> bool:
        """Whether the search has stopped gaining, and should end at its next resting place."""
        question, waited = self.question, len(self.trace) - self._news[0]
        if self.bumpy and len(self.trace) * self.work < _LEAST * len(self.leader.scheme) ** 2:
            return False
        choices = _CHOOSING * len(self.leader.scheme) if question.count else len(question.scheme)
        return not question.thorough and waited * self.work > _PATIENCE * max(choices, 2)

    def scheme_of(self, links: Ints) -> Scheme:
        return Scheme.of_links(links, self.question.link_cap, self.question.scheme.times)

    def begin(self, stage: str, *, afresh: bool = False) -> None:
        """Name what comes next. `afresh` makes it independent of every earlier solve."""
        super().begin(stage)
        if afresh:
            self.solver = Solver()

    def raising(self, revenue: float) -> Goal:
        """The goal of most welfare at about this revenue or more."""
        return Goal(self.scale, True, revenue, _STIFFNESS / revenue)

    def aim(self, goal: Goal, start: TollTrial) -> TollTrial:
        """Judge the trials that follow by another goal. Returns `start`, judged by it."""
        self.goal, self.untolled = goal, replace(self.untolled, goal=goal)
        self.leader = replace(start, goal=goal)
        self._news = len(self.trace), self.leader.cost
        return self.leader

    def running_cost(self, trial: TollTrial) -> float:
        return self.question.point_cost and self.question.point_cost * trial.points

    def net(self, trial: TollTrial) -> float:
        return trial.cost + self.running_cost(trial)

    def rank(self, trial: TollTrial) -> Rank:
        wanted = self.question.min_revenue
        shortfall = wanted and max(0.0, wanted * (1 - 1e-9) - trial.revenue)
        return Rank(shortfall, trial.value(self.question.welfare) + self.running_cost(trial))

    def keep(self, trial: TollTrial) -> None:
        self.adopt(trial, trial.social_cost + self.running_cost(trial))
        self.show(lambda: trial.state)

    def show_prices(self, prices: Floats, near: Equilibrium) -> None:
        """Show prices of the whole scheme that no trial holds, whose flows are about these."""
        scheme = self.question.scheme
        self.show(lambda: Solver(near).solve(self.tolled(scheme, prices), gap=DRAWING_GAP))

    def tolled(self, scheme: Scheme, prices: Floats) -> Network:
        tolls = self.network.tolls.copy()
        tolls[:, scheme.links] = scheme.on_links(prices) / self.network.toll_weight
        return self.network.with_tolls(tolls)

    def evaluate(
        self, scheme: Scheme, prices: Floats, near: TollTrial, *, rough: bool = False
    ) -> TollTrial:
        """Try prices, held within their caps, starting from a similar trial's routes.

        A rough trial is good enough to rank candidates, and never counts as the best.
        """
        prices = np.clip(prices, 0.0, scheme.cap)
        network, gap = self.tolled(scheme, prices), _SEARCH_GAP
        if rough:
            gap = _ROUGH_GAP_WITH_CLASSES if self.bumpy else _ROUGH_GAP
        gap = max(gap, self.question.least_gap)
        state = self.solver.solve(network, gap=gap, start=near.state, halted=self.run.halted)
        self.run.check()
        trial = TollTrial(scheme, prices, state, self.goal)
        self.trace.append(trial.social_cost)
        if not rough and not self.comparing:
            self._record(trial)
        return trial

    def _summary(self, trial: TollTrial) -> tuple[float, float, float]:
        return trial.value(self.question.welfare), trial.social_cost, trial.state.revenue

    def _record(self, trial: TollTrial) -> None:
        size, summary = len(trial.scheme.links), self._summary(trial)
        self.by_size[size] = min(summary, self.by_size.get(size, summary))
        if (net := self.net(trial)) < self.net(self.leader):
            self.leader = trial
            if self._news[1] - net > _NEWS * (self.untolled.cost - net):
                self._news = len(self.trace), net
        if self.rank(trial) < self.rank(self.best):
            self.keep(trial)
            self.begin(self._stage)


def external_costs(state: Equilibrium) -> Floats:
    """By time of day and link."""
    return np.array([part.external_cost for part in state.by_time])
