"""Scenarios: what if a link closed, a road were added, or the trips grew?"""

import streamlit as st

from netdesign.dashboard.router import open_page
from netdesign.dashboard.scenarios.sweeps import show_sweeps
from netdesign.dashboard.scenarios.tabs import show_comparison, show_editor, show_toolbar
from netdesign.dashboard.widgets.settings import setting

VIEWS = {"Edit": show_editor, "Compare": show_comparison, "Sweep": show_sweeps}

space = open_page(
    "Scenarios", "Change the network and see what the traffic does. The base stays as it is."
)
with st.container(horizontal=True):
    choices = {"options": VIEWS, "label_visibility": "collapsed"}
    view = setting(st.segmented_control, "View", "scenarios_view", "Edit", **choices)
    st.space("stretch")
    show_toolbar(space)
VIEWS[view](space)
