"""First-best tolls on as few links as possible.

The usual MILP ties each toll to a binary by a large constant, for which no valid value is known.
This one needs none. Whenever a set of links cannot do the job, the dual of a linear programme names
a core: links of which every answer must toll at least one. The fewest links that meet all known
cores, a MILP on HiGHS, is a proved lower bound, and is tried next.
"""

import math

import numpy as np

from netdesign.model.arrays import Bools, Floats, Ints
from netdesign.model.run import Halted
from netdesign.search.highs import Highs, Unsolved
from netdesign.tolls.first_best.toll_set import TOLERANCE, TollSet


class BoothSearch:
    """`best` and `bound` are good at any moment, also after `solve` raises."""

    def __init__(self, tolls: TollSet, start: Floats) -> None:
        self._set, self.best, self.bound = tolls, start, 0
        self._run, size = tolls.problem.run, tolls.scheme.groups
        self._master = Highs(self._run, integer=True)
        master, columns = self._master.model, np.arange(size, dtype=np.int32)
        master.addVars(size, np.zeros(size), np.ones(size))
        master.changeColsCost(size, columns, np.ones(size))
        master.changeColsIntegrality(size, columns, np.ones(size, dtype=np.uint8))
        self._met = np.zeros(size)  # how many cores each link is in
        self._cores: list[Ints] = []

    @property
    def booths(self) -> int:
        return self._count(self.best)

    def _highest(self, prices: Floats) -> Floats:
        """By link, over the times of day. One booth serves them all."""
        return self._set.scheme.by_group(prices).max(axis=1)

    def _count(self, prices: Floats) -> int:
        return int(np.count_nonzero(self._highest(prices)))

    def solve(self) -> None:
        try:
            self._search()
        except (Halted, Unsolved):
            self.bound = max(self.bound, min(self.booths, self._disjoint_cores()))
            raise

    def _disjoint_cores(self) -> int:
        """A bound that needs no MILP: cores with no link in common need a booth each."""
        taken, count = np.zeros(len(self._met), dtype=bool), 0
        for core in sorted(self._cores, key=len):
            if not taken[core].any():
                taken[core], count = True, count + 1
        return count

    def _search(self) -> None:
        self._thin(self._reweighted())
        while self.bound < self.booths:
            self._run.report(f"{self.booths} toll points found, at least {self.bound} needed")
            if (chosen := self._hit_cores()) is not None:
                tolls = self._complete(chosen)
                if self._count(tolls) <= self.booths + 2:
                    self._thin(tolls)

    def _keep(self, tolls: Floats) -> Floats:
        if self._count(tolls) < self.booths:
            self.best = tolls
            self._set.problem.show_prices(tolls, self._set.state)
        return tolls

    def _minimise(self, weights: Floats) -> Floats:
        tolls = self._set.minimise(np.repeat(weights, self._set.scheme.times))
        if tolls is None:  # only rounding error can empty a set that holds `best`
            raise Unsolved("rounding errors left no first-best tolls")
        return self._keep(tolls)

    def _reweighted(self) -> Floats:
        """Minimising a sum in which small tolls weigh most drives them to zero."""
        weights = np.ones(len(self._met))
        for floor in np.geomspace(0.1, 0.002, 8):
            weights = floor / (self._highest(self._minimise(weights)) / self._set.unit + floor)
        return self.best

    def _thin(self, tolls: Floats) -> None:
        """Try to do without each booth, the cheapest first."""
        for link in np.argsort(self._highest(tolls))[-self._count(tolls) :]:
            if (rest := self._highest(tolls) > 0)[link]:
                rest[link] = False
                found, core = self._try(rest)
                tolls = tolls if len(core) else found

    def _try(self, allowed: Bools) -> tuple[Floats, Ints]:
        """The tolls that stray least outside these links, and a core if they must stray at all."""
        tolls = self._minimise((~allowed).astype(np.float64))
        if self._set.least <= 10 * TOLERANCE * self._set.unit:
            return self._keep(tolls * np.repeat(allowed, self._set.scheme.times)), np.empty(
                0, dtype=np.int64
            )
        core = np.flatnonzero(~allowed & (self._highest(1 - self._set.reduced_costs()) > 1e-9))
        self._master.model.addRow(1.0, np.inf, len(core), core.astype(np.int32), np.ones(len(core)))
        self._met[core] += 1
        self._cores.append(core)
        return tolls, core

    def _complete(self, chosen: Bools) -> Floats:
        """Add links to these, one from each new core, until they can do the job."""
        while True:
            tolls, core = self._try(chosen)
            if not len(core):
                return tolls
            chosen[core[np.argmax(self._highest(tolls)[core] * (1 + self._met[core]))]] = True

    def _hit_cores(self) -> Bools | None:
        """The fewest links that meet every core; None once that proves `best` optimal."""
        answer = self._master.solve()
        if math.isfinite(answer.bound):
            self.bound = max(self.bound, min(self.booths, math.ceil(answer.bound - 1e-6)))
        if answer.values is None or not answer.optimal:
            self._run.check()
            raise Unsolved(answer.ending)
        return answer.values > 0.5 if self.bound < self.booths else None
