"""Tolls that must raise a sum, and what each further unit of revenue costs in welfare.

The search aims at a penalty for too little revenue. The method of multipliers then moves the
penalty's target until the revenue is just enough.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from netdesign.model.arrays import Floats
from netdesign.tolls.captives import captive_pair
from netdesign.tolls.methods.gradient import descend
from netdesign.tolls.problem import Problem
from netdesign.tolls.trial import Goal, TollTrial

_MARGIN = 2e-7  # above the sum asked for, so that an equilibrium's own error leaves it met
_ROUNDS = 8
_MULTIPLES = (0.0, 0.35, 0.7, 1.0, 1.4, 2.0)
_LEVELS = 7


def _top_up(problem: Problem, trial: TollTrial, wanted: float) -> None:
    """Newton steps up the revenue's gradient, which end just above the sum."""
    scheme = trial.scheme
    for _ in range(4):
        slope, missing = scheme.total(trial.revenue_gradient), wanted - trial.revenue
        slope *= np.where(slope > 0, trial.prices < scheme.cap, True) * (trial.prices > 0)
        if missing < 0.5 * _MARGIN * wanted or not slope.any():
            return
        step = missing * slope / (slope @ slope)
        step *= min(1.0, 0.2 * trial.prices.max() / np.abs(step).max())
        trial = problem.evaluate(scheme, trial.prices + step, trial)


def _meet(problem: Problem, start: TollTrial) -> None:
    """From here, the nearest peak of welfare among the tolls that raise enough."""
    wanted = problem.question.min_revenue * (1 + _MARGIN)
    goal, trial = problem.raising(wanted), start
    for _ in range(_ROUNDS if len(start.scheme) else 0):
        trial = descend(problem, problem.aim(goal, trial), 20)
        missing = wanted - trial.revenue
        if not trial.pull or abs(missing) < _MARGIN * wanted:
            break
        _top_up(problem, trial, wanted)
        stiffness = 4 * goal.stiffness
        goal = replace(goal, target=wanted + trial.pull / stiffness, stiffness=stiffness)


def raise_enough(problem: Problem, search: Callable[[], object]) -> None:
    """After `search` has run with the penalty, make `problem.best` raise the sum if it can."""
    problem.begin("Reaching the minimum revenue")
    near, enough = problem.leader, problem.best
    _meet(problem, near)
    if problem.rank(problem.best).shortfall:
        problem.begin("Maximising revenue")
        problem.aim(Goal(problem.scale, welfare=False), problem.best)
        search()
        enough = problem.best
    if enough is not near:
        _meet(problem, enough)


def scaled_tolls(problem: Problem, best: TollTrial) -> Floats:
    """Rows of revenue and social cost, for these tolls and for all of them lower or higher."""
    trials = [problem.untolled]
    for multiple in _MULTIPLES[1:]:
        trial = best
        if multiple != 1:
            trial = problem.evaluate(best.scheme, multiple * best.prices, trials[-1], rough=True)
        trials.append(trial)
    return np.array([(trial.state.revenue, trial.state.social_cost) for trial in trials])


def frontier(problem: Problem, best: TollTrial) -> Floats:
    """The same for the best prices found on these links, from most welfare to most revenue."""
    trials = [descend(problem, problem.aim(Goal(problem.scale), best), 15)]
    ends, top = [best], 1.5 * best.revenue
    if captive_pair(problem.untolled.state, best.scheme) is None:
        ends.append(descend(problem, problem.aim(Goal(problem.scale, False), best), 15))
        top = ends[-1].revenue
    for level in np.linspace(trials[0].revenue, top, _LEVELS)[1:]:
        if level > trials[-1].revenue * 1.001:
            trials.append(descend(problem, problem.aim(problem.raising(level), trials[-1]), 6))
    points = np.unique([(t.state.revenue, t.state.social_cost) for t in trials + ends], axis=0)
    return points[points[:, 1] <= np.minimum.accumulate(points[::-1, 1])[::-1]]
