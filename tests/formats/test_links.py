"""GMNS, its dialects and AequilibraE: directions, capacity, units, delays and shapes."""

import numpy as np
import pytest

from netdesign import assign
from netdesign.formats import examine, read_network
from netdesign.model import InputError
from tests.formats.files import ends, noted, read, uploads

ONE = "o_zone_id,d_zone_id,volume\n1,2,100\n"
ENDS = "from_node_id,to_node_id"
# Two nodes 1,000 m apart.
PLACED = "node_id,x_coord,y_coord\n1,13.4,52.5\n2,13.4,52.508993\n"


def one(columns, /, *rows, **more):
    return read(f"{ENDS},{columns}\n" + "".join(f"1,2,{row}\n" for row in rows), ONE, **more)


def test_only_length_speed_lanes_and_capacity():
    network = one("length,free_speed,lanes,capacity", "2,60,2,50")
    assert noted(network, "alpha 0.15 and beta 4")
    assert assign(network).equilibrium.total_time == pytest.approx(100 * 2 * 1.15)


@pytest.mark.parametrize(
    ("columns", "row", "options", "capacity"),
    [
        ("lanes,capacity", "3,1800", {}, 5400),
        ("lanes,capacity", "3,1800", {"capacity_per_lane": False}, 1800),
        ("lanes,capacity", "3,5400", {}, 5400),
        ("lanes,capacity", "3,5400", {"capacity_per_lane": True}, 16200),
        ("lanes,capacity", ",1800", {}, 1800),
        ("lanes,capacity,VDF_cap1", "3,1800,4000", {}, 4000),
        ("lanes,capacity (per lane)", "3,5000", {}, 15000),
    ],
)
def test_capacity_per_lane_or_total(columns, row, options, capacity):
    assert one(f"free_flow_time,{columns}", f"1,{row}", **options).links.capacity[0] == capacity


@pytest.mark.parametrize("names", ["VDF_fftt1,VDF_alpha1,VDF_beta1", "vdf_FFTT,VDF_ALPHA,vdf_beta"])
def test_delay_columns_win_over_length_and_speed(names):
    links = one(f"length,free_speed,capacity,{names}", "9,9,100,2,0.5,3").links
    assert links.time([200.0])[0] == 2 * (1 + 0.5 * 8)


@pytest.mark.parametrize(
    ("columns", "row", "more", "minutes"),
    [
        ("length,free_speed", "1000,60", {}, 1),
        ("length,free_speed", "1,60", {}, 1),
        ("length,free_speed", "80,60", {"length_unit": "m"}, 0.08),
        ("length (mi),speed_kmh", "1,60", {}, 1.609344),
        ("length,free_speed", "3281,60", {"node": PLACED}, 3281 / 5280),
        ("length,free_speed", "5280,30", {"config": "long_length,speed\nfoot,mph\n"}, 2),
        ("free_speed", "60", {"node": PLACED}, 1),
    ],
)
def test_time_from_length_and_speed(columns, row, more, minutes):
    network = one(f"capacity,{columns}", f"100,{row}", **more)
    assert network.links.free_flow_time[0] == pytest.approx(minutes, rel=1e-4)
    assert network.units.time == "min"


def test_lengths_are_checked_against_coordinates():
    more = {"node": PLACED, "config": "long_length,speed\nmile,mph\n"}
    network = one("capacity,length,free_speed", "100,3300,30", **more)
    assert network.units.length == "ft" and noted(network, "they are feet")
    assert (
        one("capacity,length,free_speed", "100,3300,30", length_unit="mi", **more).units.length
        == "mi"
    )


@pytest.mark.parametrize(
    ("points", "options", "crs"),
    [
        ("1,13.4,52.5\n2,13.41,52.51", {}, "EPSG:4326"),
        ("1,13.4,52.5\n2,13.41,52.51", {"crs": "local"}, None),
        ("1,0.97,1.85\n2,1.05,1.9", {}, None),
        ("1,10,10\n2,11,10", {}, None),
        ("1,1523373,1003235\n2,1523873,1003225", {}, None),
        ("1,1523373,1003235\n2,1523873,1003225", {"crs": "3735"}, "EPSG:3735"),
    ],
)
def test_coordinate_systems(points, options, crs):
    node = f"node_id,x_coord,y_coord\n{points}\n"
    assert one("capacity,free_flow_time", "1,1", node=node, **options).crs == crs


def test_an_unknown_coordinate_system_is_refused():
    with pytest.raises(InputError, match="not a known coordinate system"):
        one("capacity,free_flow_time", "1,1", node=PLACED, crs="EPSG:0")


def test_dir_flag_orders_the_shape_and_not_the_traffic():
    link = f"{ENDS},capacity,free_flow_time,directed,dir_flag,geometry_id\n1,2,1,1,,-1,g\n"
    shapes = 'geometry_id,geometry\ng,"LINESTRING(9 0, 5 5, 0 0)"\n'
    network = read_network(uploads(link, ONE, geometry=shapes))
    assert ends(network) == ["1>2"] and noted(network, "directed is blank")
    assert network.links.geometry[0].tolist() == [[0, 0], [5, 5], [9, 0]]
    assert list(network.nodes.x) == [0, 9]


def test_a_multilinestring_is_read():
    links = one("capacity,free_flow_time,WKT", '1,1,"MULTILINESTRING((1 1, 2 0),(0 0, 1 1))"').links
    assert links.geometry[0].tolist() == [[0, 0], [1, 1], [2, 0]]


def test_an_undirected_row_is_two_links_paid_for_once():
    columns = "link_id,directed,capacity,free_flow_time,potential,build_cost"
    links = one(columns, "a,false,10,1,1,500", "a-r,true,10,1,0,").links
    assert list(links.ids) == ["a", "a-r-r", "a-r"]
    assert list(links.twin_of) == [-1, 0, -1] and list(links.tail) == [0, 1, 0]
    assert list(links.project) == ["a", "a", ""] and np.nansum(links.build_cost) == 500


def test_two_way_can_be_chosen():
    assert ends(one("capacity,free_flow_time", "1,1", two_way=True)) == ["1>2", "2>1"]
    assert ends(one("capacity,free_flow_time,directed", "1,1,0", two_way=False)) == ["1>2"]


def test_oneway_doubles_rows_unless_they_are_doubled_already():
    link = f"{ENDS},capacity,free_flow_time,oneway\n1,2,1,1,no\n"
    assert ends(read(link, ONE)) == ends(read(link + "2,1,1,1,no\n", ONE)) == ["1>2", "2>1"]


def test_aequilibrae_tables():
    network = read(
        "link_id,a_node,b_node,direction,modes,lanes_ab,capacity_ab,capacity_ba,"
        "travel_time_ab,travel_time_ba,b,power\n"
        "1,1,2,0,cw,2,100,200,1,2,0.5,2\n2,2,3,1,c,2,300,,3,,0.5,2\n"
        "3,1,3,-1,ct,,,400,,4,0.5,2\n4,3,4,0,wb,,0,0,1,1,0.5,2\n",
        ONE,
    )
    assert ends(network) == ["1>2", "2>1", "2>3", "3>1"]
    assert list(network.links.capacity) == [100, 200, 300, 400]
    assert list(network.links.delay_scale) == [0.5, 1, 1.5, 2]


def test_walking_links_are_left_out_with_a_note():
    network = one(
        "capacity,free_flow_time,allowed_uses", '0,1,"walk, bike"', "9,1,auto;bike", "9,1,"
    )
    assert list(network.links.ids) == ["2", "3"] and noted(network, "1 link not open to cars")


def test_no_capacity_is_legal_on_a_candidate_or_a_constant_link():
    links = one("capacity,free_flow_time,alpha,unit_cost", "0,1,1,5", "0,1,0,", ",1,0,").links
    assert list(links.open) == [False, True, True]
    assert len(one("capacity,free_flow_time,unit_cost", "0,1,5").demand) == 1


@pytest.mark.parametrize(
    ("columns", "row", "time"),
    [
        ("delay_scale,beta", "5,2", 2 + 5 * 0.25),
        ("coefficient_1,coefficient_3", "4,8", 2 + 2 + 1),
        ("delay", "M/M/1", 2 * 100 / (100 - 50)),
        ("delay,davidson_j", "Davidson,0.25", 2 * (1 + 0.25 * 50 / 50)),
        ("delay,delay_a,delay_b,beta", "shifted,0.1,3,2", (0.1 * 50 + 3) ** 2),
        ("delay,conical_alpha", "conical,4", 2 * (2 + np.hypot(2, 7 / 6) - 2 - 7 / 6)),
        ("delay,akcelik_j", "Akçelik,0.4", 2 + 15 * (-0.5 + (0.25 + 8 * 0.4 * 0.5 / 100) ** 0.5)),
    ],
)
def test_delay_families_in_the_planners_terms(columns, row, time):
    links = one(f"capacity,free_flow_time (min),{columns}", f"100,2,{row}").links
    assert links.time([50.0])[0] == pytest.approx(time, rel=1e-12)


@pytest.mark.parametrize(
    ("family", "message"), [("davidson", "needs davidson_j"), ("cubic", "must be one of bpr")]
)
def test_a_delay_that_cannot_be_built_says_why(family, message):
    with pytest.raises(InputError, match=f"row 2: .*{message}"):
        one("capacity,free_flow_time,delay", f"100,2,{family}")


def test_the_reading_reports_what_was_understood():
    link = "From,To,Lanes,Cap,Distance,Speed\n1,2,2,900,1000,50\n"
    reading = examine(uploads(link, ONE, PLACED))
    assert reading.tables[0].columns["capacity"] == "Cap"
    understood = {name: setting.value for name, setting in reading.settings.items()}
    expected = {"crs": "EPSG:4326", "length_unit": "m", "capacity_per_lane": True, "zones": "nodes"}
    assert expected.items() <= understood.items()
