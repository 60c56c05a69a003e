"""The Scenarios page's views: manage and edit, compare, and sweep."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from netdesign.dashboard.scenarios import road_tools, trip_tools
from netdesign.dashboard.scenarios.forms import Tool
from netdesign.dashboard.state.session import change
from netdesign.dashboard.state.workspace import Workspace, scenario_slot
from netdesign.dashboard.widgets.downloads import download
from netdesign.dashboard.widgets.money import money
from netdesign.dashboard.widgets.region_check import show_region_check
from netdesign.dashboard.widgets.results import show_headline, show_story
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
from netdesign.views.maps.flows import difference_map, flow_map, plain_map
from netdesign.views.maps.linkmap import Halo, LinkMap
from netdesign.views.palette import RED
from netdesign.views.stories.scenarios import change_sentence, comparison_story, comparison_table


def _solved(space: Workspace, name: str, *, quiet: bool = False) -> Outcome | None:
    network = money().valued(space.project.network(name))
    return solved(scenario_slot(name), Task(assign, network), quiet=quiet)


def show_toolbar(space: Workspace) -> None:
    name, last = space.project.active, space.last_change

    def button(
        label: str, icon: str, how: Callable[[Project], Project], *, off: bool = False
    ) -> None:
        arguments = (f"{label} {name}" if label != "New" else "New scenario", how)
        st.button(label, icon=f":material/{icon}:", on_click=change, args=arguments, disabled=off)

    def rename() -> None:
        change(f"Rename {name}", lambda project: project.rename(st.session_state[f"rename {name}"]))

    st.button(
        "Undo",
        icon=":material/undo:",
        on_click=space.undo,
        disabled=not last,
        help=literal(last) if last else None,
    )
    button("New", "add", Project.add)
    button("Duplicate", "content_copy", Project.duplicate, off=name == BASE)
    with st.popover("Rename", icon=":material/edit:", disabled=name == BASE):
        st.text_input("Name", name, key=f"rename {name}", on_change=rename)
    button("Delete", "delete", Project.delete, off=name == BASE)


def _tools(network: Network) -> dict[str, Tool]:
    tools: dict[str, Tool] = {
        "Change a link": road_tools.change_link,
        "Change turns": road_tools.change_turns,
        "Add a link": road_tools.add_link,
        "Scale the trips": trip_tools.scale_trips,
        "Response to cost": trip_tools.change_response,
    }
    if len(network.classes):
        tools["Classes"] = trip_tools.change_class
    if len(network.times):
        tools["Times of day"] = trip_tools.change_time
    return tools


def show_editor(space: Workspace) -> None:
    name, network = space.project.active, space.network
    edits = space.project.scenario(name).edits
    with st.container():
        base = _solved(space, BASE, quiet=name != BASE)
        found = _solved(space, name) if name != BASE else base
        picture = flow_map(found.result.equilibrium) if found else plain_map(network)
        if found and base and edits:
            states = found.result.equilibrium, base.result.equilibrium
            show_headline(change_sentence(*states, (name, BASE)))
        elif not edits:
            show_headline("No edits yet." + " Your first edit starts a scenario." * (name == BASE))
    tools, hidden = _tools(network), {"label_visibility": "collapsed"}
    tool = setting(
        st.segmented_control, "Tool", "edit_tool", "Change a link", options=tools, **hidden
    )
    left, right = st.columns([3, 1], gap="medium")
    map_place, under_map = left.container(), left.container()
    if found and base and edits:
        maps: dict[str, Callable[[], LinkMap]] = {
            "Change in flow": partial(difference_map, *states, (name, BASE)),
            "Congestion": lambda: picture,
        }
        with under_map:
            colour = setting(
                st.segmented_control,
                "Colour",
                "edit_colour",
                "Change in flow",
                options=maps,
                **hidden,
            )
        picture = maps[colour]()
    closed = np.flatnonzero(network.links.closed)
    picture = picture.replace(
        visible=network.links.open | network.links.closed, halos=[Halo("closed", RED, closed)]
    )
    with map_place:
        tools[tool](network, picture, right)
    if edits:
        st.markdown(f"**Edits in {literal(name)}**")
        st.markdown("\n".join(f"1. {literal(edit.label)}" for edit in edits))
        label = f"Remove: {edits[-1].label}"
        st.button("Remove the last edit", on_click=change, args=(label, Project.drop_last_edit))
        show_region_check(network)


def show_comparison(space: Workspace) -> None:
    names = space.project.names
    if len(names) < 2:
        st.info(
            "There is nothing to compare yet. Edit the network, or keep a design as a scenario."
        )
        return
    outcomes = {name: _solved(space, name, quiet=True) for name in names}
    states = {name: found.result.equilibrium for name, found in outcomes.items() if found}
    for name in names:
        if name not in states and (job := space.jobs.get(scenario_slot(name))) and job.error:
            st.warning(literal(f"{name}: {job.error}"))
    if states:
        table = comparison_table(states)
        show_table(table, space.base)
        download("This table as CSV", "scenarios.csv", lambda: table_csv(table))
    with st.container(horizontal=True):
        latest = space.project.active if space.project.active != BASE else names[-1]
        name = setting(st.selectbox, "Compare", "compared", latest, options=names, width=280)
        others = [other for other in names if other != name]
        other = setting(
            st.selectbox, "with the baseline", "compared_with", others[0], options=others, width=280
        )
    if (found := outcomes[name]) and other in states:
        story = comparison_story(found.result, states[other], (name, other))
        edits = {
            f"Edits in {n}": "; ".join(e.label for e in space.project.scenario(n).edits) or "none"
            for n in (name, other)
        }
        show_story("comparison", found, replace(story, assumptions=edits))
