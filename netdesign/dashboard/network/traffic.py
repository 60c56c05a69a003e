"""The Network page's editor of classes, response to cost and times of day."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from netdesign.dashboard.state.workspace import Workspace
from netdesign.dashboard.widgets.response import ELASTICITY, elasticity_input, response_input
from netdesign.dashboard.widgets.running import base_costs
from netdesign.dashboard.widgets.text import bullets, literal
from netdesign.model import InputError, Network
from netdesign.studies import traffic_tables as tables
from netdesign.studies.project import Project
from netdesign.views.stories.model import class_headings, model_summary

_WAITING = "network waiting for base costs"
_EDITED = " (edited)"
_SHARE = "Its share of all trips. The shares need not add up to 100."
_COLUMN_HELP = {
    "pce": "The road space of one vehicle, in passenger cars.",
    "toll_factor": "A link's toll is multiplied by this for the class.",
}
_BASE_YEAR = (
    "Trips respond to the change from their base costs, which are then found again from this "
    "network. Switch this off for a scheme whose base costs come from another network."
)


def _number(title: str, form: str = "%g", **options: Any) -> Any:
    return st.column_config.NumberColumn(title, format=form, **options)


def _edit(table: pd.DataFrame, key: str, name: str, columns: dict[str, Any]) -> pd.DataFrame:
    first = {"source": None, "id": st.column_config.TextColumn(name)}
    first["share"] = _number("Trips (%)", "%.1f", help=_SHARE, min_value=0.0)
    options = {"num_rows": "dynamic", "hide_index": True, "placeholder": ""}
    return st.data_editor(table, key=key, column_config=first | columns, **options)  # type: ignore[call-overload]


def _class_editor(network: Network, key: str) -> pd.DataFrame:
    table = tables.class_table(network)
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.markdown("**Classes**", width="content")
        if table.empty and st.toggle("Start from example classes", key=f"{key} example"):
            table, key = tables.example_classes(network), f"{key} example"
    usual = {"value_of_time": tables.value_of_time(network), "distance_cost": 0.0}
    columns = {
        name: _number(title, default=usual.get(name, 1.0), help=_COLUMN_HELP.get(name))
        for name, title in class_headings(network).items()
    }
    columns["elasticity"] = _number("Elasticity", default=0.0, max_value=0.0, help=ELASTICITY)
    return _edit(table, f"{key} classes", "Class", columns)


def _time_editor(network: Network, key: str) -> pd.DataFrame:
    hours = _number("Hours", default=1.0, help="Link capacities are multiplied by this.")
    columns = {"hours": hours, "days": _number("Days per year", default=250.0)}
    return _edit(tables.time_table(network), f"{key} times", "Time of day", columns)


def _moves_costs(old: Network, classes: pd.DataFrame, times: pd.DataFrame) -> bool:
    """Whether the tables change the traffic of the base year."""
    pairs = (classes, tables.class_table(old)), (times, tables.time_table(old))
    idle = ["id", "elasticity", "days"]
    return not all(
        np.array_equal(*(t.drop(columns=idle, errors="ignore").to_numpy(float) for t in pair))
        for pair in pairs
    )


@st.dialog("User classes, elastic demand and times of day", width="large")
def _editor(space: Workspace) -> None:
    network, key = space.base, f"traffic {space.loads}"
    classes = _class_editor(network, key)
    left, right = st.columns([3, 2], gap="large")
    with left:
        st.markdown("**Times of day**")
        times = _time_editor(network, key)
    with right:
        st.markdown("**Elastic demand**")
        elasticity = elasticity_input(network.elasticity, key) if classes.empty else None
        form = response_input(network, key)
        has_costs = not np.isnan(network.demand.base_cost).all()
        anew = has_costs and _moves_costs(network, classes, times)
        anew = anew and st.toggle("This network is the base year", True, help=_BASE_YEAR)
    st.caption("Click a table's empty row to add one. To delete a row, tick it and press Delete.")
    if space.project.has_work:
        st.caption(
            "Your scenarios and results stay with the network as it is now, under *Back to*."
        )
    if not st.button("Apply", type="primary"):
        return
    try:
        network = tables.with_time_table(tables.with_class_table(network, classes), times)
    except InputError as error:
        st.error(literal(error))
        return
    network = network if elasticity is None else network.with_elasticity(elasticity)
    demand = network.demand.replace(base_cost=np.nan) if anew else network.demand
    st.session_state[_WAITING] = space.loads, network.replace(demand=demand, response=form)
    st.rerun()


def _open_when_ready(space: Workspace, network: Network) -> None:
    if np.isnan(network.demand_curves.base_cost).any():
        if (costs := base_costs(network)) is None:
            st.caption("The change takes effect when its base costs are found. Stay on this page.")
            return
        network = network.replace(demand=network.demand.with_base_costs(costs))
    # Under its own name the network as read stays within reach, by the sidebar's way back.
    name = network.name.removesuffix(_EDITED) + _EDITED
    space.load(Project(network.replace(name=name), settings=space.settings))
    st.rerun()


def show_traffic_model(space: Workspace) -> None:
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("**Traffic model**", width="stretch")
            if st.button("Edit", key="edit traffic", icon=":material/edit:"):
                _editor(space)
        st.caption(bullets(model_summary(space.base)))
        loads, network = st.session_state.get(_WAITING, (None, None))
        if loads == space.loads:
            _open_when_ready(space, network)
        else:
            st.session_state.pop(_WAITING, None)
