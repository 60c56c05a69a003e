"""What trips can be estimated from: each zone's totals, and the shares of classes and times."""

from collections.abc import Mapping

import numpy as np

from netdesign.formats.files.ids import TOTAL, positions
from netdesign.formats.files.table import Table
from netdesign.formats.meaning.traffic.groups import Groups
from netdesign.model.network import ZONE_TOTALS, Network, Nodes, Zones

_COLUMNS = (*ZONE_TOTALS, "external")


def has_totals(table: Table | None) -> bool:
    return table is not None and any(name in table for name in _COLUMNS)


def nodes_with_totals(nodes: Nodes, tables: Mapping[str, Table]) -> list[int]:
    """Where zones are nodes and there are no trips to name them, the zone table does."""
    if "demand" in tables or not has_totals(tables.get("zones")):
        return []
    found = positions(list(nodes.ids), tables["zones"].coded("zone_id")[0])
    return found[found >= 0].tolist()


def with_totals(zones: Zones, table: Table | None) -> Zones:
    """A zone of several rows has its totals on one of them, or the same on all."""
    if table is None or not has_totals(table):
        return zones
    labels, codes = table.coded("zone_id")
    is_sum = np.array([bool(TOTAL.fullmatch(label)) for label in labels], dtype=bool)[codes]
    zone, columns = positions(list(zones.ids), labels)[codes], {}
    for name in _COLUMNS:
        values = table.flags(name) if name == "external" else table.numbers(name)
        table.refuse((values < 0) | np.isinf(values), name, "is {}, and must be finite, 0 or more")
        lost = (zone < 0) & (values > 0) & ~is_sum
        table.refuse(lost, "zone_id", "is '{}', and no node belongs to that zone")
        given = (zone >= 0) & ~np.isnan(values)
        columns[name] = column = np.full(len(zones) + 1, np.nan)
        column[zone[given]] = values[given]
        table.refuse(given & (column[zone] != values), name, "is {}, unlike the zone's later row")
    columns["external"] = np.nan_to_num(columns["external"])
    return zones.replace(**{name: column[:-1] for name, column in columns.items()})


def with_totals_of(zones: Zones, old: Zones) -> Zones:
    """The zones, with what the old zones of the same ids had."""
    at = positions(list(old.ids), list(zones.ids))
    totals = {name: np.append(values, np.nan)[at] for name, values in old.totals.items()}
    return zones.replace(**totals, external=np.append(old.external, False)[at])


def with_shares(network: Network, groups: Groups) -> Network:
    """Keep the shares of classes and times of day for the trips that are still to be made."""
    shares = {
        f"{split.attribute}_shares": dict(zip(split.ids, split.share.tolist(), strict=True))
        for split in groups.splits
        if split.share is not None
    }
    return network.replace(choices={**network.choices, **shares})
