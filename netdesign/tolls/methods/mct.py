"""MCT: marginal cost tolls, raised where flow exceeds the optimum and lowered where it falls short.

A heuristic with no guarantee. Harks, Kleinert, Klimm and Möhring (2015), Algorithm 4. The printed
text breaks off; it ends here as their Algorithm 5 does, and the toll before the first step is 0.
"""

import numpy as np

from netdesign.tolls.problem import Problem
from netdesign.tolls.scheme import Scheme
from netdesign.tolls.trial import TollTrial

COOLING = 0.9


def threshold(problem: Problem) -> float:
    """The change in a toll below which MCT and EMCD end: 0.001, or less where times are small."""
    return 1e-3 * min(1.0, problem.trip_cost)


def mct(problem: Problem, scheme: Scheme) -> TollTrial:
    links, optimal = scheme.links, problem.optimum.flow[scheme.links]
    noise = 1e-7 * problem.optimum.flow.max()
    trial = problem.evaluate(scheme, problem.optimal_external[0, links], problem.untolled)
    change, cooling = trial.prices, 1.0
    while True:
        excess = trial.state.flow[links] - optimal
        external = problem.network.links.external_cost(trial.state.flow)[links]
        step = np.select([excess > noise, excess < -noise], [cooling * external, -np.abs(change)])
        before, trial = trial, problem.evaluate(scheme, trial.prices + step, trial)
        change, cooling = trial.prices - before.prices, cooling * COOLING
        if np.abs(change).max(initial=0.0) < threshold(problem):
            return trial
