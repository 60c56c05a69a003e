"""Every kernel is compiled ahead, once, by workers that never outlive whoever started them."""

import os
import shutil
import subprocess
import sys
import threading
import time
from importlib import import_module

import numpy as np
import psutil
import pytest
from filelock import FileLock

from netdesign import assign, design_capacity, design_tolls, plan_sequence, read_network
from netdesign.compiled import KERNELS, Kernel, kernel
from netdesign.compiling import STAGES, Compiling
from netdesign.dashboard.state.jobs import Job, Queue
from netdesign.equilibrium import queries
from netdesign.equilibrium.warmup import warm_up
from netdesign.folders import PACKAGE
from netdesign.model.arrays import Floats
from tests.capacity.cases import one_pair
from tests.full_model import full_network
from tests.sequencing.cases import project_network

MODULES = [f"netdesign.{name}" for stage in STAGES for name in stage]
MISSING = "netdesign.equilibrium.costs.link_costs"
SOLVE = """
import psutil, sys
from netdesign import assign, read_network
from netdesign.compiled import COMPILING
from netdesign.equilibrium.costs import link_costs
from numba.core import event

assert not psutil.Process().children()
COMPILING.on_first = lambda: print(COMPILING.busy, COMPILING.share < 1, flush=True)
if "library" not in sys.argv:
    COMPILING.allow_workers(whole=True)
with event.install_timer("numba:run_pass", lambda seconds: print("compiled here")):
    result = assign(read_network("braess"), time_limit=0.5)
print(result.status, COMPILING.busy)
assert "library" not in sys.argv or not COMPILING._workers
"""


@pytest.fixture(scope="module")
def ready():
    for name in MODULES:
        import_module(name)
    warm_up()


def test_the_stages_list_every_module_with_kernels():
    files = [path for path in PACKAGE.rglob("*.py") if "kernel\ndef " in path.read_text("utf-8")]
    found = [".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts) for path in files]
    assert sorted(found) == sorted(MODULES)


def solve_all_kinds():
    state = assign(network := full_network(1)).equilibrium
    assign(network.scale_demand(1.1), start=state)
    queries.zone_times(state), queries.onward_flows(state, int(state.flow.argmax()))
    design_tolls(one_pair(["st"] * 3, 0), links=[1], method="breakpoints")
    for method in ("parallel-paths", "series-parallel"):
        design_capacity(one_pair(["sa", "at", "st"], 0), budget=1.0, method=method)
    design_capacity(one_pair(["sa", "at"], 0), budget=1.0, method="single-path")
    plan_sequence(read_network("greedy-trap"), method="routes")
    for method in ("dp", "search"):
        plan_sequence(project_network(0), budget=5.0, method=method)
    plan_sequence(project_network(0, projects=9), budget=5.0, congested=True, periods=3)


def test_no_solve_compiles_what_the_workers_have_not(ready, monkeypatch):
    called, call = set(), Kernel.__call__
    monkeypatch.setattr(Kernel, "__call__", lambda own, *args: called.add(own) or call(own, *args))
    solve_all_kinds()
    ours = [own for own in KERNELS if own.name.startswith("netdesign.")]
    assert [own.name for own in ours if not own.inner and own not in called] == []
    assert [own.name for own in ours if own.dispatcher.signatures != [own.signature]] == []


def test_other_types_than_those_declared_work_with_a_warning():
    @kernel
    def last(values: Floats) -> float:
        return values[-1]

    with pytest.warns(RuntimeWarning, match="compiled again"):
        assert last(np.arange(6.0)[::2]) == 4.0


def test_a_job_that_waits_for_the_workers_can_be_stopped():
    compiling, finish = Compiling(), threading.Event()
    compiling._workers.append(worker := threading.Thread(target=finish.wait, daemon=True))
    worker.start()
    compiling.advance(0, 0.25)
    job = Job("key", lambda _progress: compiling.wait(0), lambda *_: None, Queue(1))
    job.start()
    try:
        while not compiling.busy:
            time.sleep(0.01)
        assert compiling.share == 0.25
        job.stop()
        assert job.done.wait(30) and job.abandoned and compiling.busy
    finally:
        finish.set()


@pytest.fixture
def install(ready, tmp_path):
    """A copy of the package, whose cache lacks one kernel. Calling it starts a solve there."""
    if os.environ.get("NUMBA_CACHE_DIR"):
        pytest.skip("copies the cache from beside the code")
    left_out = shutil.ignore_patterns("costs.link_costs_*", "*.done")
    shutil.copytree(PACKAGE, tmp_path / "netdesign", ignore=left_out)
    shutil.copytree(PACKAGE.parent / "sample_networks/braess", tmp_path / "sample_networks/braess")
    started = []

    def start(*arguments):
        command = [sys.executable, "-c", SOLVE, *arguments]
        started.append(psutil.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True))
        return started[-1]

    start.folder = tmp_path / "netdesign/__pycache__/compiling"
    yield start
    for process in started:
        with process:
            if process.poll() is None:
                process.kill()


def waiting_workers(solve):
    assert solve.stdout.readline() == "True True\n"
    workers = solve.children(recursive=True)
    assert workers
    return workers


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_two_solves_share_the_workers_compiling_and_lose_no_time_to_it(install):
    for solve in [install(), install()]:
        assert solve.communicate()[0].splitlines() == ["True True", "converged False"]
    assert len(list(install.folder.glob("*.done"))) == 1


def test_a_solve_compiles_for_itself_if_the_workers_die(install):
    with FileLock(install.folder / f"{MISSING}.lock"):
        for worker in waiting_workers(solve := install()):
            worker.kill()
        assert solve.stdout.read().splitlines() == ["compiled here", "converged False"]


def test_the_workers_end_with_whoever_started_them(install):
    with FileLock(install.folder / f"{MISSING}.lock"):  # which would keep them for a minute
        workers, deadline = waiting_workers(solve := install()), time.monotonic() + 40
        solve.kill()
        while not all(map(has_ended, workers)):
            assert time.monotonic() < deadline
            time.sleep(0.05)


def test_the_library_starts_no_process(install):
    solve = install("library")
    assert "compiled here" in solve.communicate()[0] and solve.returncode == 0


def test_the_port_waits_for_no_solver():
    script = "import sys, netdesign.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=PACKAGE.parent).returncode == 0
