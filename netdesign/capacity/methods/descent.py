"""Local descent on the true objective, with gradients from the equilibrium's sensitivity.

L-BFGS-B keeps to the limits, and a budget enters as an augmented Lagrangian. The objective has
kinks where the used routes change and several local optima, so descent alone proves nothing.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import Bounds, OptimizeResult, minimize

from netdesign.capacity.problem import Problem
from netdesign.capacity.search import CapacitySearch
from netdesign.model.arrays import Floats
from netdesign.search.objective import Gradients

_AJAR = 1e-6  # of its scale, the capacity kept on a new link: a shut link has no gradient
_BUDGET_ROUNDS = 8
_IDLE_STEPS, _IDLE_SHARE = 3, 5e-4


def descend(
    search: CapacitySearch, start: Floats, *, money_weight: float = 0.0, rough: bool = False
) -> None:
    """Walk downhill from a design. `money_weight` is a guess at a budget's multiplier."""
    problem, most = search.problem, search.useful_limit
    if not 0 < search.size < np.inf:
        return
    size = problem.base + np.maximum(start, search.best)
    scale = np.minimum(most, np.where(size > 0, size, size.max() or most))
    least = np.where(problem.base > 0, 0.0, _AJAR * scale)
    walk = _Walk(search, scale, money_weight)
    options = {"ftol": 1e-7, "maxfun": 60} if rough else {"ftol": 1e-10, "maxfun": 200}
    point, bounds = np.clip(start, least, most) / scale, Bounds(least / scale, most / scale)
    hasty = bool(problem.network.extensions) and not search.thorough
    for _ in range(_BUDGET_ROUNDS):
        point = minimize(
            walk,
            point,
            jac=True,
            method="L-BFGS-B",
            bounds=bounds,
            callback=_when_idle(search) if hasty else None,
            options={"gtol": 1e-7, **options},
        ).x
        added = np.minimum(point * scale, most)
        search.evaluate(_fitted(problem, np.where(added > 2.0 * least, added, 0.0)))
        if not problem.budget or walk.reprice(added) < (1e-3 if rough or hasty else 1e-6):
            break


def _when_idle(search: CapacitySearch) -> Callable[[OptimizeResult], None]:
    """A callback that ends a descent once its last few steps add little to the design's gain."""
    values: list[float] = []

    def watch(intermediate_result: OptimizeResult) -> None:
        values.append(intermediate_result.fun)  # in percent of the search's size
        if len(values) > _IDLE_STEPS:
            gained = 0.01 * search.size * (values[-1 - _IDLE_STEPS] - values[-1])
            if gained <= _IDLE_SHARE * (search.first_objective - search.objective):
                raise StopIteration

    return watch


def _fitted(problem: Problem, added: Floats) -> Floats:
    """A design near the budget, moved onto it by the links that are not at their limits."""
    spending, inner = problem.spending(added), (added < problem.limit) & (problem.price > 0)
    if problem.budget and spending[inner].any():
        factor = (problem.budget - spending[~inner].sum()) / spending[inner].sum()
        if abs(factor - 1.0) < 0.01:
            added = np.where(inner, added * factor, added)
    return problem.affordable(added)


class _Walk:
    """The function that L-BFGS-B sees: the objective in percent, over scaled capacities."""

    def __init__(self, search: CapacitySearch, scale: Floats, money_weight: float) -> None:
        self._search, self._scale = search, scale
        self._unit = 0.01 * search.size
        self._offset = search.size - search.objective  # L-BFGS-B's tolerance is relative
        self._highest = search.size
        budget = search.problem.budget
        self._weight = search.problem.money_weight if budget is None else money_weight
        self._stiffness = 0.0
        if budget:
            self._stiffness = 10.0 * max(self._weight, 0.1 * self._unit / budget) / budget

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        problem = self._search.problem
        added = np.minimum(point * self._scale, problem.limit)
        state = self._search.evaluate(added)
        if state is None:  # the trips do not fit: a wall that slopes towards more capacity
            return 2.0 * self._highest / self._unit, -np.ones(len(point))
        value, weight = problem.objective(added, state) + self._offset, self._weight
        if problem.budget:
            weight = self._next_weight(added)
            value += (weight**2 - self._weight**2) / (2.0 * self._stiffness)
        self._highest = max(self._highest, value)
        gradient = Gradients(state).by_capacity()[problem.candidates]
        gradient += weight * problem.marginal_price(added)
        return value / self._unit, gradient * self._scale / self._unit

    def reprice(self, added: Floats) -> float:
        """Update the budget's multiplier. Returns the share by which the budget is missed."""
        weight, budget = self._next_weight(added), self._search.problem.budget or 1.0
        missed = abs(weight - self._weight) / self._stiffness / budget
        self._weight, self._stiffness = weight, 2.0 * self._stiffness
        return missed

    def _next_weight(self, added: Floats) -> float:
        problem = self._search.problem
        excess = float(problem.spending(added).sum()) - (problem.budget or 0.0)
        return max(0.0, self._weight + self._stiffness * excess)
