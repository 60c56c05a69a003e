"""What all methods work on: the problem, its costs, and the best plan and bound so far."""

import math

import numpy as np

from netdesign.model.arrays import Floats, Ints
from netdesign.sequencing.clock import Clock
from netdesign.sequencing.problem import Problem
from netdesign.sequencing.schedule import nothing_built, sets_in_use, spending
from netdesign.sequencing.travel.capacitated import Capacitated
from netdesign.sequencing.travel.congested import Congested
from netdesign.sequencing.travel.free_flow import FreeFlow, Travel

NOISE = 1e-9  # costs that differ by a smaller share count as equal
_LEAST_STAGES = 8  # of a plan yet to be found


class Planner:
    """Methods `offer` schedules and `prove` bounds here, so a halt loses nothing."""

    def __init__(self, problem: Problem, clock: Clock, method: str) -> None:
        self.problem, self.clock, self.method = problem, clock, method
        uncongested = Capacitated if problem.hard_capacities else FreeFlow
        self.travel: Travel = (Congested if problem.congested else uncongested)(problem, clock)
        self.best = nothing_built(problem)
        self.objective = math.inf
        self.untried: Ints | None = None  # a promising schedule that a halt left unsolved
        self.lower_bound: float | None = None
        self.k_costs: Floats | None = None
        self.seconds_a_period = 0.0  # to solve one afresh for the result
        self.notes: list[str] = []
        self._stage = "Starting"

    @property
    def exact(self) -> bool:
        """Whether the best plan is proved optimal."""
        return self.lower_bound is not None and self.lower_bound >= self.objective * (1.0 - NOISE)

    def value(self, schedule: Ints) -> float:
        """A schedule's objective: discounted travel, and spending at its weight."""
        problem = self.problem
        periods = [(built, period) for period, built in enumerate(sets_in_use(problem, schedule))]
        self.travel.prepare(periods)
        travel = np.array([self.travel.cost(*period) for period in periods])
        money = problem.spending_weight * spending(problem, schedule)
        return float((travel + money) @ problem.discount)

    def offer(self, schedule: Ints) -> float:
        """Keep a feasible schedule if it is the best so far. Returns its objective."""
        value = self.value(schedule)
        if value < self.objective * (1.0 - NOISE):
            self.adopt(schedule, value)
        return value

    def adopt(self, schedule: Ints, value: float) -> None:
        self.best, self.objective = schedule, value
        problem = self.problem
        stages = problem.periods if problem.scale[-1] != 1 else len(np.unique(schedule))
        stages = max(stages, min(problem.periods, _LEAST_STAGES)) + 2
        self.clock.keep_back(stages * self.seconds_a_period)
        self._report()

    def prove(self, bound: float) -> None:
        """Record that no plan costs less."""
        if bound > (-math.inf if self.lower_bound is None else self.lower_bound):
            self.lower_bound = max(0.0, float(bound))
            self._report()

    def prove_best(self) -> None:
        """Record that the best plan so far is optimal."""
        self.prove(self.objective)

    def begin(self, stage: str) -> None:
        self._stage = stage
        self._report()

    def _report(self) -> None:
        objective = self.objective if math.isfinite(self.objective) else None
        self.clock.run.report(self._stage, objective=objective, lower_bound=self.lower_bound)
