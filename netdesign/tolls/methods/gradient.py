"""Improve any tolls by L-BFGS-B on the equilibrium's sensitivity. Never returns worse than given.

The goal is not convex in the tolls: it can have several dips in one price, and is flat wherever a
toll is too small or too large to move anyone. `refine` therefore also tries each price at values
far from its own.
"""

from contextlib import suppress

import numpy as np
from scipy.optimize import Bounds, minimize

from netdesign.model.arrays import Floats
from netdesign.tolls.curvature import Curvature
from netdesign.tolls.methods.bumps import evolve, stride
from netdesign.tolls.problem import Problem, external_costs
from netdesign.tolls.scheme import Scheme
from netdesign.tolls.trial import TollTrial, cheapest

_MOST_SCANNED = 40  # prices, above which one price matters too little to be worth a scan
_BUMPS = 800_000  # `Problem.work` that a descent may spend among bumps, gaining next to nothing


class _Spent(Exception):
    """The descent has used its evaluations, or its patience."""


def descend(
    problem: Problem, start: TollTrial, evaluations: int = 200, model: Curvature | None = None
) -> TollTrial:
    """A local descent. `model`, from any nearby trial, scales the first step as Newton's."""
    scheme = start.scheme
    if not len(scheme):
        return start
    second = (model or Curvature(start)).of_prices(scheme)
    if start.pull:
        second = second + start.goal.stiffness * scheme.total(start.revenue_gradient) ** 2
    if not (second > 0).any():
        second = np.full(len(scheme), max(problem.scale, 1e-12) / problem.trip_cost**2)
    typical = np.median(second[second > 0])
    scale = np.sqrt(np.clip(np.where(second > 0, second, typical), typical / 400, typical * 400))
    best, latest, left = start, start, evaluations
    credit = patience = max(3, _BUMPS // problem.work) if problem.hasty else evaluations

    def cost_and_gradient(scaled: Floats) -> tuple[float, Floats]:
        nonlocal best, latest, left, credit
        if (abs(scaled / scale - latest.prices) > 1e-14 * latest.prices).any():
            left, credit = left - 1, credit - 1
            if min(left, credit) < 0:
                raise _Spent
            latest = problem.evaluate(scheme, scaled / scale, best)
            if best.cost - latest.cost > 2e-3 * abs(problem.gain(latest)):
                credit = patience
            best = cheapest([best, latest])
        return latest.cost - start.cost + problem.scale, scheme.total(latest.link_gradient) / scale

    # With finite bounds L-BFGS-B takes its first step whole, which this scaling makes a good one.
    highest = np.minimum(scheme.cap, np.maximum(1e4 * problem.trip_cost, start.prices))
    bounds, options = Bounds(0.0, highest * scale), {"ftol": 1e-10, "gtol": 0, "maxls": 10}
    with suppress(_Spent):
        minimize(cost_and_gradient, start.prices * scale, jac=True, bounds=bounds, options=options)
    return best


def typical_prices(problem: Problem, scheme: Scheme) -> Floats:
    """For each price, a toll large enough to move drivers: the external cost on its links."""
    external = scheme.mean(0.5 * (external_costs(problem.untolled.state) + problem.usual_external))
    return np.maximum(external, (0.25 if problem.goal.wants_revenue else 0.05) * problem.trip_cost)


def shake(problem: Problem, start: TollTrial, times: int) -> TollTrial:
    """Descend from random changes to a few prices at once, keeping what is better."""
    best, size = start, len(start.scheme)
    rng, model = np.random.default_rng(size), Curvature(start)
    for _ in range(times if size else 0):
        if problem.tired:
            break
        factor = np.exp(rng.normal(0.1, 0.45, size) * (rng.permutation(size) < max(3, size / 4)))
        found = descend(
            problem, problem.evaluate(best.scheme, best.prices * factor, best), 8, model
        )
        if found.beats(best, 1e-7):
            best = descend(problem, found, 25)
    return best


def _scan(problem: Problem, best: TollTrial, price: int, values: Floats) -> TollTrial:
    """Try one price at these values, and descend from the deepest dips."""
    scheme, trials, hasty = best.scheme, [best], problem.hasty
    values = np.unique(np.minimum(values, scheme.cap[price]))
    for value in values:
        prices = np.where(np.arange(len(scheme)) == price, value, best.prices)
        trials.append(problem.evaluate(scheme, prices, trials[-1], rough=hasty))
    costs = np.array([np.inf, *(trial.cost for trial in trials[1:]), np.inf])
    dip = (costs[1:-1] < costs[:-2] - 1e-8 * problem.scale) & (costs[1:-1] <= costs[2:])
    if hasty or problem.tired:  # leave out the dip that the price is in already, and shallow ones
        edges, own = np.r_[-np.inf, values, np.inf], best.prices[price]
        other = (own < edges[:-2]) | (edges[2:] < own)
        dip &= costs[1:-1] < best.cost + other * 0.3 * abs(problem.gain(best))
    for start in sorted((trials[1 + at] for at in np.flatnonzero(dip)), key=lambda t: t.cost)[:3]:
        start = problem.evaluate(scheme, start.prices, start) if hasty else start
        if (found := descend(problem, start, 12)).beats(best, 1e-7):
            best = descend(problem, found)
    return best


def refine(problem: Problem, start: TollTrial) -> TollTrial:
    """Descend, then try each price far from its value, until neither helps."""
    best, scheme = descend(problem, start), start.scheme
    if not 0 < len(scheme) <= _MOST_SCANNED:
        return best
    multiples = np.r_[0.0, np.geomspace(0.04, 12, 32 if len(scheme) <= 2 else 7)]
    typical = typical_prices(problem, scheme)
    if problem.hasty and len(scheme) > 2:  # the strides cover what lies near
        multiples, typical = np.array([0.0, 0.4, 2.0, 5.0]), np.maximum(best.prices, 0.2 * typical)
    for _ in range(5):
        if problem.bumpy:
            best = stride(problem, best, typical)
        before = best
        for price in range(len(scheme)):
            best = _scan(problem, best, price, multiples * typical[price])
        slight = problem.hasty and problem.gain(before) > 0.99 * problem.gain(best)
        if slight or not best.beats(before, 1e-6) or problem.tired:
            break
    if not problem.bumpy or len(scheme) == 1:
        return shake(problem, best, 12)
    for seed in range(2 if problem.hasty else 6):
        if (found := evolve(problem, best, typical, seed)) is not best:
            best = descend(problem, found)
    return best


def from_typical(problem: Problem, scheme: Scheme) -> TollTrial:
    """A short descent from tolls of a likely size."""
    prices = typical_prices(problem, scheme)
    return descend(problem, problem.evaluate(scheme, prices, problem.untolled), 10)


def gradient(problem: Problem, scheme: Scheme) -> TollTrial:
    """Descent from marginal-cost tolls and from no tolls, with the better refined."""
    marginal = scheme.mean(problem.usual_external)
    starts = [marginal, np.zeros(len(scheme))]
    if problem.bumpy:  # a descent goes only a short way, so find the right level first
        levels = [problem.untolled]
        for share in (0.15, 0.3, 0.6, 1.2):
            levels.append(problem.evaluate(scheme, share * marginal, levels[-1], rough=True))
        starts = [cheapest(levels[1:]).prices, *starts[: 2 * (not problem.hasty)]]
    trials: list[TollTrial] = []
    for prices in starts:
        if not trials or not problem.tired:
            trials.append(descend(problem, problem.evaluate(scheme, prices, problem.untolled)))
    return refine(problem, cheapest(trials))
