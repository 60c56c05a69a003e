"""Edit a scenario's roads on the map: change a link or its turns, or add a link."""

import math
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from netdesign.dashboard.scenarios.forms import NUMBER, apply_edit, edit_form, link_canvas
from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.bench import Canvas
from netdesign.dashboard.widgets.picker import pick_one_link, pick_two_nodes
from netdesign.dashboard.widgets.settings import setting
from netdesign.dashboard.widgets.text import literal
from netdesign.model import Network
from netdesign.model.roads import suggest_road
from netdesign.studies.scenarios import (
    AddLink,
    ChangeLinks,
    ChangeTurn,
    Edit,
)
from netdesign.studies.selection import opposite_links
from netdesign.views import words
from netdesign.views.maps.linkmap import Halo, LinkMap
from netdesign.views.palette import TEAL
from netdesign.views.stories.turns import turns_from, with_turns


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
    return "Speed (% of current)", 100.0


def _link_form(network: Network, link: int) -> None:
    links, name = network.links, f"link {network.link_label(link)}"
    st.markdown(f"**{literal(name.capitalize()[0] + name[1:])}**")
    opposite, chosen = opposite_links(network, np.array([link])), [link]
    if len(opposite) and setting(st.toggle, "Both directions", "edit_both", False):
        chosen, name = [link, *opposite], f"{name}, both ways"
    ids, shut = tuple(links.ids[chosen]), bool(links.closed[link] or links.potential[link])
    verb = "Open" if shut else "Close"
    edit = ChangeLinks(f"{verb} {name}", ids, closed=not shut)
    st.button(f"{verb} this link", width="stretch", on_click=apply_edit, args=(edit,))

    speed_label, speed = _speed(network, link)
    money, times = words.money_unit(network), network.times.ids.tolist()
    fields: dict[str, tuple[str, Any]] = {
        "capacity": (f"Capacity ({words.capacity_unit(network)})", float(links.capacity[link])),
        "speed": (speed_label, speed),
    }
    if not times:
        fields["toll"] = f"Toll ({money})", float(links.toll[link])
    for time, toll in zip(times, network.tolls[:, link].tolist(), strict=False):
        fields[f"toll {time}"] = f"Toll, {time} ({money})", toll
    if len(network.classes):
        banned = [each for each in links.banned_classes[link].split("|") if each]
        fields["bans"] = "Banned classes", banned

    def make(label: str, new: dict[str, Any]) -> Edit:
        return ChangeLinks(
            label,
            ids,
            capacity=new.get("capacity"),
            speed_factor=new["speed"] / (speed or math.nan) if "speed" in new else None,
            toll=new.get("toll"),
            time_tolls={time: new[f"toll {time}"] for time in times if f"toll {time}" in new},
            banned_classes=tuple(new["bans"]) if "bans" in new else None,
        )

    edit_form(f"On {name}", fields, make, tuple(network.classes.ids))


def change_link(network: Network, picture: LinkMap) -> Canvas:
    link = pick_one_link("edited_link", network, None)
    if link is None:
        st.info("Click a link on the map to close it, or to change its capacity, speed or toll.")
    else:
        _link_form(network, link)
    return link_canvas(picture, link)


def _turn_form(network: Network, link: int, table: pd.DataFrame) -> int:
    """Returns the link that the chosen turn leads to."""
    ids, unit, names = network.links.ids, network.units.time_label, {}
    for onward, (turn, _, banned, penalty) in zip(table.index, table.to_numpy(), strict=True):
        rule = ": banned" if banned else f": +{words.number(penalty)} {unit}" * bool(penalty)
        street = (
            f"{network.links.name[onward]} ({ids[onward]})"
            if network.links.name[onward]
            else f"link {ids[onward]}"
        )
        names[ids[onward]] = literal(f"{turn} to {street}{rule}")
    to_id = setting(
        st.radio, "Turn", "edited_turn", next(iter(names)), options=names, format_func=names.get
    )
    onward = int(network.links.positions([to_id])[0])
    banned, penalty = bool(table["Banned"][onward]), float(table["penalty"][onward])
    name = f"the turn from link {network.link_label(link)} to link {network.link_label(onward)}"
    verb = "Allow" if banned else "Ban"
    edit = ChangeTurn(f"{verb} {name}", ids[link], to_id, penalty, not banned)
    st.button(f"{verb} this turn", width="stretch", on_click=apply_edit, args=(edit,))
    if not banned:
        edit_form(
            f"On {name}",
            {"penalty": (f"Penalty ({unit})", penalty)},
            lambda label, new: ChangeTurn(label, ids[link], to_id, **new),
        )
    return onward


def change_turns(network: Network, picture: LinkMap) -> Canvas:
    if (link := pick_one_link("edited_link", network, None)) is None:
        st.info("Click a link on the map to see the turns at its end.")
    elif (table := turns_from(network, link)).empty:
        st.info(literal(f"No link continues from link {network.link_label(link)}."))
    else:
        picture, chosen = with_turns(picture, link, table), _turn_form(network, link, table)
        halo = Halo("chosen turn", TEAL, np.array([chosen]))
        picture = picture.replace(halos=[halo, *picture.halos])
    return link_canvas(picture)


def add_link(network: Network, picture: LinkMap) -> Canvas:
    space, ids, units = workspace(), network.nodes.ids, network.units
    nodes, canvas = pick_two_nodes("new_link_ends", picture)
    ends = list(ids[nodes])
    if len(ends) < 2:
        st.info("Click the two end nodes of the new link on the map.")
        return canvas
    usual = suggest_road(network, *nodes)
    st.markdown(literal(f"From {ends[0]} to {ends[1]}"))
    capacity = st.number_input(
        literal(f"Capacity ({words.capacity_unit(network)})"), value=usual["capacity"], **NUMBER
    )
    time = st.number_input(
        f"Free-flow time ({units.time_label})", value=usual["free_flow_time"], **NUMBER
    )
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
        apply_edit(edit)
        space.set("new_link_ends", [])

    st.button("Add the link", type="primary", width="stretch", on_click=add)
    return canvas
