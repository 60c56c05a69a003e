import math

import networkx as nx
import numpy as np
import pytest

from netdesign import InputError, design_capacity
from netdesign.capacity.bounds.guarantees import DelayClass
from netdesign.model import Delay
from netdesign.model.build import build_network
from tests.networks import check_equilibrium, parallel, random_network

APPROXIMATIONS = ("bring-to-equilibrium", "scale-uniformly", "best-of-two", "shortcut", "refined")


def priced(seed, **options):
    network = random_network(seed, **options)
    rng = np.random.default_rng(seed)
    return network.with_links(unit_cost=10 ** rng.uniform(-1, 1.5, len(network.links)))


def undirected(network):
    """Each link with a reverse twin, as the readers make from an undirected row."""
    links = network.links
    reverse = links.replace(tail=links.head, head=links.tail, ids=[f"{i}-r" for i in links.ids])
    twins = np.concatenate([np.full(len(links), -1), np.arange(len(links))])
    return network.replace(links=links.extend(reverse).replace(twin_of=twins))


@pytest.mark.parametrize(
    ("degree", "either", "best"),
    [
        (0, 1, 1),
        (1 / 4, 3381 / 3125, 1.064),
        (1 / 3, 283 / 256, 1.083),
        (1 / 2, 31 / 27, 1849 / 1657),
        (1, 5 / 4, 49 / 41),
        (2, 1 + 2 / 9 * math.sqrt(3), 1.300),
        (3, 1.472, 1.369),
        (4, 1.535, 1.418),
        (1e9, 2, 9 / 5),
    ],
)
def test_table_1(degree, either, best):
    delays = DelayClass.of_degree(degree)
    assert delays.either_factor == pytest.approx(either, abs=6e-4)
    assert delays.best_factor == pytest.approx(best, abs=6e-4)


@pytest.mark.parametrize(
    ("columns", "best"),
    [
        ({"delay": Delay.DAVIDSON}, 9 / 5),
        ({"delay": Delay.SHIFTED, "delay_power": 0.5}, 49 / 41),
        ({"delay": Delay.POLYNOMIAL, "coefficients": [[1, 0, 0], [0, 2, 0]]}, 1.300),
        ({"delay_power": [0.5, 0.25]}, 1849 / 1657),
    ],
)
def test_the_class_is_read_from_the_links(columns, best):
    network = parallel(1, free_flow_time=[1, 2], delay_scale=1, **columns)
    assert DelayClass.of_links(network.links).best_factor == pytest.approx(best, abs=6e-4)


def test_the_two_bounds_meet_at_the_switch():
    delays = DelayClass.of_degree(4)
    share = delays.switch_share
    scaled = (math.sqrt(share) + math.sqrt(delays.anarchy * (1 - share))) ** 2
    assert scaled == pytest.approx(1 + delays.shrink * (1 - share))
    assert scaled == pytest.approx(delays.best_factor)


def test_one_link_in_closed_form():
    network = parallel(6, free_flow_time=[2], delay_scale=4, unit_cost=9, capacity=100)
    exact = design_capacity(network, from_scratch=True)
    assert (exact.method, exact.baseline, exact.guarantee) == ("single-sink", None, 1)
    assert exact.added_capacity == pytest.approx([4])  # the ratio is sqrt(9 / 4)
    assert exact.objective == pytest.approx(6 * (2 + 2 * 6))
    brought = design_capacity(network, from_scratch=True, method="bring-to-equilibrium")
    assert brought.added_capacity == pytest.approx([2])
    scaled = design_capacity(network, from_scratch=True, method="scale-uniformly")
    assert scaled.added_capacity == pytest.approx([4 * (0.25 + math.sqrt(0.25 * 48 / 36))])


@pytest.mark.parametrize("both_ways", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {"powers": (1,)},
        {"powers": (0.5, 0.25)},
        {"powers": (0, 1, 2, 4)},
        {"families": (Delay.POLYNOMIAL,)},
        {"families": (Delay.DAVIDSON,)},
        {"families": tuple(Delay)},
    ],
)
def test_guarantees_hold_on_random_networks(options, both_ways):
    for seed in range(4):
        network = priced(seed, **options).replace(distance_weight=seed % 2)
        network = undirected(network) if both_ways else network
        found = {m: design_capacity(network, from_scratch=True, method=m) for m in APPROXIMATIONS}
        for result in found.values():
            assert result.lower_bound <= result.objective <= result.guarantee * result.lower_bound
            if not both_ways:
                check_equilibrium(result.equilibrium)
        two = [found[name].objective for name in APPROXIMATIONS[:2]]
        assert found["best-of-two"].objective == pytest.approx(min(two))
        assert min(abs(found["shortcut"].objective / value - 1) for value in two) < 1e-7
        assert found["refined"].objective <= min(two) * (1 + 1e-7)


def test_the_relaxation_matches_shortest_paths_by_networkx():
    network = priced(3, powers=(1,))
    links, demand, node = network.links, network.demand, network.zones.nodes
    weight = links.free_flow_time + 2 * np.sqrt(links.delay_scale * links.unit_cost)
    for graph, given in ((nx.MultiDiGraph(), network), (nx.MultiGraph(), undirected(network))):
        graph.add_weighted_edges_from(zip(links.tail, links.head, weight, strict=True))
        pairs = zip(node[demand.origin], node[demand.destination], demand.volume, strict=True)
        least = sum(v * nx.shortest_path_length(graph, o, d, "weight") for o, d, v in pairs)
        assert design_capacity(given, from_scratch=True).lower_bound == pytest.approx(least)


def test_two_directions_share_one_capacity():
    road = build_network([(1, 2)], {(1, 2): 3, (2, 1): 5}, delay_scale=1, unit_cost=4)
    result = design_capacity(undirected(road), from_scratch=True)
    assert result.equilibrium.flow == pytest.approx([8, 0])
    assert result.added_capacity == pytest.approx([4, 0], rel=1e-4)
    assert "share one capacity" in result.notes[0]


@pytest.mark.parametrize("inwards", [True, False])
def test_a_tree_is_exact_on_a_grid_full_of_ties(inwards):
    grid = nx.grid_2d_graph(4, 4).to_directed()
    trips = {(str(n), "(0, 0)")[:: 1 if inwards else -1]: 1 + sum(n) for n in grid if any(n)}
    ends = [(str(a), str(b)) for a, b in grid.edges]
    network = build_network(
        ends, trips, free_flow_time=1, delay_scale=1, delay_power=4, unit_cost=2
    )
    result = design_capacity(network, from_scratch=True)
    assert result.method == "single-sink" and np.count_nonzero(result.added_capacity) == 15
    assert result.optimality_gap < 1e-12


def test_an_unused_constant_link_is_closed():
    network = parallel(1, free_flow_time=[0, 2.5], delay_scale=[1, 0], unit_cost=[1, np.nan])
    result = design_capacity(network, from_scratch=True)
    assert list(result.equilibrium.network.links.closed) == [False, True]
    assert result.objective == pytest.approx(2)


def test_tolls_take_the_guarantee_and_leave_the_bound():
    result = design_capacity(priced(1).with_links(toll=2.0), from_scratch=True)
    assert result.guarantee is None and result.lower_bound < result.objective


@pytest.mark.parametrize(
    ("price", "options", "message"),
    [
        ([1, np.nan], {}, r"needs a unit_cost on every link .*: 2 \(s → t\)"),
        ([0, 1], {}, r"free on link 1"),
        ([1, 1], {"budget": 3}, "not both"),
        ([1, 1], {"method": "certified"}, "not for building from scratch"),
    ],
)
def test_refusals(price, options, message):
    with pytest.raises(InputError, match=message):
        design_capacity(parallel(1, unit_cost=price, delay_scale=1), from_scratch=True, **options)
