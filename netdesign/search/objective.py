"""The travel part of every design's objective: social cost, whose fall is the gain in welfare.

It is in time, at the network's toll weight. Each time of day counts by its days a year, over the
most that any has. With responsive trips it is measured from the base year, and can be below zero.
"""

import dataclasses
import math
from collections.abc import Callable

import numpy as np

from netdesign.equilibrium import TIGHT_GAP, Equilibrium, Sensitivity, Sizing, Solver, size
from netdesign.model import Network
from netdesign.model.arrays import Floats


def weighted(state: Equilibrium, quantity: str) -> float:
    """A quantity of an equilibrium, such as "revenue", with its times of day weighed by days."""
    if not len(state.network.times):
        return float(getattr(state, quantity))
    return float(state.network.times.weight @ [getattr(part, quantity) for part in state.by_time])


def travel_cost(state: Equilibrium) -> float:
    return weighted(state, "social_cost")


class Gradients:
    """The derivatives of `travel_cost` at one user equilibrium."""

    def __init__(self, state: Equilibrium) -> None:
        self._times = state.network.times
        self.by_time = [Sensitivity(part) for part in state.by_time]

    def by_toll(self) -> Floats:
        """By each link's toll x the toll weight, with a row a time of day."""
        return self._times.weight[:, None] * [part.cost_gradient() for part in self.by_time]

    def by_capacity(self) -> Floats:
        weight = self._times.weight * (self._times.hours if len(self._times) else 1.0)
        return weight @ np.array([part.capacity_gradient() for part in self.by_time])


def free_flow_bound(network: Network) -> float:
    """No capacity, and no part of the trips, has a `travel_cost` below this. It is 0 or less.

    Only responsive trips can cost less than nothing, and least on empty roads without tolls.
    """
    if not len(rows := network.responsive):
        return 0.0
    time = np.where(network.links.open, network.links.time(np.zeros(len(network.links))), 0.0)
    free = network.with_tolls(0.0).with_links(free_flow_time=time, delay=0, delay_scale=0.0)
    cost, curves = Solver().solve(free.with_elasticity(0.0)).pair_cost[rows], network.demand_curves
    return float(trip_weights(network)[rows] @ np.minimum(curves.social_cost(cost), 0.0))


def least_gap(network: Network, gap: float) -> float:
    """No solve of a search need be tighter. It is 0 unless a large network is asked for less."""
    least = min(gap, size.fitting_gap(network))
    return least if least > TIGHT_GAP else 0.0


def trip_weights(network: Network) -> Floats:
    """By row of the demand, what a trip's time counts in `travel_cost`."""
    demand = network.demand
    return network.weights.time[demand.user_class] * network.times.weight[demand.time_of_day]


def concave_twin(network: Network) -> Network:
    """The network with one value of time for a pce. Drivers choose as before; welfare differs."""
    if network.concave:
        return network
    classes, weights = network.classes, network.weights
    money = ("value_of_time", "toll_factor", "distance_cost")
    columns = {name: getattr(classes, name) * weights.pce / weights.time for name in money}
    return network.replace(classes=dataclasses.replace(classes, **columns))


def solve_optimum(
    solver: Solver,
    network: Network,
    *,
    gap: float,
    halted: Callable[[], bool],
    beckmann: float = 0.0,
    sizing: Sizing | None = None,
) -> Equilibrium:
    """The flows of least `travel_cost`, plus a multiple of the Beckmann function.

    Unless `network.concave`, they are only the best found, and take neither of the last two.
    """
    if not network.concave and not beckmann and not sizing:
        return solver.solve(network, optimum=True, gap=gap, halted=halted)
    return solver.solve_relaxed(network, beckmann=beckmann, sizing=sizing, gap=gap, halted=halted)


def optimum_bound(optimum: Equilibrium) -> float:
    """The travel part of a bound from `solve_optimum`, or minus infinity if it proves none.

    It allows for an unfinished solve.
    """
    if not optimum.network.concave:
        return -math.inf
    return travel_cost(optimum) - weighted(optimum, "excess_cost")


def least_cost(optimum: Equilibrium) -> float:
    """No flows cost less than this, given a system optimum."""
    signed = len(optimum.network.responsive) or not optimum.network.concave
    return optimum_bound(optimum) if signed else max(0.0, optimum_bound(optimum))
