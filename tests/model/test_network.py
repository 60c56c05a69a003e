import numpy as np
import pytest

from netdesign.model import InputError
from netdesign.model.build import build_network
from netdesign.model.checks import check_network
from netdesign.model.graph import pairs_without_route
from netdesign.model.run import Run, Status
from tests.networks import braess


def test_an_edit_leaves_the_old_network_and_copies_the_callers_array():
    network, tolls = braess(), np.ones(5)
    edited = network.with_links(toll=tolls)
    tolls[0] = 9
    assert edited.links.toll.tolist() == [1] * 5
    assert not network.links.toll.any()
    with pytest.raises(ValueError, match="read-only"):
        edited.links.toll[0] = 2


def test_take_and_extend_keep_twins_together():
    links = braess().links.replace(twin_of=[-1, -1, -1, 2, -1])
    assert links.take([2, 3]).twin_of.tolist() == [-1, 0]
    assert links.take([3]).twin_of.tolist() == [-1]
    longer = links.extend(links.replace(coefficients=np.ones((5, 2))))
    assert longer.twin_of[8] == 7
    assert longer.coefficients.sum() == 10


def test_a_bad_number_is_named_with_its_link():
    with pytest.raises(InputError, match=r"Link 2 \(1 → 4\): capacity is -3"):
        check_network(braess().with_links(capacity=[1, -3, 1, 1, 1]))


def test_an_unknown_link_id_is_named():
    with pytest.raises(InputError, match="no link with id 77"):
        braess().links.positions(["1", "77"])


def test_a_centroid_in_the_way_leaves_a_pair_without_a_route():
    network = build_network([(1, 2), (2, 3)], {(1, 3): 1, (1, 2): 1, (3, 1): 1}, centroids=[2])
    assert pairs_without_route(network).tolist() == [0, 2]
    assert pairs_without_route(network.replace(through_zones=True)).tolist() == [2]


def test_a_run_stops_when_its_callback_says_so():
    run = Run(progress=lambda step: step.iteration == 1)
    run.report("first")
    assert not run.halted()
    run.report("second")
    assert run.halted() and run.status is Status.STOPPED


@pytest.mark.parametrize("limit", [0, -1, float("nan")])
def test_a_time_limit_must_be_positive(limit):
    with pytest.raises(InputError, match="time limit"):
        Run(limit)
