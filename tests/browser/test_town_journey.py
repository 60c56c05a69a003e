"""A planner with no network files goes from the map of a town to a designed toll."""

import re

import pandas as pd

from netdesign import assign
from netdesign.town import add_zones, first_trips
from netdesign.views.maps.flows import flow_map
from tests.town.extracts import bridge_town


def test_from_an_uploaded_extract_to_a_toll_on_the_bridge(visitor, tmp_path):
    town = bridge_town()
    state = assign(first_trips(add_zones(town.roads(), households=1500))).equilibrium
    (bridge,) = town.link(state.network, (1000, 500), (1500, 500))
    (tmp_path / "invented.osm").write_bytes(town.file().data)

    visitor.open("network")
    visitor.sees("extract.bbbike.org")
    visitor.choose_files([tmp_path / "invented.osm"])
    visitor.sees("Default values give the speed of 100")
    visitor.sees("© OpenStreetMap contributors")
    visitor.press("Next: zones")
    visitor.page.get_by_role("spinbutton", name="Households in the area").fill("1500")
    visitor.press("Rebuild the zones")
    visitor.sees("with 1,500 households")
    visitor.press("Next: trips")
    visitor.sees("The trips are estimated")
    visitor.press("Next: check")
    visitor.sees("Add counts")

    visitor.go("Tolls")
    visitor.click_link(flow_map(state), bridge)
    visitor.sees("1 link chosen")
    visitor.press("Run")
    visitor.sees("No tolls can save more")
    visitor.sees("The trips are estimated")
    table = pd.read_csv(visitor.download(re.compile("(?<!as )CSV")))  # not a table's own button
    assert list(table["name"][table["toll"] > 0]) == ["Mill Road (bridge)"]
    assert table["flow"] @ table["time"] < state.total_time
