"""A record of each method tried, for showing them side by side."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from netdesign.model.arrays import Floats
from netdesign.model.run import Halted
from netdesign.tolls.problem import Problem
from netdesign.tolls.trial import TollTrial


@dataclass(frozen=True, eq=False)
class Attempt:
    """How one method did. `costs` holds the social cost at each equilibrium that it solved."""

    name: str
    objective: float
    seconds: float
    costs: Floats


class Attempts(list[Attempt]):
    def run(self, problem: Problem, name: str, method: Callable[[], TollTrial]) -> TollTrial:
        """Run a method from a fresh start, so that its answer depends on nothing before it."""
        problem.begin(name, afresh=True)
        first, began = len(problem.trace), problem.run.seconds

        def record(label: str, objective: float) -> None:
            costs = np.array(problem.trace[first:])
            self.append(Attempt(label, objective, problem.run.seconds - began, costs))

        try:
            trial = method()
        except Halted:
            if tried := problem.trace[first:]:
                record(f"{name}, cut short", min(tried))
            raise
        record(name, trial.social_cost)
        return trial
