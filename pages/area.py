"""Study area: cut a part out of a region, so that designs run in seconds."""

from netdesign.dashboard.area.steps import show_cutting, show_open_area
from netdesign.dashboard.router import open_page

space = open_page("Study area", "Cut out the part that you design in, with the traffic through it.")
if (region := space.project.region) is None:
    show_cutting(space)
else:
    show_open_area(space, region)
