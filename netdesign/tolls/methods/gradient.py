"""Improve any tolls by L-BFGS-B on the equilibrium's sensitivity. Never returns worse than given.

Social cost is not convex in the tolls, and is flat wherever a toll is too small or too large to
move anyone. `refine` therefore also tries each price at values far from its own.
"""

from contextlib import suppress

import numpy as np
from scipy.optimize import Bounds, minimize

from netdesign.model.arrays import Floats
from netdesign.tolls.curvature import Curvature
from netdesign.tolls.problem import Problem, Scheme, TollTrial, cheapest

_MOST_SCANNED = 40  # prices, above which one price matters too little to be worth a scan


class _Spent(Exception):
    """The descent has used its evaluations."""


def descend(
    problem: Problem, start: TollTrial, evaluations: int = 200, model: Curvature | None = None
) -> TollTrial:
    """A local descent. `model`, from any nearby trial, scales the first step as Newton's."""
    scheme = start.scheme
    if not len(scheme):
        return start
    second = (model or Curvature(start)).of_prices(scheme)
    if not (second > 0).any():
        second = np.full(len(scheme), max(start.cost, 1e-12) / problem.trip_cost**2)
    typical = np.median(second[second > 0])
    scale = np.sqrt(np.clip(np.where(second > 0, second, typical), typical / 400, typical * 400))
    best, latest, left = start, start, evaluations

    def cost_and_gradient(scaled: Floats) -> tuple[float, Floats]:
        nonlocal best, latest, left
        if (abs(scaled / scale - latest.prices) > 1e-14 * latest.prices).any():
            if (left := left - 1) < 0:
                raise _Spent
            latest = problem.evaluate(scheme, scaled / scale, best)
            best = cheapest([best, latest])
        return latest.cost, scheme.total(latest.link_gradient) / scale

    # With finite bounds L-BFGS-B takes its first step whole, which this scaling makes a good one.
    highest = np.minimum(scheme.cap, np.maximum(1e4 * problem.trip_cost, start.prices))
    bounds, options = Bounds(0.0, highest * scale), {"ftol": 1e-10, "gtol": 0, "maxls": 10}
    with suppress(_Spent):
        minimize(cost_and_gradient, start.prices * scale, jac=True, bounds=bounds, options=options)
    return best


def typical_prices(problem: Problem, scheme: Scheme) -> Floats:
    """For each price, a toll large enough to move drivers: the external cost on its links."""
    untolled = problem.network.links.external_cost(problem.untolled.state.flow)
    external = scheme.mean(0.5 * (untolled + problem.optimal_external))
    return np.maximum(external, 0.05 * problem.trip_cost)


def shake(problem: Problem, start: TollTrial, times: int) -> TollTrial:
    """Descend from random changes to a few prices at once, keeping what is better."""
    best, size = start, len(start.scheme)
    rng, model = np.random.default_rng(size), Curvature(start)
    for _ in range(times if size else 0):
        factor = np.exp(rng.normal(0.1, 0.45, size) * (rng.permutation(size) < max(3, size / 4)))
        found = descend(
            problem, problem.evaluate(best.scheme, best.prices * factor, best), 8, model
        )
        if found.beats(best, 1e-7):
            best = descend(problem, found, 25)
    return best


def refine(problem: Problem, start: TollTrial) -> TollTrial:
    """Descend, then try each price far from its value, until neither helps."""
    best, scheme = descend(problem, start), start.scheme
    if not 0 < len(scheme) <= _MOST_SCANNED:
        return best
    multiples = np.r_[0.0, np.geomspace(0.04, 12, 32 if len(scheme) <= 2 else 7)]
    typical = typical_prices(problem, scheme)
    for _ in range(5):
        before = best
        for price in range(len(scheme)):
            trials = [best]
            for value in np.unique(np.minimum(multiples * typical[price], scheme.cap[price])):
                prices = np.where(np.arange(len(scheme)) == price, value, best.prices)
                trials.append(problem.evaluate(scheme, prices, trials[-1]))
            costs = np.array([np.inf, *(trial.cost for trial in trials[1:]), np.inf])
            dips = np.flatnonzero(
                (costs[1:-1] < costs[:-2] * (1 - 1e-8)) & (costs[1:-1] <= costs[2:])
            )
            for dip in sorted((trials[1 + index] for index in dips), key=lambda t: t.cost)[:3]:
                if (found := descend(problem, dip, 12)).beats(best, 1e-7):
                    best = descend(problem, found)
        if not best.beats(before, 1e-6):
            break
    return shake(problem, best, 12)


def gradient(problem: Problem, scheme: Scheme) -> TollTrial:
    """Descent from no tolls and from marginal-cost tolls, with the better refined."""
    starts = (np.zeros(len(scheme)), scheme.mean(problem.optimal_external))
    trials = [descend(problem, problem.evaluate(scheme, s, problem.untolled)) for s in starts]
    return refine(problem, cheapest(trials))
