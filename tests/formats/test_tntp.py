import numpy as np
import pytest

from netdesign import assign
from netdesign.formats import read_network, tntp_files
from netdesign.model import Delay, InputError, Zones
from netdesign.model.build import build_network
from tests.formats.files import NET, TRIPS, assert_same, noted, read, read_tntp, trips, upload

TOLLED = NET.replace("0\t0\t1\t;", "0\t7\t1\t;", 1)
FORMS = {
    "glued semicolon": NET.replace("\t;", ";"),
    "no semicolon": NET.replace("\t;", ""),
    "spaces": NET.replace("\t", "  "),
    "unknown tag": "<SCENARIO> base year\n" + NET,
    "text after the metadata": NET.replace("METADATA>", "METADATA> ~ Init node Term node ; ."),
    "long exponent": NET.replace("\t100\t", "\t1.00e+002\t"),
    "no header": NET.replace("~\tinit_node", "~ a comment\n~\tx").replace("term_node", "y"),
    "old header": NET.replace("init_node\tterm_node", "Init node \tTerm node"),
    "unused nodes": NET.replace("NODES> 4", "NODES> 9"),
    "windows": NET.replace("\n", "\r\n").encode("utf-16"),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_the_net_file(form):
    assert_same(read_tntp(FORMS[form]), read_tntp())


@pytest.mark.parametrize("text", ["Origin\t1\n2:250", "Origin 2\n\nOrigin 1 2 : 2.5e+002 ;"])
def test_forms_of_the_trips_file(text):
    assert trips(read_tntp(trips=text)) == {"1>2": 250}


def test_zones_and_centroids():
    network = read_tntp()
    assert list(network.zones.ids) == ["1", "2"]
    assert list(network.nodes.is_centroid) == [True, True, False, False]
    assert not network.through_zones and read_tntp(through_zones=True).through_zones


def test_columns_are_read_by_name():
    network = read_tntp(TOLLED.replace("toll\tlink_type", "critical_speed\tlanes"), toll_weight=1)
    assert not network.links.toll.any()
    assert list(network.links.capacity) == [100, 200, 300, 400]


def test_tolls_count_only_with_a_weight():
    assert not read_tntp(TOLLED).links.toll.any()
    assert noted(read_tntp(TOLLED), "only if a toll weight")
    assert read_tntp(TOLLED, toll_weight=0.5).fixed_cost[0] == 3.5
    tagged = "<TOLL FACTOR> 2\n<DISTANCE FACTOR> 0.25\n" + TOLLED
    assert list(read_tntp(tagged).fixed_cost) == [14.5, 0.5, 1.25, 1.25]


def test_units_come_from_the_original_header():
    header = "<ORIGINAL HEADER>~ Tail\tHead\tCapacity (veh/h)\tLength (ft)\tFree Flow Time (min)\n"
    units = read_tntp(header + NET).units
    assert (units.time, units.length, units.flow) == ("min", "ft", "veh/h")
    assert read_tntp().units.time == ""


@pytest.mark.parametrize("header", ["Node\tX\tY\t;\n", ""])
def test_node_and_flow_files_are_told_by_content(header):
    nodes = upload("c.txt", header + "1 0 0 ;\n2 9 0 ;\n3 4 2 ;\n4 4 -2 ;\n")
    flows = upload("d.txt", "From \tTo \tVolume \tCost \n1 \t3 \t7.5 \t1.1 \n")
    network = read_tntp(NET, TRIPS, nodes, flows)
    assert list(network.nodes.x) == [0, 9, 4, 4] and network.crs is None
    assert noted(network, "d.txt holds link flows")


def test_faulty_rows_are_listed_by_cause():
    net = NET.replace("\t2\t3\t", "\t2\tinf\t").replace("\t2\t4\t", "\t2\t\t").replace("300", "0")
    message = "row 8: free_flow_time is inf.*row 9: free_flow_time is blank; row 10: capacity is 0"
    with pytest.raises(InputError, match=message):
        read_tntp(net)


def test_damaged_trips_and_short_files_are_reported():
    with pytest.raises(InputError, match=r"b\.txt, row 6: trips are written as"):
        read_tntp(trips=TRIPS.replace("2 : 250", "2 250"))
    with pytest.raises(InputError, match=r"b\.txt, row 6: destination is '9', an unknown zone"):
        read_tntp(trips=TRIPS.replace("2 : 250", "9 : 250"))
    assert noted(read_tntp(trips=TRIPS.replace("FLOW> 250", "FLOW> 900")), "announces 900 trips")
    assert noted(read_tntp(NET.replace("LINKS> 4", "LINKS> 6")), "announces 6 links")


def test_writing_gives_the_same_network_back():
    network = read_tntp(TOLLED, toll_weight=0.3, distance_weight=0.1)
    back = read_network(list(tntp_files(network).items()))
    assert_same(back, network)
    assert (back.toll_weight, back.distance_weight) == (0.3, 0.1)


def test_writing_renumbers_named_nodes_and_keeps_the_equilibrium():
    network = build_network(
        [("a", "m"), ("m", "b"), ("a", "c"), ("c", "b"), ("a", "b"), ("a", "b")],
        {("a", "b"): 30, ("c", "b"): 5},
        centroids=["c"],
        capacity=10,
        free_flow_time=[2, 2, 1, 1, 5, 1],
        delay=[0, 0, 0, 0, Delay.POLYNOMIAL, 0],
        coefficients=np.outer([0, 0, 0, 0, 1, 0], [0, 3.0]),
        delay_scale=0.7,
        potential=[0, 0, 0, 0, 0, 1],
    )
    files = tntp_files(network)
    back = read_network(list(files.items()))
    assert assign(back).objective == pytest.approx(assign(network).objective, rel=1e-9)
    assert b"1\tc" in files["README.md"] and b"not built\n\n    6" in files["README.md"]


@pytest.mark.parametrize(
    ("columns", "reason"),
    [
        ({"delay": Delay.DAVIDSON}, "a davidson delay"),
        ({"delay": Delay.POLYNOMIAL, "coefficients": np.ones((4, 2))}, "a polynomial delay"),
        ({"free_flow_time": 0.0}, "no free-flow time"),
        ({"shared": True}, "share one capacity"),
    ],
)
def test_what_tntp_cannot_hold_is_refused(columns, reason):
    with pytest.raises(InputError, match=f"TNTP cannot hold .*{reason}.*link 1 "):
        tntp_files(read().with_links(**columns))


def test_tntp_cannot_hold_a_zone_of_several_nodes():
    with pytest.raises(InputError, match="several nodes: zone a"):
        tntp_files(read().replace(zones=Zones.build(["a", "b", "c"], [[0, 1], [2], [3]])))
