"""Flows: where drivers go, why, and what their selfishness costs."""

from collections.abc import Callable

from netdesign import Equilibrium, assign
from netdesign.dashboard.flows import explain
from netdesign.dashboard.flows.overview import show_overview, show_unsolved
from netdesign.dashboard.widgets.bench import Bench
from netdesign.dashboard.widgets.money import money
from netdesign.dashboard.widgets.running import await_compiling, solved
from netdesign.studies.task import Task

EXPLAIN: dict[str, Callable[[Bench, Equilibrium], None]] = {
    "Who uses a link": explain.show_link_users,
    "Turn flows": explain.show_turn_flows,
    "Routes of a pair": explain.show_pair_routes,
    "Zone-to-zone times": explain.show_zone_times,
    "Braess links": explain.show_braess_links,
}
TITLES = {
    "Who uses a link": "Select link",
    "Routes of a pair": "OD routes",
    "Zone-to-zone times": "OD times",
}

bench = Bench("Flows", "The user equilibrium: every driver takes the cheapest route.")
view = bench.views("View", "flows_view", ["Overview", *EXPLAIN], TITLES)
network = bench.space.network
if view != "Braess links":  # a saved search for them stays valid whatever time is worth
    network = money().valued(network)

with bench.status:
    outcome = solved("equilibrium", Task(assign, network))
if outcome is None:
    show_unsolved(bench)
elif view in EXPLAIN:
    with bench.status:
        await_compiling()
    EXPLAIN[view](bench, outcome.result.equilibrium)
else:
    show_overview(bench, outcome, network)
