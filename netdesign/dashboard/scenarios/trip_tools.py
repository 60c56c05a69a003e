"""Edit a scenario's traffic: its trips, their response to cost, classes and times of day."""

from dataclasses import replace

import numpy as np
import streamlit as st

from netdesign.dashboard.scenarios.forms import NUMBER, apply_edit, edit_form
from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.bench import Canvas
from netdesign.dashboard.widgets.focus import pick_row
from netdesign.dashboard.widgets.response import elasticity_input, response_input
from netdesign.dashboard.widgets.running import base_costs
from netdesign.dashboard.widgets.settings import setting
from netdesign.model import Classes, Network, Times
from netdesign.model.errors import listing
from netdesign.studies.scenarios import (
    ChangeClass,
    ChangeResponse,
    ChangeTime,
    ScaleDemand,
)
from netdesign.studies.task import fingerprint
from netdesign.views import words
from netdesign.views.maps.linkmap import Dots, LinkMap
from netdesign.views.palette import PURPLE
from netdesign.views.stories.model import class_headings, response_words


def _pick_id(name: str, table: Classes | Times) -> str | None:
    return None if (row := pick_row(name, table)) is None else str(table.ids[row])


def scale_trips(network: Network, picture: LinkMap) -> Canvas:
    space, zones = workspace(), network.zones
    zone_of = dict(
        zip(zones.nodes.tolist(), np.repeat(zones.ids, np.diff(zones.start)), strict=True)
    )

    def clicked(node: int) -> None:
        if node in zone_of:
            space.set("scaled_zones", sorted(set(space.get("scaled_zones", [])) ^ {zone_of[node]}))

    percent = setting(
        st.number_input, "Trips (% of current)", "scaled_percent", 110.0, step=5.0, **NUMBER
    )
    choices = {"options": list(zones.ids), "placeholder": "All zones"}
    chosen = setting(st.multiselect, "Zones", "scaled_zones", [], **choices)
    which, way = "all trips", "from or to"
    if chosen:
        way = setting(st.radio, "Trips", "scaled_way", way, options=["from or to", "from", "to"])
        which = f"trips {way} {listing(chosen, most=3)}"
    class_id, time_id = (
        _pick_id("scaled_class", network.classes),
        _pick_id("scaled_time", network.times),
    )
    which += f" of class {class_id}" * bool(class_id) + f" in {time_id}" * bool(time_id)
    label = f"Scale {which} to {words.number(percent)} %"
    edit = ScaleDemand(
        label, percent / 100, tuple(chosen), way != "to", way != "from", class_id, time_id
    )
    st.button("Scale the trips", type="primary", width="stretch", on_click=apply_edit, args=(edit,))
    nodes = np.array([node for node, zone in zone_of.items() if zone in chosen], dtype=int)
    picture = picture.replace(dots=[Dots("chosen zone", PURPLE, nodes)])
    return Canvas(picture, clicked, "zones", "Click zones to scale only their trips.")


def change_response(network: Network, picture: LinkMap) -> Canvas:
    st.caption(f"Now, trips {response_words(network)}.")
    row, demand = pick_row("responding_class", network.classes), network.demand
    class_id = None if row is None else network.classes.ids[row]
    now = network.elasticity[demand.routed & (row is None or demand.user_class == row)]
    key = f"response {row} {fingerprint(network)}"
    elasticity, form = elasticity_input(now, key), response_input(network, key)
    whose = "all trips" if class_id is None else f"class {class_id}"
    parts = [f"the demand function to {form}"] * (form != network.response)
    if elasticity is not None and (now != elasticity).any():
        parts.insert(0, f"the elasticity of {whose} to {words.number(elasticity)}")
    edit = ChangeResponse(f"Set {' and '.join(parts)}", elasticity, class_id, form)
    ready = bool(parts)
    if elasticity and np.isnan(demand.base_cost[demand.routed]).any():
        costs = base_costs(workspace().base)
        edit, ready = replace(edit, base_cost=costs), ready and costs is not None
    st.button(
        "Apply",
        type="primary",
        width="stretch",
        disabled=not ready,
        on_click=apply_edit,
        args=(edit,),
    )
    return Canvas(picture)


def change_class(network: Network, picture: LinkMap) -> Canvas:
    row = pick_row("edited_class", network.classes, or_all=False) or 0
    name = network.classes.ids[row]
    fields = {
        column: (title, float(getattr(network.classes, column)[row]))
        for column, title in class_headings(network).items()
    }
    edit_form(f"For class {name}", fields, lambda label, new: ChangeClass(label, name, **new))
    return Canvas(picture)


def change_time(network: Network, picture: LinkMap) -> Canvas:
    row, times = pick_row("edited_time", network.times, or_all=False) or 0, network.times
    name = times.ids[row]
    fields = {
        "hours": ("Hours", float(times.hours[row])),
        "days": ("Days per year", float(times.days[row])),
    }
    edit_form(f"For {name}", fields, lambda label, new: ChangeTime(label, name, **new))
    st.caption("The trips stay the same, so more hours spread them out.")
    return Canvas(picture)
