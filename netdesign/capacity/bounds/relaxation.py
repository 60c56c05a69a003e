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

from netdesign.capacity.bounds.sizing import Sized, Sizer, even_split, next_split, worth_by_time
from netdesign.capacity.search import CapacitySearch
from netdesign.model import OverCapacityError
from netdesign.model.arrays import Floats
from netdesign.search.tracker import less

_ACCURACY = 1e-7
_START_ACCURACY = 1e-4  # where the relaxation proves nothing
_MOST_STEPS = 80
_SPLIT_ROUNDS = 20


class Relaxed(NamedTuple):
    """A design with the flows that are best for all."""

    added: Floats
    flow: Floats  # pce an hour on the candidates, at each one's busiest time of day
    cost: float  # of those flows, without the investment
    money_weight: float  # the time that a unit of money is worth at this design
    split: Floats  # of each price among the times of day


def relax(search: CapacitySearch) -> Relaxed:
    """Prove the relaxation's bound, where welfare is concave, and evaluate its design."""
    search.begin("Solving the relaxation")
    problem, relaxation = search.problem, _Relaxation(search)
    relaxed = relaxation.solve(search.best + 1.0)
    search.evaluate(relaxed.added, finish=search.state is None)
    if problem.quadratic and search.state is not None:
        added = relaxation.quadratic_optimum()
        relaxation.solve(added)
        sized = relaxation.between(added, added, problem.price)
        relaxed = relaxation.relaxed(sized, problem.money_weight)
        search.evaluate(added)
    return relaxed


class _Relaxation:
    def __init__(self, search: CapacitySearch) -> None:
        self._search, self._problem = search, search.problem
        self._sizer, self._split = Sizer(search.problem, search.state), even_split(search.problem)
        self._proves = search.problem.network.concave
        self._accuracy = _ACCURACY if self._proves else _START_ACCURACY
        self._bound = -np.inf if search.lower_bound is None else search.lower_bound

    def solve(self, touch: Floats) -> Relaxed:
        """With times of day, split the prices at one weight of money, then find that anew."""
        problem = self._problem
        if problem.budget is None:
            return self._split_prices(problem.money_weight, touch)
        relaxed = self._spend_budget(problem.budget)
        if len(self._split) == 1 or not relaxed.money_weight:
            return relaxed
        self._split_prices(relaxed.money_weight, touch)
        return self._spend_budget(problem.budget)

    def between(self, low: Floats, high: Floats, charge: Floats) -> Sized:
        search = self._search
        halted = search.run.keep_alive if search.state is None else search.run.check
        gap = 0.1 * self._accuracy
        return self._sizer.solve(low, high, charge, self._split, gap=gap, halted=halted)

    def relaxed(self, sized: Sized, weight: float) -> Relaxed:
        return Relaxed(sized.added, sized.flow.max(axis=0), sized.cost, weight, self._split)

    def _at_weight(self, weight: float, touch: Floats) -> tuple[Sized, float]:
        """The optimum and its bound at this weight of money, with prices' tangents at `touch`."""
        problem, price = self._problem, self._problem.marginal_price(touch)
        sized = self.between(np.zeros(len(touch)), self._search.useful_limit, weight * price)
        spent = float(problem.spending(touch).sum() + price @ (sized.added - touch))
        bound = sized.bound + weight * (spent - (problem.budget or 0.0))
        self._bound = max(self._bound, bound)
        if self._proves:
            self._search.prove(bound)
        return sized, bound

    def _split_prices(self, weight: float, touch: Floats) -> Relaxed:
        """Move the split while that raises the bound, with shorter steps after a failure."""
        (best, highest), split, pace = self._at_weight(weight, touch), self._split, 0.7
        enough = max(self._accuracy, 1e-3 * self._search.tolerance) * abs(highest)
        for _ in range(_SPLIT_ROUNDS if len(split) > 1 else 0):
            self._split = next_split(self._problem, split, best, pace)
            sized, bound = self._at_weight(weight, touch)
            if (gain := bound - highest) > 0:
                best, highest, split = sized, bound, self._split
            else:
                pace *= 0.5
            if abs(gain) <= enough:
                break
        self._split = split
        return self.relaxed(best, weight)

    def _spend_budget(self, budget: float) -> Relaxed:
        """Bracket the budget's multiplier, and mix the designs at its two ends.

        Spending can jump at the multiplier, so neither end need be near the budget. The mix meets
        it, and by convexity costs no more than the mix of the two costs.
        """
        problem = self._problem

        def at(weight: float) -> Relaxed:
            return self.relaxed(self._at_weight(weight, self._search.best)[0], weight)

        def spent(relaxed: Relaxed) -> float:
            return float(problem.spending(relaxed.added).sum())

        over = best = at(0.0)
        if spent(over) <= budget:
            return over
        under, weight = None, 0.01 * abs(over.cost) / budget
        for _ in range(_MOST_STEPS):
            try:
                trial = at(weight)
            except OverCapacityError:  # money is so dear that links are sized up to their poles
                break
            over, under = (trial, under) if spent(trial) > budget else (over, trial)
            if under is None:
                weight *= 8.0
                continue
            share = (budget - spent(under)) / (spent(over) - spent(under))
            weight = (under.cost - over.cost) / (spent(over) - spent(under))  # the tangents cross
            added = problem.affordable(under.added + share * (over.added - under.added))
            flow = under.flow + share * (over.flow - under.flow)
            cost = under.cost + share * (over.cost - under.cost)
            best = Relaxed(added, flow, cost, max(weight, 0.0), self._split)
            close = less(cost, self._accuracy) <= self._bound
            if close or not over.money_weight < weight < under.money_weight:
                break
        if under is None:
            raise OverCapacityError("The budget cannot buy enough capacity to carry the trips.")
        return best

    def quadratic_optimum(self) -> Floats:
        """The system-optimal design under quadratic prices, by descent: the problem is convex."""
        problem, most, scale = self._problem, self._search.useful_limit, self._search.size
        least = np.where(problem.base > 0, 0.0, 1e-9 * most)

        def cost(share: Floats) -> tuple[float, Floats]:
            added = share * most
            try:
                sized = self.between(added, added, problem.price)
            except OverCapacityError:
                return 2.0, -np.ones(len(share))
            price = problem.money_weight * problem.marginal_price(added)
            gradient = (price - problem.hours @ worth_by_time(problem, sized.flow, added)) * most
            return (sized.cost + problem.investment(added)) / scale, gradient / scale

        options = {
            "ftol": 1e-6 * self._accuracy,
            "gtol": 1e-9,
            "maxfun": 400 if self._proves else 20,
        }
        start, bounds = np.maximum(self._search.best, least) / most, Bounds(least / most, 1.0)
        found = minimize(cost, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        return found.x * most
