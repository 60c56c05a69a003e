"""The link picker: click on the map, find by name, tick in a table, or apply a rule."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import streamlit as st

from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.bench import Bench, Canvas
from netdesign.dashboard.widgets.settings import setting
from netdesign.dashboard.widgets.tableview import column_config
from netdesign.dashboard.widgets.text import literal
from netdesign.equilibrium import Equilibrium
from netdesign.model import InputError, Network
from netdesign.model.arrays import Bools, Ints
from netdesign.studies.selection import RANKINGS, opposite_links, street_of, top_links
from netdesign.views import words
from netdesign.views.maps.flows import on_network, traffic_map
from netdesign.views.maps.linkmap import Dots, Halo, LinkMap
from netdesign.views.palette import ORANGE, PURPLE
from netdesign.views.tables import link_names, volume_over_capacity

_LINK, _STREET = "Link", "Street"
_CLICK = "What one click chooses: one direction, or the whole street between two junctions."
_NODE_PROMPTS = ("Click the node where the new link starts.", "Now click the node where it ends.")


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

    def toggle(self, link: int, *, whole_street: bool = False) -> None:
        links = street_of(self.network, link, both_ways=True) if whole_street else np.array([link])
        if not self.allowed[link]:
            st.toast(literal(f"Link {self.network.link_label(link)} cannot be chosen here."))
        elif link in self.positions:
            self.set(np.setdiff1d(self.positions, links))
        else:
            self.add(links)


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
    typed = setting(st.text_input, "Link", name, usual, placeholder="Click the map, or type its id")
    try:
        return int(network.links.positions([typed])[0]) if typed else default
    except InputError as error:
        st.warning(literal(error))
        return default


def pick_two_nodes(name: str, picture: LinkMap) -> tuple[Ints, Canvas]:
    """The ends of a new link so far (none, one or both), and the map on which they are clicked."""
    space, nodes = workspace(), picture.network.nodes

    def clicked(node: int) -> None:
        known, node_id = space.get(name, []), nodes.ids[node]
        first = known if len(known) == 1 else []
        space.set(name, [] if first == [node_id] else [*first, node_id])

    ends = nodes.positions([node for node in space.get(name, []) if node in nodes.ids])
    picture = picture.replace(dots=[Dots("end of the new link", ORANGE, ends, 0.4)])
    return ends, Canvas(picture, clicked, "nodes", _NODE_PROMPTS[len(ends) % 2])


def _traffic(bench: Bench, network: Network) -> Equilibrium | None:
    """Today's flows on a network that may have further, unbuilt links. None until solved."""
    if (state := bench.traffic) is None:
        return None
    if len(state.flow) < len(network.links):
        state = on_network(state, network)
    return state if len(state.flow) == len(network.links) else None


def pick_links(
    bench: Bench,
    choice: Choice,
    label: str,
    *,
    by_street: bool = False,
    redraw: Callable[[LinkMap], LinkMap] = lambda picture: picture,
) -> Ints:
    """Make the picker the bench's inputs, and return the chosen links' positions.

    `label` names them in the legend. `redraw` may change the map, such as to show unbuilt links.
    """
    name, network, chosen = choice.name, choice.network, choice.positions
    state, click = _traffic(bench, network), f"{name}_click"
    usual = _STREET if by_street else _LINK

    def tools() -> None:
        look = {"options": (_LINK, _STREET), "label_visibility": "collapsed"}
        st.caption("A click chooses", width="content", help=_CLICK)
        setting(st.segmented_control, "A click chooses", click, usual, **look)
        with st.popover("Rules"):
            _rules(choice, state)
        if (table := st.popover("Table", key=f"{name} ticks", on_change="rerun")).open:
            with table:
                _table(choice, state)
        found = bench.found(network)
        if len(more := np.setdiff1d(found[choice.allowed[found]], chosen)):
            st.button(f"Add {len(more):,} found", type="primary", on_click=choice.add, args=(more,))
        else:
            st.button("Clear", key=f"{name} clear", on_click=choice.set, args=([],))

    def clicked(link: int) -> None:
        choice.toggle(link, whole_street=workspace().get(click, usual) == _STREET)

    st.markdown(f"**{words.count(len(chosen), 'link')} chosen**")
    picture = redraw(traffic_map(network, state).replace(halos=[Halo(label, PURPLE, chosen)]))
    bench.inputs = Canvas(picture, clicked, tools=tools)
    return chosen
