"""The Scenarios page's views: manage and edit, compare, and sweep."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from netdesign.dashboard.scenarios import road_tools, trip_tools
from netdesign.dashboard.scenarios.forms import Tool
from netdesign.dashboard.state.session import change
from netdesign.dashboard.state.workspace import Workspace, scenario_slot
from netdesign.dashboard.widgets.bench import Bench
from netdesign.dashboard.widgets.downloads import download
from netdesign.dashboard.widgets.money import money
from netdesign.dashboard.widgets.region_check import show_region_check
from netdesign.dashboard.widgets.results import pick_map, show_story, show_summary
from netdesign.dashboard.widgets.running import solved
from netdesign.dashboard.widgets.settings import setting
from netdesign.dashboard.widgets.tableview import show_table
from netdesign.dashboard.widgets.text import literal
from netdesign.equilibrium import assign
from netdesign.formats import table_csv
from netdesign.model import Network
from netdesign.studies.project import Project
from netdesign.studies.scenarios import BASE
from netdesign.studies.task import Outcome, Task
from netdesign.views.maps.flows import difference_map, flow_map, plain_map, traffic_map
from netdesign.views.maps.linkmap import Halo
from netdesign.views.palette import RED
from netdesign.views.stories.scenarios import change_sentence, comparison_story, comparison_table
from netdesign.views.story import AFTER, BEFORE, CHANGE


def _solved(space: Workspace, name: str, *, quiet: bool = False) -> Outcome | None:
    network = money().valued(space.project.network(name))
    return solved(scenario_slot(name), Task(assign, network), quiet=quiet)


def show_toolbar(bench: Bench) -> None:
    space = bench.space
    name, last = space.project.active, space.last_change

    def button(
        label: str, icon: str, how: Callable[[Project], Project], *, off: bool = False
    ) -> None:
        arguments = (f"{label} {name}" if label != "New" else "New scenario", how)
        look: dict[str, Any] = {"icon": f":material/{icon}:", "width": "stretch", "disabled": off}
        st.button(label, on_click=change, args=arguments, **look)

    def rename() -> None:
        change(f"Rename {name}", lambda project: project.rename(st.session_state[f"rename {name}"]))

    with bench.status.container(horizontal=True, gap="xsmall"):
        button("New", "add", Project.add)
        with st.popover("Manage", disabled=name == BASE, width="stretch"):
            st.text_input(
                "Name", name, key=f"rename {name}", on_change=rename, disabled=name == BASE
            )
            button("Duplicate", "content_copy", Project.duplicate, off=name == BASE)
            button("Delete", "delete", Project.delete, off=name == BASE)
        st.button(
            "Undo",
            icon=":material/undo:",
            width="stretch",
            on_click=space.undo,
            disabled=not last,
            help=literal(last) if last else None,
        )


def _tools(network: Network) -> dict[str, Tool]:
    tools: dict[str, Tool] = {
        "Change a link": road_tools.change_link,
        "Change turns": road_tools.change_turns,
        "Add a link": road_tools.add_link,
        "Scale the trips": trip_tools.scale_trips,
        "Elastic demand": trip_tools.change_response,
    }
    if len(network.classes):
        tools["Classes"] = trip_tools.change_class
    if len(network.times):
        tools["Times of day"] = trip_tools.change_time
    return tools


def show_editor(bench: Bench) -> None:
    space = bench.space
    name, network = space.project.active, space.network
    edits = space.project.scenario(name).edits
    baseline_map = None
    with bench.status:
        base = _solved(space, BASE, quiet=name != BASE)
        found = _solved(space, name) if name != BASE else base
    if found and base and edits:
        after, before = found.result.equilibrium, base.result.equilibrium
        show_summary(bench, change_sentence(after, before, (name, BASE)))
        maps = {
            CHANGE: partial(difference_map, after, before, (name, BASE)),
            BEFORE: partial(flow_map, before),
            AFTER: partial(flow_map, after),
        }
        shown = pick_map(bench, "edit_map", maps)
        # Base may have other links than the scenario, so its map is only to look at.
        baseline_map = maps[BEFORE]() if shown == BEFORE else None
        picture = maps[AFTER if baseline_map else shown]()
    else:
        picture = traffic_map(network, found.result.equilibrium if found else None)
        if not edits:
            show_summary(
                bench, "No edits yet." + " The first edit starts a scenario." * (name == BASE)
            )
    links = network.links
    halos = [Halo("closed", RED, np.flatnonzero(links.closed))]
    picture = picture.replace(visible=links.open | links.closed, halos=halos)
    with bench.controls:
        tools = _tools(network)
        choices = {"options": tools, "label_visibility": "collapsed"}
        tool = setting(st.selectbox, "Tool", "edit_tool", "Change a link", **choices)
        canvas = tools[tool](network, picture)
    bench.show(baseline_map or canvas)
    if edits:
        with bench.under:
            st.markdown(f"**Edits in {literal(name)}**")
            st.markdown("\n".join(f"1. {literal(edit.label)}" for edit in edits))
            label = f"Remove: {edits[-1].label}"
            st.button("Remove the last edit", on_click=change, args=(label, Project.drop_last_edit))
        show_region_check(network)


def show_comparison(bench: Bench) -> None:
    space = bench.space
    names = space.project.names
    if len(names) < 2:
        bench.summary.info(
            "There is nothing to compare yet. Edit the network, or keep a design as a scenario."
        )
        bench.show(bench.traffic_map())
        return
    with bench.status:
        outcomes = {name: _solved(space, name, quiet=True) for name in names}
        states = {name: found.result.equilibrium for name, found in outcomes.items() if found}
        for name in names:
            if name not in states and (job := space.jobs.get(scenario_slot(name))) and job.error:
                st.warning(literal(f"{name}: {job.error}"))
    with bench.controls.container(horizontal=True, gap="xsmall"):
        latest = space.project.active if space.project.active != BASE else names[-1]
        name = setting(st.selectbox, "Compare", "compared", latest, options=names)
        others = [other for other in names if other != name]
        other = setting(st.selectbox, "with baseline", "compared_with", others[0], options=others)
    if states:
        table = comparison_table(states)
        show_table(table, space.base)
        download("This table as CSV", "scenarios.csv", lambda: table_csv(table))
    if (found := outcomes[name]) and other in states:
        story = comparison_story(found.result, states[other], (name, other))
        edits = {
            f"Edits in {n}": "; ".join(e.label for e in space.project.scenario(n).edits) or "none"
            for n in (name, other)
        }
        show_story(bench, "comparison", found, replace(story, assumptions=edits))
    else:
        bench.show(plain_map(space.project.network(name)))
