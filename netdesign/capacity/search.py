"""What every method works on: the best design so far and the best bound so far."""

import math

import numpy as np

from netdesign.capacity.problem import Problem
from netdesign.equilibrium import Equilibrium, Solver
from netdesign.model import NoRouteError, OverCapacityError
from netdesign.model.arrays import Floats
from netdesign.model.run import Run, Status

_SEARCH_GAP = 1e-9
_VISIBLE = 1e-5  # a smaller relative change is no news for the history


class Search:
    """Evaluates designs, keeps the best, and reports both bounds as they close."""

    def __init__(self, problem: Problem, run: Run, tolerance: float) -> None:
        self.problem, self.run, self.tolerance = problem, run, tolerance
        self.added: Floats = np.zeros(len(problem.candidates))
        self.state: Equilibrium | None = None
        self.objective = math.inf
        self.lower_bound: float | None = None
        self.guarantee: float | None = None
        self.estimate: float | None = None
        self.method = ""
        self.stalled = False
        self.notes: list[str] = []
        self.evaluations = 0
        self._solver = Solver()
        self._stage = "Starting"

    @property
    def status(self) -> Status:
        """A limit that passes after the work is done does not count."""
        done = self.run.cut_short is Status.CONVERGED
        return Status.STALLED if self.stalled and done else self.run.cut_short

    @property
    def target(self) -> float:
        """The bound that proves the tolerance, with a margin for the last, tighter equilibrium."""
        return self.objective * (1.0 - 0.999 * self.tolerance)

    @property
    def proved(self) -> bool:
        return self.lower_bound is not None and self.lower_bound >= self.target

    @property
    def useful_limit(self) -> Floats:
        """A limit by candidate, beyond which spending alone exceeds the best objective."""
        problem = self.problem
        if problem.budget is not None:
            return problem.limit
        return problem.buys(self.objective / problem.money_weight)

    def check(self) -> bool:
        """Raise Halted if the run is over. Solvers take it as their `halted`."""
        self.run.check()
        return False

    def keep_alive(self) -> bool:
        """A `halted` for solves that must finish: it only keeps the progress callback fed."""
        self.run.halted()
        return False

    def evaluate(self, added: Floats, *, finish: bool = False) -> Equilibrium | None:
        """A design's equilibrium, or None if it cannot carry the trips. Keeps it if it is best.

        With `finish`, the solve goes on past the time limit.
        """
        problem, halted = self.problem, self.keep_alive if finish else self.check
        halted()
        self.evaluations += 1
        try:
            state = self._solver.solve(problem.built(added), gap=_SEARCH_GAP, halted=halted)
        except (NoRouteError, OverCapacityError):
            return None
        objective = problem.objective(added, state)
        within = problem.budget is None or problem.spending(added).sum() <= problem.budget
        if within and objective < self.objective * (1.0 - 1e-12):
            self.added, self.state, self.objective = added.copy(), state, objective
            self._report()
        return state

    def start_from(self, state: Equilibrium) -> None:
        """Begin the next equilibrium from these routes."""
        self._solver = Solver(state)

    def value(self, added: Floats) -> float:
        """A design's objective: infinite if it cannot carry the trips."""
        state = self.evaluate(added)
        return math.inf if state is None else self.problem.objective(added, state)

    def prove(self, bound: float) -> None:
        """Record that no design is better than this."""
        self.lower_bound = max(bound, self.lower_bound or 0.0)
        self._report()

    def begin(self, stage: str) -> None:
        """Name the work that follows."""
        self._stage = stage
        self._report()

    def stall(self, reason: str) -> None:
        self.stalled = True
        self.notes.append(reason)

    def _report(self) -> None:
        objective = None if self.state is None else self.objective
        bound = None if self.lower_bound is None else min(self.lower_bound, self.objective)
        if self.run.history:
            last = self.run.history[-1]
            pairs = (objective, last.objective), (bound, last.lower_bound)
            if last.stage == self._stage and all(_alike(*pair) for pair in pairs):
                return
        self.run.report(self._stage, objective=objective, lower_bound=bound)


def _alike(new: float | None, old: float | None) -> bool:
    return new is old if new is None or old is None else math.isclose(new, old, rel_tol=_VISIBLE)
