"""Compiling in the background: the worker processes, their progress, and a clock on the waiting.

This imports no numba, so that a server can start the workers before it opens its port.
"""

import hashlib
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

from netdesign.folders import PACKAGE, compiling_folder, private_folder

FIRST_TIME = "Compiling the solver for this computer. This happens once, and takes under a minute."
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

# Every module that has kernels. The first stage is what a map of flows needs.
STAGES = (
    (
        "model.curves",
        "equilibrium.costs",
        "equilibrium.routing.trees",
        "equilibrium.routing.routes",
        "equilibrium.routing.renewal",
        "equilibrium.balancing.swaps",
        "equilibrium.balancing.newton",
        "equilibrium.balancing.balance",
        "equilibrium.balancing.coupled",
    ),
    (
        "equilibrium.queries",
        "tolls.methods.parallel",
        "capacity.flow_ratios",
        "capacity.methods.parallel",
        "capacity.methods.series_parallel",
        "sequencing.schedule",
        "sequencing.travel.stretches",
        "sequencing.bounds.k_costs",
        "sequencing.bounds.savings",
        "sequencing.methods.built_sets",
    ),
)
_MOST_WORKERS = 3  # more would wait for each other's kernels, and each takes 300 MB


def stage_of(module: str) -> int:
    return int(module.removeprefix("netdesign.") not in STAGES[0])


def finished_mark() -> Path:
    """A file that says that these kernels were all compiled once. It only spares the workers."""
    names = ["compiled", *(name for stage in STAGES for name in stage)]
    files = [PACKAGE / f"{name.replace('.', '/')}.py" for name in names]
    if (numba := find_spec("numba")) and numba.origin:
        files.append(Path(numba.origin))
    state = [sys.version, *((str(file), file.stat().st_mtime_ns) for file in files)]
    return compiling_folder() / f"{hashlib.sha256(repr(state).encode()).hexdigest()[:16]}.done"


class Compiling:
    """What the pages and the commands know of compiling. A library call starts no process."""

    def __init__(self) -> None:
        self.on_first: Callable[[], object] | None = None  # called once, when a solve next waits
        self._allowed = self._whole = False
        self._workers: list[threading.Thread] = []  # each listens to one process while it lives
        self._shares = [0.0] * len(STAGES)
        self._awaited: list[range] = []  # the stages that each waiting thread needs
        self._pauses, self._clock = 0, (0.0, 0.0)  # the seconds so far, and since when they run
        self._lock = threading.RLock()

    @property
    def busy(self) -> bool:
        """Whether a solve is waiting for kernels to be compiled."""
        return bool(self._awaited)

    @property
    def share(self) -> float:
        """From 0 to 1: how much is done of the code that the longest waiting solve needs."""
        stages = (self._awaited[:1] or [range(len(STAGES))])[0]
        done = sum(self._shares[stage] * len(STAGES[stage]) for stage in stages)
        return done / sum(len(STAGES[stage]) for stage in stages)

    @property
    def seconds(self) -> float:
        """For how long solves have stood still, while kernels were loaded or compiled."""
        total, since = self._clock
        return total + (time.perf_counter() - since if since else 0.0)

    def allow_workers(self, *, whole: bool = False) -> None:
        """Leave a missing kernel to worker processes. With `whole`, wait until they have all."""
        self._allowed, self._whole = True, whole

    def start(self, *, spare_cores: int = 0) -> None:
        """Compile everything in the background, unless that has been done."""
        self._allowed = True
        with suppress(OSError):
            if not finished_mark().exists():
                self._spawn(CORES - spare_cores)

    def wait(self, stage: int | None = None, tick: Callable[[], object] = lambda: None) -> None:
        """Until the workers have compiled a stage, or all of them, or have died."""
        stages = range(len(STAGES)) if stage is None or self._whole else range(stage, stage + 1)

        def pending() -> bool:
            alive = any(worker.is_alive() for worker in self._workers)
            return alive and any(self._shares[stage] < 1 for stage in stages)

        if pending():
            with self.awaiting(stages):
                while pending():
                    if not threading.main_thread().is_alive():
                        raise SystemExit  # of this thread, for which a server's exit would wait
                    tick()
                    time.sleep(0.05)

    def ask_workers(self, stage: int) -> None:
        """Have a stage compiled by the workers, where they are allowed, and wait for it."""
        if self._allowed:
            with suppress(OSError):
                self._spawn(CORES)
            self.wait(stage)

    def advance(self, stage: int, share: float) -> None:
        with self._lock:
            self._shares[stage] = max(self._shares[stage], share)

    @contextmanager
    def awaiting(self, stages: range) -> Iterator[None]:
        with self._lock:
            tell, self.on_first = self.on_first, None
            self._awaited.append(stages)
        try:
            if tell:
                tell()
            yield
        finally:
            self._awaited.remove(stages)

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        self._pause(1)
        try:
            yield
        finally:
            self._pause(-1)

    def _pause(self, change: int) -> None:
        with self._lock:
            self._pauses += change
            self._clock = self.seconds, time.perf_counter() if self._pauses else 0.0

    def _spawn(self, count: int) -> None:
        """Bring the workers ever started to this number. One that has died is not replaced."""
        folder, path = compiling_folder(), os.pathsep.join(map(str, sys.path))
        env = os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"}
        if not folder.is_relative_to(PACKAGE) and folder.parent == private_folder():
            env["NUMBA_CACHE_DIR"] = str(folder.parent)  # it may be this process's alone
        command = [sys.executable, "-P", "-m", "netdesign.precompile"]
        nothing = subprocess.DEVNULL  # a kernel that fails there will fail again here, and say why
        with self._lock:
            while len(self._workers) < min(count, _MOST_WORKERS):
                process = subprocess.Popen(
                    command, stdin=nothing, stdout=subprocess.PIPE, stderr=nothing, env=env
                )
                listener = threading.Thread(target=self._listen, args=(process,), daemon=True)
                listener.start()
                self._workers.append(listener)

    def _listen(self, process: "subprocess.Popen[bytes]") -> None:
        with process:
            for line in process.stdout or ():
                if line.startswith(b"shares "):  # numba's debugging options print here too
                    for stage, share in enumerate(line.split()[1:]):
                        self.advance(stage, float(share))


COMPILING = Compiling()
