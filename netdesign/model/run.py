"""What every solver shares while it works: a clock, a history and a way to be stopped."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import StrEnum

from netdesign.compiled import COMPILING
from netdesign.model.errors import InputError

_HEARTBEAT_SECONDS = 0.1


class Status(StrEnum):
    """Why a solver ended. With every status, the result holds the best answer found."""

    CONVERGED = "converged"
    TIME_LIMIT = "time limit"
    STOPPED = "stopped"
    STALLED = "stalled"  # the method can get no further; the result's notes say why


@dataclass(frozen=True)
class Step:
    """One entry of a solver's history."""

    iteration: int
    seconds: float
    stage: str
    objective: float | None = None
    lower_bound: float | None = None
    relative_gap: float | None = None


# Called with each step, and with the latest one again while a step takes long. True stops the run.
Progress = Callable[[Step], bool | None]


class Halted(Exception):
    """The time is up, or the user has stopped the run. It never leaves a solver."""


class Abandoned(Exception):
    """Raised by a progress callback, to end a run at once and without a result."""


class Run:
    """One solver call. Record progress with `report`; ask `halted` between pieces of work."""

    def __init__(self, time_limit: float | None = None, progress: Progress | None = None) -> None:
        if time_limit is not None and not time_limit > 0:
            raise InputError(f"The time limit must be above zero seconds; it is {time_limit:g}.")
        self.history: list[Step] = []
        self.status = Status.CONVERGED  # why work was last cut short, if any was
        self.stopped = False  # whether the callback has asked to stop
        self.limit = math.inf if time_limit is None else time_limit
        self._reserve, self._binding = 0.0, True
        self.progress = progress
        self._began = time.perf_counter() - COMPILING.seconds
        self._heard = 0.0

    @property
    def seconds(self) -> float:
        """Time spent solving. Compiling, which happens once, does not count."""
        return time.perf_counter() - COMPILING.seconds - self._began

    @property
    def seconds_left(self) -> float:
        """Until `halted` turns true."""
        return max(0.0, self.limit - self._reserve - self.seconds) if self._binding else math.inf

    def report(
        self,
        stage: str,
        *,
        objective: float | None = None,
        lower_bound: float | None = None,
        relative_gap: float | None = None,
    ) -> None:
        """Add a step to the history and show it to the callback."""
        step = Step(len(self.history), self.seconds, stage, objective, lower_bound, relative_gap)
        self.history.append(step)
        self._tell(step)

    def halted(self) -> bool:
        """Whether the work in hand must end, for time or for a stop. If so, it sets `status`."""
        self.keep_alive()
        if not self._binding or (self.seconds_left > 0 and not self.stopped):
            return False
        self.status = Status.STOPPED if self.stopped else Status.TIME_LIMIT
        return True

    def check(self) -> bool:
        """A `halted` that raises Halted in place of returning True."""
        if self.halted():
            raise Halted
        return False

    def keep_alive(self) -> bool:
        """A `halted` for work that must finish: it only keeps the progress callback fed."""
        if (now := self.seconds) - self._heard > _HEARTBEAT_SECONDS:
            latest = self.history[-1] if self.history else Step(0, now, "Starting")
            self._tell(replace(latest, seconds=now))
        return False

    def keep_back(self, seconds: float) -> None:
        """Halt this long before the time limit, to leave time for later work; at most half."""
        self._reserve = min(seconds, 0.5 * self.limit) if math.isfinite(self.limit) else 0.0

    @contextmanager
    def unhurried(self) -> Iterator[None]:
        """For work that the result needs, and that is therefore never cut short."""
        before, self._binding = self._binding, False
        try:
            yield
        finally:
            self._binding = before

    def _tell(self, step: Step) -> None:
        self._heard = step.seconds
        if self.progress is not None and self.progress(step):
            self.stopped = True
