"""A network's classes and times of day as tables that a planner can edit, and the way back.

A row's `share` is its part of all trips, in percent; the shares need not add up to 100. `source` is
the position that the row has in the network, and is empty for a new one. A row with a source keeps
its own trips, scaled to its share. A new row gets its share of the whole trip table.
"""

from dataclasses import fields

import numpy as np
import pandas as pd

from netdesign.model import Classes, Demand, InputError, Network, Times
from netdesign.model.arrays import Floats, Ints
from netdesign.model.checks import check_network, check_number, class_faults
from netdesign.studies.scenarios import ChangeResponse


def _table(table: Classes | Times, group: Ints, volume: Floats) -> pd.DataFrame:
    share = 100 * np.bincount(group, volume, len(table))[: len(table)] / (volume.sum() or 1.0)
    first = {"source": np.arange(len(table), dtype=float), "id": pd.array(table.ids, "string")}
    columns = {column.name: getattr(table, column.name) for column in fields(table)[1:]}
    return pd.DataFrame(first | {"share": share} | columns)


def class_table(network: Network) -> pd.DataFrame:
    """A class's elasticity is empty where its trips have several."""
    demand = network.demand
    own = [
        np.unique(network.elasticity[demand.user_class == k]) for k in range(len(network.classes))
    ]
    elasticity = np.array([values[0] if len(values) == 1 else np.nan for values in own], float)
    return _table(network.classes, demand.user_class, demand.volume).assign(elasticity=elasticity)


def time_table(network: Network) -> pd.DataFrame:
    return _table(network.times, network.demand.time_of_day, network.demand.volume)


def value_of_time(network: Network) -> float:
    """The one that the network's toll weight stands for, to four digits."""
    return float(f"{network.units.valued_time[0] / (network.toll_weight or 1.0):.4g}")


def example_classes(network: Network) -> pd.DataFrame:
    """Invented values to start from, around the value of time that the network has."""
    value = [float(f"{part * value_of_time(network):.3g}") for part in (0.75, 1.75, 2.0)]
    classes = Classes.build(
        ["private car", "business car", "lorry"],
        value_of_time=value,
        pce=[1, 1, 2],
        toll_factor=[1, 1, 2],
        elasticity=[-0.4, -0.2, -0.1],
    )
    return _table(classes, np.arange(3), np.array([80.0, 15.0, 5.0])).assign(source=np.nan)


def _pooled(demand: Demand, column: str) -> Demand:
    """The trips of all classes, or of all times, added up."""
    if not getattr(demand, column).any():
        return demand
    other = demand.time_of_day if column == "user_class" else demand.user_class
    keys = np.stack([demand.origin, demand.destination, other], axis=1)
    _, first, row = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    volume = np.bincount(row.ravel(), demand.volume)
    return demand.take(first).replace(volume=volume, base_cost=np.nan)


def _regrouped(demand: Demand, column: str, table: pd.DataFrame) -> Demand:
    if table.empty:
        return _pooled(demand, column).replace(**{column: 0})
    parts = []
    for position, (name, source, share) in enumerate(table[["id", "source", "share"]].to_numpy()):
        check_number(f"The share of {name}", share, positive=True)
        part = demand.take(np.flatnonzero(getattr(demand, column) == source))
        part = part if part.volume.any() else _pooled(demand, column)
        factor = share / 100 * demand.volume.sum() / (part.volume.sum() or 1.0)
        volume = part.volume * (1.0 if abs(factor - 1) < 1e-12 else factor)
        parts.append(part.replace(volume=volume, **{column: position}))
    names = [column.name for column in fields(Demand)]
    return Demand.build(**{n: np.concatenate([getattr(part, n) for part in parts]) for n in names})


def _filled(table: pd.DataFrame, kind: str, may_be_empty: str = "") -> pd.DataFrame:
    """The table with plain types, or an error that names its first empty cell."""
    names = table["id"].astype("string").fillna("").str.strip()
    table = table.drop(columns="id").astype(float).assign(id=names.astype(object))
    for row, (_, cells) in enumerate(table.iterrows(), start=1):
        empty = [name for name in table if pd.isna(cells[name]) or cells[name] == ""]
        if missing := [str(name) for name in empty if name not in ("source", may_be_empty)]:
            what = "name" if "id" in missing else missing[0].replace("_", " ")
            raise InputError(f"Row {row} of the {kind} has no {what}.")
    return table


def with_class_table(network: Network, table: pd.DataFrame) -> Network:
    """The network with these classes. A ban follows its class through a change of name."""
    table, old = _filled(table, "classes", "elasticity"), network.classes
    columns = {column.name: table[column.name].fillna(0.0) for column in fields(Classes)[1:]}
    kept = table.dropna(subset="source")
    sources = kept["source"].to_numpy(int)
    columns["elasticity"][kept.index] = old.elasticity[sources]
    classes = Classes.build(list(table["id"]), **columns)
    if faults := class_faults(classes):
        raise InputError(f"{faults[0][1]}.")
    names = dict(zip(old.ids[sources], kept["id"], strict=True))
    bans = [
        "|".join(names[name] for name in banned.split("|") if name in names)
        for banned in network.links.banned_classes
    ]
    demand = _regrouped(network.demand, "user_class", table)
    network = network.with_links(banned_classes=bans).replace(demand=demand, classes=classes)
    for name, source, elasticity in table[["id", "source", "elasticity"]].to_numpy():
        if np.isnan(source) or not np.isnan(elasticity):
            network = ChangeResponse("", float(np.nan_to_num(elasticity)), name).apply(network)
    network = network.with_classes(network.classes) if len(classes) else network
    check_network(network)
    return network


def with_time_table(network: Network, table: pd.DataFrame) -> Network:
    """The network with these times of day. A new one has each link's usual toll."""
    table = _filled(table, "times of day")
    times = Times.build(list(table["id"]), hours=table["hours"], days=table["days"])
    tolls = [network.links.toll if np.isnan(t) else network.tolls[int(t)] for t in table["source"]]
    demand = _regrouped(network.demand, "time_of_day", table)
    network = network.replace(times=times, demand=demand).with_tolls(tolls or network.links.toll)
    check_network(network)
    return network
