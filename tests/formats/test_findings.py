from netdesign.formats import examine, find_faults
from tests.formats.files import NODES, read, uploads

LINKS = """from_node_id,to_node_id,directed,capacity,length (km),time (min)
1,2,0,100,1,1
2,3,0,100,1,0.1
3,4,1,100,1,1
5,6,0,100,1,1
"""
PLACES = "node_id,x,y\n1,0,0\n2,1,0\n3,2,0\n4,3,0\n5,2,0.001\n6,2,1\n"


def test_each_kind_of_fault_is_found_where_it_is():
    network = examine(uploads(LINKS, "o,d,trips\n1,3,5\n1,6,7\n", PLACES)).network
    found = {finding.kind: finding for finding in find_faults(network)}
    assert list(found["no_route"].pairs) == [1] and "1 → 6 (7 trips)" in found["no_route"].message
    nodes = {kind: list(network.nodes.ids[finding.nodes]) for kind, finding in found.items()}
    assert (nodes["island"], nodes["dead_end"]) == (["5", "6"], ["4"])
    assert nodes["close_nodes"] == ["3", "5"]
    assert list(network.links.ids[found["speed"].links]) == ["2", "2-r"]
    assert "at 600" in found["speed"].message


def test_a_sound_network_has_none():
    assert find_faults(read(node=NODES)) == find_faults(read()) == []
