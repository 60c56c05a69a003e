"""Everything that one visitor has: a project, the runs in progress, and what can be undone."""

import inspect
import threading
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any
from weakref import ref

from netdesign.dashboard.state.jobs import DESIGNS, EQUILIBRIA, Job
from netdesign.dashboard.state.memory import held_bytes, lightened
from netdesign.equilibrium import Equilibrium, Result, assign, size
from netdesign.model import Network
from netdesign.model.run import Progress, Status
from netdesign.studies.project import Project
from netdesign.studies.scenarios import BASE
from netdesign.studies.task import Outcome, Task, fingerprint, is_large

GAPS = (1e-3, 1e-4, 1e-5, 1e-6, 1e-8, 1e-10)  # to choose from, on a large network
_UNDO_STEPS = 50


class Workspace:
    """A slot, such as "tolls", holds at most one job and the outcome of the last that finished."""

    def __init__(self, start: Network | Project) -> None:
        self.project = start if isinstance(start, Project) else Project(start)
        self.jobs: dict[str, Job] = {}
        self.loads = 0  # counts the projects opened, so that widgets can start afresh
        self.notice = ""  # a fault in saving or restoring, for the sidebar
        self.on_change: Callable[[], None] = lambda: None
        self.on_result: Callable[[], None] = lambda: None
        self._size: tuple[ref[Project], int] | None = None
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

    @property
    def size(self) -> int:
        """About how many bytes it holds."""
        project = self.project
        if self._size is None or self._size[0]() is not project:
            networks = [project.network(name) for name in project.names]
            self._size = ref(project), held_bytes((project, networks, self._undo))
        return self._size[1]

    def gap(self, network: Network) -> float:
        """The relative gap of the runs on a network. On a large one, the visitor may choose."""
        chosen = self.settings.get("gap")
        return chosen if chosen in GAPS and is_large(network) else size.fitting_gap(network)

    def fitted(self, task: Task) -> Task:
        """The task with that gap. On a small network it stays as it is, and so does its key."""
        if not is_large(task.network) or "gap" not in inspect.signature(task.solver).parameters:
            return task
        return replace(task, options={"gap": self.gap(task.network), **task.options})

    def get(self, name: str, default: Any) -> Any:
        """A setting: as the visitor left it, else as the sample suggests, else the default."""
        value = self.settings.get(name, self.base.choices.get(name, default))
        return value if default is None or value is None or _alike(value, default) else default

    def set(self, name: str, value: Any) -> None:
        with self._lock:
            self._update(settings={**self.settings, name: value})

    def set_currency(self, name: str) -> None:
        with self._lock:
            name = " ".join(name.split())
            for index, (label, earlier) in enumerate(list(self._undo)):
                self._undo[index] = label, earlier.in_currency(name)
            self.project = self.project.in_currency(name)
            self.on_change()

    def load(self, new: Network | Project) -> None:
        """Work on another network or project. Work on the present one is put aside."""
        with self._lock:
            for job in self.jobs.values():
                job.abandon()
            project = new if isinstance(new, Project) else Project(new)
            old = replace(self.project, outcomes=self._lighter_outcomes())
            self.project, self.jobs = old.followed_by(project), {}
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
        for slot in gone & self.jobs.keys():
            self.jobs[slot].abandon()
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
        warm = "start" in inspect.signature(task.solver).parameters

        def work(progress: Progress) -> Outcome:
            more = {"start": self._nearest(slot, task)} if warm else {}
            return Outcome(task, task.solve(progress, **more))

        def finish(job: Job, outcome: Outcome) -> None:
            with self._lock:
                if self.jobs.get(slot) is job:
                    self._keep(slot, outcome)
            self.on_result()

        with self._lock:
            if earlier_job := self.jobs.get(slot):
                earlier_job.abandon()
            queue = EQUILIBRIA if task.solver is assign else DESIGNS
            job = self.jobs[slot] = Job(task.key, work, finish, queue)
        job.start()
        return job

    def share(self, slot: str, task: Task) -> str:
        """Spare a large network a second solve: take over another slot's answer to the same task.

        Returns the slot to look at, which is the other one while that is still solving.
        """
        with self._lock:
            own = self.outcomes.get(slot)
            if not is_large(task.network) or (own and own.task.key == task.key):
                return slot
            for outcome in self.outcomes.values():
                whole = outcome.result.status is not Status.STOPPED
                if outcome.task.key == task.key and whole and outcome.result.equilibrium._routes:
                    self._keep(slot, outcome)
                    return slot
            twins = (other for other, job in self.jobs.items() if job.key == task.key and job.busy)
            return next(twins, slot)

    def _lighter_outcomes(self) -> dict[str, Outcome]:
        starts = ("equilibrium", scenario_slot(BASE))  # whose routes the next solves start from
        return {s: o if s in starts else lightened(o) for s, o in self.outcomes.items()}

    def _keep(self, slot: str, outcome: Outcome) -> None:
        self.project = replace(self.project, outcomes={**self._lighter_outcomes(), slot: outcome})
        if outcome.task.solver is not assign:  # plain equilibria are not saved
            self.on_change()

    def _nearest(self, slot: str, task: Task) -> Equilibrium | None:
        """The known routes that a solve can best start from, even in work that is put aside."""
        project, key = self.project, fingerprint(task.network)

        def rank(name: str, result: Result, state: Equilibrium) -> tuple[bool, ...]:
            same_kind = (result.method == "optimum") == bool(task.options.get("optimum"))
            return same_kind, fingerprint(state.network) == key, name == slot

        known = [
            (rank(name, outcome.result, state), state)
            for source in (project, *project.earlier)
            for name, outcome in source.outcomes.items()
            if "start" in inspect.signature(outcome.task.solver).parameters
            and (state := outcome.result.baseline or outcome.result.equilibrium)._routes
            and len(state.network.demand) == len(task.network.demand)
            and (source is project or fingerprint(state.network) == key)
        ]
        return max(known, key=lambda pair: pair[0])[1] if known else None


def scenario_slot(name: str) -> str:
    return f"scenario {name}"


def _alike(value: Any, default: Any) -> bool:
    """Whether a stored value is of the kind that a page expects."""
    kinds = ((int, float), str, (list, tuple), dict)
    return all(isinstance(value, kind) == isinstance(default, kind) for kind in kinds)
