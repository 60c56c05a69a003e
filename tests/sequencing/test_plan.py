import pickle

import numpy as np
import pytest

from netdesign import InputError, assign, plan_sequence, read_network
from netdesign.model import Delay, NoRouteError, OverCapacityError
from netdesign.model.build import build_network
from netdesign.sequencing import families, find_projects
from netdesign.sequencing.travel.congested import Congested
from tests.networks import braess, check_equilibrium, parallel
from tests.sequencing.cases import Enumeration, project_network


def stretches(**columns):
    """Today's road takes 10. Three projects offer 8, 5 and 1."""
    usual = {"free_flow_time": [10, 8, 5, 1], "potential": [False, True, True, True]}
    return parallel(1, **usual | {"project": ["", "A", "B", "C"]} | columns)


def periods(result):
    return {project.name: project.period for project in result.projects if project.period}


def test_defaults_are_the_basic_problem():
    result = plan_sequence(stretches())
    assert result.period_costs.tolist() == [10, 1, 1, 1]
    assert result.order == ("4",) and result.baseline_objective == 40
    assert result.equilibrium.network.links.potential.tolist() == [False, True, True, False]
    assert [result.flow(period).argmax() for period in (1, 2)] == [0, 3]


def test_free_flow_results_keep_the_delays_but_not_their_times():
    state = plan_sequence(stretches(delay_scale=5)).equilibrium
    assert (state.total_time, state.relative_gap) == (1, 0)
    assert assign(state.network).equilibrium.total_time == 6


def test_a_dear_project_waits_for_savings():
    network = stretches(build_cost=[np.nan, 1, 1, 3])
    with pytest.raises(InputError, match=r"No budget can pay for project C \(cost 3\).*carry over"):
        plan_sequence(network)
    assert periods(plan_sequence(network, carry_over=True, periods=9)) == {"B": 1, "C": 4}
    assert periods(plan_sequence(network, budget=[1, 0, 3, 0])) == {"B": 1, "C": 3}
    with pytest.raises(InputError, match="all periods together have 2"):
        plan_sequence(network, carry_over=True, periods=2)


def test_costs_that_fit_but_for_rounding():
    network = stretches(build_cost=[np.nan, 0.1, 0.2, 0.3])
    assert periods(plan_sequence(network, budget=0.3, order=["A", "B"])) == {"A": 1, "B": 1}


def test_before_means_an_earlier_period():
    network = stretches(project_after=["", "", "", "A"])
    assert periods(plan_sequence(network, budget=3)) == {"A": 1, "B": 1, "C": 2}
    built = plan_sequence(network, order=["A"]).equilibrium.network
    assert periods(plan_sequence(built)) == {"C": 1}


def test_spending_in_the_objective_leaves_out_what_does_not_pay():
    assert plan_sequence(stretches(), spending_weight=26).objective == 39
    assert plan_sequence(stretches(), spending_weight=28).order == ()


def test_braess_link_stays_unbuilt():
    network = braess().with_links(potential=[False, False, False, True, False])
    for method in ("auto", "greedy", "search"):
        result = plan_sequence(network, congested=True, method=method)
        assert result.order == () and result.period_costs == pytest.approx([498, 498])
    assert plan_sequence(network, congested=True, order=["4"]).objective == pytest.approx(498 + 552)
    assert plan_sequence(network).order == ("4",)


def test_braess_link_waits_until_trips_have_fallen_enough():
    network = braess().with_links(potential=[False, False, False, True, False])
    for method in ("auto", "search"):  # it helps below 80 / 31 trips, first in period 5
        result = plan_sequence(network, congested=True, growth=-0.2, periods=7, method=method)
        assert periods(result) == {"4": 4}


def test_greedy_sees_a_corridor_whose_parts_are_useless_alone():
    ends = [(0, 3), (0, 1), (1, 2), (2, 3)]
    network = build_network(
        ends, {(0, 3): 1}, free_flow_time=[9, 1, 1, 1], potential=[False, True, True, True]
    )
    assert len(plan_sequence(network, congested=True, method="greedy").order) == 3


def test_final_network_has_the_plan_and_the_last_trips():
    network = project_network(1)
    result = plan_sequence(network, budget=9, periods=4, congested=True, growth=0.1)
    check_equilibrium(result.equilibrium)
    final = result.equilibrium.network
    assert final.demand.volume == pytest.approx(1.1**3 * network.demand.volume)
    assert final.links.capacity == pytest.approx(network.links.capacity + result.added_capacity)
    assert {project.name for project in find_projects(final)}.isdisjoint(periods(result))
    assert result.flow(4) == pytest.approx(result.equilibrium.flow, abs=1e-4)
    assert result.baseline.social_cost == pytest.approx(result.baseline_costs[-1])
    assert pickle.loads(pickle.dumps(result)).order == result.order


@pytest.mark.parametrize("congested", [False, True])
def test_a_pair_with_no_route_is_charged_until_it_has_one(congested):
    network = build_network([(0, 1), (1, 2)], {(0, 2): 2}, free_flow_time=[1, 2], potential=True)
    result = plan_sequence(network, congested=congested)
    assert result.period_costs.tolist() == [12, 12, 6] and result.baseline is None
    assert result.unserved_trips.tolist() == [2, 2, 0] and "charged 6" in result.notes[-1]
    short = plan_sequence(network, congested=congested, periods=2, no_route_cost=50)
    assert short.objective == 200 and "no route for 0 → 2 (2 trips)" in short.notes[-1]


def test_periods_that_overflow_a_queue_are_charged():
    columns = {"free_flow_time": [1, 1], "delay_scale": 1, "delay": Delay.MM1, "capacity": 4}
    network = parallel(6, **columns, potential=[False, True])
    result = plan_sequence(network, congested=True, no_route_cost=100)
    assert result.period_costs == pytest.approx([600, 24]) and result.baseline is None
    with pytest.raises(OverCapacityError):
        plan_sequence(network.scale_demand(2), congested=True, no_route_cost=100)


def test_hard_capacities_split_the_trips():
    network = stretches(capacity=[9, 2, 2, 1]).scale_demand(4)
    result = plan_sequence(network, hard_capacities=True)
    assert result.period_costs == pytest.approx([40, 30, 21, 19])
    assert result.equilibrium.flow == pytest.approx([0, 1, 2, 1])


def test_an_order_by_hand_is_only_evaluated():
    network = project_network(2)
    options = {"budget": 4, "periods": 4, "congested": True}
    result = plan_sequence(network, order=["P4", "P3", "P2", "P1", "P0"], **options)
    Enumeration(network, **options).check(result)
    assert (result.method, result.lower_bound, result.projects[0].name) == ("order", None, "P4")
    assert "the budget or the periods run out" in result.notes[0]
    best = plan_sequence(network, **options)
    assert plan_sequence(network, order=best.order, **options).objective == best.objective


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (stretches(potential=False), {}, "no potential links"),
        (
            stretches(project_after=["", "B", "C", "A"]),
            {},
            "circular: A before C before B before A",
        ),
        (stretches(project_after=["", "A", "", ""]), {}, "circular: A before A"),
        (stretches(project_after=["", "Z", "", ""]), {}, "A must come after Z, but there is no"),
        (stretches(project_after=["", "B", "", ""]), {"order": ["A"]}, "B must come before A"),
        (stretches().scale_demand(0), {}, "no trips"),
        (stretches(), {"order": ["Z"]}, "names Z, which is no project"),
        (stretches(), {"order": ["A"], "method": "dp"}, "takes no method"),
        (stretches(), {"budget": -1}, "budget must be a finite number"),
        (stretches(), {"budget": "much"}, "budget must be a number"),
        (stretches(), {"budget": [1, 1], "periods": 5}, "2 budgets for 5 periods"),
        (stretches(), {"periods": 0}, "periods must be a whole number"),
        (stretches(), {"periods": 10**9}, "periods must be a whole number"),
        (stretches(), {"growth": -1}, "Growth must be a rate"),
        (stretches(), {"growth": 2, "periods": 30}, "millionfold"),
        (stretches(), {"discount": np.nan}, "discount rate"),
        (stretches(), {"congested": True, "hard_capacities": True}, "choose one"),
        (stretches(), {"method": "best"}, "no method 'best'"),
        (stretches(), {"method": "milp", "congested": True}, "needs free-flow times"),
        (stretches(), {"method": "h1", "budget": 2}, "exactly one link a period"),
        (stretches(), {"method": "approx", "growth": 0.1}, "no higher than the discount rate"),
        (project_network(0), {"method": "approx", "budget": 4}, "needs one pair"),
        (families.greedy_trap(3), {"method": "disjoint"}, "share no node"),
        (families.greedy_trap(3), {"method": "dp"}, "at most 16 projects"),
    ],
)
def test_bad_input_names_its_cause(network, options, message):
    with pytest.raises(InputError, match=message):
        plan_sequence(network, **options)


def test_a_pair_that_no_plan_connects():
    network = build_network([(1, 2)], {(2, 1): 5}, potential=True)
    with pytest.raises(NoRouteError, match=r"2 → 1 \(5 trips\).*every project built"):
        plan_sequence(network)


def test_one_period_builds_nothing():
    result = plan_sequence(stretches(), periods=1)
    assert (result.objective, result.lower_bound, result.order) == (10, 10, ())


@pytest.mark.parametrize("congested", [False, True])
def test_a_stop_at_any_step_keeps_a_sound_plan(congested):
    network = project_network(3, projects=6, stranded=True)
    options = {"budget": 5, "periods": 4, "congested": congested, "no_route_cost": 300.0}
    enumeration = Enumeration(network, **options)
    for method in ("auto", "search", "dp" if congested else "milp"):
        whole = plan_sequence(network, method=method, **options)
        for last in range(min(len(whole.history) - 3, 12)):
            result = plan_sequence(
                network, method=method, progress=lambda s, last=last: s.iteration >= last, **options
            )
            enumeration.check(result)
            assert result.status == "stopped" or result.optimality_gap == 0
            assert (result.lower_bound or 0) <= whole.objective * (1 + 1e-8)


def test_a_stop_takes_the_periods_from_the_search(monkeypatch):
    network, options = project_network(2), {"budget": 4, "periods": 4, "congested": True}

    def stop(step):
        if step.stage == "Improving the plan":
            monkeypatch.setattr(Congested, "traffic", lambda *_: pytest.fail("solved again"))
        return step.stage == "Improving the plan"

    result = plan_sequence(network, method="search", progress=stop, **options)
    monkeypatch.undo()
    assert result.status == "stopped" and result.order
    order = [project.name for project in result.projects if project.period]
    afresh = plan_sequence(network, order=order, **options)
    assert result.period_costs == pytest.approx(afresh.period_costs, rel=1e-7)


def test_the_time_limit_is_a_status_also_inside_highs():
    network = families.near_four(6, 6)
    result = plan_sequence(network, method="milp", time_limit=1)
    assert result.status == "time limit" and result.lower_bound <= 8 * 2**6 - 6 <= result.objective


def test_the_search_is_repeatable():
    network = project_network(5, projects=18, nodes=12)
    first, second = (plan_sequence(network, budget=6, periods=3, congested=True) for _ in range(2))
    assert first.method == "search" and first.projects == second.projects
    assert (first.objective, first.lower_bound) == (second.objective, second.lower_bound)


def test_river_city_leaves_its_harmful_shortcut_unbuilt():
    network = read_network("river-city")
    result = plan_sequence(network, budget=60, periods=8, congested=True, method="greedy")
    assert [project.name for project in result.projects if not project.period] == ["Kiln Shortcut"]
