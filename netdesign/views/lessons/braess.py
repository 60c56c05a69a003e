"""Braess's paradox (1968): a new road can make every trip longer."""

from netdesign.equilibrium import Equilibrium, assign
from netdesign.model import Network
from netdesign.views.lessons.chart import Line, marked_chart
from netdesign.views.lessons.lesson import Lesson, Scene, Slider, shared
from netdesign.views.lessons.networks import DIAMOND, diamond, minutes, trip_time, vehicles
from netdesign.views.lessons.sketch import sketch, traffic_panel
from netdesign.views.palette import BLUE, ORANGE

TRIPS = Slider("drivers", "Trips (veh/h)", range(1000, 10_001, 250), 4000)
CROSSING = Slider("crossing", "Time on the cross road (min)", range(0, 31, 5), 0)
_CROSS_ROAD = 4
_SAME = 0.05  # minutes


def network(trips: float, crossing: float) -> Network:
    return diamond(
        [*DIAMOND, ("North", "South")],
        {("Home", "Work"): trips},
        name=["Narrow west", "Long east", "Long west", "Narrow east", "Cross road"],
        free_flow_time=[0, 45, 45, 0, crossing],
        delay_scale=[40, 0, 0, 40, 0],
        capacity=[4000, 10_000, 10_000, 4000, 10_000],
    ).replace(name="Lesson: Braess", choices={"flows_view": "Braess links", "toll_links": ["5"]})


@shared(len(CROSSING.values) + 1)
def equilibria(crossing: float | None) -> dict[float, Equilibrium]:
    """By the number of trips. None closes the cross road."""
    roads = network(1, crossing or 0).with_links(closed=[False] * 4 + [crossing is None])
    return {trips: assign(roads.scale_demand(trips)).equilibrium for trips in TRIPS.values}


def scene(drivers: float, crossing: float) -> Scene:
    closed, opened = equilibria(None), equilibria(crossing)
    before, after = closed[drivers], opened[drivers]
    lines = [
        Line("Without the cross road", BLUE, [trip_time(state) for state in closed.values()]),
        Line("With the cross road", ORANGE, [trip_time(state) for state in opened.values()]),
    ]
    harmed = [n for n in TRIPS.values if trip_time(opened[n]) > trip_time(closed[n]) + _SAME]
    panels = [
        traffic_panel(f"No cross road: {minutes(trip_time(before))}", BLUE, before),
        traffic_panel(f"With the cross road: {minutes(trip_time(after))}", ORANGE, after),
    ]
    return Scene(
        sketch(panels, stacked=False, widest=6000),
        marked_chart(TRIPS.values, drivers, lines, TRIPS.label, "Trip time (min)"),
        f"{_verdict(before, after)} The cross road makes trips slower from about "
        f"{harmed[0]:,} to {vehicles(harmed[-1])}, so the same road can be a good project or a "
        "bad one.",
        after.network,
    )


def _verdict(before: Equilibrium, after: Equilibrium) -> str:
    old, new, crossers = trip_time(before), trip_time(after), after.flow[_CROSS_ROAD]
    start = f"Without the cross road, drivers split evenly and a trip takes **{minutes(old)}**."
    if crossers < 0.5:
        return (
            f"{start} Opening it changes nothing: the new route is not quicker, so nobody uses it."
        )
    drawn = f"{start} Opening it attracts {vehicles(crossers)} over both narrow roads"
    if new > old + _SAME:
        return (
            f"{drawn}, and every trip takes **{minutes(new)}**: everyone loses, but no driver "
            "gains by changing back alone."
        )
    if new < old - _SAME:
        return f"{drawn}, which have enough capacity: the trip time falls to **{minutes(new)}**."
    return (
        f"{drawn}, where the delays cancel the whole gain: a trip still takes **{minutes(new)}**."
    )


LESSON = Lesson(
    "braess",
    "Braess's paradox",
    "Can a new road make every trip longer?",
    (TRIPS, CROSSING),
    scene,
    "flows",
)
