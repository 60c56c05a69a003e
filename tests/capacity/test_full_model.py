"""Capacity with classes, responsive trips, turns and times of day, against brute force."""

import itertools

import numpy as np
import pytest

from netdesign import InputError, design_capacity, find_braess_links, read_network, sweep
from netdesign.capacity.bounds.boxes import Bounder, Box
from netdesign.capacity.bounds.sizing import even_split
from netdesign.capacity.problem import make_problem
from netdesign.capacity.search import CapacitySearch
from netdesign.equilibrium import Solver, welfare, with_base_costs
from netdesign.model.run import Run
from netdesign.search.objective import Gradients, travel_cost
from tests.full_model import PARTS, check_full_equilibrium, full_network
from tests.networks import braess, parallel


def priced(seed, parts=PARTS, **options):
    """Two candidates, each worth some widening."""
    network = full_network(seed, parts, nodes=7, extra=8, pairs=7, **options)
    worth = -Gradients(Solver().solve(network)).by_capacity()
    price = np.where(worth >= np.sort(worth)[-2], 0.25 * worth / network.toll_weight, np.nan)
    if not len(network.classes):
        price *= network.toll_weight
    toll = np.random.default_rng(seed).uniform(0, 1, len(price))
    return network.with_links(unit_cost=price, max_added_capacity=network.links.capacity, toll=toll)


def grid(network, budget=None, power=1, steps=5):
    """Designs of the two candidates with their objectives, from plain equilibria."""
    links, solver = network.links, Solver()
    chosen = np.flatnonzero(links.unit_cost > 0)
    for shares in itertools.product(np.linspace(0, 1, steps), repeat=2):
        added = np.zeros(len(links))
        added[chosen] = shares * links.max_added_capacity[chosen]
        spent = links.unit_cost[chosen] @ added[chosen] ** power
        if budget is not None and spent > budget:
            added *= budget / spent
        state = solver.solve(network.with_links(capacity=links.capacity + added))
        yield added[chosen], travel_cost(state) + (budget is None) * network.toll_weight * spent


@pytest.mark.parametrize(
    ("parts", "equal_values", "form"),
    [
        (("response",), True, "quadratic"),
        (("times",), True, "budget"),
        (("classes", "turns"), True, "linear"),
        (PARTS, True, "linear"),
        (PARTS, False, "linear"),
        (("classes", "times"), False, "budget"),
    ],
)
def test_no_design_on_a_grid_beats_the_design_or_its_bound(parts, equal_values, form):
    network = priced(2, parts, equal_values=equal_values)
    links = network.links
    budget = 0.3 * np.nansum(links.unit_cost * links.capacity) if form == "budget" else None
    result = design_capacity(network, budget=budget, quadratic=form == "quadratic", tolerance=0.03)
    least = min(cost for _, cost in grid(network, budget, 1 + (form == "quadratic")))
    assert result.status == "converged"
    assert result.objective <= least + 1e-3 * (result.baseline_objective - least) + 1e-7
    assert result.spending.sum() <= (budget or np.inf)
    if equal_values:
        assert result.lower_bound <= least + 1e-7 and result.optimality_gap <= 0.03
    else:
        assert result.lower_bound is None
    check_full_equilibrium(result.equilibrium)


@pytest.mark.parametrize("response", ["exponential", "power", "linear"])
def test_no_design_lies_under_the_bound_of_its_box(response):
    network, rng = priced(3, equal_values=True, response=response), np.random.default_rng(0)
    problem = make_problem(network, money_weight=network.toll_weight)
    search = CapacitySearch(problem, Run(), 0.01)
    search.evaluate(problem.limit)
    designs = list(grid(network, steps=5))
    for _ in range(3):
        low, high = np.sort(rng.integers(0, 5, (2, 2)), axis=0) / 4 * problem.limit
        inside = [(a, cost) for a, cost in designs if (a >= low).all() and (a <= high).all()]
        enough = np.median([cost for _, cost in inside])
        box = Box(low, high, -np.inf, high, 3.0, problem.money_weight, high, even_split(problem))
        box = Bounder(search).tighten(box, enough, 8)
        for added, cost in inside:
            kept = (added >= box.low).all() and (added <= box.high).all()
            assert cost >= (min(box.bound, enough) if kept else enough) - 1e-6


def test_the_split_of_prices_reaches_the_shared_system_optimum():
    network = priced(1, ("times",))
    links, solver = network.links, Solver()
    result = design_capacity(network, method="relaxation", tolerance=1e-4)
    built = network.with_links(capacity=links.capacity + result.added_capacity)
    shared = travel_cost(solver.solve(built, optimum=True)) + result.investment
    assert shared * (1 - 1e-3) <= result.lower_bound <= shared
    assert result.guarantee is None


def test_an_objective_below_zero_is_minimised_and_proved():
    road = parallel(10, free_flow_time=[1, 2], delay_scale=[5, 5], unit_cost=[0.2, 0.3])
    network = with_base_costs(road.with_links(max_added_capacity=200)).with_elasticity(-2)
    result = design_capacity(network)
    least = min(cost for _, cost in grid(network, steps=11))
    assert result.lower_bound <= result.objective <= least + 1e-7 < 0
    assert result.optimality_gap <= 0.01


@pytest.mark.parametrize("equal_values", [True, False])
def test_whole_lanes_are_the_best_of_all(equal_values):
    network = priced(2, equal_values=equal_values).with_links(lanes=4)
    result = design_capacity(network, whole_lanes=True, tolerance=0.5)
    assert result.objective == pytest.approx(min(cost for _, cost in grid(network, steps=5)))


def test_classes_value_time_and_periods_repeat_the_traffic():
    network = priced(2, ("classes", "response"))
    dearer = network.with_links(unit_cost=500 * network.links.unit_cost)
    result = design_capacity(dearer, periods=500, value_of_time=99)
    gain = (result.baseline_objective - result.objective) / network.toll_weight
    assert gain == pytest.approx(result.welfare.gain - result.spending.sum() / 500)
    assert result.objective == pytest.approx(design_capacity(network).objective, rel=1e-5)
    assert "own values of time" in result.notes[0]


@pytest.mark.parametrize(
    "options",
    [
        {"from_scratch": True},
        {"method": "cutting-plane"},
        *({"method": name, "budget": 1} for name in ("single-path", "series-parallel")),
        *({"method": name, "budget": 1} for name in ("parallel-links", "parallel-paths")),
    ],
)
def test_a_method_of_the_simple_model_says_so(options):
    road = with_base_costs(parallel(10, delay_scale=[5], unit_cost=1)).with_elasticity(-1)
    with pytest.raises(InputError, match=r"needs the simple model.*trips that respond"):
        design_capacity(road, **options)


@pytest.mark.parametrize(("elasticity", "gain"), [(None, 197_969.10), (0, 291_936.41)])
def test_five_links_of_sioux_falls_widened_by_half(data, elasticity, gain):
    network = read_network(data / "model" / "sioux-falls-classes")
    network = network if elasticity is None else network.with_elasticity(elasticity)
    result = design_capacity(network, links=[16, 19, 29, 39, 48], unit_cost=0, max_increase=0.5)
    assert result.welfare.gain == pytest.approx(gain, abs=0.02)


def test_braess_links_are_those_whose_closure_raises_welfare():
    for network in (
        full_network(4, nodes=6, extra=6),
        with_base_costs(braess()).with_elasticity(-0.1),
    ):
        result, size = find_braess_links(network), len(network.links)
        for link in np.flatnonzero(result.baseline.flow):
            try:
                state = Solver().solve(network.with_links(closed=np.arange(size) == link))
            except InputError:
                continue
            saving = max(0, travel_cost(result.baseline) - travel_cost(state))
            assert result.savings[link] == pytest.approx(saving, abs=1e-3)
    assert result.savings.max() == pytest.approx(welfare(result.equilibrium, result.baseline).gain)
    assert result.savings.max() > 0


def test_sweeps_weigh_times_of_day_and_keep_base_costs():
    network = priced(2)
    point = sweep(network, over="demand", values=[1.3], baseline=network).points[0]
    state = Solver().solve(network.replace(demand=network.scale_demand(1.3).demand))
    assert (point.cost, point.baseline_cost) == pytest.approx([travel_cost(state)] * 2)
    assert state.trips.sum() < 1.29 * network.demand.volume.sum()
    nothing, some = sweep(network, over="budget", values=[0, 20]).points
    assert nothing.cost == pytest.approx(nothing.baseline_cost)
    assert some.cost < nothing.cost and some.lower_bound is None
