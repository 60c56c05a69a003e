"""The general form of Baxter et al. (2014, sections 2 and 8) as one mixed-integer program.

Without hard capacities each pair gets a unit flow a period, not over the network but over the few
new arcs that can shorten its route, joined by shortest stretches of today's network. With them,
each origin gets a flow over the whole network.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from netdesign.model import InputError
from netdesign.model.arrays import Floats, Ints
from netdesign.search.highs import Unsolved
from netdesign.sequencing.bounds.k_costs import OnePair, basic_obstacle
from netdesign.sequencing.plan_program import PlanProgram
from netdesign.sequencing.planner import Planner
from netdesign.sequencing.problem import ROUNDING, Problem
from netdesign.sequencing.travel.capacitated import Capacitated
from netdesign.sequencing.travel.free_flow import FreeFlow
from netdesign.sequencing.travel.stretches import Stretches

MOST_COLUMNS = 2_000_000


def milp_obstacle(problem: Problem) -> str | None:
    return problem.network.beyond_simple or (
        "it needs free-flow times" if problem.congested else None
    )


class _Legs(NamedTuple):
    """A pair's graph. A leg ends with a new arc or at the sink; place len(arcs) is either end."""

    pair: int
    arcs: Ints
    start: Ints
    end: Ints
    cost: Floats


def _legs(stretches: Stretches, pair: int) -> _Legs:
    """The legs that can lie on a shortest route, whatever is built."""
    layout, arcs, today = stretches.layout, stretches.useful(pair), stretches.today[pair]
    origin, sink = layout.origin[pair], layout.column[pair]
    reach, onward = stretches.best_case
    targets = np.append(arcs, sink)
    direct = np.append(stretches.from_origin[origin, arcs], today)
    stretch = stretches.from_head()[np.ix_(arcs, targets)]
    arrival = (reach[origin, arcs] + stretches.length[arcs])[:, None] + stretch
    rest = np.append(onward[arcs, sink], 0.0)
    keep = np.vstack([(arrival < direct) & (arrival + rest < today), direct + rest < today])
    np.fill_diagonal(keep, False)
    keep[-1, -1] = True
    cost = np.vstack([stretch, direct]) + np.append(stretches.length[arcs], 0.0)
    start, end = np.nonzero(keep)
    return _Legs(pair, arcs, start, end, cost[start, end])


class Milp:
    """The program of one problem."""

    def __init__(self, planner: Planner) -> None:
        assert isinstance(planner.travel, FreeFlow)
        self.planner, self.travel = planner, planner.travel

    @cached_property
    def _pairs(self) -> list[_Legs]:
        """The pairs that some project helps. The list ends once it is too long to solve."""
        stretches, found, columns = self.travel.stretches, [], 0
        for pair in range(len(stretches.today)):
            self.planner.run.check()
            if len(stretches.useful(pair)):
                found.append(_legs(stretches, pair))
                columns += len(found[-1].cost) * (self.planner.problem.periods - 1)
            if columns > MOST_COLUMNS:
                break
        return found

    @property
    def columns(self) -> int:
        served = self.planner.problem.periods - 1
        if isinstance(self.travel, Capacitated):
            return served * self.travel.flows
        return served * sum(len(legs.cost) for legs in self._pairs)

    def solve(self) -> None:
        if self.columns > MOST_COLUMNS:
            raise InputError(
                f"The method milp does not apply here: its program would have more than "
                f"{MOST_COLUMNS:,} columns. Choose auto, which splits it up."
            )
        self.planner.begin("Solving the mixed-integer program")
        program = PlanProgram(self.planner)
        if isinstance(self.travel, Capacitated):
            self._add_capacitated(program, self.travel)
        else:
            self._add_routes(program)
        program.record(answer := program.find_plan())
        if not answer.optimal:
            self.planner.run.check()
            raise Unsolved(answer.ending)

    def _add_capacitated(self, program: PlanProgram, travel: Capacitated) -> None:
        problem, layout = self.planner.problem, travel.layout
        added = travel.capacity(problem.everything) - travel.capacity(0)
        work = np.flatnonzero(added > 0)
        trips = np.bincount(layout.origin, layout.volume)[:, None]
        for served, in_use in enumerate(program.in_use):
            self.planner.run.check()
            block = travel.add_flows(program, 0, served + 1, program.weight[served])
            built = in_use[problem.owner[work]]
            program.add_entries(block.capacity[work], built, -added[work] / block.unit)
            # Not needed, but much tighter: a part of a link carries that part of an origin's trips.
            new = block.flow[:, layout.new]
            rows = program.add_rows(upper=np.zeros(new.shape))
            program.add_entries(rows, new, 1.0)
            most = trips * problem.scale[served + 1] / block.unit
            program.add_entries(rows, in_use[layout.project], -most)

    def _add_routes(self, program: PlanProgram) -> None:
        problem, layout = self.planner.problem, self.travel.layout
        weight = (program.weight * problem.scale[1:])[:, None]
        unhelped = layout.volume * self.travel.stretches.today
        for legs in self._pairs:
            self.planner.run.check()
            unhelped[legs.pair] = 0.0
            affordable = self._least_money(legs) <= problem.funds[:-1, None] * ROUNDING
            flow = program.add_columns(
                weight * layout.volume[legs.pair] * legs.cost, 1.0 * affordable
            )
            supply = np.zeros((len(weight), len(legs.arcs) + 1))
            supply[:, -1] = 1.0
            balance, new = program.add_rows(supply, supply), legs.end < len(legs.arcs)
            program.add_entries(balance[:, legs.start], flow, 1.0)
            program.add_entries(balance[:, legs.end[new]], flow[:, new], -1.0)
            only_if_built = program.add_rows(upper=supply[:, :-1])
            program.add_entries(only_if_built[:, legs.end[new]], flow[:, new], 1.0)
            program.add_entries(only_if_built, program.in_use[:, layout.project[legs.arcs]], -1.0)
            if basic_obstacle(problem) is None:
                self._add_k_costs(program, legs, flow)
                self._order_chains(program, legs)
        program.constant += float(weight.sum() * program.unit * unhelped.sum())

    def _least_money(self, legs: _Legs) -> Floats:
        """By leg, no more than the projects of any route over it cost."""
        problem, project = self.planner.problem, self.travel.layout.project[legs.arcs]
        share = np.append(problem.cost[project] / problem.roads[project], 0.0)[legs.end]
        before, after = np.full((2, len(legs.arcs) + 1), np.inf)
        before[-1] = after[-1] = 0.0
        for _ in legs.arcs:
            known = np.array([before, after])
            np.minimum.at(before, legs.end, before[legs.start] + share)
            np.minimum.at(after, legs.start, after[legs.end] + share)
            if np.array_equal(known, [before, after]):
                break
        return before[legs.start] + share + after[legs.end]

    def _order_chains(self, program: PlanProgram, legs: _Legs) -> None:
        """With one link a period, a link reached only over another may as well follow it."""
        project = self.travel.layout.project[legs.arcs]
        for arc in np.flatnonzero(np.bincount(project)[project] == 1):
            ways_in = legs.start[legs.end == arc]
            if len(ways_in) == 1 and ways_in[0] < len(project):
                program.put_before(project[ways_in[0]], project[arc])

    def _add_k_costs(self, program: PlanProgram, legs: _Legs, flow: Ints) -> None:
        """With one link a period, period k costs at least entry k of the k-cost table."""
        table = OnePair(self.planner).start()
        periods = np.arange(1, len(flow) + 1)
        least = table.cost[np.minimum(periods, len(table.cost) - 1)]
        rows = program.add_rows(lower=least[:, None] / table.cost[0])
        program.add_entries(rows, flow, legs.cost / table.cost[0])
