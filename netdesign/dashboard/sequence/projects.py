"""The list of projects on the Build sequence page: mark links, draw new ones, edit the table."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.bench import Bench
from netdesign.dashboard.widgets.picker import Choice, pick_links, pick_two_nodes
from netdesign.model import InputError, Network
from netdesign.model.roads import suggest_road
from netdesign.sequencing import BuildProject, find_projects
from netdesign.sequencing.editing import (
    edit_project,
    usual_cost,
    with_projects,
    with_roads,
)
from netdesign.sequencing.projects import is_work
from netdesign.views import words
from netdesign.views.charts.sequence import budget_unit
from netdesign.views.maps.flows import plain_map
from netdesign.views.maps.linkmap import Halo
from netdesign.views.maps.sequence import with_offer
from netdesign.views.palette import PURPLE

_LINKS, _ROADS, _EDITS, _ENDS = (
    "sequence_links",
    "sequence_roads",
    "sequence_edits",
    "sequence_ends",
)
_MODES = ("Mark links", "Draw a new link")
_LEGEND = "in a project"


def _choice() -> Choice:
    network = with_roads(workspace().network, workspace().get(_ROADS, []))
    return Choice(_LINKS, network, list(network.links.ids[is_work(network.links)]))


def edited_network() -> Network:
    """The workspace's network with the visitor's projects."""
    choice = _choice()
    return with_projects(choice.network, choice.positions, workspace().get(_EDITS, {}))


def _add_road(road: dict[str, Any]) -> None:
    space, before = workspace(), _choice()
    kept = before.positions
    space.set(_ROADS, [*space.get(_ROADS, []), road])
    after = _choice()
    after.set([*kept, *range(len(before.network.links), len(after.network.links))])
    space.set(_ENDS, [])
    space.set("sequence_mode", _MODES[0])


def _road_form(network: Network, start: int, end: int) -> None:
    ids, units, key = network.nodes.ids, network.units, f"road {start} {end}"
    usual = suggest_road(network, start, end)
    number = len(workspace().get(_ROADS, [])) + 1
    with st.form(key), st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        name = st.text_input("Name", f"New link {number}", max_chars=60, width=140)
        road: dict[str, Any] = {"from": ids[start], "to": ids[end]}
        for field, label, value in (
            ("free_flow_time", f"Free-flow time ({units.time_label})", usual["free_flow_time"]),
            ("capacity", f"Capacity ({words.capacity_unit(network)})", usual["capacity"]),
            ("cost", f"Cost ({budget_unit(network)})", usual_cost(workspace().network)),
        ):
            road[field] = st.number_input(label, 0.0, value=value, format="%g", width=140)
        road["two_way"] = st.checkbox("Both directions", True)
        if st.form_submit_button("Add the link", type="primary"):
            _add_road(road | {"name": name.replace("|", " ").strip() or f"New link {number}"})
            st.rerun()


def pick_projects(bench: Bench, network: Network, projects: tuple[BuildProject, ...]) -> None:
    """Make the bench's inputs a map on which links are marked as potential, or new ones drawn."""
    choice, offer = _choice(), partial(with_offer, network=network, projects=projects)
    if bench.views("A click", "sequence_mode", _MODES) == _MODES[0]:
        pick_links(bench, choice, _LEGEND, redraw=offer)
        return
    halos = [Halo(_LEGEND, PURPLE, choice.positions)]
    picture = offer(plain_map(choice.network)).replace(halos=halos, labels={})
    ends, bench.inputs = pick_two_nodes(_ENDS, picture)
    if len(ends) == 2:
        _road_form(network, *ends)


def _start_again() -> None:
    space = workspace()
    for name in (_ROADS, _ENDS):
        space.set(name, [])
    space.set(_EDITS, {})
    space.set(_LINKS, list(space.network.links.ids[is_work(space.network.links)]))


def _store(key: str, network: Network, projects: tuple[BuildProject, ...]) -> None:
    space = workspace()
    edits = dict(space.get(_EDITS, {}))
    for row, change in st.session_state[key]["edited_rows"].items():
        for link, edit in edit_project(network, projects, projects[int(row)], change).items():
            edits[link] = {**edits.get(link, {}), **edit}
    space.set(_EDITS, edits)
    st.session_state["sequence table edits"] = st.session_state.get("sequence table edits", 0) + 1


def show_project_table(network: Network, projects: tuple[BuildProject, ...]) -> None:
    links, column = network.links, st.column_config
    table = pd.DataFrame(
        {
            "name": project.name,
            "cost": project.cost,
            "added_capacity": links.project_capacity[list(project.links)].max() or np.nan,
            "after": list(project.after),
            "links": len(project.links),
        }
        for project in projects
    )
    widening = (
        "Capacity added to each existing link. Empty: the link does not exist until it is built."
    )
    config = {
        "name": column.TextColumn("Project", help="Give projects the same name to merge them."),
        "cost": column.NumberColumn(f"Cost ({budget_unit(network)})", min_value=0.0),
        "added_capacity": column.NumberColumn(
            f"Added capacity ({words.capacity_unit(network)})", min_value=0.0, help=widening
        ),
        "after": column.MultiselectColumn(
            "Only after",
            options=[project.name for project in projects],
            help="Projects that must be built in an earlier period.",
        ),
        "links": column.NumberColumn("Links", disabled=True),
    }
    # Edits are stored at once, and may join rows, so each one starts a fresh table.
    key = f"sequence table {workspace().loads} {st.session_state.get('sequence table edits', 0)}"
    st.data_editor(
        table,
        key=key,
        column_config=config,
        hide_index=True,
        placeholder="",
        on_change=_store,
        args=(key, network, projects),
    )
    show_reset()


def show_reset() -> None:
    st.button("Reset the projects", icon=":material/undo:", on_click=_start_again)


def listed_projects(network: Network) -> tuple[BuildProject, ...]:
    """The projects for the table, which must still show if `project_after` names a stranger."""
    try:
        return find_projects(network)
    except InputError:
        return find_projects(network.with_links(project_after=""))
