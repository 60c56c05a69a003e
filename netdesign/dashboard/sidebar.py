"""The sidebar: what is open, the scenario in use, map switches, and the project file."""

from functools import partial

import streamlit as st

from netdesign.dashboard.state.session import STORE, remember_visitor
from netdesign.dashboard.state.store import KEEP_DAYS
from netdesign.dashboard.state.workspace import Workspace
from netdesign.dashboard.widgets.downloads import download
from netdesign.dashboard.widgets.settings import bound, gap_setting, setting
from netdesign.dashboard.widgets.text import literal
from netdesign.model import InputError, Network
from netdesign.studies.saved import open_project_zip, project_zip
from netdesign.studies.selection import connectors
from netdesign.studies.task import is_large
from netdesign.views import words
from netdesign.views.maps.basemap import BASEMAP


def open_project(space: Workspace, name: str, content: bytes) -> None:
    """For a widget's callback."""
    try:
        space.load(open_project_zip(content, name))
    except InputError as error:
        st.toast(literal(error), icon=":material/error:", duration="infinite")
    else:
        st.toast(literal(f"The project {space.base.name} is open."), icon=":material/check_circle:")


def _zipped(space: Workspace) -> bytes:
    try:
        return project_zip(space.project)
    except InputError as error:
        space.notice = str(error)  # a download that fails cannot say why
        raise


def _project_menu(space: Workspace) -> None:
    with st.popover("Project", width="stretch"):
        st.caption("One zip with the network, the scenarios, your choices and the results.")
        download("Download the project", "netdesign-project.zip", partial(_zipped, space))
        key = f"project upload {space.loads}"

        def take() -> None:
            if file := st.session_state[key]:
                open_project(space, file.name, file.getvalue())

        st.file_uploader("Open a project", "zip", key=key, on_change=take)
        kept = f"saves your work as you go, for {KEEP_DAYS:g} days after your last visit"
        st.caption(f"This server {kept if STORE.folder else 'does not save your work to disk'}.")


def _map_menu(network: Network) -> None:
    basemap, has_connectors = BASEMAP if network.crs else None, connectors(network).any()
    if not (basemap or has_connectors):
        return
    with st.popover("Map", width="stretch"):
        if basemap:
            explanation = literal(f"Your browser loads the street map from {basemap.host}.")
            setting(st.toggle, "Basemap", "basemap", True, help=explanation)
        if has_connectors:
            explanation = "Connectors join the centre of a zone to the roads. They are not roads."
            setting(st.toggle, "Connectors", "connectors", True, help=explanation)


def show_sidebar(space: Workspace) -> None:
    network, project = space.network, space.project
    trips = words.number(float(network.demand.volume.sum()))
    st.markdown(
        f"**{literal(network.name)}**  \n:gray[{words.count(len(network.links), 'link')} · "
        f"{trips} trips{words.a_day(network).replace(' per ', '/')}]"
    )
    if project.scenarios:
        explanation = "Every page works on this scenario."
        choose = partial(bound, st.selectbox, options=project.names, help=explanation)
        choose("Scenario", f"scenario:{space.loads}", project.active, space.activate)
    if is_large(network):
        gap_setting(network)
    with st.container(horizontal=True, gap="xsmall"):
        _project_menu(space)
        _map_menu(network)
    for index, earlier in enumerate(project.earlier):
        if index == 0 or earlier.has_work:
            label, key = literal(f"Back to {earlier.base.name}"), f"back {index}"
            st.button(
                label,
                key,
                icon=":material/undo:",
                type="tertiary",
                on_click=space.load,
                args=(earlier,),
            )
    if space.notice:
        st.warning(literal(space.notice))
    remember_visitor()
