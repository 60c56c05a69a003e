"""Why greedy building fails: a small relative of Figure 4 of Baxter et al. (2014)."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from netdesign.model import Network
from netdesign.model.arrays import Floats
from netdesign.model.build import NodeId
from netdesign.sequencing import SequenceResult, plan_sequence
from netdesign.views.lessons.chart import Line, marked_chart
from netdesign.views.lessons.lesson import Lesson, Scene, Slider, shared
from netdesign.views.lessons.networks import WIDTH, detour, invented, minutes
from netdesign.views.lessons.sketch import Panel, sketch
from netdesign.views.palette import BLUE, ORANGE, TEAL
from netdesign.views.words import count, percent

YEAR = Slider("year", "Year", range(1, 18), 5)
FIXES = Slider("fixes", "Small improvements available on the old road", range(1, 9), 6)
_TRIPS = 1000
_FIX_SAVES = 1.0  # minutes


class Route(NamedTuple):
    name: str
    links: int
    time: float
    height: float  # in the drawing


class Plans(NamedTuple):
    quickest_gain: SequenceResult
    final_route: SequenceResult
    best: SequenceResult


class _Link(NamedTuple):
    ends: tuple[NodeId, NodeId]
    name: str
    time: float
    potential: bool
    shape: Floats


_BYPASS, _TUNNEL = Route("Bypass", 2, 30, 2), Route("Tunnel", 6, 24, -2.6)


def _stretches(route: Route, *, potential: bool) -> list[_Link]:
    nodes = ["Home", *(f"{route.name} {step}" for step in range(1, route.links)), "Work"]
    cuts = np.linspace(0, WIDTH, route.links + 1)
    time = route.time / route.links
    return [
        _Link(ends, f"{route.name} {step + 1}", time, potential, detour(route.height, *span))
        for step, (ends, span) in enumerate(zip(pairwise(nodes), pairwise(cuts), strict=True))
    ]


def _fix(stretch: _Link, number: int) -> _Link:
    """A slightly quicker link that arches beside a stretch of the old road."""
    part = np.linspace(0, 1, 13)
    x = np.interp(part, (0, 1), stretch.shape[[0, -1], 0])
    shape = np.stack([x, -0.55 * np.sin(np.pi * part)], axis=1)
    return _Link(stretch.ends, f"Fix {number}", stretch.time - _FIX_SAVES, True, shape)


def network(fixes: int) -> Network:
    old = _stretches(Route("Old road", len(FIXES.values), 60, 0), potential=False)
    first = (len(old) - fixes) // 2
    links = [*old, *_stretches(_BYPASS, potential=True), *_stretches(_TUNNEL, potential=True)]
    links += [_fix(stretch, n + 1) for n, stretch in enumerate(old[first : first + fixes])]
    return invented(
        [link.ends for link in links],
        {("Home", "Work"): _TRIPS},
        {link.ends[1]: tuple(link.shape[-1]) for link in links if not link.name.startswith("Fix")},
        name=[link.name for link in links],
        free_flow_time=[link.time for link in links],
        capacity=2 * _TRIPS,
        potential=[link.potential for link in links],
        project=[link.name if link.potential else "" for link in links],
        geometry=[link.shape for link in links],
    ).replace(
        name="Lesson: greedy building",
        choices={"sequence_periods": len(YEAR.values), "sequence_yearly": False},
    )


@shared(len(FIXES.values))
def plans(fixes: int) -> Plans:
    roads, years = network(fixes), len(YEAR.values)
    return Plans(*(plan_sequence(roads, periods=years, method=m) for m in ("h1", "h2", "auto")))


def scene(year: int, fixes: int) -> Scene:
    roads, (greedy, final, best) = network(fixes), plans(fixes)
    lines = [
        Line("Quickest gain", ORANGE, greedy.travel_costs / _TRIPS),
        Line("Tunnel first", TEAL, final.travel_costs / _TRIPS),
        Line("Best order", BLUE, best.travel_costs / _TRIPS),
    ]
    panels = [
        _panel("Quickest gain", ORANGE, roads, greedy, year),
        _panel("Best order", BLUE, roads, best, year),
    ]
    return Scene(
        sketch(panels, stacked=True, widest=2.5 * _TRIPS),
        marked_chart(YEAR.values, year, lines, "Year", "Trip time (min)", steps=True),
        "One link is built per year, and a new route helps only when it is complete. Always "
        f"taking the quickest gain spends {count(fixes, 'year')} on the old road first, and over "
        f"{len(YEAR.values)} years costs **{percent(greedy.objective / best.objective - 1)}** "
        "more travel time than the best order; starting with the tunnel, which is the best final "
        f"route, costs **{percent(final.objective / best.objective - 1)}** more. The best order "
        f"gains nothing until the bypass opens in year {_first_gain(best)}, and then builds the "
        "tunnel.",
        roads,
    )


def _first_gain(plan: SequenceResult) -> int:
    return 1 + int(np.argmax(plan.travel_costs < plan.travel_costs[0]))


def _panel(name: str, colour: str, roads: Network, plan: SequenceResult, year: int) -> Panel:
    built = [project.name for project in plan.projects if project.period and project.period < year]
    links = roads.links
    unbuilt = links.potential & ~np.isin(links.name, built)
    old = int((~links.potential).sum())
    labels = {
        old // 2 - 1: "Old road",
        old: f"Bypass: {minutes(_BYPASS.time)}",
        old + _BYPASS.links + _TUNNEL.links - 2: f"Tunnel: {minutes(_TUNNEL.time)}",
    }
    title = f"{name}: {minutes(plan.travel_costs[year - 1] / _TRIPS)} per trip in year {year}"
    return Panel(title, colour, roads.with_links(potential=unbuilt), plan.flow(year), labels)


LESSON = Lesson(
    "greedy",
    "Greedy building",
    "Why not always build the project with the quickest gain?",
    (YEAR, FIXES),
    scene,
    "sequence",
)
