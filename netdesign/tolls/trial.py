"""What a toll search minimises, and one set of prices judged by it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.model.arrays import Floats
from netdesign.search.objective import Gradients, travel_cost, weighted
from netdesign.tolls.scheme import Scheme


@dataclass(frozen=True)
class Goal:
    """Social cost, or else minus the revenue, with a penalty for revenue below a target.

    All are in time. The penalty is half the stiffness times the square of the shortfall.
    """

    scale: float  # the size of the travel costs, against which a difference counts as small
    welfare: bool = True
    target: float = 0.0
    stiffness: float = 0.0

    @property
    def wants_revenue(self) -> bool:
        return not self.welfare or self.target > 0


@dataclass(frozen=True, eq=False)
class TollTrial:
    """Prices, with the equilibrium that they bring about."""

    scheme: Scheme
    prices: Floats
    state: Equilibrium
    goal: Goal

    @cached_property
    def social_cost(self) -> float:
        return travel_cost(self.state)

    @cached_property
    def revenue(self) -> float:
        """In time, over one day."""
        return self.state.revenue * self.state.network.toll_weight

    @cached_property
    def points(self) -> int:
        """How many of the scheme's links charge."""
        return int(self.scheme.on_links(self.prices).any(axis=0).sum())

    def value(self, welfare: bool) -> float:
        """Social cost, or else minus the revenue."""
        if welfare:
            return self.social_cost
        return -weighted(self.state, "revenue") * self.state.network.toll_weight

    @property
    def pull(self) -> float:
        """What the penalty would pay for one more unit of revenue."""
        goal = self.goal
        return goal.stiffness and goal.stiffness * max(0.0, goal.target - self.revenue)

    @cached_property
    def cost(self) -> float:
        """The value of the goal."""
        penalty = self.pull and 0.5 * self.pull**2 / self.goal.stiffness
        return self.value(self.goal.welfare) + penalty

    @cached_property
    def gradients(self) -> Gradients:
        return Gradients(self.state)

    @cached_property
    def revenue_gradient(self) -> Floats:
        """By time of day and link."""
        return np.array([part.revenue_gradient() for part in self.gradients.by_time])

    @cached_property
    def link_gradient(self) -> Floats:
        """That of `cost`, by time of day and link."""
        if not self.goal.welfare:
            return -(self.state.network.times.weight[:, None] + self.pull) * self.revenue_gradient
        gradient = self.gradients.by_toll()
        return gradient - self.pull * self.revenue_gradient if self.pull else gradient

    def beats(self, other: "TollTrial", margin: float = 1e-8) -> bool:
        """Better by more than the equilibrium's own error."""
        return self.cost < other.cost - margin * self.goal.scale


def cheapest(trials: Sequence[TollTrial]) -> TollTrial:
    return min(trials, key=lambda trial: trial.cost)


def paying_flow(state: Equilibrium) -> Floats:
    """By time of day and link, the revenue from a toll of 1."""
    return np.array([state.network.weights.toll_factor @ part.class_flow for part in state.by_time])
