"""Flows: where drivers go, and what their selfishness costs."""

from netdesign import assign
from netdesign.dashboard.results import show_story
from netdesign.dashboard.router import open_page
from netdesign.dashboard.running import solved
from netdesign.studies.task import Task
from netdesign.views.flows import flow_story

lead = "Traffic when every driver takes the cheapest route, beside the best routing for all."
network = open_page("Flows", lead).network

if outcome := solved("equilibrium", Task(assign, network)):
    untolled = network.with_links(toll=0.0) if network.links.toll.any() else network
    optimum = solved("optimum", Task(assign, untolled, {"optimum": True}))
    show_story("flows", outcome, flow_story(outcome.result, optimum.result if optimum else None))
