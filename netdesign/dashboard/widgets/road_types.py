"""A table in which the defaults by road type are edited."""

from collections.abc import Sequence
from dataclasses import asdict

import pandas as pd
import streamlit as st

from netdesign.model.road_types import ANY, FIELDS, RoadType, RoadTypes

_COLUMNS = {
    "lane_capacity": ("Capacity", "Vehicles per hour in one lane.", 1.0, 84),
    "speed": ("km/h", "The free-flow speed.", 1.0, 62),
    "lanes": ("Lanes", "In one direction.", 0.1, 66),
    "alpha": ("Alpha", "A parameter of the BPR delay function.", 0.0, 66),
    "beta": ("Beta", "A parameter of the BPR delay function.", 0.0, 66),
}


def edit_road_types(
    table: RoadTypes, key: str, fields: Sequence[str] = FIELDS[:3], most_rows: int = 10
) -> dict[str, RoadType]:
    """Show these fields of each road type, and return the table as it has been edited."""
    frame = pd.DataFrame([asdict(road) for road in table.values()], columns=FIELDS, dtype=float)
    frame.insert(0, "type", ["any other" if name == ANY else name for name in table])
    numbers = {
        name: st.column_config.NumberColumn(
            label, width=width, help=hint, min_value=least, max_value=1e9
        )
        for name, (label, hint, least, width) in _COLUMNS.items()
    }
    edited = st.data_editor(
        frame,
        key=key,
        height=35 * (min(len(frame), most_rows) + 1) + 3,
        hide_index=True,
        placeholder="",
        column_order=["type", *fields],
        column_config={
            "type": st.column_config.TextColumn("Road type", width=90, disabled=True),
            **numbers,
        },
    )
    rows = edited[list(FIELDS)].to_numpy(dtype=float).tolist()
    return {
        name: RoadType(*(None if pd.isna(value) else value for value in row))
        for name, row in zip(table, rows, strict=True)
    }
