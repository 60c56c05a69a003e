"""The third step: trips from the zones' totals."""

from typing import Any

import streamlit as st

from netdesign.calibration import estimate_trips
from netdesign.calibration.gravity import MEAN_TIME, THROUGH_SHARE
from netdesign.calibration.trip_ends import default_rates
from netdesign.dashboard.town.adoption import adopted, run_and_adopt, undo_button
from netdesign.dashboard.widgets.bench import Bench
from netdesign.dashboard.widgets.results import show_story
from netdesign.dashboard.widgets.running import solved
from netdesign.dashboard.widgets.settings import setting
from netdesign.equilibrium import assign
from netdesign.model import Network
from netdesign.studies.task import Task
from netdesign.views.maps.flows import plain_map
from netdesign.views.stories.flows import flow_story
from netdesign.views.stories.trips import trips_story

SLOT = "trips"


def trips_step(bench: Bench) -> None:
    network, outcome = bench.space.base, adopted(SLOT)
    if network.zones.totals:
        with bench.controls.grid(
            2, min_column_width=120, gap="xsmall", vertical_alignment="bottom"
        ):
            task = Task(estimate_trips, network, _options(network))
        with bench.status:
            run_and_adopt(SLOT, task, "Estimate trips")
    else:
        bench.controls.caption(
            "To estimate trips, the zones need totals. On the Network page, add a zone table "
            "with households and jobs, or production and attraction."
        )
    with bench.controls:
        undo_button()
    if outcome:
        result: Any = outcome.result
        show_story(bench, SLOT, outcome, trips_story(result))
        return
    with bench.status:
        if len(network.demand):
            outcome = solved("equilibrium", Task(assign, network))
        else:
            st.info("This network has no trips yet.")
    if outcome:
        show_story(bench, SLOT, outcome, flow_story(outcome.result))
    else:
        bench.show(plain_map(network))


def _options(network: Network) -> dict[str, float | None]:
    options: dict[str, float | None] = {}
    rate = {"min_value": 0.0, "step": 0.1, "format": "%g"}
    household, job = default_rates(network)
    if "households" in network.zones.totals:
        meaning = "Vehicle trips in the period modelled: about 0.6 in a peak hour, and 6 in a day."
        options["household_rate"] = setting(
            st.number_input,
            "Trips per household",
            "household_rate",
            household,
            help=meaning,
            **rate,
        )
    if "jobs" in network.zones.totals:
        meaning = "Households set the number of trips. This sets how strongly jobs attract them."
        options["job_rate"] = setting(
            st.number_input, "Trips per job", "job_rate", job, help=meaning, **rate
        )
    options["mean_time"] = setting(
        st.number_input,
        f"Mean trip time ({network.units.time_label})",
        MEAN_TIME,
        None,
        min_value=0.0,
        format="%g",
        placeholder="automatic",
        help="At free-flow speed, for trips between zones of the area. Take it from a survey.",
    )
    if network.zones.external.sum() > 1:
        meaning = "The share of the traffic entering the area that leaves it without stopping."
        limits = {"min_value": 0, "max_value": 100, "step": 5, "help": meaning}
        usual = round(100 * THROUGH_SHARE)
        share = setting(st.number_input, "Through traffic (%)", "through_share", usual, **limits)
        options["through_share"] = share / 100
    return options
