"""Tolls: where to charge, how much, and who pays."""

import streamlit as st

from netdesign import design_tolls
from netdesign.dashboard.router import open_page
from netdesign.dashboard.tolls import inputs as toll_inputs
from netdesign.dashboard.widgets.results import show_result
from netdesign.dashboard.widgets.running import run_button
from netdesign.dashboard.widgets.settings import setting
from netdesign.studies.task import Task
from netdesign.views.stories.tolls import toll_story

lead = "Say where tolls may go. netdesign finds the prices that do most good."
network = open_page("Tolls", lead).network

modes = {"options": toll_inputs.MODES, "label_visibility": "collapsed"}
mode = setting(st.segmented_control, "Where tolls go", "toll_mode", "Chosen links", **modes)
left, right = st.columns([3, 1], gap="medium")
with left:
    options = toll_inputs.MODES[mode](network, right.container())
with right:
    options |= toll_inputs.money_options(network, options)
    options = toll_inputs.with_aims(network, options)
    with st.expander("Advanced"):
        network = toll_inputs.with_link_caps(network, options)
        options |= toll_inputs.method_options(network, options)
    task = Task(design_tolls, network, options)
    run_button("tolls", task)

show_result("tolls", task, toll_story)
