"""The third step: trips from the zones' totals."""

from typing import Any

import streamlit as st

from netdesign.calibration import estimate_trips
from netdesign.calibration.gravity import MEAN_TIME, THROUGH_SHARE
from netdesign.calibration.trip_ends import default_rates
from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.town.adoption import adopted, run_and_adopt, undo_button
from netdesign.dashboard.widgets.results import show_story
from netdesign.dashboard.widgets.running import solved
from netdesign.dashboard.widgets.settings import setting
from netdesign.equilibrium import assign
from netdesign.model import Network
from netdesign.studies.task import Task
from netdesign.views.stories.flows import flow_story
from netdesign.views.stories.trips import trips_story

SLOT = "trips"


def trips_step() -> None:
    network = workspace().base
    left, right = st.columns([1, 3], gap="medium")
    with left:
        if network.zones.totals:
            run_and_adopt(SLOT, Task(estimate_trips, network, _options(network)), "Estimate trips")
        else:
            st.caption(
                "To estimate trips, the zones need totals. On the Network page, add a zone table "
                "with households and jobs, or production and attraction."
            )
        undo_button()
    with right:
        if outcome := adopted(SLOT):
            result: Any = outcome.result
            show_story(SLOT, outcome, trips_story(result), narrow=True)
        elif not len(network.demand):
            st.info("This network has no trips yet.")
        elif outcome := solved("equilibrium", Task(assign, network)):
            show_story(SLOT, outcome, flow_story(outcome.result), narrow=True)


def _options(network: Network) -> dict[str, float | None]:
    options: dict[str, float | None] = {}
    rate = {"min_value": 0.0, "step": 0.1, "format": "%g"}
    household, job = default_rates(network)
    if "households" in network.zones.totals:
        meaning = "Vehicle trips in the period modelled: about 0.6 in a peak hour, and 6 in a day."
        options["household_rate"] = setting(
            st.number_input, "Trips a household", "household_rate", household, help=meaning, **rate
        )
    if "jobs" in network.zones.totals:
        meaning = "Households set the number of trips. This sets how strongly jobs draw them."
        options["job_rate"] = setting(
            st.number_input, "Trips to a job", "job_rate", job, help=meaning, **rate
        )
    options["mean_time"] = setting(
        st.number_input,
        f"Mean trip time ({network.units.time_label})",
        MEAN_TIME,
        None,
        min_value=0.0,
        format="%g",
        placeholder="automatic",
        help="Of the trips between two zones of the area, on empty roads. Take it from a survey.",
    )
    if network.zones.external.sum() > 1:
        meaning = "Of the traffic that enters the area, the part that leaves it without a stop."
        limits = {"min_value": 0, "max_value": 100, "step": 5, "help": meaning}
        usual = round(100 * THROUGH_SHARE)
        share = setting(st.number_input, "Through traffic (%)", "through_share", usual, **limits)
        options["through_share"] = share / 100
    return options
