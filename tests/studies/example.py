"""A small project with every kind of edit and result."""

from dataclasses import replace

import netdesign
from netdesign.studies.project import Project
from netdesign.studies.scenarios import AddLink, ChangeLinks, ScaleDemand, UseDesign
from netdesign.studies.task import Outcome, Task
from netdesign.views.stories.appraisal import appraisal_story
from netdesign.views.stories.capacity import capacity_story
from netdesign.views.stories.counts import calibration_story
from netdesign.views.stories.explain import braess_story
from netdesign.views.stories.sequence import sequence_story
from netdesign.views.stories.study_area import check_story
from netdesign.views.stories.sweeps import sweep_story
from netdesign.views.stories.tolls import toll_story
from netdesign.views.stories.trips import trips_story

STORIES = {
    "design_tolls": toll_story,
    "design_capacity": capacity_story,
    "plan_sequence": sequence_story,
    "find_braess_links": braess_story,
    "sweep": sweep_story,
    "appraise": appraisal_story,
    "estimate_trips": trips_story,
    "calibrate": calibration_story,
    "check_in_region": check_story,
}


def tasks():
    nine, braess = netdesign.read_network("nine-node"), netdesign.read_network("braess")
    potential = nine.with_links(potential=[link in ("7", "11") for link in nine.links.ids])
    closed = braess.with_links(closed=[0, 0, 0, 1, 0])
    return {
        "tolls": Task(netdesign.design_tolls, nine, {"count": 2, "rule": "greedy", "coin": 0.5}),
        "parallel": Task(
            netdesign.design_tolls, netdesign.read_network("motorway"), {"links": ["2"]}
        ),
        "groups": Task(netdesign.design_tolls, nine, {"groups": [["3", "7"], ["9"]]}),
        "typed": Task(netdesign.design_tolls, nine, {"tolls": {"3": 1.5, "7": 4.0}}),
        "capacity": Task(netdesign.design_capacity, braess, {"budget": 60.0, "tolerance": 0.2}),
        "sequence": Task(netdesign.plan_sequence, potential, {"congested": True, "growth": 0.1}),
        "braess": Task(netdesign.find_braess_links, braess),
        "sweep": Task(
            netdesign.sweep, closed, {"over": "demand", "values": [0.5, 1.0], "baseline": braess}
        ),
    }


def example_project():
    outcomes = {slot: Outcome(task, task.solve()) for slot, task in tasks().items()}
    tolled = outcomes["tolls"].result.equilibrium.network
    project = (
        Project(netdesign.read_network("nine-node"))
        .edit(ChangeLinks("Close 5", ("5",), closed=True))
        .edit(ChangeLinks("Rebuild 7", ("7",), capacity=15.0, speed_factor=1.25, toll=0.5))
        .edit(AddLink("Add 1 to 9", "1", "9", 20.0, 11.0))
        .rename("=Works <b>")
        .add("Tolls", (UseDesign("Tolls on 2 links", tolled),))
        .edit(ScaleDemand("More from 2", 1.2, ("2",), arriving=False))
    )
    settings = {"toll_links": ["3", "7"], "toll_typed": {"$": 1.5}, "max_toll": None}
    return replace(project, settings=settings, outcomes=outcomes)
