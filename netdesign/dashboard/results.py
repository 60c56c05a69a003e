"""The result panel: a sentence, a few figures, the map, charts and tables, then downloads."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from netdesign.dashboard.downloads import show_downloads
from netdesign.dashboard.mapview import show_map
from netdesign.dashboard.session import workspace
from netdesign.dashboard.settings import setting
from netdesign.dashboard.tableview import show_table
from netdesign.dashboard.text import literal
from netdesign.studies.task import Outcome, Task
from netdesign.views.story import Figure, Story

_SCROLL = """<script>setTimeout(() => document.querySelector(".st-key-result")
?.scrollIntoView({behavior: "smooth"}), 150) // %d</script>"""


def show_figures(figures: Sequence[Figure]) -> None:
    with st.container(horizontal=True):
        for figure in figures:
            st.metric(
                literal(figure.label),
                literal(figure.value),
                figure.change or None,
                delta_color="inverse",
                help=literal(figure.explanation) or None,
                border=True,
                height="stretch",
            )


def _show_maps(slot: str, story: Story) -> None:
    names = list(story.maps)
    if len(names) > 1:
        options = {"options": names, "label_visibility": "collapsed"}
        names = [setting(st.segmented_control, "Map", f"{slot}_map", names[0], **options)]
    if names:
        show_map(story.maps[names[0]](), f"{slot} result", height=520)


def _show_details(slot: str, story: Story) -> None:
    network = story.result.equilibrium.network
    tables = {**story.tables, "All links": story.links}
    names = [*story.charts, *tables, "Method"]
    tabs = st.tabs(names, key=f"{slot} tabs {names}", on_change="rerun")
    for name, tab in zip(names, tabs, strict=True):
        if not tab.open:
            continue
        with tab:
            if name in story.charts:
                st.plotly_chart(story.charts[name](), key=f"{slot} chart {name}", alt=name)
            elif name in tables:
                show_table(tables[name], network)
            else:
                facts = {"Method": story.method, "Guarantee": story.guarantee, **story.assumptions}
                facts["Run"] = f"{story.result.status}, after {story.result.seconds:.2f} s"
                st.markdown(
                    "\n".join(f"- **{literal(k)}:** {literal(v)}" for k, v in facts.items())
                )


def show_story(
    slot: str, outcome: Outcome, story: Story, *, in_place_of_maps: Callable[[], None] | None = None
) -> None:
    st.markdown(f"#### {literal(story.headline)}", anchors=False)
    for note in story.notes:
        st.info(literal(note), icon=":material/info:")
    show_figures(story.figures)
    if in_place_of_maps:
        in_place_of_maps()
    else:
        _show_maps(slot, story)
    _show_details(slot, story)
    show_downloads(slot, outcome, story)


def show_result(
    slot: str,
    task: Task,
    tell: Callable[[Any], Story],
    *,
    in_place_of_maps: Callable[[Any], None] | None = None,
) -> Outcome | None:
    """The slot's last result, marked if `task` is no longer the one that gave it.

    `tell` turns the result into its story. `in_place_of_maps` gets the result too.
    """
    space = workspace()
    if (outcome := space.outcomes.get(slot)) is None:
        return None
    with st.container(key="result"):
        st.divider()
        if outcome.task.key != task.key:
            st.warning(
                "Out of date: the inputs have changed since this run.", icon=":material/history:"
            )
        own_maps = (lambda: in_place_of_maps(outcome.result)) if in_place_of_maps else None
        show_story(slot, outcome, tell(outcome.result), in_place_of_maps=own_maps)
    job = space.jobs.get(slot)
    if st.session_state.get("scroll to") == slot and job and job.done.is_set():
        del st.session_state["scroll to"]
        if not job.error:
            st.html(_SCROLL % id(outcome), unsafe_allow_javascript=True)
    return outcome
