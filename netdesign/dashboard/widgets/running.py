"""The job runner as a page sees it: Run, live progress and Stop."""

import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from weakref import ref

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from netdesign.compiling import COMPILING, FIRST_TIME
from netdesign.dashboard.state.jobs import FINISHING_SECONDS, MOST_SECONDS, Job
from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.text import literal
from netdesign.equilibrium import Equilibrium, assign
from netdesign.model import Network
from netdesign.model.arrays import Floats
from netdesign.model.run import Status
from netdesign.studies.task import Outcome, Task, is_large
from netdesign.views import words
from netdesign.views.charts import bounds_chart

LONGER = 3  # times the time limit, for a search that is asked to go on
_POLL_SECONDS = 0.5
_DRAWN = "drawn so far"
_LINKS_A_SECOND = 10_000  # a live map is drawn once a second, and a larger one less often
_PATIENCE_SECONDS = 0.6  # a run that ends this soon needs no progress bar


def _describe(job: Job) -> str:
    if place := job.place:
        return f"Waiting for other runs to finish: number {place} in the queue"
    if COMPILING.busy:
        return FIRST_TIME
    if job.stopping:
        return "Stopping, and evaluating the best answer"
    if (step := job.latest) is None:
        return "Starting"
    facts = [step.stage, f"{step.seconds:.0f} s"]
    if step.relative_gap is not None:
        facts.append(f"gap {step.relative_gap:.1e}")
    if step.objective and step.lower_bound is not None:
        best, bound = (words.number(value, 5) for value in (step.objective, step.lower_bound))
        facts.append(f"best {best}, lower bound {bound}")
    return " · ".join(facts)


def await_compiling() -> None:
    """Before a solve on the page's own thread: a bar, for as long as kernels are compiled."""
    place = st.empty()
    COMPILING.wait(tick=lambda: place.progress(COMPILING.share, FIRST_TIME))
    place.empty()


def best_so_far(job: Job) -> Equilibrium | None:
    """What a busy job has to show. While its progress is on the page, a change redraws the page."""
    state = job.watcher.best()
    pause = max(1.0, len(state.flow) / _LINKS_A_SECOND) if state else 0.0
    st.session_state[_DRAWN] = ref(job), ref(state) if state else None, time.monotonic() + pause
    return state


def _has_news(job: Job) -> bool:
    watched, drawn, due = st.session_state.get(_DRAWN, (None, None, 0.0))
    if not watched or watched() is not job or time.monotonic() < due:
        return False
    if job.watcher.best() is (drawn and drawn()):
        return False
    del st.session_state[_DRAWN]
    return True


@st.fragment(run_every=_POLL_SECONDS)
def _watch(slot: str, job: Job, time_limit: float | None, chart_title: str | None) -> None:
    if not job.busy or _has_news(job):
        st.rerun()
    used = job.latest.seconds / time_limit if job.latest and time_limit else 0.0
    st.progress(COMPILING.share if COMPILING.busy else min(used, 1.0), literal(_describe(job)))
    st.button("Stop", key=f"stop {slot}", icon=":material/stop:", on_click=job.stop)
    if chart_title and sum(step.objective is not None for step in job.steps) > 1:
        chart = bounds_chart(list(job.steps), chart_title).update_layout(height=240)
        st.plotly_chart(chart, key=f"live {slot}", config={"displayModeBar": False})


@st.fragment(run_every=_POLL_SECONDS)
def _watch_finish(slot: str, job: Job) -> None:
    if job.done.is_set():
        st.rerun()
    st.info(
        "Stopped. The best answer so far is being calculated in the background, and will appear "
        f"here. It is cancelled after {FINISHING_SECONDS:g} s, or if you start another run here.",
        icon=":material/stop_circle:",
    )
    st.button("Cancel now", key=f"abandon {slot}", on_click=job.abandon)


def show_job(
    slot: str, key: object, *, time_limit: float | None = None, chart_title: str | None = None
) -> None:
    """Progress and Stop while the slot's job runs. Then, if it gave nothing for `key`, why."""
    space = workspace()
    if (job := space.jobs.get(slot)) is None:
        return
    if job.busy:
        _watch(slot, job, time_limit, chart_title)
    elif not job.done.is_set():
        _watch_finish(slot, job)
    elif job.key == key and job.error:
        st.error(literal(job.error), icon=":material/error:")
    elif job.key == key and job.abandoned:
        kept = "and the earlier result are" if slot in space.outcomes else "are"
        st.info(
            f"Stopped before it had an answer. Your choices {kept} kept.",
            icon=":material/stop_circle:",
        )


def longer(task: Task) -> Task:
    """The same search, without its early end and with more time."""
    options = {**task.options, "thorough": True}
    if limit := options.get("time_limit"):
        options["time_limit"] = min(LONGER * limit, MOST_SECONDS)
    return replace(task, options=options)


def run_button(
    slot: str,
    task: Task,
    *,
    label: str = "Run",
    chart_title: str | None = None,
    disabled: bool = False,
) -> DeltaGenerator:
    """Run, then progress and Stop. With `chart_title`, the objective and its bound move live.

    Returns the button's row.
    """
    space, row = workspace(), st.container(horizontal=True, gap="xsmall")
    task, job, place = space.fitted(task), space.jobs.get(slot), row.empty()
    style: dict[str, Any] = {"icon": ":material/play_arrow:", "width": "stretch", "type": "primary"}
    if not (job and job.busy) and place.button(
        label, key=f"run {slot}", disabled=disabled, **style
    ):
        if not space.start(slot, task).done.wait(_PATIENCE_SECONDS):
            place.empty()
    elif job and job.key == longer(task).key:
        task = longer(task)
    show_job(slot, task.key, time_limit=task.options.get("time_limit"), chart_title=chart_title)
    return row


def answered(slot: str, task: Task) -> Outcome | None:
    """The slot's outcome, if it is the answer to this task."""
    space = workspace()
    outcome = space.outcomes.get(slot)
    return outcome if outcome and outcome.task.key == space.fitted(task).key else None


def solved(slot: str, task: Task, *, quiet: bool = False) -> Outcome | None:
    """The outcome of a task that needs no Run. None while it is solving, or if it failed."""
    space = workspace()
    slot = space.share(slot, task := space.fitted(task))
    job = space.jobs.get(slot)
    job = job if job and job.key == task.key else None
    if not answered(slot, task) and not (
        job and (job.error or job.abandoned or not job.done.is_set())
    ):
        job = space.start(slot, task)
        # A large map that is drawn meanwhile takes the cores from a solve that is nearly done.
        job.done.wait(np.clip(len(task.network.links) / _LINKS_A_SECOND, _PATIENCE_SECONDS, 2.5))
    ended = job is None or job.done.is_set()  # asked first, so that no outcome slips between
    found, failed = answered(slot, task), bool(job and job.error)
    stopped = found and found.result.status is Status.STOPPED and task.solver is assign
    if job and not ended:
        show_job(slot, task.key)
        if job.done.is_set():
            st.rerun()
    elif stopped or not found:
        if not found and not (quiet and failed and not is_large(task.network)):
            show_job(slot, task.key)
        # A large network may have been refused for memory that has since been freed.
        again = not failed or is_large(task.network)
        label = "Continue solving" if found else "Solve again"
        if again and not (quiet and found) and st.button(label, key=f"resume {slot}"):
            space.start(slot, task)
            st.rerun()
    return found


def asked(study: str, task: Task, button: str, caption: str) -> bool:
    """Whether a further study of this task has been asked for. Until then, shows its button."""
    space, name, key = workspace(), f"{study} of", list(task.key)
    if space.get(name, []) == key:
        return True
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(button, icon=":material/compare_arrows:", on_click=space.set, args=(name, key))
        st.caption(caption)
    return False


def run_variants(
    study: str, task: Task, variants: Mapping[str, Mapping[str, Any]], button: str
) -> dict[str, Any]:
    """Once asked, run the task with each named change of options in turn. Stop ends them all.

    Returns the results so far, by name.
    """
    space, results = workspace(), {}
    caption = f"Starts {words.count(len(variants), 'run')}, one after another."
    runs = {
        name: (f"{study} {index}", replace(task, options={**task.options, **changes}))
        for index, (name, changes) in enumerate(variants.items())
    }
    # The key that `asked` has stored may be an earlier release's, so saved answers count too.
    if not (any(answered(*run) for run in runs.values()) or asked(study, task, button, caption)):
        return {}
    for name, (slot, variant) in runs.items():
        if found := solved(slot, variant, quiet=True):
            results[name] = found.result
            if found.result.status is Status.STOPPED:
                break
        elif (job := space.jobs.get(slot)) and (error := job.error):
            st.caption(literal(f"{name}: {error}"))
        else:
            break
    return results


def base_costs(network: Network) -> Floats | None:
    """Each pair's cost with fixed trips, found in the background. None until it is known."""
    fixed = network.with_elasticity(0.0) if len(network.responsive) else network
    outcome = solved("base costs", Task(assign, fixed))
    if outcome is None or outcome.result.status is Status.STOPPED:
        return None
    return outcome.result.equilibrium.pair_cost


def baseline(network: Network) -> Equilibrium | None:
    """The network's equilibrium, to colour a map. None while solving, or if it has none."""
    outcome = solved("equilibrium", Task(assign, network), quiet=True)
    return outcome.result.equilibrium if outcome else None
