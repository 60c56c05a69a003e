"""What the solver does on large networks, tried on small ones by lowering its thresholds."""

import numpy as np
import pytest

from netdesign import assign
from netdesign.equilibrium import Solver, size
from netdesign.equilibrium.balancing import balance
from netdesign.equilibrium.routing import search
from netdesign.equilibrium.watcher import Watcher
from netdesign.model import InputError, NoRouteError
from netdesign.model.run import Status
from tests.full_model import check_full_equilibrium, full_network
from tests.networks import check_equilibrium, random_network


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr(search, "_MANY_PAIRS", 10)


def town(seed=0):
    return random_network(seed, nodes=70, extra=160, pairs=500).scale_demand(0.3)


def test_moving_origins_in_turn_reaches_the_same_equilibrium(large, monkeypatch):
    solver, network = Solver(), town()
    closed = network.with_links(closed=np.arange(300) > 280)
    states = [solver.solve(network), solver.solve(closed)]
    monkeypatch.undo()
    for state in states:
        check_equilibrium(state)
        assert state.beckmann == pytest.approx(Solver().solve(state.network).beckmann, rel=1e-9)


def test_it_does_so_with_every_part_of_the_model(large):
    network = full_network(2, nodes=20, extra=20, pairs=40).with_tolls(0.5)
    check_full_equilibrium(Solver().solve(network))


def test_threads_do_not_change_its_answer(large, monkeypatch):
    alone = Solver().solve(town()).flow
    monkeypatch.setattr(search, "_LEAST_WORK_A_THREAD", 1)
    monkeypatch.setattr(search, "THREADS", 3)
    assert np.array_equal(Solver().solve(town()).flow, alone)


def test_pairs_without_a_route_are_all_named(large):
    network = town()
    with pytest.raises(NoRouteError) as caught:
        assign(network.with_links(closed=network.links.head == network.zones.nodes[0]))
    assert set(np.flatnonzero(network.demand.destination == 0)) <= set(caught.value.pairs)


@pytest.mark.parametrize("calls", range(4, 22, 3))
def test_a_halt_at_any_point_returns_flows_with_their_true_gap(large, calls):
    asked = iter(range(10**6))
    state = Solver().solve(town(), halted=lambda: next(asked) >= calls)
    check_equilibrium(state, gap=state.relative_gap * 1.001 + 1e-14)


def test_a_newton_step_takes_the_roomiest_swaps():
    room = np.random.default_rng(0).lognormal(0, 3, 20_000) * (np.arange(20_000) % 2)
    none = np.empty(0, np.uint64)
    swaps = balance.Swaps(none, none, np.empty(0, np.uint32), -room, 2 * room, room)
    chosen = balance._roomiest.py_func(swaps, np.zeros(len(room)), 0.2)
    assert 2000 <= len(chosen) < 3500 and room[chosen].min() > np.delete(room, chosen).max()


def test_a_watcher_sees_the_flows_of_each_round():
    seen = []
    watcher = Watcher(lambda step: seen.append((step.relative_gap, watcher.best())))
    assert assign(town(), progress=watcher).status is Status.CONVERGED
    for gap, state in (pair for pair in seen if pair[0] is not None):
        check_equilibrium(state, gap=gap * 1.001 + 1e-14)


def test_a_solve_that_cannot_fit_in_memory_is_refused(monkeypatch):
    monkeypatch.setattr(size, "_TRIFLE", 0)
    monkeypatch.setattr(size, "free_memory", lambda: size.memory_needed(town()) - 1)
    with pytest.raises(InputError, match="GB of memory"):
        assign(town())
