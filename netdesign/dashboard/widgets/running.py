"""The job runner as a page sees it: Run, live progress and Stop."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from netdesign.compiled import COMPILING, FIRST_TIME
from netdesign.dashboard.state.jobs import Job
from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.text import literal
from netdesign.equilibrium import Equilibrium, assign
from netdesign.model import Network
from netdesign.model.arrays import Floats
from netdesign.model.run import Status
from netdesign.studies.task import Outcome, Task
from netdesign.views import words
from netdesign.views.charts import bounds_chart

_POLL_SECONDS = 0.5
_PATIENCE_SECONDS = 0.6  # a run that ends this soon needs no progress bar


def _describe(job: Job) -> str:
    if place := job.place:
        return f"Waiting for other runs to finish: number {place} in line"
    if COMPILING.busy:
        return FIRST_TIME
    if job.stopping:
        return "Stopping, and checking the best answer"
    if (step := job.latest) is None:
        return "Starting"
    facts = [step.stage, f"{step.seconds:.0f} s"]
    if step.relative_gap is not None:
        facts.append(f"gap {step.relative_gap:.1e}")
    if step.objective and step.lower_bound is not None:
        gap = words.percent(max(0.0, (step.objective - step.lower_bound) / abs(step.objective)))
        facts.append(f"within {gap} of the lower bound")
    return " · ".join(facts)


@st.fragment(run_every=_POLL_SECONDS)
def _watch(slot: str, job: Job, time_limit: float | None, chart_title: str | None) -> None:
    if job.done.is_set():
        st.rerun()
    used = job.latest.seconds / time_limit if job.latest and time_limit else 0.0
    st.progress(min(used, 1.0), literal(_describe(job)))
    st.button("Stop", key=f"stop {slot}", icon=":material/stop:", on_click=job.stop)
    if chart_title and sum(step.objective is not None for step in job.steps) > 1:
        chart = bounds_chart(list(job.steps), chart_title).update_layout(height=240)
        st.plotly_chart(chart, key=f"live {slot}", config={"displayModeBar": False})


def show_job(
    slot: str, key: object, *, time_limit: float | None = None, chart_title: str | None = None
) -> None:
    """Progress and Stop while the slot's job runs; afterwards its error, if the inputs stand."""
    job = workspace().jobs.get(slot)
    if job and not job.done.is_set():
        _watch(slot, job, time_limit, chart_title)
    elif job and job.error and job.key == key:
        st.error(literal(job.error), icon=":material/error:")


def run_button(
    slot: str, task: Task, *, label: str = "Run", chart_title: str | None = None
) -> None:
    """Run, then progress and Stop. With `chart_title`, the objective and its bound move live."""
    space = workspace()
    job, place = space.jobs.get(slot), st.empty()
    running = job is not None and not job.done.is_set()
    style = {"icon": ":material/play_arrow:", "width": "stretch", "type": "primary"}
    if not running and place.button(label, key=f"run {slot}", **style):  # type: ignore[arg-type]
        st.session_state["scroll to"] = slot
        if not space.start(slot, task).done.wait(_PATIENCE_SECONDS):
            place.empty()
    show_job(slot, task.key, time_limit=task.options.get("time_limit"), chart_title=chart_title)


def solved(slot: str, task: Task, *, quiet: bool = False) -> Outcome | None:
    """The outcome of a task that needs no Run. None while it is solving, or if it failed."""
    space = workspace()

    def current() -> Outcome | None:
        outcome = space.outcomes.get(slot)
        return outcome if outcome and outcome.task.key == task.key else None

    job = space.jobs.get(slot)
    if not current() and not (job and job.key == task.key and (job.error or not job.done.is_set())):
        job = space.start(slot, task)
        job.done.wait(_PATIENCE_SECONDS)
    if not current() and not (quiet and job and job.done.is_set()):
        show_job(slot, task.key)
        if job and job.done.is_set() and not job.error:
            st.rerun()  # it finished just now
    if (found := current()) and found.result.status is Status.STOPPED and task.solver is assign:
        if job and not job.done.is_set():
            show_job(slot, task.key)
        elif not quiet and st.button("Go on solving", key=f"resume {slot}"):
            space.start(slot, task)
            st.rerun()
    return current()


def asked(study: str, task: Task, button: str, caption: str) -> bool:
    """Whether a further study of this task has been asked for. Until then, shows its button."""
    space, name, key = workspace(), f"{study} of", list(task.key)
    if space.get(name, []) == key:
        return True
    st.caption(caption)
    st.button(button, icon=":material/compare_arrows:", on_click=space.set, args=(name, key))
    return False


def run_variants(
    study: str, task: Task, variants: Mapping[str, Mapping[str, Any]], button: str
) -> dict[str, Any]:
    """Once asked, run the task with each named change of options in turn. Stop ends them all.

    Returns the results so far, by name.
    """
    space, results = workspace(), {}
    caption = f"Makes {words.count(len(variants), 'run')}, one after another."
    if not asked(study, task, button, caption):
        return {}
    for index, (name, changes) in enumerate(variants.items()):
        slot = f"{study} {index}"
        if found := solved(slot, replace(task, options={**task.options, **changes}), quiet=True):
            results[name] = found.result
            if found.result.status is Status.STOPPED:
                break
        elif error := space.jobs[slot].error:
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
