"""Building a network from scratch, at a price for each unit of capacity.

Without the equilibrium condition every link is best run at one ratio of flow to capacity, so each
trip has a fixed cost on it and the relaxation is a shortest-route problem. Its cost is a lower
bound. Two corrections make a design for selfish drivers from it. Links that the relaxation does not
use are closed, constant ones too, since the guarantees need that.

Gairing, Harks and Klimm (2014), "Complexity and approximation of the continuous network design
problem", Propositions 2.2 and 3.1 and section 4.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign.capacity.bounds.guarantees import DelayClass
from netdesign.capacity.flow_ratios import paying_ratio, ratio_at_time
from netdesign.capacity.methods.descent import descend
from netdesign.capacity.problem import Problem
from netdesign.capacity.search import CapacitySearch
from netdesign.equilibrium import Solver
from netdesign.model import Demand, Links, Network
from netdesign.model.arrays import Floats


class _Relaxed(NamedTuple):
    flow: Floats  # on the candidates
    capacity: Floats
    routing: float
    investment: float


def equilibrium_capacity(links: Links, flow: Floats, capacity: Floats) -> Floats:
    """The lower capacity at which each link's time equals its marginal cost at `capacity`."""
    ratio = np.divide(flow, capacity, out=np.ones(len(flow)), where=flow > 0)
    curve = links.curve(ratio)
    wanted = ratio_at_time(links, curve.time + ratio * curve.slope)
    return flow / np.maximum(wanted, ratio)


def uniform_scale(delays: DelayClass, routing: float, investment: float) -> float:
    """ScaleUniformly's factor, from the two parts of the relaxed cost."""
    if investment == 0:
        return 1.0
    return delays.anarchy + math.sqrt(delays.anarchy * routing / investment)


def solve_bring_to_equilibrium(search: CapacitySearch) -> None:
    """Shrink each link until the relaxed flows are an equilibrium."""
    _bring(search, _relax(search))
    _promise(search, _delays(search).either_factor)


def solve_scale_uniformly(search: CapacitySearch) -> None:
    """Scale all relaxed capacities by one factor."""
    _scale(search, _relax(search))
    _promise(search, _delays(search).either_factor)


def solve_best_of_two(search: CapacitySearch) -> None:
    """Evaluate both corrections and keep the better."""
    relaxed = _relax(search)
    _bring(search, relaxed)
    _scale(search, relaxed)
    _promise(search, _delays(search).best_factor)


def solve_shortcut(search: CapacitySearch) -> None:
    """Run only the correction whose guarantee is better at this routing share."""
    relaxed, delays = _relax(search), _delays(search)
    if relaxed.routing <= delays.switch_share * (relaxed.routing + relaxed.investment):
        _scale(search, relaxed)
    else:
        _bring(search, relaxed)
    _promise(search, delays.best_factor)


def solve_refined(search: CapacitySearch) -> None:
    """The better of the two, then descent on the capacities of the links that it builds."""
    solve_best_of_two(search)
    search.begin("Improving the design")
    if len(search.best):
        descend(search, search.best)


def solve_single_sink(search: CapacitySearch) -> None:
    """One tree leaves every trip one route, so the relaxation itself is an equilibrium."""
    search.evaluate(_relax(search).capacity, finish=True)
    search.guarantee = 1.0


def single_sink_obstacle(problem: Problem) -> str | None:
    network, demand = problem.network, problem.network.demand
    origins, destinations = (
        np.unique(z[demand.routed]) for z in (demand.origin, demand.destination)
    )
    if min(len(origins), len(destinations)) > 1:
        return "the trips have several origins and several destinations"
    if (np.diff(network.zones.start)[np.concatenate([origins, destinations])] > 1).any():
        return "a zone has several nodes, so a tree can leave a trip several routes"
    return None


def _relax(search: CapacitySearch) -> _Relaxed:
    """Prove the relaxation's bound, and close the links that it leaves unused."""
    search.begin("Solving the relaxation")
    problem = search.problem
    network, price = problem.network, problem.money_weight * problem.price
    ratio = paying_ratio(problem.links, price)
    routing = network.links.curve(problem.spread(ratio)).time + network.distance_cost
    flow = _shortest_route_flow(search, routing + problem.spread(price / ratio))
    capacity = flow[problem.candidates] / ratio
    relaxed = _Relaxed(
        flow[problem.candidates], capacity, float(flow @ routing), float(price @ capacity)
    )
    search.prove(relaxed.routing + relaxed.investment)
    unused = (flow == 0) & network.links.constant & problem.usable
    search.problem = replace(
        problem, network=network.with_links(closed=network.links.closed | unused)
    )
    return relaxed


def _shortest_route_flow(search: CapacitySearch, cost: Floats) -> Floats:
    """All trips on shortest routes: those of one tree, if they share an origin or a destination."""
    constant = {"delay": 0, "delay_scale": 0.0, "toll": 0.0, "length": 0.0}
    network = search.problem.network.with_links(free_flow_time=cost, **constant)
    demand = network.demand
    if len(np.unique(demand.destination[demand.routed])) == 1:
        return Solver().solve(_reversed(network)).flow
    state = Solver().solve(network)
    search.start_from(state)
    return state.flow


def _reversed(network: Network) -> Network:
    links, demand = network.links, network.demand
    trips = Demand.build(demand.destination, demand.origin, demand.volume)
    return network.with_links(tail=links.head, head=links.tail).replace(demand=trips)


def _bring(search: CapacitySearch, relaxed: _Relaxed) -> None:
    search.begin("Bringing the relaxation to equilibrium")
    capacity = equilibrium_capacity(search.problem.links, relaxed.flow, relaxed.capacity)
    search.evaluate(capacity, finish=search.state is None)


def _scale(search: CapacitySearch, relaxed: _Relaxed) -> None:
    search.begin("Scaling the relaxation")
    scale = uniform_scale(_delays(search), relaxed.routing, relaxed.investment)
    search.evaluate(scale * relaxed.capacity, finish=search.state is None)


def _delays(search: CapacitySearch) -> DelayClass:
    return DelayClass.of_links(search.problem.links)


def _promise(search: CapacitySearch, factor: float) -> None:
    if search.problem.tolled:
        search.notes.append(
            "With tolls, the method has no worst-case guarantee. The lower bound is still valid."
        )
    else:
        search.guarantee = factor
