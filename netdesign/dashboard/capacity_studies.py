"""Further runs around a capacity design: the other methods, and other budgets."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

import streamlit as st

from netdesign.capacity import CapacityResult
from netdesign.capacity.methods import methods_for
from netdesign.dashboard.capacity_inputs import problem_of
from netdesign.dashboard.running import solved
from netdesign.dashboard.session import workspace
from netdesign.dashboard.tableview import show_table
from netdesign.dashboard.text import literal
from netdesign.model.run import Status
from netdesign.studies.task import Outcome, Task
from netdesign.views import words
from netdesign.views.capacity_charts import budget_chart, methods_table

_BUDGET_SHARES = (0.1, 0.25, 0.5, 1.0, 1.5, 2.0)


def _run_all(
    study: str, task: Task, variants: Mapping[str, Mapping[str, Any]], button: str
) -> list[CapacityResult]:
    """Once asked, run the task with each set of changed options in turn. Stop ends them all."""
    asked, results = f"capacity {study} of", []
    if st.session_state.get(asked) != task.key:
        st.caption(f"Makes {words.count(len(variants), 'run')}, one after another.")
        if not st.button(button, icon=":material/compare_arrows:"):
            return []
        st.session_state[asked] = task.key
        st.rerun()
    for index, (name, changes) in enumerate(variants.items()):
        slot = f"capacity {study} {index}"
        if found := solved(slot, replace(task, options={**task.options, **changes}), quiet=True):
            results.append(cast(CapacityResult, found.result))
            if found.result.status is Status.STOPPED:
                break
        elif error := workspace().jobs[slot].error:
            st.caption(literal(f"{name}: {error}"))
        else:
            break
    return results


def show_methods(outcome: Outcome) -> None:
    task = outcome.task
    problem = problem_of(task.network, dict(task.options))
    methods = [method for method in methods_for(problem)[1:] if not method.obstacle(problem)]
    variants = {method.title: {"method": method.name} for method in methods}
    if results := _run_all("methods", task, variants, "Compare methods"):
        show_table(methods_table(results), task.network)


def show_budgets(outcome: Outcome) -> None:
    plan = cast(CapacityResult, outcome.result)
    amount = plan.budget or float(plan.spending.sum())
    if plan.from_scratch or plan.quadratic or not amount:
        return
    st.subheader("Saving against budget", anchor=False)
    seconds = max(1.0, outcome.task.options.get("time_limit", 20.0) / 4)
    common = {"method": "auto", "time_limit": seconds}
    variants = {
        f"A budget of {words.number(share * amount)}": {**common, "budget": share * amount}
        for share in _BUDGET_SHARES
    }
    if results := _run_all("budgets", outcome.task, variants, "Try other budgets"):
        st.plotly_chart(
            budget_chart(results, plan), key="budget curve", alt="Saving against budget"
        )
