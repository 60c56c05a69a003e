"""The part that every mixed-integer program of a plan shares: what is built when."""

import numpy as np

from netdesign.model.arrays import Floats, Ints
from netdesign.search.highs import Answer
from netdesign.search.program import Program
from netdesign.search.tracker import less
from netdesign.sequencing.planner import Planner
from netdesign.sequencing.problem import ROUNDING
from netdesign.sequencing.schedule import is_feasible

_OBJECTIVE = 1e5  # the best plan's objective in the program, well clear of HiGHS's tolerances
_SOLVER_ERROR = 1e-7  # of the objective


class PlanProgram(Program):
    """`in_use[t, p]` is 1 if project p is built by the end of period t, and so serves t + 1."""

    def __init__(self, planner: Planner, worth: Floats | None = None) -> None:
        """`worth` adds a cost to each of `in_use`, in the plan's own units."""
        super().__init__()
        self.planner, problem = planner, planner.problem
        self.unit = (abs(planner.objective) or 1.0) / _OBJECTIVE
        self.weight = problem.discount[1:] / self.unit  # of travel in the periods served
        self.constant = planner.travel.cost(0, 0)

        price = problem.spending_weight * problem.discount[:-1]
        cost = np.outer(price - np.append(price[1:], 0.0), problem.cost)
        cost = (cost if worth is None else cost + worth) / self.unit
        allowed = problem.cost <= problem.funds[:-1, None]
        self.in_use = built = self.add_columns(cost, 1.0 * allowed, integer=True)
        self._at_most(built[:-1], built[1:])
        for project, earlier in enumerate(problem.earlier):
            for other in earlier:
                self.put_before(other, project)

        money = problem.cost.max() or 1.0
        limit = problem.funds if problem.carry_over else problem.budget * ROUNDING
        rows = self.add_rows(upper=limit[:-1, None] / money)
        self.add_entries(rows, built, problem.cost / money)
        if not problem.carry_over:
            self.add_entries(rows[1:], built[:-1], -problem.cost / money)

    def put_before(self, first: int, second: int) -> None:
        """Allow the second project only in a later period than the first."""
        self.add_entries(self.add_rows(upper=0.0), self.in_use[0, second], 1.0)
        self._at_most(self.in_use[1:, second], self.in_use[:-1, first])

    def _at_most(self, smaller: Ints, larger: Ints) -> None:
        rows = self.add_rows(upper=np.zeros(smaller.shape))
        self.add_entries(rows, smaller, 1.0)
        self.add_entries(rows, larger, -1.0)

    def best_point(self) -> Floats:
        """The values of `in_use` in the best plan so far."""
        return (self.planner.best <= np.arange(len(self.in_use))[:, None]).astype(np.float64)

    def find_plan(self, **options: float) -> Answer:
        """Solve from the best plan so far."""
        return self.solve(
            self.planner.run,
            relaxed=False,
            start=(self.in_use, self.best_point()),
            mip_feasibility_tolerance=1e-8,
            **options,
        )

    def schedule(self, answer: Answer) -> Ints | None:
        """The answer's schedule, unless it has none or overspends within HiGHS's tolerance."""
        if answer.values is None:
            return None
        problem, built = self.planner.problem, answer.values[self.in_use] > 0.5
        schedule = np.where(built[-1], built.argmax(axis=0), problem.periods)
        return schedule if is_feasible(problem, schedule) else None

    def record(self, answer: Answer) -> None:
        """Hand the planner the bound and the plan of a program whose optimum is a lower bound."""
        planner = self.planner
        bound = self.constant + self.unit * answer.bound
        planner.prove(min(bound, planner.objective))
        if (schedule := self.schedule(answer)) is not None:
            with planner.run.unhurried():
                planner.offer(schedule)
        if bound >= less(planner.objective, _SOLVER_ERROR):
            planner.prove_best()
