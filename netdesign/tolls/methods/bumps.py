"""Two searches for a goal with small dips and sharp creases, where L-BFGS-B soon comes to rest.

Classes make both. Once a toll tips a class from one route to another, a class with another value of
time takes its place, and the goal changes fast over a very small range of prices.
"""

import numpy as np

from netdesign.model.arrays import Floats
from netdesign.tolls.curvature import Curvature
from netdesign.tolls.problem import Problem
from netdesign.tolls.trial import TollTrial, cheapest

_STRIDES = (0.04, 0.01, 0.0025)  # by the share of the gain that the model says one would lose
_SPREAD = 0.2  # of each price, at first
_GENERATIONS = 20


def stride(problem: Problem, start: TollTrial, typical: Floats) -> TollTrial:
    """Step over small dips: try long steps along the model's axes, then shorter ones."""
    scheme, best = start.scheme, start
    unit = np.maximum(start.prices, 0.25 * typical)
    bends, axes = np.linalg.eigh(Curvature(start).hessian(scheme) * np.outer(unit, unit))

    def walk(step: Floats) -> bool:
        nonlocal best
        before = best
        while not np.array_equal(np.clip(best.prices + step, 0.0, scheme.cap), best.prices):
            trial = problem.evaluate(scheme, best.prices + step, best, rough=True)
            if not trial.beats(best, 1e-5):
                break
            best = trial
        return best is not before

    for share in _STRIDES:
        loss = share * max(problem.gain(start), 1e-4 * problem.scale)
        lengths = np.sqrt(np.minimum(2 * loss / np.maximum(bends, 1e-9 * loss + 1e-300), 4 * share))
        for step in (unit[:, None] * axes * lengths).T:
            _ = walk(step) or walk(-step)
        if best is not start:
            best = problem.evaluate(scheme, best.prices, best)
    return cheapest([start, best])


def evolve(problem: Problem, start: TollTrial, typical: Floats, seed: int) -> TollTrial:
    """An evolution strategy: a cloud of prices moves to its better half, and so sees the trend."""
    scheme, best, centre = start.scheme, start, start.prices
    rng, half = np.random.default_rng(seed), len(scheme) + 1
    weights = np.log(half + 0.5) - np.log(np.arange(1, half + 1))
    weights /= weights.sum()
    cloud = np.diag((_SPREAD * np.maximum(centre, 0.1 * typical)) ** 2)
    for _ in range(_GENERATIONS):
        if problem.tired:
            break
        steps = rng.normal(size=(half, len(scheme))) @ np.linalg.cholesky(cloud).T
        trials = [problem.evaluate(scheme, centre + s, best, rough=True) for s in (*steps, *-steps)]
        trials.sort(key=lambda trial: trial.cost)
        if trials[0].beats(best):
            best = cheapest([best, problem.evaluate(scheme, trials[0].prices, trials[0])])
        moves = np.array([trial.prices for trial in trials[:half]]) - centre
        centre, cloud = centre + weights @ moves, 0.6 * cloud + 0.3 * (moves.T * weights) @ moves
    return best
