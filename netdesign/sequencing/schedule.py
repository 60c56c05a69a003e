"""Schedules: for each project, the period in which it is built.

A project that stays unbuilt has the number of periods. A set of projects is the bits of a number.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from netdesign.compiled import kernel
from netdesign.model import InputError
from netdesign.model.arrays import Floats, Ints, Rows
from netdesign.model.errors import listing
from netdesign.sequencing.problem import ROUNDING, Problem


def nothing_built(problem: Problem) -> Ints:
    return np.full(len(problem.projects), problem.periods)


def as_set(projects: Iterable[int]) -> int:
    return sum(1 << project for project in set(map(int, projects)))


def earliest_schedule(problem: Problem, order: Iterable[int]) -> Ints:
    """Build in this order, each project as soon as the money and its forerunners allow.

    A project is passed over if it would not be in use by the last period.
    """
    return earliest_schedules(problem, np.fromiter(order, np.int64)[None])[0]


def earliest_schedules(problem: Problem, orders: Ints) -> Ints:
    """The same for a row an order, where -1 is a blank."""
    limit = problem.funds if problem.carry_over else problem.budget * ROUNDING
    return _schedule_rows(orders, problem.cost, limit, problem.carry_over, *problem.waits)


@kernel
def _schedule_rows(
    orders: Rows[Ints], cost: Floats, limit: Floats, carry_over: bool, first: Ints, earlier: Ints
) -> Ints:
    never = len(limit)
    schedules = np.full((len(orders), len(cost)), never)
    for row in range(len(orders)):
        schedule, now, spent = schedules[row], 0, 0.0
        for project in orders[row]:
            if project < 0:
                continue
            period = now
            for other in earlier[first[project] : first[project + 1]]:
                period = max(period, schedule[other] + 1)
            while period < never - 1:
                total = cost[project] + (spent if carry_over or period == now else 0.0)
                if total <= limit[period]:
                    schedule[project], now, spent = period, period, total
                    break
                period += 1
    return schedules


def build_order(problem: Problem, schedule: Ints) -> list[int]:
    """The projects that are built, by period."""
    order = np.argsort(schedule, kind="stable")
    return order[schedule[order] < problem.periods].tolist()


def spending(problem: Problem, schedule: Ints) -> Floats:
    """Money spent by period."""
    return np.bincount(schedule, problem.cost, problem.periods + 1)[:-1].astype(np.float64)


def is_feasible(problem: Problem, schedule: Ints) -> bool:
    """Whether a schedule keeps to the budgets and to the order that projects require."""
    spent = spending(problem, schedule)
    if problem.carry_over:
        over = np.cumsum(spent) > problem.funds
    else:
        over = spent > problem.budget * ROUNDING
    first, earlier = problem.waits
    waiting = np.repeat(schedule, np.diff(first))
    return not (over.any() or ((schedule[earlier] >= waiting) & (waiting < problem.periods)).any())


def sets_in_use(problem: Problem, schedule: Ints) -> list[int]:
    """By period, the projects that traffic can use."""
    added = [0] * (problem.periods + 1)
    for project, period in enumerate(schedule.tolist()):
        added[period] |= 1 << project
    sets = [0]
    for more in added[: problem.periods - 1]:
        sets.append(sets[-1] | more)
    return sets


def read_order(problem: Problem, names: Sequence[str]) -> list[int]:
    """The projects of an order typed by hand, in which a link's id stands for its project."""
    if isinstance(names, str):
        raise InputError(f"The order must be a list of project names; it is the text {names!r}.")
    ids, projects = problem.network.links.ids, problem.projects
    position = {ids[link]: index for index, p in enumerate(projects) for link in p.links}
    position |= {project.name: index for index, project in enumerate(projects)}
    words = [str(name).strip() for name in names]
    if unknown := [word for word in words if word not in position]:
        raise InputError(
            f"The order names {listing(unknown)}, which is no project. "
            f"The projects are {listing([project.name for project in projects])}."
        )
    order = list(dict.fromkeys(position[word] for word in words))
    seen: set[int] = set()
    for project in order:
        if missing := [other for other in problem.earlier[project] if other not in seen]:
            raise InputError(
                f"{projects[missing[0]].name} must come before {projects[project].name} "
                "in the order."
            )
        seen.add(project)
    return order
