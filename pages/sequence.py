"""Build sequence: which projects to build in which period."""

import streamlit as st

from netdesign import InputError, plan_sequence
from netdesign.dashboard.router import open_page
from netdesign.dashboard.sequence.limits import limit_settings, objective_settings
from netdesign.dashboard.sequence.plan import show_methods, show_own_order, show_plan_maps
from netdesign.dashboard.sequence.projects import (
    edited_network,
    listed_projects,
    show_project_map,
    show_project_table,
    show_reset,
)
from netdesign.dashboard.widgets.results import show_result
from netdesign.dashboard.widgets.running import run_button
from netdesign.dashboard.widgets.settings import method_setting, setting, time_limit_setting
from netdesign.dashboard.widgets.text import literal
from netdesign.sequencing import METHODS, make_problem
from netdesign.studies.task import Task
from netdesign.views import words
from netdesign.views.stories.sequence import sequence_story

open_page("Build sequence", "What to build in which period, when each has its budget.")
network = edited_network()
projects = listed_projects(network)

left, right = st.columns([3, 1], gap="medium")
with left:
    show_project_map(network, projects)
    if projects:
        title = f"Names, costs and order of {words.count(len(projects), 'project')}"
        with st.expander(title, key="sequence projects"):
            show_project_table(network, projects)

with right:
    options = limit_settings(network, projects)
    with (advanced := st.expander("Advanced")):
        options |= objective_settings(network)
        longer = "Tries every set of projects where that is possible, which proves the plan."
        if setting(st.toggle, "Search longer", "sequence_thorough", False, help=longer):
            options["thorough"] = True
        time_limit = time_limit_setting("sequence_time_limit", 60.0)
    try:
        problem = make_problem(network, **options)
    except InputError as error:
        if projects:
            st.error(literal(error), icon=":material/error:")
        else:
            st.info("There are no potential links yet. Mark some on the map, or draw a new link.")
            show_reset()
        task = Task(plan_sequence, network, options)
    else:
        with advanced:
            method = method_setting("sequence_method", METHODS, problem)
        task = Task(plan_sequence, network, options | {"method": method, "time_limit": time_limit})
        run_button("sequence", task, chart_title=f"Objective ({network.units.total_time_label})")

if outcome := show_result("sequence", task, sequence_story, in_place_of_maps=show_plan_maps):
    st.subheader("Try your own order", anchor=False)
    show_own_order(outcome)
    st.subheader("Methods side by side", anchor=False)
    show_methods(outcome)
