"""The link picker: click on the map, tick in a table, or apply a rule."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import streamlit as st

from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.mapview import show_map
from netdesign.dashboard.widgets.running import baseline
from netdesign.dashboard.widgets.settings import setting
from netdesign.dashboard.widgets.tableview import column_config
from netdesign.dashboard.widgets.text import literal
from netdesign.equilibrium import Equilibrium
from netdesign.model import InputError, Network
from netdesign.model.arrays import Bools, Ints
from netdesign.model.errors import listing
from netdesign.studies.selection import RANKINGS, opposite_links, top_links
from netdesign.views import words
from netdesign.views.maps.flows import flow_map, on_network, plain_map
from netdesign.views.maps.linkmap import Dots, Halo, LinkMap
from netdesign.views.palette import ORANGE, PURPLE
from netdesign.views.tables import link_names, volume_over_capacity

NODE_PROMPTS = ("Click the node where the new link starts.", "Now click the node where it ends.")


class Choice:
    """A set of links, kept in the workspace as ids under the setting `name`."""

    def __init__(
        self, name: str, network: Network, default: Sequence[str] = (), allowed: Bools | None = None
    ) -> None:
        self.name, self.network, self._default = name, network, list(default)
        self.allowed = np.ones(len(network.links), dtype=bool) if allowed is None else allowed

    @property
    def positions(self) -> Ints:
        ids = set(workspace().get(self.name, self._default))
        chosen = np.array([link_id in ids for link_id in self.network.links.ids])
        return np.flatnonzero(chosen & self.allowed)

    def set(self, positions: Iterable[int]) -> None:
        workspace().set(self.name, list(self.network.links.ids[sorted(set(positions))]))

    def add(self, positions: Iterable[int]) -> None:
        self.set([*self.positions, *(link for link in positions if self.allowed[link])])

    def toggle(self, link: int) -> None:
        if self.allowed[link]:
            self.set(np.setxor1d(self.positions, [link]))
        else:
            st.toast(literal(f"Link {self.network.link_label(link)} cannot be chosen here."))


def _rules(choice: Choice, state: Equilibrium | None) -> None:
    name, links = choice.name, choice.network.links
    if state is not None:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            size = st.number_input("Top", 1, value=5, key=f"{name} top", width=120)
            by = st.selectbox("by", RANKINGS, key=f"{name} by", width=160)
            top = top_links(state, size, by, choice.allowed)
            st.button("Choose", key=f"{name} choose top", on_click=choice.set, args=(top,))
    if kinds := sorted(set(links.link_type[choice.allowed]) - {""}):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            kind = st.selectbox("Links of type", kinds, key=f"{name} type", width=296)
            of_kind = np.flatnonzero(links.link_type == kind)
            st.button("Add", key=f"{name} add type", on_click=choice.add, args=(of_kind,))
    with st.container(horizontal=True):
        st.button(
            "Add the opposite directions",
            key=f"{name} opposite",
            on_click=lambda: choice.add(opposite_links(choice.network, choice.positions)),
        )
        st.button("Choose all", key=f"{name} all", on_click=choice.add, args=(range(len(links)),))


def _table(choice: Choice, state: Equilibrium | None) -> None:
    rows, network = np.flatnonzero(choice.allowed), choice.network
    table = link_names(network)
    if state is not None:
        table = table.assign(flow=state.flow, volume_over_capacity=volume_over_capacity(state))
    table = table.iloc[rows]
    table.insert(0, "Chosen", np.isin(rows, choice.positions))
    key = f"{choice.name} table {workspace().loads}"

    def take_ticks() -> None:
        ticks = {
            rows[row]: edit["Chosen"] for row, edit in st.session_state[key]["edited_rows"].items()
        }
        kept = [link for link in choice.positions if ticks.get(link, True)]
        choice.set([*kept, *(link for link, ticked in ticks.items() if ticked)])

    st.data_editor(
        table,
        key=key,
        on_change=take_ticks,
        hide_index=True,
        disabled=list(table.columns[1:]),
        column_config=column_config(table, network),
        width=640,
    )


def pick_one_link(name: str, network: Network, default: int | None) -> Any:
    """The position of the link whose id is the setting `name`, with a box to type the id."""
    ids = network.links.ids
    usual = "" if default is None else ids[default]
    typed = setting(
        st.text_input, "Link", name, usual, width=180, placeholder="Click, or type its id"
    )
    try:
        return int(network.links.positions([typed])[0]) if typed else default
    except InputError as error:
        st.warning(literal(error))
        return default


def pick_two_nodes(name: str, picture: LinkMap, key: str, height: int = 480) -> Ints:
    """A map on which the ends of a new link are clicked. Returns none, one or both."""
    space, nodes = workspace(), picture.network.nodes

    def clicked(node: int) -> None:
        known, node_id = space.get(name, []), nodes.ids[node]
        first = known if len(known) == 1 else []
        space.set(name, [] if first == [node_id] else [*first, node_id])

    ends = nodes.positions([node for node in space.get(name, []) if node in nodes.ids])
    picture = picture.replace(dots=[Dots("end of the new link", ORANGE, ends, 0.4)])
    show_map(picture, key, height=height, on_click=clicked, target="nodes")
    return ends


def _traffic(network: Network) -> Equilibrium | None:
    with st.container():  # progress comes and goes in here, and does not shift the map
        state = baseline(workspace().network)
    if state is not None and len(state.flow) < len(network.links):  # with links yet to be built
        state = on_network(state, network)
    return state if state and len(state.flow) == len(network.links) else None


def traffic_map(network: Network) -> LinkMap:
    """Today's congestion if it is solved, and else the bare links."""
    state = _traffic(network)
    return flow_map(state) if state else plain_map(network)


def pick_links(
    name: str,
    network: Network,
    *,
    label: str,
    default: Sequence[str] = (),
    allowed: Bools | None = None,
    redraw: Callable[[LinkMap], LinkMap] | None = None,
) -> Ints:
    """Show the picker for the setting `name`, and return the chosen links' positions.

    `label` names them in the legend. `redraw` may change the map, such as to show unbuilt links.
    """
    choice = Choice(name, network, default, allowed)
    state, chosen = _traffic(network), choice.positions
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{words.count(len(chosen), 'link')} chosen**", width=130)
        with st.popover("Rules", icon=":material/filter_alt:"):
            _rules(choice, state)
        table = st.popover("Table", icon=":material/table:", key=f"{name} ticks", on_change="rerun")
        if table.open:
            with table:
                _table(choice, state)
        st.button("Clear", key=f"{name} clear", on_click=choice.set, args=([],))
    picture = flow_map(state) if state else plain_map(network)
    picture = picture.replace(halos=[Halo(label, PURPLE, chosen)])
    show_map(redraw(picture) if redraw else picture, name, height=440, on_click=choice.toggle)
    names = listing([network.link_label(link) for link in chosen], most=6)
    st.caption(
        literal(f"Click a link to choose or drop it. {f'Chosen: {names}.' if names else ''}")
    )
    return chosen
