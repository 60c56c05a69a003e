import io

import h5py
import numpy as np
import pytest

from netdesign import assign
from netdesign.formats import ReadOptions, examine, read_network
from netdesign.model import InputError, NoRouteError
from tests.formats.files import DEMAND, LINKS, noted, read, trips, upload, uploads

EXPECTED = {"1>4": 2400, "1>3": 1250.5, "3>4": 300}
HEADER = "o_zone_id,d_zone_id,volume\n"
ROAD = "from_node_id,to_node_id,capacity,free_flow_time\n"
VALUES = np.array([[0, 0, 0], [2400, 0, 1250.5], [300, 0, 0]])  # zones 4, 1, 3


def omx(matrices, lookups, **attributes):
    out = io.BytesIO()
    with h5py.File(out, "w") as store:
        for name, values in matrices.items():
            store[f"data/{name}"] = values
            store[f"data/{name}"].attrs.update(attributes)
        for name, labels in lookups.items():
            store[f"lookup/{name}"] = labels
    return [upload("link.csv", LINKS), ("od.omx", out.getvalue())]


@pytest.mark.parametrize(
    "text",
    [
        DEMAND.replace(HEADER, "orig_taz,dest_taz,total\n"),
        DEMAND.replace(HEADER, "From,To,Trips\n"),
        ",4,1,3\n1,2400,0,1250.5\n3,300,0,0\n4,0,0,0\n",
        "Morning peak\n\nfrom\\to;3;4;1\n3;;300;\n1;1250,5;2400;\n4;;;\n",
        "zone,1,3,4,Total\n1,0,1250.5,2400,3650.5\n3,0,0,300,300\nTotal,0,1250.5,2700,3950.5\n",
        "zone,3,4\n1,1250.5,2400\n3,0,300\n",
    ],
)
def test_lists_and_matrices(text):
    assert trips(read(demand=text)) == EXPECTED


def test_a_matrix_without_labels_is_not_guessed_at():
    with pytest.raises(InputError):
        read(demand="0,0,5,7\n0,0,0,1\n0,0,0,2\n0,0,0,0\n")


def test_zones_are_matched_by_id_not_by_order():
    node = "node_id,zone_id\n1,3\n2,0\n3,1\n4,2\n"
    network = read(node=node, demand=",1,2,3\n1,0,5,0\n2,0,0,0\n3,7,9,0\n")
    flow = assign(network).equilibrium.flow
    assert flow[[0, 2]].sum() == pytest.approx(16) and flow[[1, 3]].sum() == pytest.approx(14)


def test_a_zone_may_hold_many_nodes():
    network = read(node="node_id,zone_id\n1,A\n2,B\n3,B\n4,\n", demand=HEADER + "A,B,10\n")
    assert list(network.zones.members(1)) == [1, 2]
    assert list(assign(network).equilibrium.flow) == [10, 0, 0, 0]


def test_zones_missing_from_the_column_are_taken_as_nodes():
    node = "node_id,zone_id\n1,1\n2,1\n3,3\n4,0\n"
    network = read(node=node)
    assert list(network.zones.nodes) == [0, 2, 3] and noted(network, "lacks 1 zone")
    with pytest.raises(InputError, match="'4', an unknown zone"):
        read(node=node, zones="column")


def test_blank_repeated_and_inner_trips_are_noted():
    network = read(demand=HEADER + "1,4,10\n1,3,\n1,4,5\n3,3,5\n")
    assert trips(network) == {"1>4": 15, "3>3": 5}
    for words in ("row 3: 1 blank cell", "added up", "5 trips (25.0 %) stay within"):
        assert noted(network, words)


@pytest.mark.parametrize(
    ("row", "message"),
    [("1,99,5", "d_zone_id is '99', an unknown zone"), ("1,2,-5", "volume is -5")],
)
def test_a_bad_row_is_named(row, message):
    with pytest.raises(InputError, match=f"demand.csv, row 5: {message}"):
        read(demand=DEMAND + row)


def test_no_route_names_the_pair_and_offers_to_leave_it_out():
    files = {"link": ROAD + "1,2,1,1\n", "demand": HEADER + "1,2,4\n2,1,30\n"}
    with pytest.raises(NoRouteError, match=r"row 3: .*2 → 1 \(30 trips\).*--drop-unrouted"):
        read(**files)
    network = read(**files, drop_unrouted=True)
    assert trips(network) == {"1>2": 4} and noted(network, "2 → 1 (30 trips)")


def test_no_route_names_the_two_nodes_of_a_gap():
    node = "node_id,x_coord,y_coord\n1,0,0\n2,10,0\n3,5,0\n4,5.001,0\n"
    with pytest.raises(NoRouteError, match=r"1 → 2 .*Nodes 3 and 4 lie almost at one place"):
        read(ROAD + "1,3,1,1\n4,2,1,1\n", HEADER + "1,2,4\n", node)


def test_no_route_points_to_a_zone_in_the_way():
    with pytest.raises(NoRouteError, match="--through-zones"):
        read(ROAD + "1,2,1,1\n2,3,1,1\n", HEADER + "1,3,4\n1,2,1\n", through_zones=False)


def test_a_second_demand_file_replaces_the_first():
    first = read()
    second = examine([upload("pm.csv", HEADER + "2,4,70\n")], onto=first).result()
    assert trips(second) == {"2>4": 70} and second.links is first.links
    assert list(assign(second).equilibrium.flow) == [0, 70, 0, 0]


def test_one_of_several_demand_tables_is_chosen():
    files = [*uploads(), upload("pm.csv", HEADER + "2,4,70\n")]
    assert examine(files).matrices == ["demand.csv", "pm.csv"]
    assert trips(read_network(files, matrix="pm.csv", demand_scale=2)) == {"2>4": 140}


@pytest.mark.parametrize("labels", [[4, 1, 3], [4.0, 1.0, 3.0], [b"4", b"1", b"3"]])
def test_omx_lookup(labels):
    files = omx({"cars": VALUES}, {"district": [1, 1, 2], "taz": labels})
    assert trips(read_network(files)) == EXPECTED


def test_omx_without_lookup_and_with_a_missing_value_mark():
    network = read_network(omx({"cars": [[0, 6], [-1, 0]]}, {}, NA=-1))
    assert trips(network) == {"1>2": 6} and noted(network, "numbered 1 to 2")


def test_omx_with_several_matrices_asks_which():
    files = omx({"am": VALUES, "pm": 2 * VALUES}, {"zone": [4, 1, 3]})
    reading = examine(files)
    assert "--matrix" in str(reading.error) and reading.matrices == ["am", "pm"]
    assert trips(examine(files, ReadOptions(matrix="pm")).result())["3>4"] == 600


def test_omx_is_not_followed_into_other_files(tmp_path):
    (tmp_path / "other.h5").write_bytes(omx({"cars": VALUES}, {})[1][1])
    link = h5py.ExternalLink(str(tmp_path / "other.h5"), "data/cars")
    out = io.BytesIO()
    with h5py.File(out, "w") as store:
        store["data/cars"] = link
    with pytest.raises(InputError, match="holds no matrix"):
        read_network(upload("link.csv", LINKS), ("od.omx", out.getvalue()))


def test_a_list_without_a_header_keeps_its_first_row():
    text = DEMAND.replace(HEADER, "")
    with pytest.raises(InputError, match="column 1, column 2, column 3"):
        read(demand=text)
    columns = {"o_zone_id": "column 1", "d_zone_id": "column 2", "volume": "column 3"}
    assert trips(read(demand=text, columns=columns)) == EXPECTED


def test_zones_named_like_columns_and_columns_beside_the_trips():
    road = ROAD + "X,Y,9,1\n"
    assert trips(read(road, "node,X,Y\nX,0,5\nY,0,0\n")) == {"X>Y": 5}
    network = read_network(upload("a.csv", road), upload("b.csv", "from,to,trips,cost\nX,Y,5,3\n"))
    assert trips(network) == {"X>Y": 5} and noted(network, "from trips, not cost")
