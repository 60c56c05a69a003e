"""A town that is being built: the visitor's extract and choices, and the run that opens it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from netdesign.calibration.gravity import gravity
from netdesign.dashboard.state.jobs import DESIGNS, Job
from netdesign.dashboard.state.session import workspace
from netdesign.formats import File
from netdesign.model import Network
from netdesign.model.road_types import RoadTypes
from netdesign.model.run import Halted, Progress, Run
from netdesign.town import Extract, Roads, add_zones, first_trips, layers, make_roads, read_extract
from netdesign.town.osm.tags import USUAL_CLASSES

SLOT, STEP = "town", "town_step"


@dataclass(frozen=True)
class Choices:
    classes: Sequence[str] = USUAL_CLASSES
    road_types: RoadTypes = field(default_factory=dict)
    boundary: Sequence[File] = ()
    zones: Sequence[File] = ()
    zone_count: int | None = None
    households: float | None = None


@dataclass(eq=False)
class Town:
    """Its extract lasts as long as the browser's tab. The network is saved like any other."""

    source: File | Extract
    loads: int  # the workspace's count, for as long as this is the town in hand
    choices: Choices = Choices()
    roads: Roads | None = None  # once it has been opened


def current_town() -> Town | None:
    town = st.session_state.get("town")
    return town if town and town.loads == workspace().loads else None


def open_extract(file: File) -> None:
    """Take every step with its defaults, so that there is a model to correct."""
    st.session_state["town"] = town = Town(file, workspace().loads)
    workspace().set(STEP, "Roads")
    rebuild(town, "Roads")


def rebuild(town: Town, step: str, **changes: Any) -> None:
    """Open the town anew with some choices changed. If that fails, the old one stays open."""
    space, choices = workspace(), replace(town.choices, **changes)

    def work(run: Run) -> Network:
        run.report("Reading the extract")
        if isinstance(town.source, File):
            town.source = read_extract(town.source)
        run.check()
        run.report("Making the roads")
        area = layers.read_boundary(choices.boundary) if choices.boundary else None
        classes, types = choices.classes, choices.road_types
        made.append(make_roads(town.source, classes=classes, boundary=area, road_types=types))
        run.check()
        run.report("Making the zones")
        given = layers.read_zones(choices.zones) if choices.zones else None
        count, households = choices.zone_count, choices.households
        zoned = add_zones(made[0], given=given, count=count, households=households)
        run.report("Estimating the trips")
        return first_trips(zoned, run.check)

    def opened() -> None:
        town.choices, town.roads, town.loads = choices, made[0], space.loads

    made: list[Roads] = []
    _open(work, step, opened)


def open_with_trips(network: Network) -> None:
    """For files that have zone totals and no trips."""
    _open(lambda run: gravity(network, check=run.check).network, "Trips")


def _open(
    make: Callable[[Run], Network], step: str, opened: Callable[[], None] = lambda: None
) -> None:
    """In the background: make a network, and open it at this step."""
    space = workspace()

    def work(progress: Progress) -> Network | None:
        with suppress(Halted):
            return make(Run(progress=progress))
        return None

    def finish(job: Job, network: Network | None) -> None:
        if network is not None and not job.stopping:
            space.load(network)
            space.set(STEP, step)
            opened()

    if earlier := space.jobs.get(SLOT):
        earlier.stop()
    space.jobs[SLOT] = Job(SLOT, work, finish, DESIGNS)
    space.jobs[SLOT].start()
