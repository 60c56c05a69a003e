from functools import partial

import numpy as np
import pytest

from netdesign import design_capacity, design_tolls, plan_sequence, read_network
from netdesign.equilibrium.watcher import Watcher
from tests.full_model import full_network
from tests.networks import parallel, random_network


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


def watched(solve, network, **options):
    """The result, and what was on show before its last step."""
    seen = []
    watcher = Watcher(lambda step: step.stage != "Done" and seen.append(watcher.best()))
    return solve(network, progress=watcher, **options), [state for state in seen if state]


def test_a_watcher_sees_first_best_tolls_by_time_of_day():
    network = full_network(0, nodes=5, extra=3, pairs=3, equal_values=True)
    result, seen = watched(design_tolls, network, first_best="min-booths", by_time=True)
    tolled = [state for state in seen if state.network.tolls.any()]
    assert tolled
    for state in tolled:
        assert state.pce_flow == pytest.approx(result.equilibrium.pce_flow, rel=1e-3, abs=1e-3)


def test_a_watcher_ends_on_the_tolls_that_were_only_evaluated():
    watcher = Watcher(lambda step: None)
    result = design_tolls(read_network("nine-node"), tolls={"6": 8}, progress=watcher)
    assert watcher.best() is result.equilibrium


@pytest.mark.parametrize("options", [{"hard_capacities": True}, {"order": ["2"]}])
def test_a_watcher_sees_the_last_period_of_any_plan(options):
    network = parallel(10, free_flow_time=[5, 1], capacity=[10, 4], potential=[False, True])
    result, seen = watched(plan_sequence, network, periods=2, **options)
    assert seen[-1].network.links.open.all()
    assert np.allclose(seen[-1].flow, result.equilibrium.flow) and seen[-1].flow[1] > 0
