"""Load the compiled kernels before they are needed, compiling them if the cache lacks them."""

from functools import cache

import scipy.linalg  # noqa: F401 (SciPy has a BLAS of its own, which must be loaded to be limited)
from threadpoolctl import threadpool_limits

from netdesign.equilibrium.assignment import assign
from netdesign.equilibrium.sensitivity import Sensitivity
from netdesign.model.build import build_network


@cache
def warm_up() -> None:
    """For the dashboard and the commands: run every equilibrium kernel on a tiny network.

    Linear algebra is also held to one thread. Our matrices are small, and its idle threads spin,
    which takes the cores from the route search and from other visitors.
    """
    threadpool_limits(1, user_api="blas")
    network = build_network([(1, 2), (1, 2)], {(1, 2): 1}, delay_scale=[1, 2])
    network = network.replace(demand=network.demand.replace(base_cost=1.0, elasticity=-1.0))
    state = assign(network, start=assign(network).equilibrium).equilibrium
    Sensitivity(state).cost_gradient()
