"""Edit a scenario on the map: change a link, add a link, or scale the trips."""

import math
from collections.abc import Callable

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from netdesign.dashboard.state.session import change, workspace
from netdesign.dashboard.widgets.mapview import show_map
from netdesign.dashboard.widgets.picker import NODE_PROMPTS, pick_one_link, pick_two_nodes
from netdesign.dashboard.widgets.settings import setting
from netdesign.dashboard.widgets.text import literal
from netdesign.model import Network
from netdesign.model.errors import listing
from netdesign.model.roads import suggest_road
from netdesign.studies.scenarios import AddLink, ChangeLinks, Edit, ScaleDemand
from netdesign.studies.selection import opposite_links
from netdesign.views import words
from netdesign.views.maps.linkmap import Dots, Halo, LinkMap
from netdesign.views.palette import PURPLE

Tool = Callable[[Network, LinkMap, DeltaGenerator], None]
_NUMBER = {"format": "%g", "min_value": 0.0}


def _apply(edit: Edit) -> None:
    change(edit.label, lambda project: project.edit(edit))


def _speed(network: Network, link: int) -> tuple[str, float]:
    """A link's free-flow speed with its label: in km/h or mph where the units allow."""
    links, units = network.links, network.units
    if (
        units.per_hour
        and units.per_km
        and links.length[link] > 0
        and links.free_flow_time[link] > 0
    ):
        speed = links.length[link] / units.per_km / links.free_flow_time[link] * units.per_hour
        in_miles = units.length in ("mi", "ft")
        return f"Speed ({'mph' if in_miles else 'km/h'})", round(
            speed / (1.609344 if in_miles else 1), 1
        )
    return "Speed (% of now)", 100.0


def _link_form(network: Network, link: int) -> None:
    links, name = network.links, f"link {network.link_label(link)}"
    st.markdown(f"**{literal(name.capitalize()[0] + name[1:])}**")
    opposite, chosen = opposite_links(network, np.array([link])), [link]
    if len(opposite) and setting(st.toggle, "Both directions", "edit_both", False):
        chosen, name = [link, *opposite], f"{name}, both ways"
    ids, shut = tuple(links.ids[chosen]), bool(links.closed[link] or links.potential[link])
    verb = "Open" if shut else "Close"
    edit = ChangeLinks(f"{verb} {name}", ids, closed=not shut)
    st.button(f"{verb} this link", width="stretch", on_click=_apply, args=(edit,))

    speed_label, speed = _speed(network, link)
    now = {
        f"Capacity ({network.units.flow_label})": float(links.capacity[link]),
        speed_label: speed,
        f"Toll ({words.money_unit(network)})": float(links.toll[link]),
    }
    key = f"edit {link} {now} {links.free_flow_time[link]}"

    def submit() -> None:
        typed = {label: st.session_state[f"{key} {label}"] for label in now}
        changed = {label: value for label, value in typed.items() if value != now[label]}
        capacity, new_speed, toll = (changed.get(label) for label in now)
        what = ", ".join(f"{label} to {words.number(value)}" for label, value in changed.items())
        factor = None if new_speed is None else new_speed / (speed or math.nan)
        if changed:
            _apply(ChangeLinks(f"On {name}, set {what}", ids, None, capacity, factor, toll))

    with st.form("link", border=False):
        for label, value in now.items():
            step = float(f"{value / 10:.1g}") or 0.5
            st.number_input(literal(label), value=value, key=f"{key} {label}", step=step, **_NUMBER)  # type: ignore[call-overload]
        st.form_submit_button("Apply", type="primary", width="stretch", on_click=submit)


def _change_link(network: Network, picture: LinkMap, side: DeltaGenerator) -> None:
    ids = network.links.ids
    with side:
        link = pick_one_link("edited_link", network, None)
        if link is None:
            st.info(
                "Click a link on the map to close it, or to change its capacity, speed or toll."
            )
        else:
            _link_form(network, link)
    halos = [
        Halo("selected", PURPLE, np.array([] if link is None else [link], dtype=int)),
        *picture.halos,
    ]
    show_map(
        picture.replace(halos=halos),
        "edit",
        on_click=lambda clicked: workspace().set("edited_link", ids[clicked]),
    )


def _add_link(network: Network, picture: LinkMap, side: DeltaGenerator) -> None:
    space, ids, units = workspace(), network.nodes.ids, network.units
    nodes = pick_two_nodes("new_link_ends", picture, "edit")
    ends = list(ids[nodes])
    with side:
        if len(ends) < 2:
            st.info(NODE_PROMPTS[len(ends)])
            return
        usual = suggest_road(network, *nodes)
        st.markdown(literal(f"From {ends[0]} to {ends[1]}"))
        capacity = st.number_input(
            literal(f"Capacity ({units.flow_label})"), value=usual["capacity"], **_NUMBER
        )  # type: ignore[call-overload]
        time = st.number_input(
            f"Free-flow time ({units.time_label})", value=usual["free_flow_time"], **_NUMBER
        )  # type: ignore[call-overload]
        both = st.toggle("Both directions", True)
        edit = AddLink(
            f"Add a link from {ends[0]} to {ends[1]}",
            ends[0],
            ends[1],
            capacity,
            time,
            both,
        )

        def add() -> None:
            _apply(edit)
            space.set("new_link_ends", [])

        st.button("Add the link", type="primary", width="stretch", on_click=add)


def _scale_trips(network: Network, picture: LinkMap, side: DeltaGenerator) -> None:
    space, zones = workspace(), network.zones
    zone_of = dict(
        zip(zones.nodes.tolist(), np.repeat(zones.ids, np.diff(zones.start)), strict=True)
    )

    def clicked(node: int) -> None:
        if node in zone_of:
            space.set("scaled_zones", sorted(set(space.get("scaled_zones", [])) ^ {zone_of[node]}))

    with side:
        percent = setting(
            st.number_input, "Trips (% of now)", "scaled_percent", 110.0, step=5.0, **_NUMBER
        )
        choices = {"options": list(zones.ids), "placeholder": "All; or click zones"}
        chosen = setting(st.multiselect, "Zones", "scaled_zones", [], **choices)
        which, way = "all trips", "from or to"
        if chosen:
            way = setting(
                st.radio, "Trips", "scaled_way", way, options=["from or to", "from", "to"]
            )
            which = f"trips {way} {listing(chosen, most=3)}"
        label = f"Scale {which} to {words.number(percent)} %"
        edit = ScaleDemand(label, percent / 100, tuple(chosen), way != "to", way != "from")
        st.button("Scale the trips", type="primary", width="stretch", on_click=_apply, args=(edit,))
    nodes = np.array([node for node, zone in zone_of.items() if zone in chosen], dtype=int)
    picture = picture.replace(dots=[Dots("chosen zone", PURPLE, nodes)])
    show_map(picture, "edit", on_click=clicked, target="zones")


TOOLS: dict[str, Tool] = {
    "Change a link": _change_link,
    "Add a link": _add_link,
    "Scale the trips": _scale_trips,
}
