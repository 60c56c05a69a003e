"""MATSim, GraphML, AequilibraE, DBF, and the formats that are only named. All is invented."""

import gzip
import sqlite3
import struct

import networkx
import pytest
import shapely

from netdesign.formats import File, limits, read_network, zip_files
from netdesign.model import InputError
from tests.formats.files import DEMAND, LINKS, assert_same, ends, noted, trips, upload

MATSIM = """<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE network SYSTEM "network_v2.dtd">
<network>
<attributes><attribute name="coordinateReferenceSystem">EPSG:25832</attribute></attributes>
<nodes><node id="a" x="5e5" y="5e6"/><node id="b" x="501000" y="5e6"/></nodes>
<links capperiod="12:00:00">
<link id="1" from="a" to="b" length="1200" freespeed="10" capacity="24000" permlanes="2" oneway="1">
<attributes><attribute name="osm:way:name">Süd &amp; Ost</attribute>
<attribute name="disallowedNextLinks">{"car":[["2"],["2","1"]]}</attribute></attributes></link>
<link id="2" from="b" to="a" length="600" freespeed="20" capacity="12000" modes="car,bus"/>
<link id="3" from="b" to="a" length="600" freespeed="20" capacity="12000" modes="pt"/>
</links>
</network>
""".encode("latin-1")


def test_matsim_network():
    network = read_network(("network.xml", MATSIM))
    links = network.links
    assert ends(network) == ["a>b", "b>a"] and network.crs == "EPSG:25832"
    assert list(links.free_flow_time) == pytest.approx([2, 0.5])
    assert list(links.capacity) == [2000, 1000] and list(links.name) == ["Süd & Ost", ""]
    assert (*network.turns.from_link, *network.turns.to_link, *network.turns.banned) == (0, 1, True)
    assert noted(network, "1 turn restriction over several") and noted(network, "no delay function")
    assert_same(read_network(("output_network.xml.gz", gzip.compress(MATSIM))), network)


def test_entities_are_never_resolved(tmp_path):
    (other := tmp_path / "other.txt").write_text("9999")
    for entity in ('"9999"', f'SYSTEM "{other.as_uri()}"'):
        text = MATSIM.replace(b'SYSTEM "network_v2.dtd"', f"[<!ENTITY e {entity}>]".encode())
        with pytest.raises(InputError, match="never resolved"):
            read_network(("network.xml", text.replace(b"&amp;", b"&e;")))
    other.write_text('<!ENTITY e "9999">')
    text = MATSIM.replace(b"network_v2.dtd", other.as_uri().encode()).replace(b"&amp;", b"&e;")
    assert "9999" not in read_network(("network.xml", text)).links.name[0]


def test_broken_or_oversized_xml(monkeypatch):
    with pytest.raises(InputError, match="row 12: this is not valid XML"):
        read_network(("network.xml", MATSIM.replace(b"</links>", b"</link>")))
    with pytest.raises(InputError, match="damaged"):
        read_network(("network.xml.gz", gzip.compress(MATSIM)[:-20]))
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read_network(("network.xml.gz", gzip.compress(MATSIM + b" " * 10_000)))


def graphml(graph):
    return upload("roads.graphml", "\n".join(networkx.generate_graphml(graph)))


def test_osmnx_graph():
    graph = networkx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from([(7, {"x": "8.5", "y": "47.3"}), (8, {"x": "8.51", "y": "47.3"})])
    both = {"osmid": "[1, 2]", "highway": "primary", "oneway": "False", "length": "1609.344"}
    both |= {"lanes": "['6', '4']", "maxspeed": "30 mph", "name": """['A', "B's"]"""}
    graph.add_edge(7, 8, **both)
    graph.add_edge(8, 7, **both)
    graph.add_edge(7, 8, osmid="3", highway="service", length="500", maxspeed="CH:urban", lanes="2")
    graph.add_edge(8, 7, osmid="4", highway="['service', 'steps']", length="9")
    with pytest.raises(InputError, match=r"no capacities.*--road-types"):
        read_network(graphml(graph))
    network = read_network(graphml(graph), road_types={"primary": "1000", "*": "300/10"})
    links = network.links
    assert ends(network) == ["7>8", "7>8", "8>7"] and network.crs == "EPSG:4326"
    assert list(links.capacity) == [2000, 600, 2000] and links.name[0] == "A / B's"
    assert list(links.free_flow_time) == pytest.approx([2, 3, 2])


def test_plain_graphml_with_two_way_edges_and_defaults():
    graph = networkx.Graph(edge_default={"capacity": 50})
    graph.add_edge("a", "b", capacity=100, free_flow_time=3)
    graph.add_edge("b", "c", free_flow_time=4)
    network = read_network(graphml(graph))
    assert ends(network) == ["a>b", "b>a", "b>c", "c>b"]
    assert list(network.links.capacity) == [100, 100, 50, 50]


def test_a_default_counts_toward_the_limit_in_every_row(monkeypatch):
    graph = networkx.path_graph(30)
    graph.graph["edge_default"] = {"name": "x" * 1000}
    graph.edges[0, 1]["name"] = "y"
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    with pytest.raises(InputError, match=r"links comes to .* the limit"):
        read_network(graphml(graph))


def spatialite(text):
    wkb = shapely.to_wkb(shapely.from_wkt(text), byte_order=1)
    return b"\0\1" + struct.pack("<i4d", 4326, 0, 0, 0, 0) + b"\x7c" + wkb[1:] + b"\xfe"


def project(folder, change=""):
    database = sqlite3.connect(folder / "project_database.sqlite")
    database.executescript("""
        PRAGMA journal_mode = WAL;
        CREATE TABLE links (link_id, a_node, b_node, direction, distance, modes, capacity_ab,
            capacity_ba, speed_ab, speed_ba, travel_time_ab, travel_time_ba, geometry);
        CREATE TABLE nodes (node_id, is_centroid, geometry);
        INSERT INTO links VALUES (1, 1, 3, 0, 800, 'ct', 900, 700, NULL, NULL, 2, 3, NULL),
            (2, 4, 3, -1, 800, 'c', NULL, 500, NULL, NULL, NULL, 4, NULL),
            (3, 1, 4, 0, 800, 'w', NULL, NULL, NULL, NULL, 1, 1, NULL);
    """)
    for node in (1, 3, 4):
        point = spatialite(f"POINT (8.0{node} 47)")
        database.execute("INSERT INTO nodes VALUES (?, ?, ?)", (node, node != 3, point))
    line = spatialite("LINESTRING (8.01 47, 8.02 47.001, 8.03 47)")
    database.execute("UPDATE links SET geometry = ?, distance = 1600 WHERE link_id = 1", (line,))
    database.executescript(change)
    database.close()
    (folder / "matrices").mkdir()
    (folder / "matrices/demand.csv").write_text("o_zone_id,d_zone_id,volume\n1,4,50\n")
    (folder / "matrices/demand.aem").write_bytes(bytes(200))
    return folder


def test_aequilibrae_project(tmp_path):
    change = "CREATE TABLE turn_restrictions (via); INSERT INTO turn_restrictions VALUES (3)"
    before = (project(tmp_path, change) / "project_database.sqlite").read_bytes()
    network = read_network(tmp_path)
    assert ends(network) == ["1>3", "3>1", "3>4"] and trips(network) == {"1>4": 50}
    assert list(network.links.capacity) == [900, 700, 500]
    assert list(network.links.free_flow_time) == [2, 3, 4]
    assert list(network.nodes.is_centroid) == [True, False, True]
    assert network.crs == "EPSG:4326" and len(network.links.geometry[0]) == 3
    assert noted(network, "turn_restrictions were not used") and noted(network, "delay function")
    assert (tmp_path / "project_database.sqlite").read_bytes() == before


def test_routes_pass_through_centroids_if_there_are_no_other_nodes(tmp_path):
    network = read_network(project(tmp_path, "UPDATE nodes SET is_centroid = 1"))
    assert len(network.zones) == 3 and noted(network, "every node is a centroid")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("UPDATE links SET capacity_ab = NULL, capacity_ba = NULL", "capacity_ba are empty"),
        ("ALTER TABLE links RENAME TO t; CREATE VIEW links AS SELECT * FROM t", "no table of link"),
    ],
)
def test_a_project_that_cannot_be_used(tmp_path, change, cause):
    with pytest.raises(InputError, match=cause):
        read_network(project(tmp_path, change))


def dbf(header, rows, page="ascii"):
    fields = [
        struct.pack("11sc4xBB14x", title.encode(), b"C" if title == "NAME" else b"N", 30, 0)
        for title in header.split()
    ]
    start = struct.pack(
        "<4BIHH20x", 3, 99, 1, 1, len(rows), 33 + 32 * len(fields), 1 + 30 * len(fields)
    )
    body = (b" " + b"".join(str(cell).encode(page).ljust(30) for cell in row) for row in rows)
    return b"".join([start, *fields, b"\r", *body, b"\x1a"])


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1252", "Große Straße"),
        ("utf-8", "улица Мира"),
        ("cp1251", "улица Мира"),
        ("koi8_r", "улица Мира"),
        ("cp932", "さくら通り"),
        ("euc_jp", "さくら通り"),
        ("gbk", "人民大道"),
    ],
)
def test_lone_dbf_tables(page, name):
    links = dbf("A B DISTANCE SPEED CAPACITY NAME", [(1, 2, 2, 30, 900, name)], page)
    nodes = dbf("N X Y", [(1, 0, 0), (2, 5000, 0)])
    network = read_network(
        ("a.dbf", links), ("b.dbf", nodes), ("c.dbf", dbf("I J TRIPS", [(1, 2, 8)]))
    )
    assert ends(network) == ["1>2"] and trips(network) == {"1>2": 8}
    assert network.links.free_flow_time[0] == 4 and network.nodes.x[1] == 5000
    assert network.links.name[0] == name
    with pytest.raises(InputError, match="cut short"):
        read_network(("a.dbf", links[:-9]))


BINARY = bytes(range(32)) * 8
FOREIGN = {
    "roads.net.xml": (b'<?xml version="1.0"?>\n<!-- a -->\n<net version="1.9"/>', "netconvert"),
    "network.osm": (b'<osm version="0.6"></osm>', "netdesign build"),
    "town.pbf": (b"\0\0\0\x0d\x0a\x09OSMHeader" + BINARY, "netdesign build"),
    "plans.xml.gz": (gzip.compress(b"<population></population>"), "MATSim's plans"),
    "network.net": (BINARY, "Cube.*DBF"),
    "trips.mat": (BINARY, "Cube.*OMX"),
    "links.dbd": (BINARY, "TransCAD.*Shapefiles"),
    "demand.mtx": (b"\3\0$BI" + BINARY, "Visum.*OMX"),
    "network.ver": (zip_files({"a.bin": BINARY}), r"Visum.*\.net"),
    "emmebank": (BINARY, "Emme.*transaction"),
    "link.csv.gz": (gzip.compress(LINKS.encode()), "Unpack"),
}


@pytest.mark.parametrize("name", FOREIGN)
def test_other_formats_are_named_and_block_nothing(name):
    data, advice = FOREIGN[name]
    with pytest.raises(InputError, match=f"{name} is .*{advice}"):
        read_network(File(name, data))
    folder = zip_files({name: data, "a.csv": LINKS.encode(), "b.csv": DEMAND.encode()})
    assert len(trips(read_network(("all.zip", folder)))) == 3


def test_trips_in_another_format_are_not_just_missing():
    folder = zip_files({"link.csv": LINKS.encode(), "demand.mtx": BINARY})
    with pytest.raises(InputError, match="TransCAD"):
        read_network(("all.zip", folder))
