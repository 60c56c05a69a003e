"""The Appraisal page's views: one scheme's business case, and all schemes ranked."""

from dataclasses import replace
from typing import cast

import streamlit as st

from netdesign.dashboard.appraisal import inputs
from netdesign.dashboard.state.workspace import Workspace
from netdesign.dashboard.widgets.bench import Bench
from netdesign.dashboard.widgets.downloads import download
from netdesign.dashboard.widgets.results import show_story, show_summary
from netdesign.dashboard.widgets.running import solved
from netdesign.dashboard.widgets.tableview import show_table
from netdesign.dashboard.widgets.text import literal
from netdesign.formats import table_csv
from netdesign.model import InputError
from netdesign.studies.appraisal import AppraisalResult
from netdesign.studies.scenarios import BASE
from netdesign.studies.task import Outcome, Task
from netdesign.views.charts.appraisal import ranking_chart
from netdesign.views.maps.flows import plain_map
from netdesign.views.stories.appraisal import (
    appraisal_story,
    ranked,
    ranking_headline,
    ranking_table,
)

_TESTED = "appraisal sensitivity"


def _tested(space: Workspace, task: Task) -> Outcome | None:
    """The appraisal with its tornado, once that has been asked for and is done."""
    key, meaning = list(task.key), "Varies demand, value of time, elasticity and capital cost."
    if space.get(f"{_TESTED} of", []) == key:
        return solved(_TESTED, replace(task, options={**task.options, "sensitivity": True}))
    st.button(
        "Run sensitivity tests",
        icon=":material/query_stats:",
        type="primary",
        width="stretch",
        help=meaning,
        on_click=space.set,
        args=(f"{_TESTED} of", key),
    )
    return None


def show_scheme(bench: Bench) -> None:
    space, outcome = bench.space, None
    with bench.controls:
        with st.grid(2, min_column_width=120, gap="xsmall", vertical_alignment="bottom"):
            name = inputs.pick_scheme(space)
            baseline = inputs.pick_baseline(space, name)
            inputs.edit_costs(space, name)
        terms = inputs.shared_terms(space)
    with bench.status:
        try:
            task = inputs.appraisal_task(space, name, baseline, terms)
        except InputError as error:
            st.error(literal(error), icon=":material/error:")
        else:
            if outcome := solved("appraisal", task):
                outcome = _tested(space, task) or outcome
    if outcome is None:
        bench.show(plain_map(space.project.network(name)))
        return
    story = appraisal_story(cast(AppraisalResult, outcome.result), (name, baseline))
    edits = "; ".join(edit.label for edit in space.project.scenario(name).edits)
    story = replace(story, assumptions={"Scheme": edits or "no edits", **story.assumptions})
    show_story(bench, "appraisal", outcome, story)


def show_ranking(bench: Bench) -> None:
    space = bench.space
    with bench.controls:
        baseline = inputs.pick_baseline(space)
        terms = inputs.shared_terms(space)
        st.caption("To set the costs of a scheme, go to One scheme.")
    results = dict[str, AppraisalResult]()
    for index, name in enumerate(space.project.names):
        if name in (BASE, baseline):
            continue
        with bench.status:
            try:
                slot = f"appraisal {index}"
                task = inputs.appraisal_task(space, name, baseline, terms)
                if outcome := solved(slot, task, quiet=True):
                    results[name] = cast(AppraisalResult, outcome.result)
                elif fault := space.jobs[slot].error:
                    raise InputError(fault)
                else:
                    break
            except InputError as error:
                st.warning(literal(f"{name}: {error}"))
    if not (results := ranked(results)):
        return
    show_summary(bench, ranking_headline(results, baseline))
    bench.main.plotly_chart(
        ranking_chart(results), key="ranking", alt="Net present value by scheme"
    )
    table = ranking_table(results)
    show_table(table, space.base)
    for name, result in results.items():
        if result.notes:
            st.caption(literal(f"{name}: {' '.join(result.notes)}"))
    download("This table as CSV", "ranking.csv", lambda: table_csv(table))
