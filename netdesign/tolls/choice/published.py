"""The published rules that choose toll links, from the untolled equilibrium and the optimum.

Harks, Kleinert, Klimm and Möhring (2015), Algorithm 7, stopped at exactly the number asked for.
"""

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.model.arrays import Floats, Ints
from netdesign.tolls.problem import Problem, external_costs

PUBLISHED_RULES = ("mct", "dmct", "dft")


def scores(problem: Problem, state: Equilibrium, rule: str) -> Floats:
    """MCT ranks by external cost, DMCT by its excess over the optimum's, DFT by excess flow."""
    if rule == "dft":
        return state.pce_flow - problem.optimum.pce_flow
    external = external_costs(state) - (0.0 if rule == "mct" else problem.optimal_external)
    return problem.network.times.weight @ external


def rank_links(problem: Problem, rule: str, state: Equilibrium | None = None) -> Ints:
    """The tollable links, best first. Those with more flow than in the optimum lead."""
    state, links = state or problem.untolled.state, problem.question.scheme.links
    overused = state.pce_flow > problem.optimum.pce_flow + 1e-7 * state.pce_flow.max()
    return links[np.lexsort((-scores(problem, state, rule)[links], ~overused[links]))]
