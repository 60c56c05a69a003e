"""Shortest routes for all pairs, on several threads, with each origin's tree kept for repair."""

import os
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from netdesign.equilibrium.routes import Pairs, Routes, search_origins
from netdesign.equilibrium.trees import Arcs
from netdesign.model import Demand, Network
from netdesign.model.arrays import Bools, Floats, Ints
from netdesign.model.graph import Graph, build_graph

_MOST_TREE_ENTRIES = 64_000_000  # 256 MB; further origins grow their tree anew each round
_LEAST_WORK_A_THREAD = 60_000  # origins x arcs; below it, waking a thread does not pay
_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
THREADS = min(_CORES, 8)
_pools: dict[int, ThreadPoolExecutor] = {}


class Found(NamedTuple):
    """By pair: the shortest cost, and the size of a new route (-1 for none); and their links."""

    shortest: Floats
    size: Ints
    links: Ints


def _pool() -> ThreadPoolExecutor:
    """This process's threads. A forked child inherits none, so it needs a pool of its own."""
    if (pid := os.getpid()) not in _pools:
        _pools.setdefault(pid, ThreadPoolExecutor(THREADS, thread_name_prefix="netdesign-trees"))
    return _pools[pid]


def arcs_of(graph: Graph, links: int) -> Arcs:
    columns = (graph.first, graph.tail, graph.head, np.where(graph.link < 0, links, graph.link))
    return Arcs(*(column.astype(np.uint32) for column in columns))


def routed_rows(demand: Demand) -> Ints:
    """The rows of the demand that load the links, in the order in which the solver holds them."""
    rows = np.flatnonzero(demand.routed)
    return rows[np.argsort(demand.origin[rows], kind="stable")]


class RouteSearch:
    """The graph and trees of one layout of links and pairs. The answer never depends on threads."""

    def __init__(self, network: Network) -> None:
        graph, demand, links = build_graph(network), network.demand, len(network.links)
        self._arcs, rows = arcs_of(graph, links), routed_rows(demand)
        origin = demand.origin[rows]
        first = np.flatnonzero(np.diff(origin, prepend=-1))
        self.pairs = Pairs(
            np.append(first, len(rows)),
            graph.source[origin[first]].astype(np.uint32),
            graph.sink[demand.destination[rows]].astype(np.uint32),
            rows,
        )
        kept = min(len(first), _MOST_TREE_ENTRIES // max(1, graph.vertices))
        self._trees = np.empty((kept, graph.vertices), dtype=np.uint32)
        self._tree_size = np.zeros(kept, dtype=np.int64)
        self._shut: Bools = np.zeros(links, dtype=bool)
        threads = int(np.clip(len(first) * len(graph.link) // _LEAST_WORK_A_THREAD, 1, THREADS))
        self._blocks = list(pairwise(len(first) * part // threads for part in range(threads + 1)))

    def set_shut(self, shut: Bools) -> None:
        """Say which links cost infinity from now on. Trees cannot be repaired across a change."""
        if not np.array_equal(shut, self._shut):
            self._shut = shut
            self._tree_size[:] = 0

    def __call__(self, routes: Routes, cost: Floats) -> Found:
        """Each pair's shortest cost, and its shortest route where that beats the known ones.

        `cost` has one more entry than there are links: the 0 of the arcs of no link.
        """
        count = len(self.pairs.row)
        shortest, size = np.empty(count), np.empty(count, dtype=np.int64)
        inputs = (self._arcs, self.pairs, routes, cost)

        def search(block: tuple[int, int]) -> Ints:
            return search_origins(*inputs, block, self._trees, self._tree_size, shortest, size)

        others = [_pool().submit(search, block) for block in self._blocks[1:]]
        links = search(self._blocks[0])
        if others:
            links = np.concatenate([links, *(other.result() for other in others)])
        return Found(shortest, size, links)
