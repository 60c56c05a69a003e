"""The four steps, and the row of buttons that leads through them."""

import streamlit as st

from netdesign.dashboard.router import page
from netdesign.dashboard.town.building import SLOT, STEP, current_town
from netdesign.dashboard.town.check import check_step
from netdesign.dashboard.town.roads import roads_step
from netdesign.dashboard.town.trips import trips_step
from netdesign.dashboard.town.zones import zones_step
from netdesign.dashboard.widgets.bench import Bench
from netdesign.dashboard.widgets.running import show_job

STEPS = {"Roads": roads_step, "Zones": zones_step, "Trips": trips_step, "Check": check_step}


def show_path(bench: Bench) -> None:
    space, names = bench.space, list(STEPS)
    titles = {name: f"{number} · {name}" for number, name in enumerate(names, 1)}
    step = bench.views("Step", STEP, names, titles)
    with bench.heading:
        for following in names[names.index(step) + 1 :][:1]:
            label, icon = f"Next: {following.lower()}", ":material/arrow_forward:"
            st.button(label, icon=icon, on_click=space.set, args=(STEP, following))
        if step == names[-1]:
            st.page_link(page("tolls"), label="Design tolls", icon=":material/toll:")
    job = space.jobs.get(SLOT)
    if job and (job.error or not job.done.is_set()):
        with bench.status:
            show_job(SLOT, SLOT)
        if not job.error and not ((town := current_town()) and town.roads):
            return
    STEPS[step](bench)
