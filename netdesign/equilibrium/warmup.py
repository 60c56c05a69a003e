"""Load the compiled kernels before they are needed, compiling them if the cache lacks them."""

from functools import cache

from netdesign.equilibrium.assignment import assign
from netdesign.equilibrium.sensitivity import Sensitivity
from netdesign.model.build import build_network


@cache
def warm_up() -> None:
    """Run every equilibrium kernel on a tiny network."""
    network = build_network([(1, 2), (1, 2)], {(1, 2): 1}, delay_scale=[1, 2])
    state = assign(network, start=assign(network).equilibrium).equilibrium
    Sensitivity(state).cost_gradient()
