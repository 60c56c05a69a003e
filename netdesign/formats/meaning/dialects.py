"""The customs of the tools that write link tables, each tool known by its column names."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from netdesign.formats.files.table import Table
from netdesign.formats.meaning.columns import COEFFICIENTS, Match, key
from netdesign.formats.meaning.settings import Settings

_TAPLITE = {"vdffftt", "vdfalpha", "vdfplf", "vdflengthmi", "vdffreespeedmph"}
_FASTEST = 42.0  # m/s


def with_customs(table: Table, settings: Settings) -> Table:
    """The table with its tool's customs as statements, unless its format has stated its own."""
    customs = _customs(table, settings)
    if not customs or table.stated.capacity_per_lane is not None:
        return table
    return replace(table, stated=replace(table.stated, **customs))


def _customs(table: Table, settings: Settings) -> dict[str, Any]:
    keys = set(map(key, table.header))
    if keys & _TAPLITE or "first_through_node_id" in settings:
        return {"by": "TAPLite", "zones_first": True}
    if table.title("free_speed") == "freespeed" and not (table.unit("free_speed") or settings):
        is_slow = not (table.numbers("free_speed") > _FASTEST).any()
        if keys & {"permlanes", "modes"} or (is_slow and np.any(table.numbers("length") > 100)):
            units = {"free_speed": "m/s", "length": "m"}
            return {"by": "MATSim", "capacity_per_lane": False, "units": units}
    if "capprt" in keys:
        return {"by": "Visum", "capacity_per_lane": False}
    if table.title("from_node_id").casefold() == "a_node":
        return {"by": "AequilibraE", "capacity_per_lane": False}
    return {}


def add_polynomial(table: Table) -> None:
    """Without a capacity, a0, a1, ... are a polynomial in the flow itself: its capacity is 1."""
    keys = list(map(key, table.header))
    if not {"a0", "a1"} <= set(keys) or any("capacity" in name for name in table.columns):
        return
    for degree, name in enumerate(("free_flow_time", *COEFFICIENTS)):
        if f"a{degree}" in keys:
            table.columns[name] = Match(keys.index(f"a{degree}"), is_guess=True)
    table.columns["total_capacity"] = Match(len(keys))
    table.header.append("capacity")
    table.cells.append(pa.repeat("1", len(table)))
