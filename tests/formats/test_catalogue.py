import hashlib
import shutil

import numpy as np
import pytest

from netdesign.formats import catalogue, read_network, write_files
from netdesign.formats.meaning.places.coordinates import DEGREES, same_system
from netdesign.model import InputError
from tests.formats.files import NET, TRIPS
from tests.formats.mirror import mirror

FILES = {"net.tntp": NET.encode(), "trips.tntp": TRIPS.encode()}
SUMS = {f"Town/{name}": hashlib.sha256(data).hexdigest() for name, data in FILES.items()}
SETTINGS = {"units": {"time": "min", "length": "mi"}, "toll_weight": 0.5, "distance_weight": 0.25}
TOWN = catalogue.Entry("Town", "Invented.", "these tests", 4, SETTINGS, SUMS)


def test_a_download_brings_units_weights_and_terms_and_is_cached(tmp_path, monkeypatch):
    write_files(FILES, tmp_path / "Town")
    with mirror(tmp_path, tmp_path / "cache", monkeypatch):
        files = catalogue.download(TOWN)
    assert catalogue.download(TOWN) == files
    network = read_network(files)
    assert (network.name, network.units.length, network.distance_weight) == ("Town", "mi", 0.25)
    assert "academic research only" in network.description and "these tests" in network.description


def test_a_changed_file_is_thrown_away(tmp_path, monkeypatch):
    write_files(FILES | {"net.tntp": b"other"}, tmp_path / "Town")
    with (
        mirror(tmp_path, tmp_path / "cache", monkeypatch),
        pytest.raises(InputError, match="checksum"),
    ):
        catalogue.download(TOWN)
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


def test_offline_it_says_so(tmp_path, monkeypatch):
    with mirror(tmp_path, tmp_path / "cache", monkeypatch):
        pass
    with pytest.raises(InputError, match=r"offline.*samples"):
        catalogue.download(TOWN)


def test_every_entry_matches_the_public_files(data, tmp_path, monkeypatch):
    shutil.copytree(data / "tntp", tmp_path / "home", copy_function=shutil.copyfile)
    (tmp_path / "home/Anaheim").chmod(0o755)
    shutil.copyfile(
        data / "geojson/anaheim_nodes.geojson", tmp_path / "home/Anaheim/anaheim_nodes.geojson"
    )
    (tmp_path / "home").chmod(0o755)
    shutil.copytree(data / "roanoke", tmp_path / "home/network/roanoke/hwy")
    with mirror(tmp_path / "home", tmp_path / "cache", monkeypatch):
        networks = {
            entry.name: read_network(catalogue.download(entry), **entry.corrections)
            for entry in catalogue.entries()
        }
    for entry in catalogue.entries():
        assert len(networks[entry.name].links) == entry.links
        assert len(networks[entry.name].demand) or entry.name == "Roanoke"
    roanoke = networks["Roanoke"]
    assert (len(roanoke.counts), roanoke.zones.external.sum(), roanoke.hours) == (504, 16, 10)
    assert roanoke.links.capacity[roanoke.links.link_type == "centroid_connector"].min() == 1e6
    assert np.nansum(roanoke.zones.households) == 112_796
    assert np.array_equal(roanoke.zones.production > 0, roanoke.zones.external)
    chicago = networks["Chicago Sketch"]
    assert (chicago.toll_weight, chicago.distance_weight) == (0.02, 0.04)
    point = same_system(np.c_[chicago.nodes.x, chicago.nodes.y], chicago.crs, DEGREES)[0]
    assert point == pytest.approx([-87.7, 42], abs=0.3)
