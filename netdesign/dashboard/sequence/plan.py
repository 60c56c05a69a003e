"""A plan on the Build sequence page: played period by period, reordered, and beside others."""

import time
from dataclasses import replace
from functools import partial
from typing import Any, cast

import streamlit as st

from netdesign.dashboard.sequence.limits import periods_a_year
from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.bench import Bench
from netdesign.dashboard.widgets.running import run_variants, solved
from netdesign.dashboard.widgets.settings import setting
from netdesign.dashboard.widgets.tableview import show_table
from netdesign.dashboard.widgets.text import literal
from netdesign.model.errors import listing
from netdesign.sequencing import METHODS, SequenceResult, make_problem
from netdesign.studies.task import Outcome, Task
from netdesign.views import words
from netdesign.views.charts.sequence import cost_chart, timeline_chart
from netdesign.views.maps.linkmap import LinkMap
from netdesign.views.maps.sequence import period_map
from netdesign.views.stories.sequence import (
    compare_orders,
    methods_table,
    period_gain,
    spoken_name,
)
from netdesign.views.story import Maps

_PERIOD, _PLAYING = "sequence_period", "sequence playing since"
_SECONDS_A_PERIOD = 1.2


def _describe_period(result: SequenceResult, period: int) -> str:
    names = listing(
        [spoken_name(project) for project in result.projects if project.period == period]
    )
    gain, unit = period_gain(result, period, periods_a_year())
    effect = f"The {'gain' if gain > 0 else 'loss'} is {words.total(abs(gain), unit)}."
    if not any(0 < (project.period or 0) < period for project in result.projects):
        effect = "No project is open yet."
    return f"{f'building {names}' if names else 'nothing is being built'}. {effect}"


@st.fragment(run_every=_SECONDS_A_PERIOD)
def _advance(result: SequenceResult) -> None:
    """Go to the next period when it is time; once all is built, to the last."""
    space, since = workspace(), st.session_state.get(_PLAYING)
    if since is None or time.monotonic() - since < 0.8 * _SECONDS_A_PERIOD:
        return
    period, last = space.get(_PERIOD, 1) + 1, len(result.period_costs)
    if period > max(project.period or 0 for project in result.projects) + 1:
        period = last
    space.set(_PERIOD, period)
    st.session_state[_PLAYING] = time.monotonic() if period < last else None
    st.rerun()


def _played(bench: Bench, result: SequenceResult) -> LinkMap:
    """The map of the period that the slider beside it is on."""
    space, last = bench.space, len(result.period_costs)
    playing = st.session_state.get(_PLAYING) is not None

    def play_or_pause() -> None:
        if not playing and space.get(_PERIOD, 1) >= last:
            space.set(_PERIOD, 1)
        st.session_state[_PLAYING] = None if playing else time.monotonic()

    with bench.summary.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            label, icon = ("Pause", "pause") if playing else ("Play", "play_arrow")
            st.button(label, "sequence play", icon=f":material/{icon}:", on_click=play_or_pause)
            look = {"min_value": 1, "max_value": last, "label_visibility": "collapsed"}
            period = setting(st.slider, "Period", _PERIOD, 1, **look)
        st.markdown(f"**Period {period}:** {literal(_describe_period(result, period))}")
        if playing:
            _advance(result)
    return period_map(result, period)


def period_maps(bench: Bench, result: SequenceResult) -> Maps:
    return {"By period": partial(_played, bench, result)}


def _with_options(task: Task, **options: Any) -> Task:
    kept = {name: value for name, value in task.options.items() if name != "method"}
    return replace(task, options=kept | options)


def _move(name: str, step: int) -> None:
    order = list(workspace().get("sequence_order", []))
    place = order.index(name)
    order.insert(max(0, place + step), order.pop(place))
    workspace().set("sequence_order", order)
    workspace().set("sequence_move", name)


def _edit_order(names: list[str], planned: list[str]) -> list[str]:
    explanation = "Each is built as early as the budget allows. Remove one to leave it unbuilt."
    label, space = "Your order, first to last", workspace()
    order = setting(
        st.multiselect, label, "sequence_order", planned, options=names, help=explanation
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if order:
            choices = {"options": [name for name in names if name in order], "width": 260}
            name = setting(st.selectbox, "Move", "sequence_move", order[0], **choices)
            for word, icon, step in (("Earlier", "back", -1), ("Later", "forward", 1)):
                st.button(word, icon=f":material/arrow_{icon}:", on_click=_move, args=(name, step))
        st.button("Back to the plan", on_click=space.set, args=("sequence_order", planned))
    return list(order)


def show_own_order(outcome: Outcome) -> None:
    """Reorder the plan by hand, and see what that costs."""
    space, plan = workspace(), cast(SequenceResult, outcome.result)
    planned = [project.name for project in plan.projects if project.period]
    if space.get("sequence_order_from", None) != planned:
        space.set("sequence_order_from", planned)
        space.set("sequence_order", planned)
    order = _edit_order([project.name for project in plan.projects], planned)
    if order == planned:
        st.caption("Move, remove or add a project to see what that costs.")
        return
    # A comma would split a name on the command line, so there a link stands for its project.
    word = {p.name: p.link_ids[0] if "," in p.name else p.name for p in plan.projects}
    task = _with_options(outcome.task, order=[word[name] for name in order])
    if (found := solved("sequence order", task)) is None:
        return
    own = cast(SequenceResult, found.result)
    st.markdown(f"**{literal(compare_orders(own, plan))}**")
    for note in own.notes:
        if note not in plan.notes:
            st.info(literal(note), icon=":material/info:")
    left, right = st.columns(2)
    left.plotly_chart(timeline_chart(own), key="own timeline", alt="Timeline of your order")
    costs = cost_chart({"The plan": plan, "Your order": own})
    right.plotly_chart(costs, key="own costs", alt="Cost by period")


def show_methods(outcome: Outcome) -> None:
    """Run the methods that apply, one after another, and show them side by side."""
    task = outcome.task
    options = {k: v for k, v in task.options.items() if k not in ("method", "time_limit")}
    problem = make_problem(task.network, **options)
    methods = [method for method in METHODS[1:] if method.obstacle(problem) is None]
    variants = {method.title: {"method": method.name} for method in methods}
    if results := run_variants("sequence methods", task, variants, "Compare methods"):
        show_table(methods_table(list(results.values()), periods_a_year()), task.network)
        st.plotly_chart(cost_chart(results), key="methods costs", alt="Cost by period and method")
