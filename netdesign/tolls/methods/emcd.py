"""EMCD: scale each toll by the exponential of its link's excess external cost.

A heuristic with no guarantee. Harks, Kleinert, Klimm and Möhring (2015), Algorithm 5, whose divisor
is misprinted: it is max(1, alpha), with alpha the largest external cost on a tolled link.
"""

import numpy as np

from netdesign.tolls.methods.mct import COOLING, threshold
from netdesign.tolls.problem import Problem
from netdesign.tolls.scheme import Scheme
from netdesign.tolls.trial import TollTrial


def emcd(problem: Problem, scheme: Scheme) -> TollTrial:
    optimal, least = problem.optimal_external[0, scheme.links], threshold(problem)
    trial, cooling = problem.evaluate(scheme, np.maximum(least, optimal), problem.untolled), 1.0
    while True:
        external = problem.network.links.external_cost(trial.state.flow)[scheme.links]
        factor = np.exp(cooling * (external - optimal) / external.max(initial=1.0))
        before, trial = trial, problem.evaluate(scheme, trial.prices * factor, trial)
        cooling *= COOLING
        if np.abs(trial.prices - before.prices).max(initial=0.0) < least:
            return trial
