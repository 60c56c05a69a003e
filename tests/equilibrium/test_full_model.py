from itertools import combinations

import numpy as np
import pytest

from netdesign import assign
from netdesign.equilibrium import Sensitivity, Solver, welfare, with_base_costs
from netdesign.equilibrium.optimum import marginal_tolls
from netdesign.equilibrium.queries import link_users, pair_routes, zone_times
from netdesign.model import Classes, Delay, InputError, Links, NoRouteError, Times, Turns
from netdesign.model.build import build_network
from netdesign.model.graph import pairs_without_route
from netdesign.model.response import RESPONSES, DemandCurves
from netdesign.model.run import Status
from tests.full_model import PARTS, check_full_equilibrium, full_network
from tests.networks import braess, parallel, random_network

MIXES = [mix for size in range(1, 5) for mix in combinations(PARTS, size)]


def tolled(network, seed=0):
    rng = np.random.default_rng(seed)
    shape = network.tolls.shape
    return network.with_tolls(rng.uniform(0, 4, shape) * (rng.random(shape) < 0.4))


def two_routes():
    """Verhoef, Nijkamp and Rietveld: time 20 + x / 50 on each, and trips 5000 - 100 x cost."""
    network = parallel(2500, free_flow_time=[20, 20], delay_scale=20, capacity=1000)
    demand = network.demand.replace(base_cost=25, elasticity=-1)
    return network.replace(demand=demand, response="linear")


@pytest.mark.parametrize("mix", MIXES, ids="+".join)
def test_every_mix_passes_the_independent_check(mix):
    for seed in range(6):
        families = tuple(Delay) if seed > 3 else (Delay.POWER,)
        network = full_network(seed, mix, response=RESPONSES[seed % 3], families=families)
        result = assign(tolled(network, seed))
        assert result.status is Status.CONVERGED, seed
        check_full_equilibrium(result.equilibrium, gap=1.1e-10)


def test_warm_starts_through_every_kind_of_edit_match_cold_ones():
    network, solver = full_network(1, response="linear"), Solver()
    more = Links.build(tail=[0], head=[6], ids=["new"], delay_scale=1.0, length=1.0)
    turns = network.turns
    for edited in (
        network,
        network.with_tolls(60.0),  # prices many pairs off the road altogether
        network.with_tolls(60.0).replace(response="power"),
        tolled(network),
        network.with_links(closed=np.arange(48) > 40),
        network.with_links(banned_classes=np.where(np.arange(48) > 30, "low|high", "")),
        network.replace(links=network.links.extend(more)),
        network.scale_demand(1.7),
        network.replace(turns=Turns.build(turns.from_link, turns.to_link, penalty=3.0)),
        network.with_elasticity(0),
    ):
        warm = solver.solve(edited)
        check_full_equilibrium(warm)
        assert warm.beckmann == pytest.approx(Solver().solve(edited).beckmann, rel=1e-9)


def test_base_costs_reproduce_the_base_year_and_outlast_edits():
    fixed = tolled(random_network(2))
    network = with_base_costs(fixed).with_elasticity(-0.7)
    assert assign(network).equilibrium.trips == pytest.approx(fixed.demand.volume, rel=1e-8)
    dearer = with_base_costs(network.with_tolls(5.0))
    assert (assign(dearer).equilibrium.trips < fixed.demand.volume).all()
    with pytest.raises(InputError, match="base cost"):
        assign(fixed.with_elasticity(-0.7))


@pytest.mark.parametrize("form", RESPONSES)
@pytest.mark.parametrize("elasticity", [-0.3, -1.0, -2.5])
def test_demand_curves_agree_with_their_own_integral_and_inverse(form, elasticity):
    cost = np.linspace(2, 20, 20_001)
    curves = DemandCurves(form, *np.array([[7.0], [10.0], [elasticity]]).repeat(len(cost), 1))
    trips, surplus = curves.trips(cost), curves.surplus(cost)
    assert surplus[0] - surplus[-1] == pytest.approx(np.trapezoid(trips, cost), rel=1e-6)
    some = trips > 0.1
    assert curves.cost(trips)[some] == pytest.approx(cost[some])
    assert curves.softness(trips)[some] == pytest.approx(-np.gradient(trips, cost)[some], rel=1e-3)


def test_two_routes_have_their_published_values():
    before = assign(two_routes()).equilibrium
    assert before.flow == pytest.approx([750, 750])
    for tolls, gain in (([10, 10], 3750), ([0, 60 / 11], 3750 * 3 / 11), ([0, 10], 312.5)):
        after = assign(two_routes().with_tolls(tolls)).equilibrium
        assert welfare(after, before).gain == pytest.approx(gain)
    best = assign(two_routes(), optimum=True)
    assert marginal_tolls(best.equilibrium)[0] == pytest.approx([10, 10])
    assert before.social_cost - best.lower_bound == pytest.approx(3750)


@pytest.mark.parametrize("form", RESPONSES)
def test_the_fall_in_social_cost_is_the_welfare_gain(form):
    network = full_network(3, response=form)
    before, after = assign(network).equilibrium, assign(tolled(network)).equilibrium
    saving = (before.social_cost - after.social_cost) / network.toll_weight
    assert welfare(after, before).gain == pytest.approx(saving, rel=1e-7)


@pytest.mark.parametrize("mix", [m for m in MIXES if "times" not in m], ids="+".join)
def test_gradients_match_finite_differences(mix):
    for seed, form in enumerate(RESPONSES):
        rng, solver = np.random.default_rng(seed), Solver()
        network = full_network(seed, mix, response=form, pairs=20)
        network = network.with_tolls(rng.uniform(0.2, 1, 48))
        sensitivity, way = Sensitivity(solver.solve(network, gap=1e-14)), rng.normal(size=48)

        def rate(column, quantity, network=network, way=way, solver=solver):
            now = getattr(network.links, column)
            up, down = (
                solver.solve(network.with_links(**{column: now + h * way}), gap=1e-14)
                for h in (1e-5, -1e-5)
            )
            return pytest.approx((getattr(up, quantity) - getattr(down, quantity)) / 2e-5, rel=1e-4)

        assert network.toll_weight * sensitivity.cost_gradient() @ way == rate(
            "toll", "social_cost"
        )
        assert sensitivity.revenue_gradient() @ way == rate("toll", "revenue")
        assert sensitivity.capacity_gradient() @ way == rate("capacity", "social_cost")


def test_with_equal_values_marginal_tolls_reach_the_proved_optimum():
    network = full_network(4, equal_values=True)
    best = assign(network, optimum=True)
    state = assign(network.with_tolls(marginal_tolls(best.equilibrium))).equilibrium
    assert state.social_cost == pytest.approx(best.lower_bound, rel=1e-8)


def test_with_unequal_values_the_optimum_is_a_peak_and_no_bound():
    network = full_network(4, ("classes", "response"))
    best = assign(network, optimum=True)
    assert best.lower_bound is None and "best found" in best.notes[0]
    classes = network.classes
    by_space = Classes.build(**vars(classes) | {"toll_factor": classes.pce})
    charged, tolls = network.replace(classes=by_space), marginal_tolls(best.equilibrium)
    assert assign(charged.with_tolls(tolls)).equilibrium.social_cost == pytest.approx(
        best.objective
    )
    for factor in (0.0, 0.97, 1.03):
        assert assign(charged.with_tolls(factor * tolls)).equilibrium.social_cost > best.objective


def test_a_banned_turn_forces_a_u_turn_but_lets_trips_end_at_its_node():
    ends = [("a", "b"), ("b", "c"), ("b", "d"), ("d", "b")]
    network = build_network(ends, {("a", "c"): 1, ("a", "b"): 2}, free_flow_time=1)
    turns = Turns.build([0, 2], [1, 3], penalty=[0, 5], banned=[True, False])
    state = assign(network.replace(turns=turns)).equilibrium
    assert state.flow.tolist() == [3, 1, 1, 1] and state.total_time == 11
    assert pair_routes(state, 0, 2)[0][0].tolist() == [0, 2, 3, 1]
    assert zone_times(state)[0].tolist() == [0, 1, 9]
    stuck = network.replace(turns=Turns.build([0, 2], [1, 3], banned=True))
    assert pairs_without_route(stuck).tolist() == [0]


def test_a_class_that_its_bans_strand_is_named():
    network = full_network(0, ("classes", "times")).with_links(banned_classes="lorry")
    assert set(network.demand.user_class[pairs_without_route(network)]) == {2}
    with pytest.raises(NoRouteError, match="class lorry, am"):
        assign(network)


def test_responsive_trips_give_way_to_a_queue():
    network = parallel(
        50, capacity=[4, 6], free_flow_time=[1, 2], delay_scale=[1, 2], delay=Delay.MM1
    )
    network = network.replace(demand=network.demand.replace(base_cost=3, elasticity=-0.1))
    result = assign(network.with_links(length=1))
    assert result.status is Status.CONVERGED
    check_full_equilibrium(result.equilibrium)


def test_a_link_s_users_add_up_to_its_flow_over_classes_and_times():
    state = assign(full_network(5)).equilibrium
    link = int(state.flow.argmax())
    users = link_users(state, link)
    assert users.volume.sum() == pytest.approx(state.flow[link]) == users.flow[link]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"classes": Classes.build(["a"], value_of_time=0)}, "Class a: value_of_time is 0"),
        ({"classes": Classes.build(["a"], elasticity=0.2)}, "elasticity is 0.2"),
        ({"classes": Classes.build(["a", "a"])}, "listed twice"),
        ({"times": Times.build(["am"], hours=0)}, "am: hours is 0"),
        ({"turns": Turns.build([0], [5])}, "do not meet"),
        ({"turns": Turns.build([0], [1], penalty=-1)}, "penalty"),
        ({"response": "logit"}, "not 'logit'"),
    ],
)
def test_bad_tables_are_named(change, message):
    with pytest.raises(InputError, match=message):
        assign(random_network(0).replace(**change))


def test_closing_a_route_that_no_pair_depends_on_keeps_a_warm_start_finite():
    network = with_base_costs(braess()).with_elasticity(-0.1)
    closed = network.with_links(closed=np.arange(5) == 3)
    warm = assign(closed, start=assign(network).equilibrium).equilibrium
    assert warm.social_cost == pytest.approx(assign(closed).equilibrium.social_cost)
