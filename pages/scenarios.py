"""Scenarios: what if a link closed, a road were added, or the trips grew?"""

from netdesign.dashboard.scenarios.sweeps import show_sweeps
from netdesign.dashboard.scenarios.tabs import show_comparison, show_editor, show_toolbar
from netdesign.dashboard.widgets.bench import Bench

VIEWS = {"Edit": show_editor, "Compare": show_comparison, "Sweep": show_sweeps}

bench = Bench("Scenarios", "Change the network and see the effect on traffic. Base stays as it is.")
view = bench.views("View", "scenarios_view", VIEWS)
show_toolbar(bench)
VIEWS[view](bench)
