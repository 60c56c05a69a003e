"""What `design_tolls` returns."""

from dataclasses import dataclass

from netdesign.equilibrium import Equilibrium, Result
from netdesign.model.arrays import Floats
from netdesign.search.objective import least_cost, travel_cost
from netdesign.tolls.attempts import Attempt
from netdesign.tolls.trial import paying_flow


@dataclass(frozen=True, eq=False)
class CostCurve:
    """On parallel links: the least total cost against the flow on the untolled links."""

    untolled_flow: Floats
    cost: Floats
    breakpoints: Floats


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class TollResult(Result):
    """The objective is social cost plus running cost, in time, whatever the tolls aim at.

    Tolls, revenue, gains and the running cost are in money, for once through the modelled traffic.
    """

    baseline: Equilibrium
    optimum: Equilibrium  # the system optimum; only the best found where values of time differ
    rule: str | None = None  # how the links were chosen, where a count was given
    attempts: tuple[Attempt, ...] = ()
    cost_by_count: tuple[float, ...] = ()  # the best found with at most 0, 1, ... links
    curve: CostCurve | None = None
    least_revenue: float | None = None  # proved for first-best tolls
    least_booths: int | None = None
    aim: str = "welfare"  # or "revenue"
    min_revenue: float = 0.0
    point_cost: float = 0.0
    running_cost: float = 0.0  # of the design's own toll points
    revenue_by_count: tuple[float, ...] = ()  # of the designs behind `cost_by_count`
    trade_off: Floats | None = None  # rows of revenue and welfare gain, for other prices

    @property
    def tolls(self) -> Floats:
        """The toll on every link, in input order. Where it varies over the day, the highest."""
        return self.tolls_by_time.max(axis=0)

    @property
    def tolls_by_time(self) -> Floats:
        """A row for each time of day, or one row."""
        return self.equilibrium.network.tolls

    @property
    def revenue(self) -> float:
        return self.equilibrium.revenue

    @property
    def revenue_by_link(self) -> Floats:
        return (self.tolls_by_time * paying_flow(self.equilibrium)).sum(axis=0)

    @property
    def welfare_gain(self) -> float:
        """Before the running cost."""
        return self._gain(self.equilibrium.social_cost)

    @property
    def possible_gain(self) -> float:
        """What the system optimum gains. No tolls gain more, if it is proved."""
        return self._gain(self.optimum.social_cost - self.optimum.excess_cost)

    def _gain(self, social_cost: float) -> float:
        return (self.baseline.social_cost - social_cost) / self.baseline.network.toll_weight

    @property
    def share_of_possible_saving(self) -> float:
        """The saving, over what the system optimum would save. 1 if there is nothing to save."""
        before, optimum = travel_cost(self.baseline), self.optimum
        possible = before - (least_cost if optimum.network.concave else travel_cost)(optimum)
        if possible <= 1e-9 * abs(before):
            return 1.0
        return min(1.0, (before - travel_cost(self.equilibrium)) / possible)
