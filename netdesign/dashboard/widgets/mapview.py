"""A map on a page, with its legend and its clicks."""

import json
from collections.abc import Callable
from itertools import count

import streamlit as st
from streamlit import runtime

from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.window import room
from netdesign.views.maps.basemap import BASEMAP
from netdesign.views.maps.deck import CLICKED, Rows, Target, deck
from netdesign.views.maps.geometry import geometry_of
from netdesign.views.maps.linkmap import LinkMap

_INVENTED = "The files give no coordinates, so this layout is calculated from the links."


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
    on_click: Callable[[int], object] | None = None,
    target: Target = "links",
    tooltips: bool = True,
) -> None:
    """Draw a map. `on_click` gets the position of each link or node clicked, before the rerun."""
    space, state, size = workspace(), st.session_state, room()
    # A map of another size is a new one, since the browser can miss a change of view as it loads.
    key, geometry = f"map {key} {space.loads} {size}", geometry_of(picture.network)
    # Python cannot clear the browser's selection, but the browser drops that of a layer that is
    # gone. So the layers that take the pointer get new ids after each click. Quick clicks can still
    # pile up on one id, and `handled` says which of them have been passed on.
    handled: dict[str, set[int]] = state.setdefault(f"{key} handled", {})

    def pass_on() -> None:
        for layer, rows in state[key]["selection"]["objects"].items():
            now, before = [row["i"] for row in rows], handled.get(layer, set())
            handled[layer] = set(now)
            if on_click and layer.startswith(f"{CLICKED} {target}"):
                for position in [*(p for p in now if p not in before), *(before - set(now))]:
                    on_click(position)

    parts = count()
    basemap = BASEMAP if geometry.on_earth and space.get("basemap", True) else None
    drawn = deck(
        picture,
        height=size.height,
        width=size.width,
        dark=st.context.theme.type == "dark",
        basemap=basemap,
        show_connectors=space.get("connectors", True),
        target=target,
        clicks=len(handled),
        tooltips=tooltips,
        host=lambda content: _host(content, f"{key} {next(parts)}"),
    )
    # Even a map that ignores clicks takes them: as another kind of element it would be built anew.
    st.pydeck_chart(
        drawn,
        height=size.height,
        key=key,
        alt="Map of the network",
        on_select=pass_on,
        selection_mode="multi-object",
    )
    st.html(picture.legend_html(_INVENTED * geometry.invented, basemap.credit if basemap else ""))
