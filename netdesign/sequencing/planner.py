"""What all methods work on: the problem, its costs, and the best plan and bound so far."""

from dataclasses import replace

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.model import OverCapacityError
from netdesign.model.arrays import Floats, Ints
from netdesign.model.run import Run
from netdesign.search.tracker import DRAWING_GAP, Tracker
from netdesign.sequencing.problem import Problem
from netdesign.sequencing.schedule import nothing_built, sets_in_use, spending
from netdesign.sequencing.travel.capacitated import Capacitated
from netdesign.sequencing.travel.congested import Congested
from netdesign.sequencing.travel.free_flow import FreeFlow
from netdesign.sequencing.travel.period_costs import Traffic, Travel

NOISE = 1e-9  # costs that differ by a smaller share count as equal
_LEAST_STAGES = 8  # of a plan yet to be found


class Planner(Tracker[Ints]):
    """Methods `offer` schedules and `prove` bounds here."""

    def __init__(self, problem: Problem, run: Run, method: str) -> None:
        super().__init__(run, method)
        self.problem, self.floor = problem, float(problem.floor @ problem.discount)
        uncongested = Capacitated if problem.hard_capacities else FreeFlow
        self.travel: Travel = (Congested if problem.congested else uncongested)(problem, run)
        self.best = nothing_built(problem)
        self.untried: Ints | None = None  # a promising schedule that a halt left unsolved
        self.k_costs: Floats | None = None
        self.seconds_a_period = 0.0  # to solve one afresh for the result
        self._shown: int | None = None

    @property
    def exact(self) -> bool:
        """Whether the best plan is proved optimal."""
        return self.within(NOISE)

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
        self.consider(schedule, value, NOISE)
        return value

    def adopt(self, design: Ints, objective: float) -> None:
        super().adopt(design, objective)
        self.run.keep_back(self.seconds_to_solve(design))
        self.travel.pin(sets_in_use(self.problem, design))
        self.show_plan(design)

    def show_plan(self, schedule: Ints) -> None:
        """Show its last period, unless that is on show already."""
        if (built := sets_in_use(self.problem, schedule)[-1]) != self._shown:
            self._shown, known = built, self.travel.pinned(built, self.problem.periods - 1)
            self.show(lambda: self._last_period(built, known))

    def _last_period(self, built: int, known: Traffic | None) -> Equilibrium | None:
        """A rough equilibrium to draw. It shares no solver and no clock with the search."""
        problem, last = replace(self.problem, gap=DRAWING_GAP), self.problem.periods - 1
        if problem.hard_capacities:  # too slow to solve again, so only flows in hand are drawn
            free = FreeFlow(problem, Run()).equilibrium(built, last)
            return known and replace(free, flow=known.flow, _routes=None)
        try:
            return type(self.travel)(problem, Run()).equilibrium(built, last)
        except OverCapacityError:
            return None

    def seconds_to_solve(self, schedule: Ints) -> float:
        """A generous guess at what solving its periods for the result takes."""
        problem = self.problem
        stages = problem.periods if problem.scale[-1] != 1 else len(np.unique(schedule))
        return (max(stages, min(problem.periods, _LEAST_STAGES)) + 2) * self.seconds_a_period

    def prove_best(self) -> None:
        """Record that the best plan so far is optimal."""
        self.prove(self.objective)
