"""Capacity: which roads to widen, by how much, and how much better any other plan could be."""

import streamlit as st

from netdesign import design_capacity
from netdesign.dashboard.capacity import inputs
from netdesign.dashboard.capacity.comparisons import show_budgets, show_methods
from netdesign.dashboard.router import open_page
from netdesign.dashboard.widgets.results import show_result
from netdesign.dashboard.widgets.running import run_button
from netdesign.dashboard.widgets.settings import setting
from netdesign.studies.task import Task
from netdesign.views.stories.capacity import capacity_story

lead = "Say which roads may grow, and at what price. netdesign finds what is worth adding."
network = open_page("Capacity", lead).network

choices = {"options": inputs.QUESTIONS, "label_visibility": "collapsed"}
question = setting(
    st.segmented_control, "Question", "capacity_question", inputs.AT_A_PRICE, **choices
)
today = inputs.traffic_today(network)
left, right = st.columns([3, 1], gap="medium")
with left:
    chosen = inputs.candidates(network, question, today)
with right:
    first = st.container()
    options = inputs.price_options(network, question, chosen, today)
    options |= inputs.lane_options(network, chosen, options)
    if question == inputs.FROM_SCRATCH:
        options["from_scratch"] = True
    with left:
        options |= inputs.link_options(network, chosen, options)
    if question == inputs.BUDGET:
        with first:
            options |= inputs.budget_option(network, options)
    options |= inputs.method_options(network, question, options)
    task = Task(design_capacity, network, options)
    run_button("capacity", task, chart_title=f"Objective ({network.units.total_time_label})")

if outcome := show_result("capacity", task, capacity_story):
    st.subheader("Methods side by side", anchor=False)
    show_methods(outcome)
    show_budgets(outcome)
