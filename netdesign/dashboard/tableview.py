"""A table on a page, with units in its headings and a sensible number of digits."""

import math
from typing import Any

import pandas as pd
import streamlit as st

from netdesign.model import Network
from netdesign.views.tables import headings


def column_config(table: pd.DataFrame, network: Network) -> dict[str, Any]:
    titles, config = headings(network), dict[str, Any]()
    for name, values in table.items():
        title = titles.get(str(name), str(name))
        if pd.api.types.is_float_dtype(values):
            largest = values.abs().where(lambda size: size < math.inf).max()
            places = min(6, max(0, 2 - math.floor(math.log10(largest)))) if largest > 0 else 0
            if str(name) in ("toll", "time", "free_flow_time"):
                places = max(places, 2)
            config[str(name)] = st.column_config.NumberColumn(title, format=f"%,.{places}f")
        else:
            config[str(name)] = title
    return config


def show_table(table: pd.DataFrame, network: Network, **options: Any) -> None:
    config = column_config(table, network)
    st.dataframe(table, hide_index=True, column_config=config, placeholder="", **options)
