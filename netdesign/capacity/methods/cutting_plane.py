"""The published cutting-plane method. It finds good designs; its lower figure is no bound.

A linear program holds tangents of each link's cost and Beckmann term. After each solve, the
equilibrium at the program's design gives an upper bound and a value-function cut: no flow may have
a higher Beckmann value than that equilibrium's flows have. The paper replaces the right-hand side
by its tangent in capacity. That side is convex, so the tangent lies below it and the cut removes
true equilibria. The program's value is therefore only an estimate, and the cuts can contradict
each other.

Levin and Rey, "A cutting-plane algorithm for the continuous network design problem based on value
function cuts and outer approximation", Algorithm 1.
"""

import math
from collections.abc import Iterator

import numpy as np

from netdesign.capacity.methods.cutting_plane_program import Contradiction, Master, Plane
from netdesign.capacity.problem import Problem
from netdesign.capacity.search import CapacitySearch
from netdesign.model.arrays import Floats
from netdesign.search.highs import Unsolved

_MOST_LINKS, _MOST_PAIRS = 5_000, 10_000
_START_ROUNDS = 15
_FAULTY = "The published cuts remove true equilibria, and here they ended the run early: {}."


def obstacle(problem: Problem) -> str | None:
    network = problem.network
    if network.beyond_simple:
        return network.beyond_simple
    if len(network.links) > _MOST_LINKS or network.demand.routed.sum() > _MOST_PAIRS:
        return f"its linear program takes at most {_MOST_LINKS:,} links and {_MOST_PAIRS:,} pairs"
    if (problem.base == 0).any():
        return "a candidate has no capacity yet, and its cost has no tangent there"
    if network.links.has_pole[problem.usable].any():
        return "a queueing delay has no tangent beyond its capacity"
    return None


def solve_cutting_plane(search: CapacitySearch) -> None:
    """Run until the estimate is within the tolerance of the best design."""
    search.begin("Cutting planes")
    try:
        for estimate, _, _ in _rounds(search):
            search.estimate = estimate
            search.begin(f"Cutting planes, estimate {estimate:,.6g}")
    except Contradiction as cause:
        search.stall(_FAULTY.format(cause))
        return
    if (search.estimate or 0.0) > search.objective * (1.0 + 1e-7):
        search.stall(_FAULTY.format("the estimate passed the best design"))
    elif (search.estimate or 0.0) < search.objective * (1.0 - search.tolerance):
        search.stall("The linear program repeats its answer, so the estimate can rise no further.")


def design(search: CapacitySearch) -> Floats:
    """The best design of the method's first rounds, as a start for descent."""
    best, added = math.inf, search.best
    try:
        for _, (_, objective, trial) in zip(range(_START_ROUNDS), _rounds(search), strict=False):
            best, added = (objective, trial) if objective < best else (best, added)
    except Unsolved:
        pass
    return added


def _rounds(search: CapacitySearch) -> Iterator[tuple[float, float, Floats]]:
    """Each round's estimate, and the objective of its design, with the design."""
    problem, master = search.problem, Master(search, search.useful_limit)
    objectives: dict[bytes, float] = {}
    last = b""
    while True:
        point = master.solve()
        # Any design is optimal in the first program, which has no cuts. A tangent errs least over
        # the allowed range if it is taken in the middle.
        middle = 0.5 * np.minimum(problem.limit, problem.base)
        added = problem.affordable(point.added if objectives else middle)
        if (key := added.tobytes()) not in objectives:
            state = search.evaluate(added)
            assert state is not None  # every link has capacity, and none has a pole
            objectives[key] = problem.objective(added, state)
            master.add_value_cut(*value_cut(problem, state.flow, added))
        yield point.value, objectives[key], added
        repeated = last == (last := key + point.flow.tobytes())
        if repeated or point.value >= min(objectives.values()) * (1.0 - search.tolerance):
            return
        master.add_planes(*tangents(problem, point.flow, added))


def value_cut(problem: Problem, flow: Floats, added: Floats) -> tuple[float, Floats]:
    """The right-hand side of the paper's cut (15): a constant, and a slope by added capacity."""
    plane = tangents(problem, flow, added)[1]
    return float((plane.constant + plane.by_flow * flow).sum()), plane.by_capacity


def tangents(problem: Problem, flow: Floats, added: Floats) -> tuple[Plane, Plane]:
    """The tangents of each link's part of the objective, and of its Beckmann term."""
    network = problem.built(added)
    links, capacity = network.links, network.links.capacity
    ratio, time, external = links.ratio(flow), links.time(flow), links.external_cost(flow)
    integral, widened = links.integral(flow), problem.spread(added)
    is_candidate = problem.spread(np.ones(len(added)))
    weight = problem.money_weight if problem.budget is None else 0.0

    def plane(value: Floats, by_flow: Floats, by_capacity: Floats) -> Plane:
        return Plane(
            value - by_flow * flow - by_capacity * widened, by_flow, by_capacity * is_candidate
        )

    cost = plane(
        flow * (time + network.distance_cost) + weight * problem.spread(problem.spending(added)),
        time + external + network.distance_cost,
        weight * problem.spread(problem.marginal_price(added)) - ratio * external,
    )
    by_capacity = (integral - flow * time) / np.where(capacity > 0, capacity, 1.0)
    beckmann = plane(integral + flow * network.fixed_cost, time + network.fixed_cost, by_capacity)
    return cost, beckmann
