"""Network: open your own files, a sample or a public network, and check it."""

import streamlit as st

from netdesign.dashboard.network import corrections, sources, traffic
from netdesign.dashboard.network.overview import show_network
from netdesign.dashboard.widgets.bench import Bench
from netdesign.formats import ColumnError

bench = Bench("Network", "Open your own files, a sample or a public network.")
space, draft = bench.space, sources.current_draft()

with bench.controls:
    own, samples, public = st.tabs(["Your files", "Samples", "Public networks"])
    with own:
        sources.show_upload(draft)
        corrections.show_settings(draft)
    with samples:
        sources.show_samples()
    with public:
        sources.show_catalogue(draft)
    traffic.show_traffic_model(space)

waiting = None if draft.is_open else draft.reading.network
if not (isinstance(draft.reading.error, ColumnError) or corrections.needs_road_types(draft)):
    show_network(bench, waiting or space.base, is_open=waiting is None)
with bench.under:
    corrections.show_road_types(draft)
    corrections.show_tables(draft)
