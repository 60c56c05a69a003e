"""A run from start to end on one map: its inputs, the best design so far, and its result."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from netdesign.dashboard.state.jobs import Job
from netdesign.dashboard.widgets.bench import Bench, Canvas
from netdesign.dashboard.widgets.keeping import keep_buttons
from netdesign.dashboard.widgets.results import show_details, show_maps, sum_up
from netdesign.dashboard.widgets.running import LONGER, best_so_far, longer, run_button
from netdesign.dashboard.widgets.text import literal
from netdesign.model.run import Status
from netdesign.studies.task import Outcome, Task, fingerprint
from netdesign.views.maps.design import design_map
from netdesign.views.story import Maps, Story

_WORTH_SEARCHING = 1e-6  # the least optimality gap


def _show_inputs(bench: Bench) -> None:
    bench.show(bench.inputs or bench.traffic_map())


def _show_running(bench: Bench, job: Job, task: Task) -> None:
    if (state := best_so_far(job)) is None:
        _show_inputs(bench)
        return
    hint = "The best design so far. The search continues."
    bench.show(Canvas(design_map(state, task.network), hint=hint, is_live=True))


def check_current(bench: Bench, outcome: Outcome, task: Task) -> bool:
    """Whether the outcome still belongs to the page's inputs. If not, says so."""
    space, found = bench.space, fingerprint(outcome.result.equilibrium.network)
    if fingerprint(space.network) == found != fingerprint(outcome.task.network):
        bench.summary.caption(literal(f"This result is now the scenario {space.project.active}."))
        return True
    asked, had = [task, space.fitted(task)], outcome.task.options
    if had.get("thorough"):  # a longer search has a time limit of its own
        effort = {name: had[name] for name in ("thorough", "time_limit") if name in had}
        asked.append(replace(task, options={**space.fitted(task).options, **effort}))
    if outcome.task.key in (each.key for each in asked):
        return True
    bench.summary.warning("Out of date: the inputs have changed.", icon=":material/history:")
    return False


def _shows_result(bench: Bench, slot: str, outcome: Outcome, task: Task, usually: bool) -> bool:
    """The button between inputs and result. Its choice holds until either of them changes."""
    key, now = f"{slot} shows result", (task.key, id(outcome))
    then, chosen = st.session_state.get(key, (None, usually))
    shows = bool(chosen if then == now else usually)
    label, icon = ("Edit", "edit") if shows else ("Result", "insights")
    bench.bar.button(
        label,
        f"turn {slot}",
        icon=f":material/{icon}:",
        on_click=st.session_state.update,
        args=({key: (now, not shows)},),
    )
    return shows


def _offer_longer(bench: Bench, slot: str, outcome: Outcome) -> None:
    result, task = outcome.result, outcome.task
    is_settled = result.optimality_gap is not None and result.optimality_gap < _WORTH_SEARCHING
    if result.status is Status.STOPPED or task.options.get("thorough") or is_settled:
        return
    if st.button(
        "Search longer",
        f"longer {slot}",
        f"Searches again, with no early end and {LONGER} times the time limit.",
        icon=":material/more_time:",
        width="stretch",
    ):
        bench.space.start(slot, longer(task))
        st.rerun()


def run_design(
    bench: Bench,
    slot: str,
    task: Task,
    tell: Callable[[Any], Story],
    *,
    more_maps: Callable[[Any], Maps] = lambda _result: {},
    can_search_longer: bool = False,
    **button: Any,
) -> Outcome | None:
    """Offer the run, and fill the map and the summary from it. Returns the outcome on show.

    `tell` turns a result into its story, and `more_maps` into maps that only the page has.
    `button` has options for `run_button`.
    """
    with bench.status:
        row = run_button(slot, task, **button)
    job, outcome = bench.space.jobs.get(slot), bench.space.outcomes.get(slot)
    if job and job.busy:
        _show_running(bench, job, task)
        return None
    if outcome is None:
        bench.summary.caption(bench.lead)
        _show_inputs(bench)
        return None
    story = tell(outcome.result)
    is_current = check_current(bench, outcome, task)
    with sum_up(bench, story):
        keep_buttons(slot, outcome, story.headline)
    if can_search_longer and is_current:
        with row:
            _offer_longer(bench, slot, outcome)
    if bench.inputs is None or _shows_result(bench, slot, outcome, task, is_current):
        show_maps(bench, slot, story, more_maps(outcome.result))
    else:
        _show_inputs(bench)
    show_details(bench, slot, outcome, story)
    return outcome
