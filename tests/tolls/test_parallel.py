from itertools import product

import numpy as np
import pytest

from netdesign import InputError, design_tolls
from netdesign.equilibrium import Solver
from netdesign.model import Delay
from netdesign.tolls.methods.breakpoints import breakpoints
from netdesign.tolls.methods.parallel import ParallelLinks
from netdesign.tolls.problem import Question, Scheme
from tests.networks import parallel

EXACT = ["grid", "breakpoints"]


def combined(network, tolled):
    caps = np.full(len(network.links), np.inf)
    scheme = Scheme.of_links(np.array(tolled, dtype=int), caps)
    return ParallelLinks(Question(network, scheme, caps), scheme)


@pytest.mark.parametrize("demand", [0.2, 0.5, 0.9, 2.0])
def test_example_4_1_with_no_link_tollable(demand):
    network = parallel(demand, free_flow_time=[0, 1], delay_scale=[4, 1], delay_power=2)
    second = max(0, 4 * demand / 3 - np.sqrt(4 * demand**2 / 9 + 1 / 3))
    split = combined(network, []).split(demand)
    assert split.level == pytest.approx(4 * (demand - second) ** 2)
    assert split.cost == pytest.approx(demand * split.level)


def example_4_4():
    return parallel(1, free_flow_time=[1, 1, 0], delay_scale=[1, 1 / 23, 1], delay_power=[2, 1, 1])


def example_4_4_cost(d):
    a = 23 * d**2 if d < 1 / 8 else max(0, 23 / 48 - 46 * d / 48)
    return (d**2 + 1) * d + a * (a / 23 + 1) + (1 - d - a) ** 2


@pytest.mark.parametrize("flow", [0.0, 0.05, 0.12, 0.3, 0.7, 1.0])
def test_example_4_4_combined_cost(flow):
    assert combined(example_4_4(), [1, 2]).split(flow).cost == pytest.approx(example_4_4_cost(flow))


def test_example_4_4_is_not_convex_so_only_the_grid_applies():
    result = design_tolls(example_4_4(), links=["2", "3"])
    best = min(map(example_4_4_cost, np.linspace(0, 1, 20001)))
    assert result.method == "grid" and result.lower_bound <= best
    assert result.objective == pytest.approx(best, rel=2e-6)
    with pytest.raises(InputError, match="not all rising and affine"):
        design_tolls(example_4_4(), links=["2", "3"], method="breakpoints")


@pytest.mark.parametrize("method", EXACT)
def test_a_tollable_links_free_flow_time_is_a_breakpoint(method):
    network = parallel(10, free_flow_time=[4, 0, 10], delay_scale=[2, 1, 0.25])
    assert breakpoints(combined(network, [1, 2])) == pytest.approx([3])
    result = design_tolls(network, links=["2", "3"], method=method)
    # Past the breakpoint the cost is 99 d^2 - 624 d + 1060; before it, no less than 78.67.
    assert result.objective == pytest.approx(1060 - 624**2 / 396, rel=2e-6)


@pytest.mark.parametrize("method", EXACT)
def test_an_unused_tollable_link_gets_its_toll(method):
    network = parallel(1, free_flow_time=[10, 0, 3], delay_scale=1)
    assert design_tolls(network, links=["2", "3"], method=method).objective == pytest.approx(1)
    links = combined(network, [1, 2])
    assert links.prices(links.split(0.0)) == pytest.approx([9, 7])


@pytest.mark.parametrize("method", EXACT)
def test_with_every_link_tollable_the_optimum_is_reached(method):
    network = parallel(6, free_flow_time=[1, 2, 4], delay_scale=[2, 1, 0.5])
    result = design_tolls(network, links=["1", "2", "3"], method=method)
    assert result.objective == pytest.approx(result.optimum.total_time)


def random_links(seed, family):
    rng = np.random.default_rng(seed)
    time, scale = rng.uniform(1, 6, 4), rng.uniform(0.5, 3, 4)
    columns = {
        "affine": {"delay_scale": scale},
        "mm1": {"delay": Delay.MM1, "delay_scale": time, "capacity": rng.uniform(2, 4, 4)},
        "shifted": {"delay": Delay.SHIFTED, "delay_scale": scale / 4, "delay_power": 3},
        "davidson": {"delay": Delay.DAVIDSON, "delay_scale": scale, "capacity": 3},
        "mixed": {"delay_scale": scale, "delay_power": rng.choice([0, 0.5, 1, 4], 4)},
    }
    return parallel(6, free_flow_time=time, **columns[family])


@pytest.mark.parametrize("family", ["affine", "mm1", "shifted", "davidson", "mixed"])
@pytest.mark.parametrize("seed", range(4))
def test_no_tolls_on_a_grid_beat_the_answer_or_its_bound(family, seed):
    network, solver = random_links(seed, family), Solver()
    result = design_tolls(network, links=["1", "2"])
    assert result.method == ("grid" if family in ("davidson", "mixed") else "breakpoints")
    assert result.optimality_gap <= 2e-6
    by_grid = design_tolls(network, links=["1", "2"], method="grid")
    assert by_grid.objective == pytest.approx(result.objective, rel=2e-6)
    for tolls in product(np.linspace(0, 8, 11), repeat=2):
        cost = solver.solve(network.with_links(toll=[*tolls, 0, 0])).total_time
        assert cost >= result.lower_bound * (1 - 1e-7)


def test_a_count_on_few_parallel_links_is_proved_best():
    network = random_links(2, "affine")
    result = design_tolls(network, count=1)
    singles = [design_tolls(network, links=[link]).objective for link in "1234"]
    assert result.objective == pytest.approx(min(singles)) and result.optimality_gap < 1e-7
