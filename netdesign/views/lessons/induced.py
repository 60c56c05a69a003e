"""Induced traffic: a wider road attracts new trips, which take back part of the time saved."""

from typing import NamedTuple

from netdesign.equilibrium import Equilibrium, assign, with_base_costs
from netdesign.equilibrium.gains import welfare
from netdesign.model import Network
from netdesign.views.lessons.chart import Line, marked_chart
from netdesign.views.lessons.lesson import Lesson, Scene, Slider, shared
from netdesign.views.lessons.networks import minutes, side_by_side, vehicles
from netdesign.views.lessons.sketch import sketch, traffic_panel
from netdesign.views.palette import BLUE, ORANGE
from netdesign.views.words import percent

EXTRA = Slider("extra", "Added capacity (veh/h)", range(0, 4001, 250), 2000)
ELASTICITY = Slider(
    "elasticity", "Elasticity of demand to travel time", [0, -0.2, -0.5, -1, -2, -3], -1
)
TRIPS, CAPACITY = 4000, 2000


class Outcome(NamedTuple):
    fixed: Equilibrium
    responsive: Equilibrium


@shared(len(ELASTICITY.values))
def network(elasticity: float) -> Network:
    road = side_by_side(["Motorway"], TRIPS, free_flow_time=10, delay_scale=10, capacity=CAPACITY)
    road = road.replace(
        name="Lesson: induced traffic", response="linear", choices={"edited_link": "1"}
    )
    return with_base_costs(road).with_elasticity(elasticity)


@shared(len(ELASTICITY.values))
def study(elasticity: float) -> dict[float, Outcome]:
    def outcome(road: Network) -> Outcome:
        return Outcome(assign(road.with_elasticity(0.0)).equilibrium, assign(road).equilibrium)

    today = network(elasticity)
    return {extra: outcome(today.with_links(capacity=CAPACITY + extra)) for extra in EXTRA.values}


def scene(extra: float, elasticity: float) -> Scene:
    by_extra = study(elasticity)
    fixed, real = by_extra[extra]
    lines = [
        Line("Elastic demand", ORANGE, [each.responsive.time[0] for each in by_extra.values()]),
        Line("Fixed demand", BLUE, [each.fixed.time[0] for each in by_extra.values()]),
    ]
    panels = [
        traffic_panel("Forecast with fixed demand", BLUE, fixed),
        traffic_panel("Forecast with elastic demand", ORANGE, real),
    ]
    return Scene(
        sketch(panels, stacked=True, widest=2 * TRIPS),
        marked_chart(EXTRA.values, extra, lines, EXTRA.label, "Trip time (min)"),
        _text(by_extra[0], by_extra[extra]),
        network(elasticity),
    )


def _text(today: Outcome, widened: Outcome) -> str:
    (fixed, real), before = widened, today.fixed.time[0]
    if widened is today:
        return (
            f"Today {vehicles(TRIPS)} take **{minutes(before)}** on the motorway. Add capacity, "
            "and see how much of the time saving remains."
        )
    forecast = (
        f"With fixed demand, the widening reduces the trip time from {minutes(before)} to "
        f"**{minutes(fixed.time[0])}**."
    )
    if not len(real.network.responsive):
        return f"{forecast} The quicker road attracts no new trips, so all of that saving remains."
    lost = (real.time[0] - fixed.time[0]) / (before - fixed.time[0])
    gains = [welfare(new, old).gain for new, old in zip(widened, today, strict=True)]
    return (
        f"{forecast} But the quicker road attracts **{vehicles(real.flow[0] - TRIPS)}** more, so "
        f"the trip takes **{minutes(real.time[0])}**, and {percent(lost)} of the saving is lost. "
        f"With the value of the new trips counted, drivers gain €{gains[1]:,.0f} per hour, while "
        f"fixed demand predicts €{gains[0]:,.0f}."
    )


LESSON = Lesson(
    "induced",
    "Induced traffic",
    "Why does a wider road fill up again?",
    (EXTRA, ELASTICITY),
    scene,
    "scenarios",
)
