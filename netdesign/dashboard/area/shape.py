"""Choosing a study area on the map: a circle, or a polygon."""

from typing import Any

import numpy as np
import streamlit as st

from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.bench import Canvas
from netdesign.dashboard.widgets.settings import setting
from netdesign.dashboard.widgets.text import literal
from netdesign.model import InputError, Network, Nodes, areas
from netdesign.studies.study_area import area_nodes
from netdesign.views.maps.geometry import geometry_of
from netdesign.views.maps.linkmap import Dots, LinkMap
from netdesign.views.palette import PURPLE
from netdesign.views.stories.study_area import area_contents, area_map

_HINTS = {
    "Circle": "Click a node to move the centre there.",
    "Polygon": "Click three or more nodes as corners, in order around the area.",
}
Shape = dict[str, Any]  # options of `cut_area`


def _placed(network: Network) -> Network:
    """With coordinates: its own, or else those at which the map draws it."""
    geometry, nodes = geometry_of(network), network.nodes
    if not geometry.invented:
        return network
    x, y = geometry.nodes.T / 1000
    drawn = Nodes.build(nodes.ids, x=x, y=y, is_centroid=nodes.is_centroid)
    return network.replace(nodes=drawn, crs=None)


def _marked(name: str, network: Network) -> list[str]:
    """The nodes clicked so far, without those that another scenario had."""
    known = set(network.nodes.ids)
    return [node for node in workspace().get(name, []) if node in known]


def _circle(network: Network) -> tuple[Shape, list[str]]:
    middle, reach = areas.suggest_circle(network)
    label = f"Radius ({'km' if network.crs else 'coordinate units'})"
    limits = {"min_value": reach / 1000, "step": reach / 4, "format": "%g"}
    radius = setting(st.number_input, label, "area_radius", reach, **limits)
    centre = _marked("area_centre", network) or [middle]
    return {"centre": centre[0], "radius": radius}, centre


def _polygon(network: Network) -> tuple[Shape, list[str]]:
    corners, keep = _marked("area_corners", network), workspace().set
    with st.container(horizontal=True):
        for label, left in (("Remove the last", corners[:-1]), ("Clear", [])):
            st.button(label, on_click=keep, args=("area_corners", left), disabled=not corners)
    at = network.nodes.positions(corners)
    points = np.column_stack([network.nodes.x[at], network.nodes.y[at]]).tolist()
    return {"polygon": points} if len(corners) > 2 else {}, corners


def pick_area(picture: LinkMap) -> tuple[Shape, Canvas]:
    """Show the inputs and what the area holds. The shape is empty until it holds a link."""
    space, network, ids = workspace(), _placed(picture.network), picture.network.nodes.ids
    inside = np.zeros(len(ids), dtype=bool)
    way = setting(st.segmented_control, "Shape", "area_shape", "Circle", options=_HINTS)
    shape, marked = _circle(network) if way == "Circle" else _polygon(network)
    try:
        inside = area_nodes(network, **shape) if shape else inside
    except InputError as error:
        st.error(literal(error), icon=":material/error:")
    contents = area_contents(network, inside)
    st.markdown("  \n".join(f"{label}: **{size:,}**" for label, size in contents.items()))

    def clicked(node: int) -> None:
        if way == "Circle":
            space.set("area_centre", [ids[node]])
        else:
            corners = _marked("area_corners", network)
            others = [corner for corner in corners if corner != ids[node]]
            space.set("area_corners", [*corners, ids[node]] if others == corners else others)

    label = "centre" if way == "Circle" else "corner"
    dots = [Dots(label, PURPLE, network.nodes.positions(marked), 0.25)]
    canvas = Canvas(area_map(picture, inside).replace(dots=dots), clicked, "nodes", _HINTS[way])
    if not contents["Links inside"]:
        return {}, canvas
    return shape if network is picture.network else {"nodes": ids[inside].tolist()}, canvas
