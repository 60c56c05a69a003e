"""Everything that one visitor has: a network, choices, runs and results."""

import threading
from collections.abc import Callable, Hashable
from typing import Any

from netdesign.dashboard.jobs import DESIGNS, EQUILIBRIA, Job, Queue
from netdesign.equilibrium import assign
from netdesign.model import Network
from netdesign.model.run import Progress
from netdesign.studies.task import Outcome, Task


class Workspace:
    """A slot, such as "tolls", holds at most one job and the outcome of the last that finished."""

    def __init__(self, network: Network) -> None:
        self.base = network  # as it was loaded
        self.settings: dict[str, Any] = {}  # every choice on every page, as plain JSON values
        self.jobs: dict[str, Job] = {}
        self.outcomes: dict[str, Outcome] = {}
        self.loads = 0  # counts the networks loaded, so that widgets can start afresh
        self._lock = threading.RLock()

    @property
    def network(self) -> Network:
        """The network that the pages work on."""
        return self.base

    def load(self, network: Network) -> None:
        """Start again on another network."""
        with self._lock:
            for job in self.jobs.values():
                job.stop()
            self.base, self.settings, self.jobs, self.outcomes = network, {}, {}, {}
            self.loads += 1

    def get(self, name: str, default: Any) -> Any:
        """A setting: as the visitor left it, else as the sample suggests, else the default."""
        return self.settings.get(name, self.base.choices.get(name, default))

    def set(self, name: str, value: Any) -> None:
        with self._lock:
            self.settings[name] = value

    def start(self, slot: str, task: Task) -> Job:
        """Run a task in the background, in place of whatever the slot is running."""
        more, queue = {}, DESIGNS
        if task.solver is assign:
            earlier = self.outcomes.get(slot) or self.outcomes.get("equilibrium")
            more, queue = {"start": earlier and earlier.result.equilibrium}, EQUILIBRIA

        def work(progress: Progress) -> Outcome:
            return Outcome(task, task.solve(progress, **more))

        return self._start(slot, task.key, work, queue)

    def _start(
        self, slot: str, key: Hashable, work: Callable[[Progress], Any], queue: Queue
    ) -> Job:
        def finish(job: Job, outcome: Any) -> None:
            with self._lock:
                if self.jobs.get(slot) is job:
                    self.outcomes[slot] = outcome

        with self._lock:
            if earlier_job := self.jobs.get(slot):
                earlier_job.stop()
            job = self.jobs[slot] = Job(key, work, finish, queue)
        job.start()
        return job
