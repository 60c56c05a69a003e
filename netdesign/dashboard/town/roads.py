"""The first step: which roads to keep, and the defaults for what their tags leave out."""

from collections.abc import Sequence

import streamlit as st

from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.town.building import Town, current_town, open_extract, rebuild
from netdesign.dashboard.widgets.bench import Bench, Canvas
from netdesign.dashboard.widgets.results import show_summary
from netdesign.dashboard.widgets.road_types import edit_road_types
from netdesign.dashboard.widgets.settings import setting
from netdesign.dashboard.widgets.text import bullets, literal
from netdesign.formats import File, limits
from netdesign.town import Roads
from netdesign.town.osm.tags import CLASSES
from netdesign.town.roads.network import DEFAULTS, ONE_WAY
from netdesign.views import words
from netdesign.views.maps.flows import plain_map
from netdesign.views.maps.town import roads_map

REBUILDS = "Builds the town again, with newly estimated trips. Your work is kept, under Back to."
WHERE_TO_GET = (
    "No network files? Upload an OpenStreetMap extract (.osm, .osm.gz, .osm.bz2 or .osm.pbf). "
    "Get one from "
    "[extract.bbbike.org](https://extract.bbbike.org) for a town, or from "
    "[openstreetmap.org/export](https://www.openstreetmap.org/export) for a district."
)


def roads_step(bench: Bench) -> None:
    town = current_town()
    if town is None or town.roads is None:
        with bench.controls:
            _ask_for_extract()
        hint = f"The open network: {bench.space.base.name}"
        bench.show(Canvas(plain_map(bench.space.base), hint=hint))
        return
    roads = town.roads
    speed, lanes = map(roads.share, (roads.default_speed, roads.default_lanes))
    show_summary(
        bench,
        f"{words.count(len(roads.network.links), 'link')}. Default values give the speed of "
        f"{words.percent(speed)} of the roads and the lanes of {words.percent(lanes)}.",
    )
    with bench.bar:
        by_defaults = setting(st.toggle, "Show where defaults are used", "town_defaults", False)
    with bench.controls:
        _show_choices(town, roads)
    bench.show(roads_map(roads, by_defaults=by_defaults))
    bench.under.info(bullets(roads.network.notes))


def _ask_for_extract() -> None:
    space, state = workspace(), st.session_state
    key = f"extract {space.loads}"

    def take() -> None:
        if file := state[key]:
            open_extract(File(file.name, file.getvalue()))

    st.markdown(WHERE_TO_GET)
    st.file_uploader(
        "OpenStreetMap extract", key=key, on_change=take, max_upload_size=limits.MAX_BYTES // 2**20
    )
    st.caption(literal(f"Or continue with {space.base.name}: steps 3 and 4 work on any network."))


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
            boundary = choose_layer("Keep only the roads inside this polygon", choices.boundary)
        if st.form_submit_button("Rebuild the roads", width="stretch", help=REBUILDS):
            rebuild(town, "Roads", classes=classes, road_types=edited, boundary=boundary)
            st.rerun()


def choose_layer(label: str, in_use: Sequence[File]) -> Sequence[File]:
    """In a form: the files of a GIS layer, newly uploaded or kept from the last build."""
    formats = "GeoJSON, a GeoPackage, or a Shapefile with its parts."
    uploads = st.file_uploader(label, accept_multiple_files=True, help=formats)
    is_kept = in_use and st.checkbox(literal(f"Keep using {in_use[0].name}"), True)
    return [File(file.name, file.getvalue()) for file in uploads] or (in_use if is_kept else ())
