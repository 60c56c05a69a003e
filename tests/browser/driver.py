"""Drives the dashboard as a visitor would."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
from playwright.sync_api import expect, sync_playwright

from netdesign.dashboard.widgets.window import Room
from netdesign.views.maps.drawing import Drawing

expect.set_options(timeout=90_000)
FLAGS = (
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost",  # blocks every outside request
)
_HOLD_CLOCK = """() => {
  const now = Date.now, held = now();
  Date.now = () => held;
  addEventListener("pointerup", () => setTimeout(() => { Date.now = now }), {once: true});
}"""


@contextmanager
def launch(path):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


class Server:
    """`netdesign app` on a free loopback port, with its saved workspaces in `folder`."""

    def __init__(
        self, folder, command=(sys.executable, "-m", "netdesign"), script=None, **environment
    ):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.environment = {"NETDESIGN_WORKSPACES": str(folder / "workspaces"), **environment}
        self.url, self.folder = f"http://localhost:{self.port}", folder
        self.command = [*command, "app", "--no-browser", "--port", str(self.port)]
        if script:  # some other Streamlit app
            flags = [
                f"--server.port={self.port}",
                "--server.address=localhost",
                "--server.headless=1",
            ]
            self.command = [
                sys.executable,
                "-m",
                "streamlit",
                "run",
                script,
                *flags,
                "--browser.gatherUsageStats=0",
            ]

    def start(self):
        with (self.folder / "server.log").open("ab") as log:
            self.process = subprocess.Popen(
                self.command,
                cwd=self.folder,
                env=os.environ | self.environment,
                stdout=log,
                stderr=log,
            )
        for _ in range(2400):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return self
            assert self.process.poll() is None, self.log()
            time.sleep(0.1)
        raise TimeoutError(self.log())

    def kill(self, *_):
        self.process.kill()
        self.process.wait()

    def log(self):
        return (self.folder / "server.log").read_text()

    __enter__, __exit__ = start, kill


class Visitor:
    """One browser profile with one tab."""

    def __init__(self, browser, server, size=(1366, 900), theme="light"):
        self.server, self.outside = server, []
        viewport = {"width": size[0], "height": size[1]}
        self.context = browser.new_context(viewport=viewport, color_scheme=theme)
        self.context.set_default_timeout(90_000)
        self.context.on("request", self._note_outside)
        self.page = self.context.new_page()

    def _note_outside(self, request):
        if request.url.startswith("http") and not request.url.startswith(self.server.url):
            self.outside.append(request.url)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.context.close()

    def open(self, address=""):
        self.page.goto(f"{self.server.url}/{address}")
        expect(self.page.locator("h1")).to_be_visible()
        self.settle()

    def open_sample(self, name):
        self.open("network")
        self.page.get_by_role("tab", name="Samples").click()
        self.page.locator(f".st-key-sample-{name} button").first.click()
        expect(self.page.get_by_role("button", name="Back to").first).to_be_visible()

    def go(self, title):
        self.page.get_by_test_id("stSidebarNav").get_by_text(title, exact=True).click()
        expect(self.page.locator("h1")).to_have_text(title)
        self.settle()

    def settle(self):
        """Wait until the page's script has been at rest for a moment."""
        resting = self.page.locator('[data-test-script-state="notRunning"]')
        for _ in range(2):
            self.page.wait_for_timeout(250)
            resting.wait_for()

    def press(self, name):
        self.page.get_by_role("button", name=name).filter(visible=True).first.click()
        self.settle()

    def sees(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def choose_files(self, paths):
        self.page.get_by_test_id("stMain").locator('input[type="file"]').set_input_files(paths)

    def upload(self, paths):
        self.choose_files(paths)
        self.settle()

    def download(self, name):
        ours = self.page.get_by_test_id("stDownloadButton")  # a table has a CSV button of its own
        with self.page.expect_download() as started:
            ours.get_by_role("button", name=name).filter(visible=True).first.click()
        return started.value.path()

    def point_at_link(self, picture, link, map_index=0):
        """Move to where `picture`, a LinkMap like the one on show, draws a link."""
        self._point(picture, map_index, lambda d: d.geometry.midway(_hit_lines(d))[0][link])

    def click_link(self, picture, link, map_index=0):
        self.point_at_link(picture, link, map_index)
        self._click_and_settle()

    def click_node(self, picture, node, map_index=0):
        self._point(picture, map_index, lambda drawing: drawing.geometry.nodes[node])
        self._click_and_settle()

    def _point(self, picture, map_index, locate):
        canvas = self.page.get_by_test_id("stDeckGlJsonChart").nth(map_index).locator("canvas").last
        canvas.scroll_into_view_if_needed()
        self.page.wait_for_timeout(400)
        box = canvas.bounding_box()
        room = Room.of(**self.page.viewport_size)
        drawing = Drawing(picture, height=room.height, width=room.width)
        right, up = (locate(drawing) - drawing.centre) / drawing.pixel
        x, y = box["x"] + box["width"] / 2 + right, box["y"] + box["height"] / 2 - up
        tooltip = self.page.locator(".deck-tooltip").filter(visible=True)
        for nudge in range(200):  # the links may still be loading, and only a move looks again
            self.page.mouse.move(x + 0.1 * (nudge % 2), y)
            self.page.wait_for_timeout(200)
            if tooltip.count():
                return
        raise TimeoutError("nothing lies under the pointer")

    def click_map(self):
        # Without a GPU, finding what lies under the pointer can take so long that the map takes a
        # click for a long press. Hold the page's clock while the button is down.
        self.page.evaluate(_HOLD_CLOCK)
        self.page.mouse.down()
        self.page.mouse.up()

    def _click_and_settle(self):
        self.click_map()
        self.page.wait_for_timeout(400)  # the map waits to see whether this is a double click
        self.settle()

    def assert_sound(self):
        """No traceback on the page or in the log, and no request elsewhere but for map tiles."""
        expect(self.page.get_by_test_id("stException")).to_have_count(0, timeout=1000)
        assert "Traceback" not in self.server.log(), self.server.log()
        assert not [url for url in self.outside if "//tiles.openfreemap.org/" not in url]


def clear_targets(picture, ranked, count):
    """The first few ranked links whose middle lies well away from every other road."""
    drawing, links = Drawing(picture, height=440), picture.network.links
    geometry = drawing.geometry
    along = np.stack(
        [geometry.midway(geometry.points, part)[0] for part in np.linspace(0, 0.99, 20)]
    )
    found = []
    lengths = np.linalg.norm(along[-1] - along[0], axis=1)
    for link in ranked[lengths[ranked] > 5 * drawing.pixel]:
        same_road = np.isin(links.tail, [links.tail[link], links.head[link]])
        same_road &= np.isin(links.head, [links.tail[link], links.head[link]])
        apart = np.linalg.norm(
            along[:, ~same_road] - geometry.midway(geometry.points)[0][link], axis=2
        )
        if apart.min() > 1.3 * max(drawing.full, 2.5 * drawing.pixel):
            found.append(link)
        if len(found) == count:
            break
    return found


def _hit_lines(drawing):
    return drawing.geometry.lines(
        drawing.geometry.two_way * np.full_like(drawing.width, drawing.least_to_click / 2)
    )
