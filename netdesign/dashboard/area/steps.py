"""Cutting a study area, working in it, and the way back to its region."""

from typing import cast

import streamlit as st

from netdesign.dashboard.area.shape import pick_area
from netdesign.dashboard.router import page
from netdesign.dashboard.state.workspace import Workspace
from netdesign.dashboard.widgets.bench import Bench
from netdesign.dashboard.widgets.region_check import show_region_check
from netdesign.dashboard.widgets.results import show_summary, sum_up
from netdesign.dashboard.widgets.running import answered, run_button
from netdesign.model import Network
from netdesign.model.run import Status
from netdesign.studies.project import Project
from netdesign.studies.study_area import AreaResult, cut_area
from netdesign.studies.task import Task, fingerprint
from netdesign.views.stories.study_area import area_story, with_gates

_SLOT = "study area"
# The choices that hold in an area as they did in its region: maps, the gap, and money.
_CARRIED = {"basemap", "connectors", "gap", "value_of_time", "periods_a_year"}
_CARRIED |= {"years", "discount", "growth", "capacity_pricing"}


def _work_in(space: Workspace, result: AreaResult) -> None:
    chosen = {**space.base.choices, **space.settings}
    settings = {name: value for name, value in chosen.items() if name in _CARRIED}
    area, region = result.equilibrium.network, result.region.network
    space.load(Project(area, settings=settings, region=region))


def show_cutting(bench: Bench) -> None:
    space = bench.space
    with bench.controls:
        shape, canvas = pick_area(bench.traffic_map())
    bench.show(canvas)
    task = Task(cut_area, space.network, shape)
    found = answered(_SLOT, task)
    with bench.status:
        if not bench.traffic:
            st.caption("The area can be cut once the flows are known.")
        elif not shape:
            st.caption("The area contains no link yet.")
        elif not found or found.result.status is Status.STOPPED:
            run_button(_SLOT, task, label="Cut")
            if answered(_SLOT, task) is not found:
                st.rerun()
    if not found:
        bench.summary.caption(bench.lead)
        return
    result = cast(AreaResult, found.result)
    bench.status.button(
        "Work in this area",
        type="primary",
        width="stretch",
        on_click=_work_in,
        args=(space, result),
    )
    sum_up(bench, area_story(result))


def _open_region(space: Workspace, region: Network) -> None:
    key = fingerprint(region)
    aside = (p for p in space.project.earlier if fingerprint(p.network(p.active)) == key)
    space.load(next(aside, region))


def show_open_area(bench: Bench, region: Network) -> None:
    space, network = bench.space, bench.space.network
    show_summary(bench, f"Every page now works on this study area of {region.name}.")
    bench.show(with_gates(bench.traffic_map(), region))
    with bench.controls:
        st.markdown(
            f"It has {len(network.links):,} of the region's {len(region.links):,} links. Traffic "
            "that crosses its boundary starts or ends at a gate.\n\nDrivers cannot take routes "
            "outside the area, so press *Check in the whole region* under each design."
        )
        for name, label in (
            ("tolls", "Tolls"),
            ("capacity", "Capacity"),
            ("scenarios", "Scenarios"),
        ):
            st.page_link(page(name), label=label, icon=":material/arrow_forward:")
        explanation = "The work in this area is kept, under *Back to* in the sidebar."
        st.button("Open the region", on_click=_open_region, args=(space, region), help=explanation)
    show_region_check(network)
