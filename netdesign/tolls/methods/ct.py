"""CT: raise by a fixed step the toll of the link with the highest external cost, while it has more
flow than in the optimum.

A heuristic with no guarantee. Harks, Kleinert, Klimm and Möhring (2015), Algorithm 6.
"""

import numpy as np

from netdesign.tolls.problem import Problem
from netdesign.tolls.scheme import Scheme
from netdesign.tolls.trial import TollTrial

_PUBLISHED_STEP = 0.1


def ct(problem: Problem, scheme: Scheme) -> TollTrial:
    links = scheme.links
    # The published step suits its own networks; keep it in proportion whatever the unit of time.
    step = float(np.clip(_PUBLISHED_STEP, problem.trip_cost / 2000, problem.trip_cost / 50))
    enough = problem.optimum.flow[links] + 1e-7 * problem.optimum.flow.max()
    trial = problem.evaluate(scheme, np.zeros(len(links)), problem.untolled)
    remaining = np.ones(len(links), dtype=bool)
    while remaining.any():
        external = problem.network.links.external_cost(trial.state.flow)[links]
        worst = int(np.argmax(np.where(remaining, external, -1.0)))
        if (
            trial.state.flow[links[worst]] > enough[worst]
            and trial.prices[worst] < scheme.cap[worst]
        ):
            trial = problem.evaluate(scheme, trial.prices + step * (links == links[worst]), trial)
        else:
            remaining[worst] = False
    return trial
