"""The workspace of the visitor whose page is running."""

import re
import secrets
from collections.abc import Callable

import streamlit as st

from netdesign.dashboard.state.store import Store, configured_folder
from netdesign.dashboard.state.workspace import Workspace
from netdesign.dashboard.widgets.text import literal
from netdesign.formats.samples import FIRST_SAMPLE, sample
from netdesign.model import InputError
from netdesign.studies.project import Project

STORE = Store(configured_folder(), lambda: sample(FIRST_SAMPLE))

# The secret lives in a cookie and never in the address, so a shared link shares no work.
_COOKIE = "netdesign_workspace"
_SET_COOKIE = (
    '<script>document.cookie = "%s=%s; path=/; max-age=31536000; samesite=lax"'
    ' + (location.protocol == "https:" ? "; secure" : "")</script>'
)


def workspace() -> Workspace:
    state = st.session_state
    if "workspace" not in state:
        secret = str(st.context.cookies.get(_COOKIE))
        state["secret"] = secret if re.fullmatch("[0-9a-f]{48}", secret) else secrets.token_hex(24)
        state["workspace"] = STORE.workspace(state["secret"])
    return state["workspace"]


def remember_visitor() -> None:
    """Give the browser the secret that finds this workspace again."""
    if secret := st.session_state.get("secret"):
        st.html(_SET_COOKIE % (_COOKIE, secret), unsafe_allow_javascript=True)


def change(label: str, how: Callable[[Project], Project], done: str = "") -> None:
    """Change the scenarios, or say why not. For a widget's callback.

    `done` is a message for success, with {} for the name of the active scenario.
    """
    try:
        workspace().change(label, how)
    except InputError as error:
        st.toast(literal(error), icon=":material/error:", duration="long")
    else:
        if done:
            st.toast(
                literal(done.format(workspace().project.active)), icon=":material/check_circle:"
            )
