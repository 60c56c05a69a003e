"""The best answer and the best bound so far, and the core of the result that they end in."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Generic, TypedDict, TypeVar

from netdesign.equilibrium import Equilibrium
from netdesign.equilibrium.watcher import Watcher
from netdesign.model.run import Halted, Run, Status, Step
from netdesign.search.highs import Unsolved

Design = TypeVar("Design")

DRAWING_GAP = 1e-4  # of an equilibrium that is solved only for a `Watcher`
_VISIBLE = 1e-5  # a smaller relative change is no news for the history


class Core(TypedDict):
    """The fields of a Result, apart from its two equilibria."""

    status: Status
    method: str
    objective: float
    lower_bound: float | None
    history: tuple[Step, ...]
    seconds: float
    notes: tuple[str, ...]


class Tracker(Generic[Design]):
    """Methods hand in designs and bounds as they find them, so a halt loses nothing."""

    best: Design  # set by the first `adopt`
    floor = 0.0  # no objective is lower; minus infinity where trips respond

    def __init__(self, run: Run, method: str = "") -> None:
        self.run, self.method = run, method
        self.objective = math.inf
        self.lower_bound: float | None = None
        self.notes: list[str] = []
        self._stage, self._stalled = "Starting", False

    def begin(self, stage: str) -> None:
        """Name the work that follows."""
        self._stage = stage
        self._report()

    def adopt(self, design: Design, objective: float) -> None:
        """Make this the best design, whether or not it is better."""
        self.best, self.objective = design, objective

    def show(self, find: Callable[[], Equilibrium | None]) -> None:
        """Tell a `Watcher`, if there is one, how to get the equilibrium of the best design."""
        if isinstance(self.run.progress, Watcher):
            self.run.progress.best = cache(find)

    def consider(self, design: Design, objective: float, margin: float = 0.0) -> bool:
        """Adopt a design if it is better by more than this share."""
        if better := objective < less(self.objective, margin):
            self.adopt(design, objective)
            self._report()
        return better

    def prove(self, bound: float) -> None:
        """Record that no design is better than this."""
        if bound > -math.inf:
            known = self.floor if self.lower_bound is None else self.lower_bound
            self.lower_bound = max(float(bound), known)
            self._report()

    def within(self, share: float) -> bool:
        """Whether it is proved that no design is better by more than this share."""
        return self.lower_bound is not None and self.lower_bound >= less(self.objective, share)

    def stall(self, reason: str) -> None:
        """Record that the method can get no further."""
        self._stalled = True
        self.notes.append(reason)

    @contextmanager
    def searching(self) -> Iterator[None]:
        """For work that a halt, or a program that HiGHS cannot solve, may end early."""
        try:
            yield
        except Halted:
            pass
        except Unsolved as cause:
            self.stall(f"HiGHS gave up: {cause}.")

    def conclude(self, objective: float, *, exact: bool = False) -> Core:
        """End with the final, tight objective. An `exact` answer is whole, even after a halt."""
        run, status = self.run, self.run.status
        if status is Status.CONVERGED and self._stalled:
            status = Status.STALLED
        bound = objective if exact else self._bound(objective)
        run.report("Done", objective=objective, lower_bound=bound)
        return Core(
            status=Status.CONVERGED if exact else status,
            method=self.method,
            objective=objective,
            lower_bound=bound,
            history=tuple(run.history),
            seconds=run.seconds,
            notes=tuple(self.notes),
        )

    def _bound(self, objective: float) -> float | None:
        return None if self.lower_bound is None else min(self.lower_bound, objective)

    def _report(self) -> None:
        objective = self.objective if self.objective < math.inf else None
        bound = self._bound(self.objective)
        if self.run.history and (last := self.run.history[-1]).stage == self._stage:
            pairs = (objective, last.objective), (bound, last.lower_bound)
            if all(_alike(*pair) for pair in pairs):
                return
        self.run.report(self._stage, objective=objective, lower_bound=bound)


def less(objective: float, share: float) -> float:
    """An objective made better by a share of its size. It may be below zero."""
    return objective * (1.0 - math.copysign(share, objective))


def _alike(new: float | None, old: float | None) -> bool:
    return new is old if new is None or old is None else math.isclose(new, old, rel_tol=_VISIBLE)
