"""The last step: the model against traffic counts, and calibration."""

from typing import Any

import pandas as pd
import streamlit as st

from netdesign.calibration import calibrate
from netdesign.dashboard.town.adoption import adopted, replace_base, run_and_adopt, undo_button
from netdesign.dashboard.widgets.bench import Bench
from netdesign.dashboard.widgets.downloads import download
from netdesign.dashboard.widgets.results import show_story
from netdesign.dashboard.widgets.running import solved
from netdesign.dashboard.widgets.text import bullets, literal, without_flags
from netdesign.formats import File, limits, table_csv
from netdesign.formats.reader import read_counts
from netdesign.model import InputError, Network
from netdesign.studies.task import Outcome, Task
from netdesign.views.maps.flows import plain_map
from netdesign.views.stories.counts import calibration_story
from netdesign.views.tables import link_names

SLOT, CHECK = "calibration", "count check"
_HOW = (
    "A table with link_id and count. Or points: x_coord, y_coord, direction (N, SW, a bearing, or "
    "both) and count. Counts must be for the period that the network models."
)


def check_step(bench: Bench) -> None:
    network, outcome = bench.space.base, adopted(SLOT)
    # A second calibration starts from the same trips as the first, or no count would be left out.
    prior = outcome.task.network if outcome else network
    with bench.status:
        if len(network.counts):
            run_and_adopt(SLOT, Task(calibrate, prior), "Calibrate")
            outcome = outcome or solved(CHECK, Task(calibrate, network, {"check_only": True}))
        else:
            st.info("Add counts, to see how well the model matches real traffic.")
    with bench.controls:
        if outcome and network.estimated:
            _accept_button(outcome)
        _show_upload(prior)
        undo_button()
    if outcome:
        result: Any = outcome.result
        show_story(bench, SLOT, outcome, calibration_story(result))
    else:
        bench.show(plain_map(network))


def _accept_button(check: Outcome) -> None:
    st.button(
        "Keep the trips",
        width="stretch",
        help="Results then state this fit, and no longer say that the trips are unchecked.",
        on_click=replace_base,
        args=("Keep the trips", check.result.equilibrium.network),
    )


def _show_upload(network: Network) -> None:
    state = st.session_state
    key = f"counts {state.setdefault('count uploads', 0)}"

    def take() -> None:
        state["count uploads"] += 1  # an empty uploader for the next table
        try:
            counted = read_counts(network, [File(f.name, f.getvalue()) for f in state[key]])
        except InputError as error:
            state["count error"] = str(error)
        else:
            replace_base("Add counts", counted)
            state["count error"] = ""
            state["count notes"] = [note for note in counted.notes if note not in network.notes]

    st.file_uploader(
        "Other counts" if len(network.counts) else "Traffic counts",
        accept_multiple_files=True,
        key=key,
        on_change=take,
        help=_HOW,
        max_upload_size=limits.MAX_BYTES // 2**20,
    )
    if error := state.get("count error"):
        st.error(literal(without_flags(error)))
    if notes := [note for note in state.get("count notes", ()) if note in network.notes]:
        st.caption(bullets(notes))
    if not len(network.counts):
        st.caption(literal(_HOW))
        download("Table to fill in", "count.csv", lambda: table_csv(_blank_counts(network)))


def _blank_counts(network: Network) -> pd.DataFrame:
    table = link_names(network).rename(columns={"from_node_id": "starts", "to_node_id": "ends"})
    return table.assign(count="")
