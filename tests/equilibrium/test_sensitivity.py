import numpy as np
import pytest

from netdesign.equilibrium import Sensitivity, Solver
from netdesign.model import Delay
from tests.networks import random_network


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("column", ["toll", "capacity"])
def test_gradients_match_finite_differences(seed, column):
    network = random_network(seed, pairs=25, families=tuple(Delay), powers=(0.5, 1, 4))
    rng = np.random.default_rng(seed)
    size = len(network.links)
    network = network.with_links(toll=rng.uniform(0.1, 1, size)).replace(distance_weight=0.2)
    solver, direction, step = Solver(), rng.normal(size=size), 1e-5
    sensitivity = Sensitivity(solver.solve(network, gap=1e-14))
    gradient = sensitivity.cost_gradient() if column == "toll" else sensitivity.capacity_gradient()

    def cost(shift):
        values = getattr(network.links, column) + shift * direction
        return solver.solve(network.with_links(**{column: values}), gap=1e-14).social_cost

    assert gradient @ direction == pytest.approx((cost(step) - cost(-step)) / (2 * step), rel=1e-3)


def test_swaps_conserve_flow_and_join_routes_of_equal_cost():
    state = Solver().solve(random_network(1, pairs=30), gap=1e-13)
    swaps, links = Sensitivity(state).swap_matrix().toarray(), state.network.links
    balance = np.zeros((len(state.network.nodes), swaps.shape[1]))
    np.add.at(balance, links.head, swaps)
    np.add.at(balance, links.tail, -swaps)
    assert swaps.shape[1] > 3 and not balance.any()
    assert state.time @ swaps == pytest.approx(0, abs=1e-7)
