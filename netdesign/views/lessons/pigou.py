"""Pigou's two roads (1920): selfish routing wastes time, and steeper delays waste more."""

from netdesign.capacity.bounds.guarantees import DelayClass
from netdesign.equilibrium import Equilibrium, assign
from netdesign.model import Network
from netdesign.views.lessons.chart import Line, marked_chart
from netdesign.views.lessons.lesson import Lesson, Scene, Slider, shared
from netdesign.views.lessons.networks import minutes, side_by_side, trip_time, vehicles
from netdesign.views.lessons.sketch import sketch, traffic_panel
from netdesign.views.palette import BLUE, GREY, ORANGE

TRIPS = Slider("trips", "Trips (veh/h)", range(400, 2501, 100), 1000)
POWER = Slider("power", "Power of the short cut's delay function", range(1, 7), 1)


def network(trips: float, power: float) -> Network:
    return side_by_side(
        ["Wide road", "Short cut"],
        trips,
        free_flow_time=[30, 0],
        delay_scale=[0, 30],
        delay_power=power,
        capacity=[5000, 1000],
    ).replace(name="Lesson: Pigou", choices={"toll_links": ["2"], "toll_count": 1})


@shared(len(POWER.values))
def routings(power: float) -> dict[float, tuple[Equilibrium, Equilibrium]]:
    """The equilibrium and the optimum, by the number of trips."""
    networks = {trips: network(trips, power) for trips in TRIPS.values}
    return {
        trips: (assign(roads).equilibrium, assign(roads, optimum=True).equilibrium)
        for trips, roads in networks.items()
    }


def scene(trips: float, power: float) -> Scene:
    solved = routings(power)
    selfish, best = solved[trips]
    ratios = [one.total_time / other.total_time for one, other in solved.values()]
    worst = DelayClass.of_links(selfish.network.links).price_of_anarchy or 0.0
    lines = [
        Line("These roads", ORANGE, ratios),
        Line("Upper bound for any network", GREY, [worst] * len(ratios), dashed=True),
    ]
    panels = [
        traffic_panel(f"User equilibrium: {minutes(trip_time(selfish))} per trip", ORANGE, selfish),
        traffic_panel(f"System optimum: {minutes(trip_time(best))} on average", BLUE, best),
    ]
    return Scene(
        sketch(panels, stacked=True, widest=max(TRIPS.values)),
        marked_chart(TRIPS.values, trips, lines, TRIPS.label, "Price of anarchy"),
        _text(selfish, best, worst),
        selfish.network,
    )


def _text(selfish: Equilibrium, best: Equilibrium, worst: float) -> str:
    moved = best.flow[0] - selfish.flow[0]
    planner = (
        f"Moving {vehicles(moved)} to the wide road would reduce the average to "
        f"**{minutes(trip_time(best))}**, but no driver gains by moving."
        if moved >= 0.5
        else "With so little traffic, no planner could do better."
    )
    return (
        f"Drivers ignore the delay they cause to others, so {vehicles(selfish.flow[1])} take the "
        f"short cut and a trip takes **{minutes(trip_time(selfish))}**. {planner} The ratio of "
        f"the two times is the price of anarchy: **{selfish.total_time / best.total_time:.2f}** "
        f"here, and on any network with delay functions of this power it is at most {worst:.2f}."
    )


LESSON = Lesson(
    "pigou",
    "Price of anarchy",
    "What does it cost when every driver takes the quickest road?",
    (TRIPS, POWER),
    scene,
    "flows",
)
