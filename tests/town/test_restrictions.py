import random
from itertools import pairwise, product

import pytest

from tests.town.extracts import Sketch


def test_a_restriction_that_names_no_movement_is_left_out_with_a_note():
    town = Sketch().grid(3)
    town.restrict("no_left_turn", 3, (200, 200), 4)  # both ways run on through the node
    network = town.roads().network
    assert not len(network.turns) and any("1 turn restriction" in note for note in network.notes)


def restricted_grid(seed):
    """Each junction has a drive. Each block is two ways, drawn in either direction."""
    draw, town = random.Random(seed), Sketch()
    ways, near, rules = {}, {}, []
    for x, y in product(range(0, 600, 200), repeat=2):
        town.road((x, y), (x + 30, y + 30))
        for other in [point for point in [(x + 200, y), (x, y + 200)] if max(point) < 600]:
            middle = (x + other[0]) // 2, (y + other[1]) // 2
            halves = [town.road(*draw.sample([end, middle], 2)) for end in ((x, y), other)]
            ways[(x, y), other], ways[other, (x, y)] = halves, halves[::-1]
    for start, end in ways:
        near.setdefault(start, []).append(end)
    while len(rules) < 9:
        path = [draw.choice(sorted(near))]
        for _ in range(draw.choice([2, 3, 3, 4])):
            path.append(draw.choice(near[path[-1]]))
        if len(set(path)) == len(path):
            kind, blocks = (
                draw.choice(["no", "no", "no", "only"]),
                list(map(ways.get, pairwise(path))),
            )
            via = [way for block in blocks[1:-1] for way in block]
            draw.shuffle(via)
            town.restrict(f"{kind}_left_turn", blocks[0][1], via or path[1], blocks[-1][0])
            rules.append((kind, path))
    return town, near, rules


def legal_walks(near, rules, blocks):
    """From a drive to a drive, straight from the definition of the rules."""

    def is_legal(walk):
        for (kind, path), at in product(rules, range(len(walk) - 2)):
            part = list(walk[at : at + len(path)])
            if part == path if kind == "no" else part[:2] == path[:2] and part != path[: len(part)]:
                return False
        return True

    drives = {point: (point[0] + 30, point[1] + 30) for point in near}
    walks = [(drive, point) for point, drive in drives.items()]
    for _ in range(blocks + 1):
        yield from filter(is_legal, ((*walk, drives[walk[-1]]) for walk in walks))
        walks = list(filter(is_legal, ((*walk, on) for walk in walks for on in near[walk[-1]])))


def routed_walks(town, junctions, blocks):
    """The same over links and turns. No walk turns back in the middle of a block."""
    network, point_of = town.roads().network, {str(n): point for point, n in town.ids.items()}
    links, turns = network.links, network.turns
    tails, heads = ([point_of[n] for n in network.nodes.ids[e]] for e in (links.tail, links.head))
    banned = set(zip(turns.from_link.tolist(), turns.to_link.tolist(), strict=True))
    onward = [
        [b for b, tail in enumerate(tails) if tail == head and (a, b) not in banned]
        for a, head in enumerate(heads)
    ]
    routes = [(at, (tail, heads[at])) for at, tail in enumerate(tails) if tail[0] % 100]
    while routes:
        last, walk = routes.pop()
        for link in onward[last]:
            if heads[link][0] % 100:
                yield *walk, heads[link]
            elif len(walk) < blocks + 2 and heads[link] != walk[-1]:
                routes.append((link, walk + (heads[link],) * (heads[link] in junctions)))


@pytest.mark.parametrize("seed", range(12))
def test_restrictions_ban_their_sequences_and_no_other_walk(seed):
    town, near, rules = restricted_grid(seed)
    assert sorted(routed_walks(town, near, 5)) == sorted(legal_walks(near, rules, 5))
