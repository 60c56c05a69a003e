from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

from netdesign import InputError, Status, assign, design_tolls, read_network
from tests.networks import braess, random_network


def least_revenue(network, optimum, allowed):
    """Hearn and Ramana's own programme, with a potential for each origin and node."""
    links, demand, node = network.links, network.demand, network.zones.nodes
    size, nodes, zones = len(links), len(network.nodes), len(network.zones)
    rows = np.zeros((zones * size + 1, size + zones * nodes))
    for zone in range(zones):
        block, first = zone * size + np.arange(size), size + zone * nodes
        rows[block, np.arange(size)] = -1
        rows[block, first + links.head] += 1
        rows[block, first + links.tail] -= 1
    rows[-1, :size] = optimum.flow
    np.add.at(rows[-1], size + demand.origin * nodes + node[demand.destination], -demand.volume)
    np.add.at(rows[-1], size + demand.origin * nodes + node[demand.origin], demand.volume)
    limits = np.append(np.tile(optimum.time, zones), -optimum.total_time * (1 - 1e-10))
    bounds = [(0, None if link in allowed else 0) for link in range(size)]
    cost = np.append(optimum.flow, np.zeros(zones * nodes))
    return linprog(cost, rows, limits, bounds=bounds + [(None, None)] * zones * nodes).fun


def test_the_nine_node_values():
    network = read_network("nine-node")
    kinds = ("marginal", "min-revenue", "min-booths")
    marginal, cheap, few = (design_tolls(network, first_best=kind) for kind in kinds)
    assert marginal.baseline.total_time == pytest.approx(2455.87, abs=0.005)
    for result in (marginal, cheap, few):
        assert result.objective == pytest.approx(2253.918, abs=0.0005)
    assert marginal.revenue == pytest.approx(1493.53, abs=0.005)
    assert cheap.revenue == pytest.approx(887.57, abs=0.005) == cheap.least_revenue
    assert np.count_nonzero(few.tolls) == few.least_booths == 5


@pytest.mark.parametrize("seed", range(6))
def test_least_revenue_matches_the_full_programme(seed):
    network = random_network(seed, pairs=20)
    result = design_tolls(network, first_best="min-revenue")
    assert result.objective == pytest.approx(result.optimum.total_time, rel=1e-8)
    expected = least_revenue(network, result.optimum, range(len(network.links)))
    assert result.revenue == pytest.approx(expected, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_no_smaller_set_of_booths_reaches_the_optimum(seed):
    network = random_network(seed, nodes=4, extra=3, pairs=5)
    result = design_tolls(network, first_best="min-booths")
    assert result.objective == pytest.approx(result.optimum.total_time, rel=1e-8)
    assert np.count_nonzero(result.tolls) == result.least_booths > 0
    for allowed in combinations(range(len(network.links)), result.least_booths - 1):
        assert least_revenue(network, result.optimum, allowed) is None


def test_a_stop_returns_first_best_tolls_and_a_bound():
    network = random_network(0, nodes=25, extra=50, pairs=120)
    seen = []

    def third_round(step):
        seen.extend({step.iteration} - set(seen) if "toll points found" in step.stage else ())
        return len(seen) > 2

    result = design_tolls(network, first_best="min-booths", progress=third_round)
    assert result.status is Status.STOPPED
    assert 0 < result.least_booths <= np.count_nonzero(result.tolls)
    assert result.objective == pytest.approx(assign(network, optimum=True).objective, rel=1e-7)


def test_links_that_cannot_reach_the_optimum_are_an_error():
    assert design_tolls(braess(), links=["4"], first_best="min-revenue").tolls[3] == pytest.approx(
        13
    )
    with pytest.raises(InputError, match="No tolls on the tollable links"):
        design_tolls(braess(), links=["2"], first_best="min-revenue")
    with pytest.raises(InputError, match="No tolls on the tollable links"):
        design_tolls(braess(), first_best="min-booths", max_toll=1)
    with pytest.raises(InputError, match="Marginal-cost tolls need"):
        design_tolls(braess(), links=["4"], first_best="marginal")
