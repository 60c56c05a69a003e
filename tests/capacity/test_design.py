import itertools
import pickle

import numpy as np
import pytest

from netdesign import InputError, design_capacity
from netdesign.capacity.registry import METHODS
from netdesign.model import Units
from tests.capacity.cases import check_design, one_pair, priced_network, sixteen_link, travel_cost
from tests.networks import parallel


def road(**columns):
    """One link with time 4 x flow / capacity and 6 trips: the best capacity is 12 / sqrt(price)."""
    return parallel(6, delay_scale=[4], **columns)


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (road(), {}, "No link is a candidate"),
        (road(unit_cost=1), {"links": []}, "No link is a candidate"),
        (road(), {"links": ["1"]}, "has no price"),
        (road(), {"links": ["9"]}, "no link with id 9"),
        (road().with_links(unit_cost=-1), {}, "unit_cost is -1"),
        (road(), {"unit_cost": -1}, "price of capacity must be"),
        (road(), {"link_prices": {"1": -2}}, "price on link 1"),
        (road(unit_cost=1), {"link_limits": {"1": np.nan}}, "limit on link 1"),
        (road(unit_cost=1), {"budget": -1}, "budget must be"),
        (road(unit_cost=0), {}, "free and has no limit on link 1"),
        (road(unit_cost=1), {"tolerance": 0}, "between 0 and 1"),
        (road(unit_cost=1), {"method": "guess"}, "no method 'guess'"),
        (road(unit_cost=1), {"method": "single-path"}, "needs a budget"),
        (road(unit_cost=1), {"quadratic": True, "budget": 1}, "only to widening at a price"),
        (road(unit_cost=1), {"value_of_time": 0}, "value of time"),
        (road(unit_cost=1), {"whole_lanes": True}, "capacity of a lane is unknown"),
        (road(lanes=1), {"lane_km_price": 1}, "needs the length"),
    ],
)
def test_bad_input_is_named(network, options, message):
    with pytest.raises(InputError, match=message):
        design_capacity(network, **options)


def test_money_becomes_time_through_the_value_of_time_and_the_period():
    network = road(capacity=2, lanes=2, length=500).replace(units=Units(time="min", length="m"))
    # A unit of capacity costs 300, which is 1500 minutes, or 3 in each of 500 periods.
    result = design_capacity(network, lane_km_price=600, value_of_time=12, periods=500)
    assert result.added_capacity == pytest.approx([12 / np.sqrt(3) - 2], rel=1e-5)
    assert result.spending == pytest.approx(300 * result.added_capacity)
    assert result.investment == pytest.approx(3 * result.added_capacity[0])


def test_single_links_override_the_rules():
    network = one_pair(["sa", "ab", "bt"], 0)
    options = {"unit_cost": 1e-3, "max_increase": 0.5, "links": ["1", "2"]}
    result = design_capacity(network, link_limits={"2": 0.25}, link_prices={"2": 0}, **options)
    assert result.added_capacity == pytest.approx([network.links.capacity[0] / 2, 0.25, 0])
    assert list(result.spending > 0) == [True, False, False]
    assert result.equilibrium.network.links.max_added_capacity[:2] == pytest.approx([0, 0])


def test_quadratic_prices_in_closed_form():
    result = design_capacity(road(capacity=0, unit_cost=9), quadratic=True)
    assert result.added_capacity == pytest.approx([2], rel=1e-4)  # 144 / y + 9 y^2
    assert result.optimality_gap < 1e-6


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
def test_every_method_answers_a_stop_at_once_with_a_sound_design(method):
    network = one_pair(["st"] if method.name == "single-path" else ["st", "st"], 0)
    scratch = method.needs.startswith(("Trips", "A price"))
    options = {"from_scratch": True} if scratch else {"budget": 2}
    result = design_capacity(network, method=method.name, progress=lambda _: True, **options)
    assert result.status in ("stopped", "converged") and result.equilibrium.relative_gap < 1e-9
    check_design(network.with_links(capacity=0.0) if scratch else network, result)
    assert result.guarantee is None or result.objective <= result.guarantee * result.lower_bound * (
        1 + 1e-6
    )


def test_a_stop_in_the_branching_keeps_a_true_bound():
    def far_enough(step):
        return step.stage == "Improving the lower bound" and step.lower_bound > 190

    result = design_capacity(sixteen_link(), tolerance=1e-6, progress=far_enough)
    assert result.status == "stopped" and 190 < result.lower_bound < 199.6


def test_a_time_limit_is_a_status():
    result = design_capacity(sixteen_link(), tolerance=1e-9, time_limit=0.2)
    assert result.status == "time limit"
    check_design(sixteen_link(), result)


def test_runs_repeat_and_results_pickle():
    first, second = (design_capacity(priced_network(5), budget=30) for _ in range(2))
    second = pickle.loads(pickle.dumps(second))
    assert np.array_equal(first.added_capacity, second.added_capacity)
    assert first.lower_bound == second.lower_bound


@pytest.mark.parametrize("options", [{}, {"budget": 1}, {"from_scratch": True}])
def test_no_trips_and_no_congestion(options):
    assert design_capacity(road(unit_cost=1).scale_demand(0), **options).objective == 0
    flat = parallel(2, free_flow_time=[3], unit_cost=1)
    assert design_capacity(flat, **options).objective == 6


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("share", [None, 0.4])
def test_whole_lanes_against_all_roundings(seed, share):
    network = priced_network(seed).with_links(lanes=3.0)
    links = network.links
    chosen, size = np.flatnonzero(links.unit_cost > 0), links.capacity / 3
    budget = share and share * np.nansum(links.unit_cost * links.max_added_capacity)
    result = design_capacity(network, budget=budget, whole_lanes=True, tolerance=0.05)
    check_design(network, result)
    assert np.array_equal(result.added_lanes, np.round(result.added_lanes))
    assert result.added_capacity == pytest.approx(result.added_lanes * size)
    assert result.equilibrium.network.links.lanes == pytest.approx(3 + result.added_lanes)

    best, most = np.inf, (links.max_added_capacity / size)[chosen].astype(int)
    for lanes in itertools.product(*map(range, most + 1)):
        added = np.zeros(len(links))
        added[chosen] = lanes * size[chosen]
        spent = np.nansum(links.unit_cost * added)
        if not budget or spent <= budget:
            best = min(best, travel_cost(network, added) + (0 if budget else spent))
    assert result.lower_bound <= result.unrounded_objective <= best * (1 + 1e-7)
    assert result.objective <= best * 1.005


def test_whole_lanes_keep_a_new_road_open_or_say_why_not():
    network = road(capacity=0, unit_cost=100)
    assert list(design_capacity(network, whole_lanes=True, lane_capacity=5).added_lanes) == [1]
    with pytest.raises(InputError, match="No rounding to whole lanes"):
        design_capacity(network, budget=400, whole_lanes=True, lane_capacity=5)
