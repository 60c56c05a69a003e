"""The time limit as the searches see it: they end early enough for the final report."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from netdesign.model.run import Halted, Run, Status


class Clock:
    """Wraps a Run. `check` raises Halted, so a search needs no exit of its own."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self._reserve = 0.0  # seconds kept back for solving the periods of the chosen plan
        self.binding = True

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.run.seconds_left - self._reserve) if self.binding else math.inf

    def keep_back(self, seconds: float) -> None:
        """Reserve time for the end, but no more than half of all."""
        self._reserve = min(seconds, 0.5 * (self.run.seconds + self.run.seconds_left))

    def halted(self) -> bool:
        if not self.run.halted() and self.seconds_left == 0:
            self.run.status = Status.TIME_LIMIT
        return self.binding and self.run.status is not Status.CONVERGED

    def check(self) -> None:
        if self.halted():
            raise Halted

    @contextmanager
    def unhurried(self) -> Iterator[None]:
        """For work that the result needs, and that is therefore never cut short."""
        before, self.binding = self.binding, False
        try:
            yield
        finally:
            self.binding = before
