"""The ways to a network: your own files or an extract, a sample, or a public network."""

import streamlit as st

from netdesign.dashboard.network.draft import Draft
from netdesign.dashboard.router import page
from netdesign.dashboard.sidebar import open_project
from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.town.building import STEP, open_extract, open_with_trips
from netdesign.dashboard.town.roads import WHERE_TO_GET
from netdesign.dashboard.widgets.downloads import download
from netdesign.dashboard.widgets.text import literal, without_flags
from netdesign.formats import File, ReadOptions, catalogue, limits, sample_names, template_workbook
from netdesign.formats.samples import sample
from netdesign.model import InputError, NoRouteError
from netdesign.studies.saved import is_project
from netdesign.town.osm.files import is_extract
from netdesign.views import words

_LIST_HEIGHT = 480
_FORMATS = (
    "Upload links and trips, and nodes if you have them, as files or in a zip: TNTP, GMNS, CSV, "
    "Excel, GeoJSON, GeoPackage, Shapefile or OMX. A trip file alone replaces the current trips."
)


def current_draft() -> Draft:
    """The visitor's import. It ends when a network is opened by another way."""
    space, draft = workspace(), st.session_state.get("draft")
    if draft is None or draft.space is not space:
        draft = st.session_state["draft"] = Draft(space)
    if draft.loads != space.loads:
        draft.clear()
    return draft


def show_upload(draft: Draft) -> None:
    state = st.session_state
    key = f"upload {state.setdefault('uploads', 0)}"

    def take() -> None:
        state["uploads"] += 1  # an empty uploader for the next batch
        files = [File(file.name, file.getvalue()) for file in state[key]]
        if project := next((file for file in files if is_project(file.data)), None):
            open_project(workspace(), *project)
        elif len(files) == 1 and is_extract(files[0]):
            open_extract(files[0])
            state["to town"] = True
        else:
            draft.add(files)

    if state.pop("to town", False):
        st.switch_page(page("town"))
    st.file_uploader(
        "Your files",
        accept_multiple_files=True,
        key=key,
        on_change=take,
        max_upload_size=limits.MAX_BYTES // 2**20,
        label_visibility="collapsed",
    )
    if not draft.files and not draft.reading.error:
        st.caption(_FORMATS)
        st.caption(WHERE_TO_GET)
        _show_template()
        return
    names, chosen = [file.name for file in draft.files], f"files {draft.revision}"
    if names:
        st.multiselect(
            "Files in use", names, names, key=chosen, on_change=lambda: draft.keep(state[chosen])
        )
    _show_status(draft)


def _show_template() -> None:
    download("Template workbook", "netdesign-template.xlsx", template_workbook)


def _show_status(draft: Draft) -> None:
    error, network = draft.reading.error, draft.reading.network
    if draft.is_open:
        st.success(literal(f"{draft.space.base.name} is open."), icon=":material/check_circle:")
        if st.button("Check against counts", icon=":material/fact_check:"):
            draft.space.set(STEP, "Check")
            st.switch_page(page("town"))
        return
    stays = f"{draft.space.base.name} stays open."
    if error is None:
        st.info(literal(f"Now add a file with the trips. Until then, {stays}"))
        if network and network.zones.totals and st.button("Estimate trips from the zone totals"):
            open_with_trips(network)
            st.switch_page(page("town"))
        return
    st.error(literal(f"{without_flags(str(error))}\n{stays}"))
    if isinstance(error, NoRouteError) and network is not None:
        trips = words.number(float(network.demand.volume[list(error.pairs)].sum()))
        label = f"Leave out {words.count(len(error.pairs), 'pair')} ({trips} trips)"
        st.button(label, type="primary", on_click=lambda: draft.correct(drop_unrouted=True))
    else:
        _show_template()


def show_samples() -> None:
    with st.container(height=_LIST_HEIGHT, border=False):
        for name in sorted(sample_names(), key=lambda name: -len(sample(name).links)):
            network = sample(name)
            if _card(f"sample {name}", network.name, len(network.links), network.description):
                workspace().load(network)
                st.rerun()


def show_catalogue(draft: Draft) -> None:
    st.caption("Downloaded on request. Each has its own terms of use.")
    failure = st.empty()
    with st.container(height=_LIST_HEIGHT, border=False):
        for entry in catalogue.entries():
            about = f"{entry.description} {entry.units_and_weights} {entry.credit}"
            if not _card(f"public {entry.name}", entry.name, entry.links, about):
                continue
            try:
                with st.spinner("Downloading"):
                    files = catalogue.download(entry)
            except InputError as error:
                failure.error(literal(error))
            else:
                draft.clear()
                draft.add(files, ReadOptions(**entry.corrections))
                if (network := draft.reading.network) and not len(network.demand):
                    open_with_trips(network)
                    st.switch_page(page("town"))
                st.rerun()


def _card(key: str, name: str, links: int, about: str) -> bool:
    """A network on offer. True if its button was pressed."""
    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            size = words.count(links, "link")
            st.markdown(f"**{literal(name)}**  \n:gray[{size}]", width="stretch")
            pressed = st.button("Open", key=key)
        st.caption(literal(about))
    return pressed
