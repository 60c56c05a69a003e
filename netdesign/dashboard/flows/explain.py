"""The Flows page's views that explain a flow."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.downloads import download
from netdesign.dashboard.widgets.focus import pick_focus
from netdesign.dashboard.widgets.mapview import show_map
from netdesign.dashboard.widgets.picker import pick_one_link
from netdesign.dashboard.widgets.results import show_headline, show_result
from netdesign.dashboard.widgets.running import run_button
from netdesign.dashboard.widgets.settings import setting, time_limit_setting
from netdesign.dashboard.widgets.tableview import show_table
from netdesign.dashboard.widgets.text import literal
from netdesign.equilibrium import Equilibrium
from netdesign.formats import table_csv
from netdesign.model import InputError
from netdesign.studies.braess import find_braess_links
from netdesign.studies.selection import top_links
from netdesign.studies.task import Task
from netdesign.views.maps.linkmap import LinkMap
from netdesign.views.stories import explain
from netdesign.views.stories.turns import turn_flows

_MOST_SHOWN_ZONES = 200


def _show_for_a_link(
    tell: Callable[[Equilibrium, int, int | None], tuple[str, LinkMap, pd.DataFrame]],
    what: str,
    state: Equilibrium,
) -> None:
    with st.container(horizontal=True):
        worst = int(top_links(state, 1, "total delay")[0])
        link, focus = (
            pick_one_link("explained_link", state.network, worst),
            pick_focus(state.network),
        )
    sentence, picture, table = tell(focus.of(state), link, focus.user_class)
    network = picture.network
    show_headline(sentence)
    ids = network.links.ids
    show_map(
        picture, what, on_click=lambda clicked: workspace().set("explained_link", ids[clicked])
    )
    st.caption(f"Click any link to see its {what}. {explain.NOT_UNIQUE}")
    show_table(table, network)
    download("CSV", f"link-{what}.csv", lambda: table_csv(table))


show_link_users = partial(_show_for_a_link, explain.who_uses, "users")
show_turn_flows = partial(_show_for_a_link, turn_flows, "turns")


def show_pair_routes(state: Equilibrium) -> None:
    with (inputs := st.container(horizontal=True)):
        focus = pick_focus(state.network)
    state, user_class = focus.of(state), focus.user_class
    network = state.network
    rows = network.demand.routed & (user_class is None or network.demand.user_class == user_class)
    demand, zones = network.demand.take(rows), network.zones.ids
    if not len(demand):
        st.info("There are no such trips between zones.")
        return
    weight = demand.volume * state.pair_cost[rows]

    def choose(label: str, ends: np.ndarray, allowed: np.ndarray) -> int:
        usual = zones[ends[allowed][np.argmax(weight[allowed])]]
        options = list(zones[np.unique(ends[allowed])])
        chosen = setting(
            st.selectbox, label, f"routes_{label.lower()}", usual, options=options, width=240
        )
        return list(zones).index(chosen)

    with inputs:
        origin = choose("Origin", demand.origin, demand.volume > 0)
        destination = choose("Destination", demand.destination, demand.origin == origin)
    sentence, picture, table = explain.routes_between(state, origin, destination, user_class)
    show_headline(sentence)
    show_map(picture, "routes")
    st.caption(explain.NOT_UNIQUE)
    show_table(table, network)


def show_zone_times(state: Equilibrium) -> None:
    with st.container(horizontal=True):
        focus = pick_focus(state.network, or_all=False)
    try:
        table = explain.time_matrix(focus.of(state), focus.user_class or 0)
    except InputError as error:
        st.error(literal(error))
        return
    st.caption(
        f"Travel time in {literal(state.network.units.time_label)} along the cheapest route, from "
        "each row's zone to each column's. A blank means that there is no route."
    )
    download("CSV", "zone-times.csv", lambda: table_csv(table))
    if len(table) > _MOST_SHOWN_ZONES:
        st.caption(f"The first {_MOST_SHOWN_ZONES} zones are shown; the download has all.")
    shown = table.iloc[:_MOST_SHOWN_ZONES, : _MOST_SHOWN_ZONES + 1].round(2)
    st.dataframe(shown, hide_index=True, placeholder="", height=520)


def show_braess_links(state: Equilibrium) -> None:
    st.caption(
        "A Braess link tempts drivers onto a route that slows everybody down, so that closing it "
        "helps. Each link in use is closed in turn, and the traffic is worked out again."
    )
    with st.container(width=280):
        task = Task(
            find_braess_links,
            state.network,
            {"time_limit": time_limit_setting("braess_time_limit", 60.0)},
        )
        run_button("braess", task, label="Find Braess links")
    show_result("braess", task, explain.braess_story)
