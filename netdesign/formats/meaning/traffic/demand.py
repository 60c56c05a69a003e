"""Zones and the trips between them, matched by id."""

from collections.abc import Sequence

import numpy as np

from netdesign.formats import limits
from netdesign.formats.files.ids import positions
from netdesign.formats.files.table import Table
from netdesign.formats.meaning.places.zones import Members
from netdesign.formats.meaning.traffic.groups import Groups, describe_trips, share_out
from netdesign.formats.options import Reading, counted
from netdesign.model.arrays import Floats, Ints
from netdesign.model.demand import Demand
from netdesign.model.errors import listing
from netdesign.model.network import Nodes, Zones

_ENDS = ("o_zone_id", "d_zone_id")
_AGREEING = 0.9


def read_demand(
    table: Table | None,
    nodes: Nodes,
    listed: Members,
    groups: Groups,
    reading: Reading,
    *,
    also: Sequence[int] = (),
    merge: bool = True,
) -> tuple[Zones, Demand]:
    """Zones and trips. With no listed zones, a zone is the node of its id, as are the `also`."""
    volume = np.empty(0)
    coded: list[tuple[list[str], Ints]] = []
    if table is not None:
        table, volume = trips_of(table, reading)
        coded = [table.coded(name) for name in _ENDS]
    used = {labels[code] for labels, codes in coded for code in _distinct(codes[volume > 0])}
    named = list({label: None for labels, _ in coded for label in labels})
    if _zones_are_nodes(sorted(used), nodes, listed, reading):
        found = positions(list(nodes.ids), named)
        own = np.union1d(
            np.concatenate([found[found >= 0], np.flatnonzero(nodes.is_centroid)]), also
        )
        listed = {nodes.ids[node]: [node] for node in own.astype(int).tolist()}
        meaning = "a node"
    else:
        meaning = "a zone"
    zones = Zones.build(list(listed), list(listed.values()))
    if table is None:
        return zones, Demand.build([], [], [])
    ends = [positions(list(listed), labels).astype(np.int32)[codes] for labels, codes in coded]
    for name, zone in zip(_ENDS, ends, strict=True):
        table.refuse(
            (zone < 0) & (volume > 0), name, f"is '{{}}', an unknown zone: not {meaning} id"
        )
    demand = describe_trips(Demand.build(ends[0], ends[1], volume), table, groups, reading)
    if not (known := (ends[0] >= 0) & (ends[1] >= 0)).all():
        reading.note(f"{table.name}: rows with no trips and unknown zones were left out.")
        demand = demand.take(known)
    demand = _merged(demand, len(zones), table, reading) if merge else demand
    return zones, share_out(demand, table, groups, reading)


def _distinct(codes: Ints) -> Ints:
    return np.flatnonzero(np.bincount(codes))


def trips_of(table: Table, reading: Reading) -> tuple[Table, Floats]:
    """The trips of each row. A format that spells out every cell loses its zeros."""
    volume = table.numbers("volume")
    table.refuse((volume < 0) | np.isinf(volume), "volume", "is {}, and must be finite, 0 or more")
    if len(blank := np.flatnonzero(np.isnan(volume))):
        reading.note(
            f"{table.place(blank[0])}: {counted(len(blank), 'blank cell')} read as 0 trips."
        )
        volume[blank] = 0.0
    used = {match.position for match in table.columns.values()}
    if others := [title for at, title in enumerate(table.header) if at not in used]:
        reading.note(
            f"{table.name}: trips are from {table.title('volume')}, not {listing(others)}."
        )
    stated, total = table.stated.total_trips, volume.sum()
    if stated is not None and abs(total - stated) > max(1e-4 * stated, 0.5):
        reading.note(
            f"{table.name} announces {stated:,.10g} trips and holds {total:,.10g}. Is it complete?"
        )
    if table.stated.spells_out_zeros:
        table, volume = table.keep(volume > 0), volume[volume > 0]
    limits.check_limit(table.name, len(volume), limits.MAX_PAIRS, "pairs")
    return table, volume


def _zones_are_nodes(used: list[str], nodes: Nodes, listed: Members, reading: Reading) -> bool:
    """Whether the trips name nodes, as they do when zone_id only says which zone a node lies in."""
    if not listed:
        reading.settle("zones", "nodes", "no zone ids are given")
        return True
    found, as_nodes = positions(list(listed), used), positions(list(nodes.ids), used)
    way, reason = "column", "the files list the zones"
    if (found < 0).any() and (found >= 0).any() and (as_nodes >= 0).all():
        members = list(listed.values())
        own = [
            node in members[zone] for zone, node in zip(found, as_nodes, strict=True) if zone >= 0
        ]
        if np.mean(own) >= _AGREEING:
            way, reason = "nodes", "the trips name nodes"
    if way == "nodes" and reading.options.zones is None:
        missing = [zone for zone, at in zip(used, found, strict=True) if at < 0]
        reading.note(
            f"The zone_id column lacks {counted(len(missing), 'zone')} of the trips "
            f"({listing(missing)}). All are node ids, so each zone is the node of the same id."
        )
    return reading.settle("zones", way, reason) == "nodes"


def _merged(demand: Demand, zones: int, table: Table, reading: Reading) -> Demand:
    """The demand with each pair once for a class, a time of day and a demand curve."""
    pair = demand.origin.astype(np.int64) * zones + demand.destination
    for column in (demand.user_class, demand.time_of_day, demand.base_cost, demand.elasticity):
        if column.strides != (0,) and len(column):  # else one value stands for all rows
            codes = [np.unique(values, return_inverse=True)[1] for values in (pair, column)]
            pair = codes[0] * len(pair) + codes[1]
    if (np.diff(pair) > 0).all() or np.diff(np.sort(pair)).all():
        return demand
    _, first, group = np.unique(pair, return_index=True, return_inverse=True)
    reading.note(
        f"{table.name}: {counted(len(pair) - len(first), 'row')} with a pair that came before; "
        "their trips were added up."
    )
    order = np.argsort(first)
    volume = np.bincount(group, demand.volume)[order]
    return demand.take(first[order]).replace(volume=volume)
