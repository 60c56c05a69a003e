import numpy as np
import pytest

from netdesign import InputError, assign, find_braess_links
from netdesign.model import Delay
from netdesign.model.graph import pairs_without_route
from netdesign.studies.project import Project
from netdesign.studies.scenarios import AddLink, ChangeLinks, ScaleDemand
from tests.networks import braess, random_network


def total(project):
    return assign(project.network(project.active)).equilibrium.total_time


def test_edits_start_a_scenario_and_leave_the_base():
    base = Project(braess())
    closed = base.edit(ChangeLinks("close", ("4",), closed=True))
    assert closed.names == ["Base", "Scenario 1"] and total(closed) == pytest.approx(498)
    assert total(base) == total(closed.drop_last_edit()) == pytest.approx(552)
    rebuilt = closed.edit(AddLink("add", "3", "4", 1e9, 10.0, two_way=False))
    assert rebuilt.network("Scenario 1").links.ids[-1] == "new1" and total(rebuilt) > 552


def test_speed_scales_the_whole_delay_curve_of_one_link():
    network = random_network(0, families=tuple(Delay))
    links, flow = network.links, np.full(len(network.links), 3.0)
    for link in np.flatnonzero(links.delay != Delay.AKCELIK):
        faster = ChangeLinks("", (links.ids[link],), speed_factor=2).apply(network)
        expected = links.time(flow) / np.where(np.arange(len(flow)) == link, 2, 1)
        assert faster.links.time(flow) == pytest.approx(expected)


def test_trips_scale_by_zone():
    network = random_network(0, pairs=30)
    demand, zone = network.demand, network.zones.ids[0]
    scaled = ScaleDemand("", 2, (zone,), arriving=False).apply(network).demand.volume
    assert scaled == pytest.approx(demand.volume * np.where(demand.origin == 0, 2, 1))


def test_rename_duplicate_and_delete():
    project = Project(braess()).edit(ScaleDemand("more", 2)).rename(" Growth ").duplicate()
    assert project.names == ["Base", "Growth", "Growth copy"] and total(project) > 552
    assert project.delete().names == ["Base", "Growth"]
    for name, message in (("Base", "already"), ("Growth", "already"), (" ", "1 to 80")):
        with pytest.raises(InputError, match=message):
            project.rename(name)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (ChangeLinks("", ("9",), closed=True), "no link with id 9"),
        (ChangeLinks("", ("1",), capacity=-1), "capacity is -1"),
        (ChangeLinks("", ("1",), speed_factor=0), "speed must be"),
        (AddLink("", "1", "1", 1, 1), "two different nodes"),
        (ScaleDemand("", 2, ("x",)), "no zone with id x"),
    ],
)
def test_a_bad_edit_names_its_cause(edit, message):
    with pytest.raises(InputError, match=message):
        Project(braess()).edit(edit)


def test_the_cross_road_is_the_braess_link():
    result = find_braess_links(braess())
    assert result.link_ids == ("4",) and result.savings[3] == pytest.approx(54)
    assert find_braess_links(braess(20)).link_ids == ()


@pytest.mark.parametrize("seed", range(4))
def test_braess_links_match_closing_each_from_cold(seed):
    network = random_network(seed, pairs=6)
    before, expected = assign(network).equilibrium.total_time, set()
    for link in network.links.ids:
        closed = network.with_links(closed=network.links.ids == link)
        if not len(pairs_without_route(closed)) and assign(
            closed
        ).equilibrium.total_time < before * (1 - 1e-7):
            expected.add(link)
    assert set(find_braess_links(network).link_ids) == expected
