import numpy as np
import pytest

from netdesign import InputError, design_capacity
from netdesign.capacity.methods.series_parallel import _Grid
from netdesign.capacity.problem import make_problem
from netdesign.capacity.search import CapacitySearch
from netdesign.model import Delay, NoRouteError, OverCapacityError
from netdesign.model.run import Run
from tests.capacity.cases import best_on_grid, check_design, one_pair, priced_network
from tests.networks import braess, parallel

PATH = ["sa", "ab", "bt"]
LINKS = ["st", "st", "st"]
PATHS = ["sa", "at", "sb", "bt"]
DIPOLES = ["sa", "sa", "at", "at"]
NESTED = ["st", "sa", "at", "at"]
VARIANTS = [{}, {"limited": True}, {"empty": 0.5}, {"limited": True, "empty": 0.5}]


def test_the_papers_two_links():
    network = parallel(
        40, free_flow_time=[90, 0], delay_scale=1, capacity=[0.1, 0.2], unit_cost=[1, 10]
    )
    for method in ("auto", "parallel-paths", "series-parallel", "certified"):
        result = design_capacity(network, budget=3, method=method)
        assert result.objective == pytest.approx(40 * 80)
        assert result.spending == pytest.approx([0, 3], abs=1e-6)
    only_first = design_capacity(network, budget=3, links=["1"])
    assert only_first.objective / 40 == pytest.approx(96.67, abs=0.005)


@pytest.mark.parametrize(
    ("ends", "options", "method"),
    [
        (PATH, {"power": 4}, "single-path"),
        ([*PATH, "as", "ba", "tb", "ax", "xa"], {}, "single-path"),
        (LINKS, {}, "parallel-links"),
        (LINKS, {"limited": True}, "parallel-paths"),
        (PATHS, {}, "parallel-paths"),
        (PATHS, {"power": 2}, "series-parallel"),
        (DIPOLES, {}, "series-parallel"),
        ([*PATHS, "ab"], {}, "certified"),
    ],
)
def test_auto_recognises_the_topology(ends, options, method):
    assert design_capacity(one_pair(ends, 0, **options), budget=5).method == method


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize(
    ("ends", "power", "method"),
    [(PATH, 4, "single-path"), (PATH, 0.5, "single-path"), (LINKS, 1, "auto"), (PATHS, 1, "auto")],
)
def test_exact_methods_against_brute_force(ends, power, method, variant):
    for seed in range(3):
        network = one_pair(ends, seed, power=power, **variant)
        result = design_capacity(network, budget=4, method=method)
        check_design(network, result)
        assert result.optimality_gap < 1e-8 and result.guarantee == 1
        assert result.objective <= best_on_grid(network, 4, 8) * (1 + 1e-9)
        general = design_capacity(network, budget=4, method="certified", tolerance=0.5)
        assert (
            general.lower_bound * (1 - 1e-8) <= result.objective <= general.objective * (1 + 1e-8)
        )


def test_parallel_paths_beside_a_constant_link_and_a_free_one():
    network = parallel(
        10,
        free_flow_time=[3, 0, 1],
        delay_scale=[0, 1, 1],
        unit_cost=[np.nan, 1, 0],
        max_added_capacity=[0, np.inf, 1],
    )
    assert design_capacity(network, budget=0.5).objective == pytest.approx(30)
    assert design_capacity(network, budget=3).objective == pytest.approx(20)  # 4 L + 2 (L - 1) = 10


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize(("ends", "power"), [(DIPOLES, 1), (DIPOLES, 4), (NESTED, 2)])
def test_series_parallel_against_brute_force(ends, power, variant):
    for seed in range(2):
        network = one_pair(ends, seed, power=power, **variant)
        result = design_capacity(network, budget=4, method="series-parallel", tolerance=0.03)
        check_design(network, result)
        best = best_on_grid(network, 4, 8)
        assert result.status == "converged" and result.optimality_gap <= 0.03
        assert result.lower_bound <= best and result.objective <= best / 0.97

        # The two tables alone, without descent and the relaxation, enclose the optimum.
        search = CapacitySearch(make_problem(network, budget=4), Run(), 0.01)
        low, high = (
            10 * _Grid(search, 32, optimistic=kind).fill(search.problem.shape).longest[-1, -1]
            for kind in (True, False)
        )
        assert low <= result.objective and result.lower_bound <= high * (1 + 1e-9)
        assert high < 1.6 * low


@pytest.mark.parametrize(("power", "factor"), [(1, 4 / 3), (4, 2.151)])
@pytest.mark.parametrize("new", [0, 2])
def test_the_relaxation_keeps_its_guarantee(power, factor, new):
    for seed in range(3):
        network = priced_network(seed, candidates=3, new=new, powers=(power,))
        budget = 0.3 * np.nansum(network.links.unit_cost * network.links.max_added_capacity)
        result = design_capacity(network, budget=budget, method="relaxation")
        check_design(network, result)
        assert result.guarantee == pytest.approx(factor, abs=1e-3)
        assert result.objective <= result.guarantee * result.lower_bound
        assert result.lower_bound <= best_on_grid(network, budget, 8)


def test_money_that_would_do_harm_stays_unspent():
    network = braess().with_links(capacity=[1, 1, 1, 0, 1], unit_cost=[np.nan] * 3 + [1, np.nan])
    result = design_capacity(network, budget=5)
    assert result.objective == pytest.approx(498) and not result.spending.any()


def test_a_budget_of_zero_returns_the_baseline():
    result = design_capacity(priced_network(0), budget=0)
    assert result.objective == pytest.approx(result.baseline.social_cost)
    assert result.optimality_gap < 1e-7 and not result.added_capacity.any()


def test_a_budget_of_zero_names_the_pairs_with_no_route():
    with pytest.raises(NoRouteError, match="s → t"):
        design_capacity(one_pair(PATH, 0, empty=1.0), budget=0)


@pytest.mark.parametrize("ends", [PATH, DIPOLES, [*PATHS, "ab"]])
def test_queueing_delays_need_enough_money(ends):
    network = one_pair(ends, 1).with_links(delay=Delay.DAVIDSON)
    with pytest.raises(OverCapacityError):
        design_capacity(network, budget=0.5)
    result = design_capacity(network, budget=60, tolerance=0.05)
    check_design(network, result)
    assert result.baseline is None and result.optimality_gap <= 0.05


@pytest.mark.parametrize(
    ("network", "method", "reason"),
    [
        (one_pair(PATHS, 0), "single-path", "more than one route"),
        (one_pair(PATHS, 0), "parallel-links", "several links"),
        (one_pair(PATHS, 0, power=2), "parallel-paths", "not affine"),
        (one_pair(DIPOLES, 0), "parallel-paths", "not separate paths"),
        (one_pair(DIPOLES, 0).with_links(toll=1.0), "series-parallel", "tolls"),
        (one_pair([*PATHS, "ab"], 0), "series-parallel", "not series-parallel"),
        (priced_network(0), "series-parallel", "one origin and one destination"),
    ],
)
def test_a_method_that_does_not_apply_says_why(network, method, reason):
    with pytest.raises(InputError, match=reason):
        design_capacity(network, budget=1, method=method)
