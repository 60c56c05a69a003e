"""Recognise a series-parallel network, and find its decomposition.

Links that are on no walk from the origin to the destination are set aside. The rest are merged two
at a time, in series and in parallel. The network is series-parallel if one piece is left.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.sparse import csgraph, csr_array

from netdesign.model import Network
from netdesign.model.arrays import Bools, Ints
from netdesign.model.graph import build_graph

NOT_ONE_PAIR = "the trips do not all share one origin and one destination"
MOST_LINKS = 400


@dataclass(frozen=True, eq=False)
class Piece:
    """Links in series, or several pieces in series or in parallel."""

    kind: Literal["path", "series", "parallel"]
    links: tuple[int, ...] = ()  # of a path; none on the way between a zone and its nodes
    parts: tuple["Piece", ...] = ()

    def walk(self) -> Iterator["Piece"]:
        """This piece and all within it, the parts before the whole."""
        for part in self.parts:
            yield from part.walk()
        yield self

    @property
    def paths(self) -> tuple["Piece", ...] | None:
        """The paths, if this piece is one path or several side by side."""
        if self.kind == "path":
            return (self,)
        side_by_side = self.kind == "parallel" and all(p.kind == "path" for p in self.parts)
        return self.parts if side_by_side else None


def decompose(network: Network, usable: Bools) -> Piece | str:
    """The decomposition over the usable links, or the reason why there is none."""
    demand = network.demand
    origins, destinations = (
        np.unique(z[demand.routed]) for z in (demand.origin, demand.destination)
    )
    if len(origins) != 1 or len(destinations) != 1:
        return NOT_ONE_PAIR
    graph = build_graph(network)
    source, sink = int(graph.source[origins[0]]), int(graph.sink[destinations[0]])
    keep = np.append(usable, True)[graph.link] & (graph.tail != graph.head)
    keep &= (graph.head != source) & (graph.tail != sink)
    tail, head, link = graph.tail[keep], graph.head[keep], graph.link[keep]
    keep = _reached(tail, head, source, graph.vertices)[tail]
    keep &= _reached(head, tail, sink, graph.vertices)[head]
    if keep.sum() > MOST_LINKS:
        return f"the trips can use more than {MOST_LINKS} links"
    pieces = _merge(tail[keep], head[keep], link[keep], (source, sink))
    return pieces[0] if len(pieces) == 1 else "the network is not series-parallel"


def _reached(tail: Ints, head: Ints, start: int, size: int) -> Bools:
    adjacency = csr_array((np.ones(len(tail)), (tail, head)), shape=(size, size))
    reached = np.zeros(size, dtype=bool)
    reached[csgraph.breadth_first_order(adjacency, start, return_predecessors=False)] = True
    return reached


def _merge(tails: Ints, heads: Ints, links: Ints, ends: tuple[int, int]) -> list[Piece]:
    leaving: dict[int, dict[int, Piece]] = defaultdict(dict)
    entering: dict[int, set[int]] = defaultdict(set)

    def add(tail: int, head: int, piece: Piece) -> None:
        beside = leaving[tail].get(head)
        leaving[tail][head] = _join("parallel", beside, piece) if beside else piece
        entering[head].add(tail)

    def remove(tail: int, head: int) -> Piece:
        waiting.extend((tail, head))
        entering[head].remove(tail)
        return leaving[tail].pop(head)

    for tail, head, link in zip(tails.tolist(), heads.tolist(), links.tolist(), strict=True):
        add(tail, head, Piece("path", (link,) if link >= 0 else ()))
    waiting = list(entering)
    while waiting:
        node = waiting.pop()
        if node in ends:
            continue
        if not entering[node] or not leaving[node]:  # a dead end
            for tail, head in [
                *((n, node) for n in entering[node]),
                *((node, n) for n in leaving[node]),
            ]:
                remove(tail, head)
            continue
        before, after = next(iter(entering[node])), next(iter(leaving[node]))
        if len(entering[node]) == 1 and before in leaving[node]:  # no route turns back
            remove(node, before)
        elif len(leaving[node]) == 1 and after in entering[node]:
            remove(after, node)
        elif len(entering[node]) == len(leaving[node]) == 1:
            add(before, after, _join("series", remove(before, node), remove(node, after)))
    return [piece for pieces in leaving.values() for piece in pieces.values()]


def _join(kind: Literal["series", "parallel"], first: Piece, second: Piece) -> Piece:
    parts = [part for p in (first, second) for part in (p.parts if p.kind == kind else (p,))]
    if kind == "series" and (paths := [part for part in parts if part.kind == "path"]):
        path = Piece("path", tuple(link for part in paths for link in part.links))
        parts = [path, *(part for part in parts if part.kind != "path")]
    return parts[0] if len(parts) == 1 else Piece(kind, parts=tuple(parts))
