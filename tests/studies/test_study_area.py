import numpy as np
import pytest

from netdesign import InputError, assign, read_network
from netdesign.formats import network_files, network_from_files
from netdesign.model import Turns
from netdesign.model.build import build_network
from netdesign.model.checks import check_network
from netdesign.model.roads import with_road
from netdesign.studies.appraisal.designs import built_alone, own_projects
from netdesign.studies.study_area import check_in_region, cut_area
from tests.full_model import PARTS, check_full_equilibrium, full_network

INSIDE = list(range(7))


def bypassed():
    """30 trips from s to t, through a town (time x) or round it (time 20)."""
    return build_network(
        [("s", "a"), ("a", "b"), ("b", "t"), ("s", "t")],
        {("s", "t"): 30},
        coordinates={"s": (0, 0), "a": (1, 1), "b": (2, 1), "t": (3, 0)},
        free_flow_time=[0, 0, 0, 20],
        delay_scale=[0, 1, 0, 0],
    )


@pytest.mark.parametrize("parts", [(), ("turns",), ("classes", "times"), PARTS], ids="+".join)
def test_the_area_alone_has_the_flows_of_the_whole(parts):
    for seed in range(4):
        network = full_network(seed, parts, pairs=25).with_tolls(0.5)
        result = cut_area(network, nodes=INSIDE, gap=1e-13)
        area = network_from_files(network_files(result.equilibrium.network))
        check_network(area)
        alone, at = assign(area, gap=1e-13).equilibrium, network.links.positions(area.links.ids)
        check_full_equilibrium(alone)
        for part, whole in zip(alone.by_time, result.region.by_time, strict=True):
            assert part.time == pytest.approx(whole.time[at], rel=1e-6)
        assert result.flow_difference < 1e-5


def test_a_circle_and_a_polygon_choose_the_same_nodes():
    ways = {"centre": [1.5, 1], "radius": 0.6}, {"polygon": [(0.5, 0.5), (2.5, 0.5), (1.5, 9)]}
    for way in ways:
        area = cut_area(bypassed(), **way).equilibrium.network
        assert area.zones.ids.tolist() == ["gate 1", "gate 3"]
        assert area.demand.volume == pytest.approx([20])


def test_the_region_shows_the_traffic_that_goes_round():
    area = cut_area(bypassed(), nodes=["a", "b"]).equilibrium.network
    check = check_in_region(bypassed(), area=area, design=area.with_tolls([0, 10, 0]))
    assert check.area_welfare.gain == pytest.approx(0, abs=1e-6)  # its 20 trips have no choice
    assert check.equilibrium.flow == pytest.approx([10, 10, 10, 20])
    assert check.welfare.gain == pytest.approx(100)


def test_trips_respond_in_the_area_as_they_did_in_the_whole():
    longer = build_network([(0, 1), (1, 2), (2, 3), (3, 4)], {(0, 4): 100}, free_flow_time=5)
    longer = longer.replace(demand=longer.demand.replace(base_cost=25, elasticity=-0.5))
    area = cut_area(longer, nodes=[2, 3]).equilibrium.network
    check = check_in_region(longer, area=area, design=area.with_tolls([0, 3, 0]))
    assert check.area_equilibrium.flow[1] == pytest.approx(100 * np.exp(-0.5 * (23 / 25 - 1)))
    assert check.area_welfare.gain == pytest.approx(check.welfare.gain)


def test_new_links_capacity_tolls_by_time_and_turns_are_put_back():
    network = full_network(1, pairs=25)
    area = cut_area(network, nodes=INSIDE).equilibrium.network
    start, end = area.nodes.positions([0, 4])
    design = with_road(area, start, end, free_flow_time=1, capacity=9, two_way=False)
    design = design.with_links(capacity=2 * design.links.capacity).replace(turns=Turns.build())
    design = design.with_tolls(np.outer([0, 1], np.ones(len(design.links))))
    whole = check_in_region(network, area=area, design=design).equilibrium.network
    inside = np.isin(whole.links.ids, design.links.ids)
    assert whole.links.ids[-1] == "new1" and whole.tolls.tolist() == [[0] * 49, inside.tolist()]
    assert whole.links.capacity[:-1] == pytest.approx(network.links.capacity * (1 + inside[:-1]))
    assert len(whole.turns) == len(network.turns) - len(area.turns)


def test_bad_areas_and_designs_are_named():
    area = cut_area(bypassed(), nodes=["a", "b"]).equilibrium.network
    for way, message in (
        ({"nodes": ["a"]}, "No link lies inside"),
        ({"nodes": ["a", "z"]}, "no node with id z"),
        ({"nodes": ["a"], "radius": 1}, "in one way"),
        ({"polygon": [(0, 0), (1, 1)]}, "three corners"),
    ):
        with pytest.raises(InputError, match=message):
            cut_area(bypassed(), **way)
    for design, message in (
        (bypassed(), "does not have the links"),
        (with_road(area, 2, 1, free_flow_time=1, two_way=False), "ends at gate 1"),
    ):
        with pytest.raises(InputError, match=message):
            check_in_region(bypassed(), area=area, design=design)


def test_other_trips_are_not_put_back_and_a_note_says_so():
    city = read_network("river-city")
    area = cut_area(city, centre=city.nodes.ids[100], radius=2).equilibrium.network
    wider = area.with_links(capacity=1.1 * area.links.capacity)
    plain, grown = (
        check_in_region(city, area=area, design=d) for d in (wider, wider.scale_demand(2))
    )
    assert not plain.notes and "Only its links and turns" in grown.notes[0]
    assert (grown.gain, grown.area_gain) == pytest.approx((plain.gain, plain.area_gain))


def test_build_costs_in_millions_stay_so_in_the_area():
    city = read_network("river-city")
    area = cut_area(city, centre="L12", radius=5).equilibrium.network
    whole = {project.name: built_alone(city, project)[1] for project in own_projects(city)}
    costs = {project.name: built_alone(area, project)[1] for project in own_projects(area)}
    assert costs["Foundry Bridge"] == whole["Foundry Bridge"]
    assert costs["Foundry Bridge"].capital == (38e6,)
