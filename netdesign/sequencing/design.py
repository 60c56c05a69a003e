"""Build sequences: the public entry."""

from collections.abc import Callable, Sequence
from inspect import signature
from typing import Any

from netdesign.equilibrium import TIGHT_GAP
from netdesign.model import InputError, Network
from netdesign.model.errors import listing
from netdesign.model.methods import find_method
from netdesign.model.run import Progress, Run
from netdesign.sequencing.final_periods import baseline_equilibrium, make_result, solve_periods
from netdesign.sequencing.planner import Planner
from netdesign.sequencing.problem import Problem, checked_problem
from netdesign.sequencing.registry import METHODS
from netdesign.sequencing.result import SequenceResult
from netdesign.sequencing.schedule import earliest_schedule, read_order

_STOP_SECONDS = 1.0  # what a stopped run may spend on a plan that it has not solved yet


def plan_sequence(
    network: Network,
    *,
    budget: float | Sequence[float] = 1.0,
    periods: int | None = None,
    congested: bool = False,
    growth: float = 0.0,
    discount: float = 0.0,
    carry_over: bool = False,
    hard_capacities: bool = False,
    spending_weight: float = 0.0,
    no_route_cost: float | None = None,
    order: Sequence[str] | None = None,
    method: str = "auto",
    thorough: bool = False,
    gap: float = TIGHT_GAP,
    time_limit: float | None = 60.0,
    progress: Progress | None = None,
) -> SequenceResult:
    """Choose which projects to build in which period, for the least cost over all periods.

    Projects come from the link columns `potential`, `project_capacity`, `project`, `build_cost`
    and `project_after`. A project is paid for in one period and in use from the next.

    budget: money for each period, as one number or a list.
    periods: by default the length of that list, or enough to build every project and use it.
    congested: each period is a user equilibrium. Otherwise trips take free-flow shortest routes,
        which needs the simple model: any other network is planned with congestion.
    growth, discount: rates a period, such as 0.02, of the trips and on all costs.
    carry_over: unspent money is kept, so a project may cost more than one period's budget.
    hard_capacities: no link carries more than its capacity. Not with `congested`.
    spending_weight: the travel cost that one unit of money is worth in the objective.
    no_route_cost: the charge for a trip that is not served; by default more than any route.
    order: project names to build in this order, as early as possible, in place of a search.
    thorough: search longer, and try every set of projects where that is possible.
    """
    run = Run(time_limit, progress)
    problem = checked_problem(
        network,
        budget=budget,
        periods=periods,
        congested=congested,
        growth=growth,
        discount=discount,
        carry_over=carry_over,
        hard_capacities=hard_capacities,
        spending_weight=spending_weight,
        no_route_cost=no_route_cost,
        gap=gap,
        thorough=thorough,
    )
    if order is not None and method != "auto":
        raise InputError(f"An order is evaluated as given, so it takes no method ({method}).")
    solve = find_method(METHODS, method, problem).solve
    wanted = None if order is None else read_order(problem, order)

    with run.unhurried():
        planner = Planner(problem, run, method if wanted is None else "order")
        if problem.congested and not congested:
            parts = listing(network.extensions)
            planner.notes.append(
                f"The plan is made with congestion, since the network has {parts}."
            )
        planner.begin("Solving the do-nothing case")
        began = run.seconds
        nothing = solve_periods(planner.travel, planner.best)
        planner.seconds_a_period = (run.seconds - began) / len(nothing.flows)
        baseline = baseline_equilibrium(planner.travel, nothing)
        planner.adopt(planner.best, float(nothing.costs.sum()))
    if wanted is None:
        _search(planner, solve)
    else:
        _follow(planner, wanted)
    with run.unhurried():
        planner.begin("Solving the periods of the plan")
        plan = nothing
        if planner.best is not nothing.schedule:
            plan = solve_periods(planner.travel, planner.best)
        if (untried := planner.untried) is not None and not (
            run.stopped and planner.seconds_to_solve(untried) > _STOP_SECONDS
        ):
            plan = min(plan, solve_periods(planner.travel, untried), key=lambda p: p.costs.sum())
        return make_result(planner, plan, nothing, baseline)


def make_problem(network: Network, **options: Any) -> Problem:
    """The problem that `plan_sequence` would solve with these options, and its defaults."""
    given = signature(plan_sequence).parameters
    names = list(signature(checked_problem).parameters)[1:]
    return checked_problem(network, **{name: given[name].default for name in names} | options)


def _search(planner: Planner, solve: Callable[[Planner], None]) -> None:
    if planner.problem.periods == 1:
        planner.prove_best()
        return
    with planner.searching():
        solve(planner)


def _follow(planner: Planner, order: list[int]) -> None:
    problem = planner.problem
    planner.best = earliest_schedule(problem, order)
    planner.show_plan(planner.best)
    if late := [problem.projects[p].name for p in order if planner.best[p] == problem.periods]:
        planner.notes.append(
            f"Not built in this order, because the budget or the periods run out: {listing(late)}."
        )
