"""An express lane: a toll sorts drivers by their value of time, which one mean value hides."""

from netdesign.equilibrium import Equilibrium, assign
from netdesign.equilibrium.gains import Welfare, welfare
from netdesign.model import Classes, Network
from netdesign.views.lessons.chart import Line, marked_chart
from netdesign.views.lessons.lesson import Lesson, Scene, Slider, shared
from netdesign.views.lessons.networks import VALUE_OF_TIME, side_by_side
from netdesign.views.lessons.sketch import sketch, traffic_panel
from netdesign.views.palette import BLUE, ORANGE

FEE = Slider("fee", "Toll on the express lane (€)", [step / 4 for step in range(21)], 2)
HURRY = Slider("hurry", "Value of time, drivers in a hurry (€ per hour)", range(12, 37, 3), 30)
TRIPS, IN_A_HURRY = 6000, 0.25


def network(hurry: float) -> Network:
    """The others value time at whatever keeps the mean as it is."""
    others = (VALUE_OF_TIME - IN_A_HURRY * hurry) / (1 - IN_A_HURRY)
    lanes = side_by_side(
        ["Express lane", "Free lanes"],
        TRIPS,
        free_flow_time=10,
        delay_scale=10,
        capacity=[1500, 4500],
    ).replace(name="Lesson: express lane", choices={"toll_links": ["1"], "toll_count": 1})
    classes = Classes.build(["in a hurry", "others"], value_of_time=[hurry, others])
    return lanes.with_classes(classes, [IN_A_HURRY, 1 - IN_A_HURRY])


@shared(len(HURRY.values))
def study(hurry: float) -> dict[float, tuple[Equilibrium, Welfare]]:
    lanes = network(hurry)
    states = {fee: assign(lanes.with_tolls([fee, 0])).equilibrium for fee in FEE.values}
    return {fee: (state, welfare(state, states[0])) for fee, state in states.items()}


def scene(fee: float, hurry: float) -> Scene:
    mixed, alike = study(hurry), study(VALUE_OF_TIME)
    lines = [
        Line("Values of time differ", ORANGE, [gains.gain for _, gains in mixed.values()]),
        Line("Same value of time", BLUE, [gains.gain for _, gains in alike.values()]),
    ]
    low = network(hurry).classes.value_of_time[1]
    panels = [
        traffic_panel(
            f"A quarter at €{hurry:g} per hour, the rest at €{low:g}", ORANGE, mixed[fee][0]
        ),
        traffic_panel(f"All at the same mean of €{VALUE_OF_TIME:g} per hour", BLUE, alike[fee][0]),
    ]
    return Scene(
        sketch(panels, stacked=True, widest=TRIPS),
        marked_chart(FEE.values, fee, lines, FEE.label, "Welfare gain (€ per hour)"),
        _text(fee, mixed[fee][1], alike[fee][1]),
        network(hurry),
    )


def _gains(amount: float) -> str:
    return f"{'lose' if amount < -0.5 else 'gain'} €{abs(amount):,.0f}"


def _text(fee: float, mixed: Welfare, alike: Welfare) -> str:
    if not fee:
        return (
            "Without a toll, drivers spread out until all lanes are equally quick. Put a toll on "
            "one lane to see who pays for a quicker trip."
        )
    hurried, others = mixed.user_gain
    return (
        f"In one hour, after tolls, drivers in a hurry {_gains(hurried)}, the others "
        f"{_gains(others)}, and the toll raises €{mixed.revenue_change:,.0f}: together, they "
        f"**{_gains(mixed.gain)}**. If all had the same value of time, the same toll would "
        f"**{_gains(alike.gain)}**. An express lane gains welfare only by giving the quick trips "
        "to those who value them most."
    )


LESSON = Lesson(
    "express",
    "Express lane",
    "Can a toll on one lane raise welfare when the other lanes stay free?",
    (FEE, HURRY),
    scene,
    "tolls",
)
