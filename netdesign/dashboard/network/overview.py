"""A network before it is solved: its size, its notes, and the network check on a map."""

from weakref import WeakKeyDictionary

import streamlit as st

from netdesign.dashboard.router import page
from netdesign.dashboard.widgets.bench import Bench
from netdesign.dashboard.widgets.downloads import network_downloads
from netdesign.dashboard.widgets.text import bullets, literal
from netdesign.formats import Finding, find_faults
from netdesign.model import Network
from netdesign.views import words
from netdesign.views.stories.network_check import findings_map, findings_table, sizes

_checked: WeakKeyDictionary[Network, list[Finding]] = WeakKeyDictionary()


def show_network(bench: Bench, network: Network, *, is_open: bool) -> None:
    if (findings := _checked.get(network)) is None:
        findings = _checked[network] = find_faults(network)
    with bench.bar:
        suffix = "" if is_open else " :gray[(not open yet)]"
        st.markdown(f"**{literal(network.name)}**{suffix}", width="stretch")
        if is_open:
            st.page_link(page("flows"), label="See the flows", icon=":material/traffic:")
            network_downloads("network", network)
    with bench.summary.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, horizontal_alignment="distribute", gap="xsmall"):
            for label, value in sizes(network).items():
                st.metric(label, value, width="content")
        if findings:
            label = f"{words.count(len(findings), 'warning')}: see under the map"
            st.badge(label, icon=":material/warning:", color="orange")
    bench.show(findings_map(network, findings))
    with bench.under:
        if network.description:
            st.caption(literal(network.description))
        _show_findings(network, findings)
        if network.notes:
            st.markdown("**Notes on the files**")
            st.info(bullets(network.notes))


def _show_findings(network: Network, findings: list[Finding]) -> None:
    st.markdown("**Network check**")
    if not findings:
        st.caption(
            "No problems found: no OD pair without a route, no disconnected part, no dead end, "
            "no nodes at almost the same place, and no implausible speed."
        )
        return
    st.warning(bullets(finding.message for finding in findings))
    with st.expander("Details"):
        st.dataframe(findings_table(network, findings), hide_index=True)
