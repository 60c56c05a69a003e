"""Download buttons. A file is made only when its button is pressed."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from netdesign.dashboard.widgets.text import literal
from netdesign.equilibrium import Equilibrium
from netdesign.formats import gmns_files, network_files, tntp_files, trips_omx, zip_files
from netdesign.formats.writers.omx import size_refusal
from netdesign.model import InputError, Network
from netdesign.studies.task import Outcome
from netdesign.views.maps.geometry import geometry_of
from netdesign.views.report import report
from netdesign.views.skims import skims_omx, skims_refusal
from netdesign.views.story import Story


def download(label: str, file_name: str, make: Callable[[], bytes], refusal: str = "") -> None:
    """One button. With a refusal it is greyed out, and says why."""
    st.download_button(
        label,
        make,
        file_name,
        key=f"download {file_name}",
        icon=":material/download:",
        on_click="ignore",
        disabled=bool(refusal),
        help=literal(refusal) or None,
    )


def network_zip(network: Network) -> bytes:
    return zip_files(network_files(network))


def network_downloads(stem: str, network: Network, state: Equilibrium | None = None) -> None:
    menu = st.popover("Network", icon=":material/download:", key=f"{stem} files", on_change="rerun")
    if not menu.open:
        return
    menu.caption("The network with this result applied, to open again here or in another tool.")
    with menu.container(horizontal=True):
        download("Tables", f"{stem}-network.zip", lambda: network_zip(network))
        for label, write in (("GMNS", gmns_files), ("TNTP", tntp_files)):
            try:
                files = write(network)
            except InputError as error:
                menu.caption(literal(error))
            else:
                download(label, f"{stem}-{label.lower()}.zip", partial(zip_files, files))
        trips = partial(trips_omx, network, None if state is None else state.trips)
        download("Trips (OMX)", f"{stem}-trips.omx", trips, size_refusal(network))
        if state is not None:
            skims = partial(skims_omx, state)
            download("Skims (OMX)", f"{stem}-skims.omx", skims, skims_refusal(network))


def show_downloads(slot: str, outcome: Outcome, story: Story) -> None:
    network = outcome.result.equilibrium.network
    download("Report", f"{slot}-report.html", lambda: report(story, outcome.task))
    download("CSV", f"{slot}.csv", story.csv)
    download("Excel", f"{slot}.xlsx", story.excel)
    refusal = "The network has no coordinates." if geometry_of(network).invented else ""
    download("GeoJSON", f"{slot}.geojson", story.geojson, refusal)
    network_downloads(slot, network, outcome.result.equilibrium)
