"""Each page is one map, whole on the screen, on which the result then appears."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from playwright.sync_api import expect

from netdesign import read_network
from netdesign.dashboard.router import PAGES
from netdesign.views.maps.flows import plain_map
from tests.browser.driver import Server, Visitor, clear_targets


def the_map(visitor):
    chart = visitor.page.get_by_test_id("stDeckGlJsonChart")
    expect(chart).to_have_count(1)
    expect(chart).to_be_in_viewport(ratio=1)
    return chart


def test_every_page_has_one_whole_map_on_a_laptop_and_a_larger_window_fills(browser, server):
    with Visitor(browser, server, (1366, 768)) as visitor:
        visitor.open()
        for title in [title for name, title, _ in PAGES if name != "learn"]:
            visitor.go(title)
            assert the_map(visitor).bounding_box()["height"] >= 420, title
        visitor.page.get_by_test_id("stSidebarNav").get_by_role("link", name="Flows").focus()
        visitor.page.set_viewport_size({"width": 1920, "height": 1080})
        visitor.settle()
        expect(the_map(visitor)).to_have_css("height", "498px")  # a report could undo the click
        visitor.go("Flows")
        expect(the_map(visitor)).to_have_css("height", "810px")
        visitor.assert_sound()


def test_a_click_takes_a_street_and_the_result_comes_on_the_same_map(browser, server):
    network = read_network("riverton")
    picture = plain_map(network)
    (link,) = clear_targets(picture, np.flatnonzero(network.links.name == "South Quay"), 1)
    chosen = "6 links chosen"  # three in each direction, round a corner of the town
    with Visitor(browser, server, (1366, 768)) as visitor:
        visitor.open("capacity")
        visitor.press("Clear")
        visitor.click_link(picture, link)
        visitor.sees(chosen)
        canvas = the_map(visitor).locator("canvas").last.element_handle()
        visitor.press("Run")
        expect(visitor.page.get_by_role("radio", name="Before")).to_be_visible()
        for beside in (
            visitor.page.get_by_test_id("stMetric").first,
            visitor.page.get_by_role("button", name="Run"),
        ):
            expect(beside).to_be_in_viewport(ratio=1)
        visitor.click_link(picture, link)  # on a result, this changes nothing
        visitor.press("Edit")
        visitor.sees(chosen)
        assert the_map(visitor) and canvas.evaluate("canvas => canvas.isConnected")
        visitor.assert_sound()


@pytest.fixture
def style_address():
    class Style(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Access-Control-Allow-Origin", "*")
            self.end_headers()
            self.wfile.write(json.dumps({"version": 8, "sources": {}, "layers": []}).encode())

    with ThreadingHTTPServer(("127.0.0.1", 0), Style) as styles:
        threading.Thread(target=styles.serve_forever, daemon=True).start()
        yield f"http://localhost:{styles.server_port}/style.json"
        styles.shutdown()


def test_the_browser_asks_only_for_the_basemap_that_the_host_names(
    browser, tmp_path, style_address
):
    own = {"NETDESIGN_BASEMAP": style_address, "NETDESIGN_BASEMAP_CREDIT": "Town survey office"}
    with Server(tmp_path, **own) as server, Visitor(browser, server) as visitor:
        visitor.open("flows")
        visitor.press("Map")
        with visitor.page.expect_response(style_address):
            visitor.page.get_by_text("Basemap", exact=True).click()
        visitor.sees("Town survey office")
        assert set(visitor.outside) == {style_address}
