"""Everything that one visitor has: a project, the runs in progress, and what can be undone."""

import threading
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from netdesign.dashboard.state.jobs import DESIGNS, EQUILIBRIA, Job
from netdesign.equilibrium import assign
from netdesign.model import Network
from netdesign.model.run import Progress
from netdesign.studies.project import Project
from netdesign.studies.task import Outcome, Task

_UNDO_STEPS = 50


class Workspace:
    """A slot, such as "tolls", holds at most one job and the outcome of the last that finished."""

    def __init__(self, start: Network | Project) -> None:
        self.project = start if isinstance(start, Project) else Project(start)
        self.jobs: dict[str, Job] = {}
        self.loads = 0  # counts the projects opened, so that widgets can start afresh
        self.notice = ""  # a fault in saving or restoring, for the sidebar
        self.on_change: Callable[[], None] = lambda: None
        self._undo: deque[tuple[str, Project]] = deque(maxlen=_UNDO_STEPS)
        self._lock = threading.RLock()

    @property
    def base(self) -> Network:
        """The network as it was opened."""
        return self.project.base

    @property
    def network(self) -> Network:
        """The network that the pages work on: the base with the active scenario's edits."""
        project = self.project
        return project.network(project.active)

    @property
    def settings(self) -> Mapping[str, Any]:
        """Every choice on every page, as plain JSON values."""
        return self.project.settings

    @property
    def outcomes(self) -> Mapping[str, Outcome]:
        return self.project.outcomes

    def get(self, name: str, default: Any) -> Any:
        """A setting: as the visitor left it, else as the sample suggests, else the default."""
        value = self.settings.get(name, self.base.choices.get(name, default))
        return value if default is None or value is None or _alike(value, default) else default

    def set(self, name: str, value: Any) -> None:
        with self._lock:
            self._update(settings={**self.settings, name: value})

    def load(self, new: Network | Project) -> None:
        """Work on another network or project. Work on the present one is put aside."""
        with self._lock:
            for job in self.jobs.values():
                job.stop()
            project = new if isinstance(new, Project) else Project(new)
            self.project, self.jobs = self.project.followed_by(project), {}
            self.loads += 1
            self._undo.clear()
            self.on_change()

    def activate(self, name: str) -> None:
        with self._lock:
            if name in self.project.names:
                self._update(active=name)

    def change(self, label: str, how: Callable[[Project], Project]) -> None:
        """Change the base or the scenarios, with Undo. An InputError changes nothing."""
        with self._lock:
            changed = how(self.project)
            self._undo.append((label, replace(self.project, settings={}, outcomes={})))
            self._take_scenarios(changed)

    @property
    def last_change(self) -> str | None:
        return self._undo[-1][0] if self._undo else None

    def undo(self) -> None:
        with self._lock:
            if self._undo:
                self._take_scenarios(self._undo.pop()[1])

    def _take_scenarios(self, source: Project) -> None:
        gone = {scenario_slot(name) for name in set(self.project.names) - set(source.names)}
        self.jobs = {slot: job for slot, job in self.jobs.items() if slot not in gone}
        outcomes = {slot: found for slot, found in self.outcomes.items() if slot not in gone}
        self._update(
            base=source.base, scenarios=source.scenarios, active=source.active, outcomes=outcomes
        )

    def _update(self, **changes: Any) -> None:
        self.project = replace(self.project, **changes)
        self.on_change()

    def start(self, slot: str, task: Task) -> Job:
        """Run a task in the background, in place of whatever the slot is running."""
        more, plain = {}, task.solver is assign
        if plain and (earlier := self.outcomes.get(slot) or self.outcomes.get("equilibrium")):
            more = {"start": earlier.result.equilibrium}

        def work(progress: Progress) -> Outcome:
            return Outcome(task, task.solve(progress, **more))

        def finish(job: Job, outcome: Outcome) -> None:
            with self._lock:
                if self.jobs.get(slot) is job:
                    self.project = replace(self.project, outcomes={**self.outcomes, slot: outcome})
                    if not plain:  # plain equilibria are not saved
                        self.on_change()

        with self._lock:
            if earlier_job := self.jobs.get(slot):
                earlier_job.stop()
            job = self.jobs[slot] = Job(task.key, work, finish, EQUILIBRIA if plain else DESIGNS)
        job.start()
        return job


def scenario_slot(name: str) -> str:
    return f"scenario {name}"


def _alike(value: Any, default: Any) -> bool:
    """Whether a stored value is of the kind that a page expects."""
    kinds = ((int, float), str, (list, tuple), dict)
    return all(isinstance(value, kind) == isinstance(default, kind) for kind in kinds)
