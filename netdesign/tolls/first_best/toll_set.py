"""The tolls that make the system optimum an equilibrium, as a linear programme on HiGHS.

Hearn and Ramana (1998) write this set with a potential for every origin and node. Here the only
variables are the tolls: used routes of a pair must cost the same, and a row is added for each
unused route that turns out cheaper. Right-hand sides are measured from the marginal-cost tolls, so
those always lie in the set, whatever error the optimum has.
"""

import highspy
import numpy as np
from scipy.sparse import csc_array

from netdesign.equilibrium import Sensitivity
from netdesign.equilibrium.shortcuts import Shortcuts
from netdesign.model.arrays import Floats
from netdesign.model.run import Halted
from netdesign.tolls.problem import Problem

TOLERANCE = 1e-7  # in mean trip costs, which is the unit of the programme
_SLICE_SECONDS = 0.5


def new_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


class TollSet:
    def __init__(self, problem: Problem) -> None:
        network, optimum, scheme = problem.network, problem.optimum, problem.question.scheme
        self.problem, self.unit, self._links = problem, problem.trip_cost, scheme.links
        self._cost = (optimum.time + network.fixed_cost) / self.unit
        self._marginal = (
            optimum.time + network.distance_cost + problem.optimal_external
        ) / self.unit
        self._shortcuts, self._columns = Shortcuts(optimum), np.arange(len(scheme), dtype=np.int32)
        self._highs = new_highs()
        self._highs.setOptionValue("primal_feasibility_tolerance", 0.01 * TOLERANCE)
        self._highs.addVars(len(scheme), np.zeros(len(scheme)), scheme.cap / self.unit)
        self.least = 0.0
        self._add_rows(Sensitivity(optimum).swap_matrix(), equal=True)

    def _add_rows(self, swaps: csc_array, *, equal: bool) -> None:
        slack = self._marginal @ swaps
        lower = (slack if equal else np.minimum(slack, 0.0)) - self._cost @ swaps
        upper = lower if equal else np.full(len(lower), np.inf)
        rows = swaps.tocsr()[self._links].T.tocsr()
        starts, columns = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
        self._highs.addRows(len(lower), lower, upper, rows.nnz, starts, columns, rows.data)

    def _run(self) -> bool:
        """Solve the rows known so far, in slices so that Stop is heard. False if infeasible."""
        highs = self._highs
        while not self.problem.run.halted():
            highs.setOptionValue("time_limit", highs.getRunTime() + _SLICE_SECONDS)
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kTimeLimit:
                return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
            highs.setOptionValue("presolve", "off")  # so that the next slice goes on from here
        raise Halted

    def minimise(self, weights: Floats) -> Floats | None:
        """The tolls in the set of least weighted sum, in time units. None if the set is empty."""
        self._highs.changeColsCost(len(weights), self._columns, weights.astype(np.float64))
        self.least = 0.0
        while self._run():
            tolls = np.maximum(self._highs.getSolution().col_value, 0.0)
            self.least = (
                float(weights @ tolls) * self.unit
            )  # a lower bound, even if rows are missing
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
        return np.array(self._highs.getSolution().col_dual)
