"""The travel part of every design's objective: today, the social cost.

Designs minimise it and compare it by shares, so it must not be negative.
"""

from collections.abc import Callable

from netdesign.equilibrium import Equilibrium, Sensitivity, Sizing, Solver
from netdesign.model import Network
from netdesign.model.arrays import Floats


def travel_cost(state: Equilibrium) -> float:
    return state.social_cost


def toll_gradient(sensitivity: Sensitivity) -> Floats:
    """The derivative of `travel_cost` by a toll on each link, in time units."""
    return sensitivity.cost_gradient()


def capacity_gradient(sensitivity: Sensitivity) -> Floats:
    """The derivative of `travel_cost` by each link's capacity."""
    return sensitivity.capacity_gradient()


def solve_optimum(
    solver: Solver,
    network: Network,
    *,
    gap: float,
    halted: Callable[[], bool],
    beckmann: float = 0.0,
    sizing: Sizing | None = None,
) -> Equilibrium:
    """The flows of least `travel_cost`, plus a multiple of the Beckmann function."""
    return solver.solve_weighted(
        network,
        time_weight=1.0 + beckmann,
        external_weight=1.0,
        fixed=network.distance_cost + beckmann * network.fixed_cost,
        sizing=sizing,
        gap=gap,
        halted=halted,
    )


def optimum_bound(optimum: Equilibrium) -> float:
    """The travel part of a bound from `solve_optimum`. It allows for an unfinished solve."""
    return travel_cost(optimum) - optimum.excess_cost


def least_cost(optimum: Equilibrium) -> float:
    """No flows cost less than this, given a system optimum."""
    return max(0.0, optimum_bound(optimum))
