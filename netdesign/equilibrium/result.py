"""The core that every solver's result shares."""

from dataclasses import dataclass

from netdesign.equilibrium.state import Equilibrium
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

    @property
    def optimality_gap(self) -> float | None:
        """The share of the objective that a better answer could save, at the very most."""
        if self.lower_bound is None:
            return None
        return max(0.0, 1.0 - self.lower_bound / self.objective) if self.objective > 0 else 0.0

    def __repr__(self) -> str:
        facts = f"method={self.method!r}, status='{self.status}', objective={self.objective:.8g}"
        return f"{type(self).__name__}({facts})"
