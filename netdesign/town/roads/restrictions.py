"""Turn restrictions as banned sequences of pieces, and those as banned turns.

A turn knows only the link before it. To ban a longer sequence, the drivers who have begun it use
copies of its inner links, and the last turn is banned from the last copy. A copy stands for the
longest beginning of any sequence that its drivers have just made, as a state does in Aho and
Corasick's string search, so restrictions may overlap.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from netdesign.town.osm.extract import Restriction
from netdesign.town.roads.pieces import Piece, by_node

Path = tuple[Piece, ...]
Pieces = Mapping[int, list[Piece]]


def banned_paths(
    restrictions: Sequence[Restriction], pieces: Sequence[Piece]
) -> tuple[list[Path], int]:
    """The sequences that are banned, and how many restrictions among these roads were unclear."""
    of_way, leaving = by_node(pieces, "way"), by_node(pieces, "tail")
    banned: list[Path] = []
    unclear = 0
    for rule in restrictions:
        if rule.kind == "sometimes" or not all(of_way[way] for way in rule.via_ways):
            continue
        pairs = [
            (a, b) for a, b in product(rule.from_ways, rule.to_ways) if of_way[a] and of_way[b]
        ]
        paths = [path for a, b in pairs if (path := _path(rule, of_way[a], b, leaving))]
        unclear += bool(pairs and not paths)
        if rule.kind == "no":
            banned += paths
            continue
        allowed = {path[:size] for path in paths for size in range(2, len(path) + 1)}
        starts = [path[:size] for path in paths for size in range(1, len(path))]
        moves = [(*start, piece) for start in starts for piece in leaving[start[-1].head]]
        banned += [move for move in moves if move not in allowed]
    return banned, unclear


def _path(rule: Restriction, first: list[Piece], to_way: int, leaving: Pieces) -> Path | None:
    """The movement that a restriction describes. None if there is none, or more than one."""
    if rule.via_ways:
        walks = [walk for piece in first for walk in _walks(piece, set(rule.via_ways), leaving)]
    else:
        walks = [(piece,) for piece in first if [piece.head] == rule.via_nodes]
    paths = [(*walk, p) for walk in walks for p in leaving[walk[-1].head] if p.way == to_way]
    longest = max(map(len, paths), default=0)
    paths = [path for path in paths if len(path) == longest]
    return paths[0] if len(paths) == 1 else None


def _walks(first: Piece, via: set[int], leaving: Pieces) -> Iterator[Path]:
    """The walks on from a piece that use all of these ways, and no other."""
    for second in leaving[first.head]:
        walk, visited, left = [first], {first.head}, set(via)
        ahead = [second] if second.way in via else []
        while len(ahead) == 1:
            walk.append(piece := ahead[0])
            visited.add(piece.head)
            left.discard(piece.way)
            if not left:
                yield tuple(walk)
            ahead = [p for p in leaving[piece.head] if p.way in via and p.head not in visited]


def as_turns(
    pieces: Sequence[Piece], banned: Sequence[Path]
) -> tuple[list[Path], list[tuple[int, int]]]:
    """The links, each as the path that ends with its piece, and the banned turns between them."""
    copies = dict.fromkeys(path[:size] for path in banned for size in range(2, len(path)))
    links: list[Path] = [*((piece,) for piece in pieces), *copies]
    position, forbidden = {path: at for at, path in enumerate(links)}, set(banned)
    leaving = defaultdict(list)
    for at, path in enumerate(links):
        leaving[path[-1].tail].append(at)
    ruled = {piece.tail for path in banned for piece in path[1:]}
    turns = []
    for before, path in enumerate(links):
        for after in leaving[path[-1].head] if path[-1].head in ruled else ():
            endings = [(*path[at:], links[after][-1]) for at in range(len(path) + 1)]
            taken = next(position[ending] for ending in endings if ending in position)
            if after != taken or not forbidden.isdisjoint(endings):
                turns.append((before, after))
    return links, turns
