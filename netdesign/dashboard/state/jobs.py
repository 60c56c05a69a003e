"""Solver runs off the page's thread, in queues that all visitors share."""

import logging
import os
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from netdesign.equilibrium.watcher import Watcher
from netdesign.model import InputError
from netdesign.model.run import Progress, Step

RUNS_AT_ONCE = int(os.environ.get("NETDESIGN_RUNS_AT_ONCE", max(2, (os.cpu_count() or 2) // 2)))
MOST_WAITING = 60
MOST_SECONDS = 3600.0  # after which any run is stopped, whatever limit it was given

_log = logging.getLogger(__name__)


class Queue:
    """First come, first served, a few at a time."""

    def __init__(self, at_once: int) -> None:
        self._threads = ThreadPoolExecutor(at_once, thread_name_prefix="netdesign-job")
        self._waiting: list[Job] = []
        self._lock = threading.Lock()

    def add(self, job: "Job") -> None:
        with self._lock:
            if len(self._waiting) >= MOST_WAITING:
                raise InputError(f"{MOST_WAITING} runs are waiting already. Try again in a minute.")
            self._waiting.append(job)
        self._threads.submit(self._serve, job)

    def _serve(self, job: "Job") -> None:
        if self.remove(job):
            job.run()

    def remove(self, job: "Job") -> bool:
        """Take a job out of the line. False if it is no longer there."""
        with self._lock:
            if waiting := job in self._waiting:
                self._waiting.remove(job)
            return waiting

    def place(self, job: "Job") -> int | None:
        """The job's place in the line, from 1; None once it has started."""
        with self._lock:
            return self._waiting.index(job) + 1 if job in self._waiting else None


# Plain equilibria have a queue of their own, so that no map waits for somebody's long design run.
DESIGNS, EQUILIBRIA = Queue(RUNS_AT_ONCE), Queue(RUNS_AT_ONCE)


class Job:
    """One run. `work` gets a progress callback, and `finish` gets what it returns."""

    def __init__(
        self,
        key: Hashable,
        work: Callable[[Progress], Any],
        finish: Callable[["Job", Any], None],
        queue: Queue,
    ) -> None:
        self.key = key
        self.steps: list[Step] = []
        self.latest: Step | None = None
        self.watcher = Watcher(self._progress)  # its `best()` is the design to draw meanwhile
        self.error: str | None = None
        self.stopping = False
        self.done = threading.Event()
        self._work, self._finish, self._queue = work, finish, queue
        self._deadline = 0.0

    @property
    def place(self) -> int | None:
        return self._queue.place(self)

    def start(self) -> None:
        try:
            self._queue.add(self)
        except InputError as error:
            self.error = str(error)
            self.done.set()

    def stop(self) -> None:
        """A running job ends with its best answer; a waiting one never starts."""
        self.stopping = True
        if self._queue.remove(self):
            self.done.set()

    def run(self) -> None:
        self._deadline = time.monotonic() + MOST_SECONDS
        try:
            self._finish(self, self._work(self.watcher))
        except InputError as error:
            self.error = str(error)
        except Exception as error:
            _log.exception("A run failed")
            self.error = f"The run failed through a fault in netdesign: {error!r}"
        finally:
            self.done.set()

    def _progress(self, step: Step) -> bool:
        if not self.steps or step.iteration != self.steps[-1].iteration:
            self.steps.append(step)
        self.latest = step
        if time.monotonic() >= self._deadline:
            self.stopping = True
        # Python waits for pool threads before it exits, so give up when the server does.
        return self.stopping or not threading.main_thread().is_alive()
