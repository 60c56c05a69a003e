"""The Flows page's views that explain a flow."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from netdesign.dashboard.widgets.bench import Bench, Canvas
from netdesign.dashboard.widgets.designing import run_design
from netdesign.dashboard.widgets.downloads import download
from netdesign.dashboard.widgets.focus import pick_focus
from netdesign.dashboard.widgets.picker import pick_one_link
from netdesign.dashboard.widgets.results import show_summary
from netdesign.dashboard.widgets.settings import setting, time_limit_setting
from netdesign.dashboard.widgets.tableview import show_table
from netdesign.dashboard.widgets.text import literal
from netdesign.dashboard.widgets.window import room
from netdesign.equilibrium import Equilibrium
from netdesign.formats import table_csv
from netdesign.model import InputError
from netdesign.studies.braess import find_braess_links
from netdesign.studies.selection import top_links
from netdesign.studies.task import Task
from netdesign.views.maps.flows import flow_map
from netdesign.views.maps.linkmap import LinkMap
from netdesign.views.stories import explain
from netdesign.views.stories.turns import turn_flows

_MOST_SHOWN_ZONES = 200


def _show_for_a_link(
    tell: Callable[[Equilibrium, int, int | None], tuple[str, LinkMap, pd.DataFrame]],
    what: str,
    bench: Bench,
    state: Equilibrium,
) -> None:
    with bench.controls:
        worst = int(top_links(state, 1, "total delay")[0])
        link = pick_one_link("explained_link", state.network, worst)
        focus = pick_focus(state.network)
        st.caption(explain.NOT_UNIQUE)
    sentence, picture, table = tell(focus.of(state), link, focus.user_class)
    show_summary(bench, sentence)

    def clicked(link: int) -> None:
        bench.space.set("explained_link", picture.network.links.ids[link])

    bench.show(Canvas(picture, clicked, hint=f"Click a link to see its {what}."))
    show_table(table, picture.network)
    download("CSV", f"link-{what}.csv", lambda: table_csv(table))


show_link_users = partial(_show_for_a_link, explain.who_uses, "users")
show_turn_flows = partial(_show_for_a_link, turn_flows, "turns")


def show_pair_routes(bench: Bench, state: Equilibrium) -> None:
    with bench.controls:
        pair, focus = st.container(horizontal=True, gap="xsmall"), pick_focus(state.network)
        st.caption(explain.NOT_UNIQUE)
    state, user_class = focus.of(state), focus.user_class
    network = state.network
    rows = network.demand.routed & (user_class is None or network.demand.user_class == user_class)
    demand, zones = network.demand.take(rows), network.zones.ids
    if not len(demand):
        bench.summary.info("There are no such trips between zones.")
        bench.show(flow_map(state))
        return
    weight = demand.volume * state.pair_cost[rows]

    def choose(label: str, ends: np.ndarray, allowed: np.ndarray) -> int:
        usual = zones[ends[allowed][np.argmax(weight[allowed])]]
        options = list(zones[np.unique(ends[allowed])])
        chosen = setting(st.selectbox, label, f"routes_{label.lower()}", usual, options=options)
        return list(zones).index(chosen)

    with pair:
        origin = choose("Origin", demand.origin, demand.volume > 0)
        destination = choose("Destination", demand.destination, demand.origin == origin)
    sentence, picture, table = explain.routes_between(state, origin, destination, user_class)
    show_summary(bench, sentence)
    bench.show(Canvas(picture, hint="The routes in use from one origin to one destination."))
    show_table(table, network)


def show_zone_times(bench: Bench, state: Equilibrium) -> None:
    with bench.controls:
        focus = pick_focus(state.network, or_all=False)
        try:
            table = explain.time_matrix(focus.of(state), focus.user_class or 0)
        except InputError as error:
            bench.main.error(literal(error))
            return
        st.caption(
            f"Travel time in {literal(state.network.units.time_label)} on the cheapest route. Rows "
            "are origins and columns are destinations. An empty cell means that there is no route."
        )
        download("CSV", "zone-times.csv", lambda: table_csv(table))
        if len(table) > _MOST_SHOWN_ZONES:
            st.caption(f"The first {_MOST_SHOWN_ZONES} zones are shown; the download has all.")
    shown = table.iloc[:_MOST_SHOWN_ZONES, : _MOST_SHOWN_ZONES + 1].round(2)
    bench.main.dataframe(shown, hide_index=True, placeholder="", height=room().height)


def show_braess_links(bench: Bench, state: Equilibrium) -> None:
    bench.lead = (
        "A Braess link attracts drivers to a route that delays everybody, so that closing it "
        "helps. The search closes each used link in turn, and solves the equilibrium again."
    )
    with bench.controls:
        options = {"time_limit": time_limit_setting("braess_time_limit", 60.0)}
    task = Task(find_braess_links, state.network, options)
    run_design(bench, "braess", task, explain.braess_story, label="Find Braess links")
