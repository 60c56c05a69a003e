"""Capacity investment: the public entry."""

from collections.abc import Mapping, Sequence

import numpy as np

from netdesign.capacity import pricing
from netdesign.capacity.lanes import round_to_lanes
from netdesign.capacity.problem import Problem, make_problem
from netdesign.capacity.registry import METHODS, CapacityMethod, automatic_method
from netdesign.capacity.result import CapacityResult
from netdesign.capacity.search import CapacitySearch
from netdesign.equilibrium import TIGHT_GAP, Equilibrium, Solver
from netdesign.model import InputError, Network, OverCapacityError
from netdesign.model.arrays import Floats, frozen
from netdesign.model.checks import check_network, check_number
from netdesign.model.graph import no_route_error, pairs_without_route
from netdesign.model.methods import find_method
from netdesign.model.money import DISCOUNT
from netdesign.model.run import Progress, Run

_ROUNDING_SHARE = 0.2  # of the time limit, kept for whole lanes


def design_capacity(
    network: Network,
    *,
    budget: float | None = None,
    from_scratch: bool = False,
    method: str = "auto",
    tolerance: float = 0.01,
    links: Sequence[str | int] | None = None,
    unit_cost: float | None = None,
    lane_km_price: float | None = None,
    max_increase: float | None = None,
    link_prices: Mapping[str, float] | None = None,
    link_limits: Mapping[str, float] | None = None,
    quadratic: bool = False,
    value_of_time: float | None = None,
    periods: float = 1.0,
    periods_a_year: float | None = None,
    life: float | None = None,
    discount: float = DISCOUNT,
    whole_lanes: bool = False,
    lane_capacity: float | None = None,
    thorough: bool = False,
    gap: float = TIGHT_GAP,
    time_limit: float | None = 60.0,
    progress: Progress | None = None,
) -> CapacityResult:
    """Choose how much capacity to add to each link, for drivers who choose their own routes.

    By default it minimises the cost of travel plus investment. With a `budget` it minimises the
    cost of travel alone. `from_scratch` ignores today's capacities and limits, and builds anew.
    The search ends when no design can be better by more than the share `tolerance`, or when it
    has stopped gaining. `thorough` searches longer.

    Candidates are the links with a `unit_cost`, or those in `links`. `unit_cost` or `lane_km_price`
    prices them all, `max_increase` limits each to a share of its capacity, and `link_prices` and
    `link_limits` set single links. With `quadratic`, spending is price x added capacity squared.

    Prices are in the unit of total time, unless `value_of_time` says what an hour is worth, or
    classes do. They pay for `periods` repeats of the modelled traffic. With `periods_a_year` they
    are money a year; with a `life` in years they are capital, set against gains at the rate
    `discount`. `whole_lanes` rounds the design, and `lane_capacity` stands in where a link has no
    lanes.
    """
    check_network(network)
    check_number("The gap", gap, positive=True)
    if not 0 < tolerance < 1:
        raise InputError(f"The tolerance must lie between 0 and 1; it is {tolerance:g}.")
    if from_scratch and (links is not None or max_increase is not None or link_limits):
        raise InputError("Building from scratch covers every link, so it takes no list or limits.")
    run = Run(time_limit, progress)
    network = pricing.priced(
        network,
        everywhere=from_scratch,
        links=links,
        unit_cost=unit_cost,
        lane_km_price=lane_km_price,
        lane_capacity=lane_capacity,
        max_increase=max_increase,
        link_prices=link_prices,
        link_limits=link_limits,
    )
    periods, periods_a_year = pricing.periods_paid(network, periods, periods_a_year, life, discount)
    if periods_a_year and value_of_time is None and not len(network.classes):
        if not network.toll_weight:
            raise InputError("Annual costs and capital costs need a value of time.")
        value_of_time = network.units.valued_time[0] / network.toll_weight
    weight = pricing.money_weight(network, value_of_time, periods)
    problem = make_problem(
        network, budget=budget, from_scratch=from_scratch, quadratic=quadratic, money_weight=weight
    )
    chosen = find_method(METHODS, method, problem)
    lane_size = pricing.lane_capacities(network, lane_capacity)
    if whole_lanes:
        pricing.require_lanes(network, lane_size, problem.spread(np.ones(len(problem.price))) > 0)
    if len(missing := pairs_without_route(problem.network, problem.usable)):
        raise no_route_error(network, missing)

    search = CapacitySearch(problem, run, tolerance, thorough, gap)
    search.notes += _notes(network, problem)
    if len(network.classes):
        if value_of_time is not None:
            search.notes.append(
                "The classes have their own values of time, so the one given is not used."
            )
        value_of_time = network.units.valued_time[0] / network.toll_weight
    run.keep_back(_ROUNDING_SHARE * run.limit if whole_lanes else 0.0)
    baseline = _search(search, chosen, gap)
    unrounded = search.objective if whole_lanes else None
    if whole_lanes:
        run.keep_back(0.0)
        round_to_lanes(search, lane_size[problem.candidates])
    added = problem.spread(search.best)
    lanes = (
        problem.spread(np.round(search.best / lane_size[problem.candidates]))
        if whole_lanes
        else None
    )
    state = search.settle(_designed(search, lanes), gap)
    return CapacityResult(
        **search.conclude(problem.objective(search.best, state)),
        baseline=baseline,
        equilibrium=state,
        added_capacity=frozen(added, np.float64),
        spending=frozen(problem.spread(problem.spending(search.best)), np.float64),
        investment=problem.investment(search.best),
        budget=budget,
        from_scratch=from_scratch,
        quadratic=quadratic,
        value_of_time=value_of_time,
        periods=periods,
        periods_a_year=periods_a_year,
        life=life,
        discount=None if life is None else discount,
        guarantee=search.guarantee,
        estimate=search.estimate,
        added_lanes=None if lanes is None else frozen(lanes, np.float64),
        unrounded_objective=unrounded,
    )


def _search(search: CapacitySearch, method: CapacityMethod, gap: float) -> Equilibrium | None:
    """Run the method, and return the baseline. The search then holds a design."""
    problem, baseline = search.problem, None
    search.method = automatic_method(problem).name if method.name == "auto" else method.name
    if not problem.from_scratch and search.evaluate(search.best, finish=True):
        baseline = search.settle(problem.network, gap)
    elif not problem.from_scratch and not len(problem.candidates):
        Solver().solve(problem.network)  # raises the reason
    if baseline and (not len(problem.candidates) or search.objective <= search.floor):
        search.prove(search.objective)
        return baseline
    with search.searching():
        method.solve(search)
    if search.state is None:
        search.evaluate(problem.affordable(problem.buys(problem.budget or 0.0)), finish=True)
    if search.state is None:
        raise OverCapacityError("No design was found that carries the trips within the limits.")
    return baseline


def _designed(search: CapacitySearch, lanes: Floats | None) -> Network:
    """The network with the design in place, and with what is left of each limit."""
    problem = search.problem
    network = problem.built(search.best)
    links = network.links
    left = np.maximum(links.max_added_capacity - problem.spread(search.best), 0.0)
    before = problem.network.links.capacity
    if lanes is None:
        return network.with_links(max_added_capacity=left)
    return network.with_links(
        max_added_capacity=left, lanes=np.where(before > 0, links.lanes, 0.0) + lanes
    )


def _notes(network: Network, problem: Problem) -> list[str]:
    links, notes = network.links, []
    if problem.from_scratch and np.isfinite(links.max_added_capacity[problem.candidates]).any():
        notes.append("Building from scratch ignores the limits on added capacity.")
    if (problem.network.links.shared & ~links.shared).any():
        notes.append(
            "The two directions of an undirected road share one capacity and one flow, "
            "which are listed under its first direction."
        )
    return notes
