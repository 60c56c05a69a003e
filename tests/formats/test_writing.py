import csv
import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from netdesign.formats import (
    links_geojson,
    network_files,
    network_from_files,
    read_network,
    table_csv,
    workbook,
    write_tables,
)
from netdesign.model import Delay, Demand, InputError, Links, Network, Nodes, Units, Zones
from tests.formats.files import NODES, assert_same, read, upload, uploads

AWKWARD = ["=1+1", "<b>x</b>", "1.0", "1", "01", " a ", "NA", "-r", "a,b;c", 'say "x"', "é\nü", "0"]
AWKWARD += ["Total", "# 5", "@home", "'7", "NULL", "a\rb", "1e3", "two words"]


def awkward_network(seed):
    """A network that uses every column, with ids that spreadsheets would mangle."""
    random, size = np.random.default_rng(seed), len(AWKWARD)

    def some(blank, values=None):
        values = random.random(size) * 10 if values is None else values
        return np.where(random.random(size) < 0.5, values, blank)

    def words():
        return random.permutation(np.array(AWKWARD, dtype=object))

    time = some(0.0)
    links = Links.build(
        ids=words(),
        tail=random.integers(size, size=size),
        head=random.integers(size, size=size),
        capacity=some(0.0),
        free_flow_time=time,
        delay=random.choice(list(Delay), size),
        delay_scale=some(time * random.choice([0.15, 1, 0], size)),
        delay_power=1.1 + random.random(size),
        coefficients=np.column_stack([some(0.0), some(0.0), np.zeros(size)]),
        geometry=[random.normal(size=(3, 2)) if flag else None for flag in some(0.0)],
        twin_of=some(-1, random.integers(size, size=size)),
        **{name: some(np.nan) for name in ("length", "lanes", "unit_cost", "build_cost")},
        **{name: some(np.inf) for name in ("max_toll", "max_added_capacity")},
        **{name: some(0.0) for name in ("toll", "project_capacity")},
        **{name: some(0.0) > 0 for name in ("shared", "closed", "tollable", "potential")},
        **{name: some("", words()) for name in ("name", "link_type", "project", "project_after")},
    )
    nodes = Nodes.build(words(), x=some(np.nan), y=some(np.nan), is_centroid=some(0.0) > 0)
    members = [
        [[3, 1], [1], [7, 8, 9]],
        [[0, 4], [2], [5]],
        [[node] for node in range(size)],
    ][seed % 3]
    zones = Zones.build(nodes.ids if seed % 3 == 2 else words()[:3], members)
    demand = Demand.build(*random.integers(3, size=(2, size)), some(0.0))
    return Network(links, nodes, zones, demand)


@pytest.mark.parametrize("seed", range(30))
def test_every_column_comes_back_exactly(seed):
    network = awkward_network(seed)
    assert_same(network_from_files(network_files(network)), network)


def test_what_tables_cannot_hold_comes_back_too(tmp_path):
    about = {
        "name": "Zürich",
        "description": "Invented.",
        "units": Units("h", "mi", "pcu/h", "CHF"),
        "crs": None,
        "toll_weight": 0.1,
        "distance_weight": 0.0,
        "through_zones": True,
        "notes": ("kept",),
        "choices": {"tolls": {"links": ["1"]}},
    }
    network = read(node=NODES).with_links(lanes=2.0).replace(**about)
    write_tables(network, tmp_path / "new")
    back = read_network(tmp_path / "new")
    assert_same(back, network)
    assert {name: getattr(back, name) for name in about} == about
    assert_same(read_network(list((tmp_path / "new").glob("*.csv"))), network)


def test_plain_networks_get_plain_tables():
    files = network_files(read())
    assert files["link.csv"].decode("utf-8-sig").splitlines()[:2] == [
        "link_id,name,from_node_id,to_node_id,capacity,free_flow_time,alpha,beta",
        "1,Hauptstraße,1,2,1800,3.5,0.15,4",
    ]
    assert files["node.csv"] == b"node_id\n1\n2\n3\n4\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"version": 3}', "needs a newer netdesign"),
        ('{"toll_weight": "high"}', "toll_weight cannot be"),
        ('{"units": {"time": "days"}}', "not a known unit of time"),
        ('{"tollweight": 1}', "'tollweight' is unknown"),
        ('{\n"name": }', "row 2: this is not valid JSON"),
    ],
)
def test_a_bad_manifest_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_network(uploads(), upload("network.json", text))


FRAME = pd.DataFrame(
    {
        "link_id": ["2", "1"],
        "name": ["=SUM(A1)", "<b>\x07"],
        "change": [-1.5, np.nan],
        "cap": np.inf,
    }
)


def test_csv_keeps_text_as_text_and_numbers_as_numbers():
    rows = list(csv.reader(io.StringIO(table_csv(FRAME).decode())))
    assert rows[1] == ["2", "'=SUM(A1)", "-1.5", "inf"] and rows[2][2] == ""


def test_excel_keeps_text_as_text_and_numbers_as_numbers():
    sheet = openpyxl.load_workbook(io.BytesIO(workbook({"links: a/b": FRAME}))).active
    assert [(cell.value, cell.data_type) for cell in sheet[2][1:3]] == [
        ("=SUM(A1)", "s"),
        (-1.5, "n"),
    ]
    assert sheet["C3"].value is None


def test_geojson_is_in_degrees_and_follows_link_ids():
    node = "node_id,x_coord,y_coord\n1,500000,0\n2,500000,1000\n3,,\n4,501000,0\n"
    features = json.loads(links_geojson(FRAME, read(node=node, crs="EPSG:32633")))["features"]
    assert features[1]["geometry"]["coordinates"][0] == pytest.approx([15, 0])
    assert features[1]["properties"] == {
        "link_id": "1",
        "name": "<b>\x07",
        "change": None,
        "cap": None,
    }
    with pytest.raises(InputError, match="no coordinates"):
        links_geojson(FRAME, read())
