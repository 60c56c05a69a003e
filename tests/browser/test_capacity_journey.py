import pandas as pd
import pytest
from playwright.sync_api import expect

from netdesign import assign, read_network
from netdesign.views.maps.flows import flow_map


def open_sample(visitor, name):
    visitor.open_sample(name)
    visitor.go("Capacity")


def test_drop_a_candidate_spend_the_budget_and_compare(visitor):
    open_sample(visitor, "three-routes")
    visitor.sees("6 links chosen")
    visitor.page.get_by_role("radio", name="Link", exact=True).click()
    visitor.click_link(flow_map(assign(read_network("three-routes")).equilibrium), 0)
    visitor.sees("5 links chosen")
    visitor.press("Run")
    visitor.sees("plan is better")
    table = pd.read_csv(visitor.download("CSV"))
    assert table["added_capacity"][0] == 0 and table["spending"].sum() == pytest.approx(9e6)

    visitor.press("Try other budgets")
    visitor.sees("Best plan found")
    visitor.page.get_by_text("Whole lanes").click()
    visitor.sees("Out of date")
    visitor.press("Run")
    visitor.sees("Lanes added")


def test_watch_the_bounds_close_and_stop(visitor):
    open_sample(visitor, "sixteen-link")
    visitor.page.get_by_text("Advanced").click()
    for label, value in (("Optimality gap (%)", "0.01"), ("Time limit (s)", "300")):
        visitor.page.get_by_role("spinbutton", name=label).fill(value)
        visitor.page.keyboard.press("Enter")
        visitor.settle()
    visitor.press("Run")
    visitor.sees("Improving the lower bound")
    expect(visitor.page.locator(".st-key-live-capacity")).to_contain_text("Lower bound")
    visitor.press("Stop")
    visitor.sees("The run was stopped")
    visitor.sees("can gain more than")
