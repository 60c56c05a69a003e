import numpy as np
import pytest

from netdesign import assign
from netdesign.equilibrium import Sizing, Solver
from netdesign.equilibrium.routing import search
from netdesign.model import Delay, InputError, Links, NoRouteError, OverCapacityError, Zones
from netdesign.model.build import build_network
from netdesign.model.run import Status
from tests.networks import braess, check_equilibrium, parallel, random_network

MIXES = {
    "bpr": {},
    "odd powers": {"powers": (0, 0.3, 0.7, 1, 2.5, 8)},
    "all families": {"families": tuple(Delay), "powers": (1, 4)},
}


def test_braess_has_its_known_values():
    assert assign(braess()).objective == pytest.approx(386)
    assert assign(braess()).equilibrium.total_time == pytest.approx(552)
    assert assign(braess(), optimum=True).objective == pytest.approx(498)


@pytest.mark.parametrize("power", [0.2, 1, 4, 10])
def test_pigou_optimum_has_its_closed_form(power):
    network = parallel(1, free_flow_time=[1, 0], delay_scale=[0, 1], delay_power=power)
    flow = assign(network, optimum=True).equilibrium.flow
    assert flow[1] == pytest.approx((power + 1) ** (-1 / power), rel=1e-8)


@pytest.mark.parametrize("mix", MIXES)
@pytest.mark.parametrize("optimum", [False, True])
def test_random_networks_pass_the_independent_check(mix, optimum):
    for seed in range(40):
        result = assign(random_network(seed, pairs=25, **MIXES[mix]), optimum=optimum)
        assert result.status is Status.CONVERGED, seed
        assert result.lower_bound <= result.objective
        check_equilibrium(result.equilibrium, optimum=optimum, gap=1.1e-10)


def test_warm_starts_through_every_kind_of_edit_match_cold_ones():
    rng, solver = np.random.default_rng(1), Solver()
    network = random_network(3, nodes=30, extra=70, pairs=120).replace(distance_weight=0.3)
    size = len(network.links)
    more = Links.build(tail=[0], head=[15], ids=["new"], delay_scale=1.0, length=1.0)
    edits = [
        network,
        network.with_links(toll=rng.uniform(0, 3, size)),
        network.with_links(closed=(np.arange(size) >= 60) & (rng.random(size) < 0.5)),
        network.with_links(capacity=network.links.capacity * (np.arange(size) < 100)),
        network.scale_demand(rng.uniform(0.5, 2, len(network.demand))),
        network.replace(links=network.links.extend(more)),
        network.scale_demand(rng.random(len(network.demand)) < 0.5),
        network,
    ]
    for edited in edits:
        warm = solver.solve(edited)
        check_equilibrium(warm)
        assert warm.beckmann == pytest.approx(Solver().solve(edited).beckmann, rel=1e-9)


def test_a_warm_start_leaves_its_source_unchanged():
    network = random_network(0)
    first = assign(network).equilibrium
    assign(network.scale_demand(3), start=first)
    assert len(assign(network, start=first).history) == 1


def test_threads_and_stored_trees_do_not_change_the_answer(monkeypatch):
    network = random_network(5, nodes=60, extra=150, pairs=400)
    alone = Solver().solve(network)
    monkeypatch.setattr(search, "_LEAST_WORK_A_THREAD", 1)
    monkeypatch.setattr(search, "THREADS", 3)
    assert np.array_equal(Solver().solve(network).flow, alone.flow)
    monkeypatch.setattr(search, "_MOST_TREE_ENTRIES", 600)
    assert Solver().solve(network).beckmann == pytest.approx(alone.beckmann, rel=1e-9)


def test_routes_avoid_centroids_unless_allowed():
    network = build_network(
        [(1, 2), (2, 3), (1, 3)], {(1, 3): 1}, centroids=[2], free_flow_time=[1, 1, 5]
    )
    assert assign(network).equilibrium.total_time == 5
    assert assign(network.replace(through_zones=True)).equilibrium.total_time == 2


def test_a_zone_of_two_nodes_spreads_its_trips_but_is_no_short_cut():
    network = build_network(
        [("a", "t"), ("b", "t"), ("s", "a")], {("a", "t"): 3}, delay_scale=[1, 2, 0]
    )
    network = network.replace(zones=Zones.build(["west", "t"], [[0, 2], [1]]))
    assert assign(network).equilibrium.flow == pytest.approx([2, 1, 0])


def test_a_shared_link_carries_both_directions_as_one_flow():
    network = build_network([(1, 2)], {(1, 2): 1, (2, 1): 2}, delay_scale=1, shared=True)
    assert assign(network).equilibrium.total_time == pytest.approx(9)


def test_cycles_of_zero_time_are_harmless():
    ends = [(1, 2), (2, 1), (2, 3), (3, 2), (1, 4), (3, 4)]
    network = build_network(ends, {(1, 4): 4}, delay_scale=[0, 0, 0, 0, 1, 3])
    assert assign(network).equilibrium.total_time == pytest.approx(12)


def test_no_trips_give_no_flow():
    result = assign(braess().scale_demand(0))
    assert result.status is Status.CONVERGED and not result.equilibrium.flow.any()


def test_a_pair_with_no_route_is_named_in_a_warm_start_too():
    solver = Solver()
    solver.solve(braess())
    with pytest.raises(NoRouteError, match=r"1 → 2 \(6 trips\)"):
        solver.solve(braess().with_links(closed=[1, 1, 0, 0, 0]))


@pytest.mark.parametrize("optimum", [False, True])
def test_queues_carry_demand_up_to_their_capacity_and_no_more(optimum):
    columns = {"capacity": [4, 6], "free_flow_time": [1, 2], "delay_scale": [1, 2]}
    state = assign(parallel(9.99, **columns, delay=Delay.MM1), optimum=optimum).equilibrium
    check_equilibrium(state, optimum=optimum)
    assert (state.flow < [4, 6]).all()
    for demand in (10, 10.001, 500):
        with pytest.raises(OverCapacityError, match="do not fit"):
            assign(parallel(demand, **columns, delay=Delay.MM1), optimum=optimum)


def test_a_time_too_large_for_floating_point_names_its_link():
    with pytest.raises(InputError, match="too large"):
        assign(parallel(1e6, delay_scale=[1.0], delay_power=400))


def test_a_stop_keeps_feasible_flows_and_their_true_gap():
    result = assign(random_network(2, pairs=40), progress=lambda step: step.iteration == 1)
    assert result.status is Status.STOPPED
    check_equilibrium(result.equilibrium, gap=result.equilibrium.relative_gap * 1.001)
    assert result.lower_bound <= assign(random_network(2, pairs=40)).objective <= result.objective


def test_sizing_buys_what_its_price_justifies():
    # Time x / c at a price of 4 a unit is best at x / c = 2, a marginal cost of 4.
    network = parallel(10, free_flow_time=[0, 5], delay_scale=[1, 0], capacity=[0, 1])
    for most, flow in ((100.0, 10.0), (2.0, 5.0)):
        sizing = Sizing(np.array([0.0, 1]), np.array([most, 1]), np.array([2.0, np.inf]))
        state = Solver().solve_relaxed(network, sizing=sizing)
        assert state.flow[0] == pytest.approx(flow)
        assert state.network.links.capacity[0] == pytest.approx(min(most, flow / 2))
