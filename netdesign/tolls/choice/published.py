"""The published rules that choose toll links, from the untolled equilibrium and the optimum.

Harks, Kleinert, Klimm and Möhring (2015), Algorithm 7, stopped at exactly the number asked for.
"""

import numpy as np

from netdesign.model.arrays import Floats, Ints
from netdesign.tolls.problem import Problem

PUBLISHED_RULES = ("mct", "dmct", "dft")


def scores(problem: Problem, flow: Floats, rule: str) -> Floats:
    """MCT ranks by external cost, DMCT by its excess over the optimum's, DFT by excess flow."""
    if rule == "dft":
        return flow - problem.optimum.flow
    external = problem.network.links.external_cost(flow)
    return external if rule == "mct" else external - problem.optimal_external


def rank_links(problem: Problem, rule: str, flow: Floats | None = None) -> Ints:
    """The tollable links, best first. Those with more flow than in the optimum lead."""
    flow = problem.untolled.state.flow if flow is None else flow
    links = problem.question.scheme.links
    overused = flow > problem.optimum.flow + 1e-7 * flow.max()
    return links[np.lexsort((-scores(problem, flow, rule)[links], ~overused[links]))]
