import json

import pytest

from netdesign import read_network
from tests.town.extracts import bridge_town, degrees


@pytest.fixture
def extract(tmp_path):
    town = bridge_town()
    first, second = town.road((0, 0), (-200, 0)), town.road((0, 0), (0, -200))
    town.restrict("no_right_turn", first, (0, 0), second)
    (tmp_path / "invented.osm").write_bytes(town.file().data)
    return tmp_path / "invented.osm"


def test_build_writes_a_network_that_solves_and_credits_its_source(run, extract, tmp_path):
    code, out, _ = run("build", extract, "--out", tmp_path / "town", "--json")
    facts, network = json.loads(out), read_network(tmp_path / "town")
    assert code == 0 and facts["default_speed_share"] == 1 and facts["external_zones"] == 2
    assert network.estimated and list(network.turns.banned) == [True]
    assert network.demand.volume.sum() == pytest.approx(facts["trips"])
    assert "OpenStreetMap contributors" in (tmp_path / "town/report.html").read_text("utf-8")


def test_the_options_reach_the_builder(run, extract, tmp_path):
    box = ",".join(map(str, (*degrees(-10, -10), *degrees(1010, 1010))))
    options = ["--boundary", box, "--classes", "secondary,tertiary", "--zone-count", 3]
    options += ["--households", 90, "--road-types", "tertiary=123"]
    assert run("build", extract, *options, "--out", tmp_path / "town")[0] == 0
    network = read_network(tmp_path / "town")
    assert set(network.links.capacity) == {123, 1000, 100_000}
    assert network.zones.households[~network.zones.external].sum() == pytest.approx(90, abs=0.2)
    assert len(network.zones) == 3 + 1  # the bridge now leaves the area


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--classes", "lane"], "'lane' is no road class"),
        (["--boundary", "1,2,3"], "WEST,SOUTH,EAST,NORTH"),
        (["--boundary", "-3,2,-1,4"], "no roads inside the boundary"),
        (["--zone-count", 1], "from 2 to 1,000"),
    ],
)
def test_bad_options_are_named(run, extract, options, message):
    code, _, errors = run("build", extract, *options)
    assert code == 2 and message in errors
