"""A revenue to raise, the most revenue, and a running cost for each toll point."""

from itertools import combinations, product

import numpy as np
import pytest

from netdesign import InputError, Status, design_tolls, read_network
from netdesign.search.objective import travel_cost, weighted
from tests.full_model import full_network
from tests.networks import braess, random_network
from tests.tolls.test_full_model import SMALL, busiest, states, two_routes


@pytest.mark.parametrize(
    ("options", "toll", "gain"),
    [
        ({"objective": "revenue"}, 10, 312.5),
        ({"min_revenue": 3600}, 8, 800),
        ({"min_revenue": 3600, "coin": 1.5}, 9, 590.625),
        ({"min_revenue": 100}, 60 / 11, 11250 / 11),
    ],
)
def test_the_two_routes(options, toll, gain):
    result = design_tolls(two_routes(), links=["2"], **options)
    assert result.tolls[1] == pytest.approx(toll, rel=1e-5)
    assert result.welfare_gain == pytest.approx(gain, rel=1e-4)
    assert result.revenue >= options.get("min_revenue", 3749.999)
    assert (result.lower_bound is None) == ("objective" in options)


def test_the_trade_off_runs_from_most_welfare_to_most_revenue():
    revenue, gain = design_tolls(two_routes(), links=["2"], min_revenue=3600).trade_off.T
    toll = 10 - np.sqrt(np.maximum(100 - revenue / 37.5, 0))
    assert gain == pytest.approx(375 * toll - 34.375 * toll**2, rel=1e-3)
    assert (gain[0], revenue[-1]) == pytest.approx((11250 / 11, 3750))


@pytest.mark.parametrize(("seed", "parts"), [(0, ()), (1, ("classes",)), (2, ("turns", "times"))])
def test_revenue_matches_a_grid(seed, parts):
    network = full_network(seed, parts, **SMALL)
    links = busiest(network, 2)
    grid = list(states(network, links, product(np.linspace(0, 30, 7), repeat=2)))
    options = {"links": list(network.links.ids[links]), "max_toll": 30}
    most = max(state.revenue for state in grid)
    richest = design_tolls(network, objective="revenue", **options).equilibrium
    assert weighted(richest, "revenue") >= max(weighted(s, "revenue") for s in grid) * (1 - 1e-6)
    result = design_tolls(network, min_revenue=0.9 * most, **options)
    best = min(travel_cost(state) for state in grid if state.revenue >= 0.9 * most)
    assert result.revenue >= 0.9 * most and result.objective <= best * (1 + 1e-6)


def test_a_count_chooses_links_that_raise_the_sum():
    network = full_network(1, ("response",), nodes=4, extra=2, pairs=5)
    grid = [s for link in range(10) for s in states(network, [link], np.linspace(0, 20, 11))]
    most = max(state.revenue for state in grid)
    assert design_tolls(network, count=1, max_toll=20, objective="revenue").revenue >= most * 0.9999
    result = design_tolls(network, count=1, max_toll=20, min_revenue=0.9 * most)
    best = min(travel_cost(state) for state in grid if state.revenue >= 0.9 * most)
    assert result.revenue >= 0.9 * most and result.objective <= best * (1 + 1e-6)


def test_too_much_revenue_names_the_most_that_was_found():
    with pytest.raises(InputError, match=r"raise 4,000\.00\. The most that was found is 3,750\.00"):
        design_tolls(two_routes(), links=["2"], min_revenue=4000)
    stopped = design_tolls(two_routes(), links=["2"], min_revenue=4000, progress=lambda _: True)
    assert stopped.status is Status.STOPPED and "ended before" in stopped.notes[0]


@pytest.mark.parametrize("where", [{"links": ["1", "2"]}, {"count": 2}])
def test_revenue_without_limit_is_refused(where):
    fixed, power = two_routes().with_elasticity(0), two_routes().replace(response="power")
    for network in (fixed, power.with_elasticity(-0.5)):
        with pytest.raises(InputError, match="without limit: the trips 1 → 2"):
            design_tolls(network, objective="revenue", **where)
    capped = design_tolls(fixed, objective="revenue", max_toll=7, **where)
    assert capped.revenue == pytest.approx(7 * 2500)
    assert design_tolls(fixed, min_revenue=1e6, **where).revenue == pytest.approx(1e6, rel=1e-3)
    assert design_tolls(fixed, objective="revenue", count=1).revenue == pytest.approx(15625)


def test_the_running_cost_chooses_the_toll_points():
    network = random_network(1, nodes=5, extra=2, pairs=8)
    ids = list(network.links.ids[busiest(network, 3)])
    subsets = [subset for size in (1, 2, 3) for subset in combinations(ids, size)]
    gains = {s: design_tolls(network, links=s, method="gradient").welfare_gain for s in subsets}
    for share, where in [
        (0.03, {"links": ids}),
        (0.3, {"links": ids}),
        (0.2, {"count": 2}),
        (9, {}),
    ]:
        cost = share * max(gains.values())
        allowed = [s for s in subsets if len(s) <= where.get("count", 3)]
        best = max(0, *(gains[s] - cost * len(s) for s in allowed))
        result = design_tolls(network, point_cost=cost, **where)
        assert result.running_cost == pytest.approx(cost * np.count_nonzero(result.tolls))
        assert result.welfare_gain - result.running_cost >= best * (1 - 1e-4) - 1e-9
        assert result.objective == pytest.approx(
            result.equilibrium.social_cost + result.running_cost
        )


def test_every_link_of_a_group_is_a_toll_point():
    options = {"groups": [["1", "2"]]}
    assert design_tolls(two_routes(), point_cost=1800, **options).running_cost == 3600
    assert not design_tolls(two_routes(), point_cost=1900, **options).tolls.any()


def test_a_thorough_search_goes_on_where_the_usual_one_ends():
    network = read_network("river-city")
    usual, long = (design_tolls(network, links=["365"], thorough=way) for way in (False, True))
    assert len(usual.attempts[0].costs) < 0.6 * len(long.attempts[0].costs)
    assert usual.status is Status.CONVERGED
    assert long.objective <= usual.objective * (1 + 1e-9) <= long.objective * (1 + 2e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"links": ["1"], "min_revenue": -1}, "minimum revenue must be"),
        ({"links": ["1"], "point_cost": float("nan")}, "operating cost of a toll point must be"),
        ({"links": ["1"], "objective": "profit"}, "welfare or revenue"),
        ({"links": ["1"], "min_revenue": 1, "method": "emcd"}, "cannot have a revenue target"),
        ({"first_best": "marginal", "objective": "revenue"}, "cannot have a revenue target"),
        ({"first_best": "marginal", "point_cost": 1}, "take no operating cost"),
    ],
)
def test_bad_requests_name_their_cause(options, message):
    with pytest.raises(InputError, match=message):
        design_tolls(braess(), **options)
