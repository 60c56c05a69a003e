"""Under a design or a scenario of a study area: its gain in the whole region."""

from typing import cast

import streamlit as st

from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.downloads import download
from netdesign.dashboard.widgets.mapview import show_map
from netdesign.dashboard.widgets.running import answered, run_button
from netdesign.dashboard.widgets.settings import gap_setting
from netdesign.dashboard.widgets.text import literal
from netdesign.model import Network
from netdesign.model.run import Status
from netdesign.studies.study_area import RegionCheck, check_in_region, roads_of
from netdesign.studies.task import Task, fingerprint, is_large
from netdesign.views.report import report
from netdesign.views.stories.study_area import check_story
from netdesign.views.story import Story


def show_region_check(design: Network) -> None:
    """Shows nothing outside a study area, or if the design leaves its roads as they are."""
    space = workspace()
    region, area = space.project.region, space.base
    if region is None:
        return
    roads = roads_of(design, area)
    if fingerprint(roads) == fingerprint(area.replace(toll_weight=roads.toll_weight)):
        return
    # One slot a design, so that every page that shows it finds the same check.
    slot = f"region check {fingerprint(design)}"
    task = Task(check_in_region, region, {"area": area, "design": design})
    with st.container(border=True):
        left, right = st.columns([3, 1], gap="medium", vertical_alignment="center")
        with right:
            if is_large(region):
                gap_setting(region, "Relative gap in the region")
            found = answered(slot, task)
            if not found or found.result.status is Status.STOPPED:
                run_button(slot, task, label="Check in the whole region")
                if answered(slot, task) is not found:
                    st.rerun()
        if not (found := space.outcomes.get(slot)):
            left.markdown(
                "This result is for the study area alone, where drivers cannot take routes outside "
                "it. The check applies the design to the whole region, and solves that once."
            )
            return
        story, ran = check_story(cast(RegionCheck, found.result)), found.task
        with left:
            _show_gains(story)
        with right:
            download("Report of the check", "region-report.html", lambda: report(story, ran))
        title, draw = next(iter(story.maps.items()))
        if (more := st.expander(title, key="region map", on_change="rerun")).open:
            with more:
                show_map(draw(), "region check")


def _show_gains(story: Story) -> None:
    st.markdown(f"**{literal(story.headline)}**")
    with st.container(horizontal=True):
        for figure in story.figures:
            st.metric(literal(figure.label), figure.value, help=figure.explanation)
    for note in story.notes:
        st.info(literal(note), icon=":material/info:")
