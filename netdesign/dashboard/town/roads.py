"""The first step: which roads to keep, and the defaults for what their tags leave out."""

from collections.abc import Sequence

import streamlit as st

from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.town.building import Town, current_town, open_extract, rebuild
from netdesign.dashboard.widgets.mapview import show_map
from netdesign.dashboard.widgets.road_types import edit_road_types
from netdesign.dashboard.widgets.settings import setting
from netdesign.dashboard.widgets.text import bullets, literal
from netdesign.formats import File, limits
from netdesign.town import Roads
from netdesign.town.osm.tags import CLASSES
from netdesign.town.roads.network import DEFAULTS, ONE_WAY
from netdesign.views import words
from netdesign.views.maps.town import roads_map

COLUMNS, MAP_WIDTH, MAP_HEIGHT = (3, 4), 510, 410
REBUILDS = "Opens the town anew, with first trips. Your work so far stays in the sidebar."
WHERE_TO_GET = (
    "No network files? Upload an OpenStreetMap extract (.osm, .osm.gz, .osm.bz2 or .osm.pbf). "
    "Get one from "
    "[extract.bbbike.org](https://extract.bbbike.org) for a town, or from "
    "[openstreetmap.org/export](https://www.openstreetmap.org/export) for a district."
)


def roads_step() -> None:
    town = current_town()
    if town is None or town.roads is None:
        _ask_for_extract()
        return
    left, right = st.columns(COLUMNS, gap="medium")
    with left:
        roads = town.roads
        speed, lanes = map(roads.share, (roads.default_speed, roads.default_lanes))
        st.markdown(
            f"**{words.count(len(roads.network.links), 'link')}.** Defaults give the speed of "
            f"{words.percent(speed)} of the roads and the lanes of {words.percent(lanes)}."
        )
        by_defaults = setting(st.toggle, "Show where defaults are used", "town_defaults", False)
        _show_choices(town, roads)
    with right:
        picture = roads_map(roads, by_defaults=by_defaults)
        show_map(picture, "town roads", width=MAP_WIDTH, height=MAP_HEIGHT)
        st.info(bullets(roads.network.notes))


def _ask_for_extract() -> None:
    space, state = workspace(), st.session_state
    key = f"extract {space.loads}"

    def take() -> None:
        if file := state[key]:
            open_extract(File(file.name, file.getvalue()))

    st.markdown(WHERE_TO_GET)
    st.file_uploader(
        "An extract", key=key, on_change=take, max_upload_size=limits.MAX_BYTES // 2**20
    )
    st.caption(literal(f"Or go on with {space.base.name}: steps 3 and 4 work on any network."))


def _show_choices(town: Town, roads: Roads) -> None:
    choices, loads = town.choices, workspace().loads
    present = {way.tags["highway"] for way in roads.extract.ways} | {ONE_WAY}
    table = {**DEFAULTS, **choices.road_types}
    with st.form(f"roads {loads}", border=False):
        defaults, kept, area = st.tabs(["Defaults", "Road classes", "Boundary"])
        with defaults:
            shown = {name: road for name, road in table.items() if name in present}
            edited = edit_road_types(shown, f"town types {loads}", most_rows=6)
        with kept:
            classes = st.pills("Keep", CLASSES, selection_mode="multi", default=choices.classes)
        with area:
            boundary = choose_layer("A polygon to cut the roads to", choices.boundary)
        if st.form_submit_button("Rebuild the roads", width="stretch", help=REBUILDS):
            rebuild(town, "Roads", classes=classes, road_types=edited, boundary=boundary)
            st.rerun()


def choose_layer(label: str, in_use: Sequence[File]) -> Sequence[File]:
    """In a form: the files of a GIS layer, newly uploaded or kept from the last build."""
    formats = "GeoJSON, a GeoPackage, or a Shapefile with its parts."
    uploads = st.file_uploader(label, accept_multiple_files=True, help=formats)
    is_kept = in_use and st.checkbox(literal(f"Keep using {in_use[0].name}"), True)
    return [File(file.name, file.getvalue()) for file in uploads] or (in_use if is_kept else ())
