"""Workbooks, GIS layers, graphs, folders and zips."""

import csv
import io
import json

import networkx as nx
import numpy as np
import pyogrio
import pytest
import shapely

from netdesign import assign
from netdesign.formats import read_network, sample_names, template_workbook, write_files, zip_files
from netdesign.model import InputError
from tests.formats.files import (
    DEMAND,
    LINKS,
    NODES,
    assert_same,
    book,
    ends,
    noted,
    read,
    trips,
    upload,
    uploads,
)

TRIPS = upload("demand.csv", DEMAND)
POINTS = {"1": (13.401, 52.512), "2": (13.41, 52.52), "3": (13.412, 52.505), "4": (13.425, 52.511)}
ROADS = list(csv.DictReader(io.StringIO(LINKS)))


def rows(text):
    def typed(cell):
        return float(cell) if cell[0].isdigit() else cell

    return [list(map(typed, row)) for row in csv.reader(io.StringIO(text))]


def line(road):
    return [POINTS[road["from_node_id"]], POINTS[road["to_node_id"]]]


def geojson(features, **more):
    features = [{"type": "Feature", "properties": p, "geometry": g} for p, g in features]
    return upload(
        "roads.json", json.dumps({"type": "FeatureCollection", "features": features, **more})
    )


def write_layer(path, driver):
    shapes = shapely.to_wkb([shapely.LineString(line(road)) for road in ROADS])
    fields = [np.array([road[name] for road in ROADS], dtype=object) for name in ROADS[0]]
    options = {"driver": driver, "geometry_type": "LineString", "crs": "EPSG:4326"}
    pyogrio.raw.write(path, shapes, fields, list(ROADS[0]), encoding="UTF-8", **options)


def assert_is_the_example(network):
    assert ends(network) == ends(read()) and network.crs == "EPSG:4326"
    assert list(network.links.name) == list(read().links.name)
    assert assign(network).objective == pytest.approx(assign(read()).objective, rel=1e-12)


def test_a_workbook_with_titles_and_margins():
    offset = [["Road survey"], [], *([None, *row] for row in rows(LINKS))]
    sheets = book(
        Sheet2=offset, Knoten=rows(NODES), od=rows(DEMAND), notes=[["by the survey team"]]
    )
    network = read_network(sheets)
    assert_same(network, read(node=NODES))
    assert noted(network, "book.xlsx: notes was not used")


def test_numbers_typed_as_text_in_a_workbook():
    demand = [["o", "d", "trips"], ["1", "4", "2.400"], ["1", "3", "1.250,5"], ["3", "4", "300"]]
    assert_same(read_network(book(links=rows(LINKS), demand=demand)), read())


def test_a_workbook_fault_names_sheet_and_row():
    with pytest.raises(InputError, match=r"book\.xlsx: roads, row 3: capacity is 'many'"):
        read_network(book(roads=rows(LINKS.replace("900", "many"))))


def test_a_formula_without_a_value_is_not_read_as_blank():
    with pytest.raises(InputError, match="cell C2: the formula has never been computed"):
        read_network(book(links=rows(LINKS), od=[["o", "d", "trips"], [1, 4, "=2*50"]]))


def test_the_template_solves_as_it_stands():
    network = read_network(("template.xlsx", template_workbook()))
    assert assign(network).equilibrium.total_time > 0 and network.units.time == "min"


@pytest.mark.parametrize("multi", [False, True])
def test_geojson_lines(multi):
    kind = "MultiLineString" if multi else "LineString"
    shapes = [{"type": kind, "coordinates": [line(r)] if multi else line(r)} for r in ROADS]
    network = read_network(geojson(zip(ROADS, shapes, strict=True)), TRIPS)
    assert_is_the_example(network)
    assert network.nodes.y[1] == 52.52


def test_lines_without_node_ids_are_joined_at_their_ends():
    features = [
        (
            {k: v for k, v in r.items() if "node" not in k},
            {"type": "LineString", "coordinates": line(r)},
        )
        for r in ROADS
    ]
    features += [({"id": n}, {"type": "Point", "coordinates": POINTS[n]}) for n in "134"]
    network = read_network(geojson(features), TRIPS)
    assert ends(network) == ["1>5", "5>4", "1>3", "3>4"] and noted(network, "1 new node")


def test_a_geopackage(tmp_path):
    write_layer(tmp_path / "city.gpkg", "GPKG")
    assert_is_the_example(read_network(tmp_path / "city.gpkg", TRIPS))


@pytest.mark.filterwarnings("ignore:Normalized")
def test_a_shapefile_with_its_cut_column_names(tmp_path):
    write_layer(tmp_path / "city.shp", "ESRI Shapefile")
    parts = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert_is_the_example(read_network(("city.zip", zip_files(parts)), TRIPS))
    assert_is_the_example(read_network(tmp_path / "city.shp", TRIPS))
    with pytest.raises(InputError, match=r"needs its \.shx and \.dbf"):
        read_network(("city.shp", parts["city.shp"]))


def test_no_other_driver_is_reached_through_a_false_name(tmp_path):
    write_files({"link.csv": LINKS.encode()}, tmp_path)
    source = f"<SrcDataSource>{tmp_path / 'link.csv'}</SrcDataSource>"
    text = f'<OGRVRTDataSource><OGRVRTLayer name="link">{source}</OGRVRTLayer></OGRVRTDataSource>'
    for name in ("a.shp", "a.gpkg", "a.geojson", "a.vrt"):
        with pytest.raises(InputError):
            read_network(upload(name, text))


def test_a_networkx_graph():
    graph = nx.MultiDiGraph(name="town", demand={(1, 2): 10})
    graph.add_node(1, pos=(0, 0))
    graph.add_node(2, x=3, y=4)
    graph.add_edge(1, 2, capacity=10, free_flow_time=1, alpha=1, beta=1)
    graph.add_edge(1, 2, capacity=10, free_flow_time=1.5, alpha=0)
    network = read_network(graph)
    assert network.name == "town" and list(network.nodes.y) == [0, 4]
    assert assign(network).equilibrium.flow == pytest.approx([5, 5])


def test_an_undirected_graph_with_trips_from_a_file():
    graph = nx.Graph([("a", "b", {"capacity": 5, "time": 2})])
    network = read_network(graph, upload("od.csv", "o,d,trips\nb,a,3\n"))
    assert ends(network) == ["a>b", "b>a"] and trips(network) == {"b>a": 3}


def test_folders_zips_and_files_in_any_order(tmp_path):
    files = dict(uploads(node=NODES))
    write_files(
        files | {"map.png": b"\x89PNG", "movement.csv": b"mvmt_id,node_id\n1,1\n"}, tmp_path
    )
    nested = {f"city/{name}": data for name, data in files.items()}
    archive = ("city.zip", zip_files(nested | {"__MACOSX/city/._link.csv": b"\0\5"}))
    for source in (tmp_path, str(tmp_path), archive, [tmp_path / name for name in sorted(files)]):
        assert_same(read_network(source), read(node=NODES))
    assert noted(read_network(tmp_path), "map.png") and noted(
        read_network(tmp_path), "movement.csv"
    )
    assert read_network(archive).name == "city"


def test_two_link_tables_are_not_mixed():
    files = [*uploads(), upload("old.csv", LINKS.replace("900", "5"))]
    with pytest.raises(InputError, match=r"Both link\.csv and old\.csv hold links"):
        read_network(files)
    assert_same(read_network(files, tables={"old.csv": "ignore"}), read())


def test_an_unknown_source_lists_the_samples():
    with pytest.raises(InputError, match="no file, folder or sample named 'atlantis'") as error:
        read_network("atlantis")
    assert all(name in str(error.value) for name in sample_names())
