"""Further runs around a capacity design: the other methods, and other budgets."""

from typing import cast

import streamlit as st

from netdesign.capacity import CapacityResult
from netdesign.capacity.registry import methods_for
from netdesign.dashboard.capacity.inputs import problem_of
from netdesign.dashboard.widgets.running import answered, asked, run_variants, solved
from netdesign.dashboard.widgets.tableview import show_table
from netdesign.dashboard.widgets.text import literal
from netdesign.studies.sweeps import SweepResult, sweep
from netdesign.studies.task import Outcome, Task
from netdesign.views import words
from netdesign.views.charts.capacity import budget_chart, methods_table

_BUDGET_SHARES = (0.1, 0.25, 0.5, 1.0, 1.5, 2.0)


def show_methods(outcome: Outcome) -> None:
    task = outcome.task
    problem = problem_of(task.network, dict(task.options))
    methods = [method for method in methods_for(problem)[1:] if not method.obstacle(problem)]
    variants = {method.title: {"method": method.name} for method in methods}
    if results := run_variants("capacity methods", task, variants, "Compare methods"):
        show_table(methods_table(list(results.values())), task.network)


def show_budgets(outcome: Outcome) -> None:
    plan = cast(CapacityResult, outcome.result)
    amount = plan.budget or float(plan.spending.sum())
    if plan.from_scratch or plan.quadratic or not amount:
        return
    st.subheader("Saving by budget", anchor=False)
    slot, task = "capacity budgets", outcome.task
    options = {
        "over": "budget",
        "values": [share * amount for share in _BUDGET_SHARES],
        "options": {k: v for k, v in task.options.items() if k not in ("method", "time_limit")},
        "time_limit": max(1.0, task.options.get("time_limit", 20.0) / 4),
    }
    runs, caption = Task(sweep, task.network, options), f"Starts {len(_BUDGET_SHARES)} runs."
    if not (answered(slot, runs) or asked(slot, task, "Try other budgets", caption)):
        return
    if found := solved(slot, runs):
        points = cast(SweepResult, found.result).points
        for point in points:
            if point.cost is None:
                st.caption(literal(f"A budget of {words.money(point.value)}: {point.note}"))
        st.plotly_chart(budget_chart(points, plan), key="budget curve", alt="Saving by budget")
