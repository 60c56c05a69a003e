from functools import partial

import pytest

from netdesign import design_capacity, design_tolls, plan_sequence
from netdesign.equilibrium.watcher import Watcher
from tests.networks import random_network


@pytest.mark.parametrize(
    "solve",
    [
        partial(design_tolls, count=2),
        partial(design_capacity, unit_cost=0.5, max_increase=1, tolerance=0.2),
        partial(plan_sequence, congested=True, periods=3),
    ],
)
def test_a_watcher_sees_each_best_design_as_it_is_found(solve):
    network = random_network(1)
    added = [5.0] * 4 + [0.0] * (len(network.links) - 4)
    seen = []
    watcher = Watcher(lambda step: seen.append(watcher.best()))
    assert watcher.best() is None
    result = solve(network.with_links(project_capacity=added), progress=watcher)
    costs = [state.social_cost for state in seen if state]
    assert costs[0] == pytest.approx(result.baseline.social_cost, rel=1e-3)
    assert costs[-1] == pytest.approx(result.equilibrium.social_cost, rel=1e-3)
    assert costs[-1] < costs[0] and watcher.best() is seen[-1]
