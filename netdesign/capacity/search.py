"""What every method works on: the best design so far and the best bound so far."""

import math

import numpy as np

from netdesign.capacity.problem import Problem
from netdesign.equilibrium import Equilibrium, Solver
from netdesign.model import Network, NoRouteError, OverCapacityError
from netdesign.model.arrays import Floats
from netdesign.model.run import Run
from netdesign.search.objective import least_gap, weighted
from netdesign.search.tracker import Tracker, less

_SEARCH_GAP = 1e-9


class CapacitySearch(Tracker[Floats]):
    """Evaluates designs, and keeps the best with its equilibrium."""

    def __init__(
        self, problem: Problem, run: Run, tolerance: float, thorough: bool = False, gap: float = 0.0
    ) -> None:
        super().__init__(run)
        self.problem, self.tolerance, self.thorough = problem, tolerance, thorough
        self.floor, self._gap = problem.floor, max(_SEARCH_GAP, least_gap(problem.network, gap))
        self.guarantee: float | None = None
        self.estimate: float | None = None
        self.evaluations = 0
        self.first_objective = math.inf  # of the first design that carried the trips
        self.state: Equilibrium | None = None
        self.start_over()

    def start_over(self) -> None:
        """Forget the designs so far. Keep the bound, and the best design's routes to start from."""
        self.adopt(np.zeros(len(self.problem.candidates)), math.inf)
        self._solver = Solver(self.state)
        self.state = self.guarantee = None

    @property
    def target(self) -> float:
        """The bound that proves the tolerance, with a margin for the last, tighter equilibrium."""
        return less(self.objective, 0.999 * self.tolerance)

    @property
    def proved(self) -> bool:
        return self.within(0.999 * self.tolerance)

    @property
    def size(self) -> float:
        """A yardstick for changes in the objective, which may itself be zero or less."""
        if self.state is None or not len(self.problem.network.responsive):
            return self.objective
        return weighted(self.state, "total_cost")

    @property
    def useful_limit(self) -> Floats:
        """A limit by candidate, beyond which spending alone exceeds the best objective."""
        problem = self.problem
        if problem.budget is not None:
            return problem.limit
        return problem.buys(max(0.0, self.objective - self.floor) / problem.money_weight)

    def evaluate(self, added: Floats, *, finish: bool = False) -> Equilibrium | None:
        """A design's equilibrium, or None if it cannot carry the trips. Keeps it if it is best.

        With `finish`, the solve goes on past the time limit.
        """
        problem, halted = self.problem, self.run.keep_alive if finish else self.run.check
        halted()
        self.evaluations += 1
        try:
            state = self._solver.solve(problem.built(added), gap=self._gap, halted=halted)
        except (NoRouteError, OverCapacityError):
            return None
        within = problem.budget is None or problem.spending(added).sum() <= problem.budget
        if within and (value := problem.objective(added, state)) < less(self.objective, 1e-12):
            self.state = state
            if self.first_objective == math.inf:
                self.first_objective = value
            self.show(lambda: state)
            self.consider(added.copy(), value)
        return state

    def start_from(self, state: Equilibrium) -> None:
        """Begin the next equilibrium from these routes."""
        self._solver = Solver(state)

    def value(self, added: Floats) -> float:
        """A design's objective: infinite if it cannot carry the trips."""
        state = self.evaluate(added)
        return math.inf if state is None else self.problem.objective(added, state)

    def settle(self, network: Network, gap: float) -> Equilibrium:
        """The tight equilibrium of the best design. A stop reuses the search's warm solver."""
        solver = self._solver if self.run.stopped else Solver()
        return solver.solve(network, gap=gap, start=self.state, halted=self.run.keep_alive)
