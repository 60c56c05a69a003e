"""The answer to a capacity question."""

from dataclasses import dataclass

from netdesign.equilibrium import Result
from netdesign.model.arrays import Floats
from netdesign.search.objective import travel_cost


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class CapacityResult(Result):
    """A design. The objective is the cost of travel, plus `investment`."""

    added_capacity: Floats  # by link
    spending: Floats  # by link, in money
    investment: (
        float  # all spending, in time; 0 under a budget, where it is no part of the objective
    )
    budget: float | None
    from_scratch: bool
    quadratic: bool
    value_of_time: float | None  # None where prices are in time already
    periods: float  # that the prices pay for; over a life, discounted
    periods_a_year: float | None = None  # None unless prices are for a year, or capital
    life: float | None = None  # years; None unless prices are capital
    discount: float | None = None
    guarantee: float | None = None  # the objective is proved to be at most this times the best
    estimate: float | None = None  # the cutting-plane method's lower figure, which is no bound
    added_lanes: Floats | None = None  # by link, after rounding to whole lanes
    unrounded_objective: float | None = None

    @property
    def baseline_objective(self) -> float | None:
        """The objective of adding nothing, if that carries the trips."""
        return travel_cost(self.baseline) if self.baseline else None
