"""A network before it is solved: its size, its notes, and the network check on a map."""

from weakref import WeakKeyDictionary

import streamlit as st

from netdesign.dashboard.router import page
from netdesign.dashboard.widgets.downloads import network_downloads
from netdesign.dashboard.widgets.mapview import show_map
from netdesign.dashboard.widgets.text import bullets, literal
from netdesign.formats import Finding, find_faults
from netdesign.model import Network
from netdesign.views.stories.network_check import findings_map, findings_table, sizes

_checked: WeakKeyDictionary[Network, list[Finding]] = WeakKeyDictionary()


def show_network(network: Network, *, is_open: bool) -> None:
    if (findings := _checked.get(network)) is None:
        findings = _checked[network] = find_faults(network)
    with st.container(horizontal=True, vertical_alignment="center"):
        suffix = "" if is_open else " :gray[(not open yet)]"
        st.subheader(literal(network.name) + suffix, anchor=False, width="stretch")
        if is_open:
            st.page_link(page("flows"), label="See the flows", icon=":material/traffic:")
            network_downloads("network", network)
    if network.description:
        st.caption(literal(network.description))
    with st.container(horizontal=True, gap="medium"):
        for label, value in sizes(network).items():
            st.metric(label, value, width="content")
    show_map(findings_map(network, findings), "network" if is_open else "draft", height=440)
    _show_findings(network, findings)
    if network.notes:
        st.markdown("**Notes on the files**")
        st.info(bullets(network.notes))


def _show_findings(network: Network, findings: list[Finding]) -> None:
    st.markdown("**Network check**")
    if not findings:
        st.caption(
            "Nothing looks wrong: no pair without a route, no island, no dead end, "
            "no nodes almost at one place, and no implausible speed."
        )
        return
    st.warning(bullets(finding.message for finding in findings))
    with st.expander("List them"):
        st.dataframe(findings_table(network, findings), hide_index=True)
