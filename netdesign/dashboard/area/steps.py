"""Cutting a study area, working in it, and the way back to its region."""

from typing import cast

import streamlit as st

from netdesign.dashboard.area.shape import pick_area
from netdesign.dashboard.router import page
from netdesign.dashboard.state.workspace import Workspace
from netdesign.dashboard.widgets.mapview import show_map
from netdesign.dashboard.widgets.region_check import show_region_check
from netdesign.dashboard.widgets.results import show_figures, show_headline
from netdesign.dashboard.widgets.running import answered, baseline, run_button
from netdesign.dashboard.widgets.text import literal
from netdesign.model import Network
from netdesign.model.run import Status
from netdesign.studies.project import Project
from netdesign.studies.study_area import AreaResult, cut_area
from netdesign.studies.task import Task, fingerprint
from netdesign.views.maps.flows import flow_map, plain_map
from netdesign.views.stories.study_area import area_story, with_gates

_SLOT = "study area"
# The choices that hold in an area as they did in its region: maps, the gap, and money.
_CARRIED = {"basemap", "connectors", "large_maps", "gap", "value_of_time", "periods_a_year"}
_CARRIED |= {"years", "discount", "growth", "capacity_pricing", "sequence_money"}


def _work_in(space: Workspace, result: AreaResult) -> None:
    chosen = {**space.base.choices, **space.settings}
    settings = {name: value for name, value in chosen.items() if name in _CARRIED}
    area, region = result.equilibrium.network, result.region.network
    space.load(Project(area, settings=settings, region=region))


def show_cutting(space: Workspace) -> None:
    network, top = space.network, st.container()
    with top:
        state = baseline(network)
    left, right = st.columns([3, 1], gap="medium")
    with left:
        shape = pick_area(flow_map(state) if state else plain_map(network), right.container())
    task = Task(cut_area, network, shape)
    found = answered(_SLOT, task)
    if not (state and shape):
        right.caption("The area holds no link yet." if state else "Cutting needs the flows.")
    elif not found or found.result.status is Status.STOPPED:
        with right:
            run_button(_SLOT, task, label="Cut")
        if answered(_SLOT, task) is not found:
            st.rerun()
    if found:
        result = cast(AreaResult, found.result)
        story = area_story(result)
        right.success(literal(story.headline))
        for note in story.notes:
            right.info(literal(note))
        right.button(
            "Work in this area",
            type="primary",
            width="stretch",
            on_click=_work_in,
            args=(space, result),
        )
        show_figures(story.figures)


def _open_region(space: Workspace, region: Network) -> None:
    key = fingerprint(region)
    aside = (p for p in space.project.earlier if fingerprint(p.network(p.active)) == key)
    space.load(next(aside, region))


def show_open_area(space: Workspace, region: Network) -> None:
    network = space.network
    show_headline(f"Every page now works on this study area of {region.name}.")
    left, right = st.columns([3, 1], gap="medium")
    with left:
        with st.container():
            state = baseline(network)
        picture = flow_map(state) if state else plain_map(network)
        show_map(with_gates(picture, region), "open area", height=460)
    with right:
        st.markdown(
            f"It has {len(network.links):,} of the region's {len(region.links):,} links. Traffic "
            "across its edge starts or ends at a gate.\n\nHere no driver can go round the area, so "
            "press *Check in the whole region* under each design."
        )
        for name, label in (
            ("tolls", "Tolls"),
            ("capacity", "Capacity"),
            ("scenarios", "Scenarios"),
        ):
            st.page_link(page(name), label=label, icon=":material/arrow_forward:")
        explanation = "The work in this area is put aside, under *Back to* in the sidebar."
        st.button("Open the region", on_click=_open_region, args=(space, region), help=explanation)
    show_region_check(network)
