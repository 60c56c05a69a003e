"""Which links can be driven to and from, given the banned turns."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csgraph, csr_array

from netdesign.model.arrays import Bools, Ints
from netdesign.town.roads.pieces import End
from netdesign.town.roads.restrictions import Path


def reachable(
    links: Sequence[Path], banned: Sequence[tuple[int, int]], roads_out: Sequence[Sequence[End]]
) -> tuple[Bools, Bools]:
    """The links to keep; and the core, in which every link can be reached from every other.

    A carriageway that only enters or only leaves is kept, as the world outside closes its circuit.
    """
    pieces, size, forbidden = [path[-1] for path in links], len(links), set(banned)
    metres = np.array([piece.metres + 1.0 for piece in pieces])
    leaving, arriving = defaultdict(list), defaultdict(list)
    for at, piece in enumerate(pieces):
        leaving[piece.tail].append(at)
        arriving[piece.head].append(at)
    moves = [(a, b) for a, piece in enumerate(pieces) for b in leaving[piece.head]]
    moves = [move for move in moves if move not in forbidden]
    gates = []  # each road out is one more vertex
    for gate, ends in enumerate(roads_out, start=size):
        for end in ends:
            starts = [at for at in leaving[end.node] if len(links[at]) == 1]
            gates += [(gate, at) for at in starts if end.enters]
            gates += [(at, gate) for at in arriving[end.node] if not end.enters]
    inner, outer = (np.array(pairs, dtype=np.int64).reshape(-1, 2) for pairs in (moves, gates))

    def parts(arcs: Ints, connection: str) -> Ints:
        graph = csr_array((np.ones(len(arcs)), arcs.T), shape=(size + len(roads_out) + 1,) * 2)
        return csgraph.connected_components(graph, connection=connection)[1]

    def largest(part: Ints, among: Bools) -> Bools:
        return among & (part == np.bincount(part, metres * among).argmax())

    def on_circuit(part: Ints) -> Bools:
        return (np.bincount(part) > 1)[part[:size]]

    with_world = parts(np.r_[inner, np.minimum(outer, size)], "strong")
    alive = largest(with_world[:size], on_circuit(with_world))
    arcs = np.r_[inner, outer]
    arcs = arcs[np.append(alive, np.ones(len(roads_out), dtype=bool))[arcs].all(axis=1)]
    joined, strong = parts(arcs, "weak")[:size], parts(inner, "strong")
    core = largest(strong[:size], alive & on_circuit(strong))
    return alive & (joined == joined[core][0]) if core.any() else largest(joined, alive), core
