"""Solver runs off the page's thread, in queues that all visitors share."""

import logging
import math
import os
import threading
import time
from collections.abc import Callable, Hashable
from typing import Any

from netdesign.equilibrium.watcher import Watcher
from netdesign.model import InputError
from netdesign.model.run import Abandoned, Progress, Step

RUNS_AT_ONCE = int(os.environ.get("NETDESIGN_RUNS_AT_ONCE", max(2, (os.cpu_count() or 2) // 2)))
MOST_WAITING = 60
MOST_SECONDS = 3600.0  # after which any run is stopped, whatever limit it was given
GRACE_SECONDS = 0.7  # for which a page and a queue wait for a stopped run
FINISHING_SECONDS = 60.0  # that it may then take to work out its best answer

_log = logging.getLogger(__name__)


class Queue:
    """First come, first served, a few at a time."""

    def __init__(self, at_once: int) -> None:
        self._at_once = at_once
        self._waiting: list[Job] = []
        self._running: set[Job] = set()
        self._lock = threading.Lock()

    def add(self, job: "Job") -> None:
        with self._lock:
            if len(self._waiting) >= MOST_WAITING:
                raise InputError(f"{MOST_WAITING} runs are waiting already. Try again in a minute.")
            self._waiting.append(job)
            self._serve()

    def remove(self, job: "Job") -> bool:
        """Take a job out of the line. False if it is no longer there."""
        with self._lock:
            if waiting := job in self._waiting:
                self._waiting.remove(job)
            return waiting

    def release(self, job: "Job") -> None:
        """Give a job's turn to the next in line."""
        with self._lock:
            self._running.discard(job)
            self._serve()

    def _serve(self) -> None:
        alive = threading.main_thread().is_alive()
        while alive and self._waiting and len(self._running) < self._at_once:
            self._running.add(job := self._waiting.pop(0))
            threading.Thread(target=job.run, name="netdesign-job", daemon=False).start()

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
        self.finishing = False  # it is stopped, and works out its best answer in the background
        self.abandoned = False  # it has ended without a result, or is about to
        self.done = threading.Event()
        self._work, self._finish, self._queue = work, finish, queue
        self._deadline, self._give_up = 0.0, math.inf

    @property
    def place(self) -> int | None:
        return self._queue.place(self)

    @property
    def busy(self) -> bool:
        """Whether the page is waiting for it."""
        return not (self.done.is_set() or self.finishing)

    def start(self) -> None:
        try:
            self._queue.add(self)
        except InputError as error:
            self.error = str(error)
            self.done.set()

    def stop(self) -> None:
        """A running job ends with its best answer, if it has one; a waiting one never starts."""
        if self.place:
            self.abandon()
        elif not self.stopping:
            self.stopping = True
            timer = threading.Timer(GRACE_SECONDS, self._let_go)
            timer.daemon = True
            timer.start()

    def abandon(self) -> None:
        """End without a result. The solver leaves off when it next reports."""
        if not self.done.is_set():
            self.stopping = self.abandoned = True
            self.done.set()
        self._queue.remove(self)
        self._queue.release(self)

    def _let_go(self) -> None:
        step = self.latest
        if step and (step.iteration or (step.objective, step.relative_gap) != (None, None)):
            self.finishing, self._give_up = True, time.monotonic() + FINISHING_SECONDS
            self._queue.release(self)
        else:
            self.abandon()

    def run(self) -> None:
        self._deadline = time.monotonic() + MOST_SECONDS
        try:
            found = self._work(self.watcher)
            if not self.abandoned:
                self._finish(self, found)
                self.abandoned = False  # if it was just now, that came too late
        except Abandoned:
            self.abandon()
        except InputError as error:
            self.error = str(error)
        except MemoryError:
            self.error = "The run needed more memory than this computer has free."
        except Exception as error:
            _log.exception("A run failed")
            self.error = f"The run failed through a fault in netdesign: {error!r}"
        finally:
            # A job stays in its workspace, and must not keep routes from being freed.
            self._work, self.watcher.best = lambda _progress: None, lambda: None
            self.done.set()
            self._queue.release(self)

    def _progress(self, step: Step) -> bool:
        if self.abandoned or time.monotonic() >= self._give_up:
            raise Abandoned
        if not self.steps or step.iteration != self.steps[-1].iteration:
            self.steps.append(step)
        self.latest = step
        if time.monotonic() >= self._deadline:
            self.stopping = True
        # Python waits for this thread before it exits, so give up when the server does.
        return self.stopping or not threading.main_thread().is_alive()
