"""The result panel: a sentence, a few figures, the map, charts and tables, then downloads."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.downloads import download, network_zip, show_downloads
from netdesign.dashboard.widgets.focus import pick_focus
from netdesign.dashboard.widgets.keeping import keep_buttons
from netdesign.dashboard.widgets.mapview import show_map
from netdesign.dashboard.widgets.region_check import show_region_check
from netdesign.dashboard.widgets.settings import setting
from netdesign.dashboard.widgets.tableview import show_table
from netdesign.dashboard.widgets.text import bullets, literal
from netdesign.studies.reproduce import recipe
from netdesign.studies.task import Outcome, Task, fingerprint
from netdesign.views.focus import WHOLE
from netdesign.views.story import Figure, Story

_SCROLL = """<script>setTimeout(() => document.querySelector(".st-key-result")
?.scrollIntoView({behavior: "smooth"}), 150) // %d</script>"""


def show_headline(sentence: str) -> None:
    st.markdown(f"#### {literal(sentence)}", anchors=False)


def show_figures(figures: Sequence[Figure]) -> None:
    with st.container(horizontal=True):
        for figure in figures:
            st.metric(
                literal(figure.label),
                literal(figure.value),
                figure.change or None,
                delta_color="off" if figure.neutral else "inverse",
                help=literal(figure.explanation) or None,
                border=True,
                height="stretch",
            )


def _show_maps(slot: str, story: Story, height: int) -> None:
    maps, network = story.maps, story.result.equilibrium.network
    if (name := next(iter(maps), None)) is None:
        return
    if len(maps) > 1:
        with st.container(horizontal=True, vertical_alignment="center"):
            options = {"options": list(maps), "label_visibility": "collapsed"}
            name = setting(st.segmented_control, "Map", f"{slot}_map", name, **options)
            if story.focused and name in story.focused(WHOLE):
                maps = story.focused(pick_focus(network, label_visibility="collapsed"))
    show_map(maps[name](), f"{slot} result", height=height)


def _show_recipe(task: Task) -> None:
    steps = recipe(task)
    st.code(steps.python, "python", wrap_lines=True)
    st.code(steps.command, "bash", wrap_lines=True)
    for name, network in steps.files.items():
        download(f"{name}, which these read", name, partial(network_zip, network))


def _show_details(slot: str, story: Story, task: Task) -> None:
    network = story.result.equilibrium.network
    tables = {**story.tables, "All links": story.links}
    names = [*{**story.charts, **tables}, "Method", "Repeat it"]
    names.sort(key=lambda name: name != story.first_tab)
    tabs = st.tabs(names, key=f"{slot} tabs {names}", on_change="rerun")
    for name, tab in zip(names, tabs, strict=True):
        if not tab.open:
            continue
        with tab:
            if name in story.texts:
                st.markdown(literal(story.texts[name]))
            if name in story.charts:
                st.plotly_chart(story.charts[name](), key=f"{slot} chart {name}", alt=name)
            if name in tables:
                show_table(tables[name], network)
            elif name == "Repeat it":
                _show_recipe(task)
            elif name == "Method":
                facts = {"Method": story.method, "Guarantee": story.guarantee, **story.assumptions}
                facts["Run"] = f"{story.result.status}, after {story.result.seconds:.2f} s"
                st.markdown(
                    "\n".join(f"- **{literal(k)}:** {literal(v)}" for k, v in facts.items())
                )


def show_story(
    slot: str,
    outcome: Outcome,
    story: Story,
    *,
    in_place_of_maps: Callable[[], None] | None = None,
    is_design: bool = False,
    narrow: bool = False,
) -> None:
    """A `narrow` story has controls beside it: its map comes first, and then three figures."""
    show_headline(story.headline)
    for note in story.notes:
        st.info(literal(note), icon=":material/info:")
    if not narrow:
        show_figures(story.figures)
    if in_place_of_maps:
        in_place_of_maps()
    else:
        _show_maps(slot, story, 380 if narrow else 520)
    if narrow:
        show_figures(story.figures[:3])
    show_region_check(story.result.equilibrium.network)
    if notes := outcome.task.network.notes:
        title = f"This result rests on how the files were read: {len(notes)} to check"
        with st.expander(title, icon=":material/fact_check:"):
            st.markdown(bullets(notes))
    _show_details(slot, story, outcome.task)
    if is_design:
        with st.container(horizontal=True):
            keep_buttons(slot, outcome, story.headline)
    with st.container(horizontal=True):
        show_downloads(slot, outcome, story)


def show_result(
    slot: str,
    task: Task,
    tell: Callable[[Any], Story],
    *,
    in_place_of_maps: Callable[[Any], None] | None = None,
    is_design: bool = True,
) -> Outcome | None:
    """The slot's last result, marked if `task` is no longer the one that gave it.

    `tell` turns the result into its story. `in_place_of_maps` gets the result too.
    """
    space = workspace()
    if (outcome := space.outcomes.get(slot)) is None:
        return None
    with st.container(key="result"):
        st.divider()
        if (
            fingerprint(space.network)
            == fingerprint(outcome.result.equilibrium.network)
            != fingerprint(outcome.task.network)
        ):
            st.success(
                literal(
                    f"This result is the scenario {space.project.active}, which the pages now "
                    "work on."
                )
            )
        elif outcome.task.key not in (task.key, space.fitted(task).key):
            st.warning(
                "Out of date: the inputs have changed since this run.", icon=":material/history:"
            )
        own_maps = (lambda: in_place_of_maps(outcome.result)) if in_place_of_maps else None
        show_story(
            slot, outcome, tell(outcome.result), in_place_of_maps=own_maps, is_design=is_design
        )
    job = space.jobs.get(slot)
    if st.session_state.get("scroll to") == slot and job and job.done.is_set():
        del st.session_state["scroll to"]
        if not (job.error or job.abandoned):
            st.html(_SCROLL % id(outcome), unsafe_allow_javascript=True)
    return outcome
