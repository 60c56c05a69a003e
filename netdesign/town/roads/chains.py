"""Merging the pieces that follow one another with no junction and no change of style."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from netdesign.town.roads.pieces import Piece, by_node
from netdesign.town.roads.restrictions import Path


def merge_chains(
    pieces: Sequence[Piece], banned: Sequence[Path], fixed: Collection[int]
) -> tuple[list[Piece], list[Path]]:
    """The merged pieces, and the banned sequences of those. The `fixed` nodes stay."""
    ruled = {node for path in banned for node in (path[0].head, path[-1].tail)}
    following = _following(pieces, ruled.union(fixed))
    inner = set(following.values())
    merged: dict[Piece, Piece] = {}
    for first in sorted(pieces, key=inner.__contains__):  # what is left at the end lies on rings
        if first in merged:
            continue
        chain = [first]
        while (piece := following.get(chain[-1], first)) is not first:
            chain.append(piece)
        if first in inner or first.tail == chain[-1].head:  # a link cannot be a loop
            merged |= {piece: piece for piece in chain}
        else:
            merged |= dict.fromkeys(chain, _joined(chain))
    paths = [tuple(piece for piece, _ in groupby(map(merged.__getitem__, p))) for p in banned]
    return list(dict.fromkeys(map(merged.__getitem__, pieces))), paths


def _following(pieces: Sequence[Piece], fixed: set[int]) -> dict[Piece, Piece]:
    """For each piece that ends at a node that can go, the piece that carries on."""
    leaving, following = by_node(pieces, "tail"), dict[Piece, Piece]()
    for node, arriving in by_node(pieces, "head").items():
        onward = leaving[node]
        if node in fixed or not len(arriving) == len(onward) <= 2:
            continue
        pairs = [(a, b) for a in arriving for b in onward if a.tail != b.head]
        neighbours = {a.tail for a in arriving} | {b.head for b in onward}
        is_plain = len(neighbours) == 2 and len(pairs) == len(dict(pairs)) == len(arriving)
        if is_plain and len({b for _, b in pairs}) == len(pairs):
            following |= dict(pairs) if all(a.style == b.style for a, b in pairs) else {}
    return following


def _joined(chain: list[Piece]) -> Piece:
    if len(chain) == 1:
        return chain[0]
    metres, signals = 0.0, []
    for piece in chain:
        signals += [(metres + at, faces_both) for at, faces_both in piece.signals]
        metres += piece.metres
    points = np.concatenate([chain[0].points[:1], *(piece.points[1:] for piece in chain)])
    return replace(chain[0], head=chain[-1].head, points=points, metres=metres, signals=signals)
