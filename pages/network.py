"""Network: open your own files, a sample or a public network, and check it."""

import streamlit as st

from netdesign.dashboard.network import corrections, sources, traffic
from netdesign.dashboard.network.overview import show_network
from netdesign.dashboard.router import open_page
from netdesign.formats import ColumnError

space = open_page("Network", "Open your own files, a sample or a public network.")
draft = sources.current_draft()
left, right = st.columns([1, 2], gap="medium")

with left:
    own, samples, public = st.tabs(["Your files", "Samples", "Public networks"])
    with own:
        sources.show_upload(draft)
        corrections.show_settings(draft)
    with samples:
        sources.show_samples()
    with public:
        sources.show_catalogue(draft)
    traffic.show_traffic_model(space)

with right:
    waiting = None if draft.is_open else draft.reading.network
    if not (isinstance(draft.reading.error, ColumnError) or corrections.needs_road_types(draft)):
        show_network(waiting or space.base, is_open=waiting is None)
    corrections.show_road_types(draft)
    corrections.show_tables(draft)
