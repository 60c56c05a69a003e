"""Every exact method, and every bound, against enumeration."""

import pytest

from netdesign.model import Delay
from netdesign.sequencing import plan_sequence
from tests.sequencing.cases import Enumeration, basic_network, project_network, random_options


def check_methods(network, options, optimum, *, exact, others):
    enumeration = Enumeration(network, **options)
    best = optimum(enumeration)
    for method in (*exact, *others):
        result = plan_sequence(network, method=method, **options)
        enumeration.check(result)
        assert result.status == "converged"
        assert result.lower_bound <= best * (1 + 1e-7), method
        if method in exact:
            assert result.objective == pytest.approx(best, rel=1e-7), method
            assert result.optimality_gap == 0, method


@pytest.mark.parametrize("seed", range(24))
def test_basic_problem(seed):
    network = basic_network(seed, potential=8, connected=seed % 4 > 0)
    options = [{}, {"periods": 5}, {"discount": 0.3}][seed % 3] | {"no_route_cost": 900.0}
    check_methods(
        network,
        options,
        Enumeration.optimum_one_a_period,
        exact=("auto", "routes", "milp", "dp"),
        others=("approx", "h1", "h2", "h3", "greedy"),
    )


@pytest.mark.parametrize("seed", range(12))
def test_general_form(seed):
    network = project_network(seed, stranded=seed % 3 == 0)
    methods = {"exact": ("auto", "milp", "dp"), "others": ("search", "greedy")}
    check_methods(network, random_options(seed), Enumeration.optimum, **methods)


@pytest.mark.parametrize("seed", range(8))
def test_general_form_with_one_pair(seed):
    network = project_network(seed, nodes=12, pairs=1, stranded=seed % 2 == 0)
    free = (network.links.project == "P1") & (seed % 4 == 0)
    network = network.with_links(build_cost=network.links.build_cost * ~free)
    methods = {"exact": ("auto", "milp"), "others": ("search", "greedy")}
    check_methods(network, random_options(seed), Enumeration.optimum, **methods)


@pytest.mark.parametrize("seed", range(5))
def test_hard_capacities(seed):
    network = project_network(seed, projects=4, stranded=seed == 0)
    options = random_options(seed) | {"hard_capacities": True}
    check_methods(network, options, Enumeration.optimum, exact=("milp", "dp"), others=("search",))


@pytest.mark.parametrize("seed", range(10))
def test_congested(seed):
    families = (Delay.POWER, Delay.CONICAL, Delay.POLYNOMIAL) if seed % 2 else (Delay.POWER,)
    network = project_network(seed, stranded=seed % 3 == 0, families=families, powers=(0.5, 1, 4))
    options = random_options(seed) | {"congested": True}
    methods = {"exact": ("auto", "dp"), "others": ("search", "greedy")}
    check_methods(network, options, Enumeration.optimum, **methods)
