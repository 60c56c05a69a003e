"""First-best against second-best tolls: a toll that stands alone must allow for the free roads."""

from typing import NamedTuple

from netdesign.equilibrium import Equilibrium, assign
from netdesign.model import Network
from netdesign.tolls import TollResult, design_tolls
from netdesign.views.lessons.chart import Line, Star, marked_chart
from netdesign.views.lessons.lesson import Lesson, Scene, Slider, shared
from netdesign.views.lessons.networks import minutes, side_by_side, trip_time
from netdesign.views.lessons.sketch import sketch, traffic_panel
from netdesign.views.palette import BLUE, ORANGE, TEAL
from netdesign.views.words import percent

TOLL = Slider("toll", "Your toll on the motorway (€)", [step / 10 for step in range(41)], 0.5)
TRIPS = Slider("demand", "Trips (veh/h)", range(4000, 8001, 500), 6000)


class Study(NamedTuple):
    first_best: TollResult
    second_best: TollResult
    by_toll: dict[float, Equilibrium]


def network(trips: float) -> Network:
    return side_by_side(
        ["Motorway", "High Street", "Ring road"],
        trips,
        free_flow_time=[10, 15, 30],
        delay_scale=20,
        capacity=[4000, 2000, 4000],
    ).replace(name="Lesson: second-best tolls", choices={"toll_links": ["1"], "toll_count": 1})


@shared(len(TRIPS.values))
def study(trips: float) -> Study:
    roads = network(trips)
    return Study(
        design_tolls(roads, first_best="marginal"),
        design_tolls(roads, links=["1"]),
        {toll: assign(roads.with_links(toll=[toll, 0, 0])).equilibrium for toll in TOLL.values},
    )


def scene(toll: float, demand: float) -> Scene:
    first, second, by_toll = study(demand)
    yours, ideal = by_toll[toll], trip_time(first.equilibrium)
    lines = [
        Line("One toll", ORANGE, [trip_time(state) for state in by_toll.values()]),
        Line("First-best", BLUE, [ideal] * len(by_toll), dashed=True),
    ]
    star = Star("Second-best", TEAL, second.tolls[0], trip_time(second.equilibrium))
    panels = [
        traffic_panel(f"Your toll: {minutes(trip_time(yours))} on average", ORANGE, yours),
        traffic_panel(f"First-best tolls: {minutes(ideal)} on average", BLUE, first.equilibrium),
    ]
    titles = "Toll on the motorway (€)", "Average trip time (min)"
    return Scene(
        sketch(panels, stacked=True, widest=max(TRIPS.values)),
        marked_chart(TOLL.values, toll, lines, *titles, star=star),
        _text(first, second, yours),
        network(demand),
    )


def _text(first: TollResult, second: TollResult, yours: Equilibrium) -> str:
    before, ideal = trip_time(first.baseline), trip_time(first.equilibrium)
    gained = (before - trip_time(yours)) / (before - ideal)
    verdict = f"gains **{percent(gained)}**" if gained > -1e-6 else "is **worse than no toll**"
    return (
        f"First-best tolls charge on every road for the delay that a driver causes, "
        f"**€{first.tolls[0]:.2f}** on the motorway, and reduce the average trip time from "
        f"{minutes(before)} to {minutes(ideal)}. A toll on the motorway alone pushes drivers into "
        f"High Street, so the second-best toll is lower, **€{second.tolls[0]:.2f}**, and gains "
        f"{percent(second.share_of_possible_saving)} of that saving. Your toll of "
        f"€{yours.network.links.toll[0]:.2f} {verdict}."
    )


LESSON = Lesson(
    "second-best",
    "Second-best tolls",
    "What should one road charge when the others stay free?",
    (TOLL, TRIPS),
    scene,
    "tolls",
)
