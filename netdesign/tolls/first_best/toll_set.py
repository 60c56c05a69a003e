"""The tolls that bring about given flows, as a linear programme on HiGHS.

Hearn and Ramana (1998) write this set with a potential for every origin and node. Here the only
variables are the tolls: used routes of a pair must cost the same, and a row is added for each
unused route that turns out cheaper, and each pair whose trips would change. Right-hand sides are
measured from tolls that are known to do the job, so those lie in the set whatever the flows' error.
"""

import numpy as np
from scipy.sparse import csr_array

from netdesign.equilibrium import Equilibrium
from netdesign.equilibrium.shortcuts import Limits, Shortcuts
from netdesign.model.arrays import Floats
from netdesign.search.highs import Highs
from netdesign.tolls.problem import Problem

TOLERANCE = 1e-7  # in mean trip costs, which is the unit of the programme


class TollSet:
    """`known` are tolls under which `state` is an equilibrium, by time of day and link."""

    def __init__(self, problem: Problem, state: Equilibrium, known: Floats) -> None:
        network, self.scheme = problem.network, problem.question.scheme
        self.problem, self.unit, size = problem, problem.trip_cost, len(self.scheme)
        self.state = state
        self._offset = network.tolls * network.toll_weight - known  # the change, at prices of 0
        self._times = [Shortcuts(*each) for each in zip(state.by_time, known, strict=True)]
        self._highs = Highs(problem.run, primal_feasibility_tolerance=0.01 * TOLERANCE)
        self._highs.model.addVars(size, np.zeros(size), self.scheme.cap / self.unit)
        self.least = 0.0
        for time, shortcuts in enumerate(self._times):
            self._add_rows(time, shortcuts.ties())

    def _add_rows(self, time: int, limits: Limits) -> None:
        times, own = self.scheme.times, limits.rows[:, self.scheme.links]
        rows = csr_array(
            (own.data, own.indices * times + time % times, own.indptr),
            (own.shape[0], len(self.scheme)),
        )
        shift = limits.rows @ self._offset[time]
        self._highs.add_rows(rows, *((side - shift) / self.unit for side in limits[1:]))

    def minimise(self, weights: Floats) -> Floats | None:
        """The prices in the set of least weighted sum, in time units. None if the set is empty."""
        columns = np.arange(len(weights), dtype=np.int32)
        self._highs.model.changeColsCost(len(weights), columns, weights.astype(np.float64))
        self.least, tolerance = 0.0, TOLERANCE * self.unit
        while (values := self._highs.optimum()) is not None:
            prices = np.maximum(values, 0.0) * self.unit
            self.least = float(weights @ prices)  # a bound, even if rows are missing
            change = self._offset.copy()
            change[:, self.scheme.links] += self.scheme.on_links(prices)
            broken = [
                (time, limits)
                for time, shortcuts in enumerate(self._times)
                for limits in shortcuts(change[time], tolerance)
            ]
            if not broken:
                return np.where(prices > 0.1 * tolerance, prices, 0.0)
            for time, limits in broken:
                self._add_rows(time, limits)
        return None

    def reduced_costs(self) -> Floats:
        """Of the last `minimise`."""
        return np.array(self._highs.model.getSolution().col_dual)
