import numpy as np
import pytest

from netdesign import InputError, read_network
from netdesign.formats import File, examine, network_files
from netdesign.formats.reader import read_counts

# A two-way street that runs east, and a one-way street north from its end.
ROADS = {
    "node.csv": "node_id,x_coord,y_coord\n1,13.4,52.5\n2,13.4101,52.5\n3,13.4101,52.5101\n",
    "link.csv": "link_id,from_node_id,to_node_id,directed,capacity,free_flow_time\n"
    "a,1,2,0,900,1\nb,2,3,1,900,1\n",
    "demand.csv": "o_zone_id,d_zone_id,volume\n1,3,100\n",
}


def files(**more):
    tables = ROADS | {f"{name}.csv": text for name, text in more.items()}
    return [File(name, text.encode()) for name, text in tables.items() if text]


def listed(network):
    ids, counts = np.append(network.links.ids, ""), network.counts
    return list(zip(ids[counts.link], ids[counts.opposite], counts.volume, strict=True))


def test_points_find_the_link_that_runs_their_way():
    points = "lon,lat,direction,count\n13.405,52.5002,W,10\n13.405,52.5002,80,20\n"
    points += "13.405,52.4999,both,30\n13.4102,52.505,NB,40\n13.4102,52.505,S,50\n13.3,52.5,E,60\n"
    network = read_network(files(counts=points))
    back = network.links.ids[1]
    assert listed(network)[:2] == [(back, "", 10), ("a", "", 20)]
    assert {*listed(network)[2]} == {"a", back, 30} and listed(network)[3:] == [("b", "", 40)]
    assert any("row 6, 7" in note and "2 counts went unused" in note for note in network.notes)
    assert listed(read_network(*network_files(network).items())) == listed(network)


def test_a_link_id_counts_one_direction_unless_the_row_says_more():
    network = read_network(files(count="link_id,count\na,5\nb,\n"))
    assert listed(network) == [("a", "", 5)] and "own direction" in " ".join(network.notes)
    network = read_network(files(count="link_id,count,direction\na,5,both\na,6,WB\nb,7,both\n"))
    back = network.links.ids[1]
    assert listed(network) == [("a", back, 5), (back, "", 6), ("b", "", 7)]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("link_id,count\na,5\nz,6\n", "row 3: link_id is 'z', and the network has no such link"),
        ("link_id,count\na,-5\n", "row 2: count is -5"),
        ("link_id,count,direction\nb,5,S\n", "runs the other way"),
        ("link_id,count,direction\nb,5,up\n", "compass point"),
        ("link_id,count,class_id\nb,5,bus\n", "no class.csv"),
        ("x,y,count\n500000,5800000,5\n", "network's coordinates"),
    ],
)
def test_faulty_counts_are_named_and_block_only_their_own_use(table, message):
    reading = examine(files(count=table))
    assert not len(reading.result().counts) and message in str(reading.set_aside["counts"])
    with pytest.raises(InputError, match=message):
        read_counts(reading.result(), [File("survey.csv", table.encode())])


def test_a_zone_table_alone_gives_the_zones_and_their_totals():
    network = read_network(files(demand="", zone="zone_id,HH,EMP,external\n1,10,,0\n3,,7,1\n"))
    assert network.zones.ids.tolist() == ["1", "3"]
    assert network.zones.external.tolist() == [False, True] and network.zones.jobs[1] == 7
    reading = examine(files(zone="zone_id,households\n1,10\n9,5\n"))
    assert "row 3: zone_id is '9'" in str(reading.set_aside["zone totals"])
