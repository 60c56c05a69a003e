"""The list of pages, and what surrounds each of them."""

from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from netdesign.bundle import ROOT
from netdesign.dashboard.sidebar import show_sidebar
from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.window import watch_window
from netdesign.equilibrium.warmup import start_warming

# In the order of work. A page has a script, which is also its address, a title and an icon.
SECTIONS = {
    "1 · Model": (
        ("network", "Network", "hub"),
        ("town", "Your town", "location_city"),
        ("flows", "Flows", "traffic"),
        ("area", "Study area", "crop"),
    ),
    "2 · Design": (
        ("tolls", "Tolls", "toll"),
        ("capacity", "Capacity", "add_road"),
        ("sequence", "Build sequence", "timeline"),
    ),
    "3 · Evaluate": (
        ("scenarios", "Scenarios", "alt_route"),
        ("appraisal", "Appraisal", "account_balance"),
    ),
    "Theory": (("learn", "Learn", "school"),),
}
PAGES = tuple(each for section in SECTIONS.values() for each in section)
_HOME = "flows"
_LOGO = Path(__file__).with_name("logo.svg").read_text()  # a Material icon would be fetched online


def page(name: str) -> str:
    """A page as `st.page_link` and `st.switch_page` take it."""
    return f"pages/{name}.py"


def _navigation() -> Any:
    st.set_page_config(page_icon=_LOGO, layout="wide", initial_sidebar_state=230)
    menu = {
        section: [
            st.Page(ROOT / page(name), title=title, icon=f":material/{icon}:", url_path=name)
            for name, title, icon in pages
        ]
        for section, pages in SECTIONS.items()
    }
    # A default page loses its own address, so the root gets a hidden one that leads on.
    home = st.Page(
        lambda: st.switch_page(page(_HOME)), title="netdesign", default=True, visibility="hidden"
    )
    return st.navigation({"": [home], **menu}, expanded=True)


def route() -> None:
    """Run the page that the address names."""
    start_warming()
    chosen = _navigation()
    st.logo(_LOGO, size="large")
    st.session_state["routed"] = True
    chosen.run()


def open_page(title: str, lead: str) -> DeltaGenerator:
    """Every page starts with this: the sidebar and the title. Returns the title's row."""
    if "routed" not in st.session_state:
        # Until some session has called st.navigation, Streamlit serves a deep link by running the
        # script in pages/ without app.py.
        _navigation()
        st.rerun()
    with st.sidebar:
        show_sidebar(workspace())
        watch_window()
    row = st.container(horizontal=True, vertical_alignment="center")
    row.title(title, anchor=False, help=lead, width="content")
    return row
