"""Which files of a folder or zip are read, and which are passed over."""

import sqlite3

import numpy as np
import pytest

from netdesign.formats import examine, limits, read_network, write_files, zip_files
from netdesign.formats.files.sources import Entry
from netdesign.formats.options import ReadOptions
from netdesign.model import InputError
from tests.formats.files import DEMAND, LINKS, NET, NODES, TRIPS, assert_same, noted, read, trips
from tests.formats.test_containers import ROADS, geojson, line
from tests.formats.test_demand import VALUES, omx

GOOD = {"link.csv": LINKS, "node.csv": NODES, "demand.csv": DEMAND}
OTHER = DEMAND.replace("2400", "7")
LINES = geojson([(road, {"type": "LineString", "coordinates": line(road)}) for road in ROADS])[1]
SCHOOLS = geojson([({"id": 9}, {"type": "Point", "coordinates": [3, 50]})])[1]


def database():
    store = sqlite3.connect(":memory:")
    store.execute("create table t (a)")
    return store.serialize()


STRAYS = {
    "run.txt": 'iteration 1, gap 0\n1, 2, 3, "4\n1,2,3,4,5,6,7\n',
    "summary_log_file.txt": "a,b\n1,2,3,4\n",
    "RE roads.msg": b"\xd0\xcf\x11\xe0" + bytes(100),
    "budget.xls": b"\xd0\xcf\x11\xe0" + bytes(100),
    "params.json": '{"iterations": ',
    "network.json": '{"directed": true, "nodes": [], "links": []}',
    "map.geojson": LINES,
    "link.geojson": LINES,
    "schools.geojson": SCHOOLS,
    "copy.sqlite": database(),
    "backup.zip": zip_files({"link.csv": LINKS.replace("900", "5").encode()}),
    "broken.zip": b"PK\3\4 nothing",
    "measurement.csv": "from_node_id,to_node_id,count\n1,2,95\n",
    "od_performance.csv": OTHER,
    "link_performance.csv": LINKS.replace("900", "5"),
    "links_vol.csv": "link_id,vol\n1,5\n1,6\n",
    "link_old.csv": LINKS.replace("900", "5"),
    "demand_base.csv": OTHER,
    "town_Node-Conversion.txt": "New node number\tOriginal node number\n1\t501\n",
    "skims.omx": omx({"time": VALUES, "cost": VALUES}, {})[1][1],
    "earlier/link.csv": LINKS.replace("900", "5"),
    "earlier/node.csv": "node_id,zone_id\n1,4\n4,1\n3,3\n",
    "empty.csv": "",
}


@pytest.fixture(params=["folder", "zip"])
def pack(request, tmp_path):
    def packed(files):
        files = {n: text.encode() if isinstance(text, str) else text for n, text in files.items()}
        if request.param == "zip":
            return "town.zip", zip_files({f"town/{name}": data for name, data in files.items()})
        for name, data in files.items():
            write_files({(tmp_path / name).name: data}, (tmp_path / name).parent)
        return tmp_path

    return packed


@pytest.mark.parametrize("name", STRAYS)
def test_a_stray_file_is_passed_over_and_listed(pack, name):
    network = read_network(pack(GOOD | {name: STRAYS[name]}))
    assert_same(network, read(node=NODES))
    assert noted(network, name.partition("/")[0]) or noted(network, "link.csv was not used")


def test_strays_do_not_stand_in_for_what_is_missing(pack):
    unfit = {name: STRAYS[name] for name in STRAYS if name != "demand_base.csv"}
    network = read_network(pack({"link.csv": LINKS} | unfit))
    assert not len(network.demand) and np.isnan(network.nodes.x).all()
    assert network.links.capacity[1] == 900


@pytest.mark.parametrize("name", GOOD)
def test_a_fault_in_the_best_file_is_not_hidden_by_another(pack, name):
    others = {"map.geojson": LINES, "pm.csv": OTHER, "points.csv": NODES}
    with pytest.raises(InputError, match=f"{name}, row"):
        read_network(pack(GOOD | others | {name: GOOD[name] + "1,2,3,4,5,6,7,8,9,10\n"}))


def test_a_link_table_with_a_column_missing_is_not_replaced(pack):
    with pytest.raises(InputError, match=r"link\.csv has no column for capacity"):
        read_network(pack(GOOD | {"link.csv": LINKS.replace("capacity", "k"), "a.json": LINES}))


def test_equal_candidates_are_asked_about(pack):
    files = {"a_links.csv": LINKS, "b_links.csv": LINKS.replace("900", "5")}
    source = pack(files | {"trips_am.csv": DEMAND, "trips_pm.csv": OTHER})
    with pytest.raises(InputError, match=r"Both a_links\.csv and b_links\.csv hold links"):
        read_network(source)
    with pytest.raises(InputError, match=r"Several tables hold trips"):
        read_network(source, tables={"b_links.csv": "links"})
    network = read_network(source, tables={"b_links.csv": "links"}, matrix="trips_pm.csv")
    assert network.links.capacity[1] == 5 and trips(network)["1>4"] == 7


def test_of_copies_in_several_formats_the_original_is_read(pack):
    files = {"town_net.tntp": NET, "town_trips.tntp": TRIPS, "roads.geojson": LINES}
    network = read_network(pack(files | {"town_od.csv": "o,d,trips\n1,2,250\n"}))
    assert network.nodes.is_centroid.sum() == 2 and noted(network, "town_od.csv")


def test_trips_are_found_in_a_subfolder_and_among_skims(pack):
    matrices = {
        "matrices/am.omx": omx({"cars": VALUES}, {"taz": [4, 1, 3]})[1][1],
        "matrices/skims.omx": omx({"cars": 2 * VALUES}, {"taz": [4, 1, 3]})[1][1],
    }
    source = pack({"link.csv": LINKS} | matrices)
    assert trips(read_network(source)) == trips(read_network(source, matrix="cars"))
    assert trips(read_network(source)) == trips(read())


def test_a_word_in_the_names_of_all_files_marks_none_as_a_copy(pack):
    assert_same(read_network(pack({f"old_town_{n}": t for n, t in GOOD.items()})), read(node=NODES))


def test_a_file_given_beside_a_folder_wins(pack):
    assert trips(read_network(pack(GOOD), ("pm.csv", OTHER.encode())))["1>4"] == 7


def test_passed_over_trips_can_be_chosen(pack):
    source = pack(GOOD | {"demand_base.csv": OTHER})
    assert set(examine([source]).matrices) == {"demand.csv", "demand_base.csv"}
    assert trips(read_network(source, matrix="demand_base.csv"))["1>4"] == 7


@pytest.mark.parametrize("name", ["node.csv", "more.zip", "book.xlsx"])
def test_an_ignored_file_is_never_opened(name):
    files = [Entry(name, 1, pytest.fail), ("link.csv", LINKS.encode())]
    assert examine(files, ReadOptions(tables={name: "ignore"})).error is None


def test_a_stray_file_past_the_limits_does_not_count(pack, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 50_000)
    source = pack(GOOD | {"agents2.csv": "a,b\n" * 50_000})
    assert_same(read_network(source), read(node=NODES))
