"""Network: open a sample or your own files."""

import streamlit as st

from netdesign.dashboard.mapview import show_map
from netdesign.dashboard.router import open_page
from netdesign.dashboard.session import sample
from netdesign.dashboard.text import literal
from netdesign.formats import read_network, sample_names
from netdesign.model import InputError
from netdesign.views.maps import plain_map

space = open_page("Network", "Open a sample, or your own files.")

name = st.selectbox("Sample", sample_names())
st.button("Open sample", on_click=lambda: space.load(sample(name)))
files = st.file_uploader("Your files", accept_multiple_files=True)
if files and st.button("Open files"):
    try:
        space.load(read_network(*[(file.name, file.getvalue()) for file in files]))
        st.rerun()
    except InputError as error:
        st.error(literal(error))
for note in space.network.notes:
    st.info(literal(note))
show_map(plain_map(space.network), "network")
