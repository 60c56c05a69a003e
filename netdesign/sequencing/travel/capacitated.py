"""Travel under hard link capacities: a multi-commodity flow, with one commodity an origin."""

import dataclasses
from typing import NamedTuple

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.model import InputError
from netdesign.model.arrays import Floats, Ints, frozen
from netdesign.model.run import Run
from netdesign.search.program import Program
from netdesign.sequencing.problem import Problem
from netdesign.sequencing.travel.free_flow import FreeFlow
from netdesign.sequencing.travel.period_costs import Traffic

MOST_FLOWS = 250_000  # origins x arcs


class FlowBlock(NamedTuple):
    """One period's columns and rows in a program. Flows count in `unit` trips."""

    flow: Ints  # by origin and arc
    unserved: Ints  # by pair
    capacity: Ints  # by link
    unit: float


class Capacitated(FreeFlow):
    """Trips share the cheapest routes that have room. Those that do not fit are charged."""

    proportional = False

    def __init__(self, problem: Problem, run: Run) -> None:
        super().__init__(problem, run)
        self.flows = len(self.layout.pairs.source) * len(self.layout.link)
        if self.flows > MOST_FLOWS:
            raise InputError(
                f"Hard capacities take at most {MOST_FLOWS:,} origins × links, and this network "
                f"has {self.flows:,}. Plan it with congestion instead."
            )

    @property
    def ceiling(self) -> Floats:
        return np.full(len(self.layout.volume), self.no_route_cost)

    def capacity(self, built: int) -> Floats:
        links = self.problem.network_at(built, 0).links
        return np.where(links.open, links.capacity, 0.0)

    def add_flows(self, program: Program, built: int, period: int, weight: float) -> FlowBlock:
        """Add one period's flows, whose cost enters the objective with this weight."""
        layout, graph = self.layout, self.problem.graph
        volume = layout.volume * self.problem.scale[period]
        unit, origins = float(volume.mean()), len(layout.pairs.source)
        cost = np.append(self.empty_cost, 0.0)[layout.link]
        flow = program.add_columns(np.tile(weight * unit * cost, (origins, 1)))
        unserved = program.add_columns(weight * unit * self.ceiling, volume / unit)

        ends = ((layout.pairs.source[layout.origin], 1.0), (layout.pairs.sink, -1.0))
        supply = np.zeros((origins, graph.vertices))
        for vertex, sign in ends:
            np.add.at(supply, (layout.origin, vertex), sign * volume / unit)
        balance = program.add_rows(supply, supply)
        program.add_entries(balance[:, graph.tail], flow, 1.0)
        program.add_entries(balance[:, graph.head], flow, -1.0)
        for vertex, sign in ends:
            program.add_entries(balance[layout.origin, vertex], unserved, sign)

        capacity = program.add_rows(upper=self.capacity(built) / unit)
        real = graph.link >= 0
        program.add_entries(capacity[graph.link[real]], flow[:, real], 1.0)
        return FlowBlock(flow, unserved, capacity, unit)

    def _fill(self, built: int, period: int) -> tuple[Floats, Floats]:
        """Link flows, and each pair's trips that are not served."""
        program = Program()
        block = self.add_flows(program, built, period, 1.0 / self.layout.volume.mean())
        values = program.solve(self.run).values
        if values is None:
            self.run.check()
            raise InputError("The flows under hard capacities cannot be computed at these sizes.")
        values = np.maximum(values, 0.0) * block.unit
        return self.layout.link_flow(values[block.flow].sum(axis=0)), values[block.unserved]

    def _solve(self, built: int, period: int) -> float:
        return self._remember(built, period, self.traffic(built, period))

    def traffic(self, built: int, period: int) -> Traffic:
        flow, unserved = self._fill(built, period)
        cost = float(flow @ self.empty_cost + unserved @ self.ceiling)
        return Traffic(cost, flow, float(unserved.sum()))

    def equilibrium(self, built: int, period: int) -> Equilibrium:
        flow, unserved = self._fill(built, period)
        served = 1.0 - unserved / (self.layout.volume * self.problem.scale[period])
        free = self._with_share(built, period, np.where(served > 1e-9, served, 0.0))
        total = float(flow @ self.empty_cost)
        excess = max(0.0, total - free.total_cost)
        return dataclasses.replace(
            free,
            flow=frozen(flow, np.float64),
            excess_cost=excess,
            relative_gap=excess / total if total else 0.0,
            _routes=None,
        )
