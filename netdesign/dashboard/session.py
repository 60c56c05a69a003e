"""The workspace of the visitor whose page is running."""

from functools import cache

import streamlit as st

from netdesign.dashboard.workspace import Workspace
from netdesign.formats import read_network
from netdesign.model import Network

FIRST_SAMPLE = "river-city"


@cache
def sample(name: str) -> Network:
    """A sample network. Networks never change, so all visitors share one copy."""
    return read_network(name)


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace(sample(FIRST_SAMPLE))
    return st.session_state["workspace"]
