"""Capacity: which roads to widen, by how much, and how much better any other plan could be."""

import streamlit as st

from netdesign import design_capacity
from netdesign.dashboard.capacity import inputs
from netdesign.dashboard.capacity.comparisons import show_budgets, show_methods
from netdesign.dashboard.widgets.bench import Bench
from netdesign.dashboard.widgets.designing import run_design
from netdesign.studies.task import Task
from netdesign.views.stories.capacity import capacity_story

bench = Bench("Capacity", "Choose the roads that may be widened. Run then finds what to add.")
network = bench.space.network
question = bench.views("Question", "capacity_question", inputs.QUESTIONS)
today = inputs.traffic_today(bench)

with bench.controls:
    chosen = inputs.candidates(bench, question)
    first = st.container()
    options = inputs.price_options(network, question, chosen, today)
    options |= inputs.lane_options(network, chosen, options)
    if from_scratch := question == inputs.FROM_SCRATCH:
        options["from_scratch"] = True
    with bench.under:
        options |= inputs.link_options(network, chosen, options)
    if question == inputs.BUDGET:
        with first:
            options |= inputs.budget_option(network, options)
    advanced = inputs.method_options(bench, question, options)

if outcome := run_design(
    bench,
    "capacity",
    Task(design_capacity, network, options | (advanced or {})),
    capacity_story,
    disabled=advanced is None,
    can_search_longer=not from_scratch,
    chart_title=f"Objective ({network.units.total_time_label})",
):
    st.subheader("Comparison of methods", anchor=False)
    show_methods(outcome)
    show_budgets(outcome)
