"""How fast the dashboard answers, in Chromium, against a server that this script starts.

    python -m benchmarks.dashboard [default_runs] [anaheim] [berlin]

A time runs from the visitor's action until the page shows its answer. The peer is a bare Streamlit
page with one button, which shows how much of that is Streamlit and the browser.
"""

import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import data_folder, heading, row, verdict
from netdesign import assign, read_network
from netdesign.dashboard.capacity.inputs import AT_A_PRICE, BUDGET
from netdesign.dashboard.tolls.places import MODES, TITLES
from netdesign.formats.samples import FIRST_SAMPLE
from netdesign.views.maps.flows import flow_map
from netdesign.views.maps.linkmap import LinkMap
from tests.browser.driver import Server, Visitor, clear_targets, launch

_SHOWS = "text => document.querySelector('[data-testid=stMain]')?.textContent.includes(text)"
_MAP_LOADED = """() => document.querySelector('[data-testid=stDeckGlJsonChart] canvas')
  && performance.getEntriesByType('resource').some(r => /media.*json/.test(r.name))"""
_TWO_FRAMES = "() => new Promise(go => requestAnimationFrame(() => requestAnimationFrame(go)))"
_RESULT = """() => {
  const text = document.querySelector('[data-testid=stMain]').textContent;
  return text.includes('Appraise') && !/Out of date|The search continues/.test(text);
}"""
_DESIGN = f"() => ({_SHOWS})('The best design so far') || ({_RESULT})()"
_DESIGNS = {"Tolls": MODES, "Capacity": (AT_A_PRICE, BUDGET), "Build sequence": ["Mark links"]}
_BARE = "import streamlit as st\nst.write('pressed' if st.button('Press') else 'ready')"


def timed(visitor: Any, act: Callable[[], object], text: str) -> float:
    began = time.perf_counter()
    act()
    visitor.page.wait_for_function(_SHOWS, arg=text, polling=10)
    return time.perf_counter() - began


def presser(visitor: Any, role: str, name: str) -> Callable[[], object]:
    """Point at a control and let the page come to rest; what is returned then clicks it."""
    visitor.page.get_by_role(role, name=name).first.hover()
    visitor.page.wait_for_timeout(1500)
    return lambda: (visitor.page.mouse.down(), visitor.page.mouse.up())


def report(what: str, times: list[float], target: float | None) -> None:
    typical = statistics.median(times)
    row(what, f"{typical:.2f}", target or "", verdict(typical <= target) if target else "")


def open_public(visitor: Any, name: str) -> LinkMap:
    files = sorted((data_folder() / "tntp" / name).iterdir())
    visitor.open("network")
    report(
        f"{name}: upload and read",
        [timed(visitor, partial(visitor.choose_files, files), " is open")],
        None,
    )
    report(
        f"{name}: solve both and show",
        [timed(visitor, presser(visitor, "link", "Flows"), "Price of anarchy")],
        None,
    )
    return flow_map(assign(read_network(*files)).equilibrium)


def clicks(visitor: Any, picture: LinkMap, count: int) -> list[float]:
    visitor.go("Tolls")
    times = []
    for number, link in enumerate(
        clear_targets(picture, np.argsort(picture.details["V/C"])[::-1], count), 1
    ):
        visitor.point_at_link(picture, link)
        visitor.page.wait_for_timeout(1000)
        times.append(timed(visitor, visitor.click_map, f"{number} link{'s' * (number > 1)} chosen"))
    return times


def default_runs(visitor: Any) -> None:
    """Run is pressed in each view of the design pages, with the opening sample's own choices."""
    visitor.open()
    for page, views in _DESIGNS.items():
        visitor.go(page)
        for view in views:
            visitor.page.get_by_role("radio", name=TITLES.get(view, view)).click()
            visitor.settle()
            click, began = presser(visitor, "button", "Run"), time.perf_counter()
            click()
            for what, shown, target in (("first design", _DESIGN, 2.0), ("result", _RESULT, 10.0)):
                visitor.page.wait_for_function(shown, polling=50)
                report(f"{page}, {view}: {what}", [time.perf_counter() - began], target)


def anaheim(visitor: Any) -> None:
    picture = open_public(visitor, "Anaheim")
    views = [("Delay", "Delay (% of"), ("V/C", "Volume / capacity")] * 3
    times = [timed(visitor, presser(visitor, "radio", name), text) for name, text in views]
    report("Anaheim: a map control", times, 0.5)
    report("Anaheim: a click on a link", clicks(visitor, picture, 5), 0.5)
    visitor.go("Scenarios")
    visitor.page.get_by_label("Link", exact=True).fill("220")
    visitor.page.keyboard.press("Enter")
    edits = [("Close this link", "more travel time"), ("Open this link", "the same travel")] * 3
    times = [timed(visitor, presser(visitor, "button", name), text) for name, text in edits]
    report("Anaheim: a what-if edit, solved", times, 1.0)


def berlin(visitor: Any) -> None:
    picture = open_public(visitor, "Berlin-Center")
    report("Berlin-Center: a click on a link", clicks(visitor, picture, 3), None)
    timed(visitor, presser(visitor, "button", "Run"), ", lower bound")
    stop = timed(visitor, presser(visitor, "button", "Stop"), "The run was stopped")
    report("Berlin-Center: Stop, to the result", [stop], 2.0)


def bare_streamlit(browser: Any, folder: Path) -> None:
    (folder / "bare.py").write_text(_BARE)
    with Server(folder, script="bare.py") as server, Visitor(browser, server) as visitor:
        report(
            "bare Streamlit: first page",
            [timed(visitor, partial(visitor.page.goto, server.url, wait_until="commit"), "ready")],
            None,
        )
        report(
            "bare Streamlit: a button",
            [timed(visitor, presser(visitor, "button", "Press"), "pressed")],
            None,
        )


def main() -> None:
    heading("Seconds, the median where repeated", "what", "seconds", "target", "")
    with tempfile.TemporaryDirectory() as name, launch(shutil.which("chromium")) as browser:
        bare_streamlit(browser, Path(name))
        with Server(Path(name)) as server:
            for visit in ("new server", "second visitor"):
                with Visitor(browser, server) as visitor:
                    began = time.perf_counter()
                    visitor.page.goto(server.url, wait_until="commit")
                    visitor.page.wait_for_function(_MAP_LOADED, polling=10)
                    visitor.page.evaluate(_TWO_FRAMES)
                    report(
                        f"first map, of {FIRST_SAMPLE}: {visit}", [time.perf_counter() - began], 3.0
                    )
            for journey in (default_runs, anaheim, berlin):
                if journey.__name__ in sys.argv[1:] or not sys.argv[1:]:
                    with Visitor(browser, server) as visitor:
                        journey(visitor)


if __name__ == "__main__":
    main()
