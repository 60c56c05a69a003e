"""Tolls with classes, responsive trips, turns and times of day."""

from itertools import combinations, product

import numpy as np
import pytest

from netdesign import InputError, design_tolls
from netdesign.equilibrium import Solver
from netdesign.equilibrium.optimum import marginal_tolls
from netdesign.model import Classes
from netdesign.model.build import build_network
from netdesign.search.objective import travel_cost
from tests.full_model import PARTS, check_full_equilibrium, full_network

SMALL = {"nodes": 6, "extra": 5, "pairs": 8}
KINDS = ("marginal", "min-revenue", "min-booths")


def two_routes():
    """Verhoef, Nijkamp and Rietveld (1996): costs of 20 + 0.02 x, and a demand of 50 - 0.01 q."""
    network = build_network([(1, 2), (1, 2)], {(1, 2): 2500}, free_flow_time=20, delay_scale=0.02)
    demand = network.demand.replace(base_cost=25.0, elasticity=-1.0)
    return network.replace(demand=demand, response="linear")


def busiest(network, count):
    state = Solver().solve(network)
    external = sum(part.external_cost * part.flow for part in state.by_time)
    return np.argsort(-external)[:count]


def states(network, links, price_rows):
    solver = Solver()
    for prices in price_rows:
        tolls = np.zeros(network.tolls.shape)
        tolls[:, links] = prices
        yield solver.solve(network.with_tolls(tolls))


def test_the_two_routes():
    best = design_tolls(two_routes(), first_best="marginal")
    assert best.tolls == pytest.approx([10, 10]) and best.welfare.gain == pytest.approx(3750)
    one = design_tolls(two_routes(), links=["2"])
    assert one.tolls[1] == pytest.approx(60 / 11, rel=1e-5)
    assert one.welfare_gain == pytest.approx(11250 / 11) == one.welfare.gain
    assert one.share_of_possible_saving == pytest.approx(3 / 11)
    assert one.possible_gain == pytest.approx(3750)
    assert one.lower_bound == pytest.approx(best.objective)


@pytest.mark.parametrize(("seed", "parts"), [*enumerate((part,) for part in PARTS), (4, PARTS)])
def test_two_tolls_match_a_grid(seed, parts):
    network = full_network(seed, parts, **SMALL)
    links = busiest(network, 2)
    result = design_tolls(network, links=list(network.links.ids[links]))
    grid = states(network, links, product(np.linspace(0, 15, 6), repeat=2))
    assert result.objective <= min(map(travel_cost, grid)) * (1 + 1e-6)
    assert (result.lower_bound is None) == ("classes" in parts)
    assert result.welfare_gain == pytest.approx(result.welfare.gain, rel=1e-5, abs=1e-5)
    assert (result.tolls_by_time == result.tolls).all()
    check_full_equilibrium(result.equilibrium)


def test_one_price_finds_the_higher_of_two_peaks():
    """A low toll turns only the thrifty away, and a far higher one the others too."""
    roads = build_network(
        [(1, 2), (1, 2)], {(1, 2): 10}, free_flow_time=[0, 10], delay_scale=[1, 0]
    )
    network = roads.with_classes(Classes.build(["a", "b"], value_of_time=[0.2, 8]), [0.15, 0.85])
    prices = np.linspace(0, 60, 241)
    costs = np.array([travel_cost(state) for state in states(network, [0], prices)])
    result = design_tolls(network, links=["1"])
    assert np.ptp(costs[2:40]) < 1e-6 * costs[0] and prices[costs.argmin()] > 20
    assert result.objective <= costs.min() * (1 + 1e-7)


def test_a_toll_for_each_time_is_the_best_at_each():
    network = full_network(1, ("response", "times"), **SMALL)
    ids = list(network.links.ids[busiest(network, 2)])
    flat, timed = (design_tolls(network, groups=[ids], by_time=way) for way in (False, True))
    alone = [design_tolls(network.at_time(time), groups=[ids]) for time in range(2)]
    assert timed.objective == pytest.approx(network.times.weight @ [r.objective for r in alone])
    assert timed.objective < flat.objective
    coins = design_tolls(network, groups=[ids], by_time=True, coin=0.5)
    assert coins.tolls.any() and not (coins.tolls_by_time % 0.5).any()


@pytest.mark.parametrize("by_time", [False, True])
def test_one_link_is_the_best_of_all_single_links(by_time):
    network = full_network(2, nodes=3, extra=1, pairs=4)
    links = range(len(network.links))
    costs = (
        np.array(
            [
                [
                    [p.social_cost for p in s.by_time]
                    for s in states(network, [link], range(0, 24, 3))
                ]
                for link in links
            ]
        )
        * network.times.weight
    )
    best = (costs.min(axis=1).sum(axis=1) if by_time else costs.sum(axis=2)).min()
    result = design_tolls(network, count=1, by_time=by_time)
    assert np.count_nonzero(result.tolls) == 1 and result.objective <= best * (1 + 1e-6)


def test_typed_tolls_may_name_a_time():
    network = full_network(0, ("times",), **SMALL).with_tolls(0.25)
    result = design_tolls(network, tolls={"1": 2, "1@pm": 3, "2@am": 1})
    assert result.tolls_by_time[:, :3].tolist() == [[2, 1, 0.25], [3, 0.25, 0.25]]
    with pytest.raises(InputError, match=r"names no time of day\. They are am"):
        design_tolls(network, tolls={"1@noon": 1})


@pytest.mark.parametrize(("seed", "response"), [(0, "exponential"), (1, "linear"), (2, "power")])
@pytest.mark.parametrize("equal", [True, False])
def test_first_best_tolls_reach_the_optimum(seed, response, equal):
    network = full_network(seed, response=response, equal_values=True, **SMALL)
    if not equal:
        pce = network.classes.pce
        ids, values = network.classes.ids, [0.5, 1.5, 3]
        network = network.with_classes(
            Classes.build(ids, value_of_time=values, pce=pce, toll_factor=2 * pce)
        )
    marginal, cheap, few = (design_tolls(network, first_best=k, by_time=True) for k in KINDS)
    for result in (marginal, cheap, few):
        assert result.objective == pytest.approx(travel_cost(marginal.optimum), rel=1e-6)
        assert not result.notes and (result.lower_bound is not None) == equal
        check_full_equilibrium(result.equilibrium)
    assert cheap.revenue <= min(marginal.revenue, few.revenue) * (1 + 1e-6)
    assert np.count_nonzero(few.tolls) <= np.count_nonzero(marginal.tolls)
    assert cheap.least_revenue == (pytest.approx(cheap.revenue, rel=1e-5) if equal else None)
    assert few.least_booths == (np.count_nonzero(few.tolls) if equal else None)


def test_no_fewer_booths_reach_the_optimum_with_responsive_trips():
    network = full_network(3, ("response", "turns"), nodes=3, extra=1, pairs=3)
    few = design_tolls(network, first_best="min-booths")
    used = network.links.ids[few.baseline.flow + few.optimum.flow > 0]
    for links in combinations(used, few.least_booths - 1):
        assert design_tolls(network, links=links).objective > few.objective * (1 + 1e-7)


@pytest.mark.parametrize(
    ("parts", "cause"),
    [(("classes", "response"), "road space"), (("response", "times"), "whole day")],
)
def test_first_best_tolls_say_when_they_fall_short(parts, cause):
    network = full_network(0, parts, **SMALL)
    marginal, cheap, few = (design_tolls(network, first_best=kind) for kind in KINDS)
    plain = Solver().solve(network.with_tolls(marginal_tolls(marginal.optimum).mean(axis=0)))
    for result in (marginal, cheap, few):
        assert cause in result.notes[0]
        assert travel_cost(result.optimum) <= result.objective < travel_cost(plain)
        assert result.objective == pytest.approx(marginal.objective, rel=1e-6)
        assert result.least_revenue is None and result.least_booths is None
    assert cheap.revenue <= marginal.revenue * (1 + 1e-6)


@pytest.mark.parametrize("method", ["emcd", "mct", "ct", "grid", "breakpoints"])
def test_the_published_methods_need_the_simple_model(method):
    with pytest.raises(InputError, match="simple model, and this network has trips that respond"):
        design_tolls(two_routes(), links=["2"], method=method)


def test_classes_keep_their_own_values_of_time():
    with pytest.raises(InputError, match="its own value of time"):
        design_tolls(full_network(0, ("classes",), **SMALL), links=["1"], value_of_time=10)


def test_a_social_cost_below_zero_changes_nothing():
    network = two_routes()
    far = network.demand.replace(volume=10.0, base_cost=49.9, elasticity=-499.0)  # the same line
    result = design_tolls(network.replace(demand=far), links=["2"])
    assert result.lower_bound < result.objective < 0
    assert result.tolls[1] == pytest.approx(60 / 11, rel=1e-5)
