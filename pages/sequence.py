"""Build sequence: which projects to build in which period."""

from functools import partial

import streamlit as st

from netdesign import InputError, plan_sequence
from netdesign.dashboard.sequence.limits import limit_settings, objective_settings, periods_a_year
from netdesign.dashboard.sequence.plan import period_maps, show_methods, show_own_order
from netdesign.dashboard.sequence.projects import (
    edited_network,
    listed_projects,
    pick_projects,
    show_project_table,
    show_reset,
)
from netdesign.dashboard.widgets.bench import Bench
from netdesign.dashboard.widgets.designing import run_design
from netdesign.dashboard.widgets.settings import method_setting, time_limit_setting
from netdesign.dashboard.widgets.text import literal
from netdesign.sequencing import METHODS, make_problem
from netdesign.studies.task import Task
from netdesign.views import words
from netdesign.views.stories.sequence import sequence_story

bench = Bench("Build sequence", "Set a budget per period. Run then finds what to build when.")
network = edited_network()
projects = listed_projects(network)

with bench.controls:
    pick_projects(bench, network, projects)
    options = limit_settings(network, projects)
    with (advanced := st.expander("Advanced")):
        options |= objective_settings(network)
        time_limit = time_limit_setting("sequence_time_limit", 60.0)
if projects:
    title = f"Names, costs and order of {words.count(len(projects), 'project')}"
    with bench.under.expander(title, key="sequence projects"):
        show_project_table(network, projects)

try:
    problem = make_problem(network, **options)
except InputError as error:
    with bench.status:
        if projects:
            st.error(literal(error), icon=":material/error:")
        else:
            st.info("There are no projects yet. Choose links on the map, or draw a new link.")
            show_reset()
else:
    with advanced:
        method = method_setting("sequence_method", METHODS, problem)
    options |= {"method": method, "time_limit": time_limit}

if outcome := run_design(
    bench,
    "sequence",
    Task(plan_sequence, network, options),
    partial(sequence_story, a_year=periods_a_year()),
    more_maps=partial(period_maps, bench),
    disabled="method" not in options,
    can_search_longer=True,
    chart_title=f"Objective ({network.units.total_time_label})",
):
    st.subheader("Try your own order", anchor=False)
    show_own_order(outcome)
    st.subheader("Comparison of methods", anchor=False)
    show_methods(outcome)
