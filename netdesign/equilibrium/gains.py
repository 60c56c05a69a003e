"""Who gains and who loses between two equilibria, in money."""

from dataclasses import dataclass

import numpy as np

from netdesign.equilibrium.state import Equilibrium
from netdesign.model import InputError
from netdesign.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Welfare:
    """Once through the modelled traffic: with times of day, one day that has them all."""

    pair_gain: Floats  # by row of the demand
    user_gain: Floats  # by class
    revenue_change: float

    @property
    def gain(self) -> float:
        return float(self.user_gain.sum()) + self.revenue_change


def comparable(state: Equilibrium, baseline: Equilibrium) -> bool:
    """Whether both have the same trips at their base costs, so that welfare can be compared."""
    new, old = state.network.demand, baseline.network.demand
    names = ("origin", "destination", "volume", "user_class", "time_of_day")
    return new is old or all(np.array_equal(getattr(new, n), getattr(old, n)) for n in names)


def welfare(state: Equilibrium, baseline: Equilibrium) -> Welfare:
    """Users gain the area under the baseline's demand curves between the two costs.

    With a toll weight of 0 money has no rate: gains are then in time, and revenue is left out.
    """
    if not comparable(state, baseline):
        raise InputError("Welfare can be compared only between networks with the same base trips.")
    network, rows = baseline.network, baseline.network.responsive
    demand, curves = network.demand, network.demand_curves
    gain = demand.volume * (baseline.pair_cost - state.pair_cost)
    gain[rows] = curves.surplus(state.pair_cost[rows]) - curves.surplus(baseline.pair_cost[rows])
    value = network.weights.time / (network.toll_weight or 1.0)
    gain *= value[demand.user_class]
    by_class = np.bincount(demand.user_class, gain, len(value)).astype(np.float64)
    return Welfare(gain, by_class, (state.revenue - baseline.revenue) * bool(network.toll_weight))
