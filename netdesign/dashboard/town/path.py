"""The four steps, and the row of buttons that leads through them."""

import streamlit as st

from netdesign.dashboard.router import page
from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.town.building import SLOT, STEP, current_town
from netdesign.dashboard.town.check import check_step
from netdesign.dashboard.town.roads import roads_step
from netdesign.dashboard.town.trips import trips_step
from netdesign.dashboard.town.zones import zones_step
from netdesign.dashboard.widgets.running import show_job
from netdesign.dashboard.widgets.settings import setting

STEPS = {"Roads": roads_step, "Zones": zones_step, "Trips": trips_step, "Check": check_step}


def show_path() -> None:
    space, names = workspace(), list(STEPS)
    job = space.jobs.get(SLOT)
    if job and not job.done.is_set():
        show_job(SLOT, SLOT)
        if not (town := current_town()) or town.roads is None:
            return
    with st.container(horizontal=True, vertical_alignment="center"):
        step = setting(
            st.segmented_control,
            "Step",
            STEP,
            names[0],
            options=names,
            format_func=lambda name: f"{names.index(name) + 1} · {name}",
            label_visibility="collapsed",
        )
        for following in names[names.index(step) + 1 :][:1]:
            label, icon = f"Next: {following.lower()}", ":material/arrow_forward:"
            st.button(label, icon=icon, on_click=space.set, args=(STEP, following))
        st.space("stretch")
        st.page_link(page("flows"), label="See the flows", icon=":material/traffic:")
        st.page_link(page("tolls"), label="Design tolls", icon=":material/toll:")
    if job and job.error:
        show_job(SLOT, SLOT)
    STEPS[step]()
