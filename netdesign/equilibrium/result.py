"""The core that every solver's result shares."""

from dataclasses import dataclass

from netdesign.equilibrium.gains import Welfare, comparable, welfare
from netdesign.equilibrium.state import Equilibrium
from netdesign.model.network import ESTIMATED
from netdesign.model.run import Status, Step


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result:
    """What a solver found, and why it ended."""

    status: Status
    method: str
    baseline: Equilibrium | None  # before the design; None if that network cannot carry the trips
    equilibrium: Equilibrium  # after it; its network has the design in place
    objective: float
    lower_bound: float | None  # proved for this input
    history: tuple[Step, ...]
    seconds: float
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.equilibrium.network.estimated and ESTIMATED not in self.notes:
            object.__setattr__(self, "notes", (ESTIMATED, *self.notes))

    @property
    def optimality_gap(self) -> float | None:
        """The share of the objective that a better answer could save, at the very most."""
        if self.lower_bound is None:
            return None
        size = abs(self.objective)  # with responsive trips it can be below zero
        return max(0.0, self.objective - self.lower_bound) / size if size else 0.0

    @property
    def welfare(self) -> Welfare | None:
        """The design's gains in money, before investment. None without a baseline to compare."""
        known = self.baseline is not None and comparable(self.equilibrium, self.baseline)
        return welfare(self.equilibrium, self.baseline) if self.baseline and known else None

    def __repr__(self) -> str:
        facts = f"method={self.method!r}, status='{self.status}', objective={self.objective:.8g}"
        return f"{type(self).__name__}({facts})"
