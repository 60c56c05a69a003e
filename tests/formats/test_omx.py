"""OMX files as the openmatrix package writes them."""

import h5py
import numpy as np
import openmatrix
import pytest

from netdesign.formats import ReadOptions, examine, read_network
from netdesign.model import InputError
from tests.formats.files import LINKS, noted, trips, upload


@pytest.fixture
def written(tmp_path):
    def write(matrices, lookups=(), dims=(), **attributes):
        path = tmp_path / "od.omx"
        with openmatrix.open_file(path, "w") as store:
            for name, values in matrices.items():
                store.create_matrix(name, obj=np.asarray(values), attrs=attributes)
            for name, labels in dict(lookups).items():
                store.create_mapping(name, labels)
            for name, side in dict(dims).items():
                store["/lookup"][name].attrs["DIM"] = side
        return [upload("link.csv", LINKS), path]

    return write


@pytest.mark.parametrize(
    ("stored", "mark"),
    [
        (np.float32, np.float64(99999.9)),
        (np.float64, np.float32(99999.9)),
        (np.float32, "99999.9"),
        (np.int32, np.float64(99999)),
    ],
)
def test_missing_cells_are_no_trips_whatever_the_precision(written, stored, mark):
    values = np.array([[0, 6], [99999.9, 0]]).astype(stored)
    network = read_network(written({"cars": values}, {"taz": [1, 4]}, NA=mark))
    assert trips(network) == {"1>4": 6} and noted(network, "1 blank cell")


def test_a_lookup_is_for_the_side_that_its_dim_names(written):
    files = written({"cars": [[5, 0], [0, 7]]}, {"a": [4, 3], "b": [1, 3]}, {"a": 1, "b": 0})
    assert trips(read_network(files)) == {"1>4": 5, "3>3": 7}


def test_rectangular_matrix(written):
    values = {"cars": [[1, 2, 3], [0, 0, 4]]}
    files = written(values, {"from": [1, 3], "to": [2, 3, 4]})
    assert trips(read_network(files)) == {"1>2": 1, "1>3": 2, "1>4": 3, "3>4": 4}
    network = read_network(written(values, {"to": [2, 3, 4]}))
    assert trips(network)["2>4"] == 4 and noted(network, "rows were numbered 1 to 2")


def test_a_lookup_can_be_chosen(written):
    files = written({"cars": [[0, 6], [0, 0]]}, {"taz": [1, 4], "new": [1, 2]})
    reading = examine(files)
    assert trips(reading.network) == {"1>4": 6} and noted(reading.network, "--lookup")
    assert reading.settings["lookup"].value == "taz" and set(reading.lookups) == {"taz", "new"}
    assert trips(read_network(files, lookup="new")) == {"1>2": 6}
    assert trips(read_network(files, lookup="new,taz")) == {"1>4": 6}
    assert "no lookup 'old'" in str(examine(files, ReadOptions(lookup="old")).error)


def test_the_only_matrix_can_be_named(written):
    files = written({"cars": [[0, 6], [0, 0]]}, {"taz": [1, 4]})
    assert trips(read_network(files, matrix="cars")) == {"1>4": 6}
    with pytest.raises(InputError, match="no matrix named 'vans'"):
        read_network(files, matrix="vans")


def test_an_unknown_compression_is_named(tmp_path):
    with h5py.File(tmp_path / "od.omx", "w") as store:
        matrix = store.create_dataset(
            "data/cars", (2, 2), "f8", chunks=(2, 2), compression=32001, allow_unknown_filter=True
        )
        matrix.id.write_direct_chunk((0, 0), b"packed")
    with pytest.raises(InputError, match=r"compressed with .*32001.* zlib"):
        read_network(upload("link.csv", LINKS), tmp_path / "od.omx")
