import numpy as np

from netdesign import read_network
from netdesign.views.maps.flows import plain_map


def test_click_a_polygon_cut_it_widen_roads_and_check_them_in_the_region(visitor):
    city = read_network("river-city")
    x, y, roads = city.nodes.x, city.nodes.y, ~city.nodes.is_centroid
    visitor.open_sample("river-city")
    visitor.go("Study area")
    visitor.page.get_by_text("Polygon", exact=True).click()
    visitor.sees("contains no link yet")
    for across, up in ((0.25, 0.25), (0.75, 0.25), (0.75, 0.75), (0.25, 0.75)):
        apart = np.hypot(x - np.quantile(x, across), y - np.quantile(y, up))
        visitor.click_node(plain_map(city), np.argmin(np.where(roads, apart, np.inf)))
    visitor.press("Cut")
    visitor.sees("of the region's 1,020 links")
    visitor.press("Work in this area")
    visitor.go("Capacity")
    visitor.press("Run")
    visitor.press("Check in the whole region")
    visitor.sees("in the study area alone, and")
    visitor.page.reload()
    visitor.sees("in the study area alone, and")
