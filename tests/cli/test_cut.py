import json
import shlex

import pytest

from netdesign import check_in_region, cut_area, read_network
from netdesign.formats import write_files, write_tables
from netdesign.studies.reproduce import recipe
from netdesign.studies.task import Task
from tests.studies.test_study_area import bypassed

TRIANGLE = [[0.5, 0.5], [2.5, 0.5], [1.5, 9], [0.5, 0.5]]


@pytest.fixture
def region(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_tables(bypassed(), "region")
    return "region"


def polygon_file(*rings, **more):
    feature = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": rings}}
    content = {"type": "FeatureCollection", "features": [feature], **more}
    write_files({"area.geojson": json.dumps(content).encode()}, ".")
    return "area.geojson"


def test_nodes_a_circle_and_a_polygon_write_the_same_area(run, region):
    for way in (
        ["--nodes", "a,b"],
        ["--centre", "1.5,1", "--radius", 0.6],
        ["--polygon", "0.5,0.5;2.5,0.5;1.5,9"],
        ["--polygon", polygon_file(TRIANGLE)],
    ):
        code, out, _ = run("cut", region, *way, "--out", "area", "--json")
        assert code == 0 and json.loads(out)["flow_difference"] < 1e-9
        assert [link["flow"] for link in json.loads(out)["links"]] == pytest.approx([20] * 3)
        assert read_network("area/network").zones.ids.tolist() == ["gate 1", "gate 3"]


def test_a_polygon_in_degrees_is_carried_to_the_system_of_the_network(run, region):
    network = bypassed()
    metres = network.nodes.build(
        network.nodes.ids, x=1e3 * network.nodes.x, y=1e3 * network.nodes.y
    )
    write_tables(network.replace(nodes=metres, crs="EPSG:3857"), "mercator")
    ring = [[value / 111.32 for value in corner] for corner in TRIANGLE]
    assert "3 of the region's 4 links" in run("cut", "mercator", "--polygon", polygon_file(ring))[1]


@pytest.mark.parametrize("way", [[], ["--nodes", "a,b"], ["--area", "area/network"]])
def test_a_check_gives_both_gains(run, region, way):
    run("cut", region, "--nodes", "a,b", "--out", "area")
    write_tables(read_network("area/network").with_tolls([0, 10, 0]), "design")
    found = json.loads(run("cut", region, *way, "--check", "design", "--json")[1])
    assert (found["area_welfare_gain"], found["welfare_gain"]) == pytest.approx((0, 100), abs=1e-6)


def test_the_lines_of_a_report_repeat_a_cut_and_a_check(run, region):
    area = cut_area(bypassed(), nodes=["a", "b"]).equilibrium.network
    check = {"area": area, "design": area.with_tolls([0, 10, 0])}
    for solver, options in ((cut_area, {"polygon": TRIANGLE}), (check_in_region, check)):
        steps = recipe(task := Task(solver, bypassed(), options))
        write_files(steps.zips(), ".")
        out = run(*shlex.split(steps.command)[1:], "--json")[1]
        assert json.loads(out)["objective"] == pytest.approx(task.solve().objective)


def test_bad_input_is_named(run, region):
    for flags, message in (
        ([], "in one way"),
        (["--nodes", "a,z"], "no node with id z"),
        (["--polygon", "none.geojson"], "Cannot read none.geojson"),
        (["--polygon", polygon_file(TRIANGLE, TRIANGLE)], "has holes"),
        (["--polygon", "region/network.json"], "network.json cannot be read as GeoJSON"),
        (["--nodes", "a,b", "--check", "braess"], "does not have the links"),
        (["--area", "region"], "goes with --check"),
    ):
        code, _, error = run("cut", region, *flags)
        assert code == 2 and message in error


def test_a_large_network_is_told_of_a_quicker_gap(run, monkeypatch):
    monkeypatch.setattr("netdesign.equilibrium.size.fitting_gap", lambda _network: 1e-4)
    assert "--gap 1e-04 is much quicker" in run("assign", "braess")[2]
    assert "quicker" not in run("assign", "braess", "--gap", 1e-4)[2]
