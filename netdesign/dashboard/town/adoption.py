"""Runs whose result becomes the project's base network, and the way back."""

import streamlit as st

from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.running import run_button
from netdesign.dashboard.widgets.text import literal
from netdesign.model import Network
from netdesign.model.run import Status
from netdesign.studies.task import Outcome, Task, fingerprint


def replace_base(label: str, network: Network) -> None:
    space = workspace()
    names = space.project.names
    space.change(label, lambda project: project.with_base(network))
    if gone := [name for name in names if name not in space.project.names]:
        message = f"These scenarios held the old trips, and were removed: {', '.join(gone)}."
        st.toast(literal(f"{message} Undo brings them back."), duration="long")


def run_and_adopt(slot: str, task: Task, label: str) -> None:
    """A run button. When the run ends, unless it was stopped, its network becomes the base."""
    space = workspace()
    run_button(slot, task, label=label)
    job, outcome = space.jobs.get(slot), space.outcomes.get(slot)
    if not (job and job.done.is_set() and outcome and outcome.task.key == job.key) or job.error:
        return
    del space.jobs[slot]  # so that it is taken once, also after an Undo
    is_current = fingerprint(outcome.task.network) == fingerprint(task.network)
    if is_current and outcome.result.status is not Status.STOPPED:
        replace_base(label, outcome.result.equilibrium.network)
    st.rerun()


def adopted(slot: str) -> Outcome | None:
    """The slot's outcome, if its network is the base."""
    space = workspace()
    outcome = space.outcomes.get(slot)
    is_base = outcome and fingerprint(outcome.result.equilibrium.network) == fingerprint(space.base)
    return outcome if is_base else None


def undo_button() -> None:
    space = workspace()
    if last := space.last_change:
        label = literal(f"Undo: {last}")
        st.button(label, icon=":material/undo:", type="tertiary", on_click=space.undo)
