"""The cutting-plane method's linear program, on HiGHS, with routes generated as they pay."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netdesign.capacity.search import CapacitySearch
from netdesign.equilibrium.routing.layout import RouteLayout
from netdesign.equilibrium.routing.search import RouteSearch
from netdesign.model.arrays import Floats, Ints
from netdesign.search.highs import Highs, Unsolved

_DUAL, _PRIMAL = 1, 4  # simplex strategies: new cuts keep the dual feasible, new routes the primal
_PRICED = 1e-6  # of a pair's cost: the least gain for which a route joins the program


class Plane(NamedTuple):
    """By link, a function's tangent: constant + by_flow x flow + by_capacity x added capacity."""

    constant: Floats
    by_flow: Floats
    by_capacity: Floats


class Point(NamedTuple):
    value: float
    flow: Floats
    added: Floats


class Contradiction(Unsolved):
    """No flows and design meet all the cuts."""


class Master:
    """Columns: four blocks with one a link (flow, added capacity, cost, Beckmann), then routes.

    Rows: a link's flow is that of its routes; a pair's routes carry its trips; then the cuts.
    HiGHS has absolute tolerances, so flows and costs go in as parts of the trips and the objective.
    """

    def __init__(self, search: CapacitySearch, most: Floats) -> None:
        self._search, problem = search, search.problem
        network, size = problem.network, len(problem.network.links)
        self._size, self._routes = size, RouteSearch(RouteLayout(network))
        self._flow_unit = problem.trips / 1e3
        self._cost_unit = search.objective / 1e4 if 0 < search.objective < np.inf else 1.0
        self._slope_unit = self._flow_unit / self._cost_unit
        trips = network.demand.volume[self._routes.layout.pairs.row] / self._flow_unit
        self._known: set[tuple[int, bytes]] = set()
        self._highs = Highs(search.run)
        highs = self._highs.model
        lower = np.concatenate([np.full(size, -np.inf), np.zeros(3 * size)])
        upper = np.concatenate(
            [
                np.full(size, np.inf),
                problem.spread(most / self._flow_unit),
                np.full(2 * size, np.inf),
            ]
        )
        highs.addVars(4 * size, lower, upper)
        highs.changeColsCost(size, self._block(2).astype(np.int32), np.ones(size))
        self._add_rows(self._block(0)[:, None], np.ones((size, 1)), np.zeros(size), np.zeros(size))
        self._add_rows(np.empty((len(trips), 0), np.int64), np.empty((len(trips), 0)), trips, trips)
        if problem.budget:
            shares = problem.spread(problem.price) * self._flow_unit / problem.budget
            self._add_row(self._block(1), 100.0 * shares, 100.0)
        self._add_routes(network.links.time(np.zeros(size)), np.full(len(trips), np.inf))

    def add_planes(self, cost: Plane, beckmann: Plane) -> None:
        """Each link's cost and Beckmann term lie above these tangents."""
        for block, plane in ((2, cost), (3, beckmann)):
            columns = np.column_stack([self._block(block), self._block(0), self._block(1)])
            slopes = np.column_stack([plane.by_flow, plane.by_capacity]) * self._slope_unit
            values = np.column_stack([np.ones(self._size), -slopes])
            # Steep tangents, taken at the first wild flows, are scaled down for the solver's sake.
            scale = np.sqrt(np.abs(values).max(axis=1))
            lower = plane.constant / self._cost_unit / scale
            self._add_rows(columns, values / scale[:, None], lower, np.full(self._size, np.inf))

    def add_value_cut(self, constant: float, by_capacity: Floats) -> None:
        """The Beckmann terms sum to at most constant + by_capacity x added capacity."""
        columns = np.concatenate([self._block(3), self._block(1)])
        values = np.concatenate([np.ones(self._size), -by_capacity * self._slope_unit])
        self._add_row(columns, values, constant / self._cost_unit)

    def solve(self) -> Point:
        """The optimum over all routes."""
        highs, size, strategy = self._highs.model, self._size, _DUAL
        while True:
            feasible = self._run(strategy)
            # Cuts may only lack routes: those that break the proof of infeasibility.
            duals = np.array(highs.getSolution().row_dual) if feasible else self._ray()
            pair_cost = duals[size : size + len(self._routes.layout.pairs.row)]
            if not self._add_routes(np.maximum(duals[:size], 0.0), pair_cost):
                break
            strategy = _PRIMAL if feasible else _DUAL
        if not feasible:
            raise Contradiction("the linear program is infeasible")
        values = np.maximum(highs.getSolution().col_value[: 2 * size], 0.0) * self._flow_unit
        added = values[size + self._search.problem.candidates]
        value = highs.getInfo().objective_function_value * self._cost_unit
        return Point(value, values[:size], added)

    def _run(self, strategy: int) -> bool:
        """Solve from the last basis, or failing that from none. True if the program is feasible."""
        try:
            return self._highs.optimum(simplex_strategy=strategy) is not None
        except Unsolved:
            self._highs.model.clearSolver()
            return self._highs.optimum(simplex_strategy=_DUAL) is not None

    def _ray(self) -> Floats:
        if (ray := self._highs.dual_ray()) is None:
            raise Contradiction("the linear program is infeasible")
        return ray

    def _add_routes(self, cost: Floats, pair_cost: Floats) -> bool:
        """Add the shortest routes that are cheaper than their pair's cost. True if any are."""
        cost = np.where(self._search.problem.usable, cost, np.inf)
        found, shortest = self._routes.afresh(cost)
        cheaper, columns = np.flatnonzero(shortest < pair_cost * (1.0 - _PRICED)), []
        for pair, links in zip(cheaper, found.links(found.routes.first[cheaper]), strict=True):
            if (key := (int(pair), links.tobytes())) not in self._known:
                self._known.add(key)
                columns.append(np.append(links, self._size + pair))
        if count := len(columns):
            rows = np.concatenate(columns).astype(np.int32)
            start = np.cumsum([0, *map(len, columns[:-1])], dtype=np.int32)
            entries = len(rows), start, rows, np.where(rows < self._size, -1.0, 1.0)
            self._highs.model.addCols(
                count, np.zeros(count), np.zeros(count), np.full(count, np.inf), *entries
            )
        return count > 0

    def _block(self, index: int) -> Ints:
        return np.arange(index * self._size, (index + 1) * self._size)

    def _add_row(self, columns: Ints, values: Floats, upper: float) -> None:
        self._add_rows(columns[None], values[None], np.array([-np.inf]), np.array([upper]))

    def _add_rows(self, columns: Ints, values: Floats, lower: Floats, upper: Floats) -> None:
        """A row for each row of the two matrices."""
        count, width = columns.shape
        start = np.arange(count + 1) * width
        matrix = csr_array((values.ravel(), columns.ravel(), start), (count, 4 * self._size))
        matrix.eliminate_zeros()
        self._highs.add_rows(matrix, lower, upper)
