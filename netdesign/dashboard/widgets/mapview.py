"""A map on a page, with its legend and its clicks."""

import json
from collections.abc import Callable
from itertools import count

import streamlit as st
from streamlit import runtime

from netdesign.dashboard.state.session import workspace
from netdesign.views.maps.deck import Rows, Target, deck
from netdesign.views.maps.drawing import PAGE_WIDTH
from netdesign.views.maps.geometry import geometry_of
from netdesign.views.maps.linkmap import LinkMap


def _host(content: bytes, place: str) -> Rows | str:
    """The address of a map's rows, or the rows themselves if Streamlit cannot serve them.

    Streamlit parses a deck's own JSON slowly, and on every rerun. Rows served as a media file,
    under the hash of their content, are parsed natively and only when they change. But the media
    manager is private to Streamlit, and may go or change.
    """
    try:
        files = runtime.get_instance().media_file_mgr
        return files.add(content, "application/json", place).lstrip("/")
    except (AttributeError, RuntimeError, TypeError):
        return json.loads(content)


def show_map(
    picture: LinkMap,
    key: str,
    *,
    height: int = 480,
    width: int = PAGE_WIDTH,
    on_click: Callable[[int], object] | None = None,
    target: Target = "links",
    tooltips: bool = True,
) -> None:
    """Draw a map. `on_click` gets the position of each link or node clicked, before the rerun."""
    space, state = workspace(), st.session_state
    scale = 1.5 if space.get("large_maps", False) else 1
    key, height = f"map {key} {space.loads}", round(scale * height)
    # Python cannot clear the browser's selection, but the browser drops that of a layer that is
    # gone. So the clickable layer gets a new id after each click. Quick clicks can still pile up
    # on one id, and `handled` says which of them have been passed on.
    handled: dict[str, set[int]] = state.setdefault(f"{key} handled", {})

    def pass_on() -> None:
        for layer, rows in state[key]["selection"]["objects"].items():
            if on_click and layer.startswith(f"click {target}"):
                now = [row["i"] for row in rows]
                before = handled.get(layer, set())
                handled[layer] = set(now)
                for position in [*(p for p in now if p not in before), *(before - set(now))]:
                    on_click(position)

    parts = count()
    drawn = deck(
        picture,
        height=height,
        width=round(scale * width),
        dark=st.context.theme.type == "dark",
        basemap=space.get("basemap", True),
        show_connectors=space.get("connectors", True),
        click=(target, f"click {target} {len(handled)}") if on_click else None,
        tooltips=tooltips,
        host=lambda content: _host(content, f"{key} {next(parts)}"),
    )
    alt = "Map of the network"
    if on_click:
        st.pydeck_chart(
            drawn, height=height, key=key, alt=alt, on_select=pass_on, selection_mode="multi-object"
        )
    else:
        st.pydeck_chart(drawn, height=height, key=key, alt=alt)
    st.html(picture.legend_html())
    if geometry_of(picture.network).invented:
        st.caption("The files give no coordinates, so this drawing is worked out from the links.")
