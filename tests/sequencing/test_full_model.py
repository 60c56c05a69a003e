"""Build sequences with classes, responsive trips, turns and times of day, against brute force."""

import itertools
from functools import cache

import numpy as np
import pytest

from netdesign import InputError, plan_sequence
from netdesign.equilibrium import Solver, with_base_costs
from netdesign.model.run import Run
from netdesign.search.objective import travel_cost
from netdesign.sequencing import make_problem, registry
from netdesign.sequencing.bounds.cuts import Cutter
from netdesign.sequencing.planner import Planner
from netdesign.views.maps.sequence import period_state
from tests.full_model import PARTS, check_full_equilibrium, full_network
from tests.networks import parallel

OPTIONS = {"periods": 4, "growth": 0.05, "discount": 0.1}


def with_projects(seed, parts=PARTS, **options):
    """Three new chords and two widenings, at a cost of 1 each, and some tolls."""
    network = full_network(seed, parts, nodes=7, extra=10, pairs=7, **options)
    links, flow = network.links, Solver().solve(network).flow
    new = np.isin(np.arange(len(links)), 14 + np.argsort(-flow[14:])[:3])
    wider = np.isin(np.arange(len(links)), np.argsort(-flow[:14])[:2])
    toll = np.random.default_rng(seed).uniform(0, 1, len(links))
    return network.with_links(potential=new, project_capacity=wider * links.capacity, toll=toll)


def costs_of(network):
    """The projects' links, and the cost of a set of them in a period."""
    links = network.links

    @cache
    def cost(built, period):
        done = np.isin(np.arange(len(links)), list(built))
        capacity = links.capacity + done * links.project_capacity
        then = network.with_links(potential=links.potential & ~done, capacity=capacity)
        return travel_cost(Solver().solve(then.scale_demand(1.05**period)))

    return np.flatnonzero(links.potential | (links.project_capacity > 0)).tolist(), cost


def least_cost(network):
    projects, cost = costs_of(network)
    return min(
        sum(cost(frozenset(order[:period]) - {-1}, period) / 1.1**period for period in range(4))
        for order in itertools.permutations([*projects, -1, -1, -1], 3)
    )


@pytest.mark.parametrize(
    ("parts", "equal_values"), [(("response",), True), (PARTS, True), (PARTS, False)]
)
def test_every_method_agrees_with_brute_force(parts, equal_values):
    network = with_projects(len(parts[-1]), parts, equal_values=equal_values)
    least = least_cost(network)
    for method in ("auto", "search"):
        plan = plan_sequence(network, method=method, **OPTIONS)
        assert plan.congested and "with congestion" in plan.notes[0]
        assert plan.objective == pytest.approx(least)
        if method == "auto":
            assert plan.optimality_gap == 0
        elif equal_values:
            assert plan.lower_bound <= least + 1e-8 * abs(least)
        else:
            assert plan.lower_bound is None
    check_full_equilibrium(plan.equilibrium)


@pytest.mark.parametrize("response", ["exponential", "power", "linear"])
def test_cuts_lie_under_every_set_and_near_their_own(response):
    network = with_projects(2, equal_values=True, response=response)
    cutter = Cutter(Planner(make_problem(network, **OPTIONS), Run(), "search"))
    projects, cost = costs_of(network)
    for part, beckmann in itertools.product(([1] * 5, [0, 1, 0.4, 0, 1]), (0, 3)):
        cut = cutter.cut(np.array(part, dtype=float), 2, beckmann=beckmann)
        for flags in itertools.product([0, 1], repeat=5):
            built = frozenset(itertools.compress(projects, flags))
            assert cut.at(np.array(flags)) <= cost(built, 2) + 1e-6
    whole = np.ones(5)
    optimum = Solver().solve(cutter.problem.network_at(31, 2), optimum=True)
    assert cutter.cut(whole, 2).at(whole) == pytest.approx(travel_cost(optimum), rel=0.05)


def test_costs_below_zero_are_minimised():
    roads = parallel(10, free_flow_time=[9, 1, 2, 3], delay_scale=[5, 0.1, 0.02, 0.01])
    network = with_base_costs(roads.with_links(potential=[0, 1, 1, 1])).with_elasticity(-2)
    least = least_cost(network)
    for method in ("dp", "search"):
        plan = plan_sequence(network, method=method, **OPTIONS)
        assert plan.lower_bound <= plan.objective == pytest.approx(least) and least < 0


def test_a_large_search_ends_by_itself_and_a_thorough_one_proves(monkeypatch):
    monkeypatch.setattr(registry, "_QUICK_WORK", 1)
    network = with_projects(2)
    quick, thorough = (plan_sequence(network, thorough=flag, **OPTIONS) for flag in (False, True))
    assert (quick.status, quick.method, quick.lower_bound) == ("converged", "search", None)
    assert thorough.optimality_gap == 0 and thorough.objective <= quick.objective + 1e-6


def test_a_period_is_drawn_with_its_own_classes_and_times():
    network = with_projects(2)
    first, today = period_state(plan_sequence(network, **OPTIONS), 1), Solver().solve(network)
    assert first.ratio == pytest.approx(today.ratio, abs=1e-4)


@pytest.mark.parametrize(
    "options", [{"hard_capacities": True}, *({"method": m} for m in ("milp", "routes", "approx"))]
)
def test_what_needs_the_simple_model_says_so(options):
    with pytest.raises(InputError, match=r"needs the simple model.*turn rules"):
        plan_sequence(with_projects(1, ("turns",)), **options)


def test_stranded_trips_are_charged_by_class_and_time_and_stay_above_the_cuts():
    network = with_projects(2, ("classes", "response", "times"), equal_values=True)
    links, demand = network.links, network.demand
    cut_off = links.tail == network.zones.nodes[demand.origin[0]]
    network = network.with_links(potential=cut_off, project_capacity=0.0)
    planner = Planner(make_problem(network, no_route_cost=500, **OPTIONS), Run(), "search")
    problem, lost = planner.problem, demand.origin == demand.origin[0]
    weight = network.classes.pce[demand.user_class] * network.times.weight[demand.time_of_day]
    rest = travel_cost(Solver().solve(network.scale_demand(~lost)))
    assert planner.travel.cost(0, 0) == pytest.approx(rest + 500 * (weight * lost) @ demand.volume)
    cut = Cutter(planner).cut(np.ones(len(problem.projects)), 0)
    for built in range(problem.everything + 1):
        assert cut.at(problem.members(built)) <= planner.travel.cost(built, 0) + 1e-6
