"""The tables and columns that hold classes, times of day, turns, demand curves and counts."""

from typing import Any

import numpy as np

from netdesign.formats.meaning.traffic.groups import CLASS_DEFAULTS, TOLL_AT
from netdesign.model.network import Network, Zones

Columns = dict[str, Any]


def model_tables(network: Network) -> dict[str, Columns]:
    """class, time_of_day, turn and count, of which the simple model has none."""
    classes, times, turns, links = network.classes, network.times, network.turns, network.links.ids
    tables: dict[str, Columns] = {}
    if len(classes):
        columns = {name: getattr(classes, name) for name in ("value_of_time", *CLASS_DEFAULTS)}
        tables["class"] = {"class_id": classes.ids} | columns
    if len(times):
        tables["time_of_day"] = {"time_id": times.ids, "hours": times.hours, "days": times.days}
    if len(turns):
        tables["turn"] = {
            "from_link_id": links[turns.from_link],
            "to_link_id": links[turns.to_link],
            "penalty": turns.penalty,
            "banned": turns.banned.astype(np.float64),
        }
    if len(network.counts):
        tables["count"] = _count_columns(network)
    return tables


def _count_columns(network: Network) -> Columns:
    counts = network.counts
    columns = {"link_id": network.links.ids[counts.link], "count": counts.volume}
    columns["two_way"] = (counts.opposite >= 0).astype(np.float64)
    for name, table, rows in (
        ("opposite_link_id", network.links, counts.opposite),
        ("class_id", network.classes, counts.user_class),
        ("time_id", network.times, counts.time_of_day),
    ):
        if (rows >= 0).any():
            columns[name] = np.append(table.ids, "")[rows]
    if not np.isnan(counts.x).all():
        columns |= {"x_coord": counts.x, "y_coord": counts.y}
    return columns


def total_columns(zones: Zones) -> Columns:
    """zone.csv has a row for each node of a zone. The zone's totals stand on its first."""
    totals = zones.totals | ({"external": 1.0 * zones.external} if zones.external.any() else {})
    zone = np.repeat(np.arange(len(zones)), np.diff(zones.start))
    is_first = np.diff(zone, prepend=-1) > 0
    return {name: np.where(is_first, values[zone], np.nan) for name, values in totals.items()}


def trip_columns(network: Network) -> Columns:
    """What demand.csv has beside the pairs and their trips."""
    demand, columns = network.demand, {}
    if len(network.classes):
        columns["class_id"] = network.classes.ids[demand.user_class]
    if len(network.times):
        columns["time_id"] = network.times.ids[demand.time_of_day]
    curves = {"base_cost": demand.base_cost, "elasticity": demand.elasticity}
    return columns | {name: values for name, values in curves.items() if not np.isnan(values).all()}


def toll_columns(network: Network) -> Columns:
    """The tolls by time of day. A blank leaves the link's one toll in force."""
    titles = map(TOLL_AT.format, network.times.ids)
    return dict(zip(titles, network.links.time_toll.T, strict=False))
