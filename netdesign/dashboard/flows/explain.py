"""The Flows page's views that explain a flow."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import streamlit as st

from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.downloads import download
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
    state: Equilibrium, tell: Callable[[int], tuple[str, LinkMap, pd.DataFrame]], what: str
) -> None:
    network = state.network
    link = pick_one_link("explained_link", network, int(top_links(state, 1, "total delay")[0]))
    sentence, picture, table = tell(link)
    show_headline(sentence)
    ids = network.links.ids
    show_map(
        picture, what, on_click=lambda clicked: workspace().set("explained_link", ids[clicked])
    )
    st.caption(f"Click any link to see its {what}. {explain.NOT_UNIQUE}")
    show_table(table, network)
    download("CSV", f"link-{what}.csv", lambda: table_csv(table))


def show_link_users(state: Equilibrium, user_class: int | None) -> None:
    _show_for_a_link(state, lambda link: explain.who_uses(state, link, user_class), "users")


def show_turn_flows(state: Equilibrium, user_class: int | None) -> None:
    _show_for_a_link(state, lambda link: turn_flows(state, link, user_class), "turns")


def show_pair_routes(state: Equilibrium, user_class: int | None) -> None:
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

    with st.container(horizontal=True):
        origin = choose("Origin", demand.origin, demand.volume > 0)
        destination = choose("Destination", demand.destination, demand.origin == origin)
    sentence, picture, table = explain.routes_between(state, origin, destination, user_class)
    show_headline(sentence)
    show_map(picture, "routes")
    st.caption(explain.NOT_UNIQUE)
    show_table(table, network)


def show_zone_times(state: Equilibrium, user_class: int | None) -> None:
    try:
        table = explain.time_matrix(state, user_class or 0)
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


def show_braess_links(state: Equilibrium, _user_class: int | None) -> None:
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
