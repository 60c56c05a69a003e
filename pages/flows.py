"""Flows: where drivers go, why, and what their selfishness costs."""

from collections.abc import Callable

import streamlit as st

from netdesign import Equilibrium, Status, assign
from netdesign.dashboard.flows import explain
from netdesign.dashboard.router import open_page
from netdesign.dashboard.widgets.money import money
from netdesign.dashboard.widgets.results import show_story
from netdesign.dashboard.widgets.running import asked, solved
from netdesign.dashboard.widgets.settings import setting
from netdesign.studies.task import Task, is_large
from netdesign.views.stories.flows import flow_story

EXPLAIN: dict[str, Callable[[Equilibrium], None]] = {
    "Who uses a link": explain.show_link_users,
    "Turn flows": explain.show_turn_flows,
    "Routes of a pair": explain.show_pair_routes,
    "Zone-to-zone times": explain.show_zone_times,
    "Braess links": explain.show_braess_links,
}

space = open_page("Flows", "Traffic when every driver takes the cheapest route.")
choices = {"options": ["Overview", *EXPLAIN], "label_visibility": "collapsed"}
view = setting(st.segmented_control, "View", "flows_view", "Overview", **choices)
# A saved search for Braess links stays valid whatever time is worth.
network = space.network if view == "Braess links" else money().valued(space.network)

status = st.container()
with status:
    outcome = solved("equilibrium", Task(assign, network), draw=True)
if outcome and view in EXPLAIN:
    EXPLAIN[view](outcome.result.equilibrium)
elif outcome:
    untolled = network.with_tolls(0.0) if network.tolls.any() else network
    best = Task(assign, untolled, {"optimum": True})
    offer = (
        "Find the system optimum",
        "The price of anarchy takes a second solve, at least as long.",
    )
    with status:
        wanted = not is_large(network) or asked("optimum", best, *offer)
        optimum = solved("optimum", best) if wanted else None
    settled = optimum.result if optimum and optimum.result.status is not Status.STOPPED else None
    show_story("flows", outcome, flow_story(outcome.result, settled))
