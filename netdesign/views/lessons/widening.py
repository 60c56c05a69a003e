"""Widening is not convex: drivers fill the first new lanes, so only a large step pays."""

import numpy as np

from netdesign.capacity import CapacityResult, design_capacity
from netdesign.equilibrium import Equilibrium, assign
from netdesign.model import Network
from netdesign.views.lessons.chart import Line, Star, marked_chart
from netdesign.views.lessons.lesson import Lesson, Scene, Slider, shared
from netdesign.views.lessons.networks import (
    MINUTES_A_EURO,
    VALUE_OF_TIME,
    minutes,
    side_by_side,
    trip_time,
    vehicles,
)
from netdesign.views.lessons.sketch import sketch, traffic_panel
from netdesign.views.palette import BLUE, ORANGE, TEAL

ADDED = Slider("added", "Capacity added to the bridge (veh/h)", range(0, 8001, 250), 1000)
PRICE = Slider("price", "Price of 1,000 veh/h (€ per hour)", range(600, 1601, 100), 800)
_TOLERANCE = 0.001


def network(price: float) -> Network:
    choices = {"capacity_in_money": True, "capacity_periods": 1.0, "capacity_tolerance": 0.1}
    return side_by_side(
        ["Ring road", "Bridge"],
        3000,
        free_flow_time=[30, 10],
        delay_scale=[0, 20],
        capacity=[5000, 1000],
        unit_cost=[np.nan, price / 1000],
        max_added_capacity=[np.inf, max(ADDED.values)],
    ).replace(name="Lesson: widening", choices=choices)


@shared(1)
def equilibria() -> dict[float, Equilibrium]:
    """By the capacity added. The price does not change them."""
    roads = network(PRICE.default)
    widened = {added: roads.links.capacity + np.array([0, added]) for added in ADDED.values}
    return {
        added: assign(roads.with_links(capacity=capacity)).equilibrium
        for added, capacity in widened.items()
    }


@shared(len(PRICE.values))
def best_plan(price: float) -> CapacityResult:
    return design_capacity(network(price), value_of_time=VALUE_OF_TIME, tolerance=_TOLERANCE)


def costs(price: float) -> dict[float, float]:
    """Travel plus building, in euros an hour, by the capacity added."""
    return {
        added: state.total_time / MINUTES_A_EURO + added * price / 1000
        for added, state in equilibria().items()
    }


def scene(added: float, price: float) -> Scene:
    states, cost, best = equilibria(), costs(price), best_plan(price)
    today, yours = states[0], states[added]
    star = Star("Best plan", TEAL, best.added_capacity[1], best.objective / MINUTES_A_EURO)
    lines = [
        Line("Widened", ORANGE, list(cost.values())),
        Line("Today", BLUE, [cost[0]] * len(cost), dashed=True),
    ]
    panels = [
        traffic_panel(f"Today: {minutes(trip_time(today))} per trip", BLUE, today),
        traffic_panel(f"Widened: {minutes(trip_time(yours))} per trip", ORANGE, yours),
    ]
    titles = "Capacity added (veh/h)", "Travel + construction cost (€ per hour)"
    wasted = max(
        size for size, state in states.items() if trip_time(state) > trip_time(today) - 1e-6
    )
    return Scene(
        sketch(panels, stacked=True, widest=6000, bands=True),
        marked_chart(ADDED.values, added, lines, *titles, star=star),
        f"The first {vehicles(wasted)} added save no time, because drivers leave the ring road "
        f"until the bridge is as slow as before. With {vehicles(added)} added, travel and "
        f"construction cost **€{cost[added]:,.0f}** per hour, compared with €{cost[0]:,.0f} today. "
        f"{_moral(star)}",
        network(price),
    )


def _moral(best: Star) -> str:
    start = "The curve has two local minima, so it is not convex: a search by small steps"
    if best.x < 1:
        return (
            f"{start} from a wide bridge stops at the wrong one, because at this price it is best "
            "to **add nothing**."
        )
    return (
        f"{start} from today's bridge builds nothing, and misses the best plan, about "
        f"**{vehicles(round(best.x, -2))}** at €{round(best.y, -1):,.0f}."
    )


LESSON = Lesson(
    "widening",
    "Widening",
    "Why can a small widening be useless when a large one is worth its cost?",
    (ADDED, PRICE),
    scene,
    "capacity",
)
