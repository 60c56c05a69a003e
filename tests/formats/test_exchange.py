"""The exports that are meant for other tools: GMNS, and OMX of trips and skims."""

import io

import numpy as np
import openmatrix
import pandas as pd
import pytest

from netdesign import assign
from netdesign.formats import (
    gmns_files,
    limits,
    network_exports,
    read_network,
    sample_names,
    trips_omx,
    zip_files,
)
from netdesign.model import Zones
from netdesign.views.skims import skims_omx
from tests.formats.files import DEMAND, LINKS, NODES, assert_same, read, trips, upload, uploads
from tests.full_model import full_network

ROADS = """link_id,from_node_id,to_node_id,total_capacity,lanes,free_flow_time,length_km,toll,closed
a,1,2,3000,3,2,2,0,0
b,2,4,900,1.5,3,3,0.5,0
c,2,3,800,,0,1,0,0
d,3,4,800,1,9,1,0,0
e,1,4,800,1,1,1,0,1
"""


def table(files, name):
    return pd.read_csv(io.BytesIO(files[f"{name}.csv"]), dtype=str, keep_default_na=False)


def test_gmns_has_directions_capacity_per_lane_and_its_config():
    files = gmns_files(read(ROADS, node=NODES, time_unit="min"))
    links, config = table(files, "link"), table(files, "config")
    assert list(links.directed) == ["1"] * 4 and list(links.lanes) == ["3", "", "", "1"]
    assert list(links.capacity) == ["1000", "900", "800", "800"]
    assert list(links.free_speed[:3]) == ["60", "60", ""]
    assert list(config.loc[0, ["long_length", "speed", "crs"]]) == ["kilometer", "kph", "EPSG:4326"]
    assert set(table(files, "node").zone_id) - {""} == set(table(files, "zone").zone_id)
    assert b"not built: link e" in files["README.md"]
    plain = [item for item in files.items() if item[0].endswith(".csv")]
    assert list(read_network(plain).links.capacity) == [3000, 900, 800, 800]


def test_gmns_lists_the_allowed_movements_in_seconds():
    turns = "from_link_id,to_link_id,penalty,banned\na,b,0,1\na,c,0.5,0\n"
    files = gmns_files(read_network(uploads(ROADS, DEMAND, NODES, turn=turns), time_unit="min"))
    moves = table(files, "movement")[["node_id", "ib_link_id", "ob_link_id", "type", "penalty"]]
    assert moves.to_numpy().tolist() == [["2", "a", "c", "right", "30"]]


def overlapping_zones():
    network = read()
    return network.replace(zones=Zones.build(["0", "x", "y"], [[0, 1], [1, 2], [3]]))


@pytest.mark.parametrize("name", [*sample_names(), "every extension", "overlapping zones"])
def test_gmns_reads_back_to_the_same_answer(name):
    made = {"every extension": lambda: full_network(1), "overlapping zones": overlapping_zones}
    network = made[name]() if name in made else read_network(name)
    again = read_network(list(gmns_files(network).items()))
    first, second = (assign(each, gap=1e-9).equilibrium for each in (network, again))
    assert second.total_time == pytest.approx(first.total_time, rel=1e-6)
    assert list(again.links.ids) == list(network.links.ids[network.links.open])


def test_a_zip_of_all_exports_opens_as_our_tables():
    network = read(ROADS, node=NODES)
    assert_same(read_network(("out.zip", zip_files(network_exports(network)))), network)


def matrices(data, folder):
    (path := folder / "out.omx").write_bytes(data)
    with openmatrix.open_file(path) as store:
        assert tuple(store.shape()) == (len(store.map_entries("zone_id")),) * 2
        return list(store.map_entries("zone_id")), {n: store[n][:] for n in store.list_matrices()}


def test_trips_as_omx(tmp_path):
    network = read()
    zones, found = matrices(trips_omx(network), tmp_path)
    assert zones == [1, 3, 4] and found["trips"].tolist() == [
        [0, 1250.5, 2400],
        [0, 0, 300],
        [0] * 3,
    ]
    assert trips_omx(network) == trips_omx(network)
    named = read(LINKS.replace(",1,", ",Süd,"), DEMAND.replace("\n1,", "\nSüd,"))
    files = upload("link.csv", LINKS.replace(",1,", ",Süd,")), ("od.omx", trips_omx(named))
    assert trips(read_network(files)) == trips(named)


def test_skims_follow_the_cheapest_route(tmp_path):
    state = assign(read(ROADS, "o_zone_id,d_zone_id,volume\n1,4,900\n")).equilibrium
    _, found = matrices(skims_omx(state), tmp_path)
    assert found["time"][0, 1] == pytest.approx(2 * (1 + 0.15 * 0.3**4) + 3 * 1.15)
    assert (found["distance"][0, 1], found["toll"][0, 1]) == (5, 0.5)
    assert np.isnan(found["time"][1, 0])


def test_matrices_by_class_and_time_of_day(tmp_path):
    state = assign(full_network(2)).equilibrium
    network, demand = state.network, state.network.demand
    _, made = matrices(trips_omx(network, state.trips), tmp_path)
    _, skims = matrices(skims_omx(state), tmp_path)
    names = [f"{kind}_{time}" for kind in network.classes.ids for time in network.times.ids]
    assert sorted(made) == sorted(names)
    is_last = (demand.user_class == len(network.classes) - 1) & (
        demand.time_of_day == len(network.times) - 1
    )
    assert made[names[-1]].sum() == pytest.approx(state.trips[is_last].sum())
    spent = sum(np.nansum(made[name] * skims[f"time_{name}"]) for name in names)
    assert spent == pytest.approx(
        state.total_time, rel=0.02
    )  # equal costs can split into unequal times


def test_matrices_past_the_limit_are_left_out_with_the_reason(monkeypatch):
    network = read()
    monkeypatch.setattr(limits, "MAX_CELLS", 8)
    files = network_exports(network)
    assert "omx/trips.omx" not in files and b"9 cells" in files["omx/README.md"]
