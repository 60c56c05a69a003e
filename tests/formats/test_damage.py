"""Damaged and oversized input gives our own error, and never another exception."""

import io
import re
import tracemalloc
import zipfile

import h5py
import numpy as np
import pytest

from netdesign.formats import (
    examine,
    find_faults,
    limits,
    network_files,
    read_network,
    template_workbook,
    zip_files,
)
from netdesign.model import InputError
from netdesign.model.checks import check_network
from tests.formats.files import DEMAND, LINKS, NET, NODES, TRIPS, read, upload, uploads
from tests.formats.test_containers import ROADS, geojson, line, write_layer
from tests.formats.test_demand import VALUES, omx
from tests.formats.test_writing import awkward_network

JUNK = [
    b"",
    b"\0",
    b'"',
    b",",
    b";",
    b"\n",
    b"-1",
    b"0",
    b"1e999",
    b"nan",
    b"\xff",
    b"<",
    b"~",
    b":",
]
JUNK += [b"[]", b"null", b"9" * 40, b" ", b"\t", b"1e-320", b"1e300", "²".encode(), b"{", b"true"]


def damage(data, random):
    for _ in range(random.integers(1, 4)):
        at, way = int(random.integers(len(data) + 1)), random.integers(6)
        junk = JUNK[random.integers(len(JUNK))]
        words = list(re.finditer(rb"[\w.]+", data))
        if way < 2 and words:
            word = words[random.integers(len(words))]
            data = data[: word.start()] + junk + data[word.end() :]
        elif way == 2:
            data = data[:at] + random.bytes(1) + data[at + 1 :]
        elif way == 3:
            data = data[:at] + junk + data[at + int(random.integers(30)) :]
        elif way == 4:
            data = data[:at] + data[at // 2 :]
        else:
            data = data[:at]
    return data


def sound_files(kind, folder):
    if kind in ("geopackage", "shapefile"):
        path, driver = ("a.gpkg", "GPKG") if kind == "geopackage" else ("a.shp", "ESRI Shapefile")
        write_layer(folder / path, driver)
        return [(path.name, path.read_bytes()) for path in sorted(folder.iterdir())]
    lines = [(road, {"type": "LineString", "coordinates": line(road)}) for road in ROADS]
    gmns = "a_node,b_node,direction,length,speed,lanes,capacity,wkt\n"
    gmns += '1,4,0,900,50,2,900,"LINESTRING(1 2,3 4)"'
    return {
        "tables": uploads(node=NODES),
        "gmns": uploads(
            gmns, "o,d,trips\n1,4,5", NODES, config="long_length,speed,crs\nm,kph,4326"
        ),
        "every column": list(network_files(awkward_network(0)).items()),
        "matrix": uploads(demand="zone;1;3;4\n1;0;1,5;2\n3;0;0;3\n4;0;0;0\n"),
        "tntp": [upload("n", NET), upload("t", TRIPS), upload("x", "1 0 0\n2 1 1\n3 1 0\n4 0 1")],
        "geojson": [geojson(lines), upload("demand.csv", DEMAND)],
        "omx": omx({"cars": VALUES}, {"taz": [4, 1, 3]}),
        "workbook": [("a.xlsx", template_workbook())],
        "zip": [("a.zip", zip_files(dict(uploads())))],
    }[kind]


KINDS = ["tables", "gmns", "every column", "matrix", "tntp", "geojson", "omx", "workbook", "zip"]


def damaged_files(files, random):
    files = dict(files)
    name = random.choice(list(files))
    if name.endswith(".xlsx") and random.random() < 0.8:
        with zipfile.ZipFile(io.BytesIO(files[name])) as archive:
            parts = [(part, archive.read(part)) for part in archive.namelist()]
        return [(name, zip_files(dict(damaged_files(parts, random))))]
    return list((files | {name: damage(files[name], random)}).items())


@pytest.mark.filterwarnings("ignore:Normalized")
@pytest.mark.parametrize("kind", [*KINDS, "geopackage", "shapefile"])
def test_a_damaged_file_gives_our_own_error_or_a_sound_network(kind, tmp_path):
    files, random, refused = sound_files(kind, tmp_path), np.random.default_rng(6), 0
    for _ in range(60):
        reading = examine(damaged_files(files, random))
        refused += reading.error is not None
        if reading.network is not None:
            check_network(reading.network)
            find_faults(reading.network)
    assert refused > 10


def refusal_and_peak(*sources):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="the limit is") as error:
            read_network(*sources)
        return str(error.value), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_the_limits_are_well_above_real_use():
    assert limits.MAX_LINKS >= 200_000 and limits.MAX_PAIRS >= 5_000_000


@pytest.mark.parametrize("more", [{}, {"[Content_Types].xml": b"", "xl/workbook.xml": b""}])
def test_an_archive_that_unpacks_too_large_is_refused_unopened(more, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    monkeypatch.setattr(limits, "MAX_WORKBOOK_BYTES", 2**20)
    import openpyxl  # noqa: F401  (so that loading it is not measured)

    message, peak = refusal_and_peak(("a.zip", zip_files({"link.csv": b"0" * 2**25, **more})))
    assert "32 MB unpacked" in message and peak < 2**23


def test_a_huge_empty_matrix_is_refused_unread():
    out = io.BytesIO()
    with h5py.File(out, "w") as store:
        store.create_dataset("data/cars", (200_000, 200_000), float, chunks=(100, 100))
    message, peak = refusal_and_peak(upload("link.csv", LINKS), ("od.omx", out.getvalue()))
    assert "40,000,000,000 cells" in message and peak < 2**24


@pytest.mark.parametrize(("limit", "things"), [("MAX_LINKS", "links"), ("MAX_PAIRS", "pairs")])
def test_too_many_rows(limit, things, monkeypatch):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=f"{things}; the limit is 2"):
        read()


def test_counts_in_tntp_metadata_reserve_no_memory():
    net = re.sub(r"(ZONES|NODES)> \d", r"\1> 999999999999", NET)
    assert len(read_network(upload("n", net), upload("t", TRIPS)).nodes) == 4


def test_an_archive_writes_nothing(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    files = {"../link.csv": LINKS.encode(), str(tmp_path / "demand.csv"): DEMAND.encode()}
    assert len(read_network(("a.zip", zip_files(files))).demand) == 3
    assert [path.name for path in tmp_path.rglob("*")] == ["here"]


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MAX_LINE", "<NUMBER OF LINKS> 1\n" + "1 " * 200),
        ("MAX_PAIRS", "Origin 1\n" + "2 : 0;" * 200),
        ("MAX_LINKS", '{"type": "FeatureCollection", "features": [' + "{}," * 500),
        ("LARGE_MEMBER", zip_files({"link.csv": b"0" * 2**20})),
    ],
    ids=["row", "trips", "objects", "packing"],
)
def test_input_that_would_swell_is_refused_before_it_is_parsed(limit, content, monkeypatch):
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(InputError, match="the limit is"):
        read_network(upload("a", content))


@pytest.mark.parametrize(
    "entry",
    [
        '"toll_weight": 1' + "0" * 400,
        '"distance_weight": 1e308',
        '"toll_weight": 1e999',
        '"version": -1' + "0" * 400,
        '"choices": {"tolls": {"count": [1' + "0" * 400 + "]}}",
        '"toll_weight": 1' + "0" * 5000,
    ],
    ids=lambda entry: entry[:24],
)
def test_a_huge_number_in_the_manifest_is_refused(entry):
    with pytest.raises(InputError, match="number"):
        read_network(uploads(), upload("network.json", f"{{{entry}}}"))


@pytest.mark.parametrize("name", ["x" * 1001, '"' + ("x" * 400 + "\n") * 3 + '"'], ids=["a", "b"])
@pytest.mark.parametrize("before", [0, 20, 45])
def test_a_long_row_is_refused_wherever_it_lies(monkeypatch, name, before):
    monkeypatch.setattr(limits, "MAX_LINE", 1000)
    rows = [f"{n + 5},road,1,2,9,1,0.15,4\n" for n in range(before)]
    assert len(read(LINKS + "".join(rows) + f"99,{'x' * 980},1,2,9,1,0.15,4\n").links) == before + 5
    with pytest.raises(InputError, match="too long a row"):
        read(LINKS + "".join(rows) + f"99,{name},1,2,9,1,0.15,4\n")


@pytest.mark.parametrize(
    ("chunks", "cause"),
    [((100, 100), r"has 1\d,\d+,\d+ pairs or more"), ((7000, 1), "pairs"), ((1, 1), "chunks")],
)
def test_a_tiny_omx_file_of_a_huge_matrix_is_refused_early(chunks, cause):
    out = io.BytesIO()
    with h5py.File(out, "w") as store:
        store.create_dataset("data/trips", (7000, 7000), "f8", chunks=chunks, fillvalue=1.0)
    with pytest.raises(InputError, match=cause):
        read_network(uploads(demand=None), ("trips.omx", out.getvalue()))
