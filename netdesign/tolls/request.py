"""Turn the caller's link ids, groups, cordon and money into a checked Question."""

from collections.abc import Mapping, Sequence

import numpy as np

from netdesign.model import InputError, Network
from netdesign.model.areas import nodes_by_id, nodes_in_circle
from netdesign.model.arrays import Bools, Floats, Ints
from netdesign.model.checks import check_number
from netdesign.model.errors import listing
from netdesign.model.money import at_value_of_time
from netdesign.tolls.cordon import entry_links
from netdesign.tolls.scheme import Scheme

OBJECTIVES = ("welfare", "revenue")
Ids = Sequence[str | int]


def with_value_of_time(network: Network, value: float | None, notes: list[str]) -> Network:
    """The network with the toll weight that this much money an hour implies."""
    network = at_value_of_time(network, value)
    if value is not None and network.units.per_hour is None:
        notes.append("The files give no unit of time, so the value of time is for one unit.")
    if network.toll_weight == 0:
        raise InputError("With a toll weight of 0, drivers ignore tolls. Give a value of time.")
    return network


def may_toll(network: Network) -> Bools:
    return network.links.tollable & network.links.open


def link_caps(network: Network, max_toll: float | None) -> Floats:
    """Each link's highest toll, in time units."""
    if max_toll is not None:
        check_number("The maximum toll", max_toll)
    return network.toll_weight * np.minimum(
        network.links.max_toll, np.inf if max_toll is None else max_toll
    )


def chosen_links(network: Network, ids: Ids) -> Ints:
    """The positions of these links, each once. All must be open and tollable."""
    if isinstance(ids, str):
        raise InputError(f"Give link ids as a list, not as the text {ids!r}.")
    if not len(ids):
        raise InputError("No links are chosen. Choose at least one link to toll.")
    positions = np.unique(network.links.positions(ids))
    if len(barred := positions[~may_toll(network)[positions]]):
        names = listing([network.link_label(link) for link in barred])
        raise InputError(f"Link {names} cannot be tolled: it is not tollable, or not open.")
    return positions


def cordon_links(
    network: Network,
    nodes: Ids | None,
    centre: str | Sequence[float] | None,
    radius: float | None,
    notes: list[str],
) -> Ints:
    """The tollable links that enter a cordon."""
    if nodes is not None and centre is None and radius is None:
        inside = nodes_by_id(network, nodes)
    elif nodes is None and centre is not None and radius is not None:
        inside = nodes_in_circle(network, centre, radius)
    else:
        raise InputError("A cordon needs either its nodes, or both a centre and a radius.")
    entries = entry_links(network, inside)
    charged = entries[may_toll(network)[entries]]
    if not len(charged):
        size = f"{inside.sum():,} of {len(inside):,} nodes"
        raise InputError(f"No tollable link enters the cordon, which holds {size}.")
    if free := len(entries) - len(charged):
        notes.append(
            f"{free} of the {len(entries)} links into the cordon are not tollable, and stay free."
        )
    return charged


def price_groups(network: Network, singles: Ids | None, groups: list[Ints]) -> list[Ints]:
    """The groups, then a group of one for each further link."""
    grouped = np.concatenate([np.empty(0, dtype=np.int64), *groups])
    if len(twice := np.flatnonzero(np.bincount(grouped) > 1)):
        raise InputError(f"Link {network.link_label(twice[0])} is in two groups.")
    if singles is None or (groups and not len(singles)):
        return groups
    return groups + list(np.setdiff1d(chosen_links(network, singles), grouped)[:, None])


def typed_tolls(network: Network, tolls: Mapping[str, float]) -> tuple[Scheme, Floats]:
    """Tolls to evaluate, in time units. Any open link may have one; `ID@TIME` is for one time."""
    if not tolls:
        raise InputError("No tolls are given. Give a toll for at least one link.")
    for link_id, toll in tolls.items():
        check_number(f"The toll on link {link_id}", toll)
    ids, timed, whole_day = set(network.links.ids), {}, {}
    for key, toll in tolls.items():
        link_id, _, time_id = str(key).rpartition("@")
        if not link_id or not len(network.times) or key in ids:
            whole_day[key] = toll
        elif time_id in (times := list(network.times.ids)):
            timed[times.index(time_id), network.links.positions([link_id])[0]] = toll
        else:
            raise InputError(f"The toll {key} names no time of day. They are {listing(times)}.")
    table, links = network.tolls.copy(), network.links.positions(list(whole_day))
    table[:, links] = list(whole_day.values())
    for place, toll in timed.items():
        table[place] = toll
    links = np.union1d(links, [link for _, link in timed]).astype(np.int64)
    scheme = Scheme.of_links(links, np.full(len(ids), np.inf), len(table))
    return scheme, scheme.total(table) * network.toll_weight


def check_count(count: int, available: int) -> None:
    if count < 1 or count != int(count):
        raise InputError(f"The number of toll points must be a whole number from 1; it is {count}.")
    if count > available:
        raise InputError(
            f"{count:,} toll points are asked for, but only {available:,} links are tollable."
        )
