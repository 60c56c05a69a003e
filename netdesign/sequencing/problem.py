"""A checked sequencing problem. Periods count from 0 here, and from 1 in results."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netdesign.model import InputError, Network, NoRouteError
from netdesign.model.arrays import Bools, Floats, Ints
from netdesign.model.checks import check_network, check_number
from netdesign.model.errors import listing
from netdesign.model.graph import Graph, build_graph, no_route_error, pairs_without_route
from netdesign.search.objective import free_flow_bound
from netdesign.sequencing.projects import (
    BuildProject,
    find_projects,
    is_work,
    precedence_order,
    project_of_links,
    with_built,
)

MOST_PROJECT_LINKS = 5_000
MOST_PERIODS = MOST_PROJECT_LINKS + 1
_MOST_FACTOR = 1e6  # on demand, over the whole horizon
ROUNDING = 1.0 + 1e-12  # so that 0.1 + 0.2 fits a budget of 0.3


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """Projects, money and time. A project built in one period is in use from the next."""

    network: Network
    projects: tuple[BuildProject, ...]
    budget: Floats  # by period
    scale: Floats  # by period: the factor on the trips
    discount: Floats  # by period: the factor on its costs
    carry_over: bool
    congested: bool
    hard_capacities: bool
    spending_weight: float
    no_route_cost: float | None
    gap: float
    thorough: bool

    @property
    def periods(self) -> int:
        return len(self.budget)

    @cached_property
    def has_k_costs(self) -> bool:
        """Whether there is one pair and no congestion, so that the k-cost table bounds travel."""
        return not self.congested and self.network.demand.routed.sum() == 1

    @cached_property
    def floor(self) -> Floats:
        """By period, what travel costs at the very least: 0, unless trips respond."""
        return free_flow_bound(self.finished) * self.scale

    @cached_property
    def cost(self) -> Floats:
        return np.array([project.cost for project in self.projects])

    @cached_property
    def earlier(self) -> list[list[int]]:
        """By project, those that it waits for."""
        position = {project.name: index for index, project in enumerate(self.projects)}
        return [[position[name] for name in project.after] for project in self.projects]

    @cached_property
    def waits(self) -> tuple[Ints, Ints]:
        """The same as flat arrays: where each project's entries start, and the entries."""
        entries = [other for others in self.earlier for other in others]
        return np.cumsum([0, *map(len, self.earlier)]), np.array(entries, dtype=np.int64)

    @cached_property
    def rank(self) -> Ints:
        """By project, a number that exceeds that of every project it waits for."""
        return np.argsort(precedence_order(self.projects))

    @cached_property
    def funds(self) -> Floats:
        """By period, the most that can have been spent by its end."""
        return np.cumsum(self.budget) * ROUNDING

    @cached_property
    def owner(self) -> Ints:
        """By link, its project, or -1."""
        return project_of_links(self.projects, len(self.network.links))

    @cached_property
    def finished(self) -> Network:
        """The network with every project built."""
        return with_built(self.network, self.owner >= 0)

    @cached_property
    def opens(self) -> Bools:
        """The links that can carry traffic only once their project is built."""
        return self.finished.links.open & ~self.network.links.open

    @cached_property
    def roads(self) -> Ints:
        """By project, the most of its new links that one route can use: one between two nodes."""
        links = self.network.links
        ends = np.sort([links.tail[self.opens], links.head[self.opens]], axis=0)
        owners = np.unique([self.owner[self.opens], *ends], axis=1)[0]
        return np.bincount(owners, minlength=len(self.projects))

    @cached_property
    def graph(self) -> Graph:
        return build_graph(self.network)

    @cached_property
    def stranded(self) -> Ints:
        """The pairs that have no route before anything is built."""
        return pairs_without_route(self.network)

    def members(self, built: int) -> Bools:
        """A set of projects, given as the bits of a number, as one flag a project."""
        count = len(self.projects)
        raw = np.frombuffer(built.to_bytes(count // 8 + 1, "little"), dtype=np.uint8)
        return np.unpackbits(raw, count=count, bitorder="little").astype(bool)

    def built_links(self, built: int) -> Bools:
        return np.append(self.members(built), False)[self.owner]

    def network_at(self, built: int, period: int) -> Network:
        """The network with these projects built, and the trips of this period."""
        network = with_built(self.network, self.built_links(built))
        return network if self.scale[period] == 1 else network.scale_demand(self.scale[period])

    @property
    def everything(self) -> int:
        return (1 << len(self.projects)) - 1


def checked_problem(
    network: Network,
    *,
    budget: float | Sequence[float],
    periods: int | None,
    congested: bool,
    growth: float,
    discount: float,
    carry_over: bool,
    hard_capacities: bool,
    spending_weight: float,
    no_route_cost: float | None,
    gap: float,
    thorough: bool,
) -> Problem:
    """Check the inputs of `plan_sequence`, and raise an InputError that names what is wrong."""
    check_network(network)
    check_number("The gap", gap, positive=True)
    check_number("The discount rate", discount)
    check_number("The spending weight", spending_weight)
    if no_route_cost is not None:
        check_number("The cost of a trip with no route", no_route_cost, positive=True)
    if congested and hard_capacities:
        raise InputError("Hard capacities and congestion cannot be combined: choose one of them.")
    if hard_capacities and network.beyond_simple:
        raise InputError(
            f"Planning with hard capacities does not apply here: {network.beyond_simple}. "
            "Plan with congestion."
        )
    projects = _checked_projects(network)
    budgets = _budgets(budget, periods, projects, carry_over)
    problem = Problem(
        network=network,
        projects=projects,
        budget=budgets,
        scale=_demand_factors(growth, len(budgets)),
        discount=np.exp(-math.log1p(discount) * np.arange(len(budgets))),
        carry_over=carry_over,
        congested=congested or bool(network.extensions),
        hard_capacities=hard_capacities,
        spending_weight=spending_weight,
        no_route_cost=no_route_cost,
        gap=gap,
        thorough=thorough,
    )
    _check_affordable(problem)
    _check_routes(problem)
    return problem


def _checked_projects(network: Network) -> tuple[BuildProject, ...]:
    count = int(is_work(network.links).sum())
    if not count:
        raise InputError(
            "The network has no potential links, so there is nothing to build. Give a link "
            "potential = 1, or give an existing one a project_capacity to widen it."
        )
    if count > MOST_PROJECT_LINKS:
        raise InputError(
            f"The projects have {count:,} links, and a plan takes at most {MOST_PROJECT_LINKS:,}."
        )
    projects = find_projects(network)
    precedence_order(projects)
    return projects


def _budgets(
    budget: float | Sequence[float],
    periods: int | None,
    projects: tuple[BuildProject, ...],
    carry_over: bool,
) -> Floats:
    """One budget a period. A list may leave out the last period, whose work is never used."""
    try:
        amounts = np.array(budget, dtype=np.float64).ravel()
    except (TypeError, ValueError):
        amounts = np.empty(0)
    if not len(amounts):
        raise InputError(
            f"The budget must be a number, or one number per period; it is {budget!r}."
        )
    for amount in amounts:
        check_number("The budget", amount)
    if periods is None:
        periods = len(amounts) if len(amounts) > 1 else len(projects) + 1
        if len(amounts) == 1 and carry_over and amounts[0] > 0:
            saving = sum(project.cost for project in projects) / float(amounts[0]) / ROUNDING
            periods = max(periods, math.ceil(min(saving, MOST_PERIODS - 1)) + 1)
    if not 1 <= periods <= MOST_PERIODS or periods != int(periods):
        raise InputError(
            f"The number of periods must be a whole number from 1 to {MOST_PERIODS:,}; "
            f"it is {periods}."
        )
    if len(amounts) == 1:
        return np.full(int(periods), amounts[0])
    if len(amounts) not in (periods, periods - 1):
        raise InputError(
            f"There are {len(amounts):,} budgets for {periods:,} periods. "
            "Give one number, or one for each period."
        )
    return np.append(amounts, 0.0)[: int(periods)]


def _demand_factors(growth: float, periods: int) -> Floats:
    if not (math.isfinite(growth) and growth > -1):
        raise InputError(f"Growth must be a rate above -1, such as 0.02 for 2 %; it is {growth:g}.")
    if abs(math.log1p(growth)) * (periods - 1) > math.log(_MOST_FACTOR):
        raise InputError(
            f"A growth of {100 * growth:g} % per period changes the trips more than a millionfold "
            f"in {periods:,} periods. Growth is a rate, such as 0.02 for 2 %."
        )
    return (1.0 + growth) ** np.arange(periods, dtype=np.float64)


def _check_affordable(problem: Problem) -> None:
    most = problem.budget.sum() if problem.carry_over else problem.budget.max()
    dear = [f"{p.name} (cost {p.cost:,.10g})" for p in problem.projects if p.cost > most * ROUNDING]
    if not dear:
        return
    if problem.carry_over:
        cause = f"all periods together have {most:,.10g}. Raise the budget or add periods"
    else:
        cause = (
            f"a project is paid for within one period, and the largest budget is {most:,.10g}. "
            "Raise the budget, or let unspent budget carry over"
        )
    subject = "project" if len(dear) == 1 else "the projects"
    raise InputError(f"No budget can pay for {subject} {listing(dear)}: {cause}.")


def _check_routes(problem: Problem) -> None:
    if not problem.network.demand.routed.any():
        raise InputError("The network has no trips between zones, so no project can save anything.")
    if len(problem.stranded) and len(lost := pairs_without_route(problem.finished)):
        error = no_route_error(problem.network, lost)
        raise NoRouteError(
            f"{error} No plan helps: this happens even with every project built.", error.pairs
        )
