from itertools import product

import numpy as np
import pytest

from netdesign import InputError, Status, assign, design_tolls, read_network
from netdesign.equilibrium import Solver
from netdesign.model import Units
from netdesign.model.build import build_network
from tests.networks import braess, check_equilibrium, random_network


def busiest(network, count):
    state = assign(network).equilibrium
    return list(network.links.ids[np.argsort(-network.links.external_cost(state.flow))[:count]])


def brute_force(network, groups, values):
    """The least social cost over a grid of prices, one for each group of link ids."""
    solver, best = Solver(), np.inf
    for prices in product(values, repeat=len(groups)):
        toll = np.zeros(len(network.links))
        for group, price in zip(groups, prices, strict=True):
            toll[network.links.positions(group)] = price
        best = min(best, solver.solve(network.with_links(toll=toll)).social_cost)
    return best


@pytest.mark.parametrize("method", ["auto", "gradient", "emcd", "mct", "ct"])
def test_a_toll_on_the_cross_road_undoes_braess(method):
    result = design_tolls(braess(), links=["4"], method=method)
    if method in ("auto", "gradient", "ct"):
        assert result.objective == pytest.approx(498) and result.tolls[3] >= 13 - 1e-6
    assert 498 - 1e-6 <= result.objective < 552
    assert result.lower_bound == pytest.approx(498)


def test_a_toll_is_no_higher_than_it_needs_to_be():
    assert design_tolls(braess(), links=["4"]).tolls[3] == pytest.approx(13, abs=0.02)


@pytest.mark.parametrize("seed", range(5))
def test_two_tolls_match_a_grid(seed):
    network = random_network(seed, pairs=20)
    links = busiest(network, 2)
    result = design_tolls(network, links=links)
    best = brute_force(network, [[link] for link in links], np.linspace(0, 16, 17))
    assert result.lower_bound <= result.objective <= best * (1 + 1e-6)
    assert set(network.links.ids[result.tolls > 0]) <= set(links)
    check_equilibrium(result.equilibrium)
    fresh = assign(network.with_links(toll=result.tolls)).equilibrium
    assert result.objective == pytest.approx(fresh.total_time, rel=1e-7)


@pytest.mark.parametrize("method", ["emcd", "mct", "ct"])
def test_no_method_is_worse_than_no_tolls(method):
    for seed in range(6):
        network = random_network(seed)
        links = network.links.ids[np.random.default_rng(seed).choice(40, 4, replace=False)]
        result = design_tolls(network, links=links, method=method)
        assert result.objective <= assign(network).equilibrium.total_time * (1 + 1e-9)


def test_a_group_shares_its_best_price():
    network = random_network(1, pairs=20)
    links = busiest(network, 3)
    result = design_tolls(network, groups=[links])
    assert np.ptp(result.tolls[network.links.positions(links)]) == 0
    assert result.objective <= brute_force(network, [links], np.linspace(0, 20, 101)) * (1 + 1e-7)


def test_the_value_of_time_only_changes_the_money():
    network = read_network("nine-node").replace(units=Units(time="min"))
    plain = design_tolls(network, links=["7"])
    priced = design_tolls(network, links=["7"], value_of_time=15)
    assert priced.objective == pytest.approx(plain.objective)
    assert priced.tolls[6] == pytest.approx(plain.tolls[6] * 15 / 60, rel=1e-3)
    assert priced.revenue == pytest.approx(priced.tolls[6] * priced.equilibrium.flow[6])


def test_caps_and_coins_hold_and_the_rounded_tolls_are_evaluated():
    network = read_network("nine-node")
    network = network.with_links(max_toll=np.where(network.links.ids == "3", 1.3, np.inf))
    result = design_tolls(network, links=["3", "7"], max_toll=4.2, coin=0.5)
    assert result.tolls[2] <= 1.3 and 0 < result.tolls[6] <= 4.2
    assert not (result.tolls % 0.5).any()
    typed = design_tolls(network, tolls={"3": result.tolls[2], "7": result.tolls[6]})
    assert typed.objective == pytest.approx(result.objective, rel=1e-9)
    costs = [
        design_tolls(network, tolls={"3": a, "7": b}).objective
        for a, b in product((0, 0.5, 1), np.arange(0, 4.2, 0.5))
    ]
    assert result.objective == pytest.approx(min(costs), rel=1e-9)


def test_typed_tolls_are_evaluated_even_when_they_do_harm():
    result = design_tolls(braess(), tolls={"2": 100, "3": 100})
    assert result.objective == pytest.approx(6 * 136)
    assert result.share_of_possible_saving < 0


def test_tolls_elsewhere_stay_and_count_as_no_cost():
    result = design_tolls(braess().with_links(toll=[0, 1, 1, 2, 0]), links=["4"])
    assert result.tolls[1:3].tolist() == [1, 1]
    assert result.objective == pytest.approx(498)


def town():
    """Through traffic jams the centre, and has a bypass."""
    return build_network(
        [("w", "c"), ("c", "e"), ("w", "e"), ("e", "c")],
        {("w", "e"): 10, ("e", "c"): 1},
        coordinates={"w": (0, 0), "c": (5, 0), "e": (10, 0)},
        free_flow_time=[0, 0, 10, 1],
        delay_scale=[0.5, 0.5, 0, 0],
    )


@pytest.mark.parametrize(
    "area",
    [
        {"cordon": ["c"]},
        {"cordon_centre": "c", "cordon_radius": 2},
        {"cordon_centre": (5.5, 1), "cordon_radius": 2},
    ],
)
def test_a_cordon_charges_its_entries_their_best_price(area):
    result = design_tolls(town(), **area)
    assert result.tolls == pytest.approx([5, 0, 0, 5], rel=1e-4)
    assert result.objective == pytest.approx(76)


def test_a_cordon_on_earth_has_its_radius_in_kilometres():
    network = town().replace(crs="EPSG:4326")  # five degrees are 556 km
    assert design_tolls(network, cordon_centre="c", cordon_radius=550).tolls[0] > 0
    with pytest.raises(InputError, match="holds 3 of 3 nodes"):
        design_tolls(network, cordon_centre="c", cordon_radius=560)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Choose only one way"),
        ({"count": 2, "first_best": "marginal"}, "Choose only one way"),
        ({"links": []}, "No links are chosen"),
        ({"links": ["9"]}, "no link with id 9"),
        ({"links": ["5"]}, r"Link 5 \(4 → 2\) cannot be tolled"),
        ({"count": 5}, "only 4 links are tollable"),
        ({"count": 0}, "whole number from 1"),
        ({"links": ["1"], "method": "grid"}, "not one set of parallel links"),
        ({"links": ["1"], "method": "magic"}, "no method 'magic'"),
        ({"links": ["1"], "rule": "dft"}, "needs a count"),
        ({"groups": [["1", "2"]], "method": "emcd"}, "cannot set a shared price"),
        ({"groups": [["1", "2"], ["2", "3"]]}, "in two groups"),
        ({"links": ["1"], "coin": 0}, "rounding step must be"),
        ({"links": ["1"], "value_of_time": -1}, "value of time must be"),
        ({"tolls": {"1": -2}}, "toll on link 1 must be"),
        ({"cordon": ["x"]}, "no node with id x"),
        ({"cordon_centre": "1", "cordon_radius": 1}, "needs node coordinates"),
        ({"first_best": "cheap"}, "one of marginal"),
    ],
)
def test_bad_requests_name_their_cause(options, message):
    with pytest.raises(InputError, match=message):
        design_tolls(braess().with_links(tollable=[1, 1, 1, 1, 0]), **options)


@pytest.mark.parametrize("steps", [0, 2, 6])
def test_a_stop_keeps_the_best_so_far(steps):
    network = random_network(0, pairs=20)
    result = design_tolls(network, count=3, coin=0.1, progress=lambda step: step.iteration >= steps)
    assert result.status is Status.STOPPED
    assert result.objective <= result.baseline.social_cost and np.count_nonzero(result.tolls) <= 3
    check_equilibrium(result.equilibrium)


def test_a_time_limit_is_a_status():
    assert design_tolls(braess(), count=1, time_limit=1e-9).status is Status.TIME_LIMIT


def test_comparing_adds_the_other_methods_and_keeps_the_answer():
    network = read_network("nine-node")
    alone = design_tolls(network, links=["3", "7"], method="ct")
    result = design_tolls(network, links=["3", "7"], method="ct", compare=True)
    assert result.objective == alone.objective
    assert [a.name.split()[0] for a in result.attempts] == ["CT", "Gradient", "EMCD", "MCT"]


@pytest.mark.parametrize("options", [{"count": 2}, {"links": ["1"]}, {"first_best": "min-booths"}])
def test_a_network_with_no_trips_needs_no_tolls(options):
    result = design_tolls(braess().scale_demand(0), **options)
    assert result.objective == 0 and not result.tolls.any()
