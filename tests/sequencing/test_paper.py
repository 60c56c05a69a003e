"""The basic problem against the formulas and claims of Baxter et al. (2014)."""

from itertools import combinations

import numpy as np
import pytest

from netdesign import plan_sequence
from netdesign.model.build import build_network
from netdesign.sequencing import families
from netdesign.sequencing.methods.approximation import halved_costs
from netdesign.sequencing.methods.disjoint import Route, must_build_all
from tests.sequencing.cases import Enumeration, basic_network


def objective(network, method):
    return plan_sequence(network, method=method).objective


@pytest.mark.parametrize("seed", range(12))
def test_k_costs_match_enumeration_and_bound_the_approximation(seed):
    network = basic_network(seed, potential=7)
    result, every = plan_sequence(network, method="approx"), Enumeration(network)
    least = [
        min(every.travel(frozenset(built), 1.0) for built in combinations(every.projects, k)) / 2
        for k in range(8)
    ]
    table = np.pad(result.k_costs, (0, 8 - len(result.k_costs)), mode="edge")
    assert table == pytest.approx(least)
    assert result.lower_bound == pytest.approx(2 * sum(least))
    paper_bound = 2 * halved_costs(table).sum()
    assert paper_bound <= result.lower_bound <= result.objective <= 4 * paper_bound
    assert f"{paper_bound:,.10g}" in result.notes[0]


@pytest.mark.parametrize("size", [4, 6, 9])
def test_greedy_rules_go_wrong_on_the_trap(size):
    network, cost = families.greedy_trap(size), families.trap_costs(size)[-1]
    periods = (size + 1) * (size + 2)
    assert network.links.potential.sum() + 1 == periods
    h1 = (periods / 2 + 3) * cost - periods * (periods + 2) / 8 - periods / 2
    assert objective(network, "h1") == h1
    assert objective(network, "h2") == size * cost + periods - size
    best = objective(network, "routes")
    assert best <= 3 * cost + periods / 2
    assert objective(network, "h3") == objective(network, "h2") >= size / 4 * best
    assert objective(network, "approx") <= 4 * best


@pytest.mark.parametrize(("halvings", "step", "least_ratio"), [(3, 2, 1.6), (12, 24, 3.75)])
def test_approximation_nears_four(halvings, step, least_ratio):
    network, first = families.near_four(halvings, step), 2**halvings
    best = (step + 2) * first - step
    worst = (4 * step + 3) * first - step * (halvings + 2) * (halvings + 3) / 2
    worst -= step + halvings + 2
    assert objective(network, "approx") == worst
    top_route = list(network.links.ids[network.links.potential][: 2 + halvings * step])
    assert plan_sequence(network, order=top_route).objective == best
    assert least_ratio < worst / best < 4


def test_the_top_route_is_optimal_where_the_approximation_nears_four():
    assert objective(families.near_four(5, 3), "routes") == (3 + 2) * 2**5 - 3


def test_a_plan_that_must_build_every_link():
    result = plan_sequence(families.build_everything(5))
    assert result.method == "disjoint" and len(result.order) == 15
    assert "every optimal plan builds all" in result.notes[0]


@pytest.mark.parametrize("seed", range(16))
def test_disjoint_routes_and_proposition_two(seed):
    rng = np.random.default_rng(seed)
    links = [0, 1, 2, 4]
    costs = np.cumprod(rng.integers(2, 7, 4))[::-1].astype(float).tolist()
    network = families.disjoint_routes(links, costs)
    result = plan_sequence(network, method="disjoint")
    assert result.objective == Enumeration(network).optimum_one_a_period()

    def skipping(route):
        kept = [index for index in range(4) if index != route]
        fewer = families.disjoint_routes([links[i] for i in kept], [costs[i] for i in kept])
        return Enumeration(fewer, periods=8).optimum_one_a_period()

    needs_all = all(skipping(route) > result.objective for route in (1, 2))
    assert (
        must_build_all([Route(c, [0] * q) for q, c in zip(links, costs, strict=True)]) == needs_all
    )
    assert ("every optimal plan" in result.notes[0]) == needs_all


def test_disjoint_routes_that_are_dominated_or_missing_today():
    network = families.disjoint_routes([2, 2, 1, 3, 3], [30, 20, 25, 4, 28])
    result = plan_sequence(network, method="disjoint", no_route_cost=100)
    assert result.objective == Enumeration(network, no_route_cost=100).optimum_one_a_period()


def test_two_way_links_are_one_link_to_the_basic_methods():
    ends = [("s", "t"), ("s", "a"), ("a", "s"), ("a", "t"), ("t", "a")]
    network = build_network(
        ends,
        {("s", "t"): 1},
        free_flow_time=[10, 1, 1, 1, 1],
        potential=[False, True, True, True, True],
        project=["", "A", "A", "B", "B"],
    )
    for method in ("disjoint", "routes", "milp", "approx", "h1"):
        result = plan_sequence(network, method=method)
        assert result.period_costs.tolist() == [10, 10, 2] and len(result.order) == 4


@pytest.mark.parametrize("seed", range(6))
def test_route_search_agrees_with_the_program_beyond_enumeration(seed):
    network = basic_network(seed, nodes=14, potential=16)
    assert objective(network, "routes") == pytest.approx(objective(network, "milp"))
