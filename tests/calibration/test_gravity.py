import numpy as np
import pytest

from netdesign import InputError, assign, read_network
from netdesign.calibration.gravity import free_flow_times, gravity
from netdesign.formats import network_files
from netdesign.formats.reader import network_from_files
from netdesign.model import Counts
from netdesign.model.network import ESTIMATED
from netdesign.studies.task import fingerprint
from tests.towns import matrix, town


def test_trips_meet_both_totals_and_fall_with_time():
    network = town(external=False)
    made = gravity(network)
    trips, zones = matrix(made.network), network.zones
    assert trips.sum(axis=1) == pytest.approx(zones.production)
    assert trips.sum(axis=0) / zones.attraction == pytest.approx(
        trips.sum() / sum(zones.attraction)
    )
    times = free_flow_times(network)[0]
    odds = trips[0, 2] * trips[1, 7] / (trips[0, 7] * trips[1, 2])
    assert np.log(odds) == pytest.approx(
        -0.1 * (times[0, 2] + times[1, 7] - times[0, 7] - times[1, 2])
    )


def test_the_mean_time_can_be_set_within_what_the_zones_allow():
    network = town(external=False)
    trips, times = matrix(gravity(network, mean_time=5).network), free_flow_times(network)[0]
    np.fill_diagonal(trips, 0)
    assert (trips * times).sum() / trips.sum() == pytest.approx(5, rel=1e-4)
    with pytest.raises(InputError, match="can be from"):
        gravity(network, mean_time=500)


def test_external_roads_keep_their_traffic_and_a_share_passes_through():
    network = town(land_use=True)
    trips, outside = matrix(gravity(network).network), network.zones.external
    through = trips[np.ix_(outside, outside)]
    assert trips.sum(axis=1)[outside] == pytest.approx(network.zones.production[outside])
    assert trips.sum(axis=0)[outside] == pytest.approx(network.zones.attraction[outside])
    assert not through.diagonal().any()
    assert through.sum() / trips[outside].sum() == pytest.approx(0.25, abs=0.02)
    assert through[0, 3] / trips[:, outside][:, 3].sum() > through[0, 1] / trips[:, 4].sum()


def test_totals_that_are_all_zero_are_refused():
    network = town()
    with pytest.raises(InputError, match="totals are all 0"):
        gravity(network.replace(zones=network.zones.replace(production=0, attraction=0)))


def test_results_say_that_trips_are_estimated():
    assert ESTIMATED in assign(gravity(town()).network, gap=1e-4).notes


@pytest.mark.parametrize("with_trips", [False, True])
def test_totals_counts_mark_and_credit_are_written_and_read_exactly(with_trips):
    counts = Counts.build([0, 5], [100.5, 0], opposite=[1, -1], x=[np.nan, 0.25], y=[np.nan, 1])
    network = town(land_use=True).replace(counts=counts, credit="© Someone", hours=2.0)
    network = gravity(network).network if with_trips else network
    files = network_files(network)
    for again in (network_from_files(files), read_network(*files.items())):
        assert fingerprint(again) == fingerprint(network)
        assert (again.estimated, again.credit, again.hours) == (with_trips, "© Someone", 2)
    assert network_files(network_from_files(files)) == files
