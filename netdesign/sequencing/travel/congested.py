"""Travel with congestion: every period is a user equilibrium."""

import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from netdesign.equilibrium import Equilibrium, Solver
from netdesign.model import Network, OverCapacityError
from netdesign.model.arrays import Floats, Ints
from netdesign.model.graph import pairs_without_route
from netdesign.model.run import Run
from netdesign.search.objective import travel_cost, trip_weights
from netdesign.sequencing.problem import Problem
from netdesign.sequencing.travel.period_costs import Traffic, Travel

_LANES = 2  # fixed, since a solve's last digits depend on the one before it in its lane
_LEAST_SHARED_WORK = 20_000  # origins x arcs; below it, threads only wait for each other


def _dearest(state: Equilibrium) -> Floats:
    """By link, no less than it costs any class at any time of day."""
    network, weights = state.network, state.network.weights
    time = np.max([part.time for part in state.by_time], axis=0)
    distance = weights.distance.max() * np.nan_to_num(network.links.length)
    return time + (weights.toll.max() * network.tolls.max(axis=0) + distance)


class Congested(Travel):
    """A period costs its social cost. Tolls steer drivers, and are no cost."""

    def __init__(self, problem: Problem, run: Run) -> None:
        super().__init__(problem, run)
        self._solvers = [Solver() for _ in range(_LANES)]
        self._reporter, self._weights = Solver(), trip_weights(problem.network)
        self._has_pole = bool(problem.network.links.has_pole.any())
        if problem.no_route_cost is None and np.isfinite(self.ceiling).any():
            busiest = self.equilibrium(problem.everything, int(problem.scale.argmax()))
            self.no_route_cost = self._default_charge(_dearest(busiest))

    def ceiling_of(self, rows: Ints) -> Floats:
        if self._has_pole:
            return np.full(len(rows), self.no_route_cost)
        return super().ceiling_of(rows)

    def served(self, network: Network) -> tuple[Network, Floats]:
        """The network without the trips that have no route, and those trips by row."""
        if not len(self.problem.stranded) or not len(lost := pairs_without_route(network)):
            return network, np.zeros(len(network.demand))
        share = np.ones(len(network.demand))
        share[lost] = 0.0
        return network.scale_demand(share), network.demand.volume * (1.0 - share)

    def _traffic(
        self, solver: Solver, built: int, period: int, gap: float, halted: Callable[[], bool]
    ) -> Traffic:
        network, unserved = self.served(self.problem.network_at(built, period))
        try:
            state = solver.solve(network, gap=gap, halted=halted)
        except OverCapacityError:
            demand = self.problem.network.demand
            unserved = demand.volume * demand.routed * self.problem.scale[period]
            cost, flow, parts = 0.0, np.zeros(len(network.links)), None
        else:
            cost, flow, parts = travel_cost(state), state.flow, state.flow_parts
        cost += float(unserved @ self._weights) * self.no_route_cost
        return Traffic(cost, flow, float(unserved.sum()), parts)

    def _solve(self, built: int, period: int) -> float:
        traffic = self._traffic(self._solvers[0], built, period, self._gap, self.run.halted)
        self.run.check()
        return self._remember(built, period, traffic)

    def traffic(self, built: int, period: int) -> Traffic:
        return self._traffic(self._reporter, built, period, self.problem.gap, self.run.halted)

    def equilibrium(self, built: int, period: int) -> Equilibrium:
        network, _ = self.served(self.problem.network_at(built, period))
        solver = self._reporter if self.run.stopped else Solver()  # a stop takes the short way
        return solver.solve(network, gap=self.problem.gap, halted=self.run.halted)

    def prepare(self, wanted: Iterable[tuple[int, int]]) -> None:
        tasks = {self.key(*task): task for task in wanted}
        todo = [task for key, task in tasks.items() if key not in self._known]
        if len(todo) < _LANES or self.work < _LEAST_SHARED_WORK:
            super().prepare(todo)
            return
        stop, began = threading.Event(), time.perf_counter()

        def lane(index: int) -> None:
            for task in todo[len(todo) * index // _LANES : len(todo) * (index + 1) // _LANES]:
                traffic = self._traffic(self._solvers[index], *task, self._gap, stop.is_set)
                if stop.is_set():
                    return
                self._known[self.key(*task)] = self._remember(*task, traffic)

        with ThreadPoolExecutor(_LANES, thread_name_prefix="netdesign-periods") as pool:
            lanes = [pool.submit(lane, index) for index in range(_LANES)]
            try:
                while wait(lanes, timeout=0.1).not_done:
                    self.run.check()
            finally:
                stop.set()
        for finished in lanes:
            finished.result()
        self._seconds += time.perf_counter() - began
