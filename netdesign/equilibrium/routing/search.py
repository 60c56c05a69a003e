"""Shortest routes for all pairs, on several threads, with each origin's tree kept for repair."""

import os
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numpy as np

from netdesign.compiling import CORES
from netdesign.equilibrium.routing.layout import RouteLayout
from netdesign.equilibrium.routing.renewal import Forest, renew_routes
from netdesign.equilibrium.routing.routes import Routes, RouteSet, no_routes
from netdesign.model.arrays import Floats

_MOST_TREE_ENTRIES = 64_000_000  # 256 MB; further origins grow their tree anew each round
_LEAST_WORK_A_THREAD = 60_000  # origins x arcs; below it, waking a thread does not pay
_MANY_PAIRS = 100_000  # of one class, from which a network counts as large
_MOST_GROUPS = 64
THREADS = min(CORES, 8)
_pools: dict[int, ThreadPoolExecutor] = {}


def _pool() -> ThreadPoolExecutor:
    """This process's threads. A forked child inherits none, so it needs a pool of its own."""
    if (pid := os.getpid()) not in _pools:
        _pools.setdefault(pid, ThreadPoolExecutor(THREADS, thread_name_prefix="netdesign-trees"))
    return _pools[pid]


class RouteSearch:
    """The trees of one layout. The answer never depends on the number of threads."""

    def __init__(self, layout: RouteLayout) -> None:
        self.layout, origins = layout, len(layout.pairs.source)
        vertices = len(layout.arcs.first) - 1
        kept = min(origins, _MOST_TREE_ENTRIES // max(1, vertices))
        self._forest = Forest(np.empty((kept, vertices), np.uint32), np.zeros(kept, np.int64))
        self._shut = b""
        self.large = len(layout.pairs.row) > _MANY_PAIRS * layout.classes

    @property
    def groups(self) -> list[tuple[int, int]]:
        """Runs of origins, to be moved in turn."""
        origins = len(self.layout.pairs.source)
        return _split(0, origins, min(max(origins // 16, 1), _MOST_GROUPS))

    def __call__(
        self,
        routes: Routes,
        cost: Floats,
        volume: Floats,
        *,
        least_gain: float = 0.0,
        slack: float = -1.0,
        group: tuple[int, int] | None = None,
    ) -> tuple[Routes, Floats]:
        """The routes with flow and the new shortest ones, and each pair's shortest cost.

        `cost` is by class and arc. A pair with no route yet gets its `volume` on the new one. An
        empty route stays if it is dearer than the shortest by less than the share `slack`. A
        new route must save its pair `least_gain`. With a `group` of origins, the answer is about
        those alone.
        """
        if (shut := np.isinf(cost).tobytes()) != self._shut:  # no repair spans a change of these
            self._shut, self._forest.size[:] = shut, 0
        like = np.arange(len(cost))
        for row in range(1, len(cost)):
            like[row] = like[row - 1] if np.array_equal(cost[row], cost[row - 1]) else row
        layout, shortest = self.layout, np.empty(len(volume))
        inputs = (
            layout.arcs,
            layout.arc_key,
            layout.pairs,
            routes,
            cost,
            like,
            volume,
            least_gain,
            slack,
        )

        def renew(block: tuple[int, int]) -> Routes:
            return renew_routes(*inputs, block, self._forest, shortest)

        begin, end = group or (0, len(layout.pairs.source))
        threads = min((end - begin) * cost.shape[1] // _LEAST_WORK_A_THREAD, THREADS)
        mine, *blocks = _split(begin, end, max(threads, 1))
        others = [_pool().submit(renew, block) for block in blocks]
        routes = joined([renew(mine), *(other.result() for other in others)])
        return routes, shortest[layout.pairs.first[begin] : layout.pairs.first[end]]

    def afresh(self, link_cost: Floats) -> tuple[RouteSet, Floats]:
        """One shortest route for each pair that has one, at costs by link, and its cost."""
        layout, pairs = self.layout, self.layout.pairs
        routes, cost = self(no_routes(pairs), layout.by_arc(link_cost), np.ones(len(pairs.row)))
        return RouteSet(layout, routes), cost


def _split(begin: int, end: int, parts: int) -> list[tuple[int, int]]:
    return list(pairwise(begin + (end - begin) * part // parts for part in range(parts + 1)))


def joined(blocks: list[Routes]) -> Routes:
    """The routes of consecutive runs of origins as one set. The blocks are used up."""
    if len(blocks) == 1:
        return blocks[0]

    def join(name: str) -> Any:
        parts = [getattr(block, name) for block in blocks]
        if name in ("first", "start"):
            for earlier, part in pairwise(parts):
                part += earlier[-1]
            parts = [parts[0], *(part[1:] for part in parts[1:])]
        return np.concatenate(parts)

    return Routes(*map(join, Routes._fields))
