"""A budget on a series-parallel network with one pair: an approximation scheme.

In such a network no flow has a shorter longest used route than the equilibrium has. So for each
piece, on a grid of flow and budget, a table holds the least possible longest used route. A second
table rounds every split in its own favour, which makes it a lower bound. The grid is refined until
the design is within the tolerance of that bound. Descent polishes each grid's design.

Bhaskar, Ligett and Schulman (2014), the section on series-parallel graphs.
"""

from dataclasses import dataclass

import numpy as np

from netdesign.capacity.bounds.relaxation import relax
from netdesign.capacity.decomposition import Piece
from netdesign.capacity.methods.descent import descend
from netdesign.capacity.problem import Problem
from netdesign.capacity.search import CapacitySearch
from netdesign.compiled import kernel
from netdesign.model.arrays import Floats, Out, Rows
from netdesign.model.curves import POLE_RATIO, curve

_FIRST_BUDGET_STEPS = 16
_FLOW_STEPS = 4  # for each budget step: work is linear in flow steps, and quadratic in the others
_MOST_CELLS = 30_000_000  # in all tables together: 240 MB


def series_parallel_obstacle(problem: Problem) -> str | None:
    if isinstance(problem.shape, str):
        return problem.shape
    return "drivers also weigh tolls" if problem.tolled else None


def solve_series_parallel(search: CapacitySearch) -> None:
    if not refine_grids(search, _MOST_CELLS):
        search.stall("A finer grid would need too much memory. Try the certified method.")


def refine_grids(search: CapacitySearch, most_cells: int) -> bool:
    """Double the grid until the tolerance is proved (True), or its tables grow too large."""
    problem, steps = search.problem, _FIRST_BUDGET_STEPS
    assert isinstance(problem.shape, Piece)
    weight = relax(search).money_weight
    tables = 2 * sum(len(piece.links) or 1 for piece in problem.shape.walk())
    while True:
        search.begin(f"Filling a grid of {steps} budget steps")
        table = _Grid(search, steps, optimistic=False).fill(problem.shape)
        if np.isfinite(table.longest[-1, -1]):
            money = np.zeros(len(problem.network.links))
            _share_out(table, _FLOW_STEPS * steps, steps, money)
            money *= (problem.budget or 0.0) / steps
            added = problem.affordable(problem.buys(money[problem.candidates]))
            search.evaluate(added)
            descend(search, added, money_weight=weight)
        del table
        least = _Grid(search, steps, optimistic=True).fill(problem.shape).longest[-1, -1]
        search.prove(float(least) * problem.trips)
        steps *= 2
        if search.proved or tables * _FLOW_STEPS * steps**2 > most_cells:
            return search.proved


@dataclass(frozen=True, eq=False)
class _Table:
    """The least longest used route, by budget step and flow step, of a link or of two tables."""

    longest: Floats
    link: int | None = None
    halves: tuple["_Table", "_Table"] | None = None
    in_series: bool = False


class _Grid:
    def __init__(self, search: CapacitySearch, steps: int, *, optimistic: bool) -> None:
        problem = self._problem = search.problem
        self._check, self._optimistic = search.run.check, optimistic
        self._flow = np.linspace(0.0, problem.trips, _FLOW_STEPS * steps + 1)
        money = np.linspace(0.0, problem.budget or 0.0, steps + 1)
        self._added = np.array([problem.buys(amount) for amount in money])

    def fill(self, piece: Piece) -> _Table:
        if piece.kind == "path" and not piece.links:
            return _Table(np.zeros((len(self._added), len(self._flow))))
        parts = (
            map(self._leaf, piece.links) if piece.kind == "path" else map(self.fill, piece.parts)
        )
        tables = list(parts)
        while len(tables) > 1:  # in pairs, which keeps the tree shallow
            tables.append(self._join(tables.pop(0), tables.pop(0), piece.kind != "parallel"))
        return tables[0]

    def _leaf(self, link: int) -> _Table:
        problem, links = self._problem, self._problem.network.links
        capacity = links.capacity[link] + self._added[:, problem.candidates == link].sum(axis=1)
        if links.constant[link]:
            capacity[:] = 1.0
        with np.errstate(divide="ignore"):
            ratio = self._flow[1:] / capacity[:, None]
        shape = links.free_flow_time[link], links.delay_scale[link], links.delay_power[link]
        most = POLE_RATIO if links.has_pole[link] else np.inf
        time = _times(links.delay[link], *shape, links.coefficients[link], ratio, most)
        self._check()
        return _Table(np.pad(time + problem.network.distance_cost[link], ((0, 0), (1, 0))), link)

    def _join(self, first: _Table, second: _Table, in_series: bool) -> _Table:
        longest = np.full(first.longest.shape, np.inf)
        for budget, row in enumerate(longest):
            self._check()
            _combine(first.longest, second.longest, budget, in_series, self._optimistic, row)
        return _Table(longest, None, None if self._optimistic else (first, second), in_series)


@kernel
def _times(
    kind: int, t0: float, k: float, p: float, terms: Floats, ratio: Rows[Floats], most: float
) -> Floats:
    """A link's time at each ratio, and infinity from the ratio `most` on."""
    time = np.empty(ratio.shape)
    for row in range(len(ratio)):
        for at, value in enumerate(ratio[row]):
            time[row, at] = curve(kind, t0, k, p, terms, value)[0] if value < most else np.inf
    return time


@kernel
def _combine(
    first: Rows[Floats],
    second: Rows[Floats],
    budget: int,
    in_series: bool,
    optimistic: bool,
    out: Out[Floats],
) -> None:
    """One budget's entries for all flows.

    A true split rounds up to one more budget step in all, and down to one flow step fewer.
    """
    total, lost = budget + int(optimistic and budget > 0), int(optimistic)
    for share in range(total - budget, budget + 1):
        one, other = first[share], second[total - share]
        if in_series:
            for flow in range(len(out)):
                out[flow] = min(out[flow], one[flow] + other[flow])
            continue
        # Both rows rise with flow, so each further step of flow goes where it costs least.
        here = there = 0
        for flow in range(lost, len(out)):
            out[flow] = min(out[flow], max(one[here], other[there]))
            if flow + 1 < len(out) and one[here + 1] <= other[there + 1]:
                here += 1
            else:
                there += 1
    out[0] = 0.0


def _share_out(table: _Table, flow: int, budget: int, steps: Floats) -> None:
    """Follow the best splits down the tree, and note each link's budget steps."""
    if flow == 0:
        return
    if table.halves is None:
        if table.link is not None:
            steps[table.link] = budget
        return
    first, second = (half.longest[: budget + 1, : flow + 1] for half in table.halves)
    if table.in_series:
        flows, share = (flow, flow), int(np.argmin(first[:, flow] + second[::-1, flow]))
    else:
        share, part = divmod(int(np.argmin(np.maximum(first, second[::-1, ::-1]))), flow + 1)
        flows = part, flow - part
    _share_out(table.halves[0], flows[0], share, steps)
    _share_out(table.halves[1], flows[1], budget - share, steps)
