"""Sweeps over demand, toll points and budget."""

from typing import Any, cast

import numpy as np
import streamlit as st

from netdesign.dashboard.state.jobs import MOST_SECONDS
from netdesign.dashboard.state.workspace import Workspace
from netdesign.dashboard.widgets.bench import Bench
from netdesign.dashboard.widgets.designing import check_current
from netdesign.dashboard.widgets.results import show_details, sum_up
from netdesign.dashboard.widgets.running import run_button
from netdesign.dashboard.widgets.settings import setting, time_limit_setting
from netdesign.dashboard.widgets.text import literal
from netdesign.studies.scenarios import BASE
from netdesign.studies.sweeps import SweepResult, sweep
from netdesign.studies.task import Task
from netdesign.views.stories.sweeps import sweep_story

_OVER = {"Demand level": "demand", "Number of toll points": "toll-count", "Budget": "budget"}
_TOLL_LIMITS = ("value_of_time", "max_toll", "coin")
_NOT_SWEPT = ("budget", "method", "time_limit", "from_scratch", "quadratic", "thorough")


def _steps(high: float, low: float = 0.0) -> np.ndarray:
    return np.linspace(
        low,
        high,
        setting(st.slider, "Number of steps", "sweep_points", 5, min_value=2, max_value=21),
    )


def _demand(space: Workspace) -> dict[str, Any]:
    limits = {"min_value": 10, "max_value": 300, "step": 5}
    low, high = setting(st.slider, "Trips (% of current)", "sweep_demand", [80, 120], **limits)
    options: dict[str, Any] = {"values": (_steps(high, low) / 100).round(4).tolist()}
    if space.project.active == BASE:
        st.caption("To test a design at other demand levels, first keep it as a scenario.")
        return options
    st.caption(literal(f"{space.project.active} is compared with {BASE} at each level."))
    return options | {"baseline": space.base}


def _toll_counts(space: Workspace) -> dict[str, Any]:
    tollable = max(1, int((space.network.links.tollable & space.network.links.open).sum()))
    most = setting(
        st.number_input,
        "Maximum number of toll points",
        "sweep_count",
        10,
        min_value=1,
        max_value=tollable,
    )
    last = space.outcomes.get("tolls")
    limits = {k: v for k, v in last.task.options.items() if k in _TOLL_LIMITS} if last else {}
    st.caption("The value of time and the limits on tolls come from your last toll run.")
    values = np.unique(_steps(most, 1).round()).tolist()
    return {"values": values, "options": limits}


def _budgets(space: Workspace) -> dict[str, Any]:
    last = space.outcomes.get("capacity")
    options = {k: v for k, v in last.task.options.items() if k not in _NOT_SWEPT} if last else {}
    spent = float(np.sum(getattr(last.result, "spending", 0.0))) if last else 0.0
    links = space.network.links
    usual = 2 * spent or float(np.nansum(links.unit_cost * links.capacity)) / 50 or 1.0
    if not last and np.isnan(links.unit_cost).all():
        st.info(
            "The files give no prices. Run the Capacity page once, to set candidates and prices."
        )
    most = setting(
        st.number_input,
        "Maximum budget",
        "sweep_budget",
        float(f"{usual:.2g}"),
        min_value=0.0,
        format="%.10g",
    )
    st.caption(
        "Candidates and prices are those of your last capacity run, or else the network's own."
    )
    return {"values": _steps(most).tolist(), "options": options}


def _seconds_each(points: int) -> float:
    asked = time_limit_setting("sweep_time_limit", 5.0, "Time limit per step (s)")
    if asked > (most := MOST_SECONDS // points):
        st.caption(f"A run lasts an hour at most, so each step gets {most:g} seconds.")
    return min(asked, most)


def show_sweeps(bench: Bench) -> None:
    space = bench.space
    with bench.controls:
        name = setting(st.selectbox, "Vary", "sweep_over", "Demand level", options=_OVER)
        over = _OVER[name]
        options = {"demand": _demand, "toll-count": _toll_counts, "budget": _budgets}[over](space)
        if over != "demand":
            options["time_limit"] = _seconds_each(len(options["values"]))
    task = Task(sweep, space.network, {"over": over, **options})
    with bench.status:
        run_button("sweep", task)
    if (outcome := space.outcomes.get("sweep")) is None:
        bench.summary.caption("A sweep repeats a run for several values, and charts the results.")
        bench.show(bench.traffic_map())
        return
    story = sweep_story(cast(SweepResult, outcome.result))
    check_current(bench, outcome, task)
    sum_up(bench, story)
    show_details(bench, "sweep", outcome, story, tabs=bench.main)
