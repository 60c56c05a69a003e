"""The result of planning a build sequence."""

from dataclasses import dataclass

import numpy as np

from netdesign.equilibrium import Result
from netdesign.model.arrays import Floats, Ints


@dataclass(frozen=True)
class PlannedProject:
    """A project and its place in the plan."""

    name: str
    link_ids: tuple[str, ...]
    cost: float
    period: int | None  # built and paid for in this period, from 1; in use from the next


@dataclass(frozen=True, eq=False, repr=False)
class _Flows:
    """The flows of the periods from `first` on, kept for the links that have any."""

    first: int
    links: Ints
    flow: Floats
    parts: Floats | None = None  # by time of day, class and those links


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class SequenceResult(Result):
    """A plan. Arrays have one entry a period, unless they say otherwise.

    `equilibrium` and `baseline` are those of the last period, with the plan and with nothing built.
    """

    projects: tuple[PlannedProject, ...]  # as built, then those left unbuilt
    period_costs: Floats  # discounted, with spending at its weight; their sum is the objective
    travel_costs: Floats  # not discounted; with the charge for trips that are not served
    baseline_costs: Floats  # the travel costs of building nothing
    unserved_trips: Floats
    budget: Floats
    spending: Floats
    discount_factors: Floats
    demand_factors: Floats
    added_capacity: Floats  # by link
    congested: bool
    carry_over: bool
    k_costs: Floats | None  # basic problem: the shortest route over at most 0, 1, ... new links
    _flows: tuple[_Flows, ...]

    @property
    def order(self) -> tuple[str, ...]:
        """The ids of the links that are built or widened, in that order."""
        return tuple(
            link for project in self.projects if project.period for link in project.link_ids
        )

    @property
    def baseline_objective(self) -> float:
        """The objective of building nothing."""
        return float(self.baseline_costs @ self.discount_factors)

    def flow(self, period: int) -> Floats:
        """Link flows in a period, counted from 1."""
        if not 1 <= period <= len(self.period_costs):
            raise IndexError(
                f"The periods run from 1 to {len(self.period_costs)}, not to {period}."
            )
        kept = self._kept(period)
        flow = np.zeros(len(self.equilibrium.flow))
        flow[kept.links] = kept.flow
        return flow * (self.demand_factors[period - 1] / self.demand_factors[kept.first - 1])

    def _flow_parts(self, period: int) -> Floats | None:
        """The same by time of day, class and link, where the network has those."""
        if self.equilibrium.flow_parts is None:
            return None
        kept, parts = self._kept(period), np.zeros(self.equilibrium.flow_parts.shape)
        if kept.parts is not None:
            parts[..., kept.links] = kept.parts
        return parts

    def _kept(self, period: int) -> _Flows:
        return next(flows for flows in reversed(self._flows) if flows.first <= period)
