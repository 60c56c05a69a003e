"""Writing a network as TNTP, which holds BPR links between numbered nodes and little else."""

import re
from collections.abc import Iterator

import numpy as np

from netdesign.formats.files.numbers import format_number
from netdesign.formats.meaning.roads.delays import exact_factor
from netdesign.formats.meaning.roads.directions import given_or
from netdesign.formats.readers.tntp import LINK_HEADER
from netdesign.model.arrays import Bools, Floats, Ints
from netdesign.model.curves import Delay
from netdesign.model.errors import InputError, listing
from netdesign.model.links import Links
from netdesign.model.network import Network


def tntp_files(network: Network) -> dict[str, bytes]:
    """The network as it is open to traffic, as TNTP net, trips and node files.

    TNTP numbers the zones first and has no link ids. If that changes any id, or if links that are
    not open are left out, README.md says so. InputError says what the format cannot hold.
    """
    if beyond := network.extensions:
        raise InputError(f"TNTP cannot hold {listing(beyond)}.")
    scale, power = _power_law(network)
    _refuse(network, network.links.shared, "a link whose two directions share one capacity")
    if len(several := np.flatnonzero(np.diff(network.zones.start) != 1)):
        names = listing(list(network.zones.ids[several]))
        raise InputError(f"TNTP cannot hold a zone of several nodes: zone {names}.")
    number = _node_numbers(network)
    stem = re.sub(r"[^\w-]+", "_", network.name).strip("_")[:60] or "network"
    texts = {
        f"{stem}_net.tntp": _net(network, number, scale, power),
        f"{stem}_trips.tntp": _trips(network, number),
        f"{stem}_node.tntp": _nodes(network, number),
        "README.md": _changes(network, number),
    }
    files = {name: "".join(f"{line}\n" for line in lines) for name, lines in texts.items()}
    return {name: text.encode() for name, text in files.items() if text}


def _refuse(network: Network, wrong: Bools, what: str) -> None:
    if len(links := np.flatnonzero(wrong & network.links.open)):
        labels = [network.link_label(link) for link in links[:3]] + [""] * (len(links) - 3)
        raise InputError(f"TNTP cannot hold {what}: link {listing(labels, most=3)}.")


def _power_law(network: Network) -> tuple[Floats, Floats]:
    """Each link's delay as t0 + scale x ratio^power, whichever family it is written in."""
    links = network.links
    scale, power = links.delay_scale, links.delay_power
    fits = (links.delay == Delay.POWER) | links.constant
    fits |= (links.delay == Delay.SHIFTED) & (power == 1)
    is_polynomial = links.delay == Delay.POLYNOMIAL
    terms = np.pad(links.coefficients, ((0, 0), (1, 0)))
    fits |= is_polynomial & (np.count_nonzero(terms, axis=1) == 1)
    scale = np.where(is_polynomial, terms.sum(axis=1), scale)
    power = np.where(is_polynomial, terms.argmax(axis=1), power)
    for family in np.unique(links.delay[~fits]):
        what = f"a {Delay(family).name.lower()} delay, only BPR"
        _refuse(network, ~fits & (links.delay == family), what)
    what = "a delay on a link with no free-flow time, as BPR multiplies the two"
    _refuse(network, (links.free_flow_time == 0) & (scale > 0), what)
    return scale, power


def _centroids(network: Network) -> Bools:
    return network.nodes.is_centroid & (not network.through_zones)


def _node_numbers(network: Network) -> Ints:
    """The nodes' own ids if TNTP allows them; else from 1: centroids, other zones, the rest."""
    ids, size = network.nodes.ids, len(network.nodes)
    rank = np.where(
        _centroids(network), 0, np.where(np.isin(range(size), network.zones.nodes), 1, 2)
    )
    if all(re.fullmatch(r"[1-9][0-9]{0,8}", text) for text in ids):
        own = np.array(list(map(int, ids)))
        leads = own[rank == 0].max(initial=0) == (rank == 0).sum()
        if leads and own.max() <= 2 * size:
            return own
    return np.argsort(np.argsort(rank, kind="stable")) + 1


def _zone_count(network: Network, number: Ints) -> int:
    return int(number[network.zones.nodes].max(initial=0))


def _net(network: Network, number: Ints, scale: Floats, power: Floats) -> Iterator[str]:
    links: Links = network.links
    yield f"<NUMBER OF ZONES> {_zone_count(network, number)}"
    yield f"<NUMBER OF NODES> {number.max()}"
    yield f"<FIRST THRU NODE> {_centroids(network).sum() + 1}"
    yield f"<NUMBER OF LINKS> {links.open.sum()}"
    if links.toll.any() or network.toll_weight != 1:
        yield f"<TOLL FACTOR> {format_number(network.toll_weight)}"
    if network.distance_weight:
        yield f"<DISTANCE FACTOR> {format_number(network.distance_weight)}"
    units = {"capacity": "", "length": network.units.length, "free_flow_time": network.units.time}
    units["capacity"] = "veh/h" if network.units.flow == "veh/h" else ""
    titles = (
        f"{name} ({units[name]})" if units.get(name) else name for name in LINK_HEADER.split()
    )
    yield "<ORIGINAL HEADER>~\t" + "\t".join(titles) + "\t;"
    yield "<END OF METADATA>\n\n"
    yield "~\t" + "\t".join(LINK_HEADER.split()) + "\t;"
    with np.errstate(all="ignore"):
        alpha = given_or(exact_factor(scale, links.free_flow_time), scale / links.free_flow_time)
    kind = [int(text) if re.fullmatch(r"[0-9]{1,9}", text) else 1 for text in links.link_type]
    columns = [number[links.tail], number[links.head], links.capacity, np.nan_to_num(links.length)]
    columns += [
        links.free_flow_time,
        alpha,
        power,
        np.zeros(len(links)),
        links.toll,
        np.array(kind),
    ]
    for row in np.column_stack(columns)[links.open].tolist():
        yield "\t" + "\t".join(map(format_number, row)) + "\t;"


def _trips(network: Network, number: Ints) -> Iterator[str]:
    demand, zone = network.demand, number[network.zones.nodes]
    yield f"<NUMBER OF ZONES> {_zone_count(network, number)}"
    yield f"<TOTAL OD FLOW> {format_number(demand.volume.sum())}"
    yield "<END OF METADATA>\n"
    origin, destination = zone[demand.origin], zone[demand.destination]
    order = np.lexsort((destination, origin))
    origins, cuts = np.unique(origin[order], return_index=True)
    for start, pairs in zip(origins, np.split(order, cuts[1:]), strict=False):
        yield f"\nOrigin {start}"
        ends = zip(destination[pairs].tolist(), demand.volume[pairs].tolist(), strict=True)
        entries = [f"{end:6} : {format_number(volume)};" for end, volume in ends]
        yield from (" ".join(entries[at : at + 5]) for at in range(0, len(entries), 5))


def _nodes(network: Network, number: Ints) -> Iterator[str]:
    rows = np.column_stack([number, network.nodes.x, network.nodes.y])[np.argsort(number)]
    if len(placed := rows[np.isfinite(rows).all(axis=1)]):
        yield "Node\tX\tY\t;"
        yield from ("\t".join(map(format_number, row)) + "\t;" for row in placed.tolist())


def _changes(network: Network, number: Ints) -> Iterator[str]:
    links = network.links
    sections = {
        "Nodes: TNTP number, then id": zip(number, network.nodes.ids, strict=True),
        "Zones: TNTP number, then id": zip(
            number[network.zones.nodes], network.zones.ids, strict=True
        ),
        "Links: TNTP row, then id": enumerate(links.ids[links.open], start=1),
    }
    for title, pairs in sections.items():
        if changed := [f"    {new}\t{old}" for new, old in pairs if str(new) != old]:
            yield from (f"# {title}\n", *changed, "")
    if not links.open.all():
        yield "# Links left out, being closed or not built\n"
        yield from (f"    {text}" for text in links.ids[~links.open])
