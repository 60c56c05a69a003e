"""The tolls that make the system optimum an equilibrium, as a linear programme on HiGHS.

Hearn and Ramana (1998) write this set with a potential for every origin and node. Here the only
variables are the tolls: used routes of a pair must cost the same, and a row is added for each
unused route that turns out cheaper. Right-hand sides are measured from the marginal-cost tolls, so
those always lie in the set, whatever error the optimum has.
"""

import numpy as np
from scipy.sparse import csc_array

from netdesign.equilibrium import Sensitivity
from netdesign.equilibrium.shortcuts import Shortcuts
from netdesign.model.arrays import Floats
from netdesign.search.highs import Highs
from netdesign.tolls.problem import Problem

TOLERANCE = 1e-7  # in mean trip costs, which is the unit of the programme


class TollSet:
    def __init__(self, problem: Problem) -> None:
        network, optimum, scheme = problem.network, problem.optimum, problem.question.scheme
        self.problem, self.unit, self._links = problem, problem.trip_cost, scheme.links
        self._cost = (optimum.time + network.fixed_cost) / self.unit
        self._marginal = (
            optimum.time + network.distance_cost + problem.optimal_external
        ) / self.unit
        self._shortcuts, self._columns = Shortcuts(optimum), np.arange(len(scheme), dtype=np.int32)
        self._highs = Highs(problem.run, primal_feasibility_tolerance=0.01 * TOLERANCE)
        self._highs.model.addVars(len(scheme), np.zeros(len(scheme)), scheme.cap / self.unit)
        self.least = 0.0
        self._add_rows(Sensitivity(optimum).swap_matrix(), equal=True)

    def _add_rows(self, swaps: csc_array, *, equal: bool) -> None:
        slack = self._marginal @ swaps
        lower = (slack if equal else np.minimum(slack, 0.0)) - self._cost @ swaps
        upper = lower if equal else np.full(len(lower), np.inf)
        self._highs.add_rows(swaps.tocsr()[self._links].T.tocsr(), lower, upper)

    def minimise(self, weights: Floats) -> Floats | None:
        """The tolls in the set of least weighted sum, in time units. None if the set is empty."""
        self._highs.model.changeColsCost(len(weights), self._columns, weights.astype(np.float64))
        self.least = 0.0
        while (values := self._highs.optimum()) is not None:
            tolls = np.maximum(values, 0.0)
            self.least = float(weights @ tolls) * self.unit  # a bound, even if rows are missing
            cost = self._cost.copy()
            cost[self._links] += tolls
            shortcuts = self._shortcuts(cost, TOLERANCE)
            broken = cost @ shortcuts < np.minimum(self._marginal @ shortcuts, 0.0) - TOLERANCE
            if not broken.any():
                return np.where(tolls > 0.1 * TOLERANCE, tolls * self.unit, 0.0)
            self._add_rows(shortcuts[:, np.flatnonzero(broken)], equal=False)
        return None

    def reduced_costs(self) -> Floats:
        """Of the last `minimise`."""
        return np.array(self._highs.model.getSolution().col_dual)
