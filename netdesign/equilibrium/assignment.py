"""Traffic assignment: the public entry to the equilibrium solver."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from netdesign.equilibrium.result import Result
from netdesign.equilibrium.size import fitting_gap
from netdesign.equilibrium.solver import TIGHT_GAP, Solver
from netdesign.equilibrium.state import Equilibrium
from netdesign.equilibrium.watcher import Watcher
from netdesign.model import Network
from netdesign.model.checks import check_network, check_number
from netdesign.model.run import Progress, Run, Status


def assign(
    network: Network,
    *,
    optimum: bool = False,
    gap: float = TIGHT_GAP,
    start: Equilibrium | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Find the user equilibrium, or with `optimum` the flows of least total cost.

    The objective is the Beckmann function, or total cost for the optimum. `start` may be the
    equilibrium of a similar network, whose routes then speed up the solve.
    """
    check_network(network)
    check_number("The gap", gap, positive=True)
    run = Run(time_limit, progress)
    method = "optimum" if optimum else "equilibrium"

    def watch(relative_gap: float, flows: Callable[[], Equilibrium]) -> None:
        if isinstance(progress, Watcher) and not len(network.times):
            progress.best = cache(flows)
        run.report(f"Finding the {method}", relative_gap=relative_gap)

    state = Solver(start).solve(network, optimum=optimum, gap=gap, halted=run.halted, watch=watch)
    status, notes = run.status, []
    if state.relative_gap <= gap:
        status = Status.CONVERGED
    elif status is Status.CONVERGED:
        status = Status.STALLED
        notes.append(f"The relative gap stopped falling at {state.relative_gap:.1e}.")
    value, proved = state.beckmann, network.concave or not optimum
    if optimum:
        value = state.social_cost + proved * network.toll_weight * state.revenue
    if not proved:
        notes.append("Values of time differ, so this optimum is the best found and not proved.")
    floor = -math.inf if len(network.responsive) else 0.0
    return Result(
        status=status,
        method=method,
        baseline=None,
        equilibrium=state,
        objective=value,
        lower_bound=max(floor, value - state.excess_cost) if proved else None,  # by convexity
        history=tuple(run.history),
        seconds=run.seconds,
        notes=tuple(notes),
    )


def with_base_costs(network: Network, *, halted: Callable[[], bool] | None = None) -> Network:
    """The network with each missing base cost taken from its equilibrium with fixed trips.

    Call it on the network as read, and never after an edit: that would cancel the response.
    """
    demand = network.demand
    if not (np.isnan(demand.base_cost) & demand.routed).any():
        return network
    gap = 0.01 * fitting_gap(network)
    cost = Solver().solve(network.with_elasticity(0.0), gap=gap, halted=halted).pair_cost
    return network.replace(demand=demand.with_base_costs(cost))
