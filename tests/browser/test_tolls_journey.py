import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from netdesign import assign, read_network
from netdesign.dashboard.router import PAGES
from netdesign.views.maps.flows import flow_map
from tests.browser.driver import Server, Visitor, clear_targets


def test_upload_anaheim_click_five_links_and_download_the_tolls(visitor, data):
    files = sorted((data / "tntp" / "Anaheim").iterdir())
    state = assign(read_network(*files)).equilibrium
    picture, links = flow_map(state), state.network.links
    excess = state.flow - assign(state.network, optimum=True).equilibrium.flow
    chosen = clear_targets(picture, np.argsort(-excess * links.external_cost(state.flow)), 6)

    visitor.open("network")
    visitor.upload(files)
    visitor.sees("Anaheim is open")
    visitor.go("Flows")
    visitor.sees("1.018")
    visitor.go("Tolls")
    for number, link in enumerate(chosen, start=1):
        visitor.click_link(picture, link)
        visitor.sees(f"{number} link{'s' * (number > 1)} chosen")
    visitor.click_link(picture, chosen.pop())
    visitor.sees("5 links chosen")
    visitor.press("Run")
    visitor.sees("No tolls can save more")

    table = pd.read_csv(visitor.download("CSV"))
    tolled = set(np.flatnonzero(table["toll"]))
    assert tolled and tolled <= set(chosen)
    again = assign(state.network.with_links(toll=table["toll"])).equilibrium
    assert table["time"].to_numpy() == pytest.approx(again.time, rel=1e-4)
    assert table["flow"] @ table["time"] == pytest.approx(again.total_time, rel=1e-7)
    assert again.total_time < state.total_time


def test_a_run_survives_a_reload_and_stop_keeps_its_best_answer(visitor):
    visitor.open_sample("river-city")
    visitor.go("Tolls")
    visitor.page.get_by_text("Best links").click()
    visitor.sees("Maximum number of toll points")
    visitor.page.get_by_text("Advanced").click()
    visitor.page.get_by_label("Time limit (s)", exact=True).fill("600")
    visitor.page.keyboard.press("Enter")
    visitor.settle()
    visitor.page.get_by_role("button", name="Run").click()
    visitor.sees(", lower bound")
    visitor.page.reload()
    visitor.sees(", lower bound")
    visitor.page.get_by_role("button", name="Stop").click()
    visitor.sees("The run was stopped")
    visitor.sees("Share of maximum saving")


@pytest.mark.parametrize(("address", "title"), [page[:2] for page in PAGES])
def test_a_deep_link_works_on_a_server_that_has_just_started(browser, tmp_path, address, title):
    with Server(tmp_path) as server, Visitor(browser, server) as visitor:
        visitor.open(address)
        expect(visitor.page.locator("h1")).to_have_text(title)
        expect(visitor.page.get_by_test_id("stSidebarNavLink")).to_have_count(len(PAGES))
        assert visitor.page.url.split("?")[0].endswith(f"/{address}")
        visitor.assert_sound()
        assert not visitor.outside
