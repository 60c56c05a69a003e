"""The list of pages, and what surrounds each of them."""

from pathlib import Path
from typing import Any

import streamlit as st

from netdesign.bundle import ROOT
from netdesign.dashboard.sidebar import show_sidebar
from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.state.workspace import Workspace
from netdesign.equilibrium.warmup import start_warming

# Script, which is also the page's address; title; icon.
PAGES = (
    ("network", "Network", "hub"),
    ("town", "Your town", "location_city"),
    ("flows", "Flows", "traffic"),
    ("area", "Study area", "crop"),
    ("tolls", "Tolls", "toll"),
    ("capacity", "Capacity", "add_road"),
    ("sequence", "Build sequence", "timeline"),
    ("scenarios", "Scenarios", "alt_route"),
    ("appraisal", "Appraisal", "account_balance"),
    ("learn", "Learn", "school"),
)
_HOME = "flows"
_LOGO = Path(__file__).with_name("logo.svg").read_text()  # a Material icon would be fetched online


def page(name: str) -> str:
    """A page as `st.page_link` and `st.switch_page` take it."""
    return f"pages/{name}.py"


def _navigation() -> Any:
    st.set_page_config(page_icon=_LOGO, layout="wide", initial_sidebar_state=230)
    pages = [
        st.Page(ROOT / page(name), title=title, icon=f":material/{icon}:", url_path=name)
        for name, title, icon in PAGES
    ]
    # A default page loses its own address, so the root gets a hidden one that leads on.
    home = st.Page(
        lambda: st.switch_page(page(_HOME)), title="netdesign", default=True, visibility="hidden"
    )
    return st.navigation([home, *pages], expanded=True)


def route() -> None:
    """Run the page that the address names."""
    start_warming()
    st.logo(_LOGO, size="large")
    chosen = _navigation()
    st.session_state["routed"] = True
    chosen.run()


def open_page(title: str, lead: str) -> Workspace:
    """Every page starts with this: the sidebar, the heading, and the visitor's workspace."""
    if "routed" not in st.session_state:
        # Until some session has called st.navigation, Streamlit serves a deep link by running the
        # script in pages/ without app.py.
        _navigation()
        st.rerun()
    space = workspace()
    with st.sidebar:
        show_sidebar(space)
    st.title(title, anchor=False)
    st.caption(lead)
    return space
