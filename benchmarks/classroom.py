"""A class: 20 visitors in Chromium run lessons and toll designs together on one local server.

    python -m benchmarks.classroom [VISITORS]

Each visitor asks for a different design, and must be shown exactly that one. Then waves of visitors
come and go, while the server's memory is read. The browsers share the machine with the server.
"""

import re
import shutil
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import expect

from benchmarks.common import heading, row
from netdesign import design_tolls, read_network
from netdesign.views import words
from tests.browser.driver import Server, Visitor, launch

# Drawing in software takes most of a visit, and costs the server nothing.
_NO_WEBGL = "HTMLCanvasElement.prototype.getContext = () => null"
_WAVES, _WAVE_SIZE = 4, 30


def megabytes(server: Any) -> str:
    return f"{psutil.Process(server.process.pid).memory_info().rss / 2**20:.0f}"


def expected_revenue(cap: float) -> str:
    city = read_network("river-city")
    return words.money(design_tolls(city, links=city.choices["toll_links"], max_toll=cap).revenue)


def lesson_and_design(visitors: list[Any]) -> None:
    if not visitors:
        return
    caps = [round(0.1 + 0.03 * number, 2) for number in range(len(visitors))]
    revenues = [expected_revenue(cap) for cap in caps]
    assert len(set(revenues)) == len(visitors)
    for number, visitor in enumerate(visitors):
        visitor.open_sample("river-city")
        visitor.open(f"learn?lesson=braess&drivers={1000 + 250 * number}")
    for visitor in visitors:
        visitor.page.get_by_role("slider").first.press("ArrowRight")
    for number, (visitor, cap) in enumerate(zip(visitors, caps, strict=True)):
        split = 45 + (1250 + 250 * number) / 200  # half the drivers on each road
        visitor.sees(re.compile(rf"split evenly and a trip takes {int(split)}\b"))
        visitor.go("Tolls")
        visitor.page.get_by_label("Maximum toll", exact=True).fill(str(cap))
        visitor.page.keyboard.press("Enter")
        visitor.settle()
    began = time.perf_counter()
    for visitor in visitors:
        visitor.page.get_by_role("button", name="Run").dispatch_event("click")
    for visitor, revenue in zip(visitors, revenues, strict=True):
        visitor.sees("No tolls can save more")
        figure = visitor.page.get_by_test_id("stMetric").filter(has_text="Revenue (")
        expect(figure.get_by_test_id("stMetricValue")).to_have_text(revenue)
    row(
        f"{len(visitors)} designs started together: all right after",
        f"{time.perf_counter() - began:.0f} s",
    )
    for visitor in visitors:
        visitor.assert_sound()


def main() -> None:
    size = int(sys.argv[1]) if sys.argv[1:] else 20
    heading("A class on one server", "what", "figure")
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
        launch(shutil.which("chromium")) as browser,
    ):
        with ExitStack() as room:
            lesson_and_design(
                [room.enter_context(Visitor(browser, server, (900, 700))) for _ in range(size)]
            )
            row("server memory with the class, MB", megabytes(server))
        for wave in range(1, _WAVES + 1):
            with Visitor(browser, server) as visitor:
                visitor.context.add_init_script(_NO_WEBGL)
                for _ in range(_WAVE_SIZE):
                    visitor.context.clear_cookies()  # a stranger, with a workspace of their own
                    visitor.page.goto(f"{server.url}/flows")
                    visitor.sees("The average trip takes")
            assert "Traceback" not in server.log()
            row(f"after {wave * _WAVE_SIZE} more visitors, MB", megabytes(server))


if __name__ == "__main__":
    main()
