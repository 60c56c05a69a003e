from playwright.sync_api import expect

from netdesign import read_network
from netdesign.views.maps.flows import plain_map


def test_draw_a_link_plan_play_and_reorder(visitor):
    page, network = visitor.page, read_network("river-city")
    visitor.open_sample("river-city")
    visitor.go("Build sequence")
    page.get_by_text("Draw a new link", exact=True).click()
    visitor.sees("Click the node where the new link starts")
    visitor.settle()
    for name in ("Exit 1", "Exit 7"):
        visitor.click_node(plain_map(network), list(network.nodes.ids).index(name))
    page.get_by_label("Name", exact=True).fill("Tunnel")
    page.get_by_label("Free-flow time (min)").fill("2")
    page.get_by_label("Capacity (veh/h)").fill("4000")
    visitor.press("Add the link")
    visitor.sees("Names, costs and order of 11 projects")

    page.get_by_label("Periods", exact=True).fill("3")
    page.keyboard.press("Enter")
    visitor.settle()
    visitor.press("Run")
    visitor.sees("starting with Tunnel")
    page.get_by_role("radio", name="By period").click()
    visitor.press("Play")
    visitor.sees("Period 3:")
    expect(page.get_by_role("button", name="Play")).to_be_visible()

    visitor.press("Later")  # within the first period
    visitor.sees("costs the same as the plan")
    visitor.press("Later")
    visitor.sees("more than the plan")
