"""The system-optimal design: capacity and flows chosen together, as if drivers obeyed.

The problem is convex, and its value is a lower bound on every design. At given prices the best
capacity is proportional to flow, so it is one equilibrium under marginal costs. A budget becomes a
price through its multiplier. Drivers make the design worse by at most the price of anarchy.

Bhaskar, Ligett and Schulman (2014), "The network improvement problem for equilibrium routing",
section 4.1.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from netdesign.capacity.flow_ratios import capacity_worth, paying_ratio
from netdesign.capacity.problem import Problem
from netdesign.capacity.search import CapacitySearch
from netdesign.equilibrium import Equilibrium, Sizing, Solver
from netdesign.model import OverCapacityError
from netdesign.model.arrays import Floats
from netdesign.search.objective import (
    optimum_bound,
    solve_optimum,
    travel_cost,
)

_ACCURACY = 1e-7
_MOST_STEPS = 80


class Relaxed(NamedTuple):
    """A design with the flows that are best for all."""

    added: Floats
    flow: Floats  # on the candidates
    cost: float  # of those flows, without the investment
    money_weight: float  # the time that a unit of money is worth at this design


def sizing_within(problem: Problem, low: Floats, high: Floats, ratio: Floats) -> Sizing:
    """Capacity that follows flow on the candidates, between two designs."""
    return Sizing(problem.capacity(low), problem.capacity(high), problem.spread(ratio, 1.0))


def added_capacity(problem: Problem, state: Equilibrium) -> Floats:
    """The design in a solved network."""
    capacity = state.network.links.capacity[problem.candidates]
    return np.clip(capacity - problem.base, 0.0, problem.limit)


def relax(search: CapacitySearch) -> Relaxed:
    """Prove the relaxation's bound and evaluate its design."""
    search.begin("Solving the relaxation")
    problem, solver = search.problem, Solver(search.state)
    if problem.budget is not None:
        relaxed = _spend_budget(search, solver, problem.budget)
    else:
        relaxed = _at_weight(search, solver, problem.money_weight, search.best + 1.0)
    search.evaluate(relaxed.added, finish=search.state is None)
    if problem.quadratic and search.state is not None:
        added = _quadratic_optimum(search, solver)
        _at_weight(search, solver, problem.money_weight, added)
        state = _optimum(search, solver, added)
        flow = state.flow[problem.candidates]
        relaxed = Relaxed(added, flow, travel_cost(state), problem.money_weight)
        search.evaluate(added)
    return relaxed


def _optimum(
    search: CapacitySearch, solver: Solver, added: Floats, sizing: Sizing | None = None
) -> Equilibrium:
    network, run = search.problem.built(added), search.run
    halted = run.keep_alive if search.state is None else run.check
    return solve_optimum(solver, network, sizing=sizing, gap=0.1 * _ACCURACY, halted=halted)


def _at_weight(search: CapacitySearch, solver: Solver, weight: float, touch: Floats) -> Relaxed:
    """The optimum when money is worth this much time, and prices are their tangents at `touch`."""
    problem, nothing = search.problem, np.zeros(len(touch))
    price = problem.marginal_price(touch)
    ratio = paying_ratio(problem.links, weight * price)
    state = _optimum(
        search, solver, nothing, sizing_within(problem, nothing, search.useful_limit, ratio)
    )
    added = added_capacity(problem, state)
    spent = float(problem.spending(touch).sum() + price @ (added - touch))
    search.prove(optimum_bound(state) + weight * (spent - (problem.budget or 0.0)))
    return Relaxed(added, state.flow[problem.candidates], travel_cost(state), weight)


def _spend_budget(search: CapacitySearch, solver: Solver, budget: float) -> Relaxed:
    """Bracket the budget's multiplier, and mix the designs at its two ends.

    Spending can jump at the multiplier, so neither end need be near the budget. The mix meets it,
    and by convexity costs no more than the mix of the two costs.
    """
    problem = search.problem

    def spent(relaxed: Relaxed) -> float:
        return float(problem.spending(relaxed.added).sum())

    over = best = _at_weight(search, solver, 0.0, search.best)
    if spent(over) <= budget:
        return over
    under, weight = None, 0.01 * over.cost / budget
    for _ in range(_MOST_STEPS):
        try:
            trial = _at_weight(search, solver, weight, search.best)
        except OverCapacityError:  # money is so dear that links are sized right up to their poles
            break
        over, under = (trial, under) if spent(trial) > budget else (over, trial)
        if under is None:
            weight *= 8.0
            continue
        share = (budget - spent(under)) / (spent(over) - spent(under))
        weight = (under.cost - over.cost) / (spent(over) - spent(under))  # where the tangents cross
        added = problem.affordable(under.added + share * (over.added - under.added))
        flow = under.flow + share * (over.flow - under.flow)
        best = Relaxed(added, flow, under.cost + share * (over.cost - under.cost), max(weight, 0.0))
        close = best.cost * (1.0 - _ACCURACY) <= (search.lower_bound or 0.0)
        if close or not over.money_weight < weight < under.money_weight:
            break
    if under is None:
        raise OverCapacityError("The budget cannot buy enough capacity to carry the trips.")
    return best


def _quadratic_optimum(search: CapacitySearch, solver: Solver) -> Floats:
    """The system-optimal design under quadratic prices, by descent: the problem is convex."""
    problem, most, scale = search.problem, search.useful_limit, search.objective
    least = np.where(problem.base > 0, 0.0, 1e-9 * most)

    def cost(share: Floats) -> tuple[float, Floats]:
        added = share * most
        try:
            state = _optimum(search, solver, added)
        except OverCapacityError:
            return 2.0, -np.ones(len(share))
        ratio = state.flow[problem.candidates] / (problem.base + added)
        price = problem.money_weight * problem.marginal_price(added)
        gradient = (price - capacity_worth(problem.links, ratio)) * most
        return problem.objective(added, state) / scale, gradient / scale

    options = {"ftol": 1e-13, "gtol": 1e-9, "maxfun": 400}
    start, bounds = np.maximum(search.best, least) / most, Bounds(least / most, 1.0)
    return (
        minimize(cost, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x * most
    )
