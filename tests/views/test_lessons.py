import math
import re
import time
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
import plotly.graph_objects as go
import pytest

from netdesign import design_capacity
from netdesign.capacity.bounds.guarantees import DelayClass
from netdesign.equilibrium.gains import welfare
from netdesign.views.lessons import (
    LESSONS,
    best_of_two,
    braess,
    express,
    greedy,
    induced,
    pigou,
    second_best,
    widening,
)
from netdesign.views.lessons.lesson import shared
from netdesign.views.lessons.networks import trip_time


def defaults(lesson):
    return {slider.name: slider.default for slider in lesson.sliders}


def test_the_addresses_are_those_that_were_published():
    assert {name: defaults(lesson) for name, lesson in LESSONS.items()} == {
        "pigou": {"trips": 1000, "power": 1},
        "braess": {"drivers": 4000, "crossing": 0},
        "second-best": {"toll": 0.5, "demand": 6000},
        "express": {"fee": 2, "hurry": 30},
        "induced": {"extra": 2000, "elasticity": -1},
        "widening": {"added": 1000, "price": 800},
        "best-of-two": {"cost": 100, "degree": 1},
        "greedy": {"year": 5, "fixes": 6},
    }
    names = [slider.name for lesson in LESSONS.values() for slider in lesson.sliders]
    assert len(names) == len(set(names))


@pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)
def test_every_position_of_the_sliders_has_its_own_sound_scene(lesson):
    along, other = lesson.sliders
    for second in other.values:
        scenes = [lesson.scene(**{along.name: v, other.name: second}) for v in along.values]
        assert len({scene.sketch for scene in scenes}) == len(scenes)
        for value, scene in zip(along.values, scenes, strict=True):
            assert set(scene.chart.data[-1].x) == {value}
            assert 2 <= len(re.findall(r"\.(?: |$)", scene.text)) <= 3
            said = " ".join([scene.text, *ElementTree.fromstring(scene.sketch).itertext()])
            assert not re.search(r"\bnan\b|∞|-\d", said), said
    go.Figure(scene.chart.to_dict())  # checks every key, which the lessons skip


@pytest.mark.parametrize("power", pigou.POWER.values)
def test_pigou_against_its_closed_form(power):
    for trips, (selfish, best) in pigou.routings(power).items():
        for state, most in ((selfish, 1000), (best, 1000 * (power + 1) ** (-1 / power))):
            cut = min(trips, most)
            total = 30 * (trips - cut) + 30 * cut * (cut / 1000) ** power
            assert state.total_time == pytest.approx(total)
    worst = 1 / (1 - power * (power + 1) ** (-(power + 1) / power))
    scene = pigou.scene(1000, power)
    assert max(scene.chart.data[0].y) == pytest.approx(worst)
    assert scene.text.count(f"{worst:.2f}") == 2


@pytest.mark.parametrize("crossing", braess.CROSSING.values)
def test_braess_against_its_closed_form(crossing):
    for trips, state in braess.equilibria(crossing).items():
        without = 45 + trips / 200
        expected = min(trips / 50 + crossing, max(90 - crossing, without))
        if trips / 200 + crossing >= 45:
            expected = without
        assert trip_time(state) == pytest.approx(expected)
        assert trip_time(braess.equilibria(None)[trips]) == pytest.approx(without)


@pytest.mark.parametrize("trips", second_best.TRIPS.values)
def test_tolls_against_their_closed_forms(trips):
    first, second, by_toll = second_best.study(trips)
    marginal = (trips + 4750) / 250  # the same on all three roads, in minutes
    assert first.tolls == pytest.approx((marginal - np.array([10, 15, 30])) / 2 / 5)
    # Half the gap in free-flow time to the free roads in use, which count by their capacity.
    gap = 15 if second.equilibrium.flow[2] > 0 else 5
    assert second.tolls == pytest.approx([gap / 2 / 5, 0, 0], abs=1e-4)
    assert second.tolls[0] < first.tolls[0]
    assert first.objective < second.objective <= min(s.total_time for s in by_toll.values()) + 1e-3


@pytest.mark.parametrize("price", widening.PRICE.values)
def test_widening_against_its_closed_form(price):
    def cost(added):
        return 3000 * min(30, 10 + 60_000 / (1000 + added)) / 5 + added * price / 1000

    costs = widening.costs(price)
    assert costs == pytest.approx({added: cost(added) for added in costs})
    valley = math.sqrt(3.6e10 / price) - 1000
    assert cost(0) < cost(2000) > cost(valley) < cost(8000)
    best = min(0, valley, key=cost)
    assert widening.best_plan(price).added_capacity[1] == pytest.approx(best, abs=1)


@pytest.mark.parametrize("power", best_of_two.POWER.values)
def test_best_of_two_against_its_closed_form_and_its_guarantees(power):
    delays, winners = DelayClass.of_degree(power), set()
    for price, pair in best_of_two.designs(power).items():
        minutes = np.array([4, 1]) * price / 200  # for one unit of capacity, north and south
        building = minutes / (minutes / (10 * power)) ** (1 / (power + 1))
        cost = np.array([5, 8]) + building * (1 + 1 / power)
        flow = 500 + 2000 * (cost == cost.min())
        bound = 2 * flow @ cost
        assert pair.scaled.lower_bound == pytest.approx(bound)
        assert pair.brought.objective == pytest.approx(bound + delays.shrink * 2 * flow @ building)

        shrinking, scaling = best_of_two.limits(pair, delays)
        assert best_of_two.excess(pair.brought) == pytest.approx(shrinking)
        assert best_of_two.excess(pair.scaled) <= scaling
        assert min(shrinking, scaling) <= 100 * (delays.best_factor - 1)
        winners.add(min(pair, key=best_of_two.excess).method)
    assert power > 1 or len(winners) == 2
    network = best_of_two.network(price, power)
    both = design_capacity(network, from_scratch=True, method="best-of-two", value_of_time=12)
    assert both.objective == pytest.approx(min(design.objective for design in pair))
    assert f"**{100 * (both.guarantee - 1):.1f} %**" in best_of_two.scene(price, power).text


@pytest.mark.parametrize("fixes", greedy.FIXES.values)
def test_building_orders_against_their_closed_forms(fixes):
    quickest = [*range(60, 60 - fixes, -1), *[60 - fixes] * 2, *[30] * 6, *[24] * (9 - fixes)]
    expected = (quickest, [60] * 6 + [24] * 11, [60] * 2 + [30] * 6 + [24] * 9)
    plans = greedy.plans(fixes)
    for plan, times in zip(plans, expected, strict=True):
        assert plan.travel_costs / 1000 == pytest.approx(times)
    assert plans.best.optimality_gap == pytest.approx(0)


@pytest.mark.parametrize(
    ("name", "values", "phrases"),
    [
        ("pigou", {}, ["**30 min**", "Moving 500 veh/h", "**22.5 min**"]),
        ("pigou", {"trips": 500}, ["no planner could do better", "**1.00**"]),
        ("braess", {}, ["**65 min**", "**80 min**: everyone loses", "3,250 to 8,750"]),
        ("braess", {"drivers": 1000}, ["falls to **20 min**"]),
        ("braess", {"drivers": 3000}, ["still takes **60 min**"]),
        ("braess", {"drivers": 9500}, ["changes nothing"]),
        ("second-best", {"toll": 1.5}, ["**€3.30**", "**€1.50**", "gains **64 %**"]),
        ("second-best", {"toll": 3.3}, ["worse than no toll"]),
        ("widening", {}, ["first 2,000 veh/h", "**€18,800**", "€18,000", "**5,700 veh/h**"]),
        ("widening", {"price": 1300}, ["**add nothing**"]),
        ("best-of-two", {}, ["25.0 %", f"**{100 * 8 / 41:.1f} %**"]),
        ("greedy", {}, ["6 years", "**37 %**", "**21 %**", "year 3"]),
    ],
)
def test_the_text_follows_the_sliders(name, values, phrases):
    text = LESSONS[name].scene(**defaults(LESSONS[name]) | values).text
    assert [phrase for phrase in phrases if phrase not in text] == [], text


def test_a_class_shares_one_computation_and_the_cache_is_bounded():
    asked = []

    @shared(2)
    def curve(value):
        asked.append(value)
        time.sleep(0.01)
        return value

    with ThreadPoolExecutor(20) as students:
        assert list(students.map(curve, [1] * 20)) == [1] * 20
    assert [curve(value) for value in (2, 3, 1)] == [2, 3, 1]
    assert asked == [1, 2, 3, 1]


@pytest.mark.parametrize("elasticity", induced.ELASTICITY.values)
def test_induced_traffic_against_its_closed_form(elasticity):
    by_extra, slope = induced.study(elasticity), -elasticity * 4000 / 30  # trips lost a minute
    for extra, (fixed, real) in by_extra.items():
        delay = 10 / (2000 + extra)
        trips = (4000 + 20 * slope) / (1 + slope * delay)
        assert fixed.time[0] == pytest.approx(10 + 4000 * delay)
        assert real.flow[0] == pytest.approx(trips)
        gain = (4000 + trips) / 2 * (20 - delay * trips) / 5  # the rule of a half is exact here
        assert welfare(real, by_extra[0].responsive).gain == pytest.approx(gain, abs=1e-4)


@pytest.mark.parametrize("hurry", express.HURRY.values)
def test_the_express_lane_against_its_closed_form(hurry):
    """Only drivers in a hurry pay, until the time saved is worth the toll."""
    others = (48 - hurry) / 3
    for fee, (state, gains) in express.study(hurry).items():
        paying = max(0, 1500 - 112.5 * 60 * fee / hurry)
        quick, slow = 10 + paying / 150, 10 + (6000 - paying) / 450
        worth = hurry * (paying * quick + (1500 - paying) * slow) + others * 4500 * slow
        assert state.flow[0] == pytest.approx(paying, abs=1e-4)
        assert gains.gain == pytest.approx((12 * 6000 * 20 - worth) / 60, abs=1e-3)
