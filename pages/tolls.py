"""Tolls: where to charge, how much, and who pays."""

import streamlit as st

from netdesign import design_tolls
from netdesign.dashboard.tolls import inputs
from netdesign.dashboard.tolls.places import MODES, TITLES
from netdesign.dashboard.widgets.bench import Bench
from netdesign.dashboard.widgets.designing import run_design
from netdesign.studies.task import Task
from netdesign.views.stories.tolls import toll_story

bench = Bench("Tolls", "Choose where tolls are allowed. Run then finds the best toll levels.")
network, mode = bench.space.network, bench.views("Where tolls go", "toll_mode", MODES, TITLES)

with bench.controls:
    options = MODES[mode](bench, network)
    options |= inputs.money_options(network, options)
    options = inputs.with_aims(network, options)
    with st.expander("Advanced"):
        network = inputs.with_link_caps(network, options)
        options |= inputs.method_options(network, options)

task = Task(design_tolls, network, options)
run_design(bench, "tolls", task, toll_story, can_search_longer=inputs.is_search(options))
