"""What `design_tolls` returns."""

from dataclasses import dataclass

from netdesign.equilibrium import Equilibrium, Result
from netdesign.model.arrays import Floats
from netdesign.search.objective import (
    least_cost,
    travel_cost,
)
from netdesign.tolls.attempts import Attempt


@dataclass(frozen=True, eq=False)
class CostCurve:
    """On parallel links: the least total cost against the flow on the untolled links."""

    untolled_flow: Floats
    cost: Floats
    breakpoints: Floats


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class TollResult(Result):
    """The objective is total cost without tolls. Tolls and revenue are in money."""

    baseline: Equilibrium
    optimum: Equilibrium  # the system optimum, which no tolls can beat
    rule: str | None = None  # how the links were chosen, where a count was given
    attempts: tuple[Attempt, ...] = ()
    cost_by_count: tuple[float, ...] = ()  # the best found with at most 0, 1, ... links
    curve: CostCurve | None = None
    least_revenue: float | None = None  # proved for first-best tolls
    least_booths: int | None = None

    @property
    def tolls(self) -> Floats:
        """The toll on every link, in input order."""
        return self.equilibrium.network.links.toll

    @property
    def revenue(self) -> float:
        return self.equilibrium.revenue

    @property
    def share_of_possible_saving(self) -> float:
        """The saving, over what the system optimum would save. 1 if there is nothing to save."""
        before = travel_cost(self.baseline)
        possible = before - least_cost(self.optimum)
        if possible <= 1e-9 * before:
            return 1.0
        return min(1.0, (before - self.objective) / possible)
