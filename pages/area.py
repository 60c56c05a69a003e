"""Study area: cut a part out of a region, so that designs run in seconds."""

from netdesign.dashboard.area.steps import show_cutting, show_open_area
from netdesign.dashboard.widgets.bench import Bench

bench = Bench("Study area", "Cut a part out of a large network, with the traffic through it.")
if (region := bench.space.project.region) is None:
    show_cutting(bench)
else:
    show_open_area(bench, region)
