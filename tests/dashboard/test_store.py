import gc
import os
import time
import weakref
from dataclasses import replace

import pytest

from netdesign import assign, design_tolls, read_network
from netdesign.dashboard.state import store
from netdesign.dashboard.state.memory import held_bytes
from netdesign.dashboard.state.store import Store, configured_folder
from netdesign.studies.scenarios import ScaleDemand
from netdesign.studies.task import Task
from tests.networks import braess


def worked_in(server, secret="ours"):
    space = server.workspace(secret)
    space.set("toll_links", ["4"])
    space.change("grow", lambda project: project.edit(ScaleDemand("grow", 1.1)))
    space.start("tolls", Task(design_tolls, space.network, {"links": ["4"]})).done.wait()
    server.flush()
    return space


def test_work_comes_back_on_a_new_server_and_only_for_its_owner(tmp_path):
    before, later = worked_in(Store(tmp_path, braess)), Store(tmp_path, braess)
    after = later.workspace("ours")
    assert (after.settings, after.project.names) == (before.settings, ["Base", "Scenario 1"])
    assert after.outcomes["tolls"].result.objective == before.outcomes["tolls"].result.objective
    assert later.workspace("ours") is after and "ours" not in next(tmp_path.iterdir()).name
    assert not later.workspace("theirs").settings and not later.workspace("theirs").outcomes


def test_a_save_that_fails_half_way_leaves_the_earlier_state_and_says_so(tmp_path, monkeypatch):
    server = Store(tmp_path, braess)
    space, whole = worked_in(server), store._replace

    def full_disk(path, content):
        if path.name == "project.json":
            raise OSError(28, "No space left on device")
        whole(path, content)

    monkeypatch.setattr(store, "_replace", full_disk)
    space.load(braess(9))
    server.flush()
    assert "No space left" in space.notice
    assert Store(tmp_path, braess).workspace("ours").outcomes["tolls"].result.tolls.any()
    monkeypatch.undo()
    space.load(space.project.earlier[0])
    server.flush()
    assert not space.notice and Store(tmp_path, braess).workspace("ours").project.scenarios


def test_work_put_aside_outlasts_many_openings_and_a_restart(tmp_path):
    server = Store(tmp_path, braess)
    space = worked_in(server)
    for number in range(9):
        space.load(braess().replace(name=f"other {number}"))
    server.flush()
    earlier = Store(tmp_path, braess).workspace("ours").project.earlier
    assert len(earlier) == 5 and earlier[-1].outcomes["tolls"].result.tolls.any()


def test_unreadable_work_is_put_aside_and_not_overwritten(tmp_path):
    worked_in(Store(tmp_path, braess))
    next(tmp_path.glob("*/project.json")).write_text("{")
    assert "kept on the server" in worked_in(Store(tmp_path, braess)).notice
    assert next(tmp_path.glob("*-unreadable-*/project.json")).read_text() == "{"


@pytest.mark.parametrize(("days", "kept"), [(29, True), (31, False)])
def test_a_workspace_expires_thirty_days_after_its_last_visit(tmp_path, days, kept):
    worked_in(Store(tmp_path, braess))
    folder, other = next(tmp_path.iterdir()), tmp_path / "not a workspace"
    other.mkdir()
    for path in (folder, other):
        os.utime(path, (time.time() - days * 86_400,) * 2)
    server = Store(tmp_path, braess)
    server.workspace("somebody else")
    server.flush()
    assert folder.exists() == kept and other.exists()


def test_saving_can_be_switched_off(monkeypatch):
    monkeypatch.setenv("NETDESIGN_WORKSPACES", "off")
    server = Store(configured_folder(), braess)
    assert server.folder is None and worked_in(server) is server.workspace("ours")


def test_memory_holds_the_latest_visitors_that_fit(tmp_path, monkeypatch):
    server = Store(tmp_path, braess)
    small = weakref.ref(server.workspace("small"))
    large = weakref.ref(worked_in(server))
    monkeypatch.setattr(store, "MEMORY_BYTES", large().size - 1)
    server.workspace("next")
    gc.collect()
    assert small() and large() is None and server.workspace("ours").outcomes


def test_the_size_of_a_workspace_counts_routes_and_counts_shared_arrays_once():
    state = assign(read_network("river-city")).equilibrium
    routes = sum(array.nbytes for array in state._routes[0].routes)
    assert held_bytes(state) - held_bytes(replace(state, _routes=None)) >= routes
    assert held_bytes([state, replace(state)]) < held_bytes(state) + 1000
