"""Rules that choose links."""

import unicodedata

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.model import Network
from netdesign.model.arrays import Bools, Ints

RANKINGS = ("V/C", "flow", "total delay")
_UNMARKED = str.maketrans("øłđħı’", "oldhi'")  # what Unicode does not take apart


def top_links(
    state: Equilibrium, count: int, by: str = "V/C", allowed: Bools | None = None
) -> Ints:
    """The links that rank highest by one of RANKINGS. Those of constant time come last."""
    links, flow = state.network.links, state.flow
    score = {"V/C": state.ratio, "flow": flow}.get(by, flow * (state.time - links.time(0.0)))
    order = np.lexsort((-score, links.constant))
    return (order if allowed is None else order[allowed[order]])[:count]


def opposite_links(network: Network, positions: Ints) -> Ints:
    """The links that run against these, between the same nodes."""
    tail, head = network.links.tail.astype(np.int64), network.links.head.astype(np.int64)
    size = len(network.nodes)
    return np.flatnonzero(np.isin(head * size + tail, (tail * size + head)[positions]))


def connectors(network: Network) -> Bools:
    """Links that stand for the streets inside a zone, and are no road themselves."""
    links, centroid = network.links, network.nodes.is_centroid
    if (named := links.link_type == "connector").any():
        return np.asarray(named)
    at_centroid = centroid[links.tail] | centroid[links.head]
    return at_centroid & (at_centroid.mean() < 0.6)


def street_of(network: Network, link: int, *, both_ways: bool = False) -> Ints:
    """The stretch of road between two junctions that holds this link, in the order of travel.

    Connectors and unbuilt links make no junction on a road that exists. With `both_ways`, the
    links of the other direction follow.
    """
    links = network.links
    counted = ~connectors(network) & (links.potential[link] | ~links.potential)
    following = _following(network, counted & (links.tail != links.head))
    preceding = {after: before for before, after in following.items()}
    street = [int(link)]
    while (after := following.get(street[-1], link)) != link:
        street.append(after)
    if street[-1] not in following:  # else it is a ring, and already whole
        street.reverse()
        while street[-1] in preceding:
            street.append(preceding[street[-1]])
        street.reverse()
    if both_ways:
        street += _way_back(network, street)
    return np.array(list(dict.fromkeys(street)), dtype=np.int64)


def _following(network: Network, counted: Bools) -> dict[int, int]:
    """For each of these links that ends at no junction, the link that carries on."""
    links, size, roads = network.links, len(network.nodes), np.flatnonzero(counted)
    tail, head = links.tail[roads].astype(np.int64), links.head[roads].astype(np.int64)
    ways, first, copies = np.unique(tail * size + head, return_index=True, return_counts=True)
    node, neighbour = np.divmod(np.union1d(ways, head * size + tail), size)
    plain = np.bincount(node, minlength=size) == 2
    plain[np.concatenate(np.divmod(ways[copies > 1], size))] = False  # parallel links fork
    other = np.bincount(node, neighbour, size).astype(np.int64)[head] - tail
    wanted = head * size + other
    place = np.searchsorted(ways, wanted) % max(len(ways), 1)
    onward = roads[first[place]]
    joined = plain[head] & (ways[place] == wanted)
    joined &= links.potential[roads] == links.potential[onward]
    return dict(zip(roads[joined].tolist(), onward[joined].tolist(), strict=True))


def _way_back(network: Network, street: list[int]) -> list[int]:
    """The opposite of each link that has one. Of parallel ones, that which is most like it."""
    links, against = network.links, dict[tuple[int, int], list[int]]()
    for other in opposite_links(network, np.array(street)).tolist():
        if links.potential[other] == links.potential[street[0]]:
            against.setdefault((links.head[other], links.tail[other]), []).append(other)
    name, time, back = links.name, links.free_flow_time, []
    for link in reversed(street):
        if others := against.get((links.tail[link], links.head[link])):
            back.append(min((name[o] != name[link], abs(time[o] - time[link]), o) for o in others))
    return [other for *_, other in back]


def find_links(network: Network, text: str) -> Ints:
    """The link with this id, or else those whose name holds the text. Case and accents aside."""
    links, wanted = network.links, _plain(text)
    if (same := links.ids == text.strip()).any() or not wanted:
        return np.flatnonzero(same)
    if found := [link for link, link_id in enumerate(links.ids) if _plain(link_id) == wanted]:
        return np.array(found, dtype=np.int64)
    names = {name for name in set(links.name) if wanted in _plain(name)}
    return np.flatnonzero([name in names for name in links.name])


def _plain(text: str) -> str:
    """Text in lower case, with single spaces and no accents."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text).casefold().translate(_UNMARKED)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(text.lower().split())
