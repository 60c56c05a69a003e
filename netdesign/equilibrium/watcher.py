"""A progress callback that can also look at the best design while the run goes on."""

from collections.abc import Callable
from dataclasses import dataclass

from netdesign.equilibrium.state import Equilibrium
from netdesign.model.run import Progress, Step


@dataclass(eq=False)
class Watcher:
    """Give it to a solver as `progress`. Any thread may call `best` at any time.

    `best()` is the equilibrium of the best design so far, the flows of an assignment's latest
    round, or None. It is the same object until that changes. Only first-best tolls and a build
    sequence, for its last period, solve for it: roughly, once, and on the caller's thread.
    """

    progress: Progress
    best: Callable[[], Equilibrium | None] = lambda: None

    def __call__(self, step: Step) -> bool | None:
        return self.progress(step)
