"""Appraisal: what a scheme costs, what it returns, who gains, and how sure that is."""

import streamlit as st

from netdesign.dashboard.appraisal.inputs import ONE, RANKED, show_first_steps
from netdesign.dashboard.appraisal.views import show_ranking, show_scheme
from netdesign.dashboard.router import open_page
from netdesign.dashboard.widgets.settings import setting

VIEWS = {ONE: show_scheme, RANKED: show_ranking}

space = open_page("Appraisal", "Is it worth it? What a scheme costs, returns, and who gains.")
if not space.project.scenarios:
    show_first_steps(space)
    st.stop()
left, right = st.columns([3, 1], gap="medium")
with right:
    view = setting(st.selectbox, "Show", "appraisal_view", ONE, options=VIEWS)
VIEWS[view](space, left, right)
