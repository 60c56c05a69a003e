"""What every solver shares while it works: a clock, a history and a way to be stopped."""

import math
import time
from collections.abc import Callable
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


class Run:
    """One solver call. Record progress with `report`; ask `halted` between pieces of work."""

    def __init__(self, time_limit: float | None = None, progress: Progress | None = None) -> None:
        if time_limit is not None and not time_limit > 0:
            raise InputError(f"The time limit must be above zero seconds; it is {time_limit:g}.")
        self.history: list[Step] = []
        self.status = Status.CONVERGED
        self.reserve = 0.0  # seconds of the time limit that `check` keeps for later work
        self.cut_short = Status.CONVERGED  # why `check` last ended a search, if it did
        self._limit = math.inf if time_limit is None else time_limit
        self._progress = progress
        self._began = time.perf_counter() - COMPILING.seconds
        self._heard = 0.0

    @property
    def seconds(self) -> float:
        """Time spent solving. Compiling, which happens once, does not count."""
        return time.perf_counter() - COMPILING.seconds - self._began

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._limit - self.seconds)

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
        """Whether the time is up or the callback asked to stop. Once true, it sets `status`."""
        now = self.seconds
        if self.status is Status.CONVERGED and now - self._heard > _HEARTBEAT_SECONDS:
            latest = self.history[-1] if self.history else Step(0, now, "Starting")
            self._tell(replace(latest, seconds=now))
        if self.status is Status.CONVERGED and now >= self._limit:
            self.status = Status.TIME_LIMIT
        return self.status is not Status.CONVERGED

    def check(self) -> None:
        """Raise Halted if the run is over, or only its reserve is left."""
        if self.halted() or self.seconds_left < self.reserve:
            self.cut_short = Status.STOPPED if self.status is Status.STOPPED else Status.TIME_LIMIT
            raise Halted

    def keep_back(self, share: float) -> None:
        """Reserve this share of the time limit, if there is one."""
        self.reserve = share * self._limit if math.isfinite(self._limit) else 0.0

    def _tell(self, step: Step) -> None:
        self._heard = step.seconds
        if self._progress is not None and self._progress(step) and self.status is Status.CONVERGED:
            self.status = Status.STOPPED
