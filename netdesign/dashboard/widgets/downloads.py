"""Download buttons. A file is made only when its button is pressed."""

from collections.abc import Callable

import streamlit as st

from netdesign.dashboard.widgets.text import literal
from netdesign.formats import network_files, tntp_files, zip_files
from netdesign.model import InputError, Network
from netdesign.studies.task import Outcome
from netdesign.views.maps.geometry import geometry_of
from netdesign.views.report import report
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


def network_downloads(stem: str, network: Network) -> None:
    menu = st.popover("Network", icon=":material/download:", key=f"{stem} files", on_change="rerun")
    if not menu.open:
        return
    with menu:
        st.caption("The network with this result in place, to open again here or elsewhere.")
        download("Tables", f"{stem}-network.zip", lambda: network_zip(network))
        try:
            files = tntp_files(network)
        except InputError as error:
            st.caption(literal(error))
        else:
            download("TNTP", f"{stem}-tntp.zip", lambda: zip_files(files))


def show_downloads(slot: str, outcome: Outcome, story: Story) -> None:
    network = outcome.result.equilibrium.network
    download("Report", f"{slot}-report.html", lambda: report(story, outcome.task))
    download("CSV", f"{slot}.csv", story.csv)
    download("Excel", f"{slot}.xlsx", story.excel)
    refusal = "The network has no coordinates." if geometry_of(network).invented else ""
    download("GeoJSON", f"{slot}.geojson", story.geojson, refusal)
    network_downloads(slot, network)
