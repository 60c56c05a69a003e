import numpy as np
import pytest

from netdesign import InputError, Status, assign, calibrate
from netdesign.calibration.fit import count_shares, counted_flows, geh, roads_of
from netdesign.calibration.gravity import gravity
from netdesign.equilibrium import with_base_costs
from netdesign.model import Classes, Counts, Times
from netdesign.model.network import ESTIMATED
from tests.towns import town


def misjudged(network, seed):
    """The network with errors in its zones' trips and in those of single pairs."""
    random, demand = np.random.default_rng(seed), network.demand
    leaving, arriving = random.lognormal(0, 0.3, (2, len(network.zones)))
    own = random.lognormal(0, 0.2, len(demand))
    return network.scale_demand(0.8 * leaving[demand.origin] * arriving[demand.destination] * own)


def counted(network, links, seed=0):
    """Wrong trips with exact counts on some links, and the true flows."""
    flow = assign(network).equilibrium.flow
    return misjudged(network, seed).replace(counts=Counts.build(links, flow[links])), flow


def rmse(model, true):
    return np.sqrt(np.mean((model - true) ** 2)) / true.mean()


@pytest.fixture(scope="module")
def known():
    return gravity(town()).network


@pytest.fixture(scope="module")
def full():
    network = town(4).replace(times=Times.build(["am", "day"], hours=[1, 6]))
    classes = Classes.build(["car", "lorry"], value_of_time=[10, 30], pce=[1, 2])
    return gravity(network.with_classes(classes)).network


@pytest.mark.parametrize("seed", range(3))
def test_made_up_counts_bring_back_the_link_flows(known, seed):
    network, flow = counted(known, np.arange(80), seed)
    result = calibrate(network, folds=0)
    assert rmse(result.baseline.flow, flow) > 0.15
    assert rmse(result.equilibrium.flow, flow) < 0.02 and result.fit.geh_share == 1
    assert result.objective == pytest.approx(100 * rmse(result.equilibrium.flow, flow))


def test_links_without_a_count_improve_and_zeros_stay(known):
    links = np.flatnonzero(np.arange(80) // 2 % 3 > 0)
    sparse = known.scale_demand(np.arange(len(known.demand)) % 7 > 0)
    network, flow = counted(sparse, links)
    result, rest = calibrate(network), np.setdiff1d(np.arange(80), links)
    before, after = (rmse(s.flow[rest], flow[rest]) for s in (result.baseline, result.equilibrium))
    assert after < 0.6 * before
    assert result.fit.rmse_percent < result.left_out_fit.rmse_percent < 100 * before
    assert np.array_equal(result.equilibrium.trips > 0, sparse.demand.volume > 0)
    assert ESTIMATED not in result.notes and not result.equilibrium.network.estimated
    assert "held-out counts" in result.equilibrium.network.notes[-1]


def test_a_road_that_is_left_out_has_no_say_in_its_own_prediction(known):
    network, _ = counted(known, np.arange(30))
    wrong = network.counts.volume * np.where(np.arange(30) < 2, 3, 1)
    other = network.replace(counts=Counts.build(np.arange(30), wrong))
    first, second = (calibrate(one, folds=3).left_out for one in (network, other))
    assert first[:2] == pytest.approx(second[:2]) and first[2:] != pytest.approx(second[2:])


def test_trips_that_fit_are_left_alone(known):
    flow = assign(known).equilibrium.flow
    result = calibrate(known.replace(counts=Counts.build(np.arange(40), flow[:40])), folds=0)
    assert np.abs(result.moved).max() < 1e-3


def test_counts_by_class_time_and_both_directions(full):
    size = len(full.links)
    link, group = np.tile(np.arange(0, size, 2), 3), np.repeat([0, 1, 2], size // 2)
    what = {
        "opposite": np.where(group == 0, link + 1, -1),
        "user_class": np.array([-1, 1, 0])[group],
        "time_of_day": np.array([0, -1, 1])[group],
    }
    state = assign(full.replace(counts=Counts.build(link, 0, **what))).equilibrium
    true, am = counted_flows(state), state.by_time[0].flow
    assert true[: size // 2] == pytest.approx(am[::2] + am[1::2])
    assert true[size // 2 : size] == pytest.approx(state.class_flow[1, ::2])
    assert count_shares(state, state.network.counts) @ state.trips == pytest.approx(true)
    network = misjudged(full, 1).scale_demand(1 + full.demand.user_class)
    result = calibrate(network.replace(counts=Counts.build(link, true, **what)), folds=0)
    assert result.fit.rmse_percent < 0.15 * result.prior_fit.rmse_percent
    assert np.array_equal(np.isnan(geh(state.network, true)), group > 0)


def test_responsive_trips_get_new_base_costs(known):
    network, _ = counted(known, np.arange(40))
    state = calibrate(with_base_costs(network.with_elasticity(-0.5)), folds=0).equilibrium
    assert len(state.network.responsive)
    assert state.trips == pytest.approx(state.network.demand.volume, rel=1e-5)


def test_geh_is_for_hourly_counts(known):
    network = known.replace(counts=Counts.build([0], [100]))
    assert geh(network, np.array([150.0])) == pytest.approx(np.sqrt(20))
    assert np.isnan(geh(network.replace(hours=10), np.array([150.0]))).all()


def test_both_carriageways_are_one_road(known):
    links = known.links.replace(closed=False).take([0, 9, 30])  # 1 → 2, 7 → 6, and one far off
    network = known.replace(links=links, counts=Counts.build([0, 1, 2], 1))
    assert roads_of(network).tolist() == [0, 0, 1]


def test_a_check_and_a_stop_keep_the_trips(known):
    network, _ = counted(known, np.arange(40))
    checked, stopped = calibrate(network, check_only=True), calibrate(network, progress=bool)
    assert checked.equilibrium.network.demand is network.demand and checked.left_out_fit is None
    assert stopped.status is Status.STOPPED and stopped.moved.pairs == 0


@pytest.mark.parametrize(
    ("counts", "message"), [(Counts.build(), "no counts"), (Counts.build([0], [0]), "all 0")]
)
def test_counts_that_say_nothing_are_refused(known, counts, message):
    with pytest.raises(InputError, match=message):
        calibrate(known.replace(counts=counts))
