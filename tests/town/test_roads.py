import pytest

from netdesign import InputError
from netdesign.model.road_types import road_types
from netdesign.town.layers import box
from tests.town.extracts import Sketch, degrees


def test_a_chain_is_one_link_with_its_whole_shape():
    town, bends = Sketch(), [(0, 0), (300, 0), (300, 400), (600, 400), (600, 800)]
    town.road(*bends[:3], name="Elm Street", maxspeed="30 mph")
    town.road(*bends[:1:-1], name="Elm Street", maxspeed="30 mph")
    town.road(bends[1], (300, -100), highway="footway")
    network = town.roads().network
    (link,) = town.link(network, bends[0], bends[-1])
    links = network.links
    assert len(links) == 2 and links.name[link] == "Elm Street"
    assert links.geometry[link].tolist() == [list(degrees(*point)) for point in bends]
    assert links.length[link] == pytest.approx(1.4, rel=1e-3)
    assert links.free_flow_time[link] == pytest.approx(60 * 1.4 / 48.28, rel=1e-3)


def test_a_bridge_is_a_link_of_its_own_and_no_junction():
    town = Sketch().grid(2)
    town.road((0, 0), (50, 100), name="High Road")
    town.road((50, 100), (300, 100), name="High Road", bridge="yes")
    network = town.roads().network
    (bridge,) = town.link(network, (50, 100), (300, 100))
    assert network.links.name[bridge] == "High Road (bridge)"
    assert len(town.link(network, (200, 0), (200, 200))) == 1


def test_a_roundabout_runs_one_way_and_a_loop_is_kept():
    town, ring = Sketch(), [(0, 0), (20, -20), (40, 0), (20, 20)]
    town.road(*ring, ring[0], junction="roundabout")
    town.road((-200, 0), (0, 0))
    town.road((40, 0), (200, 0), (300, 50), (300, -50), (200, 0))
    network = town.roads().network
    (link,) = town.link(network, (0, 0), (40, 0))
    assert network.links.geometry[link][1].tolist() == list(degrees(20, -20))
    assert (network.links.tail != network.links.head).all()
    assert network.links.length.sum() == pytest.approx(0.113 + 2 * (0.36 + 0.324), abs=0.002)


def test_defaults_can_be_changed_and_their_share_is_told():
    town = Sketch()
    town.road((0, 0), (300, 0), highway="primary")
    town.road((300, 0), (400, 0), highway="primary", lanes=4, maxspeed=40)
    network = town.roads(road_types=road_types({"primary": "1500/72"})).network
    links = network.links
    assert list(links.capacity) == [1500, 1500, 3000, 3000]
    assert 60 * links.length / links.free_flow_time == pytest.approx([72, 72, 40, 40])
    assert "the speed of 75 % of the roads" in network.notes[0]
    with pytest.raises(InputError, match="'primry' is no road type"):
        town.roads(road_types=road_types({"primry": "1500"}))


def test_signals_lower_the_capacity_of_the_links_that_lead_to_them():
    town = Sketch()
    town.road((-200, 0), (-10, 0), (0, 0), (200, 0))
    town.road((0, -200), (0, 0), (0, 200))
    town.node((-10, 0), highway="traffic_signals")  # at the stop line
    town.node((0, 200), highway="traffic_signals")
    network = town.roads().network
    lowered = town.link(network, (-200, 0), (0, 0)) + town.link(network, (0, 0), (0, 200))
    assert list(network.links.capacity) == [300 if at in lowered else 500 for at in range(8)]


def test_islands_traps_and_what_lies_behind_a_bollard_are_dropped():
    town = Sketch().grid(3)
    whole = town.roads().network.links.length.sum()
    town.road((900, 0), (900, 200))
    town.road((200, 0), (200, -100), oneway="yes")
    town.road((0, 200), (-50, 200), (-100, 200), (-300, 200))
    town.node((-50, 200), barrier="bollard")
    network = town.roads().network
    assert network.links.length.sum() == pytest.approx(whole)
    assert any("Disconnected roads were removed: 0.90 km" in note for note in network.notes)


def test_classes_and_a_boundary_choose_the_roads():
    town = Sketch().grid(4)
    town.road((0, 0), (100, 100), highway="service")
    town.road((200, 200), (300, 300), (900, 300), highway="primary")
    assert set(town.roads(classes=["primary", "service"]).network.links.link_type) == {"primary"}
    roads = town.roads(boundary=box([*degrees(-10, -10), *degrees(410, 410)]))
    assert roads.network.links.length.sum() == pytest.approx(2 * (2.4 + 0.141), abs=0.002)
    assert [road.road_class for road in roads.roads_out] == ["primary"]
    town.road((0, 0), (-100, 100), (0, 200), highway="primary")  # out and in again
    roads = town.roads(boundary=roads.boundary)
    assert len(roads.roads_out) == 1 and len(town.link(roads.network, (0, 0), (0, 200))) == 2


@pytest.mark.parametrize("clipped", [False, True])
def test_both_carriageways_of_a_motorway_that_leaves_the_area_are_kept(clipped):
    town = Sketch().grid(3)
    east = [(x, -200) for x in (-900, -800, 0, 400, 1300, 1400)]
    west = [(x, -230) for x in (1400, 1300, -800, -900)]
    town.road(*east, highway="motorway")
    town.road(*west, highway="motorway")  # it has no junction here
    town.road((0, -200), (0, 0), highway="motorway_link", oneway="yes")
    town.road((400, 0), (400, -200), highway="motorway_link", oneway="yes")
    town.missing = {east[0], east[-1], west[0], west[-1]} if clipped else set()
    roads = town.roads()
    links = roads.network.links
    kept = links.length[links.link_type == "motorway"].sum()
    assert kept == pytest.approx(4.2 if clipped else 4.6, rel=1e-3)
    assert [(len(road.entries), len(road.exits)) for road in roads.roads_out] == [(1, 1), (1, 1)]
