"""A table on a page, with units in its headings and a sensible number of digits."""

import math
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from netdesign.dashboard.state.session import workspace
from netdesign.model import Network
from netdesign.model.arrays import Floats, Ints
from netdesign.views.tables import headings, is_money


def column_config(table: pd.DataFrame, network: Network) -> dict[str, Any]:
    titles, config = headings(network), dict[str, Any]()
    for name, values in table.items():
        title = titles.get(str(name), str(name))
        if pd.api.types.is_float_dtype(values):
            largest = values.abs().where(lambda size: size < math.inf).max()
            places = min(6, max(0, 2 - math.floor(math.log10(largest)))) if largest > 0 else 0
            if is_money(title, network) and largest >= 0.01:
                places = 2 if largest < 100 else 0
            elif title.endswith("(%)") and largest >= 0.1:
                places = min(places, 2)
            elif str(name) in ("toll", "time", "free_flow_time"):
                places = max(places, 2)
            config[str(name)] = st.column_config.NumberColumn(title, format=f"%,.{places}f")
        else:
            config[str(name)] = title
    return config


def edit_link_values(
    name: str, network: Network, chosen: Ints, column: str, default: Floats | float
) -> dict[str, float]:
    """One number to type for each chosen link, kept in the setting `name`. Blank is the default."""
    space, ids = workspace(), list(network.links.ids[chosen])
    defaults = np.broadcast_to(default, len(network.links))[chosen].tolist()
    typed = space.get(name, {})
    values = {link: typed.get(link, usual) for link, usual in zip(ids, defaults, strict=True)}
    key = f"{name} {space.loads} {hash(tuple(ids))}"

    def store() -> None:
        edits = {
            ids[row]: edit[column] for row, edit in st.session_state[key]["edited_rows"].items()
        }
        merged = space.get(name, {}) | edits
        space.set(name, {link: value for link, value in merged.items() if value is not None})

    shown = [value if math.isfinite(value) else math.nan for value in values.values()]
    number = st.column_config.NumberColumn(headings(network)[column], min_value=0.0)
    st.data_editor(
        pd.DataFrame({"Link": pd.Series(ids, dtype=str), column: pd.Series(shown, dtype=float)}),
        key=key,
        on_change=store,
        hide_index=True,
        disabled=["Link"],
        column_config={column: number},
        placeholder="none",
    )
    return values


def show_table(table: pd.DataFrame, network: Network, **options: Any) -> None:
    config = column_config(table, network)
    st.dataframe(table, hide_index=True, column_config=config, placeholder="", **options)
