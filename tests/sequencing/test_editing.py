import numpy as np
import pytest

from netdesign.model.build import build_network
from netdesign.model.roads import suggest_road
from netdesign.sequencing import BuildProject, find_projects
from netdesign.sequencing.editing import edit_project, with_projects, with_roads

NETWORK = build_network(
    [(0, 1), (1, 0), (1, 2), (0, 2)],
    {(0, 2): 1},
    coordinates={0: (0, 0), 1: (3, 0), 2: (3, 4)},
    free_flow_time=[6, 6, 8, 10],
    delay_scale=1,
    capacity=50,
    potential=[False, False, False, True],
    build_cost=[np.nan, np.nan, np.nan, 7],
)


def test_marked_directions_are_one_project_and_unchosen_links_are_never_built():
    network = with_projects(NETWORK, np.array([0, 1]), {})
    assert find_projects(network) == (BuildProject("Link 1", (0, 1), 7.0),)
    assert network.links.open.tolist() == [False, False, True, False]


def test_added_capacity_turns_a_marked_link_into_a_widening():
    network = with_projects(NETWORK, np.array([2, 3]), {"3": {"project_capacity": 20}})
    assert network.links.open[2] and network.links.project_capacity[2] == 20


def test_renaming_keeps_the_order_and_can_join_projects():
    chosen, edits = np.array([0, 2, 3]), {}

    def change(index, **values):
        network = with_projects(NETWORK, chosen, edits)
        projects = find_projects(network)
        for link, edit in edit_project(network, projects, projects[index], values).items():
            edits[link] = edits.get(link, {}) | edit
        return find_projects(with_projects(NETWORK, chosen, edits))

    change(2, after=["Link 1"])
    assert change(0, name="East", cost=2)[2].after == ("East",)
    assert change(1, name="East")[0] == BuildProject("East", (0, 2), 9.0)


def test_a_drawn_road_is_as_quick_as_its_neighbours():
    usual = suggest_road(NETWORK, 2, 0)
    assert (usual["free_flow_time"], usual["capacity"]) == pytest.approx((10, 50))
    road = {"name": "Bypass", "from": "2", "to": "0", "two_way": True, "cost": 3, **usual}
    network = with_roads(NETWORK, [road, road | {"name": "Lane", "two_way": False}])
    assert list(network.links.ids[4:]) == ["new1", "new1-r", "new2"]
    assert find_projects(network)[1] == BuildProject("Bypass", (4, 5), 3.0)
