import numpy as np
import pytest

from netdesign import Status, assign, design_tolls, read_network
from tests.networks import random_network


@pytest.mark.parametrize("seed", [0, 4])
def test_auto_beats_every_published_rule_and_fewer_links(seed):
    network = random_network(seed, nodes=8, extra=10, pairs=14)
    before = assign(network).equilibrium.total_time
    for count in (1, 2, 3):
        result = design_tolls(network, count=count, time_limit=None)
        assert result.status is Status.CONVERGED and np.count_nonzero(result.tolls) <= count
        rivals = [
            design_tolls(network, count=count, rule=rule, method="emcd").objective
            for rule in ("mct", "dmct", "dft")
        ]
        assert result.objective <= min(before, *rivals) * (1 + 1e-7)
        before = result.objective
    assert list(result.cost_by_count) == sorted(result.cost_by_count, reverse=True)
    assert result.cost_by_count[-1] == pytest.approx(result.objective, rel=1e-6)


@pytest.mark.parametrize("seed", [1, 2])
def test_one_link_is_the_best_of_all_single_links(seed):
    network = random_network(seed, nodes=6, extra=4, pairs=10)
    best = min(design_tolls(network, links=[link]).objective for link in network.links.ids)
    assert design_tolls(network, count=1).objective <= best * (1 + 1e-5)


def test_the_choice_stays_among_the_candidates():
    result = design_tolls(read_network("nine-node"), links=["3", "9", "15"], count=2, rule="greedy")
    assert 0 < np.count_nonzero(result.tolls) <= 2
    assert set(np.flatnonzero(result.tolls)) <= {2, 8, 14}


def test_random_choice_is_seeded_and_reports_its_mean():
    network = read_network("nine-node")
    first, again = (design_tolls(network, count=2, rule="random", method="emcd") for _ in "12")
    assert first.tolls.tolist() == again.tolls.tolist()
    assert first.attempts[0].name == "Random links, mean of 50"
    assert first.objective < first.attempts[0].objective


@pytest.mark.parametrize(
    ("name", "count", "method", "rule", "published"),
    [
        ("Anaheim", 1, "emcd", "auto", 1.24),
        ("Anaheim", 10, "emcd", "auto", 0.57),
        ("Anaheim", 5, "mct", "auto", 0.80),
        ("Anaheim", 5, "ct", "auto", 0.80),
        ("Anaheim", 10, "emcd", "dmct", 0.55),
        ("Anaheim", 2, "emcd", "dft", 1.04),
        ("Berlin-Friedrichshain", 2, "emcd", "auto", 5.21),
        ("Berlin-Friedrichshain", 1, "ct", "auto", 6.92),
    ],
)
def test_the_papers_tables(data, name, count, method, rule, published):
    """Percent above the optimum. The paper solved its equilibria to 0.01 % or 0.1 %."""
    network = read_network(data / "tntp" / name, through_zones=True)
    result = design_tolls(network, count=count, method=method, rule=rule)
    above = 100 * (result.objective / result.optimum.total_time - 1)
    assert above == pytest.approx(published, abs=0.06)
