"""Real tables' customs: sides, one-way codes, uses, centroids, zones, periods, units, defaults."""

import numpy as np
import pyogrio
import pytest
import shapely

from netdesign import assign
from netdesign.formats import ReadOptions, examine, network_files, read_network
from netdesign.model import InputError
from tests.formats.files import assert_same, ends, noted, read, trips, upload, uploads
from tests.formats.test_links import ENDS, ONE, PLACED, one

ROAD = "capacity,free_flow_time"


@pytest.mark.parametrize(
    "pair",
    [
        ("AB_AMCAP", "BA_AMCAP"),
        ("ABCAPAM", "BACAPAM"),
        ("AmCapAB", "AmCapBA"),
        ("AM_AB_CAP", "AM_BA_CAP"),
        ("FT_KAP", "TF_KAP"),
        ("k_fwd", "k_bwd"),
        ("k:forward", "k:backward"),
        ("AMCAP", "R_AMCAP"),
        ("k", "k_rev"),
    ],
)
@pytest.mark.parametrize("side", [0, 1])
def test_choosing_one_column_of_a_pair_takes_both(pair, side):
    columns = f"time,cap_ab,cap_ba,{','.join(pair)}"
    network = one(columns, "1,7,7,200,100", columns={"capacity": pair[side]})
    assert ends(network) == ["1>2", "2>1"] and list(network.links.capacity) == [200, 100]


@pytest.mark.parametrize("pair", ["ABCAP,BACAP", "CapacityAB,CapacityBA", "CAPPRT,R_CAPPRT"])
def test_pairs_are_found_unasked(pair):
    network = one(f"time,{pair}", "1,200,100", "1,50,0", "1,0,30")
    assert ends(network) == ["1>2", "2>1", "1>2", "2>1"]
    assert list(network.links.capacity) == [200, 100, 50, 30]


@pytest.mark.parametrize(
    ("columns", "row", "chosen", "capacities", "time"),
    [
        ("time,AB_CAP,BA_CAP,AM", "1,9,9,5", {"capacity": "AM"}, [5, 5], 1),
        ("time,VDF_cap1,AM", "1,9,5", {"capacity": "AM"}, [5], 1),
        ("cap,time,length (km),V0", "5,1,2,30", {"free_speed": "V0"}, [5], 4),
        ("cap,time,directed,way", "5,1,1,both", {"direction": "way"}, [5, 5], 1),
    ],
)
def test_the_planners_column_wins(columns, row, chosen, capacities, time):
    links = one(columns, row, columns=chosen).links
    assert list(links.capacity) == capacities and links.free_flow_time[0] == time


@pytest.mark.parametrize(
    ("codes", "expected"),
    [
        (["", "yes", "-1"], "1>2 2>1 2>3 4>3"),
        (["B", "F", "T"], "1>2 2>1 2>3 4>3"),
        (["", "FT", "TF"], "1>2 2>1 2>3 4>3"),
        (["FT", "N", "TF"], "1>2 4>3"),
        (["N", "Y", "reversible"], "1>2 2>1 2>3 3>4 4>3"),
    ],
)
def test_one_way_codes(codes, expected):
    rows = "".join(f"{at + 1},{at + 2},1,1,{code}\n" for at, code in enumerate(codes))
    assert ends(read(f"{ENDS},{ROAD},oneway\n{rows}", ONE)) == expected.split()


def test_t_and_f_alone_are_asked_about():
    with pytest.raises(InputError, match="could be true and false"):
        one(f"{ROAD},oneway", "1,1,T", "1,1,F")
    assert len(one(f"{ROAD},oneway", "1,1,T", "1,1,F", columns={"directed": "oneway"}).links) == 3


@pytest.mark.parametrize(
    ("column", "expected"), [("oneway", "1>2 2>1 2>3 3>2"), ("directed", "1>2 2>1 2>3")]
)
def test_rows_that_have_their_reverse_are_not_doubled(column, expected):
    network = read(f"{ENDS},{ROAD},{column}\n1,2,1,1,0\n2,1,1,1,0\n2,3,1,1,0\n", ONE)
    assert ends(network) == expected.split() and noted(network, "one direction")


def test_two_different_roads_between_two_nodes_both_stay_two_way():
    rows = "1,2,1,1,no\n2,1,1,5,no\n2,3,1,1,no\n3,4,1,1,no\n4,5,1,1,no\n"
    assert len(read(f"{ENDS},{ROAD},oneway\n{rows}", ONE).links) == 10


def test_a_guessed_direction_is_shown():
    assert noted(one(ROAD, "1,1"), "read as one way")
    assert not noted(one(ROAD, "1,1", two_way=False), "read as one way")
    network = one(f"{ROAD},dir_flag", "1,1,0", "1,1,1")
    assert len(network.links) == 3 and noted(network, "dir_flag is 0")


@pytest.mark.parametrize(
    ("column", "cells", "options", "kept", "note"),
    [
        ("drive_access", ["1", "0", ""], {}, "13", "1 link not open"),
        ("motor_vehicle", ["yes", "private", "destination"], {}, "13", "1 link not open"),
        ("allowed_uses", ["auto", "bus;tram", "truck"], {}, "1", "2 links not open"),
        ("allowed_uses", ["auto", "hovercraft", ""], {}, "13", "hovercraft not known"),
        ("allowed_uses", ["auto", "van", "walk"], {"car_uses": "van"}, "2", "2 links not open"),
        ("allowed_uses", ["bil", "walk", "bil;walk"], {}, "13", "bil taken to mean cars"),
        ("allowed_uses", ["cpb", "pb", "pt"], {}, "1", "c taken to mean cars"),
        ("modes", ["ab", "b", "Ab"], {}, "1", "a taken to mean cars"),
        ("modes", ["cx", "x", "c"], {"car_uses": "x"}, "12", "1 link not open"),
        ("TSYSSET", ["B;C", "", "B"], {}, "1", "2 links not open"),
        ("highway", ["primary", "footway", "path"], {}, "1", "2 links not open"),
    ],
)
def test_which_links_are_for_cars(column, cells, options, kept, note):
    network = one(f"{ROAD},{column}", *(f"1,1,{cell}" for cell in cells), **options)
    assert "".join(network.links.ids) == kept and noted(network, note)


def test_one_direction_can_be_shut_to_cars():
    network = one("time,CAPPRT,R_CAPPRT,TSYSSET,R_TSYSSET", "1,5,5,C,", "1,6,7,W,C")
    assert ends(network) == ["1>2", "2>1"] and list(network.links.capacity) == [5, 7]


def test_our_own_tables_keep_links_of_any_type():
    network = one(ROAD, "1,1").with_links(link_type="footway")
    assert_same(read_network(list(network_files(network).items())), network)


# Zone 3 offers a way round the only road, from node 4 to node 5.
def shortcut(time, connector, node="node_id,zone_id\n1,1\n2,2\n3,3\n4,\n5,\n", more="", **options):
    rows = [f"{pair},1e9,{connector}" for pair in ("1,4", "5,2", "4,3", "3,5")] + ["4,5,1e9,10"]
    link = f"{ENDS},capacity,{time}\n" + "\n".join(rows)
    files = uploads(link, ONE + "1,3,0\n" + more, node, settings=options.pop("settings", None))
    network = read_network(files, **options)
    return assign(network).equilibrium.flow[4] == 100, network


@pytest.mark.parametrize(
    ("time", "connector", "more"),
    [("vdf_fftt", 1, {}), ("vdf_fftt", 1, {"node": None}), ("free_flow_time", 0, {})],
)
def test_centroids_are_known_by_their_place_or_their_connectors(time, connector, more):
    takes_road, network = shortcut(time, connector, **more)
    assert takes_road and noted(network, "3 zone nodes taken as centroids")
    assert not shortcut(time, connector, through_zones=True, **more)[0]


def test_passing_through_zones_is_noted_unless_it_was_asked_for():
    takes_road, network = shortcut("free_flow_time", 1)
    assert not takes_road and noted(network, "pass through 1 zone node (3)")
    takes_road, network = shortcut("vdf_fftt", 1, "node_id,zone_id\n1,1\n2,2\n3,3\n4,4\n5,5\n")
    assert not takes_road and noted(network, "Routes can pass through")
    for asked in ({"through_zones": True}, {"node": "node_id,is_centroid\n1,0\n2,0\n3,0\n"}):
        takes_road, network = shortcut("vdf_fftt", 0, **asked)
        assert not takes_road and not noted(network, "pass through")


@pytest.mark.parametrize(("first", "takes_road"), [(0, False), (3, False), (4, True), (-1, True)])
def test_the_first_through_node_of_the_settings(first, takes_road):
    settings = f"number_of_iterations,first_through_node_id\n20,{first}\n"
    assert shortcut("free_flow_time", 1, settings=settings)[0] == takes_road


def test_guessed_centroids_never_cut_a_route():
    link = f"{ENDS},capacity,vdf_fftt\n1,3,1,1\n3,2,1,1\n2,4,1,1\n"
    network = read(link, ONE, "node_id,zone_id\n1,1\n2,2\n3,3\n4,\n")
    assert not network.nodes.is_centroid.any() and noted(network, "Routes can pass through")


def zoned(table, name="zone", **options):
    link = f"{ENDS},{ROAD}\n" + "".join(f"{n},{n + 1},1,1\n" for n in range(1, 5))
    node = "node_id,x_coord,y_coord\n" + "".join(f"{n},{n}000,0\n" for n in range(1, 6))
    network = read_network(uploads(link, ONE, node, **{name: table}), **options)
    zones, ids = network.zones, network.nodes.ids
    return {zone: "".join(ids[zones.members(at)]) for at, zone in enumerate(zones.ids)}


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("zone_id,x_coord,y_coord\n1,1010,5\n2,4990,5\n", "1 5"),
        ('taz,geometry\n1,POINT (2000 1)\n2,"POLYGON ((3900 0,4100 0,4000 90,3900 0))"\n', "2 4"),
        ("Zone Id,X Coord,Y Coord,Access Node Vector\n1,1010,5,\n2,,,3;4\n", "1 34"),
        ("zone_id,access_node_vector\n1,1;2;\n2,5;\n", "12 5"),
        ('zone_id,nodes,x,y\n1,"[2, 3]",0,0\n2,,4100,0\n', "23 4"),
        ("zone_id,x,y\n1,1010,5\n2,2010,5\n", "1 2"),
        ("zone_id,x,y\n1,9e6,9e6\n2,8e6,9e6\n", "1 2"),
    ],
)
def test_a_zone_table_places_its_zones(table, expected):
    assert zoned(table) == dict(zip("12", expected.split(), strict=True))


def test_zone_tables_can_be_overruled_and_name_their_faults():
    assert zoned("zone_id,x,y\n1,1010,5\n2,4990,5\n", zones="nodes") == {"1": "1", "2": "2"}
    assert zoned("zone,node\n1,2\n2,4\n2,5\n", "zone_nodes") == {"1": "2", "2": "45"}
    with pytest.raises(InputError, match=r"zone\.csv, row 3: nodes is 4;9"):
        zoned("zone_id,nodes\n1,1\n2,4;9\n")


HOURS = "iterations,demand_period_starting_hours,demand_period_ending_hours\n20,6,9\n"
SECTIONS = "[demand_period],id,time_period\n,1,0700_0930\n[event],id,window\n,1,0100_0200\n"


@pytest.mark.parametrize(
    ("columns", "row", "settings", "options", "capacity"),
    [
        ("capacity,vdf_plf", "1000,0.8", ("settings.csv", HOURS), {}, 2400),
        ("capacity", "1000", ("settings.csv", HOURS), {"period_hours": 2}, 2000),
        ("capacity", "1000", ("settings.csv", SECTIONS), {}, 2500),
        ("capacity", "1000", ("settings.yml", "p:\n  - time_period: 2300-0100\n"), {}, 2000),
        ("capacity", "1000", ("config.csv", "speed,period_hours\nmph,4\n"), {}, 4000),
        ("capacity,VDF_cap1", "1000,2700", ("settings.csv", SECTIONS), {}, 2700),
    ],
)
def test_capacity_is_for_the_whole_period(columns, row, settings, options, capacity):
    files = uploads(f"{ENDS},time,{columns}\n1,2,1,{row}\n", ONE, geometry="crs\nlocal\n")
    network = read_network(files, upload(*settings), **options)
    assert network.links.capacity[0] == pytest.approx(capacity)
    assert noted(network, "was multiplied by the period") == (capacity != 2700)


def test_half_a_period_is_asked_about():
    files = uploads(f"{ENDS},{ROAD}\n1,2,1,1\n", ONE, settings=HOURS.replace("6", ""))
    with pytest.raises(InputError, match=r"settings\.csv, row 2: .*--period-hours"):
        read_network(files)
    assert read_network(files, period_hours=2).links.capacity[0] == 2


@pytest.mark.parametrize(
    ("columns", "rows", "more", "minutes"),
    [
        ("length,speed", ["1.5km,30km/h", "500 m,30 mph"], {}, [3, 0.621371]),
        ("length (km),maxspeed", ["1,60", "1,30 mph", "1,30 mph"], {}, [1, 1.242742, 1.242742]),
        ("time", ["1min 30s", "2min"], {"time_unit": "min"}, [1.5, 2]),
        ("length,free_speed,vdf_length_mi", ["80,48,0.04971"], {}, [0.1]),
        ("length (m),free_speed", ["3281,60"], {"node": PLACED}, [3.281]),
        ("length,freespeed,modes", ["600,10,car"], {}, [1]),
        ("length,speed", ["1,60"], {"config": "long_length,speed\nmile,miles per hour\n"}, [1]),
        ("length,speed", ["1760,60"], {"config": "long_length,speed\nyard,mi/hr\n"}, [1]),
        ("length,speed", ["60,1"], {"config": "long_length,speed\nfeet,ft/s\n"}, [1]),
        ("length,speed", ["60,1"], {"config": "long_length,speed\nm,meters per second\n"}, [1]),
    ],
)
def test_stated_units_are_kept(columns, rows, more, minutes):
    links = one(f"capacity,{columns}", *(f"1,{row}" for row in rows), **more).links
    assert links.free_flow_time == pytest.approx(minutes, rel=1e-5)


def test_an_unknown_unit_is_not_replaced_by_a_guess():
    config = "long_length,speed\nfurlong,mph\n"
    with pytest.raises(InputError, match="long_length is 'furlong'"):
        one("capacity,length,speed", "1,1,60", config=config)
    assert one("capacity,length,speed", "1,1,60", config=config, length_unit="mi").units.time
    with pytest.raises(InputError, match="row 3: length is '2 rods'"):
        one("capacity,length,speed", "1,1km,60", "1,2 rods,60")


@pytest.mark.parametrize(
    ("rows", "capacities"),
    [
        (["a,1,1200", "a,2,2400", "b,1,900"], [1200, 2400, 900]),
        (["a,1,1200", "a,2,1200", "b,2,2400"], [1200, 2400, 4800]),
    ],
)
def test_capacity_in_step_with_the_lanes_is_a_total(rows, capacities):
    links = one("time,type,lanes,capacity", *(f"1,{row}" for row in rows)).links
    assert list(links.capacity) == capacities


def test_defaults_by_road_type_fill_only_blanks():
    table = "type,length (km),speed,lanes,capacity", "main,1,,,", "main,1,30,1,7", "lane,1,0,0,0"
    with pytest.raises(InputError, match=r"row 2: capacity is blank.*--road-types"):
        one(*table)
    network = one(
        *table, road_types={"Main": "1000/60/2/0.5/2", "*": {"lane_capacity": 300, "speed": 20}}
    )
    assert list(network.links.capacity) == [2000, 7, 300]
    assert network.links.free_flow_time == pytest.approx([1, 2, 3])
    assert list(network.links.delay_power) == [2, 2, 4] and noted(network, "2 links took the speed")


def test_defaults_stand_in_for_whole_columns_and_are_in_km_per_hour():
    network = one("length (mi)", "1", road_types={"*": "500/96.56064", "ramp": "9"})
    assert network.links.capacity[0] == 500 and noted(network, "no road of type ramp")
    assert network.links.free_flow_time[0] == pytest.approx(1)


@pytest.mark.parametrize("given", ["fast", "-5", "1/2/3/4/5/6", {"colour": 1}, "1e999"])
def test_bad_defaults_are_refused(given):
    with pytest.raises(InputError, match="road type's"):
        ReadOptions(road_types={"*": given})


@pytest.mark.parametrize(
    "title", ["TollAM", "truck_access", "CAP_PM", "TRAVEL_DIR", "period", "VDF_PHF1"]
)
def test_an_unused_column_that_may_matter_is_noted(title):
    assert noted(one(f"{ROAD},{title},surface", "1,1,2,2"), f"may matter: {title} (")
    assert not noted(one(f"{ROAD},{title},surface", "1,1,0,2"), "may matter")


@pytest.mark.filterwarnings("ignore:Normalized")
def test_names_that_a_shapefile_cuts(tmp_path):
    columns = {"from_node_id": 1, "to_node_id": 2, "capacity_ab": 100, "capacity_ba": 50}
    columns |= {"free_flow_time_ab": 1, "free_flow_time_ba": 2}
    columns |= {"coefficient_1": 3, "coefficient_2": 4}
    shapes = shapely.to_wkb([shapely.LineString([(13.4, 52.5), (13.41, 52.5)])])
    cells = [np.array([value]) for value in columns.values()]
    options = {"geometry_type": "LineString", "crs": "EPSG:4326"}
    pyogrio.raw.write(tmp_path / "a.shp", shapes, cells, list(columns), **options)
    network = read_network(tmp_path, upload("demand.csv", ONE))
    assert list(network.links.time([100.0, 100.0])) == [1 + 3 + 4, 2 + 6 + 16]
    assert noted(network, "coeffici_1 as coefficient_2")


def test_a_polynomial_needs_a_coefficient():
    with pytest.raises(InputError, match="row 3: the polynomial delay needs a coefficient"):
        one(f"{ROAD},delay,coefficient_1", "1,1,polynomial,0", "1,1,polynomial,")


def test_a_polynomial_in_the_flow_and_trips_under_any_name():
    files = uploads(None, None, town_net="A,B,a0,a1,a2\n1,2,5,0,0.01\n", town_od="O,D,AM\n1,2,10\n")
    network = examine(files).result()
    assert network.links.time([10.0])[0] == 6 and trips(network) == {"1>2": 10}
    assert noted(network, "AM as volume")
