"""From the best schedule to a result, with every period solved afresh."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.model import OverCapacityError
from netdesign.model.arrays import Floats, Ints, frozen
from netdesign.model.errors import listing
from netdesign.model.graph import pairs_without_route
from netdesign.sequencing.planner import Planner
from netdesign.sequencing.problem import Problem
from netdesign.sequencing.result import PlannedProject, SequenceResult, _Flows
from netdesign.sequencing.schedule import sets_in_use, spending
from netdesign.sequencing.travel.period_costs import Travel


class Periods(NamedTuple):
    """A schedule with its periods solved."""

    schedule: Ints
    travel: Floats
    unserved: Floats
    costs: Floats  # as they enter the objective
    flows: tuple[_Flows, ...]


def solve_periods(travel: Travel, schedule: Ints) -> Periods:
    problem, last_key = travel.problem, None
    cost, unserved = np.empty((2, problem.periods))
    flows: list[_Flows] = []
    for period, built in enumerate(sets_in_use(problem, schedule)):
        travel.run.check()
        if (key := travel.key(built, period)) != last_key:
            traffic, last_key = travel.final_traffic(built, period), key
            links = np.flatnonzero(traffic.flow).astype(np.int32)
            parts = None if traffic.parts is None else traffic.parts[..., links]
            flows.append(_Flows(period + 1, links, traffic.flow[links], parts))
        factor = problem.scale[period] / problem.scale[flows[-1].first - 1]
        cost[period], unserved[period] = factor * traffic.cost, factor * traffic.unserved
    costs = problem.discount * (cost + problem.spending_weight * spending(problem, schedule))
    return Periods(schedule, cost, unserved, costs, tuple(flows))


def baseline_equilibrium(travel: Travel, nothing: Periods) -> Equilibrium | None:
    """The last period with nothing built, if that serves every trip."""
    if nothing.unserved[-1] > 0:
        return None
    return travel.equilibrium(0, travel.problem.periods - 1)


def make_result(
    planner: Planner, plan: Periods, nothing: Periods, baseline: Equilibrium | None
) -> SequenceResult:
    problem = planner.problem
    built, links = sets_in_use(problem, plan.schedule)[-1], problem.network.links
    try:
        final = (not built and baseline) or planner.travel.equilibrium(built, problem.periods - 1)
    except OverCapacityError as error:
        raise OverCapacityError(
            f"No plan was found that can carry the last period. {error}"
        ) from None
    planner.show(lambda: final)
    planner.notes += _notes(planner, plan, nothing, final)
    exact = planner.exact and plan.schedule is planner.best
    return SequenceResult(
        **planner.conclude(float(plan.costs.sum()), exact=exact),
        baseline=baseline,
        equilibrium=final,
        projects=_planned(problem, plan.schedule),
        period_costs=frozen(plan.costs, np.float64),
        travel_costs=frozen(plan.travel, np.float64),
        baseline_costs=frozen(nothing.travel, np.float64),
        unserved_trips=frozen(plan.unserved, np.float64),
        budget=frozen(problem.budget, np.float64),
        spending=frozen(spending(problem, plan.schedule), np.float64),
        discount_factors=frozen(problem.discount, np.float64),
        demand_factors=frozen(problem.scale, np.float64),
        added_capacity=frozen(problem.built_links(built) * links.project_capacity, np.float64),
        congested=problem.congested,
        carry_over=problem.carry_over,
        k_costs=planner.k_costs,
        _flows=plan.flows,
    )


def _planned(problem: Problem, schedule: Ints) -> tuple[PlannedProject, ...]:
    ids, planned = problem.network.links.ids, []
    for index in np.argsort(schedule, kind="stable"):
        project, period = problem.projects[index], int(schedule[index]) + 1
        link_ids = tuple(ids[list(project.links)])
        when = period if period <= problem.periods else None
        planned.append(PlannedProject(project.name, link_ids, project.cost, when))
    return tuple(planned)


def _notes(planner: Planner, plan: Periods, nothing: Periods, final: Equilibrium) -> Iterator[str]:
    problem = planner.problem
    if nothing.unserved.any() or plan.unserved.any():
        yield (
            "A trip that has no route, or does not fit, is charged "
            f"{planner.travel.no_route_cost:,.6g} in each period. In the do-nothing case this "
            f"applies to {nothing.unserved.max():,.6g} trips."
        )
    if plan.unserved[-1] > 0:
        lost = pairs_without_route(final.network.replace(demand=problem.network.demand))
        pairs = listing([problem.network.pair_label(pair) for pair in lost])
        yield f"In the last period {plan.unserved[-1]:,.6g} trips are still not served" + (
            f"; there is no route for {pairs}." if pairs else "."
        )
    if not problem.congested and not problem.hard_capacities:
        idle = [p.name for p in problem.projects if not problem.opens[list(p.links)].any()]
        if idle:
            yield f"Without congestion, widening a link saves nothing: {listing(idle)}."
    if problem.periods == 1:
        yield (
            "A project is in use from the period after it is built, so a plan with only one "
            "period builds nothing."
        )
    if problem.congested and final.relative_gap > problem.gap:
        yield f"The last period's relative gap stopped falling at {final.relative_gap:.1e}."
