"""The best-of-two guarantee for building from scratch (Gairing, Harks and Klimm, 2014).

Each correction of the relaxation has a limit that depends on the share of building in the lower
bound. Where one limit is high the other is lower, so the better design beats both worst cases.
"""

import math
from typing import NamedTuple

import numpy as np

from netdesign.capacity import CapacityResult, design_capacity
from netdesign.capacity.bounds.guarantees import DelayClass
from netdesign.model import Network
from netdesign.views.lessons.chart import Line, marked_chart
from netdesign.views.lessons.lesson import Lesson, Scene, Slider, shared
from netdesign.views.lessons.networks import DIAMOND, VALUE_OF_TIME, diamond, vehicles
from netdesign.views.lessons.sketch import Panel, sketch
from netdesign.views.palette import BLUE, ORANGE, TEAL

_PRICES = [step * 10**decade for decade in range(4) for step in (1, 2, 3, 5)]
PRICE = Slider("cost", "Price of 1,000 veh/h (€ per hour)", _PRICES, 100)
POWER = Slider("degree", "Power of the delay function", range(1, 5), 1)


class Designs(NamedTuple):
    brought: CapacityResult
    scaled: CapacityResult


def network(price: float, power: float) -> Network:
    """A short way over expensive ground in the north, and a long cheap one in the south."""
    choices = {
        "capacity_question": "Build from scratch",
        "capacity_method": "best-of-two",
        "capacity_in_money": True,
        "capacity_periods": 1.0,
    }
    return diamond(
        DIAMOND,
        {**dict.fromkeys(DIAMOND, 500), ("Home", "Work"): 2000},
        name=["Tunnel west", "Tunnel east", "Valley west", "Valley east"],
        free_flow_time=[5, 5, 8, 8],
        delay_scale=10,
        delay_power=power,
        capacity=2000,
        unit_cost=np.array([4, 4, 1, 1]) * price / 1000,
    ).replace(name="Lesson: best of two", choices=choices)


@shared(len(POWER.values))
def designs(power: float) -> dict[float, Designs]:
    """By the price."""

    def design(price: float, method: str) -> CapacityResult:
        roads = network(price, power)
        return design_capacity(roads, from_scratch=True, method=method, value_of_time=VALUE_OF_TIME)

    return {
        price: Designs(design(price, "bring-to-equilibrium"), design(price, "scale-uniformly"))
        for price in PRICE.values
    }


def excess(design: CapacityResult) -> float:
    """The cost above the lower bound, in per cent."""
    return 100 * (design.objective / (design.lower_bound or design.objective) - 1)


def limits(pair: Designs, delays: DelayClass) -> tuple[float, float]:
    """The most that each excess can be, on any network with this share of building."""
    # With one power on all links, bringing to equilibrium shrinks every capacity by `shrink`.
    building = pair.brought.investment / delays.shrink / (pair.brought.lower_bound or 1.0)
    scaled = (math.sqrt(1 - building) + math.sqrt(delays.anarchy * building)) ** 2
    return 100 * delays.shrink * building, 100 * (scaled - 1)


def scene(cost: float, degree: float) -> Scene:
    solved, delays = designs(degree), DelayClass.of_degree(degree)
    pair, promise = solved[cost], 100 * (delays.best_factor - 1)
    scaling_limit = [limits(each, delays)[1] for each in solved.values()]
    lines = [
        Line(
            "Shrink (also its worst case)",
            ORANGE,
            [excess(each.brought) for each in solved.values()],
        ),
        Line("Scale", BLUE, [excess(each.scaled) for each in solved.values()]),
        Line("Scale, worst case", BLUE, scaling_limit, dashed=True),
        Line("Best of two, worst case", TEAL, [promise] * len(solved), dashed=True),
    ]
    panels = [_panel("Shrink", ORANGE, pair.brought), _panel("Scale", BLUE, pair.scaled)]
    widest = max(max(*design.added_capacity, *design.equilibrium.flow) for design in pair)
    titles = PRICE.label, "Above the lower bound (%)"
    return Scene(
        sketch(panels, stacked=False, widest=0.8 * widest, bands=True),
        marked_chart(PRICE.values, cost, lines, *titles, log=True),
        "The cheapest network with system-optimal routes gives a lower bound. Since drivers "
        "choose their own routes, **shrink** each road until the planned routes are the quickest "
        f"(**{excess(pair.brought):.1f} %** above the bound here), or **scale** all roads by one "
        f"factor (**{excess(pair.scaled):.1f} %**). Each method alone guarantees only "
        f"{100 * (delays.either_factor - 1):.1f} %, but their worst cases never occur together, "
        f"so the better of the two guarantees **{promise:.1f} %** on any network with these delay "
        "functions.",
        network(cost, degree),
    )


def _panel(name: str, colour: str, design: CapacityResult) -> Panel:
    state = design.equilibrium
    labels = {
        link: f"{vehicles(flow)}\ncap. {design.added_capacity[link]:,.0f}"
        for link, flow in enumerate(state.flow)
    }
    title = f"{name}: {excess(design):.1f} % above the bound"
    return Panel(title, colour, state.network, state.flow, labels)


LESSON = Lesson(
    "best-of-two",
    "Best of two",
    "How can two simple designs give a better guarantee than each one alone?",
    (PRICE, POWER),
    scene,
    "capacity",
)
