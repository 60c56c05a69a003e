"""Classes, times of day, turns and demand curves in our own tables."""

import json

import numpy as np
import pytest

from netdesign.formats import network_files, network_from_files, read_network, write_tables
from netdesign.model import Classes, Times
from tests.formats.files import assert_same
from tests.full_model import PARTS, full_network


@pytest.mark.parametrize("parts", [*((part,) for part in PARTS), PARTS])
def test_the_fuller_model_is_read_back_to_the_last_bit(parts, tmp_path):
    network = full_network(3, parts, response="power")
    shape = network.tolls.shape
    network = network.with_tolls(np.random.default_rng(0).choice([0, 0, 1 / 3, 2], shape))
    write_tables(network, tmp_path)
    for again in (network_from_files(network_files(network)), read_network(tmp_path)):
        assert_same(network, again)
        assert (again.toll_weight, again.response) == (network.toll_weight, "power")


@pytest.mark.parametrize(
    "ids", [["ab", "ba"], ["AM", "am"], ["=1", "h"], ["07", "7"], ["é", "a,b"]]
)
def test_any_id_is_read_back(ids):
    network = full_network(3, ("classes", "times"))
    classes = Classes.build([*ids, "total"], value_of_time=[1, 2, 3])
    network = network.replace(times=Times.build(ids), classes=classes)
    network = network.with_links(banned_classes="|".join(ids)).with_tolls([[1], [2]])
    assert_same(network, network_from_files(network_files(network)))


def test_only_a_network_that_needs_version_2_gets_it():
    def version(parts):
        return json.loads(network_files(full_network(1, parts))["network.json"])["version"]

    assert [version(()), *(version((part,)) for part in PARTS)] == [1, 2, 2, 2, 2]


def test_tables_of_another_network_do_not_stay_behind(tmp_path):
    write_tables(full_network(1), tmp_path)
    write_tables(full_network(1, ()), tmp_path)
    assert not read_network(tmp_path).extensions
